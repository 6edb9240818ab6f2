"""Files that few costs decide, and that the generated ones may lack."""
from detect.trial import Case
from support.host import host, lay_out, stored
from support.mail import DF04_1, IRV

ASA = ("--print-control=asa",)


def text(lines, charset=IRV, layout="lines", **more):
    return Case(stored(lines, charset, layout), "\n".join(lines), **more)


def printed(feeds, lines):
    return lay_out([bytes([feed]) + host(line) for feed, line in zip(feeds, lines)], "variable")


def samples():
    """The name, the options and the case."""
    line = "All orders of Monday were shipped before noon, as was planned. " * 99
    yield "two strays are no print control", (), text(["\2first of two", "   indented", "\2second", "   more"],
                                                      warning="control code")
    yield "one no-break space is none", (), text(["Anna und", "\xa0Hans", "  grüßen"], DF04_1, warning="print control")
    yield "single blanks beside a skip", (), Case(printed(b"\x40\x40\x40\x41\x40\x40\xc1\x40\x40", ["Sum"] * 9),
                                                  "Sum\n" * 3 + "\n" + "Sum\n" * 3 + "\f" + "Sum\n" * 3)
    yield "a listing with a channel is told", ASA, Case(stored(["1PAGE", " SUM", "2 END"]), "\fPAGE\nSUM\n END")
    yield "each line would be a page", ASA, text([f"1 {name}" for name in "ABCDEFGHIJ"],
                                                 warning="do not start with asa")
    yield "one 0x0A is no line end", (), Case(host(line[:99]) + b"\n" + host(line[:60]), f"{line[:99]}\x8e{line[:60]}")
    yield "nor are a few among lines", (), text([line[:60]] * 20 + ["a\x8eb"] * 3, DF04_1)
    yield "nor are a panel's attributes", (), text(["Name:\x8e of\x8e the job\x8e and class"] * 9, DF04_1)
    unended = "\n".join([line[:60]] * 20 + ["a\x8eb"] * 3)
    yield "nor if the last line is open", (), Case(host(unended, DF04_1), unended)
    yield "a line of two cards' length", (), text([line[:159] + "."])
    yield "an empty line is no prefix", (), text(["", "A" + line[:60], *[line[:63]] * 86])
    yield "letters in doubt", (), Case(stored(["Vi prøver igen i"], "DK8BS2000"), None)
    yield "a true label", (), text(["Preis{liste"], label=IRV, warning="looks like")
    yield "names with a sign", (), text(["  call EE$FILEs", "  call IND$File", "  x = RC#ok"])
    yield "an address", (), text(["Mail to anna@site.example or info@host.example"])
    yield "a sign before a capital", (), text(["envió la relación. ¡Atención"], DF04_1)
    yield "options in brackets", (), text(["usage: list [-a] [--long] `name'", "see `list' and `sort'"], "IBM1047")
    yield "quotes from a manual", (), text(["the `first' and the `last' of them"], "IBM037")
    document = "<?xml version='1.0' encoding='%s'?>\n<town>Malmö</town>"
    yield "a declaration", (), Case(host(document % "IBM278", "IBM278"), document % "utf-8")
