"""Only what we made of an original is restored, and it keeps what delivery has added."""
import re

from support.host import stored
from support.mail import (DF04_1, DF04_15, ENVELOPE, HEAD, TEXT, Case, crlf, ebcdic, leaves, multipart, part, texts,
                          word)

NAMED = b"Message-ID: <1@bs2000.example>\n"
MESSAGE = HEAD + NAMED + multipart(b"\nFrom the host:\n", part(ebcdic(TEXT)))
SECRET = HEAD + part(ebcdic("The password is 4711.\n"))
FILE = stored(TEXT.splitlines() * 5, layout="fixed:80")
MARKER = re.compile(rb"X-Bs2mime-Backup:.*\n(?: .*\n)*")


class Restore(Case):
    def run_with_backups(self, command, message, *options, **more):
        return self.convert(command, message, "--backup-dir", self.tmp / "kept", *options, **more)

    def assert_left(self, message, warning):
        self.assertEqual(self.run_with_backups("restore", message, warning=warning), message)
        self.bs2mime("restore", "--on-error=fail", "--backup-dir", self.tmp / "kept", data=message, status=65)

    def test_later_fields_stay_where_they_are(self):
        out = self.run_with_backups("decode", MESSAGE)
        for change in (lambda m: b"Received: by gw\n" + m, lambda m: m.replace(b"To:", b"X-Spam: no\nTo:", 1),
                       lambda m: m.replace(b"\n\n", b"\nStatus: RO\nX-Scanned: yes\n\n", 1), crlf):
            self.assertEqual(self.run_with_backups("restore", change(out)), change(MESSAGE))

    def test_a_message_that_was_delivered_to_an_mbox(self):
        def deliver(message):
            return (ENVELOPE + message.replace(b"\nFrom the", b"\n>From the") + b"\n") * 2

        box = deliver(self.run_with_backups("decode", MESSAGE))
        self.assertEqual(self.run_with_backups("restore", box, "--format=mbox"), deliver(MESSAGE))

    def test_mixed_line_ends_stay_mixed(self):
        message = b"Subject: " + word(ebcdic("a job with a long name " * 9)) + b"\nTo: a\r\n\r\ntext\n"
        self.assertEqual(self.run_with_backups("restore", self.run_with_backups("decode", message)), message)

    def test_an_edited_message_is_left(self):
        out = self.run_with_backups("decode", MESSAGE)
        for old, new in (b"[A7]", b"[A8]"), (b"office@", b"eve@"), (b"To: office@example.org\n", b""), (
                b"--cut--\n", b"--cut--\nmore\n"), (b"added=0", b"added=1"), (b"ends=1", b"ends=2"):
            with self.subTest(old):
                self.assertIn(old, out)
                self.assert_left(out.replace(old, new), "<1@bs2000.example>: it is not what was made")

    def test_a_field_fetches_no_other_mail(self):
        (field,) = MARKER.findall(self.run_with_backups("decode", SECRET))
        own = self.run_with_backups("decode", MESSAGE)
        self.assert_left(HEAD + field + b"\nmine\n", "is not what was made")
        self.assert_left(MARKER.sub(field, own), "is not what was made")
        self.assert_left(own[:own.index(b" sha256")] + field[field.index(b" sha256"):] + own[own.index(b"\n\n") + 1:],
                         "is missing")
        for value in b"../../../etc/passwd", b"v=2; head=0", field[17:].replace(b"sha256=", b"sha256=../").strip():
            self.assert_left(HEAD + b"X-Bs2mime-Backup: " + value + b"\n\nmine\n", "is malformed")

    def test_a_missing_or_damaged_backup_names_the_message(self):
        out = self.run_with_backups("decode", MESSAGE)
        (path,) = self.tmp.glob("kept/*/*/*")
        path.write_bytes(MESSAGE + b"x")
        self.assert_left(out, f"<1@bs2000.example>: its backup {path} is damaged")
        path.unlink()
        self.assert_left(out, f"<1@bs2000.example>: its backup {path} is missing")
        path.symlink_to(self.file("outside", MESSAGE))
        self.assert_left(out, "is damaged")

    def test_twice_converted_comes_back_step_by_step(self):
        once = self.run_with_backups("decode", MESSAGE)
        twice = self.run_with_backups("encode", once, "--to", DF04_15)
        self.assertEqual([self.run_with_backups("restore", one) for one in (twice, once, MESSAGE)],
                         [once, MESSAGE, MESSAGE])

    def test_the_cure_for_a_wrong_reading(self):
        message = HEAD + part(ebcdic("7 €\n", DF04_15), DF04_1)
        back = self.run_with_backups("restore", self.run_with_backups("decode", message))
        self.assertEqual(texts(self.run_with_backups("decode", back, "--from", DF04_15)), [("utf-8", "7 €\n")])

    def test_a_message_that_was_all_ebcdic(self):
        message = ebcdic((HEAD + b"Subject: job\n\n").decode() + TEXT)
        out = self.bs2mime("decode", "--backup-dir", self.tmp / "kept", data=message).stdout
        self.assertTrue(out.startswith(HEAD))
        self.assertEqual(self.run_with_backups("restore", out), message)
        self.assert_left(b"Received: by gw\n" + out, "cannot take the fields")

    def test_a_host_file_is_found_by_its_text_and_its_place(self):
        words = "--backup-dir", self.tmp / "kept", "--in-place"
        one, other = self.file("tree/A", FILE), self.file("tree/B", stored(TEXT.splitlines() * 5, layout="variable"))
        self.bs2mime("text", *words, one)
        copy = self.file("tree/A.txt", one.read_bytes())
        self.assertIn(b"name it alone", self.bs2mime("restore", "--format=tree", *words, one.parent).stderr)
        self.assertEqual((one.read_bytes(), copy.read_bytes()), (FILE, TEXT.encode() * 5))
        self.assertEqual(self.run_with_backups("restore", copy.read_bytes()), FILE)
        self.bs2mime("text", *words, other)
        self.assertIn(b"several host files", self.bs2mime("restore", *words, copy).stderr)
        self.assertIn(b"no backup", self.bs2mime("restore", *words, self.file("edited", b"other\n")).stderr)

    def test_a_mailbox_that_text_has_converted(self):
        box = (ENVELOPE + MESSAGE + b"\n") * 2
        for old, options in (ebcdic(box.decode()), []), (box, ["--to", DF04_15]):
            words = "--backup-dir", self.tmp / "kept", "--in-place", self.file("box", old)
            self.bs2mime("text", *options, *words)
            self.assertNotEqual(words[-1].read_bytes(), old)
            self.bs2mime("restore", *words)
            self.assertEqual(words[-1].read_bytes(), old)

    def test_the_directory_must_be_named(self):
        self.assertIn(b"--backup-dir must say", self.bs2mime("restore", data=MESSAGE, status=64).stderr)
        self.run_with_backups("restore", MESSAGE, warning="No such file or directory, so nothing")


class KeptOriginals(Case):
    def test_the_file_stays_beside_its_text(self):
        attachment = part(FILE, None, kind='application/octet-stream; name="L.JOB"')
        for entity in attachment, multipart(attachment), part(ebcdic(TEXT * 5), extra=b"Content-Length: 9\n"):
            out = self.convert("decode", HEAD + entity, "--detect", "--keep-original")
            (text, kept), (old,) = leaves(out), leaves(HEAD + entity)
            self.assertEqual(text.get_payload(decode=True), TEXT.encode() * 5)
            self.assertEqual((kept.get_payload(decode=True), kept.get_filename(), kept.get_content_disposition()),
                             (old.get_payload(decode=True), old.get_filename(), "attachment"))
            for again in ["--keep-original"], [], ["--attachments", "*"]:
                self.assertEqual(self.convert("decode", out, "--detect", *again), out)
            self.assertIn('"left_with_ebcdic":0', self.convert("inspect", out, "--summary", "--json").decode())

    def test_encode_leaves_the_kept_file(self):
        out = self.convert("decode", HEAD + part(ebcdic(TEXT)), "--keep-original")
        self.assertEqual(leaves(self.convert("encode", out, "--to", DF04_15))[1].get_payload(decode=True), ebcdic(TEXT))

    def test_its_boundary_starts_like_no_other(self):
        out = self.convert("decode", HEAD + multipart(part(ebcdic(TEXT)), boundary="=_"), "--keep-original")
        self.assertEqual((len(leaves(out)), out.count(b"\n--=_")), (2, 2))
