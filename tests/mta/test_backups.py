"""Backups that need root: the milter's, with real Postfix and Sendmail, and those of several users."""
import os
import smtplib
import subprocess
import unittest

from mta import servers
from support.mail import HEAD, TEXT, Case, crlf, ebcdic, multipart, part, texts, wait_until, word

KEPT = servers.HOME / "kept"
FIELDS = (b"Date: Tue, 5 Mar 2024 06:00:00 +0100\nMessage-ID: <1@bs2000.example>\nSubject: " + word(ebcdic("job"))
          + b"\n"
          + HEAD)
MESSAGES = FIELDS + part(ebcdic(TEXT)), FIELDS + multipart(b"\nFrom the host\n.\n", part(ebcdic(TEXT)))


def setUpModule():
    servers.prepare()
    KEPT.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=256k,uid=65534,mode=700", "tmpfs", KEPT], check=True)
    for server in (servers.postfix(), servers.sendmail(),
                   servers.milter(servers.HOME / "milter.log", f"[all]\naction = decode\nbackup-dir = {KEPT}\n")):
        unittest.enterModuleContext(server)


def send(port, message):
    with smtplib.SMTP("127.0.0.1", port, timeout=120) as client:
        client.sendmail("operator@bs2000.example", "office@example.org", crlf(message))
    (delivered,) = wait_until(servers.collect)
    return delivered


class Backups(Case):
    def test_a_delivered_message_is_restored(self):
        for port in servers.POSTFIX, servers.SENDMAIL:
            for message in MESSAGES:
                delivered = send(port, message)
                self.assertEqual(texts(delivered)[-1], ("utf-8", TEXT))
                restored = self.convert("restore", delivered, "--backup-dir", KEPT)
                self.assertEqual(restored, delivered[:delivered.index(b"Date: ")] + message)
                self.assertIn(b"Received: ", restored)

    def test_users_share_a_directory_and_each_keeps_their_backup(self):
        def run(user, command, message):
            return self.program("bs2mime", command, "--backup-dir", shared, data=message, user=user, group=user)

        for mode in 0o777, 0o1777:
            (shared := servers.HOME / f"shared{mode}").mkdir()
            shared.chmod(mode)
            (out,) = {run(user, "decode", MESSAGES[0]).stdout for user in (5001, 5002, 0, 5001)}
            self.assertEqual({run(user, "restore", out).stdout for user in (5001, 5002, 0)}, {MESSAGES[0]})
            self.assertIn(b"is not open to this user", run(5003, "restore", out).stderr)

    def test_root_makes_no_directory_that_shuts_the_milter_out(self):
        self.convert("decode", b"X-From: root\n" + MESSAGES[0], "--backup-dir", KEPT)
        self.assertEqual({path.stat().st_uid for path in KEPT.rglob("*") if path.is_dir()}, {65534})

    def test_a_full_disk_defers_mail(self):
        self.program("dd", "if=/dev/zero", f"of={KEPT}/filler", status=1)
        try:
            with self.assertRaises(smtplib.SMTPDataError) as refusal:
                send(servers.POSTFIX, b"X-New: yes\n" + MESSAGES[0])
            self.assertEqual((refusal.exception.smtp_code, servers.collect()), (451, []))
            self.assertIn(b"plain", send(servers.POSTFIX, HEAD + b"\nplain\n"))
        finally:
            os.unlink(KEPT / "filler")
        self.assertIn("No space left", (servers.HOME / "milter.log").read_text())
        self.assertEqual(texts(send(servers.POSTFIX, b"X-New: yes\n" + MESSAGES[0])), [("utf-8", TEXT)])
