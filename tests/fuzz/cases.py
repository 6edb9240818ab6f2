"""Writes the inputs that fuzzing starts from and that CI replays, one folder for each target.

An input's first bytes choose the target's settings.
"""
import base64
import binascii
import gzip
import shutil
import sys
import tarfile
from pathlib import Path

from support.host import stored
from support.job import JOB, zipped
from support.mail import DF04_1, GERMAN, HEAD, ROOT, TEXT, crlf, ebcdic, multipart, part, word

BODY = ebcdic(TEXT)
UU = b"begin 644 a\n" + binascii.b2a_uu(BODY[:45]) + b"`\nend\n"
ZIP = zipped({"a/Größe": BODY, "b": stored(TEXT.splitlines(), layout="variable"), "c/": b""})
TAR = tarfile.TarInfo("A")
TAR.size = len(BODY)
TAR = TAR.tobuf() + BODY.ljust(512, b"\0")
COUNTS = b"Content-Length: 9\nLines: 1\nContent-MD5: AAAA\n"
DATED = b"From a@b Mon Jan  1 00:00:00 2024\n"
MESSAGES = [
    *(path.read_bytes() for path in sorted((ROOT / "tests/cli/golden").glob("*.eml"))),
    HEAD + part(BODY, extra=COUNTS),
    crlf(HEAD + multipart(part(UU, encoding="x-uuencode"), part(BODY, DF04_1, "8bit"), extra=COUNTS)),
    HEAD + multipart(b"\n" + part(BODY, None, kind="a/b; name=a.lst"), kind="digest"),
    b"DKIM-Signature: a\n" + multipart(part(BODY, "IBM037", "quoted-printable"), kind="signed"),
    ebcdic("To: a\n" + multipart(part(GERMAN.encode(), DF04_1, "8bit"), b"\nFrom x").decode(), DF04_1),
    HEAD + multipart(part(HEAD + part(BODY), None, kind="message/rfc822"),
                     b"Content-Type: message/rfc822\n\n" + ebcdic("To: a\n\nx\n")),
    HEAD + part(GERMAN.encode("utf-16"), "utf-16", kind="text/xml"),
]
VALUES = [word(BODY) + b"\n =?EDF041*de?Q?=C1=43?= <a@b>",
          b'a/b; name="' + word(BODY) + b"\"; name*0*=EDF03''%C1; name*1=K (c)", BODY]

SEEDS = {
    "message": [bytes([choice]) + message for choice in range(16) for message in MESSAGES],
    "rules": [rules + b"\0" + message for message in (*MESSAGES, JOB) for rules in (
        b"[a]\nfilename = l.*; !?\ntype = */*\nrecords = auto\n[b]\nsubject = *job*\naction = decode\ndetect = true\n",
        b"[a]\nrecipient = *@example.org\nsender = !<>\nclient = 127.0.0.0/8\naction = encode\n"
        b"[b]\nmessage-id = 1@*\naction = pass\n")],
    "unpack": [bytes([choice]) + data for choice in range(6) for data in (
        ZIP, zipped({"in.zip": ZIP, "t": TAR}), TAR, gzip.compress(TAR, mtime=0), gzip.compress(BODY, mtime=0),
        b"text\n" + UU + b"more\n" + UU)],
    "undo": [bytes([choice]) + message for choice in range(16) for message in MESSAGES],
    "words": [bytes([choice]) + value for choice in range(5) for value in VALUES],
    "records": [b"\0\0\0\6\0\0\xc1\xc2\0\4\0\0", b"\4\3" + BODY],
    "filter": [bytes([*sides, layout, layout % 4, layout % 3, 5]) + data for layout in range(7) for sides, data in (
        ((0, 1), stored(TEXT.splitlines(), layout=("lines", "lines", "fixed:7", "variable", "blocked", "length2",
                                                   "length4")[layout])),
        ((0, 1), ebcdic(" <?xml encoding='a'?>\n")), ((1, 2), GERMAN.encode() + b"a;b\r\n"), ((3, 4), b"<a>\xe4</a>"))],
    "mbox": [bytes([choice]) + data for choice in range(6) for data in (
        b"".join(DATED + message + b"\n" for message in MESSAGES[2:4])
        + DATED + b"To: a\nContent-Length: 8\n\n>From a\n\n",
        ebcdic((DATED.decode() + "To: a\n\nFrom b\n\n") * 2), DATED + ebcdic("To: a\n\nFrom b\n") + b"\n")],
    "recognition": [bytes([choice]) + stored(lines, charset, layout) for choice in (0, 3, 37, 90)
                    for lines, charset in ((GERMAN.split(), "IBM273"), (["\x01a", "\x02b [c]"] * 3, "x-rfc183-ibm"))
                    for layout in ("lines", "fixed:20", "variable", "blocked", "length2+", "length4")],
    "table": [b"# a\n0x81\t0x03B1\r\n0x15 U+A # b\n", "0x40 0x20\n".encode("utf-16")],
    "transfer": [b"\1" + data for data in (
        UU, base64.encodebytes(BODY * 3), b"a=C3=\r\n \n>From ", GERMAN.encode() + b"\xcc\x88",
        b"<?xml encoding='a'?><!-- --><meta http-equiv=content-type content='charset=b'>")],
    "iconv": [bytes([choice, choice, 3]) + data for choice in range(10) for data in (BODY, GERMAN.encode())],
}

# Inputs that once broke an invariant, by what they showed.
FINDINGS = {
    "recognition": {"lines-with-print-control-may-end-in-0x25": b"2%\n",
                    "either-line-end-breaks-a-record-with-print-control": b"\0" + stored(
                        ["\x01a", "\x02b [c]"] * 3, "x-rfc183-ibm", "fixed:20").replace(b"@@@@@\2", b"%@@@@\2", 1)},
    "words": {
        "gmime-loses-a-b-word-after-a-padded-one": b"\x04OIhUCTiaWHQIaWmUD7hIWj\x04",
        "a-decoded-parameter-is-no-word-on-the-second-run": b"\x03;K*=EDF03''=?EDF041?Q??=",
    },
    "message": {
        "each-level-of-quoted-printable-swells-the-next":
            b"\0" + b"Content-Type: message/rfc822\nContent-Transfer-Encoding: quoted-printable\n\n" * 35
            + part(ebcdic("ü" * 200, DF04_1), "EDF041").replace(b"charset=", b"charset=" + b"3D" * 35),
        "rewriting-the-first-of-two-types-keeps-the-boundary":
            b'\2Content-Type: a/b; n="=?EDF03?B?wQ==?="\n'
            b'Content-Type: multipart/m; boundary=cut\n\n--cut\n\nx\n--cut--\n',
        "translated-text-loses-an-unknown-ebcdic-label":
            b"\x0e" + ebcdic("To: a\n" + multipart(b"Content-Type: text/plain; charset=EBCDIC").decode()),
        "a-type-that-ran-into-the-next":
            b"\4m:\nContent-Type:;0*=EDF03''\0\nContent-Type:multipart/i;boundary=cut\n\n--cut\n e",
        "a-field-that-gmime-cut-at-nul":
            b'\x0bContent-TyPe:;t=\0\n:=?EDF041?B??=\nContent-Type:multipart/m;boundary="cut"\n\n--cut\n f',
    },
}

root = Path(sys.argv[1])
shutil.rmtree(root, ignore_errors=True)
for target, seeds in SEEDS.items():
    (root / f"fuzz-{target}").mkdir(parents=True)
    for name, data in (*enumerate(seeds), *FINDINGS.get(target, {}).items()):
        (root / f"fuzz-{target}" / str(name)).write_bytes(data)
