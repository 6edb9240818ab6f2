"""Runs the cmocka programs and the Python tests in the named folders, several files at a time.

A test that is skipped counts as failed. RUN_IN may name a command that each file is run in.
"""
import os
import re
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from support.mail import BUILD, ROOT


def run(path):
    """Returns how many passed, how many failed, and what to show."""
    relative, start = path.relative_to(ROOT).with_suffix(""), time.monotonic()
    is_c = path.suffix == ".c"
    module = {"GCONV_PATH": str(BUILD / "gconv")} if is_c and path.parent.name == "gconv" else {}
    command = [BUILD / relative] if is_c else [sys.executable, "-m", "unittest", path.relative_to(ROOT)]
    done = subprocess.run([*shlex.split(os.environ.get("RUN_IN", "")), *command],
                          cwd=ROOT, env={**os.environ, **module}, stdin=subprocess.DEVNULL, check=False,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    log = done.stdout.decode(errors="replace")
    if is_c:
        total, passed = log.count("[ RUN      ]"), log.count("[       OK ]")
    else:
        total = sum(map(int, re.findall(r"^Ran (\d+) test", log, re.M)))
        skipped = sum(map(int, re.findall(r"skipped=(\d+)", log)))
        passed = max(0, total - skipped - len(set(re.findall(r"^(?:FAIL|ERROR): (\w+)", log, re.M))))
    failed = max(total - passed, done.returncode != 0, total == 0)
    notes = "".join(f"\n     {note}" for note in re.findall(r"measured: (.*)", log))
    summary = f"{'FAIL' if failed else 'ok  '} {relative}: {passed} of {total}, {time.monotonic() - start:.0f} s"
    return passed, failed, f"{log}\n{summary}" if failed else summary + notes


def main():
    places = [ROOT / "tests" / name for name in sys.argv[1:]]
    files = [
        path for place in places
        for path in ([place] if place.is_file() else sorted([*place.rglob("test-*.c"), *place.rglob("test_*.py")]))]
    passed = failed = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for good, bad, text in pool.map(run, files):
            print(text, flush=True)
            passed, failed = passed + good, failed + bad
    print(f"{passed} passed, {failed} failed")
    sys.exit(failed > 0 or passed == 0)


main()
