"""What encode writes."""
from support.mail import DF04_1, DF04_15, GERMAN, HEAD, IRV, TEXT, Case, ebcdic, leaves, multipart, part, texts


class Encode(Case):
    def payload(self, entity, *options, warning=None):
        out = self.convert("encode", HEAD + entity, *options, warning=warning)
        self.assertEqual(self.convert("encode", out, *options), out)
        return leaves(out)[0].get_payload(decode=True)

    def test_a_plain_message_gains_the_mime_headers(self):
        self.assertEqual(self.convert("encode", b"Subject: =?utf-8?q?=C3=A4?=\n\nHi\n").decode(),
                         f"Subject: =?utf-8?q?=C3=A4?=\nMIME-Version: 1.0\nContent-Type: text/plain; charset={IRV}\n"
                         f"Content-Transfer-Encoding: base64\nX-MIME-Autoconverted: from us-ascii to {IRV} by bs2mime\n"
                         "\nyIkV\n")

    def test_any_charset_that_iconv_knows_is_read(self):
        for label, codec in (("utf-8", "utf-8-sig"), ("ISO-8859-1", "latin-1"), ("windows-1252", "cp1252"),
                             ("utf-16", "utf-16"), ("utf-16", "utf-16-be"), ("utf-16", "utf-16-le"),
                             ("utf-7", "utf-7"), (None, "utf-8"), ("us-ascii", "utf-8"),
                             ("IBM273", "cp273")):
            with self.subTest(label):
                entity = part(GERMAN.replace("\n", "\r\n").encode(codec), label)
                self.assertEqual(self.payload(entity, "--to", DF04_1), ebcdic(GERMAN, DF04_1))

    def test_windows_text_under_an_iso_label_is_read_as_windows_wrote_it(self):
        for label in "iso-8859-1", "Latin1", "ISO_8859-1:1987", "iso-8859-15":
            entity = part("Größe 5 €".encode("cp1252"), f'"{label}"')
            self.assertEqual(self.payload(entity, "--to", DF04_15), ebcdic("Größe 5 €", DF04_15))
        self.assertEqual(self.payload(part("šťáva".encode("cp1250"), "iso-8859-2"), "--to=EDF042"),
                         ebcdic("šťáva", "EDF042"))
        for label, codec in ("iso-8859-1", "cp1252"), ("iso-8859-9", "cp1254"), ("iso-8859-7", "cp1253"), ("tis-620",
                                                                                                           "cp874"):
            entity = part("“a…”".encode(codec), label)
            self.assert_kept("encode", HEAD + entity, "U+201C", "--to", DF04_1)
            self.assertEqual(self.payload(entity, "--on-error=translit", warning="inexactly"), ebcdic('"a..."'))

    def test_where_the_twins_differ_or_have_no_character_the_part_is_kept(self):
        self.assert_kept("encode", HEAD + part("śą".encode("cp1250"), "iso-8859-2"), "byte 0xB9", "--to=EDF042")
        self.assert_kept("encode", HEAD + part(b"a\x81", "iso-8859-1"), "byte 0x81", "--to", DF04_1)

    def test_utf8_under_a_single_byte_label_is_utf8(self):
        for label in "iso-8859-1", "windows-1252", "iso-8859-2":
            entity = part((TEXT * 99 + GERMAN).encode(), label)
            self.assertEqual(self.payload(entity, "--to", DF04_1, warning="read as UTF-8"),
                             ebcdic(TEXT * 99 + GERMAN, DF04_1))
        mixed = "Bär\n".encode() * 2000 + b"\xe4"
        self.assertEqual(self.payload(part(mixed, "latin1"), "--to", DF04_1), ebcdic(mixed.decode("latin1"), DF04_1))

    def test_what_programs_read_is_left_unless_it_is_named(self):
        for kind in "rfc822-headers", "vcard", "X-VCard", "calendar", "rtf", "vtt", "turtle":
            entity = part(TEXT.encode(), "utf-8", kind=f"text/{kind}; name=a.x")
            self.assertEqual(self.convert("encode", HEAD + entity), HEAD + entity)
            for pattern in f"text/{kind}", "*.x":
                self.assertEqual(self.payload(entity, "--attachments", pattern), ebcdic(TEXT))
        self.assertEqual(self.payload(part(TEXT.encode(), "utf-8", kind="text/csv")), ebcdic(TEXT))

    def test_a_footer_is_encoded_with_the_text(self):
        self.assertEqual(self.payload(part(TEXT.encode(), "utf-8") + b"-- \nlist\n", warning="footer"),
                         ebcdic(TEXT + "-- \nlist\n"))

    def test_accents_are_composed(self):
        self.assertEqual(self.payload(part("Ba\u0308r".encode(), "utf-8"), "--to", DF04_1), ebcdic("Bär", DF04_1))

    def test_what_does_not_fit_is_kept_spelled_out_or_replaced(self):
        entity = part("Maß „5 €“ 中\n".encode(), "utf-8")
        self.assert_kept("encode", HEAD + entity, "U+00DF at offset 2 is not in")
        self.assertEqual(self.payload(entity, "--on-error=translit", warning="5 places"), ebcdic('Mass "5 EUR" ?\n'))
        self.assertEqual(self.payload(entity, "--on-error=replace", warning="5 places"), ebcdic("Ma? ?5 ?? ?\n"))
        self.bs2mime("encode", "--on-error=fail", data=HEAD + entity, status=65)

    def test_the_fallback_serves_only_the_parts_that_need_it(self):
        message = HEAD + multipart(part(TEXT.encode(), "utf-8"), part("5 €".encode(), "utf-8"))
        self.assertEqual(texts(self.convert("encode", message, "--fallback", DF04_15)), [(IRV, TEXT), (DF04_15, "5 €")])

    def test_unreadable_text_is_kept(self):
        self.assert_kept("encode", HEAD + b"\ncaf\xe9\n", "byte 0xE9 at offset 3")
        self.assert_kept("encode", HEAD + part(b"text", "x-martian"), '"x-martian" is not known')
        self.assert_kept("encode", HEAD + multipart(b"\ntext", kind="signed"), "multipart/signed")
        self.assert_kept("encode", HEAD + b"\n-----BEGIN PGP MESSAGE-----\n", "OpenPGP")

    def test_the_line_end_can_be_chosen(self):
        for newline in "15", "25", "0d15", "0d25":
            self.assertEqual(
                self.payload(part(b"a\r\nb\n", None), f"--newline={newline}").hex(), f"81{newline}82{newline}")

    def test_quoted_printable_has_soft_breaks_only(self):
        out = self.convert("encode", HEAD + b"\n" + TEXT.encode() * 3, "--transfer-encoding=quoted-printable")
        self.assertEqual({line[-1:] for line in out.split(b"\n\n")[1].splitlines()}, {b"="})
        self.assertEqual(texts(out), [(IRV, TEXT * 3)])

    def test_records_are_written(self):
        entity = part(b"ab\n\nc", None)
        self.assertEqual(self.payload(entity, "--records=fixed:3"), ebcdic("ab    c  "))
        self.assertEqual(self.payload(entity, "--records=variable").hex(" ", -4), "00060000 81820004 00000005 000083")
        self.assert_kept("encode", HEAD + entity, "too long for a record", "--records=fixed:1")

    def test_html_declares_its_new_charset_and_faults_keep_their_offsets(self):
        page = '<meta charset="%s">x'
        self.assertEqual(self.payload(part((page % "utf-8").encode(), "utf-8", kind="text/html")), ebcdic(page % IRV))
        self.assert_kept("encode", HEAD + part((page % "utf-8" + "ä").encode(), "utf-8", kind="text/html"), "offset 23")

    def test_a_public_key_is_only_text(self):
        key = "-----BEGIN PGP PUBLIC KEY BLOCK-----\n"
        self.assertEqual(self.payload(b"\n" + key.encode()), ebcdic(key))

    def test_text_whose_ebcdic_looks_like_ascii_still_returns(self):
        out = self.convert("encode", HEAD + part("àáâã".encode(), "utf-8"), "--to", DF04_1)
        self.assertEqual(texts(self.convert("decode", out)), [("utf-8", "àáâã")])
