"""Encoded words and RFC 2231 parameters."""
import binascii
import email
import re

from support.mail import DF04_1, DF04_15, GERMAN, IRV, TEXT, Case, ebcdic, parse, part, word


def escaped(text, name=IRV):
    return b"%" + ebcdic(text, name).hex("%").upper().encode()


class Headers(Case):
    def decoded(self, fields, *options, warning=None):
        out = self.convert("decode", fields + b"\n\nbody\n", *options, warning=warning)
        self.assertTrue(out.isascii() and out.endswith(b"\n\nbody\n") and max(map(len, out.splitlines())) <= 78, out)
        noted = ["X-Bs2mime-Reading"] * (b"\nX-Bs2mime-Reading: fields;" in out and bool(options))
        self.assertEqual(email.message_from_bytes(out).keys(), email.message_from_bytes(fields).keys() + noted)
        self.assertEqual(self.convert("decode", out), out)
        return out

    def test_safe_text_becomes_plain(self):
        subject = b"Subject: Re: " + word(ebcdic("Job [4")) + b"\n\t=?edf03?q?=F7=BD?= done"
        self.assertEqual(self.decoded(subject), b"Subject: Re: Job [47] done\n\nbody\n")
        self.assertEqual(self.decoded(b"To: " + word(ebcdic("Night Shift")) + b" <n@x>"),
                         b"To: Night Shift <n@x>\n\nbody\n")

    def test_text_never_changes_the_structure(self):
        for text in ("a\nBcc: x@example.org", "=?utf-8?q?x?=", " padded ", "a\r\n\r\nbody", "x" * 200, GERMAN * 5,
                     "€" * 60):
            with self.subTest(text):
                out = self.decoded(b"Subject: " + word(ebcdic(text, DF04_15), DF04_15))
                words = re.findall(rb"=\?utf-8\?Q\?(.*?)\?=", out)
                self.assertEqual("".join(binascii.a2b_qp(one, header=True).decode() for one in words), text)

    def test_a_name_stays_one_name(self):
        for name in "Ops, Night", 'a "b" <c@d>', "x: y; (z)":
            field = parse(self.decoded(b"Cc: " + word(ebcdic(name)) + b" <n@example.org>, o@example.org"))["Cc"]
            self.assertEqual([(one.display_name, one.username) for one in field.addresses], [(name, "n"), ("", "o")])

    def test_the_space_beside_another_charsets_word_stays_invisible(self):
        out = self.decoded(b"Subject: =?iso-8859-1?q?=E4?= " + word(ebcdic("b")) + b" =?utf-8?q?c?=")
        self.assertEqual(parse(out)["Subject"], "äbc")

    def test_other_fields_stay_byte_for_byte(self):
        others = b"X-A:  =?utf-8?q?x?=  \n\t" + b"y" * 70 + b"\nReceived: " + word(ebcdic("x")) + b"\n"
        self.assertTrue(self.decoded(others + b"Subject: " + word(ebcdic("x"))).startswith(others))

    def test_a_field_that_cannot_be_converted_stays_whole(self):
        umlaut = b"Subject: " + word(ebcdic("ok")) + b" x " + word(ebcdic("Bär", DF04_1))
        self.assert_kept("decode", umlaut + b"\n\n", "Subject: byte 0x43")
        self.assert_kept("decode", b"Subject: =?EDF03?B?w!w?=\n\n", "damaged")
        self.assert_kept("decode", b"To: <" + word(ebcdic("ops")) + b"@example.org>\n\n", "address")
        self.assertEqual(parse(self.decoded(umlaut, "--fallback", DF04_1))["Subject"], "ok x Bär")

    def test_a_word_that_is_ascii_already_is_relabelled(self):
        self.assertEqual(parse(self.decoded(b"Subject: =?EDF041?Q?Job_47?=", warning="ASCII"))["Subject"], "Job 47")

    def test_a_few_accented_letters_are_not_taken_for_ascii(self):
        self.assertEqual(parse(self.decoded(b"Subject: gem" + word(ebcdic("äß", DF04_1), DF04_1)))["Subject"], "gemäß")

    def test_lines_stay_short_when_words_touch_their_neighbours(self):
        name = word(ebcdic("Müller-Lüdenscheidt Jürgen Günther Bär", DF04_1), DF04_1)
        field = parse(self.decoded(b"Cc: first@example.org," + name + b"<second@example.org>"))["Cc"]
        self.assertEqual([one.username for one in field.addresses], ["first", "second"])

    def test_a_last_section_may_be_ascii(self):
        for rest, wanted in (b'".txt"', "Report.txt"), (b"KK", "Report.."):
            out = self.decoded(b"Content-Disposition: inline; filename*0*=EDF041''" + escaped("Report") +
                               b";\n filename*1=" + rest)
            self.assertEqual(parse(out).get_filename(), wanted)

    def test_file_names_are_joined_and_converted(self):
        for name in "LIST.TXT", 'a"; b\n.txt', "Übersicht für " * 9:
            first, rest = escaped(name[:3], DF04_1), escaped(name[3:], DF04_1)
            for parameter in (b"filename*1*=" + rest + b";\n filename*0*=EDF041''" + first,
                              b'filename="' + word(ebcdic(name, DF04_1), DF04_1) + b'"'):
                out = self.decoded(b"Content-Disposition: attachment; " + parameter + b"; size=7")
                self.assertEqual(dict(parse(out)["Content-Disposition"].params), {"filename": name, "size": "7"})

    def test_a_plain_twin_is_not_doubled(self):
        out = self.decoded(b"Content-Disposition: inline; filename=old; filename*=EDF03''" + escaped("new"))
        self.assertEqual(out, b"Content-Disposition: inline; filename=old;\n filename*=utf-8''new\n\nbody\n")

    def test_a_label_is_found_however_it_is_written(self):
        for label in (f'CHARSET = "{IRV}"', f"charset=(c){IRV}(c)", f"charset*=us-ascii''{IRV}", f"charset='{IRV}'",
                      "charset*0=OSD_EB;\n charset*1*=%43DIC_DF03_IRV", 'charset="OSD EBCDIC\n DF03 IRV"'):
            with self.subTest(label):
                out = self.convert("decode", part(ebcdic(TEXT), None, kind=f"text/plain; a=1;\n {label}; z=2"))
                self.assertEqual((dict(parse(out)["Content-Type"].params), parse(out).get_content()),
                                 ({"a": "1", "charset": "utf-8", "z": "2"}, TEXT))
