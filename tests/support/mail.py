"""Builds EBCDIC mail, runs the command, and reads results back with Python's own MIME parser."""
import base64
import email
import email.policy
import functools
import os
import re
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BUILD", ROOT / "build")).resolve()
BS2MIME = str(BUILD / "bs2mime")
TABLES = {path.stem: path for path in (ROOT / "src/charset/tables").glob("*.txt")}
IRV, DF04_1, DF04_15 = "OSD_EBCDIC_DF03_IRV", "OSD_EBCDIC_DF04_1", "OSD_EBCDIC_DF04_15"

HEAD = b"From: operator@bs2000.example\nTo: office@example.org\nMIME-Version: 1.0\n"
ENVELOPE = b"From operator@bs2000.example Tue Mar  5 06:00:00 2024\n"
TEXT = "The batch run [A7] has ended.\nSee the listing for {details}.\n"
GERMAN = "Grüße aus München: die Prüfung läuft.\n"


@functools.cache
def table(name):
    rows = (line.split() for line in TABLES[name].read_text().splitlines() if line.startswith("0x"))
    return {int(row[0], 16): chr(int(row[1], 16)) for row in rows}


@functools.cache
def _reverse(name):
    return {ord(character): byte for byte, character in table(name).items()}


def ebcdic(text, name=IRV):
    assert set(text) <= set(table(name).values())
    return text.translate(_reverse(name)).encode("latin-1")


def part(body, label=IRV, encoding="base64", kind="text/plain", extra=b"", encoded=False):
    if encoding == "base64" and not encoded:
        body = base64.encodebytes(body)
    elif encoding == "quoted-printable" and not encoded:
        body = b"".join(b"=" + body[at:at + 20].hex("=").upper().encode() + b"=\n" for at in range(0, len(body), 20))
    charset = f"; charset={label}" if label else ""
    return f"Content-Type: {kind}{charset}\nContent-Transfer-Encoding: {encoding}\n".encode() + extra + b"\n" + body


def multipart(*parts, kind="mixed", boundary="cut", extra=b""):
    delimiter = b"--" + boundary.encode()
    return (f'Content-Type: multipart/{kind}; boundary="{boundary}"\n'.encode() + extra + b"\n"
            + b"".join(delimiter + b"\n" + one + b"\n" for one in parts) + delimiter + b"--\n")


def word(data, label=IRV):
    return b"=?" + label.encode() + b"?B?" + base64.b64encode(data) + b"?="


def crlf(data):
    return data.replace(b"\n", b"\r\n")


def parse(raw):
    return email.message_from_bytes(raw, policy=email.policy.default)


def leaves(raw):
    return [one for one in email.message_from_bytes(raw).walk() if not one.is_multipart()]


def text_of(leaf):
    """Strictly by the leaf's own label, with LF line breaks."""
    data, label = leaf.get_payload(decode=True), leaf.get_param("charset", "us-ascii")
    text = "".join(table(label)[byte] for byte in data) if label in TABLES else data.decode(label)
    return text.replace("\r\n", "\n")


def texts(raw):
    """Each leaf's label and text."""
    return [(leaf.get_param("charset"), text_of(leaf)) for leaf in leaves(raw)]


class Case(unittest.TestCase):
    maxDiff = None

    def setUp(self):
        self.tmp = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def file(self, name, data):
        path = self.tmp / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        return path

    def program(self, *command, data=b"", status=0, **more):
        more = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "input": data, "timeout": 300, **more}
        done = subprocess.run([str(one) for one in command], check=False, **more)
        if status is not None:
            self.assertEqual(done.returncode, status, (done.stderr or b"")[-3000:].decode(errors="replace"))
        return done

    def bs2mime(self, *arguments, **more):
        return self.program(BS2MIME, *arguments, **more)

    def convert(self, command, message, *options, warning=None):
        """Returns the output, which came with this warning or with none."""
        done = self.bs2mime(command, *options, data=message)
        if warning:
            self.assertIn(warning, done.stderr.decode())
        else:
            self.assertEqual(done.stderr, b"")
        return done.stdout

    def assert_decodes(self, entity, wanted, *options, warning=None):
        out = self.convert("decode", HEAD + entity, *options, warning=warning)
        self.assertEqual(texts(out), [("utf-8", text) for text in wanted])
        self.assertEqual(self.convert("decode", out), out)
        return out

    def assert_kept(self, command, message, warning, *options):
        self.assertEqual(self.convert(command, message, *options, warning=warning), message)


def example(page, heading, index=0):
    """A fenced block of a page, by the heading above it."""
    section = re.split(rf"^#+ {re.escape(heading)}\n", (ROOT / page).read_text(), flags=re.M)[1]
    return re.findall(r"^```\w*\n(.*?)^```", section, re.M | re.S)[index]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return result
