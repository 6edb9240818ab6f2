"""Runs the copy of the command whose system calls go wrong on request; see faults.c."""
import contextlib
import os
import resource
import signal
import subprocess

from support.mail import BUILD

FAULTY = str(BUILD / "tests/bs2mime-faulty")
INTERRUPTS = signal.SIGHUP, signal.SIGINT, signal.SIGQUIT, signal.SIGTERM


def environment(fault, **more):
    return {**os.environ, "FAULT": fault, **more}


def run(fault, *arguments, **more):
    return subprocess.run([FAULTY, *map(str, arguments)], env=environment(fault, **more), capture_output=True,
                          check=False, timeout=120)


def start(fault, *arguments, ignored=(), **more):
    """A shell's background job inherits ignored signals, so each is set here."""
    def set_signals():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        for number in INTERRUPTS:
            signal.signal(number, signal.SIG_IGN if number in ignored else signal.SIG_DFL)

    return subprocess.Popen([FAULTY, *map(str, arguments)], env=environment(fault, **more), stdin=subprocess.PIPE,
                            stderr=subprocess.PIPE, preexec_fn=set_signals)


@contextlib.contextmanager
def stopped(fault, *arguments, ignored=(), **more):
    """Gives the process, which stands still inside the block, or None if it ended before that step."""
    with start(fault, *arguments, ignored=ignored, **more) as process:
        state = os.waitid(os.P_PID, process.pid, os.WSTOPPED | os.WEXITED | os.WNOWAIT)
        try:
            yield process if state.si_code == os.CLD_STOPPED else None
        finally:
            process.send_signal(signal.SIGCONT)
            process.said = process.communicate(timeout=120)[1].decode()
