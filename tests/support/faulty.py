"""Runs the copy of the command whose system calls go wrong on request; see faults.c."""
import contextlib
import os
import signal
import subprocess

from support.mail import BUILD

FAULTY = str(BUILD / "tests/bs2mime-faulty")


def environment(fault, **more):
    return {**os.environ, "FAULT": fault, **more}


def run(fault, *arguments, **more):
    return subprocess.run([FAULTY, *map(str, arguments)], env=environment(fault, **more), capture_output=True,
                          check=False, timeout=120)


@contextlib.contextmanager
def stopped(fault, *arguments):
    """Gives the process, which stands still inside the block, or None if it ended before that step."""
    with subprocess.Popen([FAULTY, *map(str, arguments)], env=environment(fault), stderr=subprocess.PIPE) as process:
        state = os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
        try:
            yield process if state.si_code == os.CLD_STOPPED else None
        finally:
            process.send_signal(signal.SIGCONT)
            process.said = process.communicate(timeout=120)[1].decode()
