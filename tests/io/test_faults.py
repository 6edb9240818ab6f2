"""When the system fails: status 75 and a clear message, or the right result."""
import os
import resource

from support import faulty
from support.mail import ENVELOPE, HEAD, TEXT, Case, ebcdic, multipart, part

SMALL = HEAD + multipart(part(ebcdic(TEXT)))
LARGE = HEAD + multipart(part(ebcdic(TEXT * 100_000)))


class Faults(Case):
    def assert_fails(self, said, *arguments, **more):
        self.assertIn(said, self.bs2mime(*arguments, status=75, **more).stderr.decode())

    def test_short_and_interrupted_transfers_give_the_right_result(self):
        for message, options in (LARGE, ()), ((ENVELOPE + SMALL + b"\n") * 3000, ("--format=mbox",)):
            wanted = self.convert("decode", message, *options)
            for more in (), (self.file("in", message),):
                done = self.program(faulty.FAULTY, "decode", *options, *more, data=message,
                                    env=faulty.environment("short"))
                self.assertTrue(done.stdout == wanted)

    def test_a_full_disk(self):
        with open("/dev/full", "wb") as full:
            for words in "decode", "inspect", "charsets", "text --from utf-8 --to edf03", "decode --format=mbox":
                self.assert_fails("No space left", *words.split(), data=SMALL, stdout=full)
        self.assert_fails("/dev/full: cannot write", "decode", "--report=/dev/full", data=SMALL)

    def test_a_closed_pipe_or_descriptor(self):
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as pipe:
            self.assert_fails("Broken pipe", "decode", data=SMALL, stdout=pipe)
        self.assert_fails("standard output", "decode", data=SMALL, preexec_fn=lambda: os.close(1))

    def test_an_output_file_stays_as_it_was(self):
        out = self.file("out", b"old")
        self.assert_fails("too large", "decode", "-o", out, self.file("in", LARGE),
                          preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20)))
        self.assertEqual((out.read_bytes(), sorted(os.listdir(self.tmp))), (b"old", ["in", "out"]))
        self.assert_fails("No such file", "decode", "-o", self.tmp / "absent/out", data=SMALL)

    def test_an_unusable_tmpdir_matters_only_for_a_large_pipe(self):
        environment = {**os.environ, "TMPDIR": str(self.tmp / "absent")}
        self.assert_fails("TMPDIR", "decode", data=LARGE, env=environment)
        self.bs2mime("decode", data=SMALL, env=environment)
        self.bs2mime("decode", self.file("in", LARGE), env=environment)

    def test_an_input_that_is_truncated_at_any_time(self):
        for count in 1, 30, 100, 150:
            path = self.file("in", LARGE)
            with faulty.stopped(f"stop-read:{count}", "decode", "-o", self.tmp / "out", path) as process:
                os.truncate(path, 1000)
            self.assertEqual((process.returncode, os.listdir(self.tmp)), (75, ["in"]))
            self.assertIn("truncated", process.said)

    def test_text_that_turns_unsafe_after_its_trial_is_noticed(self):
        message = HEAD + part(ebcdic(TEXT * 100_000), encoding="binary")
        path = self.file("in", message)
        with faulty.stopped("stop:2", "decode", "-o", self.tmp / "out", path) as process:
            path.write_bytes(message[:-6] + ebcdic("\nFrom "))
        self.assertEqual((process.returncode, os.listdir(self.tmp)), (75, ["in"]))
        self.assertIn("changed while", process.said)
