"""Office mail and files on their way to the host."""
import gzip
import random

from support.host import host, stored
from support.mail import DF04_1, DF04_15, HEAD, IRV, Case, leaves, part, texts

CSV = "Name;Ort\r\nMüller;Köln\r\n"
POLICIES = "--on-error=keep", "--on-error=replace", "--on-error=translit"
BINARIES = gzip.compress(b"a" * 99), random.Random(1).randbytes(3000), b"%PDF-1.4\n1 0 obj\n"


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

    def test_text_in_a_charset_that_is_not_known_is_kept_under_every_policy(self):
        data = b"plain\n" * 999 + CSV.encode("cp1252")
        for policy in POLICIES:
            self.assert_kept("encode", HEAD + part(data, None), "(try --from windows-1252)", policy, "--to", DF04_1)
            self.assertIn(b"--from windows-1252",
                          self.bs2mime("text", policy, "-t", DF04_1, data=data, status=65).stderr)

    def test_assume_names_that_charset_and_overrules_nothing(self):
        for data, label, text in ((CSV.encode("cp1252"), None, CSV), (CSV.encode(), None, CSV),
                                  ("Łódź".encode("iso-8859-2"), "iso-8859-2", "Lódz")):
            out = self.bs2mime("encode", "--assume=windows-1252", POLICIES[2], "-t", DF04_1,
                               data=HEAD + part(data, label))
            self.assertEqual(texts(out.stdout), [(DF04_1, text.replace("\r", ""))])

    def test_a_byte_order_mark_says_the_charset(self):
        for codec in "utf-16", "utf-32", "utf-8-sig":
            for label in None, "us-ascii", "windows-1252":
                out = self.convert("encode", HEAD + part(CSV.encode(codec), label), "--to", DF04_1)
                self.assertEqual(texts(out), [(DF04_1, CSV.replace("\r", ""))])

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
        self.spelt(lines + "Köln 1234\n", "--records=fixed:9", warning="line 50001 is too long for a record, and is")
        self.assertNotIn(b"columns", self.bs2mime("text", "-t", IRV, "--on-error=translit", "--records=fixed:9",
                                                  data="5 €\n".encode()).stderr)

    def test_a_long_line_is_named_by_its_number_and_its_length(self):
        said = self.bs2mime("text", "-t", IRV, "--records=fixed:80", data=b"a\n" * 316 + b"x" * 93, status=65).stderr
        self.assertRegex(said.decode(), "line 317 .* record of 80 bytes: it has 93")

    def test_capitals_are_spelt_in_capitals(self):
        text, wanted = "MÜLLER MENÜ ÜBER Übung GROß Maß\n", host("MUELLER MENUE UEBER Uebung GROSS Mass\n")
        self.assertEqual(self.spelt(text, warning="inexactly"), wanted)
        self.assertEqual(self.convert("text", stored(text.splitlines(), DF04_1), "-q", "-f", DF04_1, "-t", IRV,
                                      "--on-error=translit"), wanted)

    def test_an_option_that_cannot_apply_to_writing_gets_a_warning(self):
        for option in "--print-control=asa", "--key-length=8", "--records=auto", "--records=blocked":
            self.convert("text", b"a\n", "--to", IRV, option, warning=option.split("=")[0])
        self.convert("encode", HEAD + b"\na\n", "--records=fixed:9", "--newline=25", warning="--newline has no effect")
        self.convert("encode", HEAD + b"\na\n", "--to=latin1", "--fallback", DF04_15, warning="another family")
