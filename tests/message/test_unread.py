"""A survey gives no all-clear for what it has not looked into, and a report stays small."""
import base64
import binascii
import gzip
import json

from support.host import stored
from support.mail import HEAD, Case, multipart, part, word

FILE = part(stored(["KUNDE 0815 MUELLER KOELN"] * 9), None, kind="application/octet-stream")
WHOLE = HEAD + multipart(b"\nSee the file.", FILE)


def uuencoded(data):
    lines = (binascii.b2a_uu(data[at:at + 45]) for at in range(0, len(data), 45))
    return b"begin 644 a\n" + b"".join(lines) + b"`\nend\n"


class Survey(Case):
    def counts(self, message):
        return json.loads(self.bs2mime("inspect", "--summary", "--json", data=message).stdout)

    def assert_unread(self, message, name):
        self.assertEqual(self.counts(message)["unread"], 1, message[:200])
        self.assertIn(name, self.bs2mime("inspect", data=message).stdout.decode())

    def test_a_fragment_is_unread(self):
        for number, body in (1, WHOLE[:400]), (2, base64.encodebytes(b"x" * 99)):
            self.assert_unread(HEAD + b'Content-Type: message/partial; number=%d; id="a"\n\n' % number + body,
                               "fragment")

    def test_formats_from_before_mime_are_unread(self):
        for body, name in ((b"(This file must be converted with BinHex 4.0)\n:abc:\n", "BinHex"),
                           (b"=ybegin line=128 size=3 name=a\nabc\n=yend size=3\n", "yEnc"),
                           (b"begin-base64 644 a\nwcLD\n====\n", "uuencode -m"),
                           (b"xbtoa Begin\nabc\n", "btoa"),
                           (b"begin 644 a\n" + (b"h" + b"kQ91lAL4lwX7" * 5 + b"\n") * 4, "xxencode"),
                           (uuencoded(gzip.compress(bytes(range(99)))), "gzip"), (uuencoded(WHOLE), "mail")):
            self.assert_unread(HEAD + b"\nHere it is.\n" + body, name)
            self.assert_unread(HEAD + part(b"Here it is.\n" + body, "us-ascii"), name)
        for field, name in ((b"Content-Type: X-sun-attachment", "Sun"), (b"Encoding: 2 Text, 9 Hex", "RFC 1505"),
                            (b"Content-Type: application/mac-binhex40", "BinHex"),
                            (b"Content-Type: a/b\nContent-Transfer-Encoding: x-gzip64", "not known")):
            self.assert_unread(HEAD + field + b"\n\nabc\n", name)

    def test_parts_behind_damaged_line_ends_are_not_all_clear(self):
        head, _, body = WHOLE.partition(b"\n\n")
        for message in (WHOLE.replace(b"\n", b"\n\n"), WHOLE.replace(b"\n", b"\r\r\n"), WHOLE.replace(b"\n", b" "),
                        WHOLE.replace(b"\n", b"\r"), WHOLE.replace(b"\n", b"\r\n\r\n"), WHOLE.replace(b"\n", b"\n\r"),
                        head + b"\n\n" + body.replace(b"\n", b"\r"), head + b"\n\n" + body.replace(b"\n", b"\r\r\n"),
                        head + b"\n\n" + body.replace(b"\n", b"\n\n"), WHOLE.replace(b"\n", b"\\n")):
            counts = self.counts(message)
            self.assertTrue(counts["unread"] or counts["with_ebcdic"], message[:200])

    def test_plain_mail_is_all_clear(self):
        for entity in multipart(b"\nWe begin with base64.", part(b"a", None)), b"\n" + uuencoded(b"a" * 99):
            self.assertEqual(self.counts(HEAD + entity)["unread"], 0)


class Flood(Case):
    def test_warnings_past_a_thousand_are_counted(self):
        inner = HEAD + (b"X-Note: " + word(b"\x43") + b"\n") * 1500 + b"\ntext\n"
        message = HEAD + multipart(inner, part(inner, None, kind="message/rfc822"))
        done = self.bs2mime("decode", "--report", self.tmp / "report", data=message)
        report = json.loads((self.tmp / "report").read_bytes())
        self.assertEqual(done.stdout, message)
        self.assertEqual(done.stderr.splitlines()[1000:], [b"bs2mime: 2000 more warning(s) are not listed"])
        self.assertEqual([len(report[name]) for name in ("warnings", "kept")], [1001, 3000])
        self.assertEqual({one["part"] for one in report["advice"]}, {"1.1"})
