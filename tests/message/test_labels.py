"""Wrong and missing labels, other tables, records, and mail that is EBCDIC throughout."""
import bz2
import gzip
import random
import sys
from pathlib import Path

from support.mail import (DF04_1, DF04_15, ENVELOPE, GERMAN, HEAD, IRV, ROOT, TEXT, Case, ebcdic, multipart, parse,
                          part, texts)

BODY = ebcdic(TEXT)


def attachment(data, name="RUN.LST"):
    return part(data, None, kind=f"application/octet-stream; name={name}")


class WrongLabels(Case):
    def test_text_that_a_gateway_translated_gets_only_a_new_label(self):
        for label in IRV, DF04_1, "IBM037":
            for text in TEXT, GERMAN, "Hi\n", "12345\n", "Hello", "Привет\n", "日本語\n", TEXT + "\a":
                message = HEAD + part(text.encode(), label, "8bit")
                self.assertEqual(self.convert("decode", message, warning="label corrected"),
                                 message.replace(label.encode(), b"utf-8"))

    def test_blanks_and_punctuation_are_still_ebcdic(self):
        for text in "   ", " ... ", "-----\n", "(+) <&> */%_\n", "äß", "à é":
            self.assert_decodes(part(ebcdic(text, DF04_1), DF04_1), [text])

    def test_text_that_is_neither_is_kept(self):
        self.assert_kept("decode", HEAD + part(GERMAN.encode("latin-1"), DF04_1, "8bit"), "looks like ASCII")
        self.assert_kept("decode", HEAD + part(TEXT.encode() * 100 + BODY, DF04_1), "starts as ASCII")

    def test_an_ascii_footer_is_pointed_out(self):
        out = self.convert("decode", HEAD + part(BODY + b"\n-- \nthe list\n", DF04_1, "8bit"),
                           warning="some of it may be ASCII")
        self.assertTrue(texts(out)[0][1].startswith(TEXT))

    def test_from_overrides_the_label(self):
        self.assert_decodes(part(ebcdic(GERMAN, "EDF03DRV")), [GERMAN], "--from", "EDF03DRV")
        self.assert_decodes(part(BODY, "x-martian"), [TEXT], "--from", IRV)

    def test_0x25_without_0x15_names_the_option(self):
        for label, start in (IRV, ""), (DF04_1, ""), (DF04_1, "x" * 5000):
            entity = part(ebcdic(start + TEXT).replace(b"\x15", b"\x25"), label)
            self.assert_kept("decode", HEAD + entity, "--newline=25")
            self.assert_decodes(entity, [start + TEXT], "--newline=25")
        self.assert_decodes(part(b"\x81\x0d\x25\x82\x15"), ["a\nb\n"], "--newline=0d25")

    def test_both_line_ends_of_an_ibm_code_page_end_a_line(self):
        self.assert_decodes(part("[Grüße]".encode("cp500") + b"\x15\x81\x25", "ibm500"), ["[Grüße]\na\n"])


class Attachments(Case):
    def test_they_are_taken_by_name_or_type_in_any_case(self):
        for pattern in "*.lst", "RUN.???", "Application/*", "[q-s]un*":
            out = self.assert_decodes(attachment(BODY), [TEXT], "--attachments", "*.x", "--attachments", pattern)
            self.assertEqual((parse(out).get_content_type(), parse(out).get_filename()), ("text/plain", "RUN.LST"))

    def test_others_stay(self):
        latin = part(GERMAN.encode("latin-1"), "latin1", kind="text/plain; name=a.lst")
        for entity in attachment(BODY, "RUN.BIN"), attachment(TEXT.encode()), latin:
            self.assertEqual(self.convert("decode", HEAD + entity, "--attachments", "*.lst"), HEAD + entity)

    def test_a_labelled_part_that_is_not_text_names_the_option(self):
        entity = part(BODY, kind="application/x-listing")
        self.assert_kept("decode", HEAD + entity, "--attachments")
        self.assert_decodes(entity, [TEXT], "--attachments", "application/x-listing")

    def test_detection_takes_ebcdic_text(self):
        self.assert_decodes(part(BODY, None, "8bit"), [TEXT], "--detect")
        self.assert_decodes(attachment(ebcdic(GERMAN + TEXT, DF04_1)), [GERMAN + TEXT], "--detect", "--from", DF04_1)
        self.assert_decodes(attachment(b"".join(b"\0\x21\0\0" + BODY[:29] for _ in range(200))), [TEXT[:30] * 200],
                            "--detect", "--records=variable")

    def test_detection_leaves_all_else(self):
        chance, prose = random.Random(5), (ROOT / "docs/bs2mime.1").read_bytes()
        samples = [
            prose,
            gzip.compress(prose),
            bz2.compress(prose),
            Path(sys.executable).read_bytes()[:100_000], b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n",
            b"\x89PNG\r\n\x1a\n" + chance.randbytes(99), b"\xff" * 99, b"@" * 99,
            *(chance.randbytes(chance.randint(16, 200)) for _ in range(3000))]
        for text in TEXT, "Привет, это обычное письмо", "これは普通の手紙です。　よろしくお願いします。", "這是一封普通的信，一點也不特別。":
            for codec in "utf-8", "utf-16-le", "utf-16-be", "koi8-r", "cp866", "shift_jis", "euc_jp", "big5", "gbk":
                samples.append(text.encode(codec, "ignore"))
        message = HEAD + multipart(*map(attachment, samples))
        for options in [], ["--from", DF04_1]:
            self.assertTrue(self.convert("decode", message, "--detect", *options) == message)

    def test_detection_finds_nearly_all_text_of_40_bytes(self):
        prose, chance = (ROOT / "docs/bs2mime.1").read_text() + (
            ROOT / "src/mailbox/mbox/replace.c").read_text(), random.Random(6)
        prose = prose.encode("ascii", "ignore").decode()
        starts = [chance.randrange(len(prose) - 40) for _ in range(2000)]
        out = self.convert("decode", multipart(*(attachment(ebcdic(prose[at:at + 40])) for at in starts)),
                           "--detect", "--from", IRV, "--records=lines", "-q")
        self.assertGreater(out.count(b"X-MIME-Autoconverted: from OSD"), 0.97 * len(starts))


class Tables(Case):
    def test_a_sites_table_serves_both_ways_and_the_first_byte_encodes(self):
        option = "--table=x-site=" + str(self.file("site", b"0x82 0x03B1\n0x81 0x03B1\n0x15 0x0A\n"))
        self.assert_decodes(part(b"\x81\x82\x15", "X_SITE"), ["αα\n"], option)
        self.assertEqual(self.convert("text", "α".encode(), "--from=utf-8", "--to=x-site", option), b"\x82")

    def test_a_bad_table_names_file_and_line(self):
        path = self.file("site", b"# ours\n0x81 0x61\n0x81 0x62\n")
        self.assertIn(f"{path}:3: ", self.bs2mime("decode", "--table", f"x={path}", status=78).stderr.decode())
        self.bs2mime("decode", "--table", f"x={self.tmp}/absent", status=78)

    def test_a_table_without_a_line_end_needs_one_named(self):
        option = f"--table=x={self.file('site', b'0x81 0x61')}"
        self.assert_kept("decode", HEAD + part(b"\x81\n", "x", "8bit"), "--newline", option)
        self.assert_decodes(part(b"\x81\n", "x", "8bit"), ["a\n"], option, "--newline=15")


class Records(Case):
    def test_records_become_lines(self):
        cards = ebcdic("".join(line.ljust(80) for line in TEXT.splitlines()))
        self.assert_decodes(part(cards), [TEXT], "--records=fixed:80")
        self.assert_decodes(part(cards[:80] + b"\n" + cards[80:] + b"\n", encoding="8bit"), [TEXT],
                            "--records=fixed:80")
        self.assert_kept("decode", HEAD + part(cards[:-1]), "record at offset 80 is cut off", "--records=fixed:80")


class AllEbcdic(Case):
    HEADER = "From: operator@bs2000.example\nSubject: Run [7]\n"

    def test_it_is_recognised_without_an_option(self):
        out = self.convert("decode", ebcdic(self.HEADER + "\n" + TEXT))
        self.assertEqual(out.decode(), f"{self.HEADER}X-MIME-Autoconverted: from {IRV} to utf-8 by bs2mime\n\n{TEXT}")

    def test_its_8bit_parts_are_not_converted_twice(self):
        entity = multipart(part(GERMAN.encode(), DF04_1, "8bit"), part(BODY), part(GERMAN.encode(), None, "8bit"))
        out = self.convert("decode", ebcdic(self.HEADER + entity.decode(), DF04_1))
        self.assertEqual(texts(out), [("utf-8", GERMAN), ("utf-8", TEXT), ("utf-8", GERMAN)])
        self.assertEqual(self.convert("decode", out), out)

    def test_a_part_is_read_by_its_own_label(self):
        entity = multipart(part(b"[x]\n", IRV, "8bit"), part(b"{\n", "EDF03DRV", "8bit"))
        self.assertEqual(texts(self.convert("decode", ebcdic(self.HEADER + entity.decode()))), [("utf-8", "[x]\n"),
                                                                                                ("utf-8", "ä\n")])

    def test_no_other_label_decides_how_the_header_is_read(self):
        for entity in (b"\nuse charset=EDF03DRV for {x}\n", multipart(b"\n{x}",
                                                                      part(b"",
                                                                           "IBM037")), part(b"x", "EDF03DRV", "8bit")):
            out = self.convert("decode", ebcdic(self.HEADER + entity.decode())).decode()
            self.assertTrue(out.startswith(self.HEADER) and out.count("{x}") == entity.count(b"{x}"), out)

    def test_an_ibm_host_is_known_by_the_messages_own_label(self):
        out = self.convert("decode", (self.HEADER + part(GERMAN.encode(), "IBM037", "8bit").decode()).encode("cp037"))
        self.assertEqual((parse(out)["Subject"], texts(out)), ("Run [7]", [("utf-8", GERMAN)]))

    def test_what_is_to_be_left_alone_is_not_translated(self):
        self.assert_kept("decode", ebcdic("DKIM-Signature: v=1\n" + self.HEADER + "\n" + TEXT), "DKIM", "--keep-dkim",
                         "--on-error=fail")
        self.assert_kept("decode", ebcdic(self.HEADER + multipart(b"\nx", kind="signed").decode()), "signed")

    def test_a_mailbox_is_translated_message_by_message(self):
        one = ENVELOPE.decode() + self.HEADER + "\nFrom the top\n\n"
        out = self.convert("decode", ebcdic(one * 3))
        self.assertEqual([texts(message[:-1]) for message in out.split(ENVELOPE)[1:]],
                         [[("utf-8", "From the top\n")]] * 3)

    def test_after_an_ascii_envelope_no_separator_is_made(self):
        out = self.convert("decode", ENVELOPE + ebcdic(self.HEADER + "\n" + ENVELOPE.decode()) + b"\n")
        self.assertEqual((out.count(ENVELOPE), texts(out[:-1])), (1, [("utf-8", ENVELOPE.decode())]))
        preamble = multipart(b"\nx").replace(b"\n\n", b"\n\n" + ENVELOPE, 1)
        self.assert_kept("decode", ENVELOPE + ebcdic(self.HEADER + preamble.decode()) + b"\n", "separator")

    def test_what_cannot_be_translated_exactly_is_kept(self):
        german = ebcdic(self.HEADER + "\n" + GERMAN, DF04_1)
        self.assert_kept("decode", german, "--fallback")
        self.assertEqual(texts(self.convert("decode", german, "--fallback", DF04_15)), [("utf-8", GERMAN)])
        self.assert_kept("decode", german.replace(b"\x15", b"\x25"), "--newline=25", "--from", DF04_1)
        self.assert_kept("decode", ebcdic(self.HEADER + part(b"x", None, "binary", "image/png").decode()),
                         "binary part")
        self.assert_kept("decode", BODY, "not a message")
        self.assert_kept("encode", german, "all EBCDIC")

    def test_it_may_be_records(self):
        cards = ebcdic("".join(line.ljust(80) for line in (self.HEADER + "\n" + TEXT).splitlines()))
        self.assert_kept("decode", cards, "(try --records=fixed:80)")
        self.assertEqual(texts(self.convert("decode", cards, "--detect")), [(None, TEXT)])
        self.assertEqual(texts(self.convert("decode", cards, "--records=fixed:80")), [(None, TEXT)])
        self.assert_kept("decode", (ebcdic(ENVELOPE.decode()[:-1].ljust(80)) + cards) * 2, "cannot be split",
                         "--records=fixed:80")
