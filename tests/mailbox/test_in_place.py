"""An mbox in place: locks, deliveries meanwhile, kills and a full disk."""
import fcntl
import itertools
import mailbox
import os
import shutil
import signal
import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from support import faulty
from support.mail import BS2MIME, ENVELOPE, HEAD, TEXT, Case, ebcdic, part, wait_until

OLD = (ENVELOPE + HEAD + b"\nplain\n\n" + ENVELOPE + HEAD + part(ebcdic(TEXT * 300)) + b"\n") * 3
LATE = ENVELOPE + HEAD + b"\nlate\n\n"


class InPlace(Case):
    def setUp(self):
        super().setUp()
        self.new = self.convert("decode", OLD, "--format=mbox")
        self.path = self.file("box", OLD)

    def assert_finished(self, late=b""):
        self.assertTrue(self.path.read_bytes() == self.new + late, self.path.read_bytes()[-200:])
        self.assertEqual(os.listdir(self.tmp), ["box"])

    def start(self):
        return self.enterContext(subprocess.Popen([BS2MIME, "decode", "-q", "--in-place", self.path]))

    def test_owner_and_mode_stay(self):
        owner = (4711, 4712) if os.geteuid() == 0 else (os.getuid(), os.getgid())
        os.chown(self.path, *owner)
        self.path.chmod(0o640)
        self.bs2mime("decode", "--in-place", self.path)
        self.assert_finished()
        self.assertEqual((self.path.stat().st_uid, self.path.stat().st_gid, self.path.stat().st_mode & 0o7777),
                         (*owner, 0o640))

    def test_with_nothing_to_change_it_is_not_rewritten(self):
        before = self.file("box", self.new).stat()
        self.bs2mime("decode", "--in-place", self.path)
        self.assertEqual((self.path.stat().st_ino, self.path.stat().st_mtime_ns), (before.st_ino, before.st_mtime_ns))

    def test_a_symbolic_link_stays_and_its_target_is_converted(self):
        (self.tmp / "link").symlink_to("box")
        self.bs2mime("decode", "-o", self.path, self.tmp / "link")
        self.assertEqual(os.readlink(self.tmp / "link"), "box")
        (self.tmp / "link").unlink()
        self.assert_finished()

    def test_signs_of_an_index_bring_the_remedy_if_something_changed(self):
        for number, (box, sign, remedy) in enumerate((
                ("box", "box.msf", "box.msf"),
                ("box", ".imap/box/dovecot.index.log", ".imap/box/dovecot.index.cache"),
                ("inbox", ".imap/INBOX/dovecot.index.log", ".imap/INBOX/dovecot.index.cache"),
                ("a/box", ".imap/a/box/dovecot.index.log", ".imap/a/box/dovecot.index.cache"))):
            path = self.file(f"{number}/{box}", OLD)
            self.file(f"{number}/{sign}", b"")
            self.assertIn(f"delete {self.tmp}/{number}/{remedy} ",
                          self.bs2mime("decode", "--in-place", path).stderr.decode())
            self.assertEqual(self.bs2mime("decode", "--in-place", path).stderr, b"")
        for field, warns in (b"X-IMAPbase: 1 2\n", True), (b"X-IMAP: 1 2\n", True), (b"\nX-IMAP: 1 2\n", False):
            said = self.bs2mime("decode", "--in-place", self.file("box", OLD.replace(HEAD, HEAD + field, 1))).stderr
            self.assertEqual(b"dovecot.index.cache" in said, warns)

    def test_it_waits_for_each_lock(self):
        with open(self.path, "ab") as writer:
            dot = self.file("box.lock", b"0")
            process = self.start()
            time.sleep(0.3)
            self.assertTrue(process.poll() is None and self.path.read_bytes() == OLD)
            fcntl.lockf(writer, fcntl.LOCK_EX)
            dot.unlink()
            time.sleep(0.3)
            self.assertTrue(process.poll() is None and self.path.stat().st_size == len(OLD))
            fcntl.flock(writer, fcntl.LOCK_EX)
            fcntl.lockf(writer, fcntl.LOCK_UN)
            time.sleep(0.3)
            self.assertTrue(process.poll() is None and self.path.stat().st_size == len(OLD))
            writer.write(LATE)
        self.assertEqual(process.wait(), 0)
        self.assert_finished(LATE)

    def test_it_holds_all_three_locks(self):
        with faulty.stopped("stop:9", "decode", "--in-place", self.path), open(self.path, "ab") as writer:
            self.assertTrue((self.tmp / "box.lock").exists())
            self.assertRaises(OSError, fcntl.lockf, writer, fcntl.LOCK_EX | fcntl.LOCK_NB)
            self.assertRaises(OSError, fcntl.flock, writer, fcntl.LOCK_EX | fcntl.LOCK_NB)

    def test_a_file_that_is_no_mbox_waits_for_its_writer_and_loses_nothing(self):
        lines, tree = ebcdic(TEXT * 3), ("--format=tree", self.tmp / "in")
        cases = (HEAD + part(lines), "decode", *tree), (lines, "text", *tree), (lines, "text", self.tmp / "in/1")
        for (old, *command), lock, more in itertools.product(cases, (fcntl.flock, fcntl.lockf), (b"", lines)):
            with self.subTest(command=command, lock=lock, writes=bool(more)):
                with open(path := self.file("in/1", old), "ab") as writer:
                    lock(writer, fcntl.LOCK_EX)
                    process = self.enterContext(subprocess.Popen([BS2MIME, *command, "--in-place"],
                                                                 stderr=subprocess.DEVNULL))
                    self.assertRaises(subprocess.TimeoutExpired, process.wait, 0.3)
                    writer.write(more)
                if process.wait() == 0:
                    self.assertEqual(path.read_bytes(), self.bs2mime(command[0], data=old + more).stdout)
                else:
                    self.assertEqual((process.returncode, path.read_bytes(), more), (75, old + more, lines))

    def test_text_does_not_replace_a_file_that_has_grown(self):
        path = self.file("box", lines := ebcdic(TEXT * 3))
        with faulty.stopped("stop:2", "text", "--in-place", path) as process, open(path, "ab") as writer:
            writer.write(lines)
        self.assertEqual((process.returncode, path.read_bytes(), os.listdir(self.tmp)), (75, lines * 2, ["box"]))

    def test_a_lock_that_stays_is_a_temporary_failure(self):
        self.file("box.lock", b"%d\n" % os.getpid())
        self.assertIn(b"dot lock", self.bs2mime("decode", "--in-place", self.path, status=75).stderr)
        self.assertEqual(sorted(os.listdir(self.tmp)), ["box", "box.lock"])

    def test_a_stale_lock_is_broken(self):
        for holder in b"", b"0", b"      4711\n", b"4711:mx.example.org", b"4711 mx\n", b"4711\0":
            os.utime(self.file("box.lock", holder), (0, 0))
            self.bs2mime("decode", "--in-place", self.file("box", OLD))
            self.assert_finished()

    def test_what_only_has_the_name_of_a_lock_stays(self):
        for name in "box.lock", ".box.bs2mime-guard":
            for content in OLD, b"notes\n", b"4711 is the door code\n", b"1\0\0mail", b"1" * 16, b"99999999\n" + OLD:
                os.utime(other := self.file(name, content), (0, 0))
                said = self.bs2mime("decode", "--in-place", self.path, status=75).stderr
                self.assertIn(f"{name} beside it is not a lock file".encode(), said)
                self.assertEqual((other.read_bytes(), self.path.read_bytes()), (content, OLD))
            other.unlink()
            for make in os.mkfifo, lambda path: os.symlink("box", path):
                make(other)
                os.utime(other, (0, 0), follow_symlinks=False)
                self.bs2mime("decode", "--in-place", self.path, status=75)
                other.unlink()

    def test_a_tree_goes_on_to_a_mailbox_that_is_named_like_a_lock(self):
        os.utime(other := self.file("box.lock", OLD), (0, 0))
        self.assertIn(b"skipped", self.bs2mime("decode", "--format=tree", "--in-place", self.tmp, status=75).stderr)
        self.assertEqual((self.path.read_bytes(), other.read_bytes()), (OLD, self.new))

    def test_a_writer_that_opened_the_old_file_loses_nothing(self):
        inode = self.path.stat().st_ino
        with open(self.path, "ab") as writer:
            process = self.start()
            wait_until(lambda: self.path.stat().st_ino != inode)
            fcntl.lockf(writer, fcntl.LOCK_EX)
            writer.write(LATE)
        self.assertEqual(process.wait(), 0)
        self.assert_finished(LATE)

    def test_nor_does_one_that_writes_after_the_run_has_ended(self):
        with open(self.path, "ab") as writer:
            self.bs2mime("decode", "--in-place", self.path)
            writer.write(LATE)
        self.assert_finished(LATE)

    def test_a_client_that_rewrites_the_old_file_is_not_taken_for_a_delivery(self):
        for rewritten in OLD.replace(HEAD, HEAD + b"Status: RO\n"), LATE:
            inode = self.file("box", OLD).stat().st_ino
            with open(self.path, "r+b") as client:
                process = self.start()
                wait_until(lambda: self.path.stat().st_ino != inode)
                fcntl.lockf(client, fcntl.LOCK_EX)
                client.write(rewritten)
                client.truncate()
            aside = self.tmp / f"box.old-{inode}"
            self.assertTrue(process.wait() == 75 and aside.read_bytes() == rewritten)
            aside.unlink()
            self.assert_finished()

    def test_a_copy_of_an_unfinished_run_keeps_its_late_mail(self):
        inode = self.path.stat().st_ino
        with open(self.path, "ab") as writer:
            process = self.start()
            wait_until(lambda: self.path.stat().st_ino != inode)
            process.kill()
            writer.write(LATE)
        with tempfile.TemporaryDirectory() as copy:
            shutil.copytree(self.tmp, copy, dirs_exist_ok=True)
            self.assertIn(b"may hold mail", self.bs2mime("decode", "--in-place", f"{copy}/box", status=75).stderr)
            self.assertEqual([path.read_bytes()[len(OLD):] for path in Path(copy).glob("box.old-*")], [LATE])

    def test_a_kill_while_the_old_file_becomes_the_mailbox_again(self):
        """Each case waits out the writer, so they run side by side."""
        def case(old, step):
            path = self.file(f"{len(old)}-{step}/box", old)
            with open(path, "ab") as writer:
                status = faulty.run(f"kill:{step}", "decode", "--in-place", path).returncode
                writer.write(LATE)
            self.bs2mime("decode", "--in-place", path)
            self.assertTrue(path.read_bytes() == self.convert("decode", old, "--format=mbox") + LATE, step)
            self.assertEqual(os.listdir(path.parent), ["box"])
            return status

        growing = (ENVELOPE + HEAD + part(ebcdic(TEXT), encoding="8bit") + b"\n\n") * 9
        with ThreadPoolExecutor(90) as pool:
            statuses = list(pool.map(case, [OLD] * 45 + [growing] * 45, [*range(1, 46)] * 2))
        self.assertEqual((statuses[0], statuses[44], statuses[-1]), (-signal.SIGKILL, 0, 0))

    def test_procmail_delivers_all_along(self):
        for lockfile in ":", "":
            rules = self.file("rules/rc", f"LOCKSLEEP=1\nSUSPEND=0\n:0{lockfile}\n{self.file('box', OLD)}\n".encode())

            def deliver():
                for number in range(60):
                    self.program("procmail", "-m", rules, data=ENVELOPE + HEAD + part(ebcdic(f"late {number}\n")))

            with ThreadPoolExecutor() as pool:
                delivery = pool.submit(deliver)
                while not delivery.done():
                    self.bs2mime("decode", "--in-place", self.path)
                delivery.result()
            self.bs2mime("decode", "--in-place", self.path)
            self.assertCountEqual([message.get_payload() for message in mailbox.mbox(self.path)][6:],
                                  [f"late {number}\n" for number in range(60)])

    def check_every_step(self, kind, failed, **more):
        """A writer without locks appends while the run stands still, so that there is late mail to move."""
        for step in itertools.count(1):
            self.file("box", OLD)
            command = [faulty.FAULTY, "decode", "--in-place", self.path]
            with subprocess.Popen(command, env=faulty.environment(f"stop-read:1 {kind}:{step}", **more),
                                  stderr=subprocess.DEVNULL) as process:
                os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
                with open(self.path, "ab") as writer:
                    writer.write(LATE)
                process.send_signal(signal.SIGCONT)
            self.assertIn(process.returncode, (0, failed))
            self.assertTrue(self.path.read_bytes().startswith((OLD, self.new)), step)
            self.bs2mime("decode", "--in-place", self.path)
            self.assert_finished(LATE)
            if process.returncode == 0:
                self.assertGreater(step, 12)
                return

    def test_a_kill_at_any_step_is_made_good(self):
        self.check_every_step("kill", -signal.SIGKILL)

    def test_so_it_is_where_files_cannot_be_exchanged(self):
        self.check_every_step("kill", -signal.SIGKILL, NO_EXCHANGE="1")

    def test_a_full_disk_at_any_step_is_made_good(self):
        self.check_every_step("full", 75)
