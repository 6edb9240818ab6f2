"""What a newcomer sees: the help, iconv's habits, corrections, lists and a terminal."""
import json
import os
import pty
import re
import subprocess

from support.mail import BS2MIME, BUILD, ENVELOPE, GERMAN, HEAD, IRV, ROOT, TEXT, Case, ebcdic, part

COMMANDS = "decode", "encode", "inspect", "text", "restore", "verify", "charsets"
EXAMPLES = ROOT / "docs/examples"
OLD, PLAIN = HEAD + part(ebcdic(TEXT)), HEAD + b"\nplain\n"


class Help(Case):
    def options(self, command):
        return set(re.findall(r"^  (?:-\w, )?--([a-z-]+)", self.convert(command, b"", "--help").decode(), re.M))

    def test_the_first_screen_has_an_example_of_each_command(self):
        shown = self.convert("--help", b"").decode()
        self.assertLess(shown.count("\n"), 24)
        self.assertEqual(re.findall(r"^ +bs2mime (\w+) ", shown, re.M), list(COMMANDS))
        self.assertRegex(self.convert("--version", b"").decode(), r"^bs2mime \d+\.\d+\.\d+\n$")

    def test_all_fits_80_columns(self):
        for words in [[one, "--help"] for one in COMMANDS] + [["charsets"], ["charsets", "EDF041"], ["charsets", IRV]]:
            self.assertLessEqual(max(map(len, self.bs2mime(*words).stdout.decode().splitlines())), 80, words)
        self.assertLessEqual(max(map(len, self.program(BUILD / "bs2mime-milter", "--help").stdout.splitlines())), 80)

    def test_a_command_lists_only_its_own_options(self):
        for option, commands in (("detect", "decode inspect"), ("to", "encode text verify"), ("dump", "charsets"),
                                 ("in-place", "decode encode text restore"), ("assume", "encode verify")):
            self.assertEqual([one for one in COMMANDS if option in self.options(one)], commands.split(), option)

    def test_help_manual_and_completion_name_the_same_options(self):
        manual = set(re.findall(r"Fl -([a-z-]+)", (ROOT / "docs/bs2mime.1").read_text()))
        self.assertEqual(set().union(*map(self.options, COMMANDS)), manual - {"from-code", "to-code"})
        script = '. "$0"; COMP_WORDS=("$1" "$2" --); COMP_CWORD=2; _bs2mime "$1"; echo "${COMPREPLY[@]}"'
        for command in COMMANDS:
            offered = self.program("bash", "-c", script, ROOT / "src/cli/completion/bs2mime", BS2MIME, command).stdout
            self.assertEqual(set(re.findall(r"--([a-z-]+)", offered.decode())), self.options(command))


class Habits(Case):
    def refusal(self, *words):
        return self.bs2mime(*words, status=64).stderr.decode()

    def test_iconvs_options_work_or_name_ours(self):
        self.assertEqual(self.convert("text", ebcdic(TEXT), "--from-code", IRV, "--to-code=utf-8").decode(), TEXT)
        self.assertEqual(self.convert("-l", b""), self.convert("charsets", b""))
        self.assertEqual(self.convert("text", "ä".encode(), "-f", "utf-8", "-t", f"{IRV}//TRANSLIT", "-q"),
                         ebcdic("ae"))
        for words in ["-c"], ["-t", f"{IRV}//IGNORE"]:
            self.assertIn("--on-error=replace", self.refusal("text", *words))

    def test_a_file_alone_gets_a_command_that_runs(self):
        for path, command in ((EXAMPLES / "SYSLST", "text"), (EXAMPLES / "listing.eml", "decode"),
                              (EXAMPLES / "orders.csv", "text"), (EXAMPLES, "inspect"),
                              (self.file("a b;'c", GERMAN.encode()), "text")):
            with self.subTest(path.name):
                advice = self.refusal(path).split("try: bs2mime ")[1]
                self.assertEqual(advice.split()[0], command)
                self.assertTrue(self.program("sh", "-c", f"{BS2MIME} {advice}").stdout)

    def test_a_correction_is_never_another_charset(self):
        for name, advice in (("OSD_EBCDIC_DF03_DRV", 'mean "EDF03DRV"'), ("EDF04", "one of EDF042, EDF049"),
                             ("ebcdic", "a family"), ("UTFE", "--table"), ("EDF045", "--table"),
                             ("utf9", "bs2mime charsets")):
            said = self.refusal("text", "--from", name)
            self.assertIn(advice, said)
            self.assertEqual("did you mean" in said, "mean" in advice, said)


class Archive(Case):
    def test_the_list_has_only_what_holds_ebcdic(self):
        for name, data in {"1": OLD, "2": PLAIN, "box": ENVELOPE + PLAIN + b"\n" + ENVELOPE + OLD,
                           "host\nfile": ebcdic(TEXT * 3), "notes": b"notes\n"}.items():
            self.file(f"in/{name}", data)
        lines = self.bs2mime("inspect", "--list", "--format=tree", "in", cwd=self.tmp).stdout.decode().splitlines()
        self.assertEqual(len(lines), 3, lines)
        self.assertRegex(" | ".join(sorted(lines)), r"^in/1 \| in/box: message 2 \| in/host\S+file$")

    def test_with_null_the_list_feeds_a_pipe(self):
        odd = "in/M\udcfcller\n\\x41: message 1"
        for name, data in {odd: OLD, "in/2": PLAIN, "in/box": (ENVELOPE + OLD + b"\n") * 2,
                           "in/dir/cur/1:2,": OLD, "in/host": ebcdic(TEXT * 3)}.items():
            self.file(name, data)
        self.assertEqual(self.bs2mime("inspect", "-l0", "--format=tree", "in", cwd=self.tmp).stdout,
                         os.fsencode(f"{odd}\0in/box\0in/dir/cur/1:2,\0in/host\0"))
        self.assertEqual(self.convert("inspect", OLD, "--list", "--null"), b"-\0")
        for words in [], ["--list", "--json"]:
            self.assertIn(b"needs --list", self.bs2mime("inspect", "-0", *words, status=64).stderr)

    def test_the_report_leads_to_a_renamed_file(self):
        for target in ["-o", "out"], ["--in-place"]:
            self.file("in/cur/1:2,S", OLD)
            self.bs2mime("decode", "--report=log", *target, "in", cwd=self.tmp)
            line = json.loads((self.tmp / "log").read_text().splitlines()[-1])
            self.assertEqual((self.tmp / line["output"]).read_bytes(), self.convert("decode", OLD))

    def test_a_terminal_gets_a_count_of_a_warning_that_repeats(self):
        for number in range(1, 41):
            self.file(f"in/{number}", HEAD + part(b"\x81" * number + b"\x43\x15"))
        words = BS2MIME, "decode", "--format=tree", "--in-place", self.tmp / "in"
        reader, terminal = pty.openpty()
        subprocess.run(words, stderr=terminal, check=True, timeout=60)
        shown = os.read(reader, 9999).decode()
        os.close(reader), os.close(terminal)
        self.assertEqual((shown.count("part kept"), shown.count("and 37 more like this")), (4, 1), shown)
        self.assertEqual(self.program(*words).stderr.count(b"part kept"), 40)
