"""inspect --summary, and help with the command line."""
import json
import os

from support.host import stored
from support.mail import (BUILD, DF04_1, ENVELOPE, GERMAN, HEAD, IRV, TABLES, TEXT, Case, ebcdic, example, multipart,
                          part, table, word)

BODY = ebcdic(TEXT)
MESSAGES = [
    HEAD + b"\nplain\n", HEAD + part(BODY), ebcdic("From: a@b\nTo: c@d\n\n" + TEXT),
    b"Subject: " + word(BODY[:9]) + b"\n" + HEAD + b"\n", HEAD + part(TEXT.encode()),
    HEAD + part(stored(TEXT.splitlines(), layout="fixed:80"), None, kind="a/b"), HEAD + part(ebcdic(GERMAN, DF04_1)),
    HEAD + multipart(part(BODY), b"\nx", kind="signed"),
]
PATH = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}


class Summary(Case):
    def survey(self, *arguments):
        return json.loads(self.bs2mime("inspect", "--summary", "--json", *arguments).stdout)

    def test_it_counts_and_its_command_leaves_the_least(self):
        path = self.file("it's\n$(x)", b"".join(ENVELOPE + one + b"\n" for one in MESSAGES))
        got = self.survey(path, "--no-trace")
        self.assertEqual([got[name] for name in ("messages", "with_ebcdic", "would_change", "left_with_ebcdic")],
                         [8, 6, 4, 3])
        self.assertEqual(got["left"], {"unlabelled": 1, "undefined-byte": 1, "signed": 1})
        self.assertEqual(got["ebcdic"][f"{IRV}, fixed:80"], 1)

        text = self.bs2mime("inspect", "--summary", path, "--no-trace").stdout.decode()
        self.assertEqual((text.splitlines()[-1], "changed" in text), (got["command"], False))
        self.assertLess(text.count("\n"), 24)
        self.assertEqual(self.survey(path, "--detect")["left"], {"signed": 1})
        self.program("bash", "-c", got["command"], env=PATH)
        self.assertEqual(self.survey(path)["left"], {"signed": 1})
        self.assertNotIn("--detect", self.survey(path)["command"])

    def test_the_three_commands_of_the_manual(self):
        for number, message in enumerate(MESSAGES[:-1]):
            self.file(f"archive/{number}", message)
        self.file("archive/notes", b"notes\n")
        out = self.program("sh", "-ec", example("docs/archives.md", "Archives"), cwd=self.tmp, env=PATH).stdout
        self.assertRegex(out.decode(), "(?s) 5 with EBCDIC.* 1 other file.* 0 with EBCDIC")


class FirstSteps(Case):
    def test_iconvs_letters_and_help(self):
        self.assertEqual(self.convert("text", BODY, "-f", IRV, "-tutf-8").decode(), TEXT)
        self.assertEqual(self.convert("help", b""), self.convert("--help", b""))

    def test_the_nearest_name_is_offered(self):
        for words, advice in (("decod", '"decode"'), ("isnpect", '"inspect"'), ("decode --inplace", '"--in-place"'),
                              ("decode --det", '"--detect"'), ("decode --recrods=auto", '"--records"'),
                              ("encode --to EDF03IVR", '"EDF03IRV"'), ("charsets edf03dvr", '"EDF03DRV"'),
                              ("decode --read-as a=EDF03IR", '"EDF03IRV"'), ("text -t utf9", '"utf-8"'),
                              ("frobnicate", "see bs2mime --help"), ("decode in out", "use -o")):
            self.assertIn(advice, self.bs2mime(*words.split(), status=64).stderr.decode())

    def test_an_option_without_effect_gets_a_warning(self):
        for command, option in ("decode", "--to=EDF03"), ("encode", "--detect"), ("text", "--keep-dkim"):
            self.convert(command, b"", option, warning=f"{option.split('=')[0]} has no effect on {command}")
            self.convert(command, b"", option, "-q")

    def test_a_dumped_table_reads_back_the_same(self):
        for name in TABLES:
            option = f"--table=x={self.file('x', self.convert('charsets', b'', '--dump', name))}"
            self.assertEqual(self.convert("text", bytes(table(name)), "-fx", "--records=fixed:1", option),
                             self.convert("text", bytes(table(name)), "-f", name, "--records=fixed:1"))
        site = self.file("site", b"0x82 0x61\n0x81 0x61\n")
        self.assertTrue(self.convert("charsets", b"", "--dump", "x", f"--table=x={site}").endswith(
            b"0x82\t0x0061\t# a\n0x81\t0x0061\t# a\n"))
