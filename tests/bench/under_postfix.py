"""Prints the best rates of Postfix, in messages a second, with our milter and with an idle one.

    under_postfix.py MESSAGE

For tests/support/sandbox only. The milters take turns, and each message must arrive, converted by ours.
"""
import os
import subprocess
import sys
import time
from pathlib import Path

from mta import servers
from support.mail import BUILD, texts, wait_until

COUNT, CONNECTIONS, ROUNDS = 3000, 40, 5


def rate(message: Path, wanted: list[tuple[str, str]]) -> float:
    start = time.perf_counter()
    subprocess.run(["smtp-source", "-d", "-m", str(COUNT), "-s", str(CONNECTIONS), "-F", message, "-f",
                    "sender@example.org", "-t", "office@example.org", f"127.0.0.1:{servers.POSTFIX}"], check=True)
    wait_until(lambda: time.sleep(0.02) or len(os.listdir(servers.INBOX)) >= COUNT, 120)
    took = time.perf_counter() - start
    delivered = servers.collect()
    if len(delivered) != COUNT or len({one.split(b"\n\n", 1)[1] for one in delivered}) > 1 or texts(
            delivered[0]) != wanted:
        sys.exit("wrong output: milter")
    return COUNT / took


def main() -> None:
    message = Path(sys.argv[1])
    labelled, ours, idle = texts(message.read_bytes()), 0.0, 0.0
    servers.prepare()
    with servers.postfix():
        for _ in range(ROUNDS):
            with servers.milter(servers.HOME / "milter.log"):
                ours = max(ours, rate(message, [("utf-8", labelled[0][1])]))
            with servers.serving(8891, BUILD / "tests/bench/idle-milter", "inet:8891@127.0.0.1") as milter:
                idle = max(idle, rate(message, labelled))
                milter.kill()
    print(ours, idle)


if __name__ == "__main__":
    main()
