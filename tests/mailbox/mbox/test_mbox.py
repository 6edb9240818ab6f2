"""Splitting and converting an mbox. Python's mailbox module is the independent reader."""
import base64
import contextlib
import hashlib
import json
import mailbox
import os
import pty
import shutil
import subprocess
import time

from support.mail import BS2MIME, ENVELOPE, HEAD, TEXT, Case, crlf, ebcdic, example, parse, part, text_of

PLAIN = ENVELOPE + HEAD + b"\n>From stays quoted\n\nFrom ops@example.org, at 10:30\nSubject: not a header\n\n"


def stored(text, extra=b""):
    return ENVELOPE + HEAD + part(ebcdic(text), extra=extra) + b"\n"


def texts_in(path):
    with contextlib.closing(mailbox.mbox(path, create=False)) as box:
        return [text_of(message) for message in box]


class Mbox(Case):
    def test_order_and_neighbours_stay_whatever_the_workers_or_the_source(self):
        wanted = [f"report {n}\nFrom the top\n" + "filler\n" * (n % 50 if n != 1500 else 700_000) for n in range(3000)]
        data = b"".join(stored(text) + ENVELOPE + HEAD + b"\n>From me\n\n" for text in wanted)
        self.bs2mime("decode", "-o", self.tmp / "out", self.file("in", data))
        self.assertEqual((self.tmp / "out").read_bytes().count(b"charset=utf-8"), len(wanted))
        self.assertTrue(texts_in(self.tmp / "out") == [one for text in wanted for one in (text, ">From me\n")])
        for jobs in 1, 2, 9:
            out = self.convert("decode", data, "--format=mbox", "-j", jobs)
            self.assertTrue(out == (self.tmp / "out").read_bytes())

    def test_a_line_that_merely_starts_with_from_does_not_split(self):
        out = self.convert("encode", PLAIN * 2, "--format=mbox")
        self.assertEqual(texts_in(self.file("out", out)), [PLAIN.split(b"\n\n", 1)[1][:-1].decode()] * 2)

    def test_separators_of_other_writers_do(self):
        for line in (b"From - Tue Mar 05 06:00:00 2024", b"From MAILER-DAEMON", b"From a@example.org", b"From root",
                     b'From "a b"@x Tue Mar  5 06:00 +0100 2024', b"From ", b"From a Di  5 M\xc3\xa4r 06:00:00 2024"):
            for data in (line + b"\n" + HEAD + b"\nx\n\n") * 3, crlf(line + b"\n" + HEAD + b"\nx\n\n") * 3:
                self.assertEqual(self.convert("inspect", data, "--json", "--format=mbox").count(b"\n"), 3, line)

    def test_separators_without_a_blank_line_before_them(self):
        for line in b"From ", b"From -", b"From - ", b"From a@example.org", b"From MAILER-DAEMON":
            data = (line + b"\nX-Mozilla-Status: 0001\n" + HEAD + part(ebcdic(TEXT))) * 3
            for form in data, crlf(data):
                out = self.convert("decode", form, "--format=mbox")
                self.assertEqual(texts_in(self.file("out", out.replace(b"\r", b""))), [TEXT] * 3, line)
            out = self.convert("encode", (line + b"\n" + HEAD + b"\nplain\n") * 3, "--format=mbox")
            self.assertEqual(texts_in(self.file("out", out)), ["plain\n"] * 3, line)

    def test_so_it_is_in_ebcdic(self):
        message = HEAD.decode() + "\nplain\n"
        host = ebcdic("From \n" + message) * 3
        for data in host, host.replace(b"\x15", b"\x0d\x15"), (b"From \n" + ebcdic(message) + b"\n") * 3:
            out = self.bs2mime("decode", self.file("in", data)).stdout
            self.assertEqual(texts_in(self.file("out", out)), ["plain\n"] * 3)

    def test_so_it_is_before_a_header_whose_usual_fields_come_late(self):
        data = (b"From \n" + (b"ARC-Seal: " + b"a" * 70 + b"\n") * 40 + HEAD + b"\nplain\n") * 3
        self.assertEqual(self.convert("inspect", data, "--json", "--format=mbox").count(b"\n"), 3)

    def test_what_may_be_another_message_is_not_converted_and_the_advice_is_true(self):
        first, second = ENVELOPE + HEAD + b"\none\n", HEAD + b"\ntwo\n"
        for line in b"From root\n", b"From a Di  5 Mai 06:00:00 2024\n", b"From the night shift\n":
            data, warning = first + line + second, f"line at offset {len(first)} may start another message"
            for options in (), ("--format=mbox",), ("--format=mboxrd",), ("--format=mboxcl2",):
                self.assert_kept("encode", data, warning, *options)
                self.assert_kept("decode", data, warning, *options)
            self.assertEqual(text_of(parse(self.convert("encode", data, "--format=message"))),
                             (b"one\n" + line + second).decode())
            for cure, count in (b"From - Thu Jan 1 00:00:00 1970\n", 2), (b">" + line, 1):
                out = self.convert("encode", first + cure + second, "--format=mbox")
                self.assertEqual(out.count(b"base64"), count)

    def test_doubt_is_placed_in_the_file_and_spares_the_neighbours(self):
        before = stored(TEXT) * 2000
        doubtful = ENVELOPE + HEAD + part(ebcdic(TEXT)) + b"From root\n" + HEAD + b"\nx\n\n"
        done = self.bs2mime("decode", self.file("in", before + doubtful + stored(TEXT)))
        one = self.convert("decode", stored(TEXT))
        self.assertTrue(done.stdout == one * 2000 + doubtful + one)
        self.assertIn(b"offset %d may" % (len(before) + doubtful.index(b"From root")), done.stderr)

    def test_a_correct_length_settles_the_doubt(self):
        body = b"one\nFrom root\n" + HEAD + b"\ntwo\n"
        data = (b"From the night shift\n" + HEAD + b"Content-Length: %d\n\n" % len(body) + body + b"\n") * 2
        self.assertEqual(texts_in(self.file("out", self.convert("encode", data, "--format=mboxcl2"))),
                         [body.decode()] * 2)

    def test_an_ebcdic_message_before_a_doubtful_line_is_kept_however_far_into_the_file(self):
        doubtful = ENVELOPE + ebcdic("To: a\n\ntext\n") + b"\nFrom some one\n" + HEAD + b"\nx\n\n"
        out = self.convert("decode",
                           stored(TEXT) * 50 + doubtful, "--format=mbox", "--on-error=replace",
                           warning="another message")
        self.assertTrue(out.endswith(doubtful))

    def test_crlf_and_accidents_of_saving(self):
        clean = stored(TEXT) * 2
        out = self.convert("decode", clean, "--format=mbox")
        self.assertEqual(self.bs2mime("decode", self.file("in", crlf(clean))).stdout, crlf(out))
        self.assertEqual(self.bs2mime("decode", self.file("in", clean[:-2])).stdout, out[:-1])
        for start in b"\xef\xbb\xbf", b"\n\n":
            self.assertEqual(self.bs2mime("decode", self.file("in", start + clean)).stdout, start + out)

    def test_text_without_a_last_line_end_does_not_swallow_the_separator(self):
        out = self.convert("decode", stored("open") + stored(">From a\n") + stored(""), "--format=mbox")
        self.assertEqual(texts_in(self.file("out", out)), ["open", ">From a\n", ""])
        self.assertNotIn(b"\n>From", out)

    def test_mboxrd_is_unquoted_only_when_named(self):
        data = ENVELOPE + HEAD + b"\n>From a\n>>From b\n\n"
        for name, wanted in ("mbox", ">From a\n>>From b\n"), ("mboxrd", "From a\n>From b\n"):
            self.assertEqual(texts_in(self.file("out", self.convert("encode", data, f"--format={name}"))), [wanted])

    def test_mboxcl2_is_split_by_its_lengths(self):
        body = b"before\n\n" + ENVELOPE + HEAD + b"\n" + b"quoted mail\n" * 50_000
        data = (ENVELOPE + HEAD + b"Content-Length: %d\n\n" % len(body) + body + b"\n") * 2
        out = self.convert("encode", data, "--format=mboxcl2")
        self.assertTrue(self.bs2mime("encode", "--format=mboxcl2", self.file("in", data)).stdout == out)
        self.assertTrue(texts_in(self.file("out", out)) == [body.decode()] * 2)
        self.assertEqual(parse(out)["Content-Length"], str(len(base64.encodebytes(body))))

    def test_a_wrong_length_is_survived_and_corrected(self):
        data = b"".join(stored(TEXT, b"Content-Length: %s\n" % length)
                        for length in (b"3", b"200", b"-1", b"9" * 12, b"9" * 30))
        out = self.convert("decode", data, "--format=mboxcl2")
        self.assertEqual((texts_in(self.file("out", out)), out.count(b"Content-Length: %d\n" % len(TEXT))),
                         ([TEXT] * 5, 5))

    def test_one_bad_message_stops_nothing_unless_asked_to(self):
        bad = ENVELOPE + HEAD + part(b"\x81\x43\x15") + b"\n" + ENVELOPE + b"no header\n\n"
        data = stored(TEXT) * 2000 + bad + stored(TEXT)
        done = self.bs2mime("decode", "-v", "--format=mbox", data=data)
        self.assertIn(bad, done.stdout)
        self.assertIn(b"message 2001: part 1: byte 0x43", done.stderr)
        self.assertIn(b"2003 messages, 2001 changed; 2001 parts converted, 2 kept (1 not-a-message, 1 undefined-byte)",
                      done.stderr)
        self.assertEqual(self.bs2mime("decode", "--on-error=fail", "--format=mbox", data=data, status=65).stdout, b"")

    def test_several_messages_on_standard_input_name_the_option(self):
        self.assert_kept("decode", stored(TEXT) * 2, "--format=mbox")
        self.assert_kept("encode", PLAIN * 2, "--format=mbox")
        self.assertEqual(self.convert("encode", PLAIN * 2, "--format=message").count(ENVELOPE), 1)

    def test_the_report_places_each_change_and_proves_it(self):
        report = self.file("report", b'{"earlier": 1}\n')
        out = self.convert("decode", PLAIN + stored(TEXT), "--format=mbox", "--report", report)
        _, entry = map(json.loads, report.read_text().splitlines())
        self.assertEqual([entry[key] for key in ("message", "offset", "sha256_before", "sha256_after")],
                         [2, len(PLAIN), hashlib.sha256(stored(TEXT)).hexdigest(),
                          hashlib.sha256(out[len(PLAIN):]).hexdigest()])

    def test_a_terminal_gets_progress_and_a_summary(self):
        terminal, device = pty.openpty()
        with subprocess.Popen([BS2MIME, "decode", "--format=mbox", "-j1", "-o", self.tmp / "out"],
                              stdin=subprocess.PIPE, stderr=device) as process:
            for _ in range(2):
                process.stdin.write(stored(TEXT) * 3000)
                time.sleep(1.1)
        shown = os.read(terminal, 9999).decode()
        os.close(terminal), os.close(device)
        self.assertRegex(shown, r"\r\d+ messages.*\r\x1b\[Kbs2mime: 6000 messages, 6000 changed")

    def test_offsets_past_4_gib(self):
        with open(self.tmp / "in", "wb") as file:
            for _ in range(2):
                file.write(ENVELOPE + b"Content-Type: image/png\n\n")
                file.seek((1 << 31) + 100, os.SEEK_CUR)
                file.write(b"\n\n")
            offset = file.tell()
            file.write(stored(TEXT))
        last = json.loads(self.bs2mime("inspect", "--json", self.tmp / "in").stdout.splitlines()[-1])
        self.assertEqual((last["message"], last["offset"], last["converted"]), (3, offset, 1))

    def test_the_recipe_for_several_machines(self):
        """GNU parallel's ssh is a stand-in that runs the command here, as on a shared file system."""
        names = ["mail/2023.mbox", "mail/it's; $(odd).mbox"]
        for name in names:
            self.file(name, stored(TEXT))
        self.file("hosts", b"1/alpha\n1/beta\n")
        self.file("bin/ssh",
                  b'#!/bin/sh\nwhile [ "$1" != -- ]; do shift; done\nshift\ncd /\nexec sh -c "$*"\n').chmod(0o755)
        shutil.copy(BS2MIME, self.tmp / "bin")
        self.program("sh", "-ec", example("docs/archives.md", "Several machines"), cwd=self.tmp,
                     env={**os.environ, "HOME": str(self.tmp), "SHELL": "/bin/sh",
                          "PATH": f"{self.tmp}/bin:{os.environ['PATH']}"})
        for name in names:
            self.assertIn(TEXT.encode(), (self.tmp / name).read_bytes())
            self.assertEqual(json.loads((self.tmp / f"{name}.jsonl").read_text())["converted"], 1)
