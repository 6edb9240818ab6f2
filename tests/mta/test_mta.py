"""Mail through real Postfix, Sendmail and Exim."""
import base64
import collections
import os
import re
import smtplib
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dkim

from mta import samples, servers
from mta.servers import collect
from support.mail import (DF04_1, DF04_15, GERMAN, HEAD, IRV, TEXT, Case, crlf, ebcdic, leaves, multipart, parse, part,
                          text_of, texts, wait_until, word)

DATED = b"Date: Tue, 5 Mar 2024 06:00:00 +0100\nMessage-ID: <1@bs2000.example>\n" + HEAD
OFFICE, HOST = "office@example.org", "operator@bs2000.example"
IMAGE = b"Content-Type: image/png\nContent-Transfer-Encoding: base64\n\niVBORw=="
LOG = servers.HOME / "milter.log"


def setUpModule():
    servers.prepare()
    for server in servers.postfix, servers.sendmail, servers.exim:
        unittest.enterModuleContext(server())


def through(port, message, *recipients):
    with smtplib.SMTP("127.0.0.1", port, timeout=120) as client:
        client.sendmail("sender@example.org", recipients, crlf(message))
    return wait_until(collect)[0]


class ThroughTheMilter:
    def setUp(self):
        super().setUp()
        self.milter = self.enterContext(servers.milter(LOG))

    def test_a_single_part_in_both_directions(self):
        self.assertEqual(texts(through(self.port, DATED + part(ebcdic(TEXT + ".\nopen")), OFFICE)),
                         [("utf-8", TEXT + ".\nopen")])
        self.assertEqual(texts(through(self.port, b"Subject: plain\n\n" + TEXT.encode(), HOST)), [(DF04_15, TEXT)])
        self.assertRegex(LOG.read_text().splitlines()[-1], r": (?!NOQUEUE)\w{6,}: encode \[to the host\]: changed")

    def test_the_samples(self):
        samples.assert_decoded(self, lambda message: through(self.port, message, OFFICE))
        samples.assert_encoded(self, lambda message: through(self.port, message, HOST))

    def test_a_multipart_in_both_directions(self):
        for recipient, first, wanted in ((OFFICE, part(ebcdic(GERMAN, DF04_1), DF04_1), "utf-8"),
                                         (HOST, part(GERMAN.encode(), "utf-8", "8bit"), DF04_15)):
            out = through(self.port, DATED + multipart(first, IMAGE), recipient)
            self.assertEqual((leaves(out)[0].get_param("charset"), text_of(leaves(out)[0])), (wanted, GERMAN))
            self.assertTrue(out.endswith(b"\n--cut\n" + IMAGE + b"\n--cut--\n"))

    def test_an_ebcdic_subject(self):
        subject = GERMAN[:-1] * 3
        fields = b"Comments:\tfirst\nSubject: " + word(ebcdic(subject, DF04_1), DF04_1) + b"\nComments:  " + word(
            ebcdic("second"))
        out = through(self.port, fields + b"\n" + DATED + b"\nplain\n", OFFICE)
        self.assertEqual(parse(out)["Subject"], subject)
        self.assertEqual(re.findall(rb"Comments:.*", out), [b"Comments:\tfirst", b"Comments:  second"])

    def test_what_the_server_does_to_8bit_ebcdic_is_repaired(self):
        body = ebcdic(TEXT * 60).replace(b"\x15", self.line_end) + b"\n"
        relayed = through(self.port, DATED + part(body, "us-ascii", "8bit"), OFFICE)
        self.assertEqual(texts(relayed), [("utf-8", TEXT * 60)])

        # The server breaks the line as it sends, after the milter. The milter leaves this type alone.
        relayed = through(self.port, DATED + part(body, IRV, "8bit", kind="message/partial"), OFFICE)
        self.assertNotIn(body, relayed)
        out = self.convert("decode", relayed.replace(b"message/partial", b"text/plain"), warning="repaired")
        self.assertEqual(texts(out), [("utf-8", TEXT * 60)])

    def test_the_mail_reader_gets_latin_1(self):
        out = through(self.port, DATED + part("“Grüße”\n".encode(), "utf-8", "8bit"), "desk@reader.bs2000.example")
        self.assertEqual(texts(out), [("ISO-8859-1", '"Grüße"\n')])

    def test_an_empty_body(self):
        self.assertEqual(texts(through(self.port, DATED + part(b"\n", encoded=True), OFFICE)), [("utf-8", "")])

    def test_a_body_of_20_mb(self):
        text = TEXT * (20_000_000 // len(TEXT))
        self.assertTrue(texts(through(self.port, DATED + part(ebcdic(text)), OFFICE)) == [("utf-8", text)])

    def test_a_signed_message_with_nothing_to_convert_still_verifies(self):
        key = self.program("openssl", "genrsa", "-traditional", "2048").stdout
        public = self.program("openssl", "rsa", "-pubout", "-outform", "DER", data=key).stdout
        message = b"Subject:  two  blanks\n\tand a fold\n" + DATED + part(b"plain  \n\n", "utf-8", "7bit")
        signature = dkim.sign(message, b"test", b"example.org", key, canonicalize=(b"simple", b"simple"), linesep=b"\n")
        out = through(self.port, signature + message, OFFICE)
        record = {"dnsfunc": lambda *_, **__: b"v=DKIM1; p=" + base64.b64encode(public)}
        self.assertEqual((dkim.verify(out, **record), dkim.verify(out.replace(b"two  ", b"two "), **record)),
                         (True, False))

    def test_without_the_milter_the_sender_is_told_to_retry(self):
        self.milter.kill()
        self.milter.wait()
        with self.assertRaises(smtplib.SMTPResponseException) as refusal:
            through(self.port, DATED + part(ebcdic(TEXT)), OFFICE)
        self.assertEqual(refusal.exception.smtp_code // 100, 4)


class Signed(Case):
    def test_the_log_says_that_it_passes_despite_fail(self):
        rules = servers.recipe("One listener").replace("translit", "fail") + "on-error = fail\n"
        for recipient, entity in ((HOST, multipart(part(GERMAN.encode(), "utf-8"), kind="signed")),
                                  (HOST, multipart(part(b"Version: 1\n", None, "7bit", "application/pgp-encrypted"),
                                                   part(b"-----BEGIN PGP MESSAGE-----\n", None, "7bit",
                                                        "application/octet-stream"), kind="encrypted")),
                                  (HOST, part(b"0\x82\1", None, kind="application/pkcs7-mime; name=smime.p7m")),
                                  (OFFICE, multipart(part(ebcdic(TEXT)), kind="signed"))):
            for port in servers.POSTFIX, servers.SENDMAIL:
                with servers.milter(LOG, rules):
                    out = through(port, DATED + entity, recipient)
                    self.assertRegex(LOG.read_text().splitlines()[-1], "passed despite on-error = fail.*: signed")
                self.assertEqual(samples.payloads(out), samples.payloads(entity))


class Postfix(ThroughTheMilter, Case):
    port, line_end = servers.POSTFIX, b"\r\x15"

    def test_a_field_too_long_to_change_passes_whole(self):
        field = b"Comments: " + word(ebcdic("Hi")) + b"\n more text" * 4000 + b"\n"
        self.assertTrue(field in through(self.port, field + DATED + b"\nplain\n", OFFICE))

    def test_growth_counts_against_the_size_limit(self):
        with self.assertRaises(smtplib.SMTPDataError) as refusal:
            through(servers.SMALL, DATED + b"\n" + TEXT.encode() * 700, HOST)
        self.assertEqual(refusal.exception.smtp_code // 100, 5)
        self.assertIn(TEXT.encode(), through(servers.SMALL, DATED + b"\n" + TEXT.encode() * 700, OFFICE))


class Split(Case):
    MESSAGE = DATED + multipart(part(ebcdic(TEXT)), part(GERMAN.encode(), "utf-8"))

    def setUp(self):
        super().setUp()
        self.enterContext(servers.milter(LOG, servers.recipe("One listener")))

    def test_the_samples(self):
        for port in servers.POSTFIX, servers.SENDMAIL:
            samples.assert_decoded(self, lambda message: through(port, message, OFFICE))
            samples.assert_encoded(self, lambda message: through(port, message, HOST))

    def test_a_sending_mta_sends_the_other_copy_separately(self):
        for recipients in (OFFICE, HOST), (HOST, OFFICE):
            with smtplib.SMTP("127.0.0.1", servers.SENDER) as client:
                client.sendmail("sender@example.org", recipients, crlf(self.MESSAGE))
            wait_until(lambda: len(os.listdir(servers.INBOX)) >= 2 and servers.is_queue_empty())
            self.assertCountEqual([(parse(one)["Delivered-To"], texts(one)) for one in collect()],
                                  [(OFFICE, [("utf-8", TEXT), ("utf-8", GERMAN)]),
                                   (HOST, [(DF04_15, TEXT), (DF04_15, GERMAN)])])
        self.assertIn("452 4.5.3 This recipient needs a copy", (servers.HOME / "postfix.log").read_text())

    def test_postfix_answers_452_too_but_not_to_its_own_command(self):
        with smtplib.SMTP("127.0.0.1", servers.POSTFIX) as client:
            self.assertEqual(client.sendmail("sender@example.org", (OFFICE, HOST), crlf(self.MESSAGE))[HOST][0], 452)
        wait_until(collect)
        self.program("/usr/sbin/sendmail", OFFICE, HOST, data=self.MESSAGE)
        wait_until(lambda: len(os.listdir(servers.INBOX)) >= 2 and servers.is_queue_empty())
        self.assertEqual([texts(one) for one in collect()], [texts(self.MESSAGE)] * 2)
        self.assertIn("passed unchanged", LOG.read_text().splitlines()[-1])


class Sendmail(ThroughTheMilter, Case):
    port, line_end = servers.SENDMAIL, b"\x15"  # it refuses a bare CR


class Exim(Case):
    def test_it_encodes(self):
        self.assertEqual(texts(through(servers.EXIM, DATED + b"\n" + TEXT.encode(), HOST)), [(DF04_15, TEXT)])
        out = through(servers.EXIM, DATED + part(GERMAN.encode("cp1252"), None, kind="a/b; name=a.csv"), HOST)
        self.assertEqual(texts(out), [(DF04_15, GERMAN)])
        kept = part(b"%PDF-1.4", "utf-8")
        out = through(servers.EXIM, DATED + kept, HOST)
        self.assertTrue(out.endswith(kept) and b"bs2mime:" not in out)

    def test_the_samples(self):
        samples.assert_encoded(self, lambda message: through(servers.EXIM, message, HOST))

    def test_it_defers_if_the_filter_fails(self):
        log = servers.HOME / "exim/mainlog"
        for how in servers.FAILURES:
            with self.subTest(how):
                with servers.failing(how), smtplib.SMTP("127.0.0.1", servers.EXIM) as client:
                    client.ehlo()
                    client.mail("sender@example.org")
                    client.rcpt(HOST)
                    name = client.data(crlf(DATED + b"\n" + TEXT.encode()))[1].decode().split("id=")[1]
                    self.assertEqual(wait_until(lambda: re.search(rf"{name} (==|\*\*|=>)", log.read_text()))[1], "==")
                # The failed try may still hold the message's lock.
                wait_until(lambda: self.program("exim4", "-M", name, status=None)
                           and f"{name} Completed" in log.read_text())
                self.assertEqual([texts(one) for one in wait_until(collect)], [[(DF04_15, TEXT)]])


class Load(Case):
    CONNECTIONS = 20
    FILLER = TEXT * 30

    def submit(self, port, numbers, accepted, refused):
        """As a sending MTA does, it tries again until each is accepted."""
        deadline, numbers = time.monotonic() + 300, collections.deque(numbers)
        while numbers and time.monotonic() < deadline:
            try:
                with smtplib.SMTP("127.0.0.1", port, timeout=120) as client:
                    while numbers:
                        client.sendmail("sender@example.org", OFFICE,
                                        crlf(DATED + part(ebcdic(f"{numbers[0]}\n{self.FILLER}"))))
                        accepted.append(numbers.popleft())
            except smtplib.SMTPException as refusal:
                refused.append(refusal)
                time.sleep(0.1)

    def load(self, port, count, meanwhile=lambda accepted: None):
        """Returns the messages a second, and the refusals. Each must arrive once, and be correct."""
        accepted, refused, start = [], [], time.monotonic()
        with ThreadPoolExecutor(self.CONNECTIONS) as pool:
            senders = [pool.submit(self.submit, port, range(first, count, self.CONNECTIONS), accepted, refused)
                       for first in range(self.CONNECTIONS)]
            meanwhile(accepted)
            for sender in senders:
                sender.result()
        wait_until(lambda: time.sleep(0.05) or len(os.listdir(servers.INBOX)) >= count, 120)
        rate = count / (time.monotonic() - start)
        wait_until(servers.is_queue_empty)
        label = IRV if port == servers.PLAIN else "utf-8"
        self.assertTrue(
            sorted(texts(one) for one in collect()) == sorted([(label, f"{n}\n{self.FILLER}")] for n in range(count)))
        return rate, refused

    def test_ten_thousand_messages_arrive_once_and_memory_stays_flat(self):
        def resident():
            return int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{milter.pid}/status").read_text())[1]) / 1024

        early = []
        with servers.milter(LOG) as milter:
            rate, refused = self.load(
                servers.POSTFIX, 10_000,
                lambda accepted: wait_until(lambda: len(accepted) >= 1000) and early.append(resident()))
            late = resident()
        self.assertEqual(refused, [])
        self.assertLess(late, early[0] + 2)
        print(f"measured: {rate:.0f} messages/s with the milter, {self.load(servers.PLAIN, 10_000)[0]:.0f} without; "
              f"it held {early[0]:.1f} MiB after 1,000 and {late:.1f} MiB after 10,000")

    def test_killing_the_milter_loses_no_accepted_message(self):
        def kill_twice(accepted):
            for mark in 300, 900:
                with servers.milter(LOG) as milter:
                    wait_until(lambda: len(accepted) >= mark)
                    milter.kill()
            self.enterContext(servers.milter(LOG))

        self.assertNotEqual(self.load(servers.POSTFIX, 2000, kill_twice)[1], [])
