"""The commands on the pages and in the help run as they are printed."""
import gzip
import os
import re
import shutil

from support.host import stored
from support.mail import (BUILD, DF04_15, ENVELOPE, GERMAN, HEAD, ROOT, TEXT, Case, ebcdic, example, multipart, part)

PATH = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}", "LC_ALL": "C.UTF-8"}
OLD = HEAD + multipart(part(ebcdic("An Herrn Müller\n", DF04_15), DF04_15))
PLAIN = HEAD + b"\nplain\n"
MBOX = b"".join(ENVELOPE + message + b"\n" for message in (PLAIN, OLD, PLAIN, OLD, PLAIN))
LISTING = (ROOT / "docs/examples/listing.eml").read_bytes()

# The blocks that need more than the command, and the tests that run them.
ELSEWHERE = {
    ("README.md", "Install"): "tests/packages/test_packages.py",
    ("archives.md", "Several machines"): "tests/mailbox/mbox/test_mbox.py",
    ("charsets.md", "Text that was written with glibc's mapping"): "tests/charset/test_ibm_pages.py",
    ("gateways.md", "The milter"): "tests/mta",
    ("library.md", "Building"): "tests/install/test_install.py",
    ("library.md", "The iconv module"): "tests/packages/test_packages.py",
}


class Pages(Case):
    def start(self, name):
        self.home = self.tmp / name
        shutil.copytree(ROOT / "docs/examples", self.home)
        for path, data in {
                "reply.eml": HEAD + part(GERMAN.encode(), "utf-8"), "files/CARDS": ebcdic(TEXT * 3),
                "archive/old.mbox": MBOX, "archive/2003.gz": gzip.compress(MBOX), "archive/a 'b' $(c).eml": OLD,
                "archive/1.emlx": b"%d\n%s<?xml?>\n" % (len(OLD), OLD), "archive/listing.eml": LISTING,
                "archive/box/cur/1.a:2,S": OLD, "archive/box/new/2.a": PLAIN, "archive/box/tmp/../maildirfolder": b"",
                "archive/notes": b"notes\n", "archive/old.mbox.msf": b"//",
                "archive/box/dovecot-uidlist": b"3\n"}.items():
            self.file(f"{name}/{path}", data)

    def shell(self, script, *flags):
        return self.program("bash", *flags, "-c", script, cwd=self.home, env=PATH).stdout.decode()

    def test_every_page(self):
        ran = 0
        for page in ROOT / "README.md", *ROOT.glob("docs/*.md"):
            self.start(page.name)
            text = page.read_text()
            for block in re.finditer(r"^```(?:ba)?sh\n(.*?)^```", text, re.M | re.S):
                heading = re.findall(r"^#+ (.*)", re.sub(r"(?s)```.*?```", "", text[:block.start()]), re.M)[-1]
                if (page.name, heading) not in ELSEWHERE:
                    with self.subTest(page=page.name, heading=heading):
                        self.assertTrue(self.shell(block[1], "-e"))
                        ran += 1
        self.assertGreater(ran, 9)

    def test_the_man_page_and_the_help(self):
        manual = "".join(re.findall(r"^\.Bd .*?\n(.*?)^\.Ed", (ROOT / "docs/bs2mime.1").read_text(), re.M | re.S))
        self.start("man")
        self.assertIn("with EBCDIC", self.shell(manual.replace("\\e", "\\"), "-e"))
        shown = (self.bs2mime("--help").stdout + self.bs2mime("text", "--help").stdout).decode()
        self.start("help")
        self.assertIn("with EBCDIC", self.shell("".join(re.findall(r"^ +(bs2mime .*\n)", shown, re.M)), "-e"))

    def test_a_link_leads_to_a_page_that_is_installed(self):
        for page in ROOT.glob("docs/*.md"):
            for target in re.findall(r"\]\(([^#)]+)[#)]", page.read_text()):
                self.assertIn(page.parent / target, list(ROOT.glob("docs/*.md")), page.name)

    def test_a_file_for_the_host_reads_back(self):
        self.start("host")
        lines = (self.home / "orders.csv").read_text("cp1252").splitlines()
        self.assertEqual(self.shell(example("docs/host-files.md", "Write a file for the host")).splitlines(), lines)
        self.assertEqual((self.home / "ORDERS").read_bytes(), ebcdic("".join(one.ljust(80) for one in lines), DF04_15))

    def test_notmuch_finds_a_word_from_each_converted_attachment(self):
        def file(word):
            return stored([f"The {word} report has ended, and all steps were run."] * 5, layout="fixed:80")

        def attachment(data):
            return part(data, None, kind="a/b; name=L.A", extra=b"Content-Disposition: attachment\n")

        self.start("search")
        self.file("search/ZIPPED", file("zipped"))
        self.shell("zip job ZIPPED")
        entities = {"attached": attachment(file("attached")),
                    "zipped": attachment((self.home / "job.zip").read_bytes()),
                    "uuencoded": b"\n" + self.program("uuencode", "U", data=file("uuencoded")).stdout,
                    "labelled": part(ebcdic("labelled\n"), extra=b"Content-Disposition: attachment\n")}
        messages = {word: HEAD + b"Message-ID: <%s@x>\n" % word.encode() + multipart(PLAIN[len(HEAD):], entity)
                    for word, entity in entities.items()}
        self.file("search/archive/old.mbox", b"".join(ENVELOPE + one + b"\n" for one in list(messages.values())[:2]))
        self.file("search/archive/box/cur/7.a:2,S", messages["uuencoded"])
        self.file("search/archive/labelled.eml", messages["labelled"])
        searches = "".join(f"notmuch search --output=messages body:{word}\n" for word in messages)
        found = self.shell(example("docs/archives.md", "Search the result") + searches, "-e")
        self.assertEqual(re.findall(r"^id:(\w+)@x", found, re.M), list(messages))
