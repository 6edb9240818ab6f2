"""The milter on real libmilter, with a stand-in for the MTA. tests/mta has the real ones."""
import os
import pwd
import re
import resource
import shlex
import signal
import socket
from pathlib import Path

from support.mail import (DF04_1, GERMAN, HEAD, IRV, ROOT, TEXT, crlf, ebcdic, leaves, multipart, part, texts,
                          wait_until, word)
from support.milter import MILTER, MilterCase, running

HOST_MAIL, PLAIN = HEAD + part(ebcdic(TEXT)), HEAD + b"\n" + TEXT.encode()
RULES = """
[lists]
sender = *-owner@*; <>
action = pass
[host]
recipient = *@bs2000.example
action = encode
[same]
recipient = *@backup.example
action = encode
[lab]
client = 198.51.100.0/24; 2001:db8::/32
action = decode
on-error = fail
"""


class Messages(MilterCase):
    def test_it_makes_the_commands_changes(self):
        mta = self.start()
        fields = b"X-Note:  a\nx-note:\t" + word(ebcdic(GERMAN * 3, DF04_1), DF04_1) + b"\n\tend\nX-Note:\n"
        for message in (HOST_MAIL, fields + HEAD + multipart(part(ebcdic(TEXT * 20_000)), b"\nplain"),
                        HEAD + part(ebcdic("open")), HEAD + part(b"\n", encoded=True)):
            self.assertTrue(mta.send(message) == self.convert("decode", message, "--final-newline"))
        self.assertEqual(self.log.read_text().splitlines()[1:],
                         ["bs2mime-milter: QUEUE17: decode [default]: changed, 1 part converted"] * 4)

    def test_it_takes_a_list_of_expected_charsets(self):
        mta = self.start("[a]\naction = decode\ndetect = true\nexpect = IBM273; IBM1141\n")
        out = mta.send(HEAD + part("! POSTEN ! SUMME !\n".encode("cp273"), None, kind="a/b"))
        self.assertEqual(texts(out), [("utf-8", "! POSTEN ! SUMME !\n")])

    def test_its_hints_are_worded_for_the_rules(self):
        self.start("[a]\naction = encode\n").send(HEAD + part("“a”\n".encode(), "utf-8"))
        self.assertIn("part kept (try on-error = translit)", self.log.read_text())

    def test_it_has_the_options_for_host_files(self):
        mta = self.start("[all]\naction = decode\nrecords = fixed:20\nprint-control = asa\nkey-length = 1\n"
                         "read-as = x-site=EDF03; EDF03IRV=EDF03DRV\n")
        self.assertEqual(texts(mta.send(HEAD + part(ebcdic("71Grüße".ljust(20), "EDF03DRV")))),
                         [("utf-8", "\fGrüße\n")])

    def test_with_split_a_recipient_that_needs_another_copy_is_deferred(self):
        mta = self.start(RULES.replace("[same]\n", "[same]\nsplit = true\n"))
        for first, others, replies in (("a@backup.example", ("b@bs2000.example", "c@example.org"), b"cy"),
                                       ("c@example.org", ("a@backup.example", "d@example.org"), b"yc"),
                                       ("b@bs2000.example", ("c@example.org",), b"c")):
            mta.ask(b"M", b"<a@example.org>\0")
            mta.ask(b"R", f"<{first}>\0".encode())
            got = [mta.ask(b"R", f"<{one}>\0".encode()) for one in others]
            self.assertEqual(b"".join(reply for reply, _ in got), replies)
            self.assertTrue(all(text.startswith(b"452 4.5.3 ") for reply, text in got if reply == b"y"))
            mta.tell(b"A")

    def test_it_asks_only_for_what_changes(self):
        mta = self.start()
        for message, requests in (PLAIN, b""), (b"Subject: " + word(ebcdic("Hi")) + b"\n" + PLAIN,
                                                b"m"), (multipart(part(ebcdic("x"))), b"b"):
            mta.send(message)
            self.assertEqual((mta.requests, mta.reply[0]), (requests, b"c"))

    def test_an_mta_without_leading_spaces(self):
        self.start()
        self.assertEqual(self.connect(steps=0).send(HOST_MAIL), self.convert("decode", HOST_MAIL))

    def test_an_abort_or_a_hang_up_leaves_nothing_behind(self):
        mta = self.start()
        mta.begin(HEAD + part(ebcdic(TEXT * 20_000)))
        mta.tell(b"A")
        other = self.connect()
        other.begin(HOST_MAIL)
        other.close()
        self.assertEqual(mta.send(HOST_MAIL), self.convert("decode", HOST_MAIL))

    def test_an_unusable_spool_is_a_temporary_failure(self):
        large = HEAD + part(ebcdic(TEXT * 20_000))
        mta = self.start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 19, 1 << 19)))
        for message, reply in (large, b"t"), (HOST_MAIL, b"c"):
            mta.send(message)
            self.assertEqual(mta.reply[0], reply)
        self.assertRegex(self.log.read_text(), "temporary failure: .*TMPDIR")

    def test_so_is_a_lack_of_descriptors(self):
        mta = self.start()
        resource.prlimit(self.process.pid, resource.RLIMIT_NOFILE, (3, 1000))
        for message in HEAD + part(ebcdic(TEXT * 20_000)), HEAD + part(GERMAN.encode("cp273"), "IBM273"):
            mta.send(message)
            self.assertEqual((mta.requests, mta.reply[0]), (b"", b"t"))
        resource.prlimit(self.process.pid, resource.RLIMIT_NOFILE, (1000, 1000))
        self.assertEqual(texts(mta.send(message)), [("utf-8", GERMAN)])

    def test_a_field_too_long_to_change_passes_unless_the_rule_says_fail(self):
        mta = self.start("[strict]\nsender = strict@*\naction = decode\non-error = fail\n")
        for sender, reply in ("a@example.org", b"a"), ("strict@example.org", b"y"):
            mta.send(b"Subject: " + word(ebcdic("x" * 40_000)) + b"\n" + HOST_MAIL, sender=sender)
            self.assertEqual((mta.requests, mta.reply[0]), (b"", reply))
        self.assertRegex(self.log.read_text(), "passed unchanged: .*too long.*\n.*rejected: .*too long")


class Rules(MilterCase):
    def label(self, mta, **envelope):
        return leaves(mta.send(PLAIN, **envelope))[0].get_param("charset")

    def test_the_first_rule_that_matches_counts(self):
        mta = self.start(RULES)
        self.assertEqual(self.label(mta, recipients=["Ops@BS2000.Example", "x@backup.example"]), IRV)
        self.assertIsNone(self.label(mta, recipients=["ops@bs2000.example.org"]))
        for sender in "", "list-owner@example.org":
            self.assertIsNone(self.label(mta, sender=sender, recipients=["ops@bs2000.example"]))

    def test_any_condition_takes_exceptions(self):
        self.start("[a]\naction = encode\nsender = !*@Example.org; !<>\nclient = !192.0.2.128/25\n"
                   "recipient = !postmaster@*; *@bs2000.example\n")
        usual = {"client": "192.0.2.1", "sender": "a@example.net", "recipient": "ops@bs2000.example"}
        for change in ({}, {"client": "192.0.2.200"}, {"sender": "a@example.org"}, {"sender": ""},
                       {"recipient": "postmaster@bs2000.example"}, {"recipient": "ops@example.net"}):
            client, sender, recipient = {**usual, **change}.values()
            self.assertEqual(self.label(self.connect(client=client), sender=sender, recipients=[recipient]),
                             None if change else IRV, change)

    def test_recipients_who_disagree_get_the_message_unchanged(self):
        self.assertIsNone(self.label(self.start(RULES), recipients=["ops@bs2000.example", "desk@example.org"]))
        self.assertIn("recipients differ: encode [host] and decode [default]", self.log.read_text())

    def test_fail_rejects_with_the_cause_as_text(self):
        mta, bad = self.start(RULES), HEAD + part(ebcdic(TEXT), '"%s\x1b"')
        self.assertEqual((mta.send(bad), mta.reply[0]), (bad, b"c"))
        for client in "198.51.100.7", "2001:db8::1", "::ffff:198.51.100.7":
            (strict := self.connect(client=client)).send(bad)
            self.assertTrue(strict.reply[1].startswith(b'554 5.6.0 bs2mime: part 1: charset "%%s\\x1B" is not known'),
                            strict.reply)

    def test_the_log_says_what_passes_despite_fail(self):
        mta = self.start("[strict]\nsender = strict@*\naction = decode\non-error = fail\n")
        signed = HEAD + multipart(part(ebcdic(TEXT)), kind="signed")
        for message, sender, count in (HOST_MAIL, "strict@a", 0), (signed, "other@a", 0), (signed, "strict@a", 1):
            mta.send(message, sender=sender)
            self.assertEqual((mta.reply[0], self.log.read_text().count("passed despite")), (b"c", count))

    def test_a_reload_takes_good_rules_and_keeps_the_old_for_bad(self):
        mta = self.start(RULES)
        for text, number, said in (b"[all]\naction=encode\n", signal.SIGHUP, "reloaded"), (b"[all\n", signal.SIGUSR1,
                                                                                           "rules:1: "):
            self.file("rules", text)
            self.process.send_signal(number)
            wait_until(lambda: said in self.log.read_text())
            self.assertEqual(self.label(mta), IRV)

    def test_a_bad_configuration_names_file_line_and_cause(self):
        for text, place in (("action=pass", "1: \"action\" comes before"), ("[a]\n\nnonsense", "3: expected"),
                            ("[a]\nto=edf03", "1: the rule needs an action"), ("[a]\naction=burn", '2: "burn"'),
                            ("[a]\naction=pass\ncolour=red", "3: there is no option"), ("[a]\naction=pass\n[a]",
                                                                                        '3: "a" is already'),
                            ("[a]\nsender=a\nsender=b", '3: "sender" is already'), ("[a]\nclient=host",
                                                                                    '2: "host" is neither'),
                            ("[a]\nrecipient=a@b, c@d", '2: "a@b, c@d" is no'), ("[a]\nrecipient=bs2000.example",
                                                                                 '2: "bs2000.example" would'),
                            ("[a]\nsender=!", '2: "!" needs'), ("[a]\nsender=!@a.example", '2: "@a.example" would'),
                            ("[a]\nsender=", '2: "sender" needs'), ("[a]\naction=encode\nto=utf-8",
                                                                    "1: to must name"),
                            ("[a]\ntable=x=absent", f"2: {self.tmp}/absent"), ("[a]\nformat=mbox",
                                                                               '2: "format" does not apply')):
            path = self.file("rules", text.encode())
            self.assertIn(f"{path}:{place}", self.program(MILTER, "--check-config", path, status=78).stderr.decode())

    def test_a_rule_that_is_hardly_meant_gets_a_warning(self):
        host, net = "[a]\naction=pass\nrecipient=*@a.example\n", "[a]\naction=pass\nclient=192.0.2.0/24\n"
        for text, words in ((f"[a]\naction=encode\nto=latin1\nfallback={DF04_1}", "1: warning: fallback names"),
                            ("[a]\naction=encode\nprint-control=asa", "print-control has no effect"),
                            ("[a]\naction=decode\n[b]\naction=pass\nsender=x", "3: warning: [b] can never match"),
                            (host + "[b]\naction=pass\nrecipient=x*@a.example", "[b] can never match"),
                            (net + "[b]\naction=pass\nclient=192.0.2.7", "[b] can never match"),
                            (host + host.replace("[a]", "[b]").replace("@a", "@[bc]")
                             + "[c]\naction=pass\nrecipient=*@a.example.; x@c.example", "[c] can never match"),
                            ("[a]\naction=pass\nrecipient=<>", "only a sender can be <>"),
                            ("[a]\naction=decode\nassume=latin1", "3: warning: assume has no effect"),
                            (host + "attachments=*.csv, *.txt", "4: warning: a comma"),
                            (host + "attachments=*.csv; !a.csv", '4: warning: "!" is part'),
                            (host + "sender=a@b; .*@example.org", "4: warning: a pattern is a glob"),
                            (host + "sender=/@example/", "4: warning: a pattern is a glob"),
                            (host + "[b]\naction=pass\nrecipient=*@a.example; !x@*", "[b] can never match"),
                            (host + "sender=!x@*\n" + host.replace("[a]", "[b]"), ""),
                            (host + "split-limit=20", "no effect without split = true"),
                            (host.replace("@a", "@?") + host.replace("[a]", "[b]").replace("@a", "@*"), ""),
                            (host + "[b]\naction=pass\nrecipient=x@a.example; y@b.example", ""),
                            (net + "[b]\naction=pass\nclient=192.0.0.0/16", "")):
            said = self.program(MILTER, "--check-config", self.file("rules", text.encode())).stderr.decode()
            self.assertTrue(words in said and bool(words) == bool(said), (text, said))

    def test_the_log_names_every_lossy_part(self):
        lossy = multipart(*[part("“a”\n".encode(), "utf-8")] * 9)
        self.start("[a]\naction = encode\non-error = translit\n").send(HEAD + lossy)
        self.assertEqual(re.findall(r"part 1.(\d): U\+201C", self.log.read_text()), list("123456789"))

    def test_a_configuration_is_read_however_it_was_saved(self):
        self.file("site.txt", b"0x81 0x61\n")
        text = (ROOT / "src/milter/bs2mime-milter.conf").read_text() + "  From = x-site  \ntable = x-site=site.txt"
        for data in text.encode("utf-8-sig"), crlf(text.encode()), text.encode("utf-16"):
            self.assertEqual(self.program(MILTER, "--config", self.file("rules", data), "--check-config").stderr, b"")


class Process(MilterCase):
    def test_sigterm_lets_a_message_finish_and_defers_new_ones(self):
        first, second = self.start(), self.connect()
        first.begin(HOST_MAIL)
        self.process.terminate()
        wait_until(lambda: not (self.tmp / "socket").exists())
        self.assertFalse(second.begin(HOST_MAIL))
        self.assertEqual((second.reply[0], first.end()), (b"t", self.convert("decode", HOST_MAIL)))
        self.assertEqual(self.process.wait(), 0)

    def test_a_port_alone_means_loopback_and_root_is_dropped(self):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            port = probe.getsockname()[1]
            self.program(MILTER, "--socket", f"inet:{port}", status=75)
        user = pwd.getpwnam("nobody") if os.geteuid() == 0 else pwd.getpwuid(os.geteuid())
        with running(self.tmp / "log", "--socket", f"inet:{port}", "--user", user.pw_name) as process:
            self.assertIn(f" 0100007F:{port:04X} 00000000:0000 0A ", Path("/proc/net/tcp").read_text())
            self.assertIn("Uid:" + f"\t{user.pw_uid}" * 4, Path(f"/proc/{process.pid}/status").read_text())

    def test_a_second_instance_leaves_the_firsts_socket(self):
        self.start()
        self.program(MILTER, "--socket", f"unix:{self.tmp}/socket", status=75)
        self.assertEqual(self.connect().send(HOST_MAIL), self.convert("decode", HOST_MAIL))

    def test_the_descriptor_limit_is_raised(self):
        self.start(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_NOFILE, (64, 999)))
        self.assertEqual(resource.prlimit(self.process.pid, resource.RLIMIT_NOFILE), (999, 999))

    def test_the_unit_starts_before_debians_postfix_and_reloads_with_the_shell_alone(self):
        unit = (ROOT / "src/milter/bs2mime-milter.service.in").read_text()
        self.assertIn("postfix@-.service", re.search("^Before=(.*)", unit, re.M)[1].split())
        self.start(RULES)
        command = re.findall("^ExecReload=(.*)", unit, re.M)[-1].replace("$$", "$")
        self.program(*shlex.split(command), env={"MAINPID": str(self.process.pid), "PATH": str(self.tmp)})
        wait_until(lambda: "reloaded" in self.log.read_text())

    def test_misuse_exits_64(self):
        for words in "--socket 8891", "--socket inet:x", "--nope", "word", "--check-config":
            self.program(MILTER, *words.split(), status=64)
        self.program(MILTER, "--user", "no-such-user", status=78)
