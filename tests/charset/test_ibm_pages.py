"""IBM's code pages have IBM's mapping, as ICU has it, and glibc's stays readable."""
import functools
import os
import re
import subprocess

from support.host import host, stored
from support.mail import BUILD, HEAD, ROOT, Case, example, leaves, parse, part, texts, word

NOT_IN_ICU = {38, 256, 274, 275, 281, 423, 880, 905, 1166}
PRESENTATION_FORMS = 918
SWEDISH = "Filen C:\\TEMP är från Émile.\n"
# What 1.2.0 wrote for it in IBM278.
WRITTEN_BY_GLIBC = bytes.fromhex("c68993859540c37ae0e3c5d4d740c099408699d0954071948993854b25")


def output(*command, data=b""):
    return subprocess.run(command, input=data, capture_output=True, check=False).stdout.decode(errors="replace")


def chart(*command):
    """From byte to character, by a command that skips what is undefined."""
    others = [byte for byte in range(256) if byte != 0x40]
    found = output(*command, "-t", "UTF-8", data=b"".join(bytes([byte, 0x40]) for byte in others)).split(" ")
    return {byte: one for byte, one in zip(others, found) if one} | {0x40: " "} if len(found) == 256 else {}


@functools.cache
def icu(name):
    return chart("uconv", "--from-callback", "skip", "-f", name)


@functools.cache
def glibc(name):
    return chart("iconv", "-c", "-f", name)


def numbers_in(name, columns):
    rows = (line.split() for line in (ROOT / "src/charset" / name).read_text().splitlines() if line[0].isdigit())
    return {int(number) for row in rows for number in row[:columns]} - {0}


NAMED, CORRECTED = numbers_in("ibm-pages.txt", 2), numbers_in("ibm-corrections.txt", 1)


class Pages(Case):
    def ours(self, name):
        rows = re.findall(r"^0x(\w+)\s+0x(\w+)", self.bs2mime("charsets", "--dump", name).stdout.decode(), re.M)
        return {int(byte, 16): chr(int(character, 16)) for byte, character in rows}

    def assert_maps(self, name, number):
        wanted = icu(f"ibm-{number}")
        data, text = bytes(wanted), "".join(wanted.values()).encode()
        self.assertEqual(self.ours(name), wanted, name)
        self.assertEqual(self.bs2mime("text", "-f", name, data=data).stdout, text, name)
        self.assertEqual(self.bs2mime("text", "-f", "utf-8", "-t", name, data=text).stdout,
                         self.program("uconv", "-f", "utf-8", "-t", f"ibm-{number}", data=text).stdout, name)

    def test_every_single_byte_page_equals_icus(self):
        numbers = {int(number) for number in re.findall(r"\bIBM(\d+)/", output("iconv", "-l"))}
        single = {number for number in numbers if 0x0E in glibc(f"IBM{number:03}")}
        self.assertLessEqual(NAMED | CORRECTED, single)
        self.assertEqual({number for number in single if not icu(f"ibm-{number}")}, NOT_IN_ICU)
        for number in single - NOT_IN_ICU - {PRESENTATION_FORMS}:
            self.assert_maps(f"IBM{number:03}", number)

    def test_every_alias_is_corrected(self):
        aliases = {name: number for name in re.findall(r"(\S+)//", output("iconv", "-l"))
                   for number in CORRECTED if glibc(name) == glibc(f"IBM{number}")}
        self.assertLessEqual({"EBCDIC-CP-SE", "EBCDIC-CP-AR1", "EBCDIC-GREEK", "OSF10020367"}, set(aliases))
        for name in "x-EBCDIC-FinlandSweden", "ibm-278_P100-1995", "cp20278", "windows-278":
            aliases[name] = 278
        for name, number in aliases.items():
            self.assert_maps(name, number)
        self.assertEqual(self.ours("IBM278_LF"), icu("ibm-278") | {0x15: "\n", 0x25: "\x85"})

    def test_the_registered_names_of_the_euro_pages_are_known(self):
        for number in range(1140, 1150):
            names = re.search(rf"cp{number} (.*\+euro)", output("uconv", "-l"))[1].split()
            for name in f"IBM0{number}", f"csIBM0{number}", f"CCSID0{number}", f"CP0{number}", *names:
                self.assert_decodes(part(host("[5 €]\n", f"ibm-{number}"), name), ["[5 €]\n"])

    def test_mail_is_read_and_written_with_the_correction(self):
        data = host(SWEDISH.strip(), "IBM278")
        for label in "IBM278", "ebcdic-cp-fi":
            self.assert_decodes(part(data + b"\x25", label), [SWEDISH])
            out = self.convert("encode", HEAD + part(SWEDISH.encode(), "utf-8"), "--to", label)
            self.assertEqual(leaves(out)[0].get_payload(decode=True).rstrip(b"\x0d\x25"), data)

    def test_recognition_reads_with_the_correction(self):
        lines = ["Það er búið að keyra verkið og þú getur sótt skrárnar.", "Þetta var síðasta keyrslan í þessari viku."]
        for options in [], ["--expect=IBM871"], ["--expect=ebcdic-cp-is"]:
            self.assertEqual(self.bs2mime("text", *options, data=stored(lines * 5, "IBM871")).stdout.decode(),
                             "\n".join(lines * 5) + "\n")

    def test_a_mended_glibc_changes_neither_mapping(self):
        # IBM1143 is IBM278 as it should be, but for the euro sign at 5A, which shows that it is in use.
        self.file("gconv-modules", b"alias IBM278// IBM1143//\nalias EBCDIC-CP-SE// IBM1143//\n")
        for name in "IBM278", "ebcdic-cp-se":
            for suffix, wanted in ("", "€\\É"), ("_GLIBC", "€É\\"):
                done = self.bs2mime("text", "-f", name + suffix, data=b"\x5a\x71\xe0",
                                    env={**os.environ, "GCONV_PATH": str(self.tmp)})
                self.assertEqual(done.stdout.decode(), wanted)

    def test_the_suffix_gives_glibcs_character_wherever_that_differs(self):
        for number in CORRECTED:
            former, system, right = self.ours(f"cp{number}_glibc"), glibc(f"IBM{number}"), icu(f"ibm-{number}")
            self.assertNotEqual(former, right)
            for byte in range(256):
                if system.get(byte) != right.get(byte):
                    self.assertEqual(former.get(byte), system.get(byte), (number, byte))
        self.assertEqual(self.ours("IBM278_LF_GLIBC"), self.ours("IBM278_GLIBC") | {0x15: "\n", 0x25: "\x85"})


class Upgrade(Case):
    HEADING = "Text that was written with glibc's mapping"

    def shell(self, line):
        return self.program("sh", "-ec", line, cwd=self.tmp,
                            env={**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}"}).stdout

    def test_the_recipe_reads_what_earlier_releases_wrote(self):
        self.file("old.eml", HEAD + b"Subject: " + word(WRITTEN_BY_GLIBC[:-1], "IBM278") + b"\n"
                  + part(WRITTEN_BY_GLIBC, "IBM278"))
        self.file("OLDFILE", WRITTEN_BY_GLIBC)
        for_mail, for_file = example("docs/charsets.md", self.HEADING).splitlines()
        mail = self.shell(for_mail)
        self.assertEqual((parse(mail)["Subject"], texts(mail)), (SWEDISH.strip(), [("utf-8", SWEDISH)]))
        self.assertEqual(self.shell(for_file).decode(), SWEDISH)
        for line in for_mail, for_file:
            self.assertIn(line, (ROOT / "debian/changelog").read_text())

    def test_the_recipe_mends_what_earlier_releases_read(self):
        self.file("old.txt", "Filen C:ÉTEMP är från \\mile.\n".encode())
        self.assertEqual(self.shell(example("docs/charsets.md", self.HEADING, 1)).decode(), SWEDISH)
