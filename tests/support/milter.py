"""Starts the milter, and speaks to it as an MTA does."""
import contextlib
import re
import socket
import struct
import subprocess

from support.mail import BUILD, Case, crlf, wait_until

MILTER = str(BUILD / "bs2mime-milter")
NO_REPLY_TO_HEADER, LEADING_SPACE = 0x80, 0x100000


@contextlib.contextmanager
def running(log, *arguments, **more):
    with open(log, "wb") as file, subprocess.Popen([MILTER, *map(str, arguments)], stderr=file, **more) as process:
        try:
            wait_until(lambda: b"listening" in log.read_bytes() or process.poll() is not None)
            assert process.poll() is None, log.read_text()
            yield process
        finally:
            process.terminate()


class Mta:
    def __init__(self, path, client="192.0.2.1", steps=0x1FFFFF):
        self.socket = socket.socket(socket.AF_UNIX)
        self.socket.settimeout(60)
        self.socket.connect(str(path))
        self.steps = struct.unpack(">III", self.ask(b"O", struct.pack(">III", 6, 0x1FF, steps))[1][:12])[2]
        self.ask(b"C", b"client\0" + (b"6" if ":" in client else b"4") + b"\0\x19" + client.encode() + b"\0")

    def close(self):
        self.socket.close()

    def tell(self, command, data=b""):
        self.socket.sendall(struct.pack(">I", len(data) + 1) + command + data)

    def receive(self, size):
        data = b""
        while len(data) < size:
            data += (more := self.socket.recv(size - len(data)))
            assert more, "the milter hung up"
        return data

    def hear(self):
        packet = self.receive(struct.unpack(">I", self.receive(4))[0])
        return packet[:1], packet[1:]

    def ask(self, command, data=b""):
        self.tell(command, data)
        return self.hear()

    def begin(self, message, sender="a@example.org", recipients=("b@example.org",)):
        """Sends all but the end, and returns whether the milter wants that."""
        head, self.body = message.split(b"\n\n", 1)
        self.fields = [field.split(b":", 1) for field in re.split(rb"\n(?![ \t])", head)]
        self.tell(b"D", b"Mi\0QUEUE17\0")
        self.reply = self.ask(b"M", f"<{sender}>\0".encode())
        if self.reply[0] != b"c":
            return False
        for recipient in recipients:
            self.ask(b"R", f"<{recipient}>\0".encode())
        for name, value in self.fields:
            self.tell(b"L", name + b"\0" + (value if self.steps & LEADING_SPACE else value.lstrip()) + b"\0")
            if not self.steps & NO_REPLY_TO_HEADER:
                self.hear()
        self.reply, body = self.ask(b"N"), crlf(self.body)
        for at in range(0, len(body) if self.reply[0] == b"c" else 0, 65535):
            self.ask(b"B", body[at:at + 65535])
        return self.reply[0] == b"c"

    def end(self):
        """Makes the changes that the milter asks for, and returns the message."""
        space, chunks = b"" if self.steps & LEADING_SPACE else b" ", []
        self.tell(b"E")
        while (reply := self.hear())[0] in b"mhb":
            self.requests += reply[0]
            if reply[0] == b"b":
                chunks.append(reply[1])
                continue
            name, value, _ = reply[1][4 if reply[0] == b"m" else 0:].split(b"\0")
            assert b"\r" not in value
            if reply[0] == b"h":
                self.fields.append([name, space + value])
            else:
                named = [field for field in self.fields if field[0].lower() == name.lower()]
                named[struct.unpack(">I", reply[1][:4])[0] - 1][1] = space + value
        self.reply, body = reply, b"".join(chunks)
        assert body.count(b"\n") == body.count(b"\r\n")
        return b"".join(b"%s:%s\n" % tuple(field)
                        for field in self.fields) + b"\n" + (body.replace(b"\r\n", b"\n") if chunks else self.body)

    requests = b""

    def send(self, message, **envelope):
        self.requests = b""
        return self.end() if self.begin(message, **envelope) else message


class MilterCase(Case):
    def start(self, rules=None, **more):
        self.log = self.tmp / "log"
        options = ("--config", self.file("rules", rules.encode())) if rules else ()
        self.process = self.enterContext(running(self.log, "--socket", f"unix:{self.tmp}/socket", *options, **more))
        return self.connect()

    def connect(self, **more):
        return self.enterContext(contextlib.closing(Mta(self.tmp / "socket", **more)))

    def tearDown(self):
        if hasattr(self, "process"):
            self.doCleanups()
            self.assertEqual(self.process.returncode, 0)
