"""Makes its inputs, checks the outputs, and prints ratios to peers measured in the same run.

Each time is the best of several, with the input in the page cache and the output sent to /dev/null.
"""
import binascii
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from support.host import stored
from support.job import attached, zipped
from support.mail import BS2MIME, BUILD, DF04_1, ENVELOPE, HEAD, IRV, ROOT, ebcdic, multipart, part, word

PEER, FILTER, KERNEL = (str(BUILD / "tests/bench" / name) for name in ("peer", "filter", "kernel"))
ROUNDS = 7
ENGLISH = ("the job has ended with return code and all steps were run From file tape volume is on for "
           "system report of 4711 daily batch Failed task user account 0815 -- catalog").split()
GERMAN = ("der die das und ist mit von Auftrag wurde beendet Datei Band Bericht nicht auf den Lauf Rechner eine "
          "zum Konto Benutzer heute Schritt Liste Ergebnis im am an Fehler Zeit für über Prüfung Größe").split()
Command = list[str | Path]


def prose(words: list[str], size: int, seed: int = 1) -> str:
    """Lines of varying length; a megabyte of them repeats."""
    chance, lines, total = random.Random(seed), [], 0
    while total < min(size, 1 << 20):
        lines.append("% " + " ".join(chance.choices(words, k=chance.randint(4, 14))) + "\n")
        total += len(lines[-1])
    return "".join(lines) * max(1, round(size / total))


def seconds(*commands: Command, rounds: int = ROUNDS) -> list[float]:
    """The commands take turns, so that a slow moment of the machine hits them alike."""
    best = [float("inf")] * len(commands)
    with open(os.devnull, "wb") as nowhere:
        for _ in range(rounds):
            for index, command in enumerate(commands):
                start = time.perf_counter()
                subprocess.run(command, stdout=nowhere, stderr=nowhere, check=True)
                best[index] = min(best[index], time.perf_counter() - start)
    return best


def output(command: Command) -> bytes:
    return subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, check=True).stdout


def check(what: str, holds: bool) -> None:
    if not holds:
        sys.exit(f"wrong output: {what}")


def peak_mib(command: Command, piped: Path | None = None) -> float:
    """GNU time forks from a small process; a child of Python would inherit Python's peak."""
    feeder = subprocess.Popen(["cat", piped], stdout=subprocess.PIPE) if piped else None
    done = subprocess.run(["time", "-f", "%M", *command], stdin=feeder.stdout if feeder else None,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
    if feeder:
        feeder.wait()
    return int(done.stderr.split()[-1]) / 1024


def row(work: str, figures: str, result: str, aim: str = "", reached: bool | None = None) -> None:
    verdict = {None: "", True: "reached", False: "SHORT"}[reached]
    print(f"{work:<44}{figures:<40}{result:>8}  {aim:<10}{verdict}".rstrip(), flush=True)


def race(work: str, ours: Command, peer_name: str, peer: Command, aim: float | None) -> None:
    our_time, peer_time = seconds(ours, peer)
    row(work, f"{our_time * 1e3:.0f} ms, {peer_name} {peer_time * 1e3:.0f} ms", f"{peer_time / our_time:.1f}x",
        f"{aim:g}x" if aim else "", peer_time / our_time >= aim if aim else None)


def save(path: Path, data: bytes) -> Path:
    path.write_bytes(data)
    return path


def ibm1047(text: str) -> bytes:
    """The code page agrees with 037 on every character of the benchmark's texts."""
    return text.encode("cp037")


def one_message(tmp: Path) -> None:
    for name, words, charset in ("English", ENGLISH, IRV), ("German", GERMAN, DF04_1):
        text = prose(words, 100_000_000)
        ours = save(tmp / "ours", HEAD + part(ebcdic(text, charset), charset))
        if charset == IRV:
            theirs = save(tmp / "theirs", HEAD + part(ibm1047(text), "IBM1047"))
            check("decode", output([BS2MIME, "decode", ours]).endswith(text.encode()))
            check("peer", output([PEER, "decode", theirs]) == text.encode())
            race("decode, 100 MB of English in base64", [BS2MIME, "decode", ours], "GMime", [PEER, "decode", theirs], 4)

        plain = save(tmp / "plain", HEAD + part(text.encode(), "utf-8", "8bit"))
        encode: Command = [BS2MIME, "encode", "--to", charset, plain]
        check("encode", output(encode).split(b"\n\n")[1] == ours.read_bytes().split(b"\n\n")[1])
        race(f"encode, 100 MB of {name}", encode, "GMime", [PEER, "encode", plain], None)


def german(tmp: Path) -> None:
    text = prose(GERMAN, 50_000_000)

    def decode(work: str, data: bytes, options: list[str], aim: float) -> None:
        ours: Command = [BS2MIME, "decode", *options, save(tmp / "ours", HEAD + data)]
        head, body = output(ours).split(b"\n\n", 1)
        check(work, b"quoted-printable" in head and binascii.a2b_qp(body) == text.encode())
        check("peer", output([PEER, "decode", tmp / "theirs"]) == text.encode())
        race(work, ours, "GMime", [PEER, "decode", tmp / "theirs"], aim)

    def printable(data: bytes, label: str) -> bytes:
        return part(binascii.b2a_qp(data, istext=False), label, "quoted-printable", encoded=True)

    save(tmp / "theirs", HEAD + part(ibm1047(text), "IBM1047"))
    decode("decode, 50 MB of German in base64", part(ebcdic(text, DF04_1), DF04_1), [], 4)
    unlabelled = part(ebcdic(text, DF04_1), None, kind="application/octet-stream")
    decode("  unlabelled, with --detect", unlabelled, ["--detect"], 3)
    decode("  with --detect and --from", unlabelled, ["--detect", "--from", DF04_1], 3)
    save(tmp / "theirs", HEAD + printable(ibm1047(text), "IBM1047"))
    decode("  labelled, in quoted-printable", printable(ebcdic(text, DF04_1), DF04_1), [], 3)


def mail_header(number: int) -> bytes:
    return (b"Received: from gate.example.org (gate.example.org [192.0.2.7])\n\tby mx.example.org with ESMTP"
            b" id %d; Tue, 5 Mar 2024 06:00:00 +0100\nDate: Tue, 5 Mar 2024 06:00:00 +0100\n"
            b"Message-ID: <%d@bs2000.example>\nSubject: Report %d\n" % (number, number, number)) + HEAD


def mbox(path: Path, count: int, entities: list[bytes]) -> Path:
    with open(path, "wb") as file:
        for number in range(count):
            file.write(ENVELOPE + mail_header(number) + entities[number % len(entities)] + b"\n")
    return path


def mailboxes(tmp: Path) -> None:
    bodies = [prose(ENGLISH, 1900, seed) for seed in range(100)]
    ours = mbox(tmp / "ours", 30_000, [part(ebcdic(body)) for body in bodies])
    theirs = mbox(tmp / "theirs", 30_000, [part(ibm1047(body), "IBM1047") for body in bodies])
    check("mbox", output([BS2MIME, "decode", ours]).count(bodies[7].encode()) == 300)
    check("peer", output([PEER, "decode-mbox", theirs]).count(bodies[7].encode()) == 300)
    race("mbox, 30,000 EBCDIC messages, -j 2", [BS2MIME, "decode", "-j2", ours], "GMime",
         [PEER, "decode-mbox", theirs], 2)

    kinds = ("recipient = *@host{}.example\naction = encode", "message-id = job{}@bs2000.example\naction = pass",
             "subject = *job {} *\naction = decode", "sender = user{}@*\naction = pass",
             "filename = L.STOCK.{}.*\nrecords = fixed:133")
    for count in 1, len(kinds):
        rules = save(tmp / "rules", "".join(f"[{n}]\n{kinds[n % count].format(n)}\n" for n in range(1000)).encode()
                     + b"[rest]\naction = decode\n")
        ruled: Command = [BS2MIME, "decode", "-j2", "--config", rules, ours]
        check("rules", output(ruled) == output([BS2MIME, "decode", ours]))
        slow, fast = seconds(ruled, [BS2MIME, "decode", "-j2", ours], rounds=3 * ROUNDS)
        row("  with 1,000 rules " + ("on recipients" if count == 1 else "of five kinds"),
            f"{slow * 1e3:.0f} ms, without {fast * 1e3:.0f} ms", f"{slow / fast:.2f}x", "<= 1.1x", slow / fast <= 1.1)

    single = [part(prose(ENGLISH, 2600, seed).encode(), "utf-8", "8bit") for seed in range(100)]
    double = [multipart(*(part(prose(ENGLISH, 1200, seed).encode(), "utf-8", "8bit", kind)
                          for kind in ("text/plain", "text/html")), kind="alternative") for seed in range(100)]
    for name, entities in ("nothing to convert", single), ("the same, multipart", double):
        plain = mbox(tmp / "plain", 30_000, entities)
        check(name, output([BS2MIME, "decode", plain]) == plain.read_bytes())
        race(f"mbox, {name}, -j 2", [BS2MIME, "decode", "-j2", plain], "GMime", [PEER, "copy-mbox", plain], 5)


def small_files(tmp: Path) -> None:
    """What archives hold: many small attachments, and much mail that has no EBCDIC."""
    texts = [[line[:80].rstrip() for line in prose(GERMAN, 9000, seed).splitlines()[:90]] for seed in range(100)]
    note = part(b"The file is attached.\n", "us-ascii", "7bit")
    for layout in "lines", "fixed:80":
        entities = [multipart(note, part(stored(lines, DF04_1, layout), None, kind="application/octet-stream"))
                    for lines in texts]
        path = mbox(tmp / "in", 5000, entities)
        ours: Command = [BS2MIME, "decode", "--detect", "-j2", path]
        check(layout, binascii.a2b_qp(output(ours)).count("\n".join(texts[7]).encode()) == 50)
        race(f"--detect, 5,000 small attachments, {layout}", ours, "GMime", [PEER, "copy-mbox", path], 1.5)
        race("  inspect --summary", [BS2MIME, "inspect", "--summary", "-j2", path], "GMime", [PEER, "copy-mbox", path],
             1.5)

    lines = [control + line for control, line in zip(("1" + " " * 9 + "0" + " " * 7) * 5, texts[0])] * 2500
    path = save(tmp / "in", HEAD + part(stored(lines, DF04_1, "fixed:133"), None, kind="application/octet-stream"))
    told: Command = [BS2MIME, "decode", "--detect", "--print-control=asa", path]
    check("listing", binascii.a2b_qp(output(told)).count(b"\f") == 5 * 2500)
    race("--detect, 30 MB ASA listing, with its hint", [BS2MIME, "decode", "--detect", path], "told", told, None)

    one, floor = seconds([BS2MIME, "decode", "--detect", save(tmp / "one", mail_header(1) + entities[0])],
                         [PEER, "init"], rounds=200)
    row("  one such message, one process", f"{one * 1e3:.1f} ms, g_mime_init() {floor * 1e3:.1f} ms",
        f"{one / floor:.2f}x", "<= 2x", one / floor <= 2)

    english = [prose(ENGLISH, 2600, seed).encode() for seed in range(100)]
    entities = [*(part(text, "utf-8", "8bit") for text in english[:40]), *(b"\n" + text for text in english[40:70]),
                *(multipart(part(text, "iso-8859-1", "quoted-printable", encoded=True),
                            part(random.Random(text).randbytes(9000), None, kind="image/png"))
                  for text in english[70:])]
    work, path = "--detect, 20,000 messages with no EBCDIC", mbox(tmp / "in", 20_000, entities)
    if "BENCH_MBOX" in os.environ:
        work, path = "--detect, your mbox with no EBCDIC", Path(os.environ["BENCH_MBOX"])
    check(work, output([BS2MIME, "decode", "--detect", path]) == path.read_bytes())
    race(work, [BS2MIME, "decode", "--detect", "-j2", path], "GMime", [PEER, "copy-mbox", path], 6)
    race("  inspect --summary", [BS2MIME, "inspect", "--summary", "-j2", path], "GMime", [PEER, "copy-mbox", path], 6)


def plain_text(tmp: Path) -> None:
    for name, words, charset, aim in ("English", ENGLISH, IRV, 6), ("German", GERMAN, DF04_1, 5):
        text = prose(words, 100_000_000)
        ours, theirs = save(tmp / "ours", ebcdic(text, charset)), save(tmp / "theirs", ibm1047(text))
        utf8 = save(tmp / "plain", text.encode())
        forth: Command = [BS2MIME, "text", "--from", charset, "--to", "utf-8", ours]
        back: Command = [BS2MIME, "text", "--from", "utf-8", "--to", charset, utf8]
        check("text", output(forth) == text.encode() and output(back) == ours.read_bytes())
        share = sum(character > "\x7f" for character in text[:1 << 20]) / (1 << 20)
        work = f"text, 100 MB of {name}" + (f" ({share:.1%} umlauts)" if share else "")
        race(work, forth, "iconv", ["iconv", "-f", "IBM1047", "-t", "UTF-8", theirs], aim)
        if charset == IRV:
            race("", forth, "dd", ["dd", "conv=ascii", "bs=128k", f"if={theirs}"], 1)
            race("", forth, "uconv", ["uconv", "-f", "IBM1047", "-t", "UTF-8", theirs], None)
        race("  and back to EBCDIC", back, "iconv", ["iconv", "-f", "UTF-8", "-t", "IBM1047", utf8],
             5 if share else None)


def records(tmp: Path) -> None:
    lines = [line[:80].rstrip() for line in prose(ENGLISH, 1 << 20).splitlines()] * 50
    cards = "".join(line.ljust(80) for line in lines)
    ours: Command = [BS2MIME, "text", "--from", IRV, "--records=fixed:80", save(tmp / "ours", ebcdic(cards))]
    dd: Command = ["dd", "conv=ascii,unblock", "cbs=80", "bs=128k", f"if={save(tmp / 'theirs', ibm1047(cards))}"]
    check("records", output(ours) == output(dd) == "".join(line + "\n" for line in lines).encode())
    race(f"text, {len(cards) / 1e6:.0f} MB of 80-byte records", ours, "dd", dd, 3.5)


def public_filter(tmp: Path) -> None:
    for name, words in ("English", ENGLISH), ("German", GERMAN):
        text = prose(words, 100_000_000)
        ours, theirs = ([FILTER, which, "IBM1047", "UTF-8", save(tmp / "in", ibm1047(text))]
                        for which in ("ours", "gmime"))
        check("filter", output(ours) == output(theirs) == text.encode())
        race(f"the filter in a stream, 100 MB of {name}", ours, "GMime", theirs, 3)

    lines = [line[:80].rstrip() for line in prose(ENGLISH, 1 << 20).splitlines()]
    cards = ibm1047("".join(line.ljust(80) for line in lines))
    command: Command = [FILTER, "ours", "IBM1047", "UTF-8", save(tmp / "in", cards), "records", "fixed:80"]
    check("filter", output(command).decode().splitlines() == lines)
    with open(tmp / "in", "wb") as file:
        file.writelines([cards] * (10 ** 9 // len(cards) + 1))
    peak = peak_mib(command)
    row("  memory, 1 GB of 80-byte records", "", f"{peak:.0f} MiB", "<= 10 MiB", peak <= 10)


def maildir_in_place(tmp: Path) -> None:
    """Each round starts with all on the disk. The copy that the peer makes is what we then convert."""
    bodies = [prose(ENGLISH, 1900, seed) for seed in range(100)]
    for name in "new", "cur", "tmp":
        (tmp / "mail" / name).mkdir(parents=True)
    for number in range(2000):
        save(tmp / f"mail/cur/{number}.bench:2,S", mail_header(number) + part(ebcdic(bodies[number % 100])))
    ours = peer = floor = float("inf")
    for number in range(ROUNDS):
        copy = tmp / f"copy{number}"
        os.sync()
        peer = min(peer, *seconds(["sh", "-c", 'cp -a "$0" "$1" && sync -f "$1"', tmp / "mail", copy], rounds=1))
        ours = min(ours, *seconds([BS2MIME, "decode", "--in-place", copy], rounds=1))
        check("Maildir", sorted(path.read_text().split("\n\n")[1] for path in copy.glob("*/*")) == sorted(bodies * 20))
        floor = min(floor, *seconds(["sh", "-c", 'find "$0" -type f -print0 | xargs -0 -P16 -n125 rm', copy], rounds=1))
    row("Maildir, 2,000 messages, in place", f"{ours * 1e3:.0f} ms, cp and sync {peer * 1e3:.0f} ms",
        f"{ours / peer:.1f}x", "<= 2x", ours / peer <= 2)
    row("  only deleting as many files", f"{floor * 1e3:.0f} ms", f"{floor / peer:.1f}x")


def undo(tmp: Path) -> None:
    entities = [part(ebcdic(prose(ENGLISH, 1900, seed))) for seed in range(100)]
    files = (stored(prose(GERMAN, 6000, seed).replace("%", "").splitlines(), DF04_1, "fixed:133")
             for seed in range(100))
    cards = [multipart(b"\nSee the file.\n", part(file, None, kind="application/octet-stream")) for file in files]
    huge = [part(ebcdic(prose(GERMAN, 50_000_000), DF04_1), DF04_1)]
    verify: Command = [BS2MIME, "verify", "-j2", tmp / "old", tmp / "new"]
    for work, count, kinds in (("verify, an mbox of 30,000 messages", 30_000, entities),
                               ("  5,000 with unlabelled records", 5000, cards), ("  one of 50 MB", 1, huge)):
        decode: Command = [BS2MIME, "decode", "--detect", "-j2", "-o", tmp / "new", mbox(tmp / "old", count, kinds)]
        converting, proving = seconds(decode, verify)
        row(work, f"{proving * 1e3:.0f} ms, decode -o {converting * 1e3:.0f} ms", f"{proving / converting:.1f}x",
            "<= 1.5x", proving / converting <= 1.5)
    peaks = []
    for count in 30_000, 300_000:
        output([BS2MIME, "decode", "-o", tmp / "new", mbox(tmp / "old", count, entities)])
        peaks.append(peak_mib(verify))
    row("  memory, 30,000 and 300,000 messages", f"{peaks[0]:.0f} and {peaks[1]:.0f} MiB", "")

    (tmp / "maildir/cur").mkdir(parents=True)
    for number in range(2000):
        save(tmp / f"maildir/cur/{number}.bench:2,S", mail_header(number) + entities[number % 100])
    for source in mbox(tmp / "mbox", 2000, entities), tmp / "maildir":
        best = [float("inf")] * 2
        for number in range(2 * ROUNDS):
            copy, kept = tmp / f"{source.name}{number}", tmp / f"kept-{source.name}{number}"
            subprocess.run(["sh", "-c", 'cp -a "$0" "$1" && sync -f "$1"', source, copy], check=True)
            decode = [BS2MIME, "decode", "--in-place", *[f"--backup-dir={kept}"] * (number % 2), copy]
            best[number % 2] = min(best[number % 2], *seconds(decode, rounds=1))
        check("backups", len(list(kept.glob("*/*/*"))) == 2000)
        row(f"--backup-dir, {source.name} of 2,000, in place",
            f"{best[1] * 1e3:.0f} ms, without {best[0] * 1e3:.0f} ms",
            f"{best[1] / best[0]:.1f}x")


def unpacking(tmp: Path) -> None:
    def show(work: str, paths: list[Path]) -> None:
        commands: list[Command] = [[BS2MIME, "decode", "--unpack", "--max-unpacked=1G", path] for path in paths]
        check(work, all(b"X-Bs2mime-Unpacked: 1" in output(command) for command in commands))
        (one, ten), peaks = seconds(*commands, rounds=3), [peak_mib(command) for command in commands]
        row(work, f"{one * 1e3:.0f} to {ten * 1e3:.0f} ms, {peaks[0]:.0f} to {peaks[1]:.0f} MiB", f"{ten / one:.1f}x")

    def packed(members: int, size: int) -> bytes:
        file = ebcdic(prose(GERMAN, size).replace("% ", ""), DF04_1)
        return attached(zipped({f"L{number}": file for number in range(members)}), "job.zip")

    show("--unpack, a member of 10 and 100 MB", [save(tmp / f"{n}", HEAD + packed(1, n * 10 ** 7)) for n in (1, 10)])
    show("  100 and 1,000 members", [save(tmp / f"{n}", HEAD + packed(100 * n, 5000)) for n in (1, 10)])
    show("  1,000 and 10,000 messages", [mbox(tmp / f"{n}", 1000 * n, [packed(2, 5000)]) for n in (1, 10)])


def milter(tmp: Path) -> None:
    work, sandbox = "the milter under Postfix", ROOT / "tests/support/sandbox"
    if subprocess.run([sandbox, "-", "true"], stderr=subprocess.DEVNULL).returncode != 0:
        return row(work, "not measured: it needs root", "", "85%")
    subprocess.run([ROOT / "tests/mta/unpack", BUILD / "mta"], check=True)
    message = save(tmp / "message", mail_header(1) + part(ebcdic(prose(GERMAN, 1900), DF04_1), DF04_1))
    ours, idle = map(float, output([sandbox, BUILD / "mta", sys.executable, ROOT / "tests/bench/under_postfix.py",
                                    message]).split())
    row(work, f"{ours:.0f} a second, an idle milter {idle:.0f}", f"{ours / idle:.0%}", "85%", ours / idle >= 0.85)


def kernels(_: Path) -> None:
    speeds = {line.split()[0]: float(line.split()[1]) for line in output([KERNEL]).decode().splitlines()}
    copy = speeds.pop("memcpy")
    if "avx512" not in speeds:
        row("translate kernel, avx512", "not measured: this processor lacks VBMI2", "", "80%")
    for name, speed in speeds.items():
        has_aim = name == "avx512"
        row(f"translate kernel, {name}", f"{speed:.1f} GB/s, memcpy {copy:.1f} GB/s", f"{speed / copy:.0%}",
            "80%" if has_aim else "", speed / copy >= 0.8 if has_aim else None)


def start_up(tmp: Path) -> None:
    body = prose(ENGLISH, 1900)
    small = save(tmp / "small", mail_header(1) + part(ebcdic(body)))
    check("small", output([BS2MIME, "decode", small]).endswith(body.encode()))
    ours, floor = seconds([BS2MIME, "decode", small], [PEER, "init"], rounds=200)
    row("one 3 KB message, one process", f"{ours * 1e3:.1f} ms, g_mime_init() {floor * 1e3:.1f} ms",
        f"{ours / floor:.2f}x", "<= 1.2x", ours / floor <= 1.2)


def memory(tmp: Path) -> None:
    block = ebcdic(prose(ENGLISH, 1 << 20))
    head, body = part(block[:len(block) // 57 * 57]).split(b"\n\n")
    with open(tmp / "huge", "wb") as file:
        file.writelines([HEAD, head, b"\n\n"] + [body] * 954)
    for name, peak in (("file", peak_mib([BS2MIME, "decode", tmp / "huge"])),
                       ("pipe", peak_mib([BS2MIME, "decode"], tmp / "huge")),
                       ("file, --detect", peak_mib([BS2MIME, "decode", "--detect", tmp / "huge"]))):
        row(f"memory, 1 GB of text from a {name}", "", f"{peak:.0f} MiB", "< 16 MiB", peak < 16)
    peak = peak_mib([BS2MIME, "decode", save(tmp / "in", HEAD + multipart(*[part(ebcdic("A few words.\n"))] * 10_000))])
    row("memory, 10,000 parts", "", f"{peak:.0f} MiB", "<= 17 MiB", peak <= 17)


def scaling(tmp: Path) -> None:
    small = part(ebcdic("A few words of text.\n"))

    def nested(depth: int, extra: bytes = b"") -> bytes:
        entity = small
        for level in range(depth):
            entity = multipart(entity, *[small] * 90, boundary=f"level{level}.", extra=extra)
        return entity

    def maildir(count: int) -> Path:
        shutil.rmtree(tmp / "maildir", ignore_errors=True)
        (tmp / "maildir/cur").mkdir(parents=True)
        for number in range(count):
            save(tmp / f"maildir/cur/{number}.bench:2,S", HEAD + small)
        return tmp / "maildir"

    def tree(count: int) -> Path:
        shutil.rmtree(tmp / "tree", ignore_errors=True)
        (tmp / "tree").mkdir()
        for number in range(count):
            save(tmp / f"tree/{number}.eml", HEAD + small)
        os.sync()
        return tmp / "tree"

    def measure_once(*command: str | Path) -> tuple[float, float]:
        start = time.perf_counter()
        peak = peak_mib([BS2MIME, *command])
        return time.perf_counter() - start, peak

    def measure(*command: str | Path) -> tuple[float, float]:
        return seconds([BS2MIME, *command], rounds=3)[0], peak_mib([BS2MIME, *command])

    def show(work: str, one: tuple[float, float], ten: tuple[float, float]) -> None:
        row(work, f"{one[0] * 1e3:.0f} to {ten[0] * 1e3:.0f} ms, {one[1]:.0f} to {ten[1]:.0f} MiB",
            f"{ten[0] / one[0]:.1f}x")

    entities = [part(ebcdic(prose(ENGLISH, 1900, seed))) for seed in range(100)]
    show("mbox, 30,000 and 300,000 messages",
         *(measure("decode", mbox(tmp / "in", count, entities)) for count in (30_000, 300_000)))
    show("Maildir, the same, inspected", *(measure("inspect", maildir(count)) for count in (30_000, 300_000)))
    show("tree, 10,000 and 100,000 files, in place",
         *(measure_once("decode", "--format=tree", "--in-place", tree(count)) for count in (10_000, 100_000)))

    shapes = {
        "1,000 and 10,000 parts": lambda n: multipart(*[small] * (1000 * n)),
        "10 and 100 levels of 90 parts": lambda n: nested(10 * n),
        "the same, with Content-Length": lambda n: nested(10 * n, b"Content-Length: 0\n"),
        "2,400 and 24,000 words": lambda n: b"Subject:" + (b" " + word(ebcdic("Ab")) + b" x\n") * 2400 * n + small,
        "one line of 10 and 100 MB": lambda n: part(ebcdic("word ") * 2_000_000 * n, encoding="8bit"),
    }
    for name, make in shapes.items():
        show(name, *(measure("decode", save(tmp / "in", HEAD + make(n))) for n in (1, 10)))
        unlabelled = (HEAD + make(n).replace(f"text/plain; charset={IRV}".encode(), b"application/octet-stream")
                      for n in (1, 10))
        show("  unlabelled, with --detect",
             *(measure("decode", "--detect", save(tmp / "in", one)) for one in unlabelled))


def limits(tmp: Path) -> None:
    shapes = {
        "nesting": b"".join(b"Content-Type: multipart/mixed; boundary=%d\n\n--%d\n" % (n, n) for n in range(10_000)),
        "part": multipart(*[b"\nx"] * 1_000_000),
        "header size": b"X-Filler: 0123456789\n" * 5_000_000 + b"\n",
    }
    for name, entity in shapes.items():
        command: Command = [BS2MIME, "decode", save(tmp / "in", HEAD + entity)]
        done = subprocess.run(command, capture_output=True, check=True)
        check(name, done.stdout == HEAD + entity and f"{name} limit".encode() in done.stderr)
        took, peak = seconds(command, rounds=3)[0], peak_mib(command)
        row(f"100 times the {name} limit", f"{took * 1e3:.0f} ms, {peak:.0f} MiB", "", "2 s, 256",
            took < 2 and peak < 256)


def main() -> None:
    groups = [one_message, german, mailboxes, small_files, maildir_in_place, plain_text, records, public_filter,
              undo, unpacking, milter, kernels, start_up, memory, scaling, limits]
    row("Work", "bs2mime, and the peer", "Ratio", "Aim")
    for group in groups:
        if group.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            with tempfile.TemporaryDirectory(dir=BUILD) as tmp:
                group(Path(tmp))


if __name__ == "__main__":
    main()
