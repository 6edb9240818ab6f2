"""Makes host files whose text is known, and tells what `decode --detect` makes of them."""
import binascii
import json
import random
import subprocess
import tempfile
from collections.abc import Callable, Sequence
from typing import NamedTuple

from detect import host_texts
from support.host import host, lay_out, page
from support.mail import BS2MIME, DF04_1, DF04_15, ENVELOPE, HEAD, IRV, part

LATIN_1 = [DF04_1, DF04_15, "IBM037", "IBM500", "IBM1047", "IBM1148"]
LATIN_2 = ["EDF042", "IBM870"]
ENGLISH = [IRV, "IBM037", "IBM500", "IBM1047", "IBM273", "IBM285"]
PLAIN = [IRV, "IBM037"]
LANGUAGES = {
    "de": ["EDF03DRV", *LATIN_1, "IBM273", "IBM1141"], "fr": ["F8BS2000", *LATIN_1, "IBM297"],
    "es": [*LATIN_1, "IBM284"], "it": [*LATIN_1, "IBM280"], "nl": LATIN_1, "pt-br": LATIN_1,
    "da": ["DK8BS2000", *LATIN_1, "IBM277"], "sv": [*LATIN_1, "IBM278"], "fi": [*LATIN_1, "IBM278"], "pl": LATIN_2,
    "cs": LATIN_2, "hu": LATIN_2, "tr": ["EDF049", "IBM1026"], "el": ["IBM875"], "ru": ["IBM1025"], "uk": ["IBM1123"],
}
LAYOUTS = ["lines", "lines:25", "lines:0d25", "lines:0a", "fixed:80", "fixed:133", "fixed:100", "variable",
           "variable:4040", "blocked", "spanned", "long-blocks", "length2", "length2+", "length4"]
OUTCOMES = "Right", "Warned", "Wrong", "Silent", "Kept", "Missed"


class Case(NamedTuple):
    data: bytes
    text: str | None  # None if it is right to keep the file
    warning: str = ""  # without which the result is wrong
    label: str | None = None


Store = Callable[[list[str], str, random.Random], Case]


class Kind(NamedTuple):
    name: str
    lines: list[str]
    charsets: list[str]
    store: Store
    count: int  # for each size and charset
    options: tuple[str, ...] = ()


def stored(lines: list[str], charset: str, layout: str) -> bytes:
    return lay_out([host(line, charset) for line in lines], layout)


def plain(lines: list[str], charset: str, chance: random.Random) -> Case:
    return Case(stored(lines, charset, chance.choice(LAYOUTS)), "\n".join(lines))


def labelled(lines: list[str], charset: str, chance: random.Random) -> Case:
    return plain(lines, charset, chance)._replace(label=charset)


def mislabelled(lines: list[str], charset: str, chance: random.Random) -> Case:
    return plain(lines, charset, chance)._replace(label=IRV)


def any_length(lines: list[str], charset: str, chance: random.Random) -> Case:
    longest = max(map(len, lines))
    length = chance.choice([longest, longest + chance.randint(1, 60), 80, 121, 132, 160, 255, 400, 2000])
    return Case(stored(lines, charset, f"fixed:{max(length, longest)}") + chance.choice([b"", b"", b"", b"\x15"]),
                "\n".join(lines))


def cut_off(lines: list[str], charset: str, chance: random.Random) -> Case:
    layout = chance.choice(["fixed:80", "fixed:100", "variable", "blocked"])
    return Case(stored([*lines, "THE LAST LINE"], charset, layout)[:-chance.randint(3, 12)], None)


def printed(lines: list[str], charset: str, chance: random.Random, feeds: list[int]) -> bytes:
    return lay_out([bytes([feed]) + host(line, charset) for feed, line in zip(feeds, lines)],
                   chance.choice(["variable", "fixed:133", "lines"]))


def bs2000_listing(lines: list[str], charset: str, chance: random.Random) -> Case:
    feeds = [0xC1 if number % 60 == 0 else chance.choice([0x40] * 6 + [0x41, 0x42]) for number in range(len(lines))]
    feeds[-1] = 0x41
    return Case(printed(lines, charset, chance, feeds),
                "\n".join(("\f" if feed == 0xC1 else "\n" * (feed & 15)) + line for feed, line in zip(feeds, lines)))


def machine_listing(lines: list[str], charset: str, chance: random.Random) -> Case:
    feeds = [0x89 if number % 60 == 59 else chance.choice([0x09] * 6 + [0x11, 0x19]) for number in range(len(lines))]
    ends = {0x89: "\n\f", 0x09: "\n", 0x11: "\n\n", 0x19: "\n\n\n"}
    return Case(printed(lines, charset, chance, feeds), "".join(line + ends[feed] for feed, line in zip(feeds, lines)))


def asa_controls(count: int, chance: random.Random) -> list[str]:
    return ["1" if number % 60 == 0 else chance.choice("      00-") for number in range(count)]


def asa_listing(lines: list[str], charset: str, chance: random.Random) -> Case:
    """Its controls may be text, so it is right to leave them in and name the option."""
    controls = asa_controls(len(lines), chance)
    return Case(printed(lines, charset, chance, [host(one, charset)[0] for one in controls]),
                "\n".join(map(str.__add__, controls, lines)), "--print-control=asa")


def told_asa(lines: list[str], charset: str, chance: random.Random) -> Case:
    """A listing, or a plain file in the same message."""
    if chance.random() < 0.5 and any(line[:1] not in " 01-+" or line[:5].isdigit() for line in lines):
        return plain(lines, charset, chance)._replace(warning="do not start with asa")
    controls, starts = asa_controls(len(lines), chance), {"1": "\f", " ": "", "0": "\n", "-": "\n\n"}
    return Case(printed(lines, charset, chance, [host(one, charset)[0] for one in controls]),
                "\n".join(starts[control] + line for control, line in zip(controls, lines)))


def stray_bytes(lines: list[str], charset: str, chance: random.Random) -> Case:
    """One control, or one record of NULs."""
    records, place = [host(line, charset) for line in lines], chance.randrange(len(lines))
    stray = chance.choice([b"\0", b"\0", b"\0" * 40, b"\1", b"\2", b"\3"])
    records[place] = stray + records[place][1:] if len(stray) == 1 else stray
    lines = [*lines[:place], stray.decode() + (lines[place][1:] if len(stray) == 1 else ""), *lines[place + 1:]]
    return Case(lay_out(records, chance.choice(["lines", "fixed:80", "variable"])), "\n".join(lines), "control code")


def awkward_start(lines: list[str], charset: str, chance: random.Random) -> Case:
    """It starts with empty lines, or all but its last lines are indented."""
    keep = chance.randint(1, 3)
    lines = chance.choice([[""] * keep + lines, [f"  {line[:78]}" for line in lines[:-keep]] + ["END OF FILE"] * keep])
    return Case(stored(lines, charset, chance.choice(["length2+", "length2+", "lines", "length2"])), "\n".join(lines))


def lost_prefixes(lines: list[str], charset: str, _: random.Random) -> Case:
    text = "".join(lines)
    return Case(host(text, charset), text, "lost their lengths" if len(text) > 1024 else "")


def attributes(lines: list[str], charset: str, chance: random.Random) -> Case:
    """IBM i source: a number, a date, and bytes that colour some lines."""
    colours = [chance.choice([b"\x40", b"\x40", b"\x22", b"\x28", b"\x3a"]) for _ in lines]
    shown = {b"\x40": " ", b"\x22": "\x82", b"\x28": "\x88", b"\x3a": "\x9a"}
    starts = [f"{number * 100:06}240305" for number in range(len(lines))]
    records = [host(start, charset) + colour + host(line[:79], charset)
               for start, colour, line in zip(starts, colours, lines)]
    return Case(lay_out(records, "fixed:92"),
                "\n".join(start + shown[colour] + line[:79] for start, colour, line in zip(starts, colours, lines)))


def packed(lines: list[str], charset: str, chance: random.Random) -> Case:
    records = [host(line[:40].ljust(40), charset) + bytes.fromhex(f"{chance.randrange(10**6):09}c") for line in lines]
    return Case(lay_out(records, chance.choice(["fixed:45", "fixed:80", "variable"])), None)


def zoned(lines: list[str], charset: str, chance: random.Random) -> Case:
    sign = next(one for one, byte in page(charset).items() if byte == 0xC0)
    lines = [f"{chance.randrange(10**5):07}{sign} {line[:70]}" for line in lines]
    return Case(stored(lines, charset, "fixed:80"), "\n".join(lines), "zoned")


def pieces(lines: list[str], charset: str, size: int, count: int, chance: random.Random) -> list[list[str]]:
    """Runs of lines with at least `size` characters. A line that the charset or a card cannot hold is left out."""
    known = page(charset).keys()
    lines = [line for line in lines if len(line) <= 80 and known >= set(line)]
    found = []
    for _ in range(count):
        start = end = chance.randrange(len(lines) - 200)
        total = 0
        while end < len(lines) and total < size:
            total, end = total + len(lines[end]) + 1, end + 1
        found.append(lines[start:end])
    return found


def kinds(prose: dict[str, list[str]], code: list[str], chance: random.Random) -> list[Kind]:
    logs, cards, tables = host_texts.job_logs(chance), host_texts.assembler(chance), host_texts.tables(chance)
    panels, orders, ledger = host_texts.panels(chance), host_texts.orders(chance), host_texts.ledger(chance)
    german, rexx = [line.strip() for line in prose["de"]], host_texts.rexx(chance)
    texts = [Kind("prose", lines, LANGUAGES.get(language, ENGLISH), plain, 12) for language, lines in prose.items()]
    texts += [Kind(name, lines, ENGLISH, plain, 24) for name, lines in (
        ("source code", code), ("job logs", logs), ("JCL", host_texts.jcl(chance)), ("REXX", rexx),
        ("assembler", cards), ("SDF-P", host_texts.sdf_p(chance)),
        ("tables with bars", host_texts.tables_with_bars(chance)))]
    texts += [Kind("tables", tables, LANGUAGES["de"], plain, 12),
              *(Kind("true label", prose[one], LANGUAGES[one], labelled, 6) for one in ("de", "fr", "da")),
              Kind("true label", code, ENGLISH, labelled, 6), Kind("true label", logs, ENGLISH, labelled, 6),
              Kind("false label", prose["de"], ["EDF03DRV", DF04_1, "IBM273"], mislabelled, 12)]
    for name, store in (("BS2000 control", bs2000_listing), ("ASA control", asa_listing),
                        ("machine control", machine_listing)):
        texts += [Kind(name, german, LANGUAGES["de"], store, 6), Kind(name, logs, PLAIN, store, 12),
                  Kind(name, tables, ["EDF03DRV", "IBM273"], store, 6)]
    for lines in logs, cards, panels, orders, ledger, code:
        texts += [Kind(name, lines, PLAIN, store, 6) for name, store in (
            ("any record length", any_length), ("stray bytes", stray_bytes), ("awkward start", awkward_start))]
        texts += [Kind("cut off", lines, PLAIN, cut_off, 3), Kind("first column is text", lines, PLAIN, plain, 3),
                  Kind("ASA told", lines, PLAIN, told_asa, 6, ("--print-control=asa",))]
    return [*texts, Kind("lost prefixes", logs, PLAIN, lost_prefixes, 6), Kind("packed fields", logs, PLAIN, packed, 6),
            Kind("lost prefixes", german, [DF04_1], lost_prefixes, 6),
            Kind("zoned numbers", code, ["IBM037"], zoned, 6),
            Kind("zoned numbers", german, [DF04_1, "IBM273"], zoned, 6),
            Kind("display attributes", rexx, ["IBM037"], attributes, 12)]


def message_of(cases: Sequence[Case]) -> bytes:
    """An mbox, so that no case's hint must mind the others."""
    return b"".join(ENVELOPE + HEAD + part(one.data, one.label, kind="text/plain" if one.label else "a/b") + b"\n"
                    for one in cases)


def stripped(text: str) -> list[str]:
    return [line.rstrip(" ") for line in text.rstrip().split("\n")]


def judge(case: Case, entry: dict, body: bytes) -> str:
    reason = entry.get("reason") or ""
    if entry.get("action") != "convert":
        return "Missed" if not entry else "Kept" if case.text is not None else "Right"
    text = binascii.a2b_base64(body).decode().replace("\r\n", "\n")
    if case.text is None or stripped(text) != stripped(case.text) or case.warning not in reason:
        return "Wrong" if reason else "Silent"
    return "Warned" if "guess" in reason or ("(try" in reason and not case.warning) else "Right"


def outcomes(cases: Sequence[Case], options: Sequence[str], command: list | None = None,
             message: bytes | None = None) -> list[str]:
    """For each case, one of OUTCOMES. `message` is that of the cases, if it is made already."""
    with tempfile.NamedTemporaryFile() as report:
        out = subprocess.run([*(command or [BS2MIME]), "decode", "-q", "--detect", "--transfer-encoding=base64",
                              "--format=mbox", "-j1", "--report", report.name, *options],
                             input=message or message_of(cases), stdout=subprocess.PIPE, check=True).stdout
        entries = {one["message"]: one["parts"][0] for one in map(json.loads, report)}
    bodies = [one.partition(b"\n\n")[2] for one in out.split(ENVELOPE)[1:]]
    return [judge(case, entries.get(number, {}), body)
            for number, (case, body) in enumerate(zip(cases, bodies, strict=True), 1)]
