"""Lays text out as hosts store it."""
import functools
import subprocess

from support.mail import IRV, TABLES, table


@functools.cache
def page(charset):
    """From character to byte. A line end is 0x15. IBM's pages are ICU's, since glibc has some wrong."""
    if charset in TABLES:
        characters = table(charset)
    else:
        graphics = b"".join(bytes([byte, 0x25]) for byte in range(0x40, 0xFF))
        lines = subprocess.run(["uconv", "--from-callback", "skip", "-f", charset, "-t", "UTF-8"], input=graphics,
                               capture_output=True, check=True).stdout.decode().split("\n")
        characters = {byte: one for byte, one in zip(range(0x40, 0xFF), lines) if one} | {0x15: "\n", 0x05: "\t"}
    return {character: byte for byte, character in reversed(characters.items())}


def host(text, charset=IRV):
    return bytes(map(page(charset).__getitem__, text))


def prefixed(record, filler=b"\0\0"):
    return (len(record) + 4).to_bytes(2, "big") + filler + record


def spanned(record, most):
    pieces = [record[at:at + most] for at in range(0, len(record), most)]
    codes = [1, *[3] * (len(pieces) - 2), 2] if len(pieces) > 1 else [0]
    return [prefixed(piece, bytes([code, 0])) for code, piece in zip(codes, pieces or [b""])]


def lay_out(records, layout):
    """Beside the names of --records: lines:HEX for another line end, lengthN+ for one that counts itself, spanned,
    and long-blocks."""
    kind, _, detail = layout.partition(":")
    if kind == "lines":
        return b"".join(record + bytes.fromhex(detail or "15") for record in records)
    if kind == "fixed":
        return b"".join(record.ljust(int(detail), b"\x40") for record in records)
    if kind == "variable":
        return b"".join(prefixed(record, bytes.fromhex(detail or "0000")) for record in records)
    if kind == "blocked":
        return b"".join(prefixed(lay_out(records[at:at + 5], "variable")) for at in range(0, len(records), 5))
    if kind == "long-blocks":
        blocks = (lay_out(records[at:at + 50], "variable") for at in range(0, len(records), 50))
        return b"".join((len(block) + 4 | 1 << 31).to_bytes(4, "big") + block for block in blocks)
    if kind == "spanned":
        segments = [segment for record in records for segment in spanned(record, 30)]
        return b"".join(prefixed(b"".join(segments[at:at + 4])) for at in range(0, len(segments), 4))
    width = int(kind[6])
    return b"".join((len(record) + width * kind.endswith("+")).to_bytes(width, "big") + record for record in records)


def stored(lines, charset=IRV, layout="lines"):
    return lay_out([host(line, charset) for line in lines], layout)
