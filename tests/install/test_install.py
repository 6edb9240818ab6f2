"""The installed copy, with its build folder gone, and the programs that nobody changes."""
import gzip
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from support.host import stored
from support.mail import (BUILD, DF04_15, ENVELOPE, HEAD, IRV, ROOT, TEXT, Case, ebcdic, example, multipart, part,
                          texts, word)

MESSAGE = b"Subject: " + word(ebcdic("Job 7")) + b"\nMessage-ID: <1@bs2000.example>\n" + HEAD + part(ebcdic(TEXT))
CLEAN = {
    name: value for name, value in os.environ.items()
    if name not in ("MAKEFLAGS", "MFLAGS", "BUILD", "GCONV_PATH", "TESTS")}


def make(*arguments):
    subprocess.run(["make", "-C", ROOT, f"-j{os.cpu_count()}", "CFLAGS=-O0", *map(str, arguments)], env=CLEAN,
                   check=True, stdout=subprocess.DEVNULL)


def files_in(root):
    return sorted(str(path.relative_to(root)) for path in root.rglob("*") if not path.is_dir())


class Installed(Case):
    @classmethod
    def setUpClass(cls):
        cls.home = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.prefix, build = cls.home / "prefix", cls.home / "build"
        cls.settings = f"BUILD={build}", f"PREFIX={cls.prefix}"
        make(*cls.settings, "install")
        make(*cls.settings, f"DESTDIR={cls.home}/stage", "install", "install-gconv")
        shutil.rmtree(build)
        cls.environment = {**CLEAN, "PKG_CONFIG_PATH": str(cls.prefix / "lib/pkgconfig")}

    def compile(self, source, command=example("docs/library.md", "Building")):
        self.file("example.c", source.encode())
        self.program("sh", "-ec", command, cwd=self.tmp, env={**self.environment, "CFLAGS": "-Wall -Wextra -Werror"})
        return self.tmp / "example"

    def run_example(self, heading, data):
        return self.program(self.compile(example("docs/library.md", heading)), data=data, env=self.environment).stdout

    def test_the_command_runs(self):
        self.assertEqual(texts(self.program(self.prefix / "bin/bs2mime", "decode", data=MESSAGE).stdout),
                         [("utf-8", TEXT)])

    def test_the_pages_are_where_the_help_the_man_pages_and_the_rules_say(self):
        pages = self.prefix / "share/doc/bs2mime"
        wanted = [name for name in files_in(ROOT / "docs") if not name.endswith((".1", ".5", ".8"))]
        self.assertEqual(files_in(pages), ["README.md", *wanted])
        links = re.findall(r"\]\(([^#)]+)", (pages / "README.md").read_text())
        self.assertEqual((set(links) - set(wanted), len(links) > 5), (set(), True))
        self.assertIn(str(pages), self.program(self.prefix / "bin/bs2mime", "--help").stdout.decode())
        for name in "bs2mime.1", "bs2mime.conf.5", "bs2mime-milter.8", "bs2mime-milter.conf":
            self.assertIn(str(pages), next(self.prefix.rglob(name)).read_text())

    def test_the_examples_run(self):
        self.assertEqual(self.run_example("Stock GMime, with one call", MESSAGE).decode(), "Job 7\n" + TEXT)
        self.assertEqual(self.run_example("Read a message", MESSAGE).decode(), "Job 7\n" + TEXT)
        self.assertEqual(texts(self.run_example("Write a message", b"")), [(DF04_15, "Größe: 5 €\n")])
        self.assertEqual(self.run_example("Filter a stream", stored(TEXT.splitlines(), IRV, "fixed:80")).decode(), TEXT)
        self.assertEqual(self.run_example("Convert byte for byte", MESSAGE), self.convert("decode", MESSAGE))

    def test_the_examples_need_no_subject(self):
        for heading in "Stock GMime, with one call", "Read a message":
            self.assertEqual(self.run_example(heading, HEAD + part(ebcdic(TEXT))).decode(), "\n" + TEXT)
        no_text = HEAD + part(b"%PDF", None, kind="a/b")
        self.assertEqual(self.python(example("docs/library.md", "Read a message", 1), no_text), "\n")

    def test_python_needs_the_pipe_and_git_does_not(self):
        environment = {**CLEAN, "GCONV_PATH": f"{self.prefix}/lib/bs2mime/gconv",
                       "PATH": f"{self.prefix}/bin:{CLEAN['PATH']}"}
        script = example("docs/library.md", "A pipe for other languages")
        done = self.program(sys.executable, "-c", script, data=MESSAGE, env=environment)
        self.assertEqual(done.stdout.decode(), TEXT)
        unpiped = script.replace('"bs2mime", "decode"', '"cat"')
        done = self.program(sys.executable, "-c", unpiped, data=MESSAGE, env=environment, status=1)
        self.assertIn(b"unknown encoding", done.stderr)
        self.program("git", "mailinfo", "text", "patch", data=MESSAGE, env=environment, cwd=self.tmp)
        self.assertEqual((self.tmp / "text").read_text(), TEXT)

    def python(self, script, data=MESSAGE, *arguments):
        environment = {
            **CLEAN, "GI_TYPELIB_PATH": f"{self.prefix}/lib/girepository-1.0", "LD_LIBRARY_PATH": f"{self.prefix}/lib"}
        done = self.program(sys.executable, "-c", script, *arguments, data=data,
                            env={**environment, "MALLOC_PERTURB_": "165"})
        self.assertEqual(done.stderr, b"")
        return done.stdout.decode()

    def test_the_python_example_runs(self):
        self.assertEqual(self.python(example("docs/library.md", "Read a message", 1)), "Job 7\n" + TEXT)

    def archive(self):
        keyed = stored([f"{number:04}0000{line}" for number, line in enumerate(TEXT.splitlines() * 3, 1)])
        self.file("archive/box", ENVELOPE + HEAD + multipart(part(keyed, None, kind="a/b; name=KEYED")) + b"\n")
        self.file("archive/listing.eml", (ROOT / "docs/examples/listing.eml").read_bytes())
        self.file("archive/m.gz", gzip.compress((ROOT / "docs/examples/SYSLST").read_bytes()))
        self.file("archive/notes", b"notes\n")
        return self.tmp / "archive", keyed

    def test_the_indexer_prints_each_host_file(self):
        indexer = self.compile(example("docs/library.md", "Index an archive"))
        out = self.program(indexer, self.archive()[0], env=self.environment).stdout.decode()
        self.assertTrue(out.startswith(f"KEYED: {IRV}, lines, guess\n00010000{TEXT.splitlines()[0]}\n"), out)
        for name in "\nSYSLST", "/m.gz":
            self.assertIn(f"{name}: EDF03DRV, variable, sure\n\fTAGESABSCHLUSS", out)

    def test_python_recognises_a_file_and_filters_it_as_the_command_does(self):
        path = ROOT / "docs/examples/SYSLST"
        first, text = self.python(example("docs/library.md", "Recognise a file"), b"", path).split("\n", 1)
        self.assertEqual(text.encode(), self.bs2mime("text", path).stdout)
        self.assertTrue(f"its first line is `{first}`" in (ROOT / "docs/library.md").read_text(), first)

    def test_python_tries_each_rival(self):
        archive, keyed = self.archive()
        self.assertEqual(self.python(example("docs/library.md", "Try another reading"), b"", archive),
                         f"KEYED ({len(keyed)} bytes) as {IRV} lines none 8\n{TEXT * 3}")

    def test_python_gets_every_kind_of_value(self):
        self.assertEqual(self.python((ROOT / "tests/install/values.py").read_text()), "done\n")

    def headers(self):
        return "".join(path.read_text() for path in (self.prefix / "include/bs2mime").glob("*.h"))

    def test_each_later_call_says_since_when_it_is_there(self):
        symbols = re.findall(r"^ (bs2mime_\w+)@BS2MIME_(1.[1-9])", (ROOT / "debian/libbs2mime1.symbols").read_text(),
                             re.M)
        said = dict(re.findall(r"(?s)\* (bs2mime_\w+):(?:(?!\*/).)*Since: ([\d.]+)", self.headers()))
        self.assertEqual(said, {name: version for name, version in symbols if not name.endswith("_get_type")})

    def test_a_program_for_the_earlier_releases_builds_and_runs(self):
        program = self.compile((ROOT / "tests/install/released.c").read_text())
        self.assertEqual(self.program(program, data=MESSAGE, env=CLEAN).stdout, self.convert("decode", MESSAGE))

    def test_in_python_a_report_outlives_its_callback(self):
        keep = "kept = []\noptions.set_report_func(lambda report: kept.append(report) or True)\nmessage = "
        script = example("docs/library.md", "Read a message", 1).replace("message = ", keep)
        out = self.python(script + "del message, options\nprint(kept[0].get_converted(), kept[0].to_text())")
        self.assertIn(f"{TEXT}1 1 text/plain, {IRV}", out)

    def test_in_python_the_error_says_that_a_report_function_must_return_true(self):
        script = example("docs/library.md", "Read a message", 1).split("message = ")[0] + (
            "options.set_report_func(lambda report: None)\ntry:\n"
            "    Bs2mime.parse_stream(GMime.StreamPipe.new(0), options)\nexcept Exception as error:\n    print(error)")
        self.assertIn("did not return TRUE", self.python(script))

    def test_the_static_library_registers_too(self):
        command = f"cc -o example example.c $(pkg-config --cflags bs2mime) {self.prefix}/lib/libbs2mime.a "
        command += "$(pkg-config --libs gmime-3.0)"
        program = self.compile(example("docs/library.md", "Stock GMime, with one call"), command)
        self.assertEqual(self.program(program, data=MESSAGE, env=CLEAN).stdout.decode(), "Job 7\n" + TEXT)

    def test_registering_keeps_gconv_path_and_says_when_it_comes_too_late(self):
        program = self.compile((ROOT / "tests/install/register.c").read_text())
        self.file("gconv/gconv-modules", b"alias MY-LATIN// ISO-8859-1//\n")
        done = self.program(program, "MY-LATIN", IRV, env={**CLEAN, "GCONV_PATH": str(self.tmp / "gconv")})
        self.assertEqual(done.stdout.decode(), f"{self.tmp}/gconv\n")
        self.assertIn(b"first in main()", self.program(program, env=CLEAN, status=1).stderr)

    def test_only_the_listed_symbols_are_exported(self):
        listed = re.findall(r"^ (bs2mime_\w+)@", (ROOT / "debian/libbs2mime1.symbols").read_text(), re.M)
        self.assertCountEqual(set(re.findall(r"\b(bs2mime_\w+)\(", self.headers())), listed)
        for option, path, wanted in (("-D", "libbs2mime.so", listed), ("-g", "libbs2mime.a", listed),
                                     ("-D", "bs2mime/gconv/BS2MIME.so", ["gconv", "gconv_init", "gconv_end"])):
            symbols = self.program("nm", option, "--defined-only", self.prefix / "lib" / path).stdout.decode()
            self.assertCountEqual(re.findall(r" [^A ] (\w+)", symbols), wanted)

    def test_the_module_needs_only_public_libc(self):
        headers = self.program("objdump", "-p", self.prefix / "lib/bs2mime/gconv/BS2MIME.so").stdout.decode()
        self.assertEqual((re.findall(r"NEEDED +(\S+)", headers), "PRIVATE" in headers), (["libc.so.6"], False))

    def test_uninstall_removes_all_that_was_staged(self):
        stage = self.home / "stage"
        self.assertEqual(files_in(stage / self.prefix.relative_to("/")), files_in(self.prefix))
        self.assertEqual(len(list(stage.glob("usr/**/gconv/gconv-modules.d/bs2mime.conf"))), 1)
        make(*self.settings, f"DESTDIR={stage}", "uninstall", "uninstall-gconv")
        self.assertEqual(files_in(stage), [])


class Unmodified(Case):
    def setUp(self):
        super().setUp()
        self.path = self.file("mail/cur/1:2,", MESSAGE)
        self.environment = {**CLEAN, "GCONV_PATH": str(BUILD / "gconv"), "HOME": str(self.tmp), "LC_ALL": "C.UTF-8"}

    def output(self, *command, data=b""):
        return self.program(*command, data=data, env=self.environment).stdout.decode()

    def test_iconv(self):
        self.assertEqual(self.output("iconv", "-f", IRV, "-t", "UTF-8", data=ebcdic(TEXT)), TEXT)

    def test_notmuch_finds_a_word(self):
        self.file(".notmuch-config", f"[database]\npath={self.tmp}/mail\n".encode())
        self.output("notmuch", "new")
        self.assertEqual(self.output("notmuch", "search", "--output=messages", "listing"), "id:1@bs2000.example\n")

    def test_mshow(self):
        shown = self.output("mshow", "-n", self.path)
        self.assertTrue("Subject: Job 7" in shown and TEXT in shown, shown)

    def test_the_procmail_recipes(self):
        self.environment["PATH"] = f"{BUILD}:{CLEAN['PATH']}"
        for page, heading in ("README.md", "Use"), ("docs/gateways.md", "procmail"):
            recipe = example(page, heading, page == "README.md")
            rules = self.file("rc",
                              f"PATH={self.environment['PATH']}\n{recipe}\n:0\n{self.file('box', b'')}\n".encode())
            self.output("procmail", "-m", rules, data=ENVELOPE + MESSAGE)
            self.assertEqual(texts((self.tmp / "box").read_bytes()[:-1]), [("utf-8", TEXT)])
