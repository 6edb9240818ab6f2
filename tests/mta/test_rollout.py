"""The rollout of gateways.md, step by step, in Postfix with OpenDKIM."""
import base64
import os
import signal
import smtplib
import subprocess
import unittest

import dkim

from mta import host, samples, servers
from mta.host import received
from support.job import JOB, ORDERS, PRINTED, attached
from support.mail import DF04_15, GERMAN, Case, crlf, ebcdic, multipart, parse, part, texts, wait_until

HOME, LOG, RULES = servers.HOME, servers.HOME / "milter.log", "/etc/bs2mime-milter.conf"
KEY = subprocess.run(["openssl", "genrsa", "-traditional", "2048"], capture_output=True, check=True).stdout
RECORD = b"v=DKIM1; p=" + base64.b64encode(subprocess.run(["openssl", "rsa", "-pubout", "-outform", "DER"], input=KEY,
                                                          capture_output=True, check=True).stdout)
DATED = b"Date: Tue, 5 Mar 2024 06:00:00 +0100\n"
ORDER = (DATED + b"From: office@example.org\nTo: desk@bs2000.example\nMIME-Version: 1.0\n"
         + multipart(part(GERMAN.encode(), "utf-8", "8bit"),
                     attached("1;Maß\r\n2;b\r\n".encode("cp1252"), "order.csv")))


def opendkim(port, index, more):
    servers.write(HOME / f"{port}.conf",
                  f"Background no\nRequireSafeKeys no\n{servers.recipe('OpenDKIM', index)}{more}")
    return servers.serving(port, "opendkim", "-f", "-x", HOME / f"{port}.conf")


def setUpModule():
    servers.prepare()
    os.makedirs("/var/lib/bs2mime", exist_ok=True)
    os.chown("/var/lib/bs2mime", 65534, 65534)
    servers.write(HOME / "key", KEY.decode())
    servers.write(HOME / "dns", f"test._domainkey.bs2000.example {RECORD.decode()}\n")
    for server in (host.serving(), opendkim(8892, 0, f"TestPublicKeys {HOME}/dns\nAuthservID mx.test.example\n"),
                   opendkim(8893, 1, f"Domain example.org\nSelector test\nKeyFile {HOME}/key\n"),
                   servers.postfix(True, servers.recipe("OpenDKIM", 2), servers.recipe("OpenDKIM", 3))):
        unittest.enterModuleContext(server)


def send(message, recipient):
    with smtplib.SMTP("127.0.0.1", servers.POSTFIX, timeout=120) as client:
        client.sendmail(str(parse(message)["From"]), recipient, crlf(message))
    return wait_until(lambda: received and [received.pop()[1]] or servers.collect())[0]


def is_signed(message):
    return dkim.verify(message, dnsfunc=lambda *_, **__: RECORD)


class Rollout(Case):
    def step(self, index):
        return self.program("bash", "-ec", servers.recipe("Rollout", index), cwd=self.tmp).stdout.decode()

    def reload(self, milter, rules):
        count = LOG.read_text().count("reloaded")
        servers.write(RULES, rules)
        milter.send_signal(signal.SIGHUP)
        wait_until(lambda: LOG.read_text().count("reloaded") > count)

    def test_from_a_dry_run_to_a_restored_message(self):
        job = dkim.sign(DATED + JOB, b"test", b"bs2000.example", KEY, linesep=b"\n") + DATED + JOB
        watched = servers.recipe("Postfix", 2)
        for action in "action = encode\n", "action = decode\n", "action = pass\n":
            watched = watched.replace(action, action + servers.recipe("Rollout"))
        with servers.milter(LOG, watched) as milter:
            saved = self.file("saved.eml", send(job, "office@example.org"))
            self.assertEqual(samples.payloads(saved.read_bytes()), samples.payloads(JOB))
            self.assertEqual(samples.payloads(send(ORDER, "desk@bs2000.example"))[1], samples.payloads(ORDER)[1])
            self.assertRegex(self.step(1),
                             "L.STOCK\t.*\tfixed:133\tguess\norder.csv\t.*\norders.csv\t.*\tlines\tsure\n")

            self.reload(milter, written := servers.recipe("Rollout", 2) + watched)
            self.assertRegex(self.step(3), r"(?s)rule \[everything else\].*rule \[listings\].* asa ")

            self.reload(milter, written.replace("dry-run = true\n", servers.recipe("Rollout", 4)))
            saved.write_bytes(delivered := send(job, "office@example.org"))
            self.assertEqual(texts(delivered), [("utf-8", PRINTED), ("utf-8", ORDERS)])
            self.assertIn("dkim=pass", parse(delivered)["Authentication-Results"])

            copy = send(ORDER, "desk@bs2000.example")
            self.assertEqual(samples.payloads(copy), [ebcdic(GERMAN, DF04_15),
                                                      ebcdic("1;Maß".ljust(80) + "2;b".ljust(80), DF04_15)])
            self.assertEqual((is_signed(copy), is_signed(copy.replace(b"order.csv", b"other.csv"))), (True, False))
            passed_on = send(DATED + JOB.replace(b"operator@bs2000.example", b"desk@example.org"), "office@example.org")
            self.assertEqual((texts(passed_on)[0][1], is_signed(passed_on)), (PRINTED, True))

        self.step(5)
        self.assertTrue((self.tmp / "original.eml").read_bytes().endswith(job))
        self.assertEqual(texts((self.tmp / "corrected.eml").read_bytes()), texts(delivered))
