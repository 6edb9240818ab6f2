"""A stand-in for the host's SMTP server."""
import contextlib
import socketserver
import threading

received = []


class Host(socketserver.StreamRequestHandler):
    def handle(self):
        self.wfile.write(b"220 bs2000.example ESMTP\r\n")
        envelope = []
        for line in self.rfile:
            verb = line[:4].upper()
            if verb in (b"MAIL", b"RCPT"):
                envelope.append(line.decode().strip())
            if verb == b"DATA":
                self.wfile.write(b"354 go on\r\n")
                received.append((envelope, b"".join(iter(self.rfile.readline, b".\r\n"))))
                envelope = []
            self.wfile.write(b"250-bs2000.example\r\n250 DSN\r\n" if verb == b"EHLO" else b"250 done\r\n")
            if verb == b"QUIT":
                return


class Server(socketserver.ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True
    request_queue_size = 100


@contextlib.contextmanager
def serving():
    with Server(("127.0.0.9", 25), Host) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield
        finally:
            server.shutdown()
