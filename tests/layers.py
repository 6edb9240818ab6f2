"""Checks the includes of src/ and filters/ against the table in docs/architecture.md, and for circles.

It also checks that the library leaves the wording of options to options/hint.c.
"""
import graphlib
import re
import sys
from pathlib import Path

LINES_MAX = 2600
MAY_NAME_OPTIONS = "cli/", "milter/", "options/settings.c"  # the last has their help
OPTION_IN_STRING = re.compile(r'"[^"\n]*(?<![\w!-])--[a-z]{2}')


def allowed_includes(root: Path) -> dict[str, list[str]]:
    """For each folder in the table, the folders and single headers that its last column names."""
    allowed = {}
    for row in (root / "docs/architecture.md").read_text().splitlines():
        cells = row.split("|")
        if len(cells) == 5:
            for folder in re.findall(r"`(?:src/)?([\w/]+)/`", cells[1]):
                allowed[folder] = [folder, *re.findall(r"`([\w/.-]+)`", cells[3])]
    return allowed


def problems(root: Path) -> list[str]:
    allowed, found = allowed_includes(root), []
    uses: dict[str, set[str]] = {}
    folder_uses: dict[str, set[str]] = {}
    lines: dict[str, int] = {}
    for path in sorted([*root.glob("src/**/*.[ch]"), *root.glob("filters/**/*.[ch]")]):
        name = str(path.relative_to(root)).removeprefix("src/")
        folder, text = str(Path(name).parent), path.read_text()
        lines[folder] = lines.get(folder, 0) + text.count("\n")
        rule = allowed.get(folder) or allowed.get(folder.split("/")[0])
        if not rule:
            found.append(f"{name}: its folder is not in the table")
            continue
        if not name.startswith(MAY_NAME_OPTIONS) and OPTION_IN_STRING.search(re.sub(r"(?s)/\*.*?\*/", "", text)):
            found.append(f"{name}: it types an option's name; use a Hint")
        for header in re.findall(r'^#include ["<](\w+/[\w/-]+\.h)', text, re.M):
            if not (root / "src" / header).exists() and not (root / header).exists():
                continue
            if not any(header == one or header.startswith(f"{one}/") for one in (*rule, "bs2mime")):
                found.append(f"{name}: may not include {header}")
            if header[:-2] != name[:-2]:
                uses.setdefault(name[:-2], set()).add(header[:-2])
            if str(Path(header).parent) != folder:
                folder_uses.setdefault(f"{folder}/", set()).add(f"{Path(header).parent}/")
    found += [f"{folder}/ has {count} lines; split it" for folder, count in lines.items() if count > LINES_MAX]
    for graph in uses, folder_uses:
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            found.append("these use each other: " + ", ".join(error.args[1]))
    return found


if __name__ == "__main__":
    sys.exit("\n".join(problems(Path(__file__).resolve().parents[1])) or 0)
