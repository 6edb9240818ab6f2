"""inspect --summary, and help with the command line."""
import gzip
import io
import json
import os
import zipfile

from support.host import stored
from support.mail import (BUILD, DF04_1, ENVELOPE, GERMAN, HEAD, IRV, TABLES, TEXT, Case, ebcdic, example, multipart,
                          part, table, word)

BODY = ebcdic(TEXT)
MESSAGES = [
    HEAD + b"\nplain\n", HEAD + part(BODY), ebcdic("From: a@b\nTo: c@d\n\n" + TEXT),
    b"Subject: " + word(BODY[:9]) + b"\n" + HEAD + b"\n", HEAD + part(TEXT.encode()),
    HEAD + part(stored(TEXT.splitlines(), layout="fixed:80"), None, kind="a/b"), HEAD + part(ebcdic(GERMAN, DF04_1)),
    HEAD + multipart(part(BODY), b"\nx", kind="signed"),
]
PATH = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}


class Summary(Case):
    def survey(self, *arguments):
        return json.loads(self.bs2mime("inspect", "--summary", "--json", *arguments).stdout)

    def test_it_counts_and_its_command_leaves_the_least(self):
        path = self.file("it's\n$(x)", b"".join(ENVELOPE + one + b"\n" for one in MESSAGES))
        got = self.survey(path, "--no-trace")
        self.assertEqual([got[name] for name in ("messages", "with_ebcdic", "would_change", "left_with_ebcdic")],
                         [8, 6, 4, 3])
        self.assertEqual(got["left"], {"unlabelled": 1, "undefined-byte": 1, "signed": 1})
        self.assertEqual(got["ebcdic"][f"{IRV}, fixed:80"], 1)

        text = self.bs2mime("inspect", "--summary", path, "--no-trace").stdout.decode()
        self.assertEqual((text.splitlines()[-1], "changed" in text),
                         (got["command"].replace("--in-place", "-o converted"), False))
        self.assertEqual((text.splitlines()[-1], "--backup-dir" in text), (got["copy_command"], True))
        self.assertIn(" --backup-dir=kept ", self.survey(path, "--backup-dir", "kept")["command"])
        self.assertLess(text.count("\n"), 24)
        self.assertEqual(self.survey(path, "--detect")["left"], {"signed": 1})
        self.program("bash", "-c", got["command"], env=PATH)
        self.assertEqual(self.survey(path)["left"], {"signed": 1})
        self.assertNotIn("--detect", self.survey(path)["command"])
        self.assertNotIn(b"bs2mime", self.bs2mime("inspect", "--summary", path).stdout)

    def test_host_files_are_named_and_counted_and_their_command_works(self):
        cards = stored(TEXT.splitlines() * 9, layout="fixed:80")
        for name, data in ("CARDS", cards), ("a/LIST.gz", gzip.compress(cards)), ("notes", b"a\n"), ("1", MESSAGES[1]):
            self.file(f"tree/{name}", data)
        given = "--format=tree", "--keep-dkim", self.tmp / "tree"
        self.assertRegex(self.bs2mime("inspect", *given).stdout.decode(), "(?s)CARDS: not a message, but EBCDIC.*LIST")
        got = self.survey(*given)
        self.assertEqual((got["messages"], got["host_files"], got["other_files"]), (1, 2, 3))
        self.assertIn(got["text_command"], self.bs2mime("inspect", "--summary", *given).stdout.decode())
        self.assertEqual(self.program("sh", "-c", got["text_command"], env=PATH, cwd=self.tmp).stderr, b"")
        out = self.tmp / "converted-text"
        self.assertEqual([(out / "CARDS").read_bytes(), gzip.decompress((out / "a/LIST.gz").read_bytes()),
                          (out / "1").read_bytes()], [TEXT.encode() * 9] * 2 + [MESSAGES[1]])
        self.assertEqual(self.survey("--format=tree", out)["host_files"], 0)

    def test_an_attachment_that_could_hide_a_host_file_is_unread(self):
        def zipped(name, method):
            with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
                archive.writestr(name, BODY * 9)
            return packed.getvalue()

        for data, name in ((zipped("A", zipfile.ZIP_DEFLATED), "zip"), (gzip.compress(BODY * 9), "gzip"),
                           (b"7z\xbc\xaf\x27\x1c\0", "7z"), (b"\x78\x9f\x3e\x22\1\0", "TNEF"),
                           (zipped("word/LIST.TXT", zipfile.ZIP_DEFLATED), "zip"),
                           (b"PK\7\b" + zipped("mimetypes", zipfile.ZIP_DEFLATED), "zip"),
                           (zipped("[Content_Types].xml", zipfile.ZIP_DEFLATED), None)):
            path = self.file("one", message := HEAD + part(data, None, kind="application/octet-stream"))
            for options in (), ("--detect",):
                self.assertEqual(self.survey(path, *options)["unread"], int(bool(name)))
                self.assertIn(name or "not text", self.bs2mime("inspect", path, *options).stdout.decode())
                self.assertEqual(self.convert("decode", message, *options), message)
        self.assert_kept("decode", HEAD + part(zipped("A", zipfile.ZIP_STORED), None, kind="a/b"),
                         "a zip archive, and EBCDIC shows in it; part kept (try --unpack, or unzip)", "--detect")

    def test_many_messages_that_are_read_as_one_get_a_warning_from_every_command(self):
        mbox = (ENVELOPE + MESSAGES[0] + b"\n") * 3
        for data, named, words in (mbox, False, b"--format=mbox"), (mbox.replace(b"\n", b"\r"), True, b"CR alone"):
            path = [self.file("box", data)] * named
            for command in ["decode"], ["encode"], ["inspect"], ["inspect", "--summary"]:
                done = self.bs2mime(*command, *path, data=data)
                self.assertIn(words, done.stdout if command == ["inspect"] else done.stderr)

    def test_its_command_expects_what_the_clear_files_show(self):
        table = ["! POSTEN ! SUMME !", "! 17     !  3,50 !"]
        for name, lines in ("clear", GERMAN.splitlines() * 3), ("unclear", table), ("plain", ["NO SIGNS IN THIS ONE"]):
            self.file(f"tree/{name}", HEAD + part(stored(lines, "IBM273"), None, kind="a/b"))
        command = self.survey("--format=tree", self.tmp / "tree")["command"]
        self.assertIn(" --detect --expect IBM273 --in-place", command)
        self.assertEqual(self.program("sh", "-c", command, env=PATH).stderr, b"")
        self.assertIn(table[0], (self.tmp / "tree/unclear").read_text())

    def test_its_command_does_not_force_an_unclear_file_into_a_charset_that_reads_it_badly(self):
        self.file("tree/clear", stored(GERMAN.splitlines() * 3, "EDF03DRV"))
        self.file("tree/unclear", stored(["JOB BACKUP ENDED NORMALLY", "IF A | B THEN GO TO END"]))
        command = self.survey("--format=tree", self.tmp / "tree")["text_command"]
        self.program("sh", "-c", command, env=PATH, cwd=self.tmp)
        self.assertIn("IF A | B", (self.tmp / "converted-text/unclear").read_text())

    def test_no_command_is_printed_for_host_files_that_are_no_text(self):
        self.file("tree/packed", b"".join(stored([f"CUSTOMER NUMBER {n}"])[:-1] + b"\x12\x34\x5c" for n in range(30)))
        self.assertEqual(self.survey("--format=tree", self.tmp / "tree")["host_files"], 1)
        self.assertNotIn(b"bs2mime", self.bs2mime("inspect", "--summary", "--format=tree", self.tmp / "tree").stdout)

    def test_a_tree_is_advised_once(self):
        for name in "cur/1:2,", "a.mbox", "b/c.mbox", "b/d.mbox":
            self.file(f"mail/{name}", ENVELOPE + MESSAGES[1])
        for target in ["-o", self.tmp / "out"], ["--in-place"]:
            self.assertEqual(self.bs2mime("decode", *target, self.tmp / "mail").stderr.count(b"--format=tree"), 1)

    def test_verbose_says_when_detection_would_convert_more(self):
        for message, options, says in (MESSAGES[5], [], True), (MESSAGES[5], ["--detect"], False), (HEAD, [], False):
            self.assertEqual(b"--detect would" in self.bs2mime("decode", "-v", *options, data=message).stderr, says)

    def test_the_three_commands_of_the_manual(self):
        for number, message in enumerate(MESSAGES[:-1]):
            self.file(f"archive/{number}", message)
        self.file("archive/notes", b"notes\n")
        out = self.program("sh", "-ec", example("docs/archives.md", "Archives"), cwd=self.tmp, env=PATH).stdout
        self.assertRegex(out.decode(), "(?s) 5 with EBCDIC.* 1 other file.* 0 with EBCDIC")


class FirstSteps(Case):
    def test_iconvs_letters_and_help(self):
        self.assertEqual(self.convert("text", BODY, "-f", IRV, "-tutf-8").decode(), TEXT)
        self.assertEqual(self.convert("help", b""), self.convert("--help", b""))

    def test_the_nearest_name_is_offered(self):
        for words, advice in (("decod", '"decode"'), ("isnpect", '"inspect"'), ("decode --inplace", '"--in-place"'),
                              ("decode --det", '"--detect"'), ("decode --recrods=auto", '"--records"'),
                              ("encode --to EDF03IVR", '"EDF03IRV"'), ("charsets edf03dvr", '"EDF03DRV"'),
                              ("decode --read-as a=EDF03IR", '"EDF03IRV"'),
                              ("frobnicate", "see bs2mime --help"), ("decode in out", "use -o")):
            self.assertIn(advice, self.bs2mime(*words.split(), status=64).stderr.decode())

    def test_an_option_without_effect_gets_a_warning(self):
        for command, option in ("decode", "--to=EDF03"), ("encode", "--detect"), ("text", "--keep-dkim"):
            self.convert(command, b"", option, warning=f"{option.split('=')[0]} has no effect on {command}")
            self.convert(command, b"", option, "-q")

    def test_a_dumped_table_reads_back_the_same(self):
        for name in TABLES:
            option = f"--table=x={self.file('x', self.convert('charsets', b'', '--dump', name))}"
            self.assertEqual(self.convert("text", bytes(table(name)), "-qfx", "--records=fixed:1", option),
                             self.convert("text", bytes(table(name)), "-qf", name, "--records=fixed:1"))
        site = self.file("site", b"0x82 0x61\n0x81 0x61\n")
        self.assertTrue(self.convert("charsets", b"", "--dump", "x", f"--table=x={site}").endswith(
            b"0x82\t0x0061\t# a\n0x81\t0x0061\t# a\n"))
