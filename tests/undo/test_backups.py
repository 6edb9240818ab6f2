"""An original is on the disk before anything changes, whatever goes wrong."""
import hashlib
import itertools
import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor

from support import faulty
from support.host import stored
from support.mail import ENVELOPE, HEAD, TEXT, Case, ebcdic, part
from support.random_mail import contents

MESSAGES = [HEAD + b"Subject: %d\n" % number + part(ebcdic(TEXT)) for number in range(3)]
PLAIN = HEAD + b"\nplain\n"
FILE = stored(TEXT.splitlines() * 5, layout="fixed:80")
KINDS = {
    "message": ({"in": MESSAGES[0]}, ["decode"]),
    "mbox": ({"in": b"".join(ENVELOPE + message + b"\n" for message in (*MESSAGES, PLAIN))}, ["decode"]),
    "maildir": ({f"in/cur/170000000{n}.M1.host:2,S": one for n, one in enumerate(MESSAGES[:2])}, ["decode"]),
    "tree": ({"in/a.eml": MESSAGES[0], "in/b.eml": MESSAGES[1]}, ["decode", "--format=tree"]),
    "file": ({"in": FILE}, ["text"]),
    "files": ({"in/A": FILE, "in/B": FILE + FILE}, ["text", "--format=tree"]),
}


class Backups(Case):
    def setUp(self):
        super().setUp()
        self.kept = self.tmp / "kept"

    def lay_out(self, kind):
        shutil.rmtree(self.tmp)
        for name, data in KINDS[kind][0].items():
            self.file(name, data)
        for folder in ("new", "tmp") * (kind == "maildir"):
            (self.tmp / "in" / folder).mkdir()
        return [*KINDS[kind][1][1:], "-j1", "--backup-dir", self.kept, "--in-place", self.tmp / "in"]

    def test_the_layout_and_the_field_are_as_documented(self):
        out = self.bs2mime("decode", "--backup-dir", self.kept, data=MESSAGES[0], umask=0).stdout
        result, digest = re.search(rb"\nX-Bs2mime-Backup: v=1; head=0; added=1; ends=1;\n result=(\w{32});\n"
                                   rb" sha256=(\w{64})\n\n", out).groups()
        path = self.kept / f"mail/{digest[:2].decode()}/{digest.decode()}-{result.decode()}.eml"
        self.assertEqual((digest.decode(), contents(self.kept)),
                         (hashlib.sha256(MESSAGES[0]).hexdigest(), {str(path.relative_to(self.kept)): MESSAGES[0]}))
        self.assertEqual([one.stat().st_mode & 0o777 for one in (path, path.parent, self.kept)], [0o600, 0o700, 0o700])

    def test_what_does_not_change_needs_none(self):
        self.assertEqual(self.convert("decode", PLAIN, "--backup-dir", self.kept), PLAIN)
        self.assertFalse(self.kept.exists())

    def test_a_backup_that_is_made_again_is_renewed_and_mended(self):
        self.bs2mime("decode", "--backup-dir", self.kept, data=MESSAGES[0])
        (path,) = self.kept.glob("*/*/*")
        path.write_bytes(b"damaged")
        os.utime(path, (0, 0))
        self.bs2mime("decode", "--backup-dir", self.kept, data=MESSAGES[0])
        self.assertEqual((path.read_bytes(), path.stat().st_mtime > 0), (MESSAGES[0], True))

    def test_many_processes_share_a_directory(self):
        messages = [b"X-Number: %d\n" % (number % 10) + MESSAGES[0] for number in range(40)]
        with ThreadPoolExecutor(8) as pool:
            results = list(pool.map(lambda one: self.convert("decode", one, "--backup-dir", self.kept), messages))
        self.assertEqual([self.convert("restore", one, "--backup-dir", self.kept) for one in results], messages)
        self.assertEqual(len(contents(self.kept)), 10)

    def test_no_backup_no_conversion(self):
        for kind in KINDS:
            with self.subTest(kind):
                words = self.lay_out(kind)
                before = contents(self.tmp / "in")
                self.file("kept", b"")
                self.assertIn(b"backup in", self.bs2mime(KINDS[kind][1][0], *words, status=75).stderr)
                self.assertEqual(contents(self.tmp / "in"), before)
        self.assertEqual(self.bs2mime("decode", "--backup-dir", self.kept, data=MESSAGES[0], status=75).stdout, b"")

    def test_a_directory_in_the_archive_is_refused(self):
        self.lay_out("tree")
        for kept in self.tmp / "in/kept", self.tmp:
            self.bs2mime("decode", "--format=tree", "--in-place", "--backup-dir", kept, self.tmp / "in", status=64)

    def test_a_kill_or_a_full_disk_at_each_step_loses_nothing(self):
        for kind, fault, restores in itertools.product(KINDS, ("kill", "full"), (False, True)):
            command = KINDS[kind][1][0]
            for step in itertools.count(1):
                with self.subTest(kind=kind, fault=fault, step=step, restores=restores):
                    words = self.lay_out(kind)
                    before = contents(self.tmp / "in")
                    if restores:
                        self.bs2mime(command, *words)
                    status = faulty.run(f"{fault}:{step}", "restore" if restores else command, *words).returncode
                    self.assertIn(status, (0, -9, 75))
                    if step % 2 and not restores:
                        self.bs2mime(command, *words, status=None)
                    self.bs2mime("restore", *words)
                    after = contents(self.tmp / "in")
                    self.assertEqual({name: after[name] for name in after if not name.startswith("tmp/")}, before)
                if status == 0:
                    break
            self.assertGreater(step, 2)

    def test_the_backup_reaches_the_disk_before_the_result_takes_its_place(self):
        for kind in KINDS:
            with self.subTest(kind):
                words = self.lay_out(kind)
                steps = faulty.run("", KINDS[kind][1][0], *words, TRACE="1").stdout.decode().splitlines()
                results = [self.tmp / "in"] if (self.tmp / "in").is_file() else (self.tmp / "in").rglob("*")
                placed = sorted(steps.index(f"rename {path.stat().st_ino}") for path in results if path.is_file())
                safe = []
                for path in self.kept.glob("*/*/*"):
                    named = steps.index(f"rename {path.stat().st_ino}")
                    self.assertLess(steps.index(f"fsync {path.stat().st_ino}"), named)
                    safe.append(steps.index(f"fsync {path.parent.stat().st_ino}", named))
                self.assertTrue(max(safe) < placed[0] or len(safe) == len(placed) and all(
                    one < other for one, other in zip(sorted(safe), placed)), steps)
