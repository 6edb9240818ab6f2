"""measure.py FOLDER [SEED]: how often `decode --detect` reads an attached host file rightly.

The prose is Debian's translated manual pages, which are downloaded into the folder. The source code is this
machine's C headers, Perl, Python and shell scripts. The other kinds are generated.
"""
import collections
import gzip
import itertools
import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from detect import host_texts
from support.host import host, lay_out, page
from support.mail import BS2MIME, DF04_1, DF04_15, HEAD, IRV, leaves, multipart, part, text_of

LATIN_1 = [DF04_1, DF04_15, "IBM037", "IBM500", "IBM1047", "IBM1148"]
LATIN_2 = ["EDF042", "IBM870"]
ENGLISH = [IRV, "IBM037", "IBM500", "IBM1047", "IBM273", "IBM285"]
LANGUAGES = {
    "de": ["EDF03DRV", *LATIN_1, "IBM273", "IBM1141"], "fr": [*LATIN_1, "IBM297"], "es": [*LATIN_1, "IBM284"],
    "it": [*LATIN_1, "IBM280"], "nl": LATIN_1, "pt-br": LATIN_1, "da": [*LATIN_1, "IBM277"],
    "sv": [*LATIN_1, "IBM278"], "fi": [*LATIN_1, "IBM278"], "pl": LATIN_2, "cs": LATIN_2, "hu": LATIN_2,
    "tr": ["EDF049", "IBM1026"], "el": ["IBM875"], "ru": ["IBM1025"], "uk": ["IBM1123"],
}
LAYOUTS = ["lines", "lines:25", "lines:0d25", "fixed:80", "fixed:133", "fixed:100", "variable", "variable:4040",
           "blocked", "length2", "length2+", "length4"]
PLAINER = str.maketrans({**dict.fromkeys("“”„", '"'), **dict.fromkeys("‘’‚", "'"), **dict.fromkeys("–—‐−", "-"),
                         "…": "...", "•": "*", "⟨": "<", "⟩": ">"})
SIZES = 200, 2000, 20000
OUTCOMES = "Right", "Warned", "Wrong", "Silent", "Kept", "Missed"


def manual_pages(folder: Path, language: str) -> list[str]:
    target = folder / language
    if not target.exists():
        subprocess.run(["apt-get", "-qq", "-o", "APT::Sandbox::User=root", "download", f"manpages-{language}"],
                       cwd=folder, check=True)
        subprocess.run(["dpkg-deb", "--extract", *folder.glob(f"manpages-{language}_*.deb"), target], check=True)
    paths = sorted(path for path in target.glob("usr/share/man/*/man?/*.gz") if not path.is_symlink())
    pages = (subprocess.run(["mandoc", "-Tutf8", "-Kutf-8"], input=gzip.decompress(path.read_bytes()), check=False,
                            capture_output=True).stdout.decode() for path in paths[::max(1, len(paths) // 60)])
    return re.sub(".\b", "", "".join(pages)).replace("\xa0", " ").splitlines()


def source_code() -> list[str]:
    paths = [*Path("/usr/include").glob("[a-m]*.h"), *Path("/usr/share/perl").glob("*/[A-F]*.pm"),
             *Path("/usr/lib").glob("python3*/[a-d]*.py"), *Path("/var/lib/dpkg/info").glob("*.postinst")]
    return [line for path in sorted(paths) for line in path.read_text("latin-1").splitlines()[:400] if line.isascii()]


class Case(NamedTuple):
    data: bytes
    text: str


def plain(lines: list[str], charset: str, chance: random.Random) -> Case:
    return Case(lay_out([host(line, charset) for line in lines], chance.choice(LAYOUTS)), "\n".join(lines))


def listing(lines: list[str], charset: str, chance: random.Random) -> Case:
    """With BS2000 print control, and a new page every 60 lines."""
    feeds = [0xC1 if number % 60 == 0 else chance.choice([0x40] * 6 + [0x41, 0x42]) for number in range(len(lines))]
    feeds[-1] = 0x41
    return Case(lay_out([bytes([feed]) + host(line, charset) for feed, line in zip(feeds, lines)],
                        chance.choice(["variable", "fixed:133", "lines"])),
                "\n".join(("\f" if feed == 0xC1 else "\n" * (feed & 15)) + line for feed, line in zip(feeds, lines)))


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


def site_of(charset: str) -> list[str]:
    """A site has its family's commonest charset beside this one."""
    usual = [IRV, "EDF03DRV"] if not charset.startswith("IBM") else ["IBM1047" if charset == "IBM037" else "IBM037"]
    return [f"--expect={name}" for name in (*usual, charset)]


def outcomes(cases: list[Case], options: list[str]) -> list[tuple[str, dict]]:
    """For each case one of OUTCOMES, and what the report says."""
    def stripped(text: str) -> str:
        return "\n".join(line.rstrip(" ") for line in text.split("\n")).rstrip()

    message = HEAD + multipart(*(part(case.data, None, kind="application/octet-stream") for case in cases))
    with tempfile.NamedTemporaryFile() as report:
        out = subprocess.run([BS2MIME, "decode", "-q", "--detect", *options, "--report", report.name], input=message,
                             stdout=subprocess.PIPE, check=True).stdout
        entries = {one["part"]: one for one in json.loads(report.read() or '{"parts": []}')["parts"]}
    found = []
    for number, (case, leaf) in enumerate(zip(cases, leaves(out), strict=True), 1):
        entry = entries.get(f"1.{number}", {})
        if entry.get("action") != "convert":
            outcome = "Kept" if entry else "Missed"
        elif stripped(text_of(leaf)) == stripped(case.text):
            outcome = "Warned" if "a guess" in (entry["reason"] or "") else "Right"
        else:
            outcome = "Wrong" if entry["reason"] else "Silent"
        found.append((outcome, entry))
    return found


def tidy(lines: list[str]) -> list[str]:
    return [line.translate(PLAINER).expandtabs().rstrip() for line in lines if line.expandtabs().isprintable()]


def show(name: str, counts: collections.Counter) -> None:
    total, right = counts.total(), counts["Right"] + counts["Warned"]
    shares = right / total, counts["Warned"] / max(right, 1), *(counts[one] / total for one in OUTCOMES[2:])
    print(f"{name:<42}{total:>6}" + "".join(f"{share:>8.1%}" for share in shares))


def main() -> None:
    folder, chance = Path(sys.argv[1]).resolve(), random.Random(int(sys.argv[2]) if sys.argv[2:] else 1)
    folder.mkdir(parents=True, exist_ok=True)
    prose = {language: tidy(manual_pages(folder, language)) for language in LANGUAGES}
    texts = [("prose", prose[language], charsets, plain, 12) for language, charsets in LANGUAGES.items()]
    texts += [("source code", tidy(source_code()), ENGLISH, plain, 36),
              ("print control", [line.strip() for line in prose["de"]], LANGUAGES["de"], listing, 24),
              ("print control", host_texts.job_logs(chance), ENGLISH, listing, 24),
              ("tables", host_texts.tables(chance), LANGUAGES["de"], plain, 12)]
    texts += [(name, make(chance), ENGLISH, plain, 24) for name, make in (
        ("job logs", host_texts.job_logs), ("JCL", host_texts.jcl), ("REXX", host_texts.rexx),
        ("SDF-P", host_texts.sdf_p), ("tables with bars", host_texts.tables_with_bars))]

    counts: dict[tuple[str, ...], collections.Counter] = collections.defaultdict(collections.Counter)
    for (kind, lines, charsets, store, count), size in itertools.product(texts, SIZES):
        for charset in charsets:
            cases = [store(piece, charset, chance) for piece in pieces(lines, charset, size, count, chance)]
            family = "IBM" if charset.startswith("IBM") else "BS2000"
            for told, options in ("nothing told", []), ("--expect", site_of(charset)):
                for outcome, _ in outcomes(cases, options):
                    for group in "  all", f" {size:5} bytes", kind:
                        counts[told, family, group][outcome] += 1
    print("Warned is the share of the right ones that are called a guess. Wrong ones have a warning; silent ones are")
    print("wrong and have none. Kept ones are named; missed ones are not taken for EBCDIC.")
    print(f"{'':<42}{'Files':>6}" + "".join(f"{one:>8}" for one in OUTCOMES))
    for key, tally in sorted(counts.items()):
        show(", ".join(word.strip() for word in key), tally)


if __name__ == "__main__":
    main()
