"""SIGINT and its kin: nothing is left behind, and the command dies of the signal."""
import itertools
import os
import signal

from support import faulty
from support.mail import ENVELOPE, HEAD, IRV, TEXT, Case, ebcdic, part, wait_until

MESSAGE = HEAD + part(ebcdic(TEXT))
OLD, LATE = (ENVELOPE + MESSAGE + b"\n") * 3, ENVELOPE + HEAD + b"\nlate\n\n"


class Interrupt(Case):
    def steps(self):
        return zip(itertools.count(1), itertools.cycle(faulty.INTERRUPTS))

    def test_an_mbox_at_any_step_keeps_its_late_mail(self):
        new, outcomes = self.convert("decode", OLD, "--format=mbox"), set()
        for more in {}, {"NO_TMPFILE": "1", "NO_EXCHANGE": "1"}:
            for step, number in self.steps():
                path = self.file("box", OLD)
                with faulty.stopped(f"stop:{step}", "decode", "--in-place", path, **more) as process:
                    if not process:
                        break
                    # As a writer would that opened the mailbox before the exchange.
                    side = self.tmp / ".box.bs2mime-swap"
                    is_late = side.exists() and side.read_bytes() == OLD and (self.tmp / "box.lock").exists()
                    if is_late:
                        with open(side, "ab") as writer:
                            writer.write(LATE)
                    process.send_signal(number)
                self.assertEqual((process.returncode, os.listdir(self.tmp)), (-number, ["box"]), step)
                self.assertIn(path.read_bytes(), (new + LATE,) if is_late else (OLD, new), step)
                outcomes.add(path.read_bytes())
        self.assertEqual(outcomes, {OLD, new, new + LATE})

    def test_while_waiting_for_a_lock(self):
        path = self.file("box", OLD)
        self.file("box.lock", b"0")
        with faulty.start("", "decode", "--in-place", path) as process:
            wait_until((self.tmp / ".box.bs2mime-guard").exists)
            process.terminate()
            self.assertEqual(process.wait(5), -signal.SIGTERM)
        self.assertEqual(sorted(os.listdir(self.tmp)), ["box", "box.lock"])

    def test_inside_one_large_message(self):
        """To go on would take a hundred writes, and the twentieth step kills."""
        large = HEAD + part(ebcdic(TEXT) * 200_000)
        self.file("dir/cur/2", large)
        for path, operand in (self.file("box", ENVELOPE + large), "box"), (self.file("dir/cur/1", large), "dir"):
            before = path.read_bytes()
            with faulty.stopped("stop-read:9 kill:20", "decode", "-j2", "--in-place", self.tmp / operand) as process:
                process.terminate()
            self.assertEqual((process.returncode, path.read_bytes() == before), (-signal.SIGTERM, True))

    def test_an_ignored_signal_stays_ignored(self):
        path = self.file("box", OLD)
        with faulty.stopped("stop-read:1", "decode", "--in-place", path, ignored=[signal.SIGHUP]) as process:
            process.send_signal(signal.SIGHUP)
        self.assertEqual((process.returncode, path.read_bytes()), (0, self.convert("decode", OLD, "--format=mbox")))

    def test_a_maildir_at_any_step_while_a_client_renames(self):
        new = self.convert("decode", MESSAGE)
        for jobs in 1, 3:
            for step, number in self.steps():
                root = self.tmp / f"{jobs}-{step}"
                (root / "tmp").mkdir(parents=True)
                for unique in "123":
                    self.file(root / f"cur/{unique}:2,", MESSAGE)
                with faulty.stopped(f"stop:{step}", "decode", "-j", jobs, "--in-place", root,
                                    NO_TMPFILE="1") as process:
                    if not process:
                        break
                    for path in list((root / "cur").iterdir()):
                        path.rename(f"{path}S")
                    process.send_signal(number)
                self.assertEqual((process.returncode, os.listdir(root / "tmp")), (-number, []), step)
                for unique, path in zip("123", sorted((root / "cur").iterdir()), strict=True):
                    self.assertIn((path.name, path.read_bytes()),
                                  ((f"{unique}:2,S", MESSAGE), (f"{unique},S={len(new)}:2,S", new)))

    def test_text_in_place_at_any_step(self):
        for more in {}, {"NO_TMPFILE": "1"}:
            for step, number in self.steps():
                path = self.file("text", ebcdic(TEXT))
                with faulty.stopped(f"stop:{step}", "text", "--from", IRV, "--to", "utf-8", "--in-place", path,
                                    **more) as process:
                    if not process:
                        break
                    process.send_signal(number)
                self.assertEqual((process.returncode, os.listdir(self.tmp)), (-number, ["text"]), step)
                self.assertIn(path.read_bytes(), (ebcdic(TEXT), TEXT.encode()))

    def test_an_output_file_while_the_input_is_silent(self):
        with faulty.start("", "decode", "-o", self.tmp / "out", NO_TMPFILE="1") as process:
            wait_until(lambda: os.listdir(self.tmp))
            process.terminate()
            self.assertEqual((process.wait(5), os.listdir(self.tmp)), (-signal.SIGTERM, []))
