"""The command with --config: which rule holds, and how it combines with the options."""
import json
import re

from support.job import DATA, JOB, LISTING, ORDERS, PRINTED, REST, RulesCase, attached
from support.mail import (DF04_1, DF04_15, ENVELOPE, GERMAN, HEAD, IRV, ROOT, TABLES, TEXT, ebcdic, example,
                          leaves, multipart, part, texts, word)

LISTINGS = "[listings]\nfilename = l.*\nprint-control = asa\n"
OLD = HEAD + part(ebcdic(TEXT))


def payloads(message):
    return [leaf.get_payload(decode=True) for leaf in leaves(message)]


class Conditions(RulesCase):
    def holds(self, condition, message, *options):
        return self.inspect(f"[it]\n{condition}\naction = decode\n", message, *options)["rule"] == "it"

    def test_the_subject_is_decoded_and_folded(self):
        for subject in (word("Größe 7".encode(), "utf-8"), word(ebcdic("Größe", DF04_1), DF04_1) + b"\n\t7",
                        "GRÖSSE 7".encode(), word("Gro\u0308ße 7".encode(), "utf-8")):
            for pattern, holds in ("größe 7", True), ("gr?*e ?", True), ("gr?sse 7", True), ("größe", False):
                self.assertEqual(self.holds(f"subject = {pattern}", b"Subject: " + subject + b"\n" + OLD), holds)
        self.assertEqual([self.holds(f"subject = {one}", OLD) for one in ("*", "!*")], [False, True])

    def test_what_is_copied_from_a_message_matches_it(self):
        message = b"Subject: [JOB] 4711 ended\nMessage-ID: <A$1@[192.0.2.1]> (x)\n" + OLD
        for condition in "subject = [JOB] 4711 ended", "subject = [[]JOB]*", "message-id = a$1@[192.0.2.1]":
            self.assertTrue(self.holds(condition, message), condition)

    def test_the_headers_addresses_count_without_an_envelope(self):
        for field in (b'To: "Op, <x@y>" <Op@Host.example>', b"Cc: (the (real) one) op@host.example (Op)",
                      b"Bcc: list: Doe, <op@host.example>;", b"To: undisclosed:;\nCc: Doe, John\n <op@host.example>"):
            message = b"From: a@b\n" + field + b"\n" + part(ebcdic(TEXT))
            self.assertTrue(self.holds("recipient = op@host.example", message), field)
            self.assertFalse(self.holds("recipient = op@host.example", message, "--recipient", "a@b"))
        self.assertEqual([self.holds("sender = operator@*", one, *more) for one, more in (
            (OLD, []), (b"Return-Path: <>\n" + OLD, []), (OLD, ["--sender", ""]))], [True, False, False])
        self.assertEqual([self.holds("client = 127.0.0.0/8", OLD, *more) for more in ([], ["--client", "::1"])],
                         [True, False])

    def test_a_wrapped_message_has_its_rule_too(self):
        plain = b"Subject: job\n" + HEAD + b"\ntext\n"
        for message in (b"%d\n%s<plist/>\n" % (len(plain), plain), ebcdic(plain.decode()), ENVELOPE + plain,
                        ENVELOPE + ebcdic(plain.decode()), b"\xef\xbb\xbf" + plain, b"\n" + plain):
            self.assertTrue(self.holds("subject = job", message), message)

    def test_the_first_of_many_rules_counts_whichever_way_it_is_filed(self):
        patterns = ["*job 4712*", "j?b*8", "*4711*", "[j]ob 4711", "job 4711", "*b 47*", "*"]
        for start in range(len(patterns)):
            rules = "".join(f"[{n}]\nsubject = other {n}; {one}\naction = decode\n"
                            for n, one in enumerate(patterns) if n >= start)
            done = self.bs2mime("inspect", "--json", *self.config(rules), data=JOB)
            self.assertEqual(json.loads(done.stdout)["rule"], str(max(start, 2)))


class Parts(RulesCase):
    def test_each_file_gets_its_own_settings_and_verifies(self):
        out = self.ruled(LISTINGS + REST, "decode", JOB)
        self.assertEqual(texts(out), [("utf-8", PRINTED), ("utf-8", ORDERS)])
        self.bs2mime("verify", self.file("old", JOB), self.file("new", out))

    def test_a_rule_that_comes_too_late_says_so(self):
        out = self.ruled(LISTINGS + REST, "decode", JOB)
        for key in ("print-control = none", "print-control = machine", "records = lines", "records = fixed:80",
                    "key-length = 8", "from = IBM273"):
            self.assertEqual(self.ruled(f"[a]\nfilename = L.*\n{key}\n" + REST, "decode", out,
                                        warning="part 1.1: it is converted already"), out)
        for keys in "print-control = asa\nrecords = fixed:133", "from = EDF03IRV", "from = IBM273\nfallback = EDF03IRV":
            self.assertEqual(self.ruled(f"[a]\nfilename = L.*\n{keys}\n" + REST, "decode", out), out)

    def test_a_name_in_any_form_and_at_any_depth(self):
        for name in (b"name*=utf-8''L.%C3%84", b"name*=EDF041''%D3%4B%63",
                     b'name="' + word(ebcdic("L.Ä", DF04_1), DF04_1) + b'"'):
            file = part(LISTING, None, kind="a/b; " + name.decode())
            for entity in file, multipart(part(HEAD + file, None, kind="message/rfc822")):
                parts = self.inspect("[it]\nfilename = l.ä\nprint-control = asa\n" + REST, HEAD + entity)["parts"]
                self.assertEqual((parts[-1]["rule"], parts[-1]["print_control"]), ("it", "asa"))

    def test_pass_leaves_the_part_and_a_survey_counts_it(self):
        rules = "[data]\ntype = application/*\nfilename = !L.*\naction = pass\n" + LISTINGS + REST
        self.assertEqual(payloads(self.ruled(rules, "decode", JOB)), [PRINTED.encode(), DATA])
        self.assertEqual(self.inspect(rules, JOB, "--summary")["left"], {"rule": 1})
        named = b"Subject: " + word(ebcdic("job")) + b"\n" + OLD
        self.assertEqual(self.ruled("[all]\ntype = *\naction = pass\n", "decode", named), b"Subject: job\n" + OLD)

    def test_an_action_limits_a_part_rule_to_its_direction(self):
        rules = "[orders]\nfilename = *.csv\naction = encode\nrecords = fixed:9\n"
        message = HEAD + multipart(part(b"note\n", "us-ascii"), part(b"1;a\n", "us-ascii", kind="text/csv; name=o.csv"))
        self.assertEqual(payloads(self.ruled(rules, "encode", message)), [ebcdic("note\n"), ebcdic("1;a      ")])
        self.assertEqual([one["rule"] for one in self.inspect(rules, JOB)["parts"]], [None] * 3)

    def test_the_recipe_that_encodes_only_attachments(self):
        message = HEAD + multipart(part(b"note\n", "us-ascii"), part(b"1;a\n", "us-ascii", kind="text/csv; name=o.csv"))
        self.assertEqual(payloads(self.ruled(example("docs/readers.md", "Encode only the attachments"), "encode",
                                             message)),
                         [b"note\n", ebcdic("1;a\n")])

    def test_on_error_is_the_parts_own(self):
        bad = HEAD + multipart(part(b"\xc1\x41\x15", kind="text/plain; name=A"), part(ebcdic(TEXT)))
        for of_part, of_message, status in ("fail", "keep", 65), ("keep", "fail", 0):
            rules = f"[a]\nfilename = A\non-error = {of_part}\n[b]\naction = decode\non-error = {of_message}\n"
            done = self.bs2mime("decode", "--format=mbox", *self.config(rules), status=status,
                                data=ENVELOPE + OLD + b"\n" + ENVELOPE + bad)
            self.assertEqual(bool(done.stdout), not status)

    def test_a_rule_that_does_not_suit_the_direction_keeps_the_part(self):
        message = HEAD + part(b"1;a\n", "us-ascii", kind="text/csv; name=o.csv")
        self.assertEqual(self.ruled("[a]\nfilename = *\nrecords = blocked\n", "encode", message,
                                    warning="under the rule [a], records must be fixed"), message)

    def test_recipients_whose_part_rules_differ(self):
        out = self.ruled("[a]\nfilename = L.*\nrecipient = a@*\nprint-control = asa\n" + REST, "decode", JOB,
                         "--recipient=a@b", "--recipient=c@d", warning="recipients differ: [a] and [none]")
        self.assertEqual(payloads(out), [LISTING, ORDERS.encode()])


class Combining(RulesCase):
    def test_keys_lie_over_the_options_and_a_list_is_replaced(self):
        message = HEAD + attached("! POSTEN ! SUMME !\n".encode("cp273"), "A")
        rules = "[a]\nfilename = A\nexpect = IBM273\n[b]\naction = decode\ntransfer-encoding = base64\nexpect = EDF03\n"
        (leaf,) = leaves(self.ruled(rules, "decode", message, "--detect", "--transfer-encoding=8bit"))
        self.assertEqual((leaf["Content-Transfer-Encoding"], leaf.get_payload(decode=True)[:3]), ("base64", b"! P"))

    def test_tables_add_up(self):
        message = HEAD + multipart(*(part(ebcdic(TEXT), label, kind="text/plain; name=A")
                                     for label in ("X1", "X2", "X3")))
        rules = f"[a]\nfilename = A\ntable = X1={TABLES[IRV]}\n[b]\naction = decode\ntable = X2={TABLES[IRV]}\n"
        self.assertEqual(texts(self.ruled(rules, "decode", message, f"--table=X3={TABLES[IRV]}")),
                         [("utf-8", TEXT)] * 3)

    def test_the_other_direction_is_left_but_inspected(self):
        rules, plain = f"[host]\naction = encode\nto = {DF04_15}\n", HEAD + part(GERMAN.encode(), "utf-8")
        self.assertEqual(self.ruled(rules, "decode", OLD, warning="its rule [host] says encode; part kept"), OLD)
        self.assertEqual(self.ruled(rules, "decode", plain), plain)
        self.assertRegex(self.ruled(rules, "inspect", plain).decode(), rf"^rule \[host\]: encode\n.* to {DF04_15}")

    def test_a_message_is_passed_whatever_it_holds(self):
        for message in OLD, ebcdic((HEAD + b"\ntext\n").decode()), HEAD + part(b"\x41"):
            self.assertEqual(self.ruled("[a]\naction = pass\n", "decode", message, "--on-error=fail"), message)

    def test_a_rule_has_its_own_backups(self):
        out = self.ruled("[a]\naction = decode\nbackup-dir = kept\ndry-run = true\nreport = log\n", "decode", OLD)
        self.assertEqual(self.convert("restore", out, "--backup-dir", self.tmp / "kept"), OLD)
        self.assertFalse((self.tmp / "log").exists())
        self.bs2mime("decode", "--config", self.tmp / "rules", "--format=tree", "--in-place", self.tmp, status=64)

    def test_bare_files_are_matched_by_name(self):
        config = self.config(LISTINGS + "[data]\nfilename = *.bin\naction = pass\n" + REST + f"fallback = {DF04_1}\n")
        for name, data in ("L.STOCK", LISTING), ("orders.csv", DATA), ("x.bin", DATA):
            self.file(f"in/{name}", data)
        self.bs2mime("text", *config, "--format=tree", "-o", self.tmp / "out", self.tmp / "in")
        self.assertEqual([(self.tmp / "out" / name).read_bytes() for name in ("L.STOCK", "orders.csv", "x.bin")],
                         [PRINTED.encode(), ORDERS.encode(), DATA])
        self.assertEqual(self.bs2mime("text", *config, self.tmp / "in/L.STOCK").stdout, PRINTED.encode())
        self.assertIn(b"[data] passes it", self.bs2mime("text", *config, self.tmp / "in/x.bin", status=65).stderr)
        self.assertRegex(self.bs2mime("inspect", *config, self.tmp / "in/L.STOCK").stdout, rb"(?s)\[listings\].*asa")

    def test_text_for_the_host_ignores_a_rule_that_decodes(self):
        config = self.config("[orders]\nfilename = *.csv\nrecords = fixed:5\n" + REST + "from = IBM037\n")
        self.assertEqual(self.bs2mime("text", *config, "--to", IRV, self.file("a.csv", b"1;a\n")).stdout,
                         ebcdic("1;a  "))

    def test_mistakes_and_doubts_are_named(self):
        for rules, said in (*((f"[a]\nfilename = a\n{key}", "rules:3: .* is for a whole message") for key in (
                "split = true", "dry-run = true", "report = a", "max-size = 1", "backup-dir = a", "keep-dkim = true")),
                            ("[a]\nmessage-id = <a@b>", "angle brackets"), ("[a]\ntype = csv", "would match no type"),
                            ("[a]\nsubject = a", "needs an action"), ("[a]\ntype = *\nconfig = b", "does not apply"),
                            ("[a]\ntype = *\naction = encode\nrecords = blocked", "rules:1: records must")):
            self.assertRegex(self.bs2mime("decode", *self.config(rules), status=78).stderr.decode(), said)
        for rules, said in (("[a]\nfilename = l.stock*\n[b]\nfilename = L.STOCK.1", "[b] can never match"),
                            ("[a]\nfilename = *\naction = encode\n[b]\nfilename = A\n[c]\ntype = *", None),
                            ("[a]\nsubject = *\naction = pass\n" + REST, None),
                            ("[a]\nfilename = *.csv, *.txt", "a comma"), ("[a]\ntype = multipart/*", "never for"),
                            ("[a]\nsubject = [JOB]*\naction = pass", "matches one character"),
                            ("[a]\nsubject = a\naction = pass\nsplit = true", "split has no effect"),
                            ("[a]\ntype = *\naction = pass\ndetect = true", "detect has no effect"),
                            ("[a]\nsender = a\naction = encode\ndry-run = true", "is really decoded")):
            self.ruled(rules, "decode", HEAD + b"\n", warning=said)
        self.bs2mime("decode", "--config", self.tmp / "absent", status=78)
        self.bs2mime("decode", "--recipient", "a@b", status=64)

    def test_the_example_of_the_manual(self):
        rules = re.search(r"^\.Bd .*?\n(.*?)^\.Ed", (ROOT / "docs/bs2mime.conf.5").read_text(), re.M | re.S)[1]
        out = self.ruled(rules, "decode", JOB)
        self.assertEqual(texts(out), [("utf-8", PRINTED), ("utf-8", ORDERS)])
        order = HEAD + multipart(part(b"note\n", "us-ascii"), attached(b"1;a\r\n", "o.csv"))
        self.assertEqual([len(one)
                          for one in payloads(self.ruled(rules, "encode", order, "--recipient=a@bs2000.example"))],
                         [5, 80])
