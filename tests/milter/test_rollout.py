"""A milter that can be watched, and that does what the command does."""
import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor

from support.job import JOB, attached
from support.mail import DF04_1, DF04_15, HEAD, TEXT, crlf, ebcdic, part, wait_until
from support.milter import MilterCase
from support.random_mail import DECODING, ENCODING, NAMES, RandomMail

HOST_MAIL, PLAIN = HEAD + part(ebcdic(TEXT)), HEAD + b"\n" + TEXT.encode()
BAD = HEAD + part(b"\xc1\x41\x15")


class Watching(MilterCase):
    def lines(self, name="audit"):
        return [json.loads(line) for line in (self.tmp / name).read_text().splitlines()]

    def test_a_dry_run_changes_defers_and_rejects_nothing(self):
        keys = "dry-run = true\nreport = audit\nbackup-dir = kept\non-error = fail\n"
        mta = self.start(f"[host]\nrecipient = *@host\naction = encode\nsplit = true\n{keys}"
                         f"[rest]\naction = decode\n{keys}")
        for message, recipients in (HOST_MAIL, ["a@b"]), (BAD, ["a@b"]), (PLAIN, ["a@host"]), (PLAIN,
                                                                                               ["a@host", "a@b"]):
            self.assertEqual((mta.send(message, recipients=recipients), mta.requests, mta.reply[0]),
                             (message, b"", b"c"))
        self.assertEqual([(one["rule"], one["outcome"], one["dry_run"], one["queue_id"]) for one in self.lines()],
                         [(*one, True, "QUEUE17") for one in (("rest", "changed"), ("rest", "rejected"),
                                                              ("host", "changed"), ("host", "split"))])
        self.assertRegex(self.log.read_text(),
                         "(?s)dry run: decode .*would be changed.*would be rejected.*have been split")
        self.assertFalse((self.tmp / "kept").exists())

    def test_the_report_has_each_message_and_is_private(self):
        mta = self.start("[a]\nsender = a@*\naction = decode\non-error = fail\nreport = audit\n"
                         "[b]\naction = pass\nreport = audit\n")
        for message, sender in (HOST_MAIL, "a@b"), (PLAIN, "a@b"), (BAD, "a@b"), (HOST_MAIL, "b@c"):
            mta.send(message, sender=sender)
        self.assertEqual([(one["action"], one["outcome"], one["kept"], bool(one["sha256_after"]))
                          for one in self.lines()],
                         [("decode", "changed", [], True), ("decode", "unchanged", [], False),
                          ("decode", "rejected", ["undefined-byte"], True), ("pass", "unchanged", [], False)])
        self.assertEqual((self.tmp / "audit").stat().st_mode & 0o777, 0o600)

    def test_lines_of_many_threads_do_not_mix_and_a_reload_starts_a_new_file(self):
        self.start("[a]\naction = decode\ndetect = true\nreport = audit\n")
        self.file("audit", b'{"torn":1}')
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(lambda mta: [mta.send(JOB) for _ in range(25)], [self.connect() for _ in range(8)]))
        os.rename(self.tmp / "audit", self.tmp / "audit.1")
        self.process.send_signal(signal.SIGHUP)
        wait_until(lambda: "reloaded" in self.log.read_text())
        self.connect().send(JOB)
        self.assertEqual((len(self.lines("audit.1")), len(self.lines())), (201, 1))

    def test_a_report_that_cannot_be_written_stops_no_mail(self):
        mta = self.start("[a]\nsender = a@*\naction = decode\nreport = /dev/full\n"
                         "[b]\naction = decode\nreport = no/file\n")
        for sender in "a@b", "b@c":
            self.assertNotEqual(mta.send(HOST_MAIL, sender=sender), HOST_MAIL)
        self.assertRegex(self.log.read_text(), "(?s)cannot write the report /dev/full: No space.*no/file: No such")

    def test_the_log_names_each_file_in_readable_text(self):
        mta = self.start("[data]\nfilename = *.csv\nrecords = lines\n[a]\naction = decode\ndetect = true\n")
        mta.send(JOB)
        mta.send(HEAD + attached(ebcdic("Größe für Müller\n" * 3, DF04_1), "Grüße\x1b\u2028"))
        for line in ('part 1.1 "L.STOCK": read as OSD_EBCDIC_DF03_IRV, fixed:133 (a guess)\n',
                     'part 1.2 "orders.csv" [data]: read as OSD_EBCDIC_DF03_IRV, lines (sure)\n',
                     'part 1 "Grüße\\x1B\\'):
            self.assertIn(line, self.log.read_text())

    def test_any_recipients_rule_gets_its_report(self):
        mta = self.start("[a]\nrecipient = a@*\naction = decode\n[b]\nrecipient = b@*\naction = pass\n"
                         "[c]\naction = decode\nreport = audit\n")
        for recipients in ["a@x", "c@x"], ["b@x", "c@x"], ["a@x"]:
            mta.send(HOST_MAIL, recipients=recipients)
        self.assertEqual([one["outcome"] for one in self.lines()], ["changed", "unchanged"])

    def test_a_rule_on_the_header_does_not_hide_a_later_split(self):
        mta = self.start("[a]\nsubject = !job*\naction = pass\n[b]\nrecipient = b@*\naction = encode\nsplit = true\n")
        mta.ask(b"M", b"<a@x>\0")
        self.assertEqual([mta.ask(b"R", one)[0] for one in (b"<b@x>\0", b"<c@x>\0")], [b"c", b"y"])

    def test_a_subject_chooses_the_rule_after_the_recipients(self):
        mta = self.start("[job]\nsubject = job *\naction = decode\ndetect = true\n[rest]\naction = pass\n")
        self.assertEqual([mta.send(one) != one for one in (JOB, HOST_MAIL)], [True, False])


class SameAsTheCommand(MilterCase):
    @staticmethod
    def random_rule(mail, name):
        is_for_parts, action = mail.random() < 0.6, mail.choice(("decode", "decode", "encode", "encode", "pass"))
        conditions = {"sender": ["a@*", "!b@*"], "recipient": ["*@host.example", "!op@*", "desk@*; op@*"],
                      "client": ["192.0.2.0/24", "!192.0.2.1"], "subject": ["job*", "größe", "!stock"],
                      "message-id": ["?@bs2000.example", "*1@*"]}
        keys = {key: mail.choice(conditions[key]) for key in mail.sample(sorted(conditions), mail.randint(0, 2))}
        if is_for_parts:
            keys.update([mail.choice((("filename", mail.choice((*NAMES, "*.*", "!?*"))), ("type", "text/*")))])
        if not is_for_parts or mail.random() < 0.5:
            keys["action"] = action
        for words in mail.sample(ENCODING if action == "encode" else DECODING[:-1], mail.randint(0, 2)):
            key, _, value = "=".join(words)[2:].partition("=")
            keys[key] = value or "true"
        if keys.get("to", DF04_15) != DF04_15:
            keys.pop("records", None)
        return f"[{name}]\n" + "".join(f"{key} = {value}\n" for key, value in keys.items())

    def test_for_random_rules_and_messages(self):
        self.start("[a]\naction = pass\n")
        changed, actions = 0, set()
        for seed in range(60):
            mail = RandomMail(seed)
            rules = self.file("rules", "".join(self.random_rule(mail, n) for n in range(mail.randint(1, 8))).encode())
            self.process.send_signal(signal.SIGHUP)
            wait_until(lambda: self.log.read_text().count("reloaded") > seed or "keeping" in self.log.read_text())
            self.assertNotIn("keeping", self.log.read_text())
            for _ in range(4):
                message, client = mail.message(), mail.choice(("192.0.2.1", "192.0.2.2", "2001:db8::1"))
                sender = mail.choice(("a@x.example", "b@x.example", ""))
                recipients = mail.sample(("op@host.example", "desk@example.org", "x@y"), mail.choice((1, 1, 2)))
                words = ["--config", rules, "--client", client, "--sender", sender, "--final-newline",
                         "--format=message",
                         *(f"--recipient={one}" for one in recipients)]
                out = self.connect(client=client).send(message, sender=sender, recipients=recipients)
                results = {command: self.bs2mime(command, *words, data=crlf(message)).stdout
                           for command in ("decode", "encode")}
                shown = self.bs2mime("inspect", *words, data=message).stdout.split(b"\n")[0]
                action = "encode" if shown.endswith(b"encode") else "decode"
                self.assertEqual(out, results[action].replace(b"\r\n", b"\n"), (seed, rules.read_text()))
                changed += out != message
                actions |= {action} if out != message else set()
        self.assertEqual(actions, {"decode", "encode"})
        self.assertGreater(changed, 50)
