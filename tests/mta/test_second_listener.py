"""The recommended Postfix set-up, with a stand-in for the host's SMTP server."""
import io
import re
import smtplib
import subprocess
import time
import unittest
import zipfile
from concurrent.futures import ThreadPoolExecutor

from mta import host, samples, servers
from mta.host import received
from support.host import stored
from support.mail import (DF04_1, DF04_15, GERMAN, HEAD, ROOT, Case, crlf, ebcdic, leaves, multipart, part, text_of,
                          texts, wait_until)
from support.milter import running

LOG = servers.HOME / "milter.log"
RECIPIENTS = "desk@bs2000.example", "office@example.org", "hostmaster@example.org"
# What sites commonly have. Each list would refuse the host's copy. "trusted" stands for the users who have logged in.
SITE = """
trusted = check_client_access inline:{ 127.0.0.1=OK }
smtpd_helo_required = yes
smtpd_helo_restrictions = check_helo_access inline:{ $myhostname=REJECT }
smtpd_sender_restrictions = $trusted, check_sender_access inline:{ example.org=REJECT }
smtpd_recipient_restrictions = $trusted, reject
smtpd_data_restrictions = $trusted, reject_multi_recipient_bounce
smtpd_end_of_data_restrictions = $trusted, check_sender_access inline:{ example.org=REJECT }
smtpd_reject_unlisted_sender = yes
smtpd_milters = inet:127.0.0.1:8891, { inet:127.0.0.1:8892, default_action=accept }
"""


def setUpModule():
    servers.prepare()
    unittest.enterModuleContext(servers.postfix(has_second_listener=True, more=SITE))
    unittest.enterModuleContext(host.serving())


def milter(rules=servers.recipe("Postfix", 2)):
    return servers.milter(LOG, rules)


def message(text, is_ebcdic):
    return crlf(HEAD + (part(ebcdic(text, DF04_1), DF04_1) if is_ebcdic else part(text.encode(), "utf-8", "8bit")))


def send(data, recipients, sender="sender@example.org", **more):
    with smtplib.SMTP("127.0.0.1", servers.POSTFIX, timeout=120) as client:
        return client.sendmail(sender, recipients, data, **more)


def to_host(data, recipients=RECIPIENTS[0], **more):
    """Returns the one copy that the host gets."""
    send(crlf(data), recipients, **more)
    wait_until(servers.is_queue_empty)
    ((_, copy),) = received
    received.clear()
    return copy


def to_office(data):
    send(crlf(data), RECIPIENTS[1])
    return wait_until(servers.collect)[0]


def is_flushed():
    """Postfix puts a message off for a minute if it finds it still locked by the try before."""
    subprocess.run(["postqueue", "-f"], check=True)
    time.sleep(1)
    return servers.is_queue_empty()


def take_all(count):
    """For each recipient at the host its address and texts, and then the texts in the office."""
    wait_until(lambda: time.sleep(0.05) or len(received) >= count and servers.is_queue_empty(), 120)
    at_host = [(line.split("<")[1].split(">")[0], texts(data)) for envelope, data in received for line in envelope[1:]]
    received.clear()
    return sorted(at_host), sorted(texts(one) for one in servers.collect())


class SecondListener(Case):
    def test_the_samples(self):
        with milter():
            samples.assert_decoded(self, to_office)
            samples.assert_encoded(self, to_host)
            samples.assert_readable(self, lambda data: to_host(data, "desk@reader.bs2000.example"))

    def test_a_ready_made_file_arrives_as_it_was_sent(self):
        lines = ["4711;Müller und Söhne;Köln", "4712;Schäfer;Gießen", "4713;Özdemir;Düsseldorf"]
        data = HEAD + multipart(part(GERMAN.encode(), "utf-8"), *(
            part(stored(lines, DF04_15, layout), label, kind=kind) for layout in ("fixed:80", "variable", "lines")
            for label, kind in ((None, "application/octet-stream; name=ORDERS"), (None, "text/plain; name=orders.txt"),
                                (DF04_15, "text/plain"))))
        with milter():
            for recipients in RECIPIENTS[0], RECIPIENTS[2], "ops@local.example", RECIPIENTS[:2], RECIPIENTS[1::-1]:
                copy = to_host(data, recipients)
                servers.collect()
                self.assertEqual(samples.payloads(copy)[1:], samples.payloads(data)[1:], recipients)
                self.assertEqual(text_of(leaves(copy)[0]), GERMAN)

    def test_the_sites_restrictions_do_not_refuse_the_hosts_copy(self):
        with milter():
            for domain in "bs2000.example", "reader.bs2000.example":
                for sender in "sender@example.org", "":
                    copy = to_host(HEAD + part(GERMAN.encode(), "utf-8"), (f"a@{domain}", f"b@{domain}"), sender=sender)
                    self.assertEqual(texts(copy)[0][1], GERMAN)
                self.program("/usr/sbin/sendmail", "-f", "cron@aliases.example", f"a@{domain}", data=copy)
                wait_until(servers.is_queue_empty)
                self.assertEqual(len(take_all(0)[0]), 1)

    def test_the_sites_other_milters_see_a_message_once(self):
        log = self.tmp / "log"
        rules = self.file("rules", b"[other]\naction = decode\n")
        with milter(), running(log, "--socket", "inet:8892@127.0.0.1", "--config", rules):
            self.assertEqual(texts(to_host(HEAD + part(GERMAN.encode(), "utf-8"))), [(DF04_15, GERMAN)])
        self.assertNotIn("[other]", log.read_text())

    def test_signed_mail_is_encoded_and_the_log_does_not_advise_against_that(self):
        with milter():
            copy = to_host(b"DKIM-Signature: v=1\n" + HEAD + part(GERMAN.encode(), "utf-8"))
        self.assertEqual(texts(copy), [(DF04_15, GERMAN)])
        self.assertRegex(LOG.read_text(), "breaks the DKIM or ARC signature\n")

    def test_with_split_a_colleague_gets_ebcdic_decoded(self):
        with milter(servers.recipe("Postfix", 2).replace("action = pass", "action = pass\nsplit = true")):
            refused = send(message(GERMAN, True), RECIPIENTS)
            self.assertEqual(send(message(GERMAN, True), list(refused)), {})
            self.assertEqual(take_all(1), (
                [(f"{name}@bs2000.example", [(DF04_15, GERMAN)]) for name in ("console", "desk")],
                [[("utf-8", GERMAN)]]))

    def test_the_hosts_copy_is_encoded_and_a_colleagues_stays(self):
        for is_ebcdic in False, True:
            with milter():
                send(message(GERMAN, is_ebcdic), (*RECIPIENTS, "ops@local.example"))
                self.assertEqual(take_all(2), (
                    [(f"{name}@bs2000.example", [(DF04_15, GERMAN)]) for name in ("console", "desk", "operator")],
                    [[(DF04_1 if is_ebcdic else "utf-8", GERMAN)]]))

    def test_office_mail_reaches_each_kind_of_host_and_a_listing_comes_back(self):
        said, table = "“Gru\u0308ße” – 5 € \U0001F600\n", "Müller;5 €\n"
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a.txt", table * 99)
        binaries = [b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n", packed.getvalue()]
        office = HEAD + multipart(
            multipart(part(said.encode(), "utf-8", "quoted-printable"),
                      part(f'<meta charset="utf-8"><p>{said}'.encode(), "utf-8", kind="text/html"),
                      kind="alternative", boundary="body"),
            part(crlf(table.encode("cp1252")), None, kind='application/vnd.ms-excel; name="a.csv"'),
            part(table.encode("utf-16"), None, kind='text/plain; name="b.txt"'),
            part(binaries[0], None, kind="application/pdf"), part(binaries[1], None, kind='text/plain; name="c.zip"'))
        listing = stored(["Übertrag für die Prüfung der Bestände", "ist in Köln gebucht"] * 9, DF04_15, "fixed:133")
        with milter():
            send(crlf(office), ("desk@bs2000.example", "desk@reader.bs2000.example", "office@example.org"))
            wait_until(lambda: len(received) >= 2 and servers.is_queue_empty())
            (copy,), at_hosts = servers.collect(), {"reader" in envelope[1]: data for envelope, data in received}
            received.clear()
            send(crlf(HEAD + part(listing, None, kind="application/octet-stream")), "office@example.org")
            (reply,) = wait_until(servers.collect)

        self.assertTrue(copy.endswith(office[len(HEAD):].partition(b"\n\n")[2]))
        for is_reader, charset, euro, sign in (False, DF04_15, "€", "€"), (True, "ISO-8859-1", "EUR", "&#8364;"):
            parts = leaves(at_hosts[is_reader])
            self.assertEqual([(one.get_content_maintype(), one.get_param("charset"), text_of(one))
                              for one in parts[:4]],
                             [("text", charset, text) for text in (
                                 f'"Grüße" - 5 {euro} ?\n',
                                 f'<meta charset="{charset}"><p>&#8220;Grüße&#8221; &#8211; 5 {sign} &#128512;\n',
                                 *[table.replace("€", euro)] * 2)])
            self.assertEqual([one.get_payload(decode=True) for one in parts[4:]], binaries)
        self.assertEqual(sorted(re.findall(r"part ([\d.]+): [^;]*; converted inexactly", LOG.read_text())),
                         ["1.1.1"] * 2 + ["1.2", "1.3"])
        self.assertEqual(texts(reply), [("utf-8", "Übertrag für die Prüfung der Bestände\nist in Köln gebucht\n" * 9)])

    def test_the_rules_are_alike_wherever_they_are_printed(self):
        def keys(text):
            return [line for line in text.splitlines() if re.match(r"\[|(?!recipient|client)[\w-]+ =", line)]

        chosen = "".join(servers.recipe("Choose the rule for a host", index) for index in range(3))
        postfix = re.sub(r"(?s)\[on its way.*?\n\n", "", servers.recipe("Postfix", 2))
        for text in postfix, (ROOT / "src/milter/bs2mime-milter.conf").read_text():
            self.assertEqual(keys(text), keys(chosen))

    def test_the_envelope_stays_and_nothing_loops(self):
        with milter():
            send(message(GERMAN, False), RECIPIENTS[2], "", mail_options=["RET=HDRS", "ENVID=4711"],
                 rcpt_options=["NOTIFY=FAILURE,DELAY"])
            envelope, data = wait_until(lambda: received)[0]
            take_all(1)
        self.assertEqual(envelope, ["MAIL FROM:<> ENVID=4711 RET=HDRS", "RCPT TO:<console@bs2000.example> "
                                    "ORCPT=rfc822;hostmaster@example.org NOTIFY=FAILURE,DELAY"])
        self.assertEqual(data.count(b"Received:"), 2)

    def test_a_bounce_to_the_host_is_encoded(self):
        with milter():
            send(message(GERMAN, True), "nobody-here@local.example", RECIPIENTS[0])
            envelope, data = wait_until(lambda: received)[0]
            received.clear()
        notice = leaves(data)[0]
        self.assertEqual(envelope[0], "MAIL FROM:<>")
        self.assertTrue(notice.get_param("charset").startswith("OSD_") and "unknown user" in text_of(notice))

    def test_killing_the_milter_loses_and_doubles_nothing(self):
        def submit(number):
            for _ in range(3000):
                try:
                    return send(message(f"{number} {GERMAN}", number % 2), RECIPIENTS)
                except smtplib.SMTPException:
                    time.sleep(0.1)

        count = 1000
        with ThreadPoolExecutor(10) as pool:
            results = pool.map(submit, range(count))
            for mark in 100, 400, 700:
                with milter() as process:
                    wait_until(lambda: len(received) >= mark, 200)
                    process.kill()
                    time.sleep(0.5)
            with milter():
                list(results)
                wait_until(is_flushed, 120)
                at_host, in_office = take_all(count)
        self.assertTrue(at_host == sorted((f"{name}@bs2000.example", [(DF04_15, f"{number} {GERMAN}")])
                                          for name in ("console", "desk") for number in range(count)))
        self.assertTrue(in_office == sorted(texts(message(f"{number} {GERMAN}", number % 2))
                                            for number in range(count)))
        self.assertRegex((servers.HOME / "postfix.log").read_text(), r"10026.*status=deferred")
