"""Mail inside an emlx file, and inside mail."""
import base64
import binascii
import hashlib
import json
import quopri

from support.mail import ENVELOPE, HEAD, TEXT, Case, crlf, ebcdic, multipart, part

OLD, PLAIN = HEAD + part(ebcdic(TEXT)), HEAD + b"\nplain\n"
PLIST = b'<?xml version="1.0"?>\n<plist version="1.0"><dict/></plist>\n'
HOST = ebcdic("From: operator@bs2000.example\nSubject: Run\n\n" + TEXT)


def forwarded(message, kind="message/rfc822", **more):
    return HEAD + part(message, None, kind=kind, **more)


def body(message):
    return message.replace(b"\r\n", b"\n").split(b"\n\n", 1)[1]


class Emlx(Case):
    def test_the_count_is_corrected_and_the_rest_stays(self):
        for form in b"%-10d\n", b"%d\n", b"%8d\r\n":
            for old in OLD, HOST:
                new = self.convert("decode", old)
                self.assertEqual(self.convert("decode", form % len(old) + old + PLIST), form % len(new) + new + PLIST)
        self.assertEqual(self.convert("decode", plain := b"0%d\n" % len(PLAIN) + PLAIN + PLIST), plain)

    def test_a_wrong_count_is_not_trusted(self):
        for count in len(OLD) - 9, len(OLD) + 9, 10**6:
            self.assert_kept("decode", b"%d\n" % count + OLD + PLIST, "byte count")


class Enclosed(Case):
    def test_an_encoded_message_is_converted_inside(self):
        for inner in OLD, crlf(OLD), HOST, forwarded(OLD):
            new = self.convert("decode", inner)
            for style in bytes, crlf:
                out = self.convert("decode", style(forwarded(inner)))
                self.assertEqual(base64.b64decode(body(out)), new)
                self.assertEqual(self.convert("decode", out), out)
        self.assertEqual(base64.b64decode(body(self.convert("encode", forwarded(PLAIN)))),
                         self.convert("encode", PLAIN))

    def test_quoted_printable_stays_so(self):
        message = forwarded(quopri.encodestring(OLD), encoding="quoted-printable", encoded=True)
        out = self.convert("decode", message)
        self.assertEqual(quopri.decodestring(body(out)), self.convert("decode", OLD))
        self.assertEqual(self.convert("decode", crlf(message)), crlf(out))

    def test_it_is_encoded_again_only_if_it_changed(self):
        message = forwarded(base64.b64encode(PLAIN) + b" \n\n", encoded=True)
        self.assertEqual(self.convert("decode", message), message)

    def test_counts_and_a_footer_are_right_afterwards(self):
        out = self.convert("decode", forwarded(base64.encodebytes(OLD) + b"\n-- \nthe list\n", encoded=True,
                                               extra=b"Content-Length: 1\n"))
        self.assertTrue(out.endswith(base64.encodebytes(self.convert("decode", OLD)) + b"\n-- \nthe list\n"))
        self.assertIn(b"Content-Length: %d\n" % len(body(out)), out)
        self.assertIn(base64.b64encode(hashlib.md5(self.convert("decode", OLD)).digest()),
                      self.convert("decode", forwarded(OLD, extra=b"Content-MD5: x\n")))

    def test_an_attached_message_needs_an_option(self):
        message = forwarded(OLD, "application/octet-stream; name=a.eml")
        self.assertEqual(self.convert("decode", message), message)
        self.assertIn(b"holds a message with EBCDIC (try --detect)", self.convert("inspect", message))
        for option in "--detect", "--attachments=*.eml":
            self.assertEqual(base64.b64decode(body(self.convert("decode", message, option))),
                             self.convert("decode", OLD))
        self.assert_kept("decode", forwarded((ENVELOPE + OLD) * 2, "application/octet-stream"), "another message",
                         "--detect")

    def test_an_unencoded_ebcdic_message_never_becomes_structure(self):
        def enclosing(inner):
            return HEAD + multipart(b"Content-Type: message/rfc822\n\n" + inner, b"\nlast")

        for style in bytes, crlf:
            self.assertEqual(self.convert("decode", style(enclosing(HOST))),
                             style(enclosing(self.convert("decode", HOST))))
        self.assert_kept("decode", enclosing(HOST + ebcdic("--cut\n")), "boundary")

    def test_signatures_count_through_it(self):
        signed = HEAD + multipart(forwarded(OLD), b"\nx", kind="signed")
        self.assert_kept("decode", signed, "part 1.1.1: it is inside multipart/signed")
        for message in b"DKIM-Signature: a\n" + forwarded(OLD), forwarded(b"DKIM-Signature: a\n" + OLD):
            self.assert_kept("decode", message, "DKIM", "--keep-dkim")
            self.assertNotEqual(self.convert("decode", message, warning="breaks the DKIM"), message)

    def test_limits_count_through_it_and_hold_for_all(self):
        beside = part(ebcdic(TEXT))
        deep = HEAD + multipart(beside, forwarded(forwarded(forwarded(OLD))))
        wide = HEAD + multipart(beside, *[forwarded(HEAD + multipart(beside, beside))] * 2)
        for message, option, limit in (deep, "--max-depth=", 4), (wide, "--max-parts=", 9):
            self.assertNotEqual(self.convert("decode", message, f"{option}{limit}"), message)
            self.assert_kept("decode", message, "limit", f"{option}{limit - 1}")

    def test_its_parts_are_numbered_as_if_it_were_not_encoded(self):
        inner = HEAD + multipart(part(ebcdic(TEXT)), forwarded(OLD))
        for message in forwarded(inner), forwarded(inner, encoding="8bit"):
            self.assertEqual([one["part"] for one in json.loads(self.convert("inspect", message, "--json"))["parts"]],
                             ["1", "1.1", "1.1.1", "1.1.2", "1.1.2.1"])

    def test_what_is_out_of_reach_is_named(self):
        def uuencoded(data, name):
            return b"begin 644 " + name + b"\n" + binascii.b2a_uu(data[:45]) + b"`\nend\n"

        text = b"begin here\n" + uuencoded(TEXT.encode(), b"ascii") + uuencoded(ebcdic(TEXT), b"RUN LST")
        for entity, words in ((b"\n" + text, '"RUN LST"'), (part(text, "utf-8"), '"RUN LST"'),
                              (part(b"\x60\xe0" + ebcdic("INMR01"), None, kind="a/b"), "XMIT")):
            self.assertEqual(self.convert("decode", HEAD + entity), HEAD + entity)
            self.assert_kept("decode", HEAD + entity, words, "--detect")
            self.assertIn(words, self.convert("inspect", HEAD + entity).decode())
