"""The recipes for programs that fetch and deliver, with a stand-in for the POP3 server."""
import os
import re
import shutil
import smtplib
import socketserver
import threading
from pathlib import Path

from mta import samples, servers
from support.mail import HEAD, TEXT, Case, crlf, ebcdic, example, multipart, part, texts, wait_until

HOME, USER = Path("/run/reader"), 40008
POP3, SMTP = 2510, 2511

# Its first part has no label, and its second gives a warning.
MESSAGE = HEAD + multipart(part(ebcdic(TEXT), None, kind="application/octet-stream"), part(TEXT.encode()))


def setUpModule():
    servers.prepare()
    servers.write("/usr/local/bin/decode-for", servers.recipe("OpenSMTPD", 1))
    os.chmod("/usr/local/bin/decode-for", 0o755)


class Mailbox(socketserver.StreamRequestHandler):
    def handle(self):
        message, size = self.server.message, len(self.server.message)
        lists = {b"LIST": b"1 %d\r\n" % size, b"UIDL": b"1 one\r\n", b"RETR": message, b"TOP": message,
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
            self.server.is_read |= verb in (b"RETR", b"TOP")
            self.server.is_deleted |= verb == b"DELE"
            if verb == b"QUIT":
                return


class Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    is_read = is_deleted = False


class Recipe:
    """`attempt` gives the program a message, and returns whether it is left for another try."""
    goes_on_after_failure = False

    def setUp(self):
        super().setUp()
        shutil.rmtree(HOME, ignore_errors=True)
        for folder in "new", "cur", "tmp":
            (HOME / "Maildir" / folder).mkdir(parents=True)

    def settle(self, files):
        for name, text in files.items():
            servers.write(HOME / name, text)
            (HOME / name).chmod(0o600)
        for path in HOME, *HOME.rglob("*"):
            os.chown(path, USER, USER)

    def as_user(self, files, *command, **more):
        self.settle(files)
        return self.program(*command, user=USER, group=USER, extra_groups=[], cwd=HOME, status=None,
                            env={"HOME": str(HOME), "USER": "reader", "PATH": "/usr/bin:/bin"}, **more).returncode

    def deliver(self, message):
        self.assertFalse(self.attempt(message))
        (out,) = servers.collect(HOME / "Maildir/new")
        return out

    def test_a_warning_does_not_stop_the_delivery(self):
        self.assertEqual(texts(self.deliver(MESSAGE)), [("utf-8", TEXT)] * 2)

    def test_the_samples(self):
        samples.assert_decoded(self, self.deliver)

    def test_a_failure_loses_nothing_and_delivers_no_fragment(self):
        for how in servers.FAILURES:
            with self.subTest(how), servers.failing(how):
                is_left = self.attempt(MESSAGE)
                self.assertEqual((is_left, [samples.payloads(one) for one in servers.collect(HOME / "Maildir/new")]),
                                 (False, [samples.payloads(MESSAGE)]) if self.goes_on_after_failure else (True, []))
        self.assertEqual(self.program("find", "/tmp", "-maxdepth", 1, "-uid", USER, status=None).stdout, b"")


class Sieve(Recipe, Case):
    goes_on_after_failure = True

    @classmethod
    def setUpClass(cls):
        Path("/usr/lib/dovecot/sieve-filter").mkdir()
        Path("/usr/lib/dovecot/sieve-filter/bs2mime").symlink_to("/usr/bin/bs2mime")

    def attempt(self, message):
        settings = (f"mail_location = maildir:~/Maildir\nssl = no\nlog_path = {HOME}/log\nbase_dir = {HOME}/run\n"
                    "stats_writer_socket_path =\nmail_plugins = sieve\n" + servers.recipe("Dovecot Sieve"))
        return self.as_user({"dovecot.conf": settings, ".dovecot.sieve": servers.recipe("Dovecot Sieve", 1)},
                            "/usr/lib/dovecot/dovecot-lda", "-c", HOME / "dovecot.conf", data=message) == 75


class Procmail(Recipe, Case):
    goes_on_after_failure = True
    recipe = servers.recipe("procmail")

    def attempt(self, message):
        return self.as_user({"rc": f"{self.recipe}:0\n{HOME}/Maildir/\n"}, "procmail", "-m", "rc", data=message) == 75


class ProcmailInTheReadme(Procmail):
    recipe = example("README.md", "Use", 1)


class Maildrop(Recipe, Case):
    def attempt(self, message):
        return self.as_user({"rc": f'{servers.recipe("maildrop")}to "Maildir"\n'}, "maildrop", "rc", data=message) == 75


class OpenSmtpd(Recipe, Case):
    def attempt(self, message):
        log, spool = self.tmp / "log", Path("/var/spool/smtpd")
        self.settle({})
        servers.write("/etc/smtpd.conf", f"listen on 127.0.0.1 port {SMTP}\n{servers.recipe('OpenSMTPD')}")
        shutil.rmtree(spool, ignore_errors=True)
        for folder in Path("/var/lib/opensmtpd/empty"), spool:
            folder.mkdir(0o711, parents=True, exist_ok=True)
        with servers.serving(SMTP, "sh", "-c", f"exec smtpd -d 2>{log}"), smtplib.SMTP("127.0.0.1", SMTP) as client:
            client.sendmail("reader@localhost", "reader@localhost", crlf(message))
            result = wait_until(lambda: re.search(r"mda delivery .* result=(\w+)", log.read_text()))[1]
        wait_until(lambda: not servers.is_listening(SMTP))
        return result == "TempFail"


class Fetcher(Recipe):
    def attempt(self, message):
        with Server(("127.0.0.1", POP3), Mailbox) as pop3:
            pop3.message = crlf(message)
            threading.Thread(target=pop3.serve_forever, args=[0.05]).start()
            try:
                self.fetch()
            finally:
                pop3.shutdown()
        self.assertTrue(pop3.is_read)
        return not pop3.is_deleted


class Fetchmail(Fetcher, Case):
    def fetch(self):
        settings = f'poll 127.0.0.1 proto pop3 port {POP3} auth password user a password b sslproto ""\n'
        self.as_user({".fetchmailrc": settings + servers.recipe("fetchmail")}, "fetchmail", "--all")


class Fdm(Fetcher, Case):
    def fetch(self):
        settings = (f'account "a" pop3 server "127.0.0.1" port {POP3} user "a" pass "b" no-apop\n'
                    f'{servers.recipe("fdm")}match all action maildir "%h/Maildir"\n')
        self.as_user({".fdm.conf": settings}, "fdm", "fetch")


class Getmail(Fetcher, Case):
    recipe = servers.recipe("getmail")

    def fetch(self):
        settings = (f"[retriever]\ntype = SimplePOP3Retriever\nserver = 127.0.0.1\nport = {POP3}\nusername = a\n"
                    f"password = b\n[destination]\ntype = Maildir\npath = ~/Maildir/\n{self.recipe}")
        self.as_user({".getmail/getmailrc": settings}, "getmail", "--delete")

    def test_it_needs_quiet(self):
        self.recipe = self.recipe.replace(' "-q",', "")
        self.assertTrue(self.attempt(MESSAGE))
