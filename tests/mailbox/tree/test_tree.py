"""A tree of files, and several inputs."""
import gzip
import itertools
import json
import os
import shutil
import signal

from support import faulty
from support.mail import ENVELOPE, HEAD, TEXT, Case, ebcdic, part

OLD, PLAIN = HEAD + part(ebcdic(TEXT)), HEAD + b"\nplain\n"
MTIME = 1_700_000_000_123_456_789
OTHERS = {
    "notes.yaml": b"from: a@example.org\nto: b@example.org\n\nmore: text\n", "empty": b"",
    "mh/.mh_sequences": b"cur: 7\n",
    "dump": b"Date: Tue, 5 Mar 2024 06:00:00 GMT\nMIME-Version: 1.0\nContent-Type: text/html\n\n<p>x\n",
    "letter": b"From the start,\nit went well.\n", "new/SYSLST": ebcdic("Date: 2024-03-05\n\n" + TEXT),
    "log.gz": gzip.compress(b"no mail\n"), "plain.eml": PLAIN,
}


def contents(root):
    """Compressed files are compared by what they hold."""
    return {str(path.relative_to(root)): gzip.decompress(path.read_bytes()) if path.suffix == ".gz"
            else path.read_bytes() for path in root.rglob("*") if path.is_file()}


class TreeCase(Case):
    def setUp(self):
        super().setUp()
        self.new, self.root, self.out = self.convert("decode", OLD), self.tmp / "in", self.tmp / "out"

    def mail(self, data):
        mbox = (ENVELOPE + data + b"\n") * 2
        return {"a.eml": data, "mh/7": data, "Inbox.sbd/Host": mbox, "2003.mbox.gz": gzip.compress(mbox),
                "1.emlx": b"%-10d\n" % len(data) + data, f"Maildir/cur/1.a,S={len(data)}:2,S": data}

    def make(self, files):
        for folder in self.root, self.out:
            shutil.rmtree(folder, ignore_errors=True)
        for path, data in files.items():
            os.utime(self.file(f"in/{path}", data), ns=(MTIME, MTIME))

    def wanted(self, data, others=OTHERS):
        return {path: gzip.decompress(one) if path.endswith(".gz") else one
                for path, one in {**self.mail(data), **others}.items()}


class Tree(TreeCase):
    def test_in_place_converts_mail_and_leaves_all_else(self):
        self.make({**self.mail(OLD), **OTHERS})
        inodes = {path: (self.root / path).stat().st_ino for path in OTHERS}
        done = self.bs2mime("decode", "--format=tree", "--in-place", "-v", "--report", self.tmp / "report", self.root)
        self.assertEqual(contents(self.root), self.wanted(self.new))
        self.assertEqual(done.stderr, b"bs2mime: 9 messages, 8 changed; 8 parts converted, 0 kept; 7 other files\n")
        self.assertEqual(len((self.tmp / "report").read_text().splitlines()), 8)
        self.assertEqual({path: (self.root / path).stat().st_ino for path in OTHERS}, inodes)
        self.assertEqual((self.root / "mh/7").stat().st_mtime_ns, MTIME)

        self.bs2mime("encode", "--format=tree", "--in-place", self.root)
        self.assertEqual([path for path in OTHERS if (self.root / path).read_bytes() != OTHERS[path]], ["plain.eml"])

    def test_a_copy_mirrors_modes_times_and_links(self):
        self.make({**self.mail(OLD), **OTHERS})
        (self.root / "link").symlink_to(self.file("outside/1", OLD).parent)
        (self.root / "mh/7").chmod(0o440)
        (self.root / "hollow").mkdir()
        for folder in "mh", "hollow", ".":
            (self.root / folder).chmod(0o750)
            os.utime(self.root / folder, ns=(MTIME, MTIME))
        for skipped in "", f"bs2mime: {self.out}: 14 files are already there, and skipped\n":
            done = self.bs2mime("decode", "--format=tree", "-o", self.out, self.root)
            self.assertEqual(done.stderr.decode(),
                             f"bs2mime: {self.root}/link: a symbolic link; not followed\n{skipped}")
            self.assertEqual((contents(self.out), contents(self.root)), (self.wanted(self.new), self.wanted(OLD)))
            for path in ".", "mh", "hollow", "mh/7", "2003.mbox.gz", "notes.yaml":
                old, new = (self.root / path).stat(), (self.out / path).stat()
                self.assertEqual((new.st_mode, new.st_mtime_ns), (old.st_mode, MTIME), path)
        self.assertEqual(os.readlink(self.out / "link"), str(self.tmp / "outside"))
        self.assertEqual((self.tmp / "outside/1").read_bytes(), OLD)

    def test_a_copy_overwrites_nobodys_file_and_may_lie_within(self):
        self.make({"a.eml": OLD, "b.eml": OLD, "copy/a.eml": b"mine"})
        done = self.bs2mime("decode", "--format=tree", "-o", self.root / "copy", self.root, status=75)
        self.assertIn(b"a.eml: the target has another file of this name; skipped", done.stderr)
        self.assertEqual(contents(self.root / "copy"), {"a.eml": b"mine", "b.eml": self.new})

    def test_a_copy_has_no_stale_index(self):
        kept = {"Sent": ENVELOPE + PLAIN, "Sent.msf": b"//", ".imap/Sent/dovecot.index.cache": b"x"}
        self.make({"Inbox": ENVELOPE + OLD, "Inbox.msf": b"//", ".imap/INBOX/dovecot.index.cache": b"x",
                   "box/cur/1:2,": OLD, "box/dovecot.index.cache": b"x", **kept})
        for _ in range(2):
            said = self.bs2mime("decode", "--format=tree", "-o", self.out, self.root).stderr.decode()
            self.assertIn(f"{self.root}/Inbox.msf: an index of the old messages; not copied", said)
            self.assertNotIn("delete", said)
            self.assertEqual(set(contents(self.out)), {"Inbox", f"box/cur/1,S={len(self.new)}:2,", *kept})

    def test_without_the_option_the_error_names_it(self):
        self.make({"a.eml": OLD})
        for command in ["inspect"], ["decode"], ["decode", "--in-place", self.root / "a.eml"]:
            self.assertIn(b"--format=tree", self.bs2mime(*command, self.root, status=66).stderr)
        self.assertEqual(contents(self.root), {"a.eml": OLD})

    def test_mail_beside_a_maildir_is_not_passed_over(self):
        self.make({"a.eml": OLD, "box/cur/1:2,": PLAIN})
        self.assertIn(b"--format=tree", self.bs2mime("inspect", "--summary", self.root).stderr)

    def test_odd_mail_is_mail(self):
        self.make({"1": b">" + ENVELOPE + OLD, "2": HEAD.lower() + part(ebcdic(TEXT))})
        self.assertIn(b"2 messages, 2 would", self.bs2mime("inspect", "-v", "--format=tree", self.root).stderr)

    def test_bad_data_is_found_before_anything_is_written(self):
        files = {"a.eml": OLD, "b.zip": b"PK\3\4", "z.eml": HEAD + part(b"\x81\x43\x81")}
        self.make(files)
        for target in ["--in-place"], ["-o", self.out]:
            done = self.bs2mime("decode", "--format=tree", "--on-error=fail", *target, self.root, status=65)
            self.assertIn(b"z.eml", done.stderr)
            self.assertEqual((contents(self.root), self.out.exists()), (files, False))

    def test_the_order_of_reports_does_not_depend_on_the_workers(self):
        self.make({f"{n // 150}/{n:03}": ENVELOPE + OLD if n % 97 == 0 else OLD for n in range(400)})
        for jobs in 1, 5:
            lines = self.bs2mime("inspect", "--json", "--format=tree", "-j", jobs, self.root).stdout.splitlines()
            self.assertEqual([json.loads(line)["file"][-3:] for line in lines], [f"{n:03}" for n in range(400)])

    def test_several_inputs(self):
        self.make(self.mail(OLD))
        paths = [self.root / path for path in ("a.eml", "mh/7", "Inbox.sbd/Host", "2003.mbox.gz", "1.emlx", "Maildir")]
        self.bs2mime("decode", "--in-place", *paths, self.root / "absent", status=66)
        self.assertIn(b"8 messages, 8 would change", self.bs2mime("inspect", "-v", *paths, paths[0]).stderr)
        self.assertEqual(contents(self.root), self.wanted(OLD, {}))
        self.assertIn(b"8 messages, 8 changed", self.bs2mime("decode", "-v", "--in-place", *paths).stderr)
        self.assertEqual(contents(self.root), self.wanted(self.new, {}))
        self.assertIn(b"use -o", self.bs2mime("decode", *paths[:2], status=64).stderr)


class Faults(TreeCase):
    def test_a_kill_or_a_full_disk_at_any_step_loses_nothing(self):
        old, new = self.wanted(OLD, {"x": b"x"}), self.wanted(self.new, {"x": b"x"})
        for fault, target in itertools.product(("kill", "full"), (["--in-place"], ["-o", self.out])):
            command = "decode", "--format=tree", "-j1", *target, self.root
            for step in itertools.count(1):
                self.make({**self.mail(OLD), "x": b"x"})
                status = faulty.run(f"{fault}:{step}", *command).returncode
                if status == 0:
                    break
                self.assertEqual(status, -signal.SIGKILL if fault == "kill" else 75)
                now = contents(self.root)
                for path in old:
                    self.assertTrue(path.startswith("Maildir") or now[path] in (old[path], new[path]), (step, path))
                for path, data in contents(self.out).items():
                    self.assertTrue(".bs2mime-" in path or "/tmp/" in path or data == new[path], (step, path))
                self.bs2mime(*command)
                self.assertEqual(contents(self.out if "-o" in target else self.root), new, (fault, step))
            self.assertGreater(step, 20)

    def test_a_second_run_clears_what_a_killed_text_has_left(self):
        lines, tree = ebcdic(TEXT * 3), ("--format=tree", self.root)
        cases = ("A.gz", gzip.compress(lines), *tree), ("A", lines, *tree), ("A", lines, self.root / "A")
        for (name, data, *source), more in itertools.product(cases, ({}, {"NO_TMPFILE": "1"})):
            with self.subTest(name=name, source=source, more=more):
                for step in itertools.count(1):
                    self.make({name: data})
                    if faulty.run(f"kill:{step}", "text", "-j1", "--in-place", *source, **more).returncode == 0:
                        break
                    self.bs2mime("text", "--in-place", *source, status=0 if source == [*tree] else None)
                    self.assertEqual(contents(self.root), {name: (TEXT * 3).encode()}, step)
                self.assertGreater(step, 4)

    def test_a_file_that_changes_meanwhile_is_not_replaced(self):
        for step in itertools.count(1):
            self.make({"1": OLD})
            with faulty.stopped(f"stop:{step}", "decode", "--format=tree", "--in-place", self.root) as process:
                if not process:
                    break
                self.file("in/2", PLAIN).rename(self.root / "1")
            self.assertEqual(contents(self.root), {"1": PLAIN}, step)
        self.assertGreater(step, 4)

    def test_an_interrupt_leaves_no_file_behind_and_reports_what_it_did(self):
        self.make({f"{n:03}": OLD for n in range(300)})
        with faulty.stopped("stop:400", "decode", "--format=tree", "--in-place", "--report", self.tmp / "report",
                            self.root) as process:
            process.send_signal(signal.SIGTERM)
        now = contents(self.root)
        self.assertEqual((process.returncode, len(now)), (-signal.SIGTERM, 300))
        self.assertLessEqual(set(now.values()), {OLD, self.new})
        self.assertEqual(len((self.tmp / "report").read_text().splitlines()), list(now.values()).count(self.new))
