"""measure.py FOLDER [SEED]: how often `decode --detect` reads an attached host file rightly.

The prose is Debian's translated manual pages, which are downloaded into the folder. The source code is this
machine's C headers, Perl, Python and shell scripts. The other kinds are generated.
"""
import collections
import gzip
import itertools
import random
import re
import subprocess
import sys
from pathlib import Path

from detect.trial import LANGUAGES, OUTCOMES, kinds, outcomes, pieces
from support.mail import IRV

PLAINER = str.maketrans({**dict.fromkeys("“”„", '"'), **dict.fromkeys("‘’‚", "'"), **dict.fromkeys("–—‐−", "-"),
                         "…": "...", "•": "*", "⟨": "<", "⟩": ">"})
SIZES = 200, 2000, 20000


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


def site_of(charset: str) -> list[str]:
    """A site has its family's commonest charset beside this one."""
    usual = [IRV, "EDF03DRV"] if not charset.startswith("IBM") else ["IBM1047" if charset == "IBM037" else "IBM037"]
    return [f"--expect={name}" for name in (*usual, charset)]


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
    counts: dict[tuple[str, ...], collections.Counter] = collections.defaultdict(collections.Counter)
    for kind, size in itertools.product(kinds(prose, tidy(source_code()), chance), SIZES):
        for charset in kind.charsets:
            cases = [kind.store(one, charset, chance) for one in pieces(kind.lines, charset, size, kind.count, chance)]
            family = "IBM" if charset.startswith("IBM") else "BS2000"
            for told, options in ("nothing told", []), ("--expect", site_of(charset)):
                for outcome in outcomes(cases, [*options, *kind.options]):
                    for group in "  all", f" {size:5} bytes", kind.name:
                        counts[told, family, group][outcome] += 1
    print("Warned is the share of the right ones with a needless doubt. Wrong ones have a warning; silent ones are")
    print("wrong and have none. Kept ones are named; missed ones are not taken for EBCDIC.")
    print(f"{'':<42}{'Files':>6}" + "".join(f"{one:>8}" for one in OUTCOMES))
    for key, tally in sorted(counts.items()):
        show(", ".join(word.strip() for word in key), tally)


if __name__ == "__main__":
    main()
