"""Charsets that are not ours, on either side."""
import base64
import quopri

from support.mail import DF04_1, DF04_15, GERMAN, HEAD, TEXT, Case, crlf, ebcdic, leaves, multipart, part, texts, word

LATIN_1 = "ISO-8859-1"
JAPANESE = "JOB 4711 正常終了"


class ToLatin(Case):
    def encode(self, entity, *options, to="latin1", warning=None):
        out = self.convert("encode", HEAD + entity, "--to", to, *options, warning=warning)
        self.assertEqual(self.convert("encode", out, "--to", to, *options), out)
        return out

    def test_all_but_plain_ascii_becomes_base64_with_crlf(self):
        for text, entity in ((GERMAN, part(GERMAN.encode(), "utf-8", "8bit")), (TEXT, part(ebcdic(TEXT))),
                             (GERMAN, part(GERMAN.encode("latin-1"), "iso-8859-1", "8bit")),
                             (TEXT, part(TEXT.encode("utf-16"), "utf-16")),
                             (TEXT, part(TEXT.encode("utf-8-sig"), None)),
                             ("Ã¤\n", part("Ã¤\n".encode(), "utf-8")),
                             ("a=b\n", part(quopri.encodestring(b"a=b\n"), None, "quoted-printable", encoded=True))):
            out = self.encode(entity)
            self.assertEqual((leaves(out)[0].get_param("charset"), out.split(b"\n\n")[1]),
                             (LATIN_1, base64.encodebytes(crlf(text.encode("latin-1")))))

    def test_what_is_already_right_is_left(self):
        for entity in (b"\n" + TEXT.encode(), part(TEXT.encode(), "utf-8"), part(TEXT.encode(), "gb2312", "7bit"),
                       part(b"plain\n", "koi8-r", "quoted-printable", encoded=True),
                       part(GERMAN.encode("latin-1"), "iso-8859-1")):
            self.assertEqual(self.encode(entity), HEAD + entity)

    def test_faults_spellings_and_declarations_are_as_for_ebcdic(self):
        euro = part("5 €\n".encode(), "utf-8")
        self.assert_kept("encode", HEAD + euro, "U+20AC at offset 2 is not in ISO-8859-1; part kept (try --on-error=t",
                         "--to", LATIN_1)
        self.assertEqual(texts(self.encode(euro, "--on-error=translit", warning="inexactly")), [(LATIN_1, "5 EUR\n")])
        self.assertEqual(texts(self.encode(euro, "--fallback=cp1252")), [("windows-1252", "5 €\n")])
        self.assertEqual(texts(self.convert("encode", HEAD + euro, "--to=latin1", "--fallback", DF04_15,
                                            warning="another family")), [(DF04_15, "5 €\n")])
        self.assertEqual(texts(self.encode(part('<meta charset="utf-8">Щ'.encode(), "utf-8", kind="text/html"),
                                           to="KOI8-R")), [("KOI8-R", '<meta charset="KOI8-R">Щ')])

    def test_a_spelling_never_becomes_a_boundary(self):
        for text, encoding in ("ä\n", "8bit"), ("ä\n—cut\n", "base64"):
            out = self.convert("encode", HEAD + multipart(part(text.encode(), "utf-8")), "--to", LATIN_1, "-q",
                               "--on-error=translit", "--transfer-encoding=8bit")
            self.assertEqual((texts(out), leaves(out)[0]["Content-Transfer-Encoding"]),
                             ([(LATIN_1, text.replace("—", "--"))], encoding))


class From(Case):
    def test_it_names_the_charset_of_text_with_no_label_or_a_wrong_one(self):
        for label in None, "us-ascii", "utf-8", "x-unknown":
            message = HEAD + part(GERMAN.encode("latin-1"), label, "8bit")
            self.assert_kept("encode", message, "(try --from ", "--to", DF04_1)
            self.assertEqual(texts(self.convert("encode", message, "--from=latin1", "--to", DF04_1)),
                             [(DF04_1, GERMAN)])
        for entity in part("Łódź\n".encode("latin2"), "iso-8859-1"), part("Łódź\n".encode(), "utf-8"):
            self.assertEqual(texts(self.convert("encode", HEAD + entity, "--from=latin2", "--to=EDF042"))[0][1].strip(),
                             "Łódź")
        self.assertEqual(texts(self.convert("encode", HEAD + part(ebcdic(GERMAN, DF04_1), None), "--from", DF04_1,
                                            "--to", LATIN_1)), [(LATIN_1, GERMAN)])


class Text(Case):
    def test_any_charset_on_the_other_side(self):
        for codec in "latin1", "cp1252", "cp850", "UTF-16LE", "UTF-7", "GB18030":
            data = self.convert("text", ebcdic(GERMAN, DF04_1), "--from", DF04_1, "--to", codec)
            self.assertEqual(data.decode(codec), GERMAN)
            self.assertEqual(self.convert("text", data, "--from", codec, "--to", DF04_1), ebcdic(GERMAN, DF04_1))

    def test_what_the_other_side_lacks_is_a_fault(self):
        options = "--from", DF04_1, "--to=Shift_JIS"
        self.assertIn(b"U+00E4", self.bs2mime("text", *options, data=ebcdic("Bär", DF04_1), status=65).stderr)
        self.assertEqual(self.convert("text", ebcdic("Bär", DF04_1), *options, "--on-error=translit",
                                      warning="1 place"), b"Baer")

    def test_the_hint_for_latin_1_loses_nothing(self):
        for options in [], ["--from=utf-8"]:
            said = self.bs2mime("text", *options, "--to", DF04_1, data=GERMAN.encode("latin-1"), status=65).stderr
            self.assertTrue(said.endswith(b"(try --from windows-1252)\n"), said)


class MultiByte(Case):
    def host(self, charset):
        return self.program("iconv", "-f", "UTF-8", "-t", charset, data=JAPANESE.encode()).stdout

    def test_it_is_read_with_each_line_end_and_layout(self):
        for label, charset in ("IBM930", "IBM930"), ("x-IBM939", "IBM939"), ("cp1399", "IBM1399"):
            line = self.host(charset)
            for options in [], ["--detect"]:
                self.assert_decodes(part(line + b"\x15" + line + b"\x0d\x25" + line + b"\x0d\x15", label),
                                    [f"{JAPANESE}\n" * 3], *options)
            self.assert_decodes(part(line + b"\n", label, "8bit"), [f"{JAPANESE}\n"])
            self.assert_decodes(part(line.ljust(40, b"\x40") * 9999, label), [f"{JAPANESE}\n" * 9999],
                                "--records=fixed:40")

    def test_in_a_header_and_in_text(self):
        line = self.host("IBM939")
        self.assertIn(b"=E6=AD=A3", self.convert("decode", b"Subject: " + word(line, "IBM939") + b"\n\n"))
        self.assertEqual(self.convert("text", line + b"\x15", "-f", "IBM939", "--newline=15").decode(), f"{JAPANESE}\n")
        self.assertEqual(self.convert("text", JAPANESE.encode(), "-f", "utf-8", "-t", "IBM939"), line)

    def test_what_does_not_convert_back_is_unmappable(self):
        options = "-f", "utf-8", "-t", "IBM939"
        self.assertIn(b"U+005C", self.bs2mime("text", *options, data=b"a\\b", status=65).stderr)
        self.assertEqual(self.convert("text", b"a\\b", *options, "--on-error=replace", warning="U+005C"),
                         b"\x81\x6f\x82")

    def test_damage_is_kept_and_mail_is_not_written_in_it(self):
        self.assert_kept("decode", HEAD + part(self.host("IBM939")[:-2], "IBM939"), "cut off")
        self.bs2mime("encode", "--to=IBM939", status=64)
