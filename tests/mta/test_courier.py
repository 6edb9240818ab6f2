"""What real Courier serves after a conversion. Its imapd runs logged in, on standard input."""
import imaplib
import os
import re

from support.mail import HEAD, TEXT, Case, crlf, ebcdic, part

NOBODY = 65534
MESSAGE = HEAD + part(ebcdic(TEXT))


class Courier(Case):
    def fetch(self, root, *commands):
        """Each message's flags and content, after the commands."""
        for path in self.tmp, *self.tmp.rglob("*"):
            os.chown(path, NOBODY, NOBODY)
        with imaplib.IMAP4_stream(f"timeout 60 setpriv --reuid={NOBODY} --regid={NOBODY} --clear-groups env -i "
                                  f"IMAP_KEYWORDS=1 /usr/bin/imapd {root} 2>/dev/null") as imap:
            self.assertEqual(imap.select()[0], "OK")
            for command in commands:
                self.assertEqual(imap.store(*command)[0], "OK")
            answer = imap.fetch("1:*", "(FLAGS BODY.PEEK[])")[1]
        return [(set(re.search(r"FLAGS \(([^)]*)", one[0].decode())[1].split()) - {r"\Recent"}, one[1])
                for one in answer if isinstance(one, tuple)]

    def test_keywords_stay(self):
        root, copy = self.tmp / "mail", self.tmp / "copy"
        for number in 1, 2, 3:
            self.file(f"mail/cur/170000000{number}.M1P1.host,S={len(MESSAGE)}:2,", MESSAGE)
        for name in "new", "tmp":
            (root / name).mkdir()
        self.fetch(root, ("1", "+FLAGS", r"(\Flagged work home)"))
        self.fetch(root, ("2", "+FLAGS", "(urgent)"))
        wanted = [(flags, crlf(self.convert("decode", MESSAGE)))
                  for flags in ({r"\Flagged", "work", "home"}, {"urgent"}, set())]
        for target, result in (("-o", copy), copy), (("--in-place",), root):
            self.assertEqual(self.bs2mime("decode", *target, root).stderr, b"")
            for _ in range(2):
                self.assertEqual(self.fetch(result), wanted)
