"""measure.py FOLDER: how often `decode --detect` reads an attached host file rightly.

The prose is Debian's translated manual pages, which are downloaded into the folder. The source code is this
machine's C headers, Perl, Python and shell scripts. Listings and tables are generated.
"""
import collections
import gzip
import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from support.host import page, stored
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
PIECES = 6  # for each text, charset, layout and size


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


def listings(chance: random.Random) -> list[str]:
    def name() -> str:
        return ".".join(chance.choices(["PAYROLL", "SYSLIB", "DATA", "OUT", "V21", "BACKUP", "LST"], k=3))

    forms = ["/SHOW-FILE-ATTRIBUTES $TSOS.{0}", "/ADD-FILE-LINK LINK-NAME=IN{2},FILE-NAME=#{0}", "/START-PROGRAM {0}",
             "%  BLS0{1} PROGRAM '{0}' LOADED", "%{1:9} :HOME:$USER{2}.{0}", "/.STEP{2} SET-JOB-STEP",
             "//STEP{2}   EXEC PGM=IEBGENER,REGION={1}K", "//SYSUT{2}   DD DSN={0},DISP=(NEW,CATLG)",
             "IEF142I JOB{1} STEP{2} - STEP WAS EXECUTED - COND CODE 0000", "@PRINT {2}-{1}", "",
             "$HASP395 JOB{1} ENDED", "%  EXC0419 /LOGOFF AT 06{2}0 ON 2024-03-0{2} FOR TSN '{1}'"]
    return [chance.choice(forms).format(name(), chance.randint(100, 999), chance.randint(1, 9)) for _ in range(5000)]


def tables(chance: random.Random) -> list[str]:
    names = "Müller Schäfer Weiß König Becker Krüger Wolf Jäger Neumann Groß Hoffmann Böhm".split()
    towns = "München Köln Berlin Düsseldorf Gießen Hamburg Nürnberg Essen".split()
    return [f"{chance.randrange(10**6):06} {chance.choice(names):<16}{chance.choice(towns):<14}"
            f"{chance.randint(1, 28):02}.03.2024{chance.randrange(10**7) / 100:12.2f} EUR" for _ in range(5000)]


def pieces(lines: list[str], charset: str, size: int, chance: random.Random) -> list[tuple[list[str], str]]:
    """Runs of lines with at least `size` characters. A line that the charset or a card cannot hold is left out."""
    known = page(charset).keys()
    lines = [line for line in lines if len(line) <= 80 and known >= set(line)]
    found = []
    for layout in LAYOUTS * PIECES:
        start = end = chance.randrange(len(lines) - 200)
        while end < len(lines) and sum(len(line) + 1 for line in lines[start:end]) < size:
            end += 1
        found.append((lines[start:end], layout))
    return found


def outcomes(cases: list[tuple[list[str], str]], charset: str) -> list[tuple[str, dict]]:
    """For each case right, wrong, named or missed, and what the report says."""
    message = HEAD + multipart(*(part(stored(lines, charset, layout), None, kind="application/octet-stream")
                                 for lines, layout in cases))
    with tempfile.NamedTemporaryFile() as report:
        out = subprocess.run([BS2MIME, "decode", "-q", "--detect", "--report", report.name], input=message,
                             stdout=subprocess.PIPE, check=True).stdout
        entries = {one["part"]: one for one in json.loads(report.read() or '{"parts": []}')["parts"]}
    found = []
    for number, ((lines, _), leaf) in enumerate(zip(cases, leaves(out), strict=True), 1):
        entry = entries.get(f"1.{number}")
        if not entry or entry["action"] == "keep":
            found.append(("named" if entry else "missed", entry or {}))
        else:
            got = "\n".join(line.rstrip(" ") for line in text_of(leaf).split("\n"))
            found.append(("right" if got.rstrip() == "\n".join(lines).rstrip() else "wrong", entry))
    return found


def tidy(lines: list[str]) -> list[str]:
    return [line.translate(PLAINER).expandtabs().rstrip() for line in lines if line.expandtabs().isprintable()]


def show(name: str, counts: collections.Counter) -> None:
    total = counts.total()
    print(f"{name:<34}{total:>7}" + "".join(f"{counts[one] / total:>9.1%}"
                                            for one in ("right", "wrong", "named", "missed")))


def main() -> None:
    folder, chance = Path(sys.argv[1]).resolve(), random.Random(1)
    folder.mkdir(parents=True, exist_ok=True)
    texts = [("prose", manual_pages(folder, language), charsets) for language, charsets in LANGUAGES.items()]
    texts += [("source code", source_code(), ENGLISH), ("listings", listings(chance), ENGLISH),
              ("tables", tables(chance), LANGUAGES["de"])]
    print(f"{'Text':<34}{'Files':>7}{'Right':>9}{'Wrong':>9}{'Named':>9}{'Missed':>9}")
    for size in 200, 2000:
        counts: dict[tuple[str, str], collections.Counter] = collections.defaultdict(collections.Counter)
        for kind, lines, charsets in texts:
            for charset in charsets:
                family = "IBM" if charset.startswith("IBM") else "BS2000"
                for outcome, _ in outcomes(pieces(tidy(lines), charset, size, chance), charset):
                    counts[family, "all"][outcome] += 1
                    counts[family, kind][outcome] += 1
        for (family, kind), count in sorted(counts.items()):
            show(f"{size} bytes, {family}, {kind}", count)


if __name__ == "__main__":
    main()
