"""inspect, text and charsets, the golden files, and the command line itself."""
import json
import os
import re

from support.mail import (DF04_1, DF04_15, ENVELOPE, GERMAN, HEAD, IRV, ROOT, TABLES, TEXT, Case, ebcdic, multipart,
                          part, table, texts)

GOLDEN = ROOT / "tests/cli/golden"


class Golden(Case):
    def test_each_input_gives_its_files(self):
        """NAME.COMMAND holds what that command writes for NAME.eml, warnings first."""
        wanted = [path for path in GOLDEN.iterdir() if path.suffix != ".eml"]
        self.assertGreater(len(wanted), 3)
        for path in wanted:
            with self.subTest(path.name):
                command = ["inspect", "--json"] if path.suffix == ".json" else [path.suffix[1:]]
                done = self.bs2mime(*command, data=path.with_suffix(".eml").read_bytes())
                said = re.sub(rb'"time":"\d{4}-\d\d-\d\dT[\d:]{8}Z","bs2mime_version":"[\d.]{5,}"', b'"time":"now"',
                              done.stderr + done.stdout)
                self.assertEqual(said, path.read_bytes())


class Inspect(Case):
    def test_nothing_from_a_message_reaches_the_terminal_raw(self):
        nasty = b"\x1b[2J\x07\xff\xc2\x9b\xe2\x80\xae\\\""
        path = self.file("a\x1b\nb", HEAD + multipart(
            b'Content-Type: text/x\x1by; charset="' + nasty + b'"; name="' + nasty + b'"\n\n' + ebcdic(TEXT),
            part(ebcdic(TEXT), encoding="\x1bc"), b"Content-Type: a/b; name*=utf-8''%0A%1B%00\n\n"))
        shown = self.bs2mime("inspect", path).stdout + self.bs2mime("decode", path).stderr
        report = self.bs2mime("inspect", "--json", path).stdout
        self.assertIsNone(re.search("[\0-\t\x0b-\x1f\x7f-\x9f\u202e]", (shown + report).decode()))
        self.assertEqual((json.loads(report)["file"], len(json.loads(report)["warnings"])), (str(path), 2))

    def test_there_is_one_object_for_each_message_whatever_it_is(self):
        for data, count in (b"", 1), (b"\xff", 1), ((ENVELOPE + HEAD + part(b"\x43") + b"\n") * 3, 3):
            out = self.bs2mime("inspect", "--json", "--on-error=fail", self.file("in", data)).stdout
            self.assertEqual([json.loads(line)["version"] for line in out.splitlines()], [1] * count)


class Text(Case):
    def text(self, source, target, data, *options, warning=None):
        return self.convert("text", data, "--from", source, "--to", target, *options, warning=warning)

    def test_all_256_bytes_of_every_table(self):
        for name in TABLES:
            wanted = "".join(table(name).get(byte, "\ufffd") for byte in range(256))
            done = self.bs2mime("text", "--from", name, "--to=utf-8", "--on-error=replace", data=bytes(range(256)))
            self.assertEqual(done.stdout.decode(), wanted)
            self.assertEqual(self.text("utf-8", name, "".join(table(name).values()).encode()), bytes(table(name)))

    def test_perls_posix_bc_agrees_but_for_seven_controls(self):
        perls = self.program("perl", "-MEncode", "-e",
                             'print encode("UTF-8", decode("posix-bc", pack "C*", 0..255))').stdout.decode()
        ours = self.text(DF04_1, "utf-8", bytes(range(256)), "-q").decode()
        self.assertEqual(
            bytes(byte for byte in range(256) if ours[byte] != perls[byte]).hex(" "), "04 08 14 17 1a 1b 25")
        self.assertEqual(table(IRV), {byte: one for byte, one in enumerate(ours) if one.isascii()})
        for name, codec in (DF04_15, "iso-8859-15"), ("EDF042", "iso-8859-2"), ("EDF049", "iso-8859-9"):
            self.assertEqual(self.text(name, "utf-8", bytes(range(256)), "-q").decode(),
                             ours.encode("latin-1").decode(codec))

    def test_it_stops_at_the_bad_byte(self):
        done = self.bs2mime("text", "--from=utf-8", "--to", IRV, data="Bär".encode(), status=65)
        self.assertEqual((done.stdout, done.stderr.decode()),
                         (b"\xc2", f"bs2mime: U+00E4 at offset 1 is not in {IRV} (try --to {DF04_15})\n"))

    def test_files_as_people_save_them(self):
        for data in (("\ufeff" + GERMAN).encode("utf-16-be"), *map(GERMAN.encode, ("utf-8-sig", "utf-16", "utf-32"))):
            self.assertEqual(self.text("utf-8", DF04_1, data), ebcdic(GERMAN, DF04_1))
        self.assertEqual(self.text("utf-16", IRV, "a".encode("utf-16")), b"\x81")
        self.assertIn(b"byte-order mark",
                      self.bs2mime("text", "--from=utf-16", "--to", IRV, data=b"a\0", status=65).stderr)
        self.assertEqual(self.text("utf-8", IRV, b"a\r\n", warning="--newline"), b"\x81\x0d\x15")
        self.assertEqual(self.text("utf-8", IRV, b"a\r\n", "--newline=15"), b"\x81\x15")

    def test_between_two_tables_and_with_records(self):
        self.assertEqual(self.text("EDF03DRV", "IBM273", ebcdic(GERMAN, "EDF03DRV")), GERMAN.encode("cp273"))
        self.assertEqual(self.text("utf-8", IRV, b"a\r\nbc", "--records=fixed:3"), ebcdic("a  bc "))
        self.assertEqual(self.text(IRV, "utf-8", ebcdic("a  bc "), "--records=fixed:3"), b"a\nbc\n")
        self.assertEqual(self.text(IRV, "utf-8", b"\x81\x25", "--newline=25"), b"a\n")
        self.assertEqual(self.text(DF04_1, DF04_15, b"\x81\x25\x15", "--newline=25"), b"\x81\x25\x25")


class Charsets(Case):
    def test_the_list_has_every_table_with_its_aliases(self):
        lines = self.convert("charsets", b"").decode().replace("\n ", " ").splitlines()
        rows = {line.split()[0]: line.split()[1:] for line in lines}
        self.assertEqual(rows.keys(), TABLES.keys())
        self.assertIn("EDF03IRV", rows[IRV])

    def test_the_chart_has_sixteen_rows_and_no_controls(self):
        lines = self.convert("charsets", b"", "edf04f").decode().splitlines()
        self.assertEqual((lines[0], len(lines), lines[11].split()[16], lines[3].split()[6]), (DF04_15, 18, "€", "LF"))
        self.assertTrue(all(line.isprintable() for line in lines))


class CommandLine(Case):
    def test_misuse_exits_64_with_one_line(self):
        for words in ("", "recode", "decode --nope", "decode --det", "decode --to", "decode a b", "encode --to sjis",
                      "encode --to utf-8", "decode --on-error=maybe", "decode -j 0", "decode --records=fixed:0",
                      "decode --in-place", "decode --json", "inspect -o x", "encode --records=blocked",
                      "decode --read-as x", "decode --read-as x=utf-8", "decode --key-length=256", "charsets nope",
                      "decode --table nofile", "decode --format=maildir", "decode --max-depth=501"):
            with self.subTest(words):
                done = self.bs2mime(*words.split(), status=64)
                self.assertEqual((done.stdout, done.stderr.count(b"\n")), (b"", 1))

    def test_a_missing_input_exits_66(self):
        self.bs2mime("decode", self.tmp / "absent", status=66)
        self.assertIn(b"not a Maildir", self.bs2mime("inspect", self.tmp, status=66).stderr)

    def test_an_output_file_is_private_if_the_input_is_and_absent_after_a_failure(self):
        path = self.file("in", HEAD + part(b"\x81\x43\x15"))
        path.chmod(0o600)
        self.bs2mime("decode", "--on-error=fail", "-o", self.tmp / "out", path, status=65)
        self.assertEqual(os.listdir(self.tmp), ["in"])
        self.bs2mime("decode", "--from", DF04_1, "-o", self.tmp / "out", path)
        self.assertEqual((texts((self.tmp / "out").read_bytes()), (self.tmp / "out").stat().st_mode & 0o777),
                         ([("utf-8", "aä\n")], 0o600))

    def test_the_input_is_never_its_own_output_or_report(self):
        path = self.file("in", HEAD + part(ebcdic(TEXT)))
        with open(path, "ab") as same:
            self.bs2mime("decode", path, stdout=same, status=64)
        self.bs2mime("decode", "--report", f"{self.tmp}/./in", path, status=64)
        with open(path, "rb") as same:
            self.bs2mime("decode", "-o", path, stdin=same, input=None, status=64)
        self.bs2mime("decode", "--report", f"{self.tmp}/./new", "-o", self.tmp / "new", path, status=64)
        self.assertEqual(path.read_bytes(), HEAD + part(ebcdic(TEXT)))

    def test_an_output_that_names_a_descriptor_is_not_replaced(self):
        with open(self.file("archive", b"earlier\n"), "ab") as archive:
            self.bs2mime("decode", "-o", "/dev/stdout", data=HEAD, stdout=archive)
        self.assertEqual((self.tmp / "archive").read_bytes(), b"earlier\n" + HEAD)

    def test_the_locale_and_the_kernel_change_nothing(self):
        message = HEAD + part((GERMAN * 99).encode(), "utf-8", kind="text/plain; name=Ä")
        outs = {
            self.bs2mime("encode", "--on-error=translit", data=message, env={**os.environ, **setting}).stdout
            for setting in ({"LC_ALL": "C"}, {"LC_ALL": "C.UTF-8"}, {"BS2MIME_KERNEL": "portable"},
                            {"BS2MIME_KERNEL": "avx2"})}
        self.assertEqual(len(outs), 1)
