"""One listener: a message to the host and to many colleagues, from a client that tries again."""
import smtplib
import unittest

from mta import servers
from support.mail import DF04_15, GERMAN, HEAD, Case, crlf, parse, part, texts, wait_until

LOG, HOST = servers.HOME / "milter.log", "operator@bs2000.example"
COLLEAGUES = [f"desk{number}@example.org" for number in range(100)]
MESSAGE = HEAD + part(GERMAN.encode(), "utf-8")
RULES = servers.recipe("One listener")


def setUpModule():
    servers.prepare()
    unittest.enterModuleContext(servers.sendmail())


def deliver(port, recipients):
    """Returns the label that each recipient has got, and the number of transactions."""
    left, count, found = recipients, 0, []
    while left:
        with smtplib.SMTP("127.0.0.1", port, timeout=120) as client:
            refused = client.sendmail("sender@example.org", left, crlf(MESSAGE))
        assert {code for code, _ in refused.values()} <= {452}, refused
        left, count = list(refused), count + 1
    wait_until(lambda: found.extend(servers.collect()) or len(found) >= len(recipients) and servers.is_queue_empty())
    assert len(found) == len(recipients) and all(texts(one)[0][1] == GERMAN for one in found)
    return {parse(one)["Delivered-To"]: texts(one)[0][0] for one in found}, count


class Split(Case):
    def test_the_recipe_serves_the_host_and_100_colleagues(self):
        wanted = {HOST: DF04_15, **dict.fromkeys(COLLEAGUES, "utf-8")}
        with servers.postfix(more=servers.recipe("One listener", 1)), servers.milter(LOG, RULES):
            for port in servers.POSTFIX, servers.SENDMAIL:
                for recipients in [HOST, *COLLEAGUES], [*COLLEAGUES, HOST]:
                    self.assertEqual(deliver(port, recipients), (wanted, 2))

    def test_without_its_settings_the_mail_passes_unchanged(self):
        with servers.postfix(), servers.milter(LOG, RULES.replace("split-limit", "# ")):
            self.assertEqual(deliver(servers.POSTFIX, [HOST, *COLLEAGUES])[0],
                             dict.fromkeys([HOST, *COLLEAGUES], "utf-8"))
        self.assertRegex(LOG.read_text(), "passed unchanged: .*split-limit")

    def test_a_recipient_that_splits_does_not_join_two_that_differ(self):
        others = "[a]\nrecipient = desk1@*\naction = pass\n[b]\nrecipient = desk0@*\n"
        same = RULES.split("\n\n")[0].partition("action")
        with servers.postfix(), servers.milter(LOG, f"{others}action{same[2]}\n{RULES}"):
            self.assertEqual(deliver(servers.POSTFIX, [*COLLEAGUES[:2], HOST]),
                             ({COLLEAGUES[0]: "utf-8", COLLEAGUES[1]: "utf-8", HOST: DF04_15}, 2))
