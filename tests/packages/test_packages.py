"""Both ways onto a system, from a clone of the last commit. For tests/support/sandbox only."""
import os
import re
import shutil
from pathlib import Path

from support.mail import DF04_15, IRV, ROOT, TEXT, Case, ebcdic, example

SAMPLE = (ROOT / "docs/examples/bs2000.eml").read_bytes()
CLEAN = {
    "PATH": "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", "HOME": "/run/tmp", "LC_ALL": "C.UTF-8"}


class Routes(Case):
    def setUp(self):
        self.assertEqual(os.environ.get("IN_SANDBOX"), "yes")
        super().setUp()
        self.clone = self.tmp / "bs2mime"
        origin = ROOT
        if not (ROOT / ".git").exists():
            origin = shutil.copytree(ROOT, self.tmp / "origin", ignore=shutil.ignore_patterns("build"))
            self.shell(
                "cd origin; git init -q; git add .; "
                "git -c user.name=test -c user.email=test@test.example commit -qm Export"
            )
        self.shell(f"git config --global safe.directory '*' && git clone -q 'file://{origin}' {self.clone}")

    def shell(self, command, **more):
        return self.program("sh", "-ec", command, cwd=self.tmp, env=CLEAN, **more).stdout.decode(errors="replace")

    def assert_main_job(self):
        self.assertIn("Return code:      0", self.shell("bs2mime decode | bs2mime encode | bs2mime decode",
                                                        data=SAMPLE))
        self.file("example.c", example("docs/library.md", "Stock GMime, with one call").encode())
        self.shell(example("docs/library.md", "Building"))
        self.assertIn("[PUB001]", self.shell("./example", data=SAMPLE))

    def assert_iconv_knows_us(self):
        for target in "UTF-8", "UTF-16LE", "ISO-8859-2", "IBM1047", DF04_15:
            self.assertEqual(self.shell(f"iconv -f {IRV} -t {target} | iconv -f {target} -t UTF-8", data=ebcdic(TEXT)),
                             TEXT)

    def system(self):
        return self.shell("iconv -l; find /usr/lib/*/gconv | sort")

    def test_the_packages(self):
        before = self.system()
        self.assertNotIn(IRV, before)
        self.shell(
            f"cd bs2mime; DEB_BUILD_OPTIONS='nocheck noautodbgsym parallel={os.cpu_count()}' "
            "make deb >&2"
        )
        self.assertEqual(self.shell("cd bs2mime; git status --porcelain"), "")
        print("measured: lintian says",
              self.shell("lintian --allow-root --fail-on error *.changes").splitlines() or "nothing")
        shutil.rmtree(self.clone)

        self.shell("dpkg -i *.deb")
        self.assert_main_job()
        self.assert_iconv_knows_us()
        self.assertIn(
            "[PUB001]",
            self.program("/usr/bin/python3", "-c", example("docs/library.md", "Read a message", 1), data=SAMPLE,
                         env=CLEAN).stdout.decode())
        self.shell(re.search(r"ExecReload=(.*)", Path("/lib/systemd/system/bs2mime-milter.service").read_text())[1])
        for program in "/usr/bin/bs2mime", "/usr/sbin/bs2mime-milter":
            self.assertRegex(self.shell(f"readelf -d --dyn-syms -W {program}"), r"(?s)NOW PIE.*__stack_chk_fail")

        self.shell("dpkg --remove bs2mime-gconv")
        self.assertEqual(self.system(), before)
        self.assert_main_job()
        self.shell("dpkg --purge $(ls *.deb | cut -d_ -f1)")

    def test_make_install(self):
        before = self.system()
        self.assertIn("[PUB001]", self.shell(f"cd bs2mime; make -j{os.cpu_count()} demo install install-gconv"))
        self.shell("cd $(mktemp -d); cp -r /usr/local/share/doc/bs2mime/examples archive; cp archive/* .\n" +
                   example("README.md", "Use"))
        self.shell("cd bs2mime\n" + example("docs/library.md", "The iconv module") + "make clean")
        self.assert_main_job()
        self.assert_iconv_knows_us()
        self.shell("cd bs2mime; make uninstall uninstall-gconv; ! command -v bs2mime")
        self.assertEqual(self.system(), before)
