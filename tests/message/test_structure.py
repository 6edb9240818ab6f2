"""What goes to the host keeps its rows, columns, markup and records."""
import csv
import html
import io
import random
import re
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

from support.host import host
from support.mail import DF04_1, DF04_15, HEAD, IRV, TABLES, Case, leaves, part, table

TRANSLIT = "--on-error=translit"
TARGETS = [name for name in sorted(TABLES) if not name.startswith("x-")] + ["ISO-8859-1", "IBM037", "IBM500"]
RANGES = ((0x20, 0x7E), (0x20, 0x7E), (0xA0, 0x17F), (0x2B0, 0x3FF), (0x2000, 0x206F), (0x2100, 0x22FF),
          (0x3000, 0xD7FF), (0xFE00, 0xFF5E), (0x1F300, 0x1F64F))
AWKWARD = "\u037e\u0338\u200b\u00ad\u0085¸¦”‚″¨«»—–，；＂&<>]-?\"';,\t|"


def random_text(chance):
    return "".join(chance.choice(AWKWARD) if chance.random() < 0.4 else chr(chance.randint(*chance.choice(RANGES)))
                   for _ in range(chance.choice((0, 1, 1, 2, 9))))


def read(data, charset):
    """As a host would: both of IBM's line ends count."""
    if charset in TABLES:
        return "".join(table(charset)[byte] for byte in data)
    return data.decode(charset).replace("\x85", "\n") if charset.startswith("IBM") else data.decode(charset)


def tree(text):
    """Expat knows no EBCDIC, so it gets the text, and its declaration is checked apart."""
    root = ElementTree.fromstring(re.sub(r"^<\?xml.*?\?>", "", text))
    return [(one.tag, one.attrib, one.text, one.tail) for one in root.iter()]


class Sending(Case):
    maxDiff = 2000

    def sent(self, text, kind, target=IRV, policy=TRANSLIT, *options):
        self.done = self.bs2mime("encode", "--to", target, policy, *options,
                                 data=HEAD + part(text.encode(), "utf-8", kind=kind))
        leaf = leaves(self.done.stdout)[0]
        return read(leaf.get_payload(decode=True), leaf.get_param("charset")).replace("\r\n", "\n")


class Tables(Sending):
    def test_random_tables_keep_their_rows_and_columns_in_each_charset(self):
        chance = random.Random(26)
        for target in TARGETS:
            for separator, kind in (",", "text/csv"), (";", "text/csv"), ("\t", "text/tab-separated-values"):
                out = io.StringIO()
                rows = [[random_text(chance) for _ in range(chance.randint(1, 4))] for _ in range(150)]
                csv.writer(out, delimiter=separator).writerows(rows)
                text = self.sent(out.getvalue(), kind, target)
                self.assertEqual(leaves(self.done.stdout)[0].get_param("charset"), target)
                self.assertEqual([len(row) for row in csv.reader(io.StringIO(text), delimiter=separator)],
                                 [len(row) for row in rows], (target, separator))

    def test_a_table_is_known_by_its_type_its_name_or_its_lines(self):
        self.assertEqual(self.sent("24” a\u037e\n", "text/csv"), "24' a?\n")
        self.assertEqual(self.sent("24” a\u037e\n", "text/plain; name=A.CSV"), "24' a?\n")
        self.assertEqual(self.sent("Stock\n1;24”\n", "text/plain"), "Stock\n1;24'\n")
        self.assertEqual(self.sent("Yes, 24”; a\u037e\n", "text/plain"), 'Yes, 24"; a;\n')
        for target, codec in ("latin1", "latin1"), ("EUC-KR", "euc-kr"):
            out = self.bs2mime("text", "--to", target, TRANSLIT, self.file("a.csv", "a‟\n".encode())).stdout
            self.assertEqual(out.decode(codec), "a'\n")

    def test_no_separator_comes_from_composing(self):
        self.assert_kept("encode", HEAD + part("a\u037eb\n".encode(), "utf-8", kind="text/csv"), "U+037E")

    def test_an_invisible_mark_still_keeps_a_quote_from_opening_a_field(self):
        self.assertEqual(self.sent('\u200e"a;\u200e\u200eb;\u200e\u200e"c\n', "text/csv"), ' "a;b; "c\n')


class Markup(Sending):
    def test_random_documents_keep_their_text_in_each_charset(self):
        chance = random.Random(26)
        for target in TARGETS:
            def element():
                value, text, data, remark = (random_text(chance) for _ in range(4))
                has_brackets = target not in TABLES or "[" in table(target).values()
                section = f"<![CDATA[{data.replace(']]>', '')}]]>" if has_brackets else ""
                return (f"<e a={quoteattr(value)}>{escape(text)}{section}</e>"
                        f"<!--{remark.replace('-', '—')}--><?p {remark.replace('>', '')}?>\n")
            document = chance.choice(("", '<?xml version="1.0"?>')) + f"<r>{''.join(element() for _ in range(150))}</r>"
            text = self.sent(document, "text/xml", target)
            self.assertTrue(text.startswith(f'<?xml version="1.0" encoding="{target}"?>'), text[:60])
            self.assertEqual(tree(text), tree(document), target)

    def test_a_reference_loses_nothing_and_needs_no_warning(self):
        for policy in TRANSLIT, "--on-error=replace":
            self.assertEqual(self.sent('<p title="“ä”">«b» 1 < 2ä', "text/html", IRV, policy),
                             '<p title="&#8220;&#228;&#8221;">&#171;b&#187; 1 < 2&#228;')
            self.assertEqual(self.done.stderr, b"")

    def test_html_is_for_people_and_gets_composed_letters(self):
        self.assertEqual(self.sent("<p>\u0338Mu\u0308ller", "text/html", DF04_1), "<p>&#824;Müller")

    def test_text_that_becomes_ascii_by_references_is_still_converted(self):
        message = HEAD + part("<p>ř".encode("iso-8859-2"), "iso-8859-2", kind="text/html")
        out = self.convert("encode", message, "--to", "ISO-8859-1", TRANSLIT)
        self.assertEqual(leaves(out)[0].get_payload(decode=True), b"<p>&#345;")

    def test_names_and_comments_are_spelt(self):
        text = self.sent("<Größe Ω='1'><!-- Öl — &ä; --></Größe>", "text/xml")
        self.assertEqual(text.partition("\n")[2], "<Groesse _x03A9_='1'><!-- Oel &#8212; &ae; --></Groesse>")
        self.assertIn(b"inexactly", self.done.stderr)

    def test_scripts_and_styles_get_their_own_escapes(self):
        page = "<style>a:after{content:'“'}</style><script>x='’😀'</script>’"
        text = self.sent(page, "text/html", DF04_1)
        self.assertEqual(text,
                         r"<style>a:after{content:'\201C '}</style><script>x='\u2019\uD83D\uDE00'</script>&#8217;")
        self.assertEqual(html.unescape(text[-7:]), "’")

    def test_markup_that_the_charset_lacks_keeps_the_part(self):
        message = HEAD + part("<a>Ω<![CDATA[b]]></a>".encode(), "utf-8", kind="text/xml")
        self.assert_kept("encode", message, "U+005B at offset 7 is markup", "--to=EDF03DRV", TRANSLIT)
        self.bs2mime("text", "--to=EDF03DRV", TRANSLIT, data=b"<a><![CDATA[b]]></a>", status=65)

    def test_a_file_is_known_by_its_name_or_its_start(self):
        wanted = '<?xml version="1.0" encoding="ISO-8859-1"?>\n<a>&#937;</a>'
        self.assertEqual(self.convert("text", "<a>Ω</a>".encode(), "--to", "latin1", TRANSLIT).decode(), wanted)
        self.assertEqual(self.convert("text", "<p>Ω</p>".encode(), "--to", "latin1", TRANSLIT), b"<p>&#937;</p>")
        self.assertEqual(self.sent("<a>Ω", "a/b; name=a.xml", "ISO-8859-1", TRANSLIT, "--attachments=*.xml"),
                         wanted[:-4])
        self.assertEqual(self.sent("<a>Ω</a>", "text/plain"), "<a>?</a>")


class Characters(Sending):
    def test_invisible_marks_leave_nothing(self):
        for policy in TRANSLIT, "--on-error=replace":
            self.assertEqual(self.sent("\u202aa\u202c\u2066b\u2069\ufe0f\u061c\U000e0067c", "text/plain", IRV, policy),
                             "abc")

    def test_a_character_that_looks_the_same_is_used(self):
        self.assertEqual(self.sent("5 \u03bcm \u2300 3 \u0110 ＡＢ", "text/plain", DF04_15), "5 µm Ø 3 Ð AB")
        self.assertEqual(self.sent("5 \u00b5m", "text/plain", "ISO-8859-7"), "5 \u03bcm")
        self.assertEqual(self.sent("5 \u03bcm", "text/plain"), "5 um")


class Records(Case):
    def test_a_final_dos_end_mark_is_no_record(self):
        for end in b"\r\n\x1a", b"\x1a", b"\r\n" + b"\x1a" * 100:
            self.assertEqual(self.convert("text", b"a\r\nb" + end, "-t", IRV, "--records=fixed:2"), host("a b "))
        self.assertEqual(self.convert("text", b"a\x1ab", "-t", IRV, "--records=fixed:3"), host("a\x1ab"))
        self.assertEqual(self.convert("text", b"a\x1a", "-t", IRV), host("a\x1a"))

    def test_a_record_has_32760_bytes_at_most_with_its_prefix(self):
        self.assertEqual(len(self.convert("text", b"x" * 32756, "-t", IRV, "--records=variable")), 32760)
        said = self.bs2mime("text", "-t", IRV, "--records=variable", data=b"a\n" + b"x" * 32757, status=65).stderr
        self.assertRegex(said.decode(), "line 2 .* 32756 bytes: it has 32757")
        self.bs2mime("text", "-f", "utf-8", "-t", IRV, "--records=fixed:32761", data=b"a", status=64)


class SecondRun(Case):
    def test_a_file_is_not_converted_again_in_place(self):
        text = "1001;Müller;Köln\r\n1002;Jäger [Süd];Fürth\r\n"
        for data, options in ((text.encode("cp1252"), ["-f", "windows-1252", "-t", DF04_15, "--records=variable"]),
                              (text.encode("cp1252"), ["-f", "windows-1252", "-t", DF04_15, "--records=fixed:80"]),
                              (b"A;1", ["-f", "windows-1252", "-t", "IBM037"]),
                              (text.encode("cp1252"), ["-f", "windows-1252"]),
                              (text.encode("cp850"), ["-f", "cp850", "-t", "windows-1252"]),
                              (text.encode("utf-16-le"), ["-f", "UTF-16LE", "-t", DF04_1]),
                              (text.encode(), ["-f", "utf-8", "-t", IRV, TRANSLIT]),
                              ("Отчёт за месяц готов\n".encode("cp1251"), ["-f", "cp1251", "-t", "IBM1025"]),
                              (host(text, DF04_1), ["-f", DF04_1]),
                              (host(text, DF04_1), ["-f", DF04_1, "-t", "IBM273"]),
                              (text.encode("cp273"), ["-f", "IBM273", "-t", DF04_1])):
            with self.subTest(options):
                path = self.file("FILE", data)
                wanted = self.bs2mime("text", *options, path).stdout
                self.bs2mime("text", *options, "--in-place", path)
                said = self.bs2mime("text", *options, "--in-place", path, status=65).stderr
                self.assertIn(b"converted already (try -o OTHER", said)
                self.assertEqual(path.read_bytes(), wanted)


class Labels(Case):
    def test_a_charset_is_wide_by_its_bytes_and_not_by_its_name(self):
        noise = bytes(map(random.Random(1).choice, [b"\1\2\3\4\5 abc\xb0"] * 999))
        for label in "UJIS", "UHC":
            self.assert_kept("encode", HEAD + part(host("KUNDE 0815 MUELLER KOELN\n" * 9), label), "already EBCDIC",
                             TRANSLIT)
            self.assert_kept("encode", HEAD + part(noise, label), "not text", TRANSLIT)
            message = HEAD + part(b"plain\n", label)
            self.assertEqual(self.convert("encode", message, "--to", "latin1"), message)
        out = self.convert("encode", HEAD + part("plain\n".encode("utf-16"), "csUnicode"), "--to", IRV)
        self.assertEqual(leaves(out)[0].get_payload(decode=True), host("plain\n"))
