"""Seeded random mail: what hosts and offices send, in each container, and options to convert it with."""
import gzip
import itertools
import random

from support.host import stored
from support.job import zipped
from support.mail import DF04_1, DF04_15, ENVELOPE, HEAD, IRV, crlf, ebcdic, multipart, part, word

WORDS = ("the job has ended with return code and all steps were run file tape volume is on for system report of "
         "daily batch task user account catalog 4711 0815").split()
ODD_LINES = "From here on", ">From there", "--cut", "", ".", "a trailing blank ", "Subject: x"
NAMES = "L.STOCK", "orders.csv", "SYSLST", "note.txt"
CONTAINERS = "message", "gzip", "emlx", "mbox", "mboxrd", "maildir", "tree"
DECODING = (["--detect"], ["--detect"], ["--keep-original"], ["--on-error=replace"], ["--transfer-encoding=8bit"],
            ["--transfer-encoding=base64"], ["--from", DF04_15], ["--fallback", DF04_1], ["--attachments", "*"],
            ["--records=fixed:80"], ["--print-control=asa"], ["--key-length=8"], ["--newline=25"],
            ["--read-as", f"{IRV}=EDF03DRV"], ["--unpack"], ["--unpack"], ["--suffix=.txt"], ["--bom"], ["--inline"],
            ["--final-newline"])
ENCODING = (["--to", DF04_15], ["--to", "ISO-8859-1"], ["--on-error=translit"], ["--on-error=replace"],
            ["--records=fixed:80"], ["--records=variable"], ["--attachments", "*.csv"], ["--assume=windows-1252"],
            ["--transfer-encoding=quoted-printable"], ["--newline=25"], ["--fallback", DF04_1],
            ["--ascii-headers"])


class RandomMail(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.numbers = itertools.count()

    def lines(self, more=()):
        return [self.choice(ODD_LINES) if self.random() < 0.1
                else " ".join(self.choices(WORDS + list(more), k=self.randint(3, 8)))
                for _ in range(self.randint(1, 25))]

    def leaf(self):
        kind, name = self.randrange(8), f'application/octet-stream; name="{self.choice(NAMES)}"'
        text = "\n".join(self.lines(["Größe", "für"] * (kind % 2))) + self.choice(("\n", "\n", "", "\n\n"))
        if kind < 2:
            charset = (IRV, DF04_1)[kind]
            return part(ebcdic(text, charset), charset, self.choice(("base64", "quoted-printable")))
        if kind == 3 and self.random() < 0.5:
            return part(zipped({one: stored(self.lines(), layout="variable") for one in self.sample(NAMES, 2)}), None,
                        kind=name)
        if kind < 4:
            layout = self.choice(("lines", "fixed:80", "variable", "blocked", "length2"))
            return part(stored(text.split("\n"), DF04_15, layout), None, kind=name)
        if kind == 4:
            return part(self.choice((self.randbytes(300), ebcdic(text) + b"\x41\x42")), IRV, kind=self.choice(
                (name, "text/plain")))
        if kind == 5:
            return part(text.encode("cp1252"), None, kind=name)
        if kind == 6:
            return part(f"<p>{text} €</p>".encode(), "utf-8", kind="text/html")
        return part(f"plain text — {self.randrange(99)}\n".encode(), "utf-8", "8bit")

    def entity(self, depth=0):
        kind = self.random() if depth < 3 else 1
        if kind < 0.4:
            return multipart(*(self.entity(depth + 1) for _ in range(self.randint(1, 3))), boundary="cut" * (depth + 1))
        if kind < 0.47:
            return b"Content-Type: message/rfc822\n\n" + self.message(depth + 1)
        return self.leaf()

    def message(self, depth=0):
        subject = self.choice((b"job 4711", b"stock", word(ebcdic("job report")), word("Größe".encode(), "utf-8")))
        entity = self.entity(depth)
        length = b"Content-Length: %d\n" % len(entity.partition(b"\n\n")[2]) * (self.random() < 0.1)
        return HEAD + b"Subject: %s\nMessage-ID: <%d@bs2000.example>\n" % (subject,
                                                                           next(self.numbers)) + length + entity

    def options(self, command):
        return sum(self.sample(DECODING if command == "decode" else ENCODING, self.randint(0, 3)), [])

    def file(self, kind):
        message = self.message()
        if kind.startswith("mbox"):
            return b"".join(ENVELOPE + self.message() + b"\n" for _ in range(self.randint(1, 4)))
        if kind == "emlx":
            return b"%d\n%s<plist/>\n" % (len(message), message)
        message = self.choice((message, message, crlf(message), ENVELOPE + message))
        return gzip.compress(message) if kind == "gzip" else message

    def container(self, kind, path):
        """Writes it, and returns the options that say what it is."""
        if kind == "maildir":
            for folder in "cur", "new", "tmp":
                (path / folder).mkdir(parents=True)
            for number in range(3):
                (path / f"cur/170000000{number}.M1P1.host:2,S").write_bytes(self.message())
        elif kind == "tree":
            path.mkdir()
            for inner in self.sample(CONTAINERS[:4] + ("maildir",), 3):
                self.container(inner, path / inner)
        else:
            path.write_bytes(self.file(kind))
        return [f"--format={kind}"] * (kind in ("tree", "mboxrd"))


def contents(path):
    """Each file's bytes, unpacked, by its name. A Maildir's names lose what a conversion adds."""
    found = {}
    for file in [path] if path.is_file() else path.rglob("*"):
        if file.is_file():
            data, name = file.read_bytes(), str(file.relative_to(path))
            found[name.partition(".host")[0]] = gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data
    return found
