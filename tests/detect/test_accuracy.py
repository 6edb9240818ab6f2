"""A seeded part of `make recognition`, on texts of its own.

accuracy.txt has what it gave last. After a change that reads more files rightly, run this file as a program to
record that.
"""
import collections
import functools
import itertools
import random
import re
from concurrent.futures import ThreadPoolExecutor

from detect import host_texts, prose
from detect.samples import samples
from detect.trial import kinds, message_of, outcomes, pieces
from support.mail import BUILD, ROOT, Case

RECORD = ROOT / "tests/detect/accuracy.txt"
COST_OFF = BUILD / "tests/bs2mime-cost-off"
SIZES = 40, 120, 400, 1500
COLUMNS = "Kind", "Files", "Right", "Right and sure", "Not wrong in silence"


@functools.cache
def messages():
    """For each set of options, the cases, the name of each one's kind, and the message that has them all."""
    chance, groups = random.Random(27), collections.defaultdict(list)
    texts = {language: prose.lines(chance, language) for language in prose.SENTENCES}
    for kind, size in itertools.product(kinds(texts, host_texts.c_source(chance), chance), SIZES):
        for charset in kind.charsets:
            groups[kind.options] += [(kind.store(lines, charset, chance), kind.name)
                                     for lines in pieces(kind.lines, charset, size, kind.count // 3, chance)]
    for name, options, case in samples():
        groups[options].append((case, name))
    return [(options, *zip(*group), message_of([case for case, _ in group])) for options, group in groups.items()]


def figures(command=None):
    counts = collections.defaultdict(collections.Counter)
    for options, cases, names, message in messages():
        for name, outcome in zip(names, outcomes(cases, options, command, message)):
            counts[name][outcome] += 1
    return {name: (one.total(), one["Right"] + one["Warned"], one["Right"], one.total() - one["Silent"])
            for name, one in counts.items()}


def falls(now):
    recorded = (line.split("\t") for line in RECORD.read_text().splitlines()[1:])
    return [f"{name}: {column} fell from {before} to {after}" for name, *numbers in recorded
            for column, before, after in zip(COLUMNS[1:], map(int, numbers), now[name], strict=True) if after < before]


class Accuracy(Case):
    def test_no_kind_of_file_is_read_worse_than_before(self):
        self.assertEqual(falls(figures()), [])

    def test_some_kind_is_read_worse_without_each_cost(self):
        names = re.findall(r"^ +X\((\w+),", (ROOT / "src/detect/model/costs.h").read_text(), re.M)
        self.assertGreater(len(names), 50)
        messages()
        with ThreadPoolExecutor(2) as pool:
            results = pool.map(figures, (["env", f"COST_OFF={name}", COST_OFF] for name in names))
            self.assertEqual([name for name, now in zip(names, results) if not falls(now)], [])


if __name__ == "__main__":
    RECORD.write_text("".join("\t".join(map(str, row)) + "\n"
                              for row in [COLUMNS, *((name, *numbers) for name, numbers in figures().items())]))
