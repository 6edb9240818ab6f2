"""Bodies: what decode converts, what it writes, and what it leaves."""
import base64
import binascii
import functools
import hashlib
import re

from support.mail import (DF04_1, DF04_15, ENVELOPE, GERMAN, HEAD, IRV, TEXT, Case, crlf, ebcdic, leaves, multipart,
                          parse, part, texts, word)

BODY = ebcdic(TEXT)


def encoding_of(out):
    return leaves(out)[0]["Content-Transfer-Encoding"]


def md5(data):
    return base64.b64encode(hashlib.md5(data).digest()).decode()


class Bodies(Case):
    def test_each_transfer_encoding_is_read(self):
        uu = b"begin 644 list\n" + binascii.b2a_uu(BODY[:45]) + binascii.b2a_uu(BODY[45:]) + b"`\nend\n"
        for encoding in "7bit", "8bit", "binary", "base64", "quoted-printable":
            self.assert_decodes(part(BODY, encoding=encoding), [TEXT])
        self.assert_decodes(part(uu, encoding="x-uuencode"), [TEXT])

    def test_a_transports_line_end_is_a_break_except_in_binary(self):
        body = ebcdic("a") + b"\n" + ebcdic("b\r\n") + b"\r\n\n" + ebcdic("c")
        self.assert_decodes(part(body, encoding="8bit"), ["a\nb\n\nc"])
        self.assert_kept("decode", HEAD + part(body, encoding="binary"), "lines end in the byte 0x0A")

    def test_unsafe_text_becomes_quoted_printable(self):
        for text in "a\0b\n", "a\rb\n", "x" * 999 + "\n", "a\nFrom here\n", "--cut\n", "--outer--\n":
            entity = multipart(multipart(part(ebcdic(text))), boundary="outer")
            for options in (), ("--transfer-encoding=8bit",):
                out = self.assert_decodes(entity, [text], *options, warning="control code" * ("\0" in text))
                self.assertEqual(encoding_of(out), "quoted-printable")

    def test_safe_text_is_written_as_it_is(self):
        text = "x" * 998 + "\n--other\n From here\n"
        self.assertEqual(encoding_of(self.assert_decodes(multipart(part(ebcdic(text))), [text])), "7bit")
        german = part(ebcdic(GERMAN, DF04_1), DF04_1)
        self.assertEqual(encoding_of(self.assert_decodes(german, [GERMAN])), "quoted-printable")
        self.assertEqual(encoding_of(self.assert_decodes(german, [GERMAN], "--transfer-encoding=8bit")), "8bit")

    def test_text_in_base64_has_crlf(self):
        out = self.assert_decodes(part(BODY), [TEXT], "--transfer-encoding=base64")
        self.assertEqual(leaves(out)[0].get_payload(decode=True), crlf(TEXT.encode()))

    def test_a_disputed_boundary_makes_every_dashed_line_unsafe(self):
        entity = multipart(part(ebcdic("--other\n"))).replace(b'"cut"', b'"cut"; boundary=other')
        self.assertEqual(encoding_of(self.convert("decode", HEAD + entity)), "quoted-printable")

    def test_open_text_keeps_its_end(self):
        self.assertTrue(self.assert_decodes(part(ebcdic("open")), ["open"]).endswith(b"\n\nopen"))
        self.assertTrue(self.assert_decodes(part(ebcdic("open")), ["open"], "--final-newline").endswith(b"\n\nopen=\n"))
        self.assertTrue(self.assert_decodes(part(b""), [""]).endswith(b"bs2mime\n\n"))

    def test_what_procmail_passes_keeps_its_frame(self):
        out = self.convert("decode", ENVELOPE + HEAD + part(BODY) + b"\n")
        self.assertTrue(out.startswith(ENVELOPE + HEAD) and out.endswith(b"\n\n" + TEXT.encode() + b"\n"))

    def test_parts_of_a_digest_are_messages(self):
        self.assert_decodes(multipart(b"\n" + HEAD + part(BODY), kind="digest"), [TEXT])

    def test_the_trace_can_be_left_out(self):
        self.assertIn(f"from {IRV} to utf-8 by bs2mime".encode(), self.assert_decodes(part(BODY), [TEXT]))
        self.assertNotIn(b"X-MIME", self.assert_decodes(part(BODY), [TEXT], "--no-trace"))

    def test_html_and_xml_declare_the_new_charset(self):
        for kind, page in (("text/html", '<meta charset="%s"><body>charset=EDF03\n'),
                           ("text/xml", "<?xml version='1.0' encoding='%s'?><a/>\n")):
            self.assert_decodes(part(ebcdic(page % IRV), kind=kind), [page % "utf-8"])

    def test_a_message_larger_than_every_buffer_comes_through_a_file_or_a_pipe(self):
        text = GERMAN * 200_000
        message = HEAD + multipart(part(ebcdic(text, DF04_1), DF04_1), part(BODY))
        out = self.convert("decode", message)
        self.assertTrue(texts(out) == [("utf-8", text), ("utf-8", TEXT)])
        self.assertTrue(self.bs2mime("decode", self.file("in", message)).stdout == out)


class Footers(Case):
    FOOTERS = ("_" * 47 + "\nops mailing list\nhttps://lists.example.org/ops\n", "-- \nops\n", "\nSent from home\n",
               "To leave send mail\n", "\nRegards\n", "https://lists.example.org/listinfo/ops\n",
               "=" * 20 + "\nGrüße\n")

    def test_one_after_base64_stays_readable_however_the_base64_ends(self):
        for footer in self.FOOTERS:
            for size in 12, 57, 112, 113, 114, 117:
                with self.subTest((footer, size)):
                    text = (TEXT * 2)[:size - 1] + "\n"
                    entity = part(ebcdic(text), DF04_1) + footer.encode()
                    self.assert_decodes(entity, [text + footer], warning="footer")
                    self.assert_decodes(crlf(multipart(entity)), [text + footer], warning="footer")

    def test_it_starts_on_a_line_of_its_own_and_may_start_with_a_word(self):
        self.assert_decodes(part(ebcdic("open!!")) + b"Note\n-- \n", ["open!!\nNote\n-- \n"], warning="footer")

    def test_one_after_uuencode(self):
        uu = b"begin 644 a\n" + binascii.b2a_uu(BODY[:30]) + b"`\nend\n"
        self.assert_decodes(part(uu + b"-- \nops\n", encoding="x-uuencode"), [TEXT[:30] + "-- \nops\n"],
                            warning="footer")
        self.assert_kept("decode", HEAD + part(uu * 2, encoding="x-uuencode"), "not valid uuencode")

    def test_it_never_becomes_markup(self):
        footer = b"-- \n<ops@example.org>\n"
        self.assert_decodes(
            part(BODY, kind="text/html") + footer, [TEXT + "<pre>-- \n&lt;ops@example.org&gt;\n</pre>\n"],
            warning="footer")
        self.assert_kept("decode", HEAD + part(BODY, kind="text/xml") + footer, "cannot be added")

    def test_one_in_an_unknown_charset_is_kept(self):
        self.assert_kept("decode", HEAD + part(BODY) + b"-- \nGr\xfc\xdfe\n", "not ASCII or UTF-8")

    def test_damage_inside_the_base64_is_no_footer(self):
        whole = part(BODY * 4)
        for at in range(whole.index(b"\n\n") + 2, len(whole) - 4, 5):
            for footer in b"", b"-- \nops\n":
                self.assert_kept("decode", HEAD + whole[:at] + b"!" + whole[at + 1:] + footer, "base64")
        lines = whole.splitlines(True)
        self.assert_kept("decode", HEAD + b"".join([*lines[:5], b"-- \nops list\n", *lines[5:]]), "base64")

    def test_white_space_in_base64_is_no_footer(self):
        head, body = part(BODY * 4).split(b"\n\n")
        for spaced in body.replace(b"\n", b"\n\n"), body.replace(b"\n", b" \n "), re.sub(b"(....)", rb"\1 ", body):
            self.assert_decodes(head + b"\n\n" + spaced, [TEXT * 4])


class MailServers(Case):
    def test_what_they_are_known_to_do_to_8bit_is_repaired(self):
        sent = ebcdic(TEXT * 60).replace(b"\x15", b"\r\x15")

        def broken(data, width, mark):
            return mark.join(data[at:at + width] for at in range(0, len(data), width))

        postfix = sent.replace(b"\r", b" ")
        for damaged in (postfix, broken(postfix, 998, b"\n "), broken(sent, 989, b"!\n "),
                        broken(postfix, 30, b"!\r\n ")):
            for label, options in (IRV, ()), (IRV, ("--fallback", DF04_15)), (DF04_1, ()):
                self.assert_decodes(part(damaged, label, "8bit"), [TEXT * 60], *options,
                                    warning="should send base64")

    def test_a_fallback_does_not_win_with_control_codes(self):
        damaged = ebcdic(GERMAN, DF04_1).replace(b"\x15", b" \x15")
        self.assert_kept("decode", HEAD + part(damaged), f"byte 0x20 at offset 37 is a control code in {DF04_15}",
                         "--fallback", DF04_15)
        self.assert_kept("decode", HEAD + part(BODY + b"\n-- \nthe list\n", encoding="8bit"), "kept", "--fallback",
                         DF04_15)
        self.assert_kept("decode", b"Subject: " + word(BODY + b"!") + b"\n\n", "field kept", "--fallback", DF04_15)
        self.assert_kept("decode", ebcdic("From: a\n\n") + damaged, "message kept", "--fallback", DF04_15)


class Counts(Case):
    def test_counts_are_corrected_at_every_level(self):
        counts = b"Content-Length: 1\nLines: 1\n"
        leaf = part(BODY, extra=counts + f"Content-MD5: {md5(BODY)}\n".encode())
        out = self.assert_decodes(multipart(leaf, extra=counts), [TEXT])
        outer, inner, body = parse(out), leaves(out)[0], out.split(b"\n\n", 1)[1]
        self.assertEqual((outer["Content-Length"], outer["Lines"]), (str(len(body)), str(body.count(b"\n"))))
        self.assertEqual((inner["Content-Length"], inner["Lines"], inner["Content-MD5"]),
                         (str(len(TEXT)), "2", md5(crlf(TEXT.encode()))))

    def test_a_digest_that_was_wrong_before_is_not_mended_silently(self):
        self.assert_decodes(part(BODY, extra=f"Content-MD5: {md5(b'')}\n".encode()), [TEXT], warning="did not match")

    def test_counts_of_what_does_not_change_stay(self):
        other = part(b"x\n", "utf-8", "7bit", extra=b"Content-Length: 99\n")
        self.assertIn(other, self.convert("decode", HEAD + multipart(part(BODY), other)))


class BadInput(Case):
    UMLAUT = part(ebcdic("Bär\n", DF04_1))

    def test_an_undefined_byte_names_part_offset_cause_and_option(self):
        path = self.file("in.eml", HEAD + multipart(part(BODY), self.UMLAUT))
        done = self.bs2mime("decode", path)
        self.assertEqual(done.stderr.decode(), f"bs2mime: {path}: part 1.2: byte 0x43 at offset 1 is not in {IRV}; "
                                               f"part kept (try --fallback {DF04_15})\n")
        self.assertEqual([leaf.get_param("charset") for leaf in leaves(done.stdout)], ["utf-8", IRV])
        self.assertEqual(self.bs2mime("decode", "-q", path).stderr, b"")

    def test_each_policy(self):
        self.assert_decodes(self.UMLAUT, ["Bär\n"], "--fallback", DF04_15)
        self.assert_decodes(self.UMLAUT, ["B\ufffdr\n"], "--on-error=replace", warning="inexactly in 1 place")
        done = self.bs2mime("decode", "--on-error=fail", data=HEAD + multipart(part(BODY), self.UMLAUT), status=65)
        self.assertEqual(done.stdout, b"")

    def test_what_cannot_be_read_passes_with_its_cause(self):
        whole = HEAD + multipart(part(BODY), part(BODY))
        for message, cause in (
                (whole[:-30], "truncated"),
                (b"just some words\n", "not a message"),
                (b"\x89PNG\r\n\x1a\n\0\0", "not a message"),
                (HEAD + part(BODY, "x-martian"), '"x-martian" is not known'),
                (HEAD + part(b"x", "OSD_EBCDIC_DF04_7"), "is not known"),
                (HEAD + part(BODY, encoding="x-rot13"), '"x-rot13" is not known'),
                (HEAD + part(b"yIlA!u/G9\n", encoded=True), "not valid base64"),
                (HEAD + part(b"=C8=8", encoding="quoted-printable", encoded=True), "not valid quoted-printable"),
                (HEAD + part(BODY, extra=b"Content-Type: text/plain; charset=utf-8\n"), "two charsets"),
                (HEAD + part(BODY, extra=b"Content-Transfer-Encoding: 8bit\n"), "two transfer encodings"),
                (HEAD + part(BODY).replace(b"plain;", b"plain"), "malformed"),
                (HEAD + part(BODY, IRV + " format=flowed"), "malformed"),
                (HEAD + part(BODY).replace(b"\n\n", b"\n"), "no blank line"),
                (whole.replace(b'"cut"', b"other"), "boundary marks no part"),
                (whole.replace(b"\n", b"\r"), "CR alone"),
                (whole.decode().encode("utf-16"), "UTF-16")):
            with self.subTest(cause):
                self.assert_kept("decode", message, cause)
                self.assertEqual(self.bs2mime("decode", "--on-error=fail", data=message, status=65).stdout, b"")

    def test_nothing_to_convert_is_silent_however_malformed(self):
        plain = part(b"text\n", "utf-8", "7bit")
        for message in (b"", b"\n", b"Subject: no line end", HEAD + b"broken line\n\0\xff\n\nbody\r",
                        HEAD + multipart(plain, plain)[:-9], HEAD + part(b"caf\xe9", "unknown-8bit", "8bit")):
            self.assertEqual(self.convert("decode", message), message)

    def test_files_as_people_save_them_give_the_clean_result(self):
        clean = HEAD + multipart(part(BODY))
        out = self.convert("decode", clean)
        self.assertEqual(self.convert("decode", crlf(clean)), crlf(out))
        self.assertEqual(self.convert("decode", clean[:-1]), out[:-1])
        self.assertEqual(self.convert("decode", b"\xef\xbb\xbf" + clean, warning="byte-order mark"),
                         b"\xef\xbb\xbf" + out)
        self.assertEqual(self.convert("decode", b"\n \n" + clean, warning="blank line"), b"\n \n" + out)
        self.assert_decodes(
            part(BODY, IRV.lower()).replace(b"Content-T", b"CONTENT-t").replace(b"base64", b"Base64"), [TEXT])


class Signatures(Case):
    def test_what_is_signed_or_enclosed_stays_with_a_warning(self):
        armour = "-----BEGIN PGP SIGNED MESSAGE-----\n\nhello\n"
        for entity, cause in (
                (multipart(multipart(part(BODY), boundary="in"), kind="signed"), "multipart/signed"),
                (multipart(b"Content-Description: " + word(BODY) + b"\n\nx", kind="signed"), "multipart/signed"),
                (multipart(part(BODY), kind="encrypted"), "multipart/encrypted"),
                (part(ebcdic(armour)), "OpenPGP"),
                (b"Content-Type: message/partial; id=1; number=1\n\n" + HEAD + part(BODY), "message/partial"),
                (part(HEAD + part(BODY), None, kind="message/rfc822")[:-9] + b"!AAAA\n", "damaged message/rfc822")):
            with self.subTest(cause):
                self.assert_kept("decode", HEAD + entity, cause, "--on-error=fail")

    def test_smime_is_never_taken_as_an_attachment(self):
        message = HEAD + part(BODY, None, kind="application/pkcs7-mime; name=smime.p7m")
        self.assertEqual(self.convert("decode", message, "--attachments", "*", "--detect"), message)

    def test_dkim_is_warned_of_or_respected(self):
        for field in b"DKIM-Signature: v=1\n", b"arc-message-signature: i=1\n":
            self.assert_decodes(field + part(BODY), [TEXT], warning="--keep-dkim")
            self.assert_kept("decode", field + HEAD + part(BODY), "DKIM", "--keep-dkim")
            self.convert("decode", field + HEAD + part(b"plain\n", "utf-8"))


class Limits(Case):
    def assert_limit(self, at_limit, past_limit, name, *raised):
        self.assertNotIn(IRV.encode() + b"\n", self.convert("decode", at_limit))
        self.assert_kept("decode", past_limit, f"{name} limit")
        self.assertEqual(self.bs2mime("decode", "--on-error=fail", data=past_limit, status=65).stdout, b"")
        self.assertNotIn(IRV.encode() + b"\n", self.convert("decode", past_limit, *raised))

    def test_nesting(self):
        def nested(depth):
            return functools.reduce(lambda inner, level: multipart(inner, boundary=f"{level}."), range(depth),
                                    part(BODY))

        self.assert_limit(nested(100), nested(101), "nesting", "--max-depth", 101)
        self.assert_kept("decode", b"Content-Type: message/rfc822\n\n" * 100_000 + part(BODY), "nesting limit")

    def test_parts(self):
        self.assert_limit(*(multipart(part(BODY), *[b"\nx"] * count) for count in (9_999, 10_000)), "part",
                          "--max-parts=20000")
        self.assert_kept("decode", multipart(*[b"\nx"] * 200_000), "part limit")

    def test_header_size(self):
        def padded(size):
            return multipart(part(BODY, extra=b"X: " + b"x" * (size - part(BODY).index(b"\n\n") - 5) + b"\n"))

        self.assert_limit(padded(1 << 20), padded((1 << 20) + 1), "header size", "--max-header-size=2M")

    def test_message_size(self):
        message = HEAD + part(BODY * 10_000)
        self.assert_kept("decode", message, "message size limit", "--max-size=1K")
        self.assert_kept("decode", message, "message size limit", "--max-size", len(message) - 1)
        self.assert_decodes(part(BODY * 10_000), [TEXT * 10_000], "--max-size", len(message))

    def test_a_long_epilogue_or_enclosed_file_is_no_header(self):
        filler = (b"x" * 70 + b"\n") * 20_000
        out = self.convert("decode", HEAD + multipart(part(BODY), part(filler, None, kind="message/rfc822")) + filler)
        self.assertIn(TEXT.encode(), out)

    def test_headers_that_overwhelm_gmime_do_no_harm(self):
        enclosed = b"Content-Type: message/rfc822\n\nTo: " + b"a:" * 200_000 + b"\n" + part(BODY)
        self.assertTrue(self.convert("decode", enclosed).endswith(TEXT.encode()))
