"""Office mail and files on their way to the host."""
import gzip
import random

from support.host import host, stored
from support.mail import DF04_1, DF04_15, HEAD, IRV, Case, leaves, part, texts

CSV = "Name;Ort\r\nMüller;Köln\r\n"
POLICIES = "--on-error=keep", "--on-error=replace", "--on-error=translit"
BINARIES = gzip.compress(b"a" * 99), random.Random(1).randbytes(3000), b"%PDF-1.4\n1 0 obj\n"
RULE = "--to", DF04_1, POLICIES[2], "--assume=windows-1252"


class Content(Case):
    def test_a_named_part_is_encoded_whatever_its_type_and_gets_a_text_type(self):
        for text, target in (CSV, DF04_1), (CSV, "ISO-8859-1"), ("a;b\r\n", "ISO-8859-1"):
            message = HEAD + part(text.encode(), None, kind='application/vnd.ms-excel; name="a.CSV"')
            self.assertEqual(self.convert("encode", message, "--to", target), message)
            out = self.convert("encode", message, "--to", target, "--attachments=*.csv")
            self.assertEqual((leaves(out)[0].get_content_type(), leaves(out)[0].get_filename(), texts(out)),
                             ("text/plain", "a.CSV", [(target, text.replace("\r", ""))]))

    def test_what_is_not_text_is_kept_under_every_policy(self):
        for data in BINARIES:
            for policy in POLICIES:
                for label, kind in (None, "text/plain"), ("latin1", "text/plain"), (None, "a/b; name=a.csv"):
                    self.assert_kept("encode", HEAD + part(data, label, kind=kind), "not text", policy, "--to", DF04_1,
                                     "--attachments=*.csv")

    def test_binary_data_is_kept_whatever_it_starts_with_and_whatever_its_label(self):
        noise, numbers = BINARIES[1], b"".join(n.to_bytes(4, "little") for n in range(1, 99))
        for data, label in ((numbers, None), (noise, "utf-16"), (b"\xff\xfe" + noise, None), (BINARIES[0], "utf-7"),
                            (b"echo\n" * 9999 + noise, None)):
            self.assert_kept("encode", HEAD + part(data, label), "kept", *RULE)
        self.bs2mime("text", "-f", "cp1252", "-t", DF04_1, "--records=fixed:80", POLICIES[2], data=noise, status=65)

    def test_a_host_file_that_is_sent_back_is_not_encoded_again(self):
        for data in host("KUNDE 0815 MUELLER KOELN\n" * 9), host("KUNDE 0815 MUELLER KOELN".ljust(80) * 9):
            for label in None, "iso-8859-1":
                self.assert_kept("encode", HEAD + part(data, label), "already EBCDIC text", *RULE)

    def test_utf_16_without_a_mark_gets_the_option_that_reads_it(self):
        self.assert_kept("encode", HEAD + part("a;b\r\nc;d\r\n".encode("utf-16-le"), None), "--from UTF-16LE", *RULE)

    def test_separators_and_a_final_nul_are_text(self):
        for text in "Müller\x1fKöln\x1e" * 9, "Müller;Köln\n\0":
            out = self.convert("encode", HEAD + part(text.encode("cp1252"), None), *RULE)
            self.assertEqual(texts(out), [(DF04_1, text)])

    def test_overstrikes_padding_and_bullets_are_text(self):
        for data in b"B\bBold\xe4\n" * 9, b"A\xe4\0\0\0B\0\0\0\n" * 9:
            self.assertEqual(self.convert("text", data, "-f", "latin1", "-t", DF04_1, "--records=lines", POLICIES[2]),
                             host(data.decode("latin-1"), DF04_1))
        self.convert("encode", HEAD + part("\uf0b7 a\n".encode("utf-16") * 9, None), *RULE, warning="inexactly")

    def test_lines_may_end_in_cr_alone(self):
        data = CSV.replace("\n", "").encode()
        for target in DF04_1, "ISO-8859-1":
            self.assertEqual(texts(self.convert("encode", HEAD + part(data, None), "--to", target)),
                             [(target, CSV.replace("\r", ""))])
        log = "17%\r" * 2000 + "done\n"
        self.assertEqual(texts(self.convert("encode", HEAD + part(log.encode(), None))), [(IRV, log)])
        self.assertEqual(self.convert("text", data, "--to", DF04_1, "--records=fixed:20"),
                         self.convert("text", CSV.encode(), "--to", DF04_1, "--records=fixed:20"))

    def test_text_in_a_charset_that_is_not_known_is_kept_under_every_policy(self):
        data = b"plain\n" * 999 + CSV.encode("cp1252")
        for policy in POLICIES:
            self.assert_kept("encode", HEAD + part(data, None), "(try --from windows-1252)", policy, "--to", DF04_1)
            self.assert_kept("encode", HEAD + part("Viel Spaß… ".encode("cp1252") + data, None),
                             "--from windows-1252)", policy, "--to", DF04_1)
            self.assertIn(b"--from windows-1252",
                          self.bs2mime("text", policy, "-t", DF04_1, data=data, status=65).stderr)

    def test_assume_names_that_charset_and_overrules_nothing(self):
        for data, label, text in ((CSV.encode("cp1252"), None, CSV), (CSV.encode(), None, CSV),
                                  ("Łódź".encode("iso-8859-2"), "iso-8859-2", "Lódz"),
                                  (CSV.encode("cp1252"), "unknown-8bit", CSV), (b"Nestl\xe9\xae!", None, "Nestlé®!"),
                                  (CSV.encode() + b"\xc3", None, CSV + "?")):
            out = self.bs2mime("encode", *RULE, data=HEAD + part(data, label))
            self.assertEqual(texts(out.stdout), [(DF04_1, text.replace("\r", ""))])
        self.assert_kept("encode", HEAD + part(CSV.encode("mac-roman"), "x-mac-roman"), "is not known", *RULE)

    def test_a_document_s_own_declaration_stands_for_a_label(self):
        for kind, start in ("text/html", "<meta charset=%s>"), ("text/xml", '<?xml version="1.0" encoding="%s"?>'):
            message = HEAD + part((start % "windows-1250" + "Dvořák").encode("cp1250"), None, kind=kind)
            self.assertEqual(texts(self.bs2mime("encode", *RULE, data=message).stdout),
                             [(DF04_1, start % DF04_1 + "Dvo&#345;ák")])

    def test_a_byte_order_mark_says_the_charset(self):
        for codec in "utf-16", "utf-32", "utf-8-sig":
            for label in None, "us-ascii", "windows-1252":
                out = self.convert("encode", HEAD + part(CSV.encode(codec), label), "--to", DF04_1)
                self.assertEqual(texts(out), [(DF04_1, CSV.replace("\r", ""))])
            options = "--from=windows-1252", "--to", DF04_1
            self.assertEqual(self.convert("text", CSV.encode(codec), *options, "--records=fixed:20", warning="mark"),
                             self.convert("text", CSV.encode("cp1252"), *options, "--records=fixed:20"))
            self.convert("text", CSV.encode(codec), "--from=latin1", warning="(try --from ")

    def test_windows_text_that_is_called_latin_1_stays_exact_and_gets_a_warning(self):
        data = b"a\n" * 99999 + "5 €\n".encode("cp1252")
        out = self.convert("text", data, "--from=latin1", warning="(try --from windows-1252)")
        self.assertEqual(out.decode(), data.decode("latin-1"))


class Records(Case):
    def spelt(self, text, *options, warning):
        return self.convert("text", text.encode(), "--to", IRV, "--on-error=translit", *options, warning=warning)

    def test_one_character_is_preferred_in_fixed_records(self):
        self.assertEqual(self.spelt("A—B…  12\n", "--records=fixed:8", warning="inexactly"), host("A-B.  12"))
        self.assertEqual(self.spelt("A—B…\n", warning="inexactly"), host("A--B...\n"))

    def test_a_spelling_that_moves_columns_or_splits_a_line_is_named_with_its_line(self):
        lines = "plain\n" * 50000
        self.spelt(lines + "Köln 12\n", "--records=fixed:9", warning="later columns in 1 place, first on line 50001")
        self.spelt(lines + "Köln 1234\n", "--records=fixed:9",
                   warning="50001 is too long for a record of 9 bytes: it has 10")
        self.spelt("a\u00adb 12\n", "--records=fixed:9", warning="later columns in 1 place, first on line 1")
        self.assertNotIn(b"columns", self.bs2mime("text", "-t", IRV, "--on-error=translit", "--records=fixed:9",
                                                  data="5 €\n".encode()).stderr)

    def test_a_long_line_is_named_by_its_number_and_its_length(self):
        said = self.bs2mime("text", "-t", IRV, "--records=fixed:80", data=b"a\n" * 316 + b"x" * 93, status=65).stderr
        self.assertRegex(said.decode(), "line 317 .* record of 80 bytes: it has 93")

    def test_capitals_are_spelt_in_capitals(self):
        text = "MÜLLER MENÜ ÜBER Übung GROß Maß GRÖßE\n"
        wanted = host("MUELLER MENUE UEBER Uebung GROSS Mass GROESSE\n")
        self.assertEqual(self.spelt(text, warning="inexactly"), wanted)
        self.assertEqual(self.convert("text", stored(text.splitlines(), DF04_1), "-q", "-f", DF04_1, "-t", IRV,
                                      "--on-error=translit"), wanted)

    def test_an_option_that_cannot_apply_to_writing_gets_a_warning(self):
        for option in "--print-control=asa", "--key-length=8", "--records=auto", "--records=blocked":
            self.convert("text", b"a\n", "--to", IRV, option, warning=option.split("=")[0])
        self.convert("encode", HEAD + b"\na\n", "--records=fixed:9", "--newline=25", warning="--newline has no effect")
        self.convert("encode", HEAD + b"\na\n", "--to=latin1", "--fallback", DF04_15, warning="another family")
