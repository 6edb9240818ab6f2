"""A host file reads alike wherever it lies, and every hint gives the right text."""
import gzip
import itertools
import json
import os
import pty
import random
import re
import shlex
import subprocess

from support.host import host, lay_out, page, stored
from support.mail import BS2MIME, DF04_1, DF04_15, HEAD, IRV, Case, leaves, part, text_of

GERMAN = ("die Prüfung der Bänder ist für Köln beendet und größere Läufe sind nicht mit dem Rechner von heute "
          "möglich Auftrag Datei Bericht").split()
ENGLISH = "the job has ended and all steps of this run are done with return code from tape volume report".split()
CHARSETS = {IRV: ENGLISH, "EDF03DRV": GERMAN, DF04_1: GERMAN, DF04_15: GERMAN, "IBM037": ENGLISH, "IBM273": GERMAN,
            "IBM500": GERMAN, "IBM1047": ENGLISH}
LAYOUTS = ("lines", "lines:25", "lines:0d15", "lines:0d25", "lines:0a", "lines:0d0a", "fixed:80", "fixed:133",
           "variable", "blocked", "length2", "length4")
FLAWS = "none", "controls", "padding", "line end", "zoned", "declaration"


def attached(data):
    return HEAD + part(data, None, kind="application/octet-stream")


def hints(said):
    """Each way that a warning names, as words."""
    return [shlex.split(way.split(" if ")[0]) for hint in re.findall(r"\(try (--.*?)\)", said.decode())
            for way in hint.split(", or ")]


def make(chance, charset, layout, flaw):
    """Returns the bytes and their text; None if the flaw cannot be in that layout."""
    lines = [" ".join(chance.choices(CHARSETS[charset], k=chance.randint(3, 7))) for _ in range(chance.randint(24, 60))]
    if flaw == "zoned":
        lines = [f"{chance.randrange(10**5):07} {line}" for line in lines]
    if flaw == "declaration":
        lines = [f"<?xml version='1.0' encoding='{charset}'?>", *lines]
    records, place = [host(line, charset) for line in lines], chance.randrange(3, 20)
    if flaw in ("padding", "line end") and "fixed" not in layout or flaw == "zoned" and "DF03" in charset:
        return None
    if flaw in ("controls", "line end"):
        byte, character = (b"\x15", "\n") if flaw == "line end" else chance.choice(((b"\0", "\0"), (b"\x2f", "\a")))
        records[place] = records[place][:5] + byte + records[place][5:]
        lines[place] = lines[place][:5] + character + lines[place][5:]
    if flaw == "padding":
        lines[place] = lines[place].ljust(int(layout[6:]) - 1) + "\0"
        records[place] = records[place].ljust(int(layout[6:]) - 1, b"\x40") + b"\0"
    if flaw == "zoned":
        sign = next(one for one, byte in page(charset).items() if byte == 0xC0)
        records, lines = [one[:6] + b"\xc0" + one[7:] for one in records], [one[:6] + sign + one[7:] for one in lines]
    return lay_out(records, layout), "".join(f"{line}\n" for line in lines).replace(charset, "utf-8")


class OneWay(Case):
    def places(self, data, for_file, for_mail):
        """For the bare file, the attachment and the file in a tree: the text or None, and what was said."""
        done = self.bs2mime("text", *for_file, data=data, status=None)
        yield done.stdout.decode() if done.returncode == 0 else None, done.stderr
        done = self.bs2mime("decode", "--detect", *for_mail, data=attached(data))
        yield text_of(leaves(done.stdout)[0]) if done.stdout != attached(data) else None, done.stderr
        path = self.file("tree/FILE", data)
        done = self.bs2mime("text", *for_file, "--format=tree", "--in-place", path.parent)
        yield path.read_bytes().decode() if path.read_bytes() != data else None, done.stderr

    def readings(self, data):
        report = self.tmp / "report"
        report.write_text("")
        self.bs2mime("text", "-v", "--report", report, data=data)
        self.bs2mime("decode", "--detect", "--report", report, data=attached(data))
        self.bs2mime("text", "--report", report, "--format=tree", "--in-place", self.file("tree/FILE", data).parent)
        return [[json.loads(line)["parts"][0][name] for name in ("charset", "records", "print_control")]
                for line in report.read_text().splitlines()]

    def follow(self, command, data, options, text):
        """Where one reading is named, it is right. Of several, one is."""
        def result(done):
            return text_of(leaves(done.stdout)[0]) if command == "decode" else done.stdout.decode()

        done = self.bs2mime(command, *options, data=data, status=None)
        ways = hints(done.stderr)
        self.assertIn(text, [result(self.bs2mime(command, *options, *way, data=data)) for way in ways or [[]]],
                      done.stderr)
        return len(ways)

    def test_every_charset_layout_and_flaw(self):
        chance, followed = random.Random(20), 0
        for charset, layout, flaw in itertools.product(CHARSETS, LAYOUTS, FLAWS):
            if not (made := make(chance, charset, layout, flaw)) or (flaw != "none" and chance.random() < 0.6):
                continue
            data, text = made
            with self.subTest(charset=charset, layout=layout, flaw=flaw):
                results = list(self.places(data, [], []))
                self.assertEqual([one for one, _ in results], [results[0][0]] * 3)
                self.assertIn(results[0][0], (text, None))
                self.assertEqual([bool(said) for _, said in results], [flaw not in ("none", "declaration")] * 3)
                if results[0][0]:
                    readings = self.readings(data)
                    self.assertEqual(readings, readings[:1] * 3)
                else:
                    followed += self.follow("text", data, [], text)
                    followed += self.follow("decode", attached(data), ["--detect"], text)
                if flaw != "declaration":
                    followed += self.follow("decode", HEAD + part(data, charset), [], text)
                    followed += self.follow("decode", HEAD + part(data, IRV), [], text) if "IBM2" in charset else 0
                if layout not in ("lines:0d15", "lines:0d25"):
                    followed += self.follow("text", data, ["--from", charset], text)
        self.assertGreater(followed, 200)

    def test_a_control_is_counted_and_placed(self):
        data = bytearray(stored(ENGLISH * 9, layout="fixed:80"))
        data[319] = data[800 + 79] = 0
        for _, said in self.places(bytes(data), [], []):
            self.assertIn(b"2 control codes; the first is byte 0x00 at offset 319", said)

    def test_records_padded_with_nul_are_text(self):
        data = b"".join(host(f"{word} and the rest").ljust(80, b"\0") for word in ENGLISH)
        for text, said in self.places(data, [], []):
            self.assertEqual(text.replace("\0", "").splitlines(), [f"{word} and the rest" for word in ENGLISH])
            self.assertIn(b"control codes", said)

    def test_packed_fields_are_named_with_their_records(self):
        for length in 80, 300:
            data = b"".join((host(f"NAME {n:04}") + bytes([0, n % 10 * 16 + 5, 0x2C])).ljust(length, b"\x40")
                            for n in range(60))
            for text, said in self.places(data, [], []):
                self.assertIsNone(text)
                self.assertRegex(said.decode(), f"packed .* records of {length} bytes.*copybook")

    def test_zoned_numbers_are_named_and_say_nothing_of_the_charset(self):
        data = stored([f"{n:09}Y{n * 1940:010}{{{n * 7:010}}}2014" for n in range(30)], "IBM037", "fixed:80")
        for _, said in self.places(data, [], []):
            self.assertRegex(said.decode(), "IBM037.*signed zoned numbers.*IBM037 --records=fixed:80")
        data = lay_out([host(f"Prüfung der Bänder für {n:05}", "EDF03DRV") + b"\xc0" for n in range(30)], "fixed:80")
        for _, said in self.places(data, [], []):
            self.assertRegex(said.decode(), "in EDF03DRV.*signed zoned numbers")
        lines = [f'{{"id":{n}}}' for n in range(100, 130)]
        self.assertEqual(self.convert("text", stored(lines, "IBM037")).decode().splitlines(), lines)

    def test_a_hint_that_would_not_work_is_not_given(self):
        for data, hint in ("Größe 5 €\n".encode("cp1252"), "--from windows-1252)"), (b"Gr\x81\xf6\xdfe x y", "NAME)"):
            self.assertRegex(self.bs2mime("text", data=data, status=65).stderr.decode(), f"neither.*{re.escape(hint)}")

    def test_a_hint_is_completed_and_is_in_the_json(self):
        said = self.bs2mime("text", "--to", IRV, data="Bär “x”\r\n".encode(), status=65).stderr
        self.assertEqual(hints(said), [["--to", DF04_15, "--on-error=translit", "--newline=15"]])
        report = json.loads(self.convert("inspect", HEAD + part(stored(GERMAN * 3, DF04_1, "fixed:80")), "--json"))
        self.assertEqual(report["advice"], [{"part": "1", "command": None, "rule": None,
                                             "settings": {"fallback": DF04_15, "records": "fixed:80"}}])

    def test_a_pipe_is_converted_as_it_comes_and_judged_by_its_start(self):
        data = stored(ENGLISH * 100, layout="fixed:80")
        with subprocess.Popen([BS2MIME, "text", "--from", IRV], stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                              stderr=subprocess.PIPE, bufsize=0) as process:
            process.stdin.write(data[:40000])
            self.assertEqual(process.stdout.read(3), b"the")
            self.assertIn(b"(try --records=fixed:80)", process.communicate(data[40000:], timeout=60)[1])

    def test_gzip_is_read_and_in_place_stays_gzip(self):
        path = self.file("list", gzip.compress(stored(ENGLISH, layout="variable")))
        self.assertEqual(self.bs2mime("text", path).stdout.decode().split(), ENGLISH)
        self.bs2mime("text", "--in-place", path)
        self.assertEqual(gzip.decompress(path.read_bytes()).decode().split(), ENGLISH)

    def test_it_says_what_it_recognised_if_asked_or_on_a_terminal(self):
        data, line = stored(ENGLISH, layout="fixed:80"), f"bs2mime: read as {IRV} in fixed:80 records"
        self.assertEqual(self.bs2mime("text", "-v", data=data).stderr.decode().partition(" (same text in ")[0], line)
        reader, terminal = pty.openpty()
        self.bs2mime("text", data=data, stderr=terminal)
        os.close(terminal)
        self.assertEqual(os.read(reader, 999).decode().partition(" (same text in ")[0], line)
        os.close(reader)
