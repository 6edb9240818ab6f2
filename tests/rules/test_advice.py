"""A hint for one file does not break the next."""
import json
import re

from support.job import DATA, JOB, LISTING, ORDERS, PRINTED, REST, RulesCase, attached
from support.mail import DF04_15, ENVELOPE, HEAD, TABLES, TEXT, ebcdic, multipart, part, texts

BARS = "! POSTEN ! SUMME !\n".encode("cp273")
LETTERS = ebcdic("KONTO [ 4711\nB{R 12\n")


class Advice(RulesCase):
    def pasted(self, message, *options):
        said = self.bs2mime("decode", *options, data=message).stderr.decode()
        return "".join(line for line in said.splitlines(True) if line.startswith(" ")), said

    def test_a_hint_that_would_harm_another_part_is_a_rule_to_paste(self):
        rule, said = self.pasted(JOB, "--detect")
        self.assertIn("(try a part rule with filename = L.STOCK and action = decode and print-control = asa", said)
        self.assertNotEqual(texts(self.bs2mime("decode", "--detect", "--print-control=asa", data=JOB).stdout)[1][1],
                            ORDERS)
        self.assertEqual(texts(self.ruled(rule + REST, "decode", JOB)), [("utf-8", PRINTED), ("utf-8", ORDERS)])
        self.assertEqual(json.loads(self.convert("inspect", JOB, "--detect", "--json"))["advice"][0]["rule"].split(),
                         rule.split())
        self.assertIn(rule, self.convert("inspect", JOB, "--detect").decode())

    def test_one_that_harms_none_stays_an_option(self):
        for other in part(b"a note\n", "us-ascii"), attached(LISTING, "L.OTHER"):
            rule, said = self.pasted(HEAD + multipart(attached(LISTING, "L.STOCK"), other), "--detect")
            self.assertEqual((rule, "(try --print-control=asa" in said), ("", True))

    def test_there_is_none_if_no_rule_tells_the_two_apart(self):
        rule, said = self.pasted(HEAD + multipart(attached(LISTING, "A"), attached(DATA, "a")), "--detect")
        self.assertEqual((rule, "print control" in said, "try" in said), ("", True, False))

    def test_any_name_stays_a_name(self):
        for name in "a]\n[b]\naction = pass", " !x;y\\z* ", "[Ä]?", "^a$", "", "#\x1b":
            encoded = "".join(f"%{byte:02X}" for byte in name.encode())
            message = JOB.replace(b'name="L.STOCK"', f"name*=utf-8''{encoded}".encode())
            rule, _ = self.pasted(message, "--detect")
            self.assertEqual(texts(self.ruled(rule + REST, "decode", message)), [("utf-8", PRINTED), ("utf-8", ORDERS)])
            self.assertEqual(("message-id = 1@bs2000.example" in rule, "\x1b" in rule), (not name, False))

    def test_the_new_rule_has_the_keys_of_the_one_that_it_hides(self):
        old = "[old]\nfilename = L.*\nsender = op*\ntransfer-encoding = base64\n" + REST
        rule, _ = self.pasted(HEAD + attached(LISTING, "L.A"), *self.config(old))
        self.assertRegex(rule, "filename = L.A\n *action = decode\n *sender = op.\n"
                               " *transfer-encoding = base64\n *print-control = asa\n")

    def test_under_rules_a_layout_is_never_advised_for_all_mail(self):
        self.assertIn("filename = L.A", self.inspect(REST, HEAD + attached(LISTING, "L.A"))["advice"][0]["rule"])

    def test_a_rule_brings_the_table_that_it_names(self):
        self.file("site", TABLES["EDF03DRV"].read_bytes())
        rules, message = REST + "table = SITE=site\nexpect = EDF03; SITE\n", HEAD + attached(LETTERS, "A")
        (rule,) = [way["rule"] for way in self.inspect(rules, message)["advice"] if way["settings"]["expect"] == "SITE"]
        self.assertEqual(self.inspect(rule + rules, message)["parts"][0]["charset"], "SITE")

    def test_under_rules_a_doubt_is_settled_with_expect(self):
        for data, expected in (BARS, ""), (BARS, "expect = IBM273; IBM037\n"), (LETTERS, ""), (
                LETTERS, "expect = EDF03; EDF03DRV\n"), (ebcdic("Größe für Müller\n" * 3, DF04_15), "expect = EDF03\n"):
            message = HEAD + attached(data, "A")
            advice = self.inspect(REST + expected, message)["advice"]
            self.assertEqual({name for way in advice for name in way["settings"]}, {"expect"}, expected)
            for way in advice:
                rules = (way["rule"] + REST + expected if way["rule"]
                         else REST + (expected.strip() + "; " if expected else "expect = ") + way["settings"]["expect"])
                self.assertEqual(self.inspect(rules, message)["parts"][0]["charset"], way["settings"]["expect"])

    def test_the_survey_counts_guesses_and_prints_rules_to_start_from(self):
        self.file("in/box", b"".join(ENVELOPE + one + b"\n" for one in (
            JOB, JOB, HEAD + attached(ebcdic(TEXT * 3), "A"), HEAD + part(b"plain\n", "us-ascii"))))
        self.file("in/SYSLST", LISTING)
        survey = "inspect", "--format=tree", self.tmp / "in", "--transfer-encoding=8bit"
        self.assertEqual(json.loads(self.bs2mime(*survey, "--summary", "--json").stdout)["guesses"], 3)
        self.assertIn(b"3 files and parts would be guesses", self.bs2mime(*survey, "--summary").stdout)
        rules = self.bs2mime(*survey, "--print-rules").stdout.decode()
        self.assertRegex(rules,
                         r"(?s)# 3 of the files.*\n#\[L.STOCK.*\ndetect = true\nexpect = .*\ntransfer-encoding = 8bit")
        self.assertEqual(self.inspect(rules, JOB)["parts"][1]["print_control"], None)
        self.assertIn("#filename = SYSLST\n", rules)
        self.assertIn("#filename = L.STOCK\n#message-id = 1@", rules)
        self.assertEqual(len(re.findall("^#filename = ", rules, re.M)), 2)
        chosen = "".join(line[line[:2] not in ("# ", "##") and line[0] == "#":] for line in rules.splitlines(True))
        self.assertEqual(texts(self.ruled(chosen, "decode", JOB)), [("utf-8", PRINTED), ("utf-8", ORDERS)])
