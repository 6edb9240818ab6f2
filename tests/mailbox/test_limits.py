"""Limits hold through every wrapper."""
import base64
import gzip
import os
import quopri
import resource

from support.mail import BS2MIME, BUILD, DF04_15, ENVELOPE, HEAD, TEXT, Case, ebcdic, part

MESSAGE = HEAD + part(ebcdic(TEXT))


def nested(message, depth):
    for _ in range(depth):
        message = HEAD + part(quopri.encodestring(message), None, "quoted-printable", "message/rfc822", encoded=True)
    return message


class Limits(Case):
    def test_a_message_that_would_swell_is_kept(self):
        inner = HEAD + part(ebcdic("€" * 20000 + "\n", DF04_15), DF04_15)
        self.assertGreater(len(self.convert("decode", nested(inner, 2))), 8 * len(inner))
        self.assert_kept("decode", nested(inner, 50), "20 times its size")
        self.bs2mime("decode", "--on-error=fail", data=nested(inner, 50), status=65)

    def test_padding_that_was_asked_for_is_no_swelling(self):
        out = self.convert("encode", HEAD + part(b"\n" * 5000, "utf-8", "7bit"), "--records=fixed:133")
        self.assertEqual(base64.b64decode(out.split(b"\n\n")[1]), b"\x40" * 133 * 5000)

    def test_the_size_counts_for_each_message_in_gzip_as_without(self):
        large = HEAD + part(ebcdic(TEXT * 3000))
        mbox = b"".join(ENVELOPE + message + b"\n" for message in [MESSAGE] * 300 + [large] + [MESSAGE] * 300)
        options = "--format=mbox", "--max-size=10K"
        plain = self.convert("decode", mbox, *options, warning="--max-size")
        self.assertEqual((plain.count(TEXT.encode()), plain.count(large)), (600, 1))
        self.assertEqual(gzip.decompress(self.convert("decode", gzip.compress(mbox), *options, warning="--max-size")),
                         plain)

    def test_from_lines_do_not_reset_the_size_of_one_message(self):
        message = MESSAGE + (b"\n" + ENVELOPE + b"x" * 500 + b"\n") * 100
        self.assert_kept("decode", gzip.compress(message), "--max-size", "--max-size=10K")

    def test_an_enclosed_message_is_read_a_few_times_however_many_lines_start_with_f(self):
        inner = ENVELOPE + MESSAGE.replace(b"\n\n", b"\n" + b"F: x\n" * 100000 + b"\n", 1)
        path = self.file("one.eml", HEAD + part(inner * 9 + b"F\n" * 200000, None, kind="message/rfc822"))
        done = self.program("sh", "-c", '"$@" >/dev/null; cat /proc/$$/io', "-", BS2MIME, "decode", path)
        self.assertLess(int(done.stdout.split()[1]), 50 * path.stat().st_size)

    def test_little_memory_means_fewer_threads(self):
        # AddressSanitizer cannot start under such a limit, so its build is checked without one.
        for megabytes in (None,) if BUILD.name == "sanitized" else (128, 256, 512):
            def limit():
                if megabytes:
                    resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)

            for number in range(300):
                self.file(f"{megabytes}/dir/cur/1700000000.{number}.host:2,", MESSAGE)
                self.file(f"{megabytes}/{number}.eml", MESSAGE)
            root = self.tmp / str(megabytes)
            done = self.bs2mime("decode", "-v", "--format=tree", "--in-place", root, preexec_fn=limit)
            self.assertIn(b"600 parts converted", done.stderr)


class Text(Case):
    def test_a_limit_that_is_given_holds_for_every_kind_of_input(self):
        lines = ebcdic(TEXT * 2000)
        path, packed = self.file("in", lines), self.file("in.gz", gzip.compress(lines))
        for source in [], [path], [packed]:
            for options in [], ["--from=EDF03"]:
                command = "text", *options, *source, "--max-size"
                done = self.bs2mime(*command, len(lines) - 1, data=lines, status=65)
                self.assertEqual((done.stdout, b"--max-size" in done.stderr), (b"", True))
                self.assertTrue(self.bs2mime(*command, len(lines), data=lines).stdout == (TEXT * 2000).encode())
        self.bs2mime("text", "--max-size=1K", "--in-place", path, status=65)
        self.assertTrue(path.read_bytes() == lines)

    def test_without_one_a_file_past_the_limit_for_mail_is_streamed(self):
        os.truncate(path := self.file("in", ebcdic(TEXT * 2000)), 5 << 30)
        done = self.program("sh", "-c", f'"$0" text --from=EDF03 "$1" | head -c {len(TEXT)}', BS2MIME, path)
        self.assertEqual(done.stdout.decode(), TEXT)
