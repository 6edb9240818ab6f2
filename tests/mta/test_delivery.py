"""The recipes for programs that fetch and deliver, with a stand-in for the POP3 server."""
import os
import shutil
import smtplib
import socketserver
import threading
from pathlib import Path

from mta import servers
from support.mail import HEAD, TEXT, Case, crlf, ebcdic, multipart, part, texts, wait_until

HOME, USER = Path("/run/reader"), 40008
POP3, SMTP = 2510, 2511

# Its first part has no label, and its second gives a warning.
MESSAGE = HEAD + multipart(part(ebcdic(TEXT), None, kind="application/octet-stream"), part(TEXT.encode()))


def setUpModule():
    servers.prepare()


class Mailbox(socketserver.StreamRequestHandler):
    def handle(self):
        size = len(crlf(MESSAGE))
        lists = {b"LIST": b"1 %d\r\n" % size, b"UIDL": b"1 one\r\n", b"RETR": crlf(MESSAGE), b"TOP": crlf(MESSAGE),
                 b"CAPA": b"USER\r\nUIDL\r\n"}
        self.wfile.write(b"+OK ready\r\n")
        for line in self.rfile:
            verb, *rest = line.upper().split()
            if verb in (b"LIST", b"UIDL") and rest:
                self.wfile.write(b"+OK " + lists[verb])
            elif verb in lists:
                self.wfile.write(b"+OK %d octets\r\n%s.\r\n" % (size, lists[verb]))
            else:
                self.wfile.write({b"STAT": b"+OK 1 %d\r\n" % size, b"LAST": b"+OK 0\r\n"}.get(verb, b"+OK\r\n"))
            self.server.is_deleted |= verb == b"DELE"
            if verb == b"QUIT":
                return


class Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    is_deleted = False


class Recipes(Case):
    def setUp(self):
        shutil.rmtree(HOME, ignore_errors=True)
        for folder in "new", "cur", "tmp":
            (HOME / "Maildir" / folder).mkdir(parents=True)
        self.pop3 = self.enterContext(Server(("127.0.0.1", POP3), Mailbox))
        threading.Thread(target=self.pop3.serve_forever, args=[0.05]).start()
        self.addCleanup(self.pop3.shutdown)

    def settle(self, files):
        for name, text in files.items():
            servers.write(HOME / name, text)
            (HOME / name).chmod(0o600)
        for path in HOME, *HOME.rglob("*"):
            os.chown(path, USER, USER)

    def as_user(self, files, *command, **more):
        self.settle(files)
        return self.program(*command, user=USER, group=USER, extra_groups=[], cwd=HOME,
                            env={"HOME": str(HOME), "USER": "reader", "PATH": "/usr/bin:/bin"}, **more)

    def delivered(self):
        return [texts(path.read_bytes()) for path in (HOME / "Maildir/new").iterdir()]

    def assert_delivered(self):
        self.assertEqual(self.delivered(), [[("utf-8", TEXT)] * 2])

    def test_sieve(self):
        Path("/usr/lib/dovecot/sieve-filter").mkdir()
        Path("/usr/lib/dovecot/sieve-filter/bs2mime").symlink_to("/usr/bin/bs2mime")
        settings = (f"mail_location = maildir:~/Maildir\nssl = no\nlog_path = {HOME}/log\nbase_dir = {HOME}/run\n"
                    "stats_writer_socket_path =\nmail_plugins = sieve\n" + servers.recipe("Dovecot Sieve"))
        self.as_user({"dovecot.conf": settings, ".dovecot.sieve": servers.recipe("Dovecot Sieve", 1)},
                     "/usr/lib/dovecot/dovecot-lda", "-c", HOME / "dovecot.conf", data=MESSAGE)
        self.assert_delivered()

    def test_opensmtpd(self):
        self.settle({})
        servers.write("/etc/smtpd.conf", f"listen on 127.0.0.1 port {SMTP}\n{servers.recipe('OpenSMTPD')}")
        for folder in "/var/lib/opensmtpd/empty", "/var/spool/smtpd":
            Path(folder).mkdir(0o711, parents=True, exist_ok=True)
        with servers.serving(SMTP, "/usr/sbin/smtpd", "-d"), smtplib.SMTP("127.0.0.1", SMTP) as client:
            client.sendmail("sender@example.org", "reader@localhost", crlf(MESSAGE))
            wait_until(self.delivered)
        self.assert_delivered()

    def test_fetchmail(self):
        settings = (f'poll 127.0.0.1 proto pop3 port {POP3} auth password user a password b sslproto ""\n'
                    + servers.recipe("fetchmail"))
        self.as_user({".fetchmailrc": settings}, "fetchmail", "--all")
        self.assert_delivered()
        self.assertTrue(self.pop3.is_deleted)

        self.pop3.is_deleted = False
        self.as_user({".fetchmailrc": settings.replace("decode", "decode --nope")}, "fetchmail", "--all", status=None)
        self.assertFalse(self.pop3.is_deleted)

    def test_fdm(self):
        settings = (f'account "a" pop3 server "127.0.0.1" port {POP3} user "a" pass "b" no-apop\n'
                    f'{servers.recipe("fdm")}match all action maildir "%h/Maildir"\n')
        self.as_user({".fdm.conf": settings}, "fdm", "fetch")
        self.assert_delivered()

    def test_getmail(self):
        settings = (f"[retriever]\ntype = SimplePOP3Retriever\nserver = 127.0.0.1\nport = {POP3}\nusername = a\n"
                    f"password = b\n[destination]\ntype = Maildir\npath = ~/Maildir/\n{servers.recipe('getmail')}")
        self.as_user({".getmail/getmailrc": settings.replace(' "-q",', "")}, "getmail", status=None)
        self.assertEqual(self.delivered(), [])
        self.as_user({".getmail/getmailrc": settings}, "getmail")
        self.assert_delivered()
