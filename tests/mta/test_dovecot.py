"""What real Dovecot serves after a conversion in place. Its imap runs logged in, on standard input."""
import imaplib
import itertools
import json
import os
import re
import shutil
import textwrap
from pathlib import Path

from support.mail import BUILD, DF04_15, ENVELOPE, HEAD, TEXT, Case, crlf, ebcdic, parse, part, text_of

NOBODY = 65534
SHRINKS = HEAD + part(ebcdic(TEXT * 9))
GROWS = HEAD + part(ebcdic("ü" * 200 + "\n", DF04_15), DF04_15, "8bit") + b"\n"


class Dovecot(Case):
    def imap(self, location, variable=""):
        settings = self.file("dovecot.conf", f"mail_location = {location}\nssl = no\nbase_dir = {self.tmp}/run\n"
                                             f"log_path = {self.tmp}/log\nimport_environment = GCONV_PATH\n".encode())
        for path in self.tmp, *self.tmp.rglob("*"):
            os.chown(path, NOBODY, NOBODY)
        return imaplib.IMAP4_stream(f"timeout 60 setpriv --reuid={NOBODY} --regid={NOBODY} --clear-groups env -i "
                                    f"USER=nobody HOME={self.tmp} {variable} /usr/lib/dovecot/imap -c {settings}")

    def fetch(self, location, box, *command):
        """Each message's flags, date, size, structure and content, after an optional command."""
        with self.imap(location) as imap:
            self.assertEqual(imap.select(box)[0], "OK")
            if command:
                imap.xatom(*command)
            answer = imap.fetch("1:*", "(FLAGS INTERNALDATE RFC822.SIZE BODYSTRUCTURE BODY.PEEK[])")[1]
        return [(one[0].decode(), one[1]) for one in answer if isinstance(one, tuple)]

    def assert_fresh(self, before, after):
        self.assertEqual(len(after), len(before))
        for (old, _), (facts, content) in zip(before, after):
            self.assertIn(f"RFC822.SIZE {len(content)} ", facts)
            self.assertIn('("charset" "utf-8")', facts)
            self.assertRegex(facts, r"FLAGS \([^)]*\\Flagged[^)]* work")
            self.assertIn(re.search('INTERNALDATE "[^"]*"', old)[0], facts)

    def test_a_maildir_needs_no_remedy(self):
        same_size = next(old for old in (HEAD + part(ebcdic("\n".join(textwrap.wrap("x" * length)) + "\n"))
                                         for length in range(300))
                         if len(old) == len(self.convert("decode", old)))
        files = {"1.a:2,": SHRINKS, "2.a:2,": GROWS, f"3.a,S={len(same_size)}:2,": same_size}
        for name, data in files.items():
            os.utime(self.file(f"mail/cur/{name}", data), (1_700_000_000,) * 2)
        location = f"maildir:{self.tmp}/mail"
        before = self.fetch(location, "INBOX", "STORE", "1:*", "+FLAGS", r"(\Flagged work)")
        self.assertEqual(self.bs2mime("decode", "--in-place", self.tmp / "mail").stderr, b"")
        after = self.fetch(location, "INBOX")
        self.assert_fresh(before, after)
        self.assertEqual([content for _, content in after],
                         [crlf(self.convert("decode", data)) for data in files.values()])

    def test_search_uses_the_iconv_module(self):
        self.file("mail/cur/1.a:2,", SHRINKS)
        shutil.copytree(BUILD / "gconv", self.tmp / "gconv")
        for path, found in ("/nonexistent", b""), (self.tmp / "gconv", b"1"):
            with self.imap(f"maildir:{self.tmp}/mail", f"GCONV_PATH={path}") as imap:
                imap.select("INBOX")
                self.assertEqual(imap.search(None, "BODY", "listing")[1], [found])

    def test_private_flags_survive_a_copy_with_the_remedy(self):
        self.file("mail/cur/1.a:2,", HEAD + b"\nplain\n")
        self.file("mail/cur/2.a:2,", SHRINKS)
        old, new = (f"maildir:{self.tmp}/{name}:INDEXPVT={self.tmp}/{name}/own" for name in ("mail", "copy"))
        self.fetch(old, "INBOX", "STORE", "1:*", "+FLAGS", r"(\Seen)")
        self.assertEqual(sorted(os.listdir(self.tmp / "mail/cur")), ["1.a:2,", "2.a:2,"])
        self.assertIn(b"dovecot-uidlist", self.bs2mime("decode", "-o", self.tmp / "copy", self.tmp / "mail").stderr)
        shutil.copy(self.tmp / "mail/dovecot-uidlist", self.tmp / "copy")
        self.assertEqual([r"\Seen" in facts for facts, _ in self.fetch(new, "INBOX")], [True, False])

    def test_a_dbox_is_left_and_the_way_out_works(self):
        for kind, index in itertools.product(("sdbox", "mdbox"), ("", f":INDEX={self.tmp}/index")):
            with self.subTest(kind=kind, index=index):
                for folder in "mail", "index", "export":
                    shutil.rmtree(self.tmp / folder, ignore_errors=True)
                root, location = self.tmp / "mail", f"{kind}:{self.tmp}/mail{index}"
                with self.imap(location) as imap:
                    for message in SHRINKS, HEAD + b"\n" + ebcdic(TEXT * 99):
                        imap.append("INBOX", r"(\Flagged work)", None, message)
                self.fetch(location, "INBOX")  # only this one sees them as recent
                before, files = self.fetch(location, "INBOX"), [*root.rglob("[um].[0-9]")]
                survey = self.bs2mime("inspect", "--summary", "--json", "--format=tree", root)
                self.assertGreater(json.loads(survey.stdout)["unread"], 0)
                for command in "decode", "text":
                    self.assertIn(b"doveadm", self.bs2mime(command, "--format=tree", "--in-place", root).stderr)
                    self.assertIn(b"doveadm", self.bs2mime(command, "--in-place", files[0], status=64).stderr)
                self.assertTrue(self.fetch(location, "INBOX") == before)

                self.program("setpriv", f"--reuid={NOBODY}", f"--regid={NOBODY}", "--clear-groups", "env",
                             "USER=nobody", f"HOME={self.tmp}", "doveadm", "-c", self.tmp / "dovecot.conf",
                             "backup", f"maildir:{self.tmp}/export:LAYOUT=fs")
                self.bs2mime("decode", "--in-place", self.tmp / "export")
                after = self.fetch(f"maildir:{self.tmp}/export:LAYOUT=fs", "INBOX")
                self.assert_fresh(before[:1], after[-1:])

    def test_the_remedy_for_an_mbox_works(self):
        for box, index in ("box", ""), ("inbox", ""), ("a/box", ""), ("box", f":INDEX={self.tmp}/mail/elsewhere"):
            for message in SHRINKS, GROWS:
                with self.subTest(box=box, index=index, grows=message is GROWS):
                    shutil.rmtree(self.tmp / "mail", ignore_errors=True)
                    path = self.file(f"mail/{box}", (ENVELOPE + message + b"\n") * 3)
                    location = f"mbox:{self.tmp}/mail{index}"
                    before = self.fetch(location, box, "STORE", "1:*", "+FLAGS", r"(\Flagged work)")
                    said = self.bs2mime("decode", "--in-place", path).stderr.decode()
                    if index:
                        self.assertIn("delete this mailbox's dovecot.index.cache", said)
                        (cache,) = self.tmp.rglob("dovecot.index.cache")
                    else:
                        cache = Path(re.search(r"delete (\S+)", said)[1])
                    cache.unlink()
                    after = self.fetch(location, box)
                    self.assert_fresh(before, after)
                    self.assertEqual([text_of(parse(content)) for _, content in after],
                                     [text_of(parse(self.convert("decode", ENVELOPE + message + b"\n")[:-1]))] * 3)
