"""--unpack, on archives that the real zip, tar, gzip and uuencode have made."""
import json
import os
import resource
import shutil
import subprocess
import zipfile

from support.job import DATA, LISTING, ORDERS, PRINTED, REST, RulesCase, attached, zipped
from support.mail import (BS2MIME, BUILD, DF04_1, ENVELOPE, GERMAN, HEAD, TEXT, crlf, ebcdic, leaves, multipart, parse,
                          part, text_of)

NOTE = part(b"See the file.\n", "us-ascii", "7bit")
FILE = ebcdic(TEXT * 3)


def added(message):
    return [(leaf.get_filename(), text_of(leaf)) for leaf in leaves(message) if leaf.get_param("charset") == "utf-8"]


class UnpackCase(RulesCase):
    def made(self, script, **files):
        """What the script leaves in the file "out", in a directory with these files."""
        shutil.rmtree(self.tmp / "work", ignore_errors=True)
        for name, data in {"A": FILE, "dir/orders.csv": DATA, "note.txt": b"plain text\n" * 9, **files}.items():
            self.file(f"work/{name}", data)
        self.program("bash", "-ec", script, cwd=self.tmp / "work")
        return next((self.tmp / "work").glob("out*")).read_bytes()

    def unpack(self, message, *options, warning=None):
        """The result, which a second run leaves, and which can be proved and undone."""
        kept = "--backup-dir", self.tmp / "kept"
        out = self.convert("decode", message, "--unpack", *kept, *options, warning=warning)
        for again in ["--unpack", *options], ["--detect"]:
            self.assertEqual(self.bs2mime("decode", *again, data=out).stdout, out)
        if out != message:
            self.assertEqual(self.convert("restore", out, *kept), message)
            self.bs2mime("verify", self.file("old", message), self.file("new", out))
        return out

    def survey(self, message, *options):
        counts = json.loads(self.bs2mime("inspect", "--summary", "--json", *options, data=message).stdout)
        return counts["with_ebcdic"], counts["left_with_ebcdic"], counts["unread"]


class Members(UnpackCase):
    def test_each_format_in_each_place(self):
        both = [("A", TEXT * 3), ("orders.csv", ORDERS)]
        for script, wanted in (("zip out A note.txt dir dir/*", both), ("zip -0 out A dir/*", both),
                               ("zip - A dir/* | cat >out", both), ("zip -fz out A", both[:1]),
                               ("tar cf out A note.txt dir", both), ("tar --format=pax -czf out A dir", both),
                               ("tar --format=v7 -cf out A", both[:1]),
                               ("gzip -c A >out", both[:1]), ("gzip -n <A >out", [("JOB", TEXT * 3)]),
                               ("gzip A; tar cf in A.gz; zip out in dir/*", both)):
            data = self.made(script)
            for message in HEAD + attached(data, "JOB.GZ"), crlf(HEAD + multipart(NOTE, attached(data, "JOB.GZ"))):
                with self.subTest(script):
                    out = self.unpack(message)
                    self.assertEqual(added(out), wanted)
                    self.assertEqual(leaves(out)[-len(wanted) - 1].get_payload(decode=True), data)
                    self.assertEqual([self.survey(message, "--unpack"), self.survey(out, "--unpack"), self.survey(out)],
                                     [(1, 0, 0), (0, 0, 0), (0, 0, 0)])

    def test_uuencode_in_the_text(self):
        text = self.made("{ echo 'begin 644 is how'; uuencode A dir/A; echo and; zip z dir/* >/dev/null;"
                         "uuencode z.zip z.zip; uuencode note.txt n; echo Regards; } >out")
        for message in (HEAD.replace(b"MIME-Version: 1.0\n", b"") + b"\n" + text, ENVELOPE + HEAD + b"\n" + text
                        + b"\n",
                        HEAD + multipart(part(text, "us-ascii", "quoted-printable"))):
            out = self.unpack(message)
            self.assertEqual(added(out), [("A", TEXT * 3), ("orders.csv", ORDERS)])
            self.assertEqual((parse(out).get_body().get_payload(decode=True).rstrip(), parse(out)["MIME-Version"]),
                             (text.rstrip(), "1.0"))

    def test_uuencode_as_an_attachment(self):
        message = HEAD + multipart(NOTE, attached(self.made("uuencode A A >out"), "a.uue"))
        self.assertEqual((added(self.unpack(message)), self.survey(message)), ([("A", TEXT * 3)], (1, 1, 0)))

    def test_a_member_takes_the_way_of_any_part(self):
        message = HEAD + multipart(NOTE,
                                   attached(self.made("zip out L.STOCK dir/* A", **{"L.STOCK": LISTING}), "a.zip"))
        said = self.bs2mime("decode", "--unpack", data=message).stderr.decode()
        self.assertIn('part 1.2.1: "L.STOCK": each line', said)
        rules = "".join(line for line in said.splitlines(True)
                        if line.startswith(" ")) + "[a]\nfilename = A\naction = pass\n"
        out = self.unpack(message, *self.config(rules + REST), "--suffix=.txt", "--inline", "--transfer-encoding=8bit")
        self.assertEqual(added(out), [("L.STOCK.txt", PRINTED), ("orders.csv", ORDERS)])

    def test_a_part_rule_can_ask_for_it(self):
        message = HEAD + multipart(*(attached(self.made("zip out A"), name) for name in ("a.zip", "b.zip")))
        self.assertEqual(len(added(self.ruled("[a]\nfilename = b.*\nunpack = true\n", "decode", message))), 1)

    def test_one_that_was_kept_is_still_counted_and_can_be_added_later(self):
        data = self.made("zip out B A", B=ebcdic(GERMAN * 3, DF04_1))
        once = self.unpack(HEAD + attached(data, "a.zip"), "--expect=EDF03", warning='"B": it is EBCDIC')
        self.assertEqual(self.survey(once, "--unpack", "--expect=EDF03"), (1, 1, 0))
        self.assertEqual(added(self.unpack(once)), [("B", GERMAN * 3), ("A", TEXT * 3)])

    def test_a_name_stays_a_name(self):
        for name, wanted in (('../../x"\r\nBcc: eve', "x___Bcc: eve"), ("c:\\dir\\Größe", "Größe"), ("a/..", "file"),
                             ("=?utf-8?Q?a?=", "=_utf-8_Q_a_="), ("\u202etxt.exe", "_txt.exe"), ("x" * 999, "x" * 200)):
            out = self.unpack(HEAD + attached(zipped({name: FILE}), "a.zip"))
            self.assertEqual((added(out)[0][0], leaves(out)[1]["Bcc"]), (wanted, None))
        for script in "mv A $'Gr\\x94\\xe1e'; zip out Gr*", "mv A $'Gr\\xf6\\xdfe'; tar cf out Gr*":
            self.assertEqual(added(self.unpack(HEAD + attached(self.made(script), "a")))[0][0], "Größe")

    def test_links_and_devices_are_skipped(self):
        for script in "zip -y out link A", "ln A hard; mkfifo pipe; tar cf out link A hard pipe /dev/null":
            data = self.made(f"ln -s {self.file('outside', DATA)} link; {script}")
            self.assertEqual(added(self.unpack(HEAD + attached(data, "a"))), [("A", TEXT * 3)])

    def test_text_cannot_end_the_multipart(self):
        data = self.made("zip out B", B=ebcdic(TEXT + "--cut--\nFrom here\n"))
        out = self.unpack(HEAD + multipart(attached(data, "a"), NOTE))
        self.assertEqual((added(out)[0][1], len(leaves(out))), (TEXT + "--cut--\nFrom here\n", 3))

    def test_an_edited_or_missing_text_is_no_true_copy(self):
        message = HEAD + attached(self.made("zip out A dir/*"), "a.zip")
        out = self.unpack(message)
        for old, new in (b"[A7]", b"[A8]"), (b"Unpacked: 1 2", b"Unpacked: 2"), (b'"orders.csv"', b'"orders.exe"'):
            self.assertIn(old, out)
            self.bs2mime("verify", self.file("old", message), self.file("new", out.replace(old, new, 1)), status=1)
        self.bs2mime("verify", self.tmp / "old",
                     self.file("new", self.convert("decode", message, "--unpack", "--no-trace")))


class NotOpened(UnpackCase):
    def test_what_is_not_opened_is_named_and_unread(self):
        whole = self.made("zip -0 out A")
        for data, said in ((self.made("zip -P secret out A"), '"A" in it is encrypted'),
                           (whole.replace(FILE[:9], FILE[1:10], 1), '"A" in it is damaged'), (whole[:90], "is damaged"),
                           (self.made("gzip -c A >out")[:-9], "it is damaged"),
                           (self.made("tar cf out A")[:600], "damaged"),
                           (b"7z\xbc\xaf\x27\x1c" * 9, "it is a 7z archive"),
                           (zipped({"A": FILE}, zipfile.ZIP_LZMA), "another method"),
                           (self.made("zip out B", B=b"7z\xbc\xaf\x27\x1c" * 9), '"B" in it is a 7z archive'),
                           (self.made("zip out B", B=HEAD + part(FILE)), '"B" in it is mail')):
            with self.subTest(said):
                message = HEAD + attached(data, "a")
                self.assertEqual(self.convert("decode", message, "--unpack", warning=said), message)
                self.assertEqual(self.survey(message, "--unpack"), (0, 0, 1))
        cut = HEAD + b"\n" + self.made("uuencode A A | head -3 >out")
        self.assertEqual(self.convert("decode", cut, "--unpack", warning='"A" in it is damaged'), cut)

    def test_damage_is_bad_data_and_a_password_is_not(self):
        cut = self.made("tar cf out A dir/*")[:1024 + 700]
        self.assertEqual(added(self.unpack(HEAD + attached(cut, "a"), warning="the rest of it is damaged")),
                         [("A", TEXT * 3)])
        for data, status in (cut, 65), (self.made("zip -P secret out A; zip out dir/*"), 0):
            self.bs2mime("decode", "--unpack", "--on-error=fail", data=HEAD + attached(data, "a"), status=status)
            self.bs2mime("text", "--unpack", data=data, status=status)
        for option in "--on-error=replace", "--member=A":
            self.assertEqual(self.bs2mime("text", "--unpack", option, data=cut).stdout.decode(), TEXT * 3)

    def test_a_tar_of_the_oldest_format_is_not_taken_for_text(self):
        self.assert_kept("decode", HEAD + attached(self.made("tar --format=v7 -cf out A"), "a"), "a tar archive",
                         "--detect")

    def test_the_survey_says_when_to_unpack(self):
        packed = HEAD + attached(self.made("zip out A"), "a.zip")
        for message, options, says in ((packed, [], True), (packed, ["--unpack"], False), (HEAD + NOTE, [], False),
                                       (HEAD + b"\n" + self.made("uuencode A A >out"), ["--detect"], True)):
            self.assertEqual(b"again with --unpack" in self.convert("inspect", message, "--summary", *options), says)

    def test_an_archive_with_no_host_file_is_not_unread(self):
        message = HEAD + attached(self.made("zip out note.txt"), "a.zip")
        self.assertEqual((self.unpack(message), self.survey(message, "--unpack"), self.survey(message)),
                         (message, (0, 0, 0), (0, 0, 1)))
        self.assertIn(b"(try --unpack)", self.convert("inspect", message, "--detect"))

    def test_a_signed_archive_stays(self):
        message = HEAD + multipart(attached(self.made("zip out A"), "a.zip"), kind="signed")
        self.assert_kept("decode", message, '"A": it is inside multipart/signed', "--unpack")

    def test_past_a_limit_the_message_stays_until_it_is_raised(self):
        for script, limit, low, high in (("zip out A dir/*", "max-members", 3, 4),
                                         ("tar czf out A", "max-unpacked", 999, "11K"),
                                         ("zip a A; zip b a.zip; zip c b.zip; zip out c.zip", "max-archive-depth", 3,
                                          4)):
            message = HEAD + multipart(part(FILE), *[attached(self.made(script), "a")] * 2)
            self.assert_kept("decode", message, f"message kept (try --{limit}", "--unpack", f"--{limit}={low}")
            self.assertEqual(self.survey(message, "--unpack", f"--{limit}={low}")[2], 1)
            self.assertGreater(len(added(self.unpack(message, f"--{limit}={high}"))), 2)

    def test_an_archive_that_swells_needs_little_memory(self):
        def cap():
            resource.setrlimit(resource.RLIMIT_FSIZE, (70 << 20, 70 << 20))
            if b"asan" not in subprocess.run(["nm", "-D", BS2MIME], capture_output=True, check=True).stdout:
                resource.setrlimit(resource.RLIMIT_AS, (200 << 20, 200 << 20))

        for packer in "gzip", "zip":
            message = HEAD + attached(self.made(f"head -c 100M /dev/zero | {packer} | cat >out"), "a")
            done = self.bs2mime("decode", "--unpack", "-j1", data=message, preexec_fn=cap)
            self.assertEqual((done.stdout == message, b"unpacked size limit" in done.stderr), (True, True))

    def test_libarchive_is_loaded_only_for_an_archive_and_can_be_missing(self):
        message = HEAD + multipart(part(FILE), attached(self.made("zip out A"), "a.zip"))
        for data, options, is_loaded in (message, [], False), (HEAD + NOTE, ["--unpack"], False), (message,
                                                                                                   ["--unpack"], True):
            said = self.bs2mime("decode", *options, data=data, env={**os.environ, "LD_DEBUG": "files"}).stderr
            self.assertEqual(b"libarchive" in said, is_loaded)
        shutil.copy(BUILD / "gconv/BS2MIME.so", self.tmp / "libarchive.so.13")
        done = self.bs2mime("decode", "--unpack", data=message, env={**os.environ, "LD_LIBRARY_PATH": str(self.tmp)})
        self.assertEqual((len(added(done.stdout)), b"needs libarchive.so.13" in done.stderr), (1, True))


class BareArchives(UnpackCase):
    def test_text_converts_the_members(self):
        for script in "zip out A note.txt dir/*", "tar czf out A note.txt dir":
            path = self.file("in/job", self.made(script))
            self.assertEqual(self.bs2mime("text", "--unpack", path).stdout.decode(),
                             f"==> A <==\n{TEXT * 3}\n==> orders.csv <==\n{ORDERS}")
            self.assertEqual(self.convert("text", path.read_bytes(), "--unpack", "--member=*.CSV").decode(), ORDERS)
            self.assertIn(b"no host file of that name",
                          self.bs2mime("text", "--unpack", "--member=B", path, status=65).stderr)
            self.assertIn(b"(try --unpack", self.bs2mime("text", path, status=65).stderr)
            before = path.read_bytes()
            self.bs2mime("text", "--unpack", "--in-place", path, status=64)
            self.bs2mime("text", "--unpack", "--in-place", "--format=tree", path.parent)
            self.assertEqual(path.read_bytes(), before)

    def test_inspect_lists_them(self):
        for script in "zip out A note.txt dir/*", "tar czf out A note.txt dir":
            path = self.file("in/job", self.made(script))
            for words in [path], ["--format=tree", path.parent]:
                self.assertRegex(self.bs2mime("inspect", "--unpack", *words).stdout,
                                 b'(?s)"A" in it is EBCDIC.*"orders.csv" in it is EBCDIC')
            self.assertIn(b"1 of those would be left",
                          self.bs2mime("inspect", "--unpack", "--summary", "--format=tree", path.parent).stdout)
