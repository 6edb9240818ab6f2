"""A Maildir, in place and into another."""
import hashlib
import itertools
import json
import mailbox
import os
import shutil
import signal
import sys
import threading
import time

from support import faulty
from support.mail import BS2MIME, HEAD, TEXT, Case, crlf, ebcdic, part, text_of

OLD, PLAIN = HEAD + part(ebcdic(TEXT)), HEAD + b"\nplain\n"
MTIME = 1_700_000_000_123_456_789


def name(unique, data, flags=""):
    return f"{unique},S={len(data)},W={len(crlf(data))}{flags}"


def digest(data):
    return ",BS2=" + hashlib.md5(data).hexdigest()[:12]


def contents(root):
    return {str(path.relative_to(root)): path.read_bytes() for path in root.rglob("*") if path.is_file()}


class Maildir(Case):
    def setUp(self):
        super().setUp()
        self.new, self.root = self.convert("decode", OLD), self.tmp / "in"

    def layout(self, data):
        return {f"cur/{name('1.a', data, ':2,RS')}": data, f"new/{name('2.a', data)}": data,
                f".Sent.2023/cur/{name('3.a', data, ':2,Sa')}": data, "cur/4.a,S=99:2,": PLAIN,
                ".Sent.2023/dovecot-keywords": b"0 work\n"}

    def make(self, files):
        for folder in "in", "out":
            shutil.rmtree(self.tmp / folder, ignore_errors=True)
        mailbox.Maildir(self.root).add_folder("Sent.2023")
        (self.root / ".Sent.2023/maildirfolder").unlink()
        for path, data in files.items():
            os.utime(self.file(f"in/{path}", data), ns=(MTIME, MTIME))

    def assert_converted(self, root):
        self.assertEqual(contents(root), self.layout(self.new))
        self.assertEqual({path.stat().st_mtime_ns for path in root.rglob("*.a,*")}, {MTIME})

    def test_in_place_keeps_flags_and_times_and_corrects_sizes(self):
        self.make(self.layout(OLD))
        inode = (self.root / "cur/4.a,S=99:2,").stat().st_ino
        done = self.bs2mime("decode", "--in-place", "-v", "--report", self.tmp / "report", self.root)
        self.assert_converted(self.root)
        self.assertIn(b"4 messages, 3 changed", done.stderr)
        self.assertEqual((self.root / "cur/4.a,S=99:2,").stat().st_ino, inode)
        self.assertEqual([json.loads(line)["converted"] for line in (self.tmp / "report").read_text().splitlines()],
                         [1] * 3)
        sent = mailbox.Maildir(self.root).get_folder("Sent.2023")
        self.assertEqual([(text_of(one), one.get_flags()) for one in sent], [(TEXT, "Sa")])

    def test_a_copy_leaves_the_original(self):
        self.make(self.layout(OLD))
        self.bs2mime("decode", "-o", self.tmp / "out", self.root)
        self.assert_converted(self.tmp / "out")
        self.assertEqual(contents(self.root), self.layout(OLD))
        self.assertIn(b"--in-place", self.bs2mime("decode", self.root, status=64).stderr)

    def test_links_and_pipes_are_left_alone(self):
        self.make({})
        outside = self.file("outside/cur/1", OLD)
        (self.root / "cur/link").symlink_to(outside)
        (self.root / ".Linked").symlink_to(self.tmp / "outside")
        os.mkfifo(self.root / "new/pipe")
        for target in ("--in-place",), ("-o", self.tmp / "out"):
            self.assertEqual(self.bs2mime("decode", *target, self.root).stderr.count(b"\n"), 3)
        self.assertEqual((outside.read_bytes(), contents(self.tmp / "out")), (OLD, {}))
        self.assertTrue((self.root / "cur/link").is_symlink())

    def test_a_copy_says_what_it_leaves_out(self):
        for path in "in/tmp/cur/1:2,", "in/old.mbox":
            self.file(path, OLD)
        self.assertIn(b"old.mbox: not in cur or new", self.bs2mime("decode", "-o", self.tmp / "out", self.root).stderr)
        os.utime(self.root / "tmp/cur/1:2,", (0, 0))
        self.assertIn(b"another time", self.bs2mime("decode", "-o", self.tmp / "out", self.root).stderr)
        self.assertEqual(contents(self.tmp / "out"), {f"tmp/cur/1,S={len(self.new)}:2,": self.new})

    def test_a_copy_takes_the_settings_and_names_all_else_but_indexes(self):
        copied = {path: path.encode() for path in ("dovecot-acl", "dovecot-shared", ".dovecot.sieve", "sieve/a.sieve",
                                                   ".Sent.2023/dovecot-acl", "plain/subscriptions")}
        named = ["maildirsize", ".hidden", "dovecot-unknown", "cur/.1", "new/.2", "tmp/3", "sieve/a.svbin"]
        silent = ["dovecot.index.cache", "dovecot-uidlist", ".Sent.2023/courierimapuiddb"]
        self.make({**copied, **dict.fromkeys([*named, *silent, "cur/folder/4", "cur/.folder/5"], b"x")})
        named += ["cur/folder", "cur/.folder"]
        for more in [], [], ["dovecot-acl"]:
            for path in more:
                self.file(f"in/{path}", b"changed")
            lines = self.bs2mime("decode", "-o", self.tmp / "out", self.root).stderr.decode().splitlines()
            self.assertCountEqual([line.split(": ")[1] for line in lines],
                                  [str(self.root / path) for path in named + more])
            self.assertEqual(contents(self.tmp / "out"), copied)

    def test_a_copy_keeps_private_flags(self):
        flags = {f"{folder}/dovecot.index.pvt{end}": b"x" for folder in (".Own", "shared/ann") for end in ("", ".log")}
        self.make({**flags, ".Own/cur/1:2,": HEAD, ".Own/dovecot.index.log": b"x"})
        for copy, options in (self.tmp / "a", ()), (self.tmp / "b", ("--format=tree",)):
            self.assertIn(b"dovecot-uidlist", self.bs2mime("decode", *options, "-o", copy, self.root).stderr)
            self.assertEqual(contents(copy), {**flags, ".Own/cur/1:2,": HEAD})

    def test_one_file_of_it_is_not_converted_behind_its_name(self):
        self.make(self.layout(OLD))
        for path in f"new/{name('2.a', OLD)}", "new/5.a", "cur/6.a:2,S":
            self.bs2mime("decode", "--in-place", self.file(f"in/{path}", OLD), status=64)
        self.bs2mime("decode", "--in-place", self.file("no-maildir/new/letter", OLD))

    def same_size(self):
        """A message that decoding changes, but not in size, and its result."""
        for length in range(300):
            old = HEAD + part(ebcdic("line\n" * (length // 5) + "x" * (length % 5) + "\n"))
            if len(new := self.convert("decode", old)) == len(old):
                return old, new
        self.fail("no such message")

    def renamings(self):
        """Files before and after, for which correcting the sizes would not make a new name."""
        (old, new), size = self.same_size(), f",S={len(self.new)}"
        return ({"cur/1:2,Sa": OLD, "new/2": OLD, "cur/3,W=1,U=7!2,S": OLD, f"cur/{name(4, old, ':2,F')}": old},
                {f"cur/1{size}:2,Sa": self.new, f"new/2{size}": self.new,
                 f"cur/3,W={len(crlf(self.new))},U=7{size}!2,S": self.new,
                 f"cur/{name('4' + digest(new), new, ':2,F')}": new})

    def test_a_changed_file_always_gets_a_new_name_even_after_a_kill(self):
        before, after = self.renamings()
        for result, target in self.targets():
            for step in itertools.count(1):
                self.make(before)
                status = faulty.run(f"kill:{step}", "decode", "-j1", *target, self.root).returncode
                self.bs2mime("decode", *target, self.root)
                self.assertEqual(contents(result), after, step)
                self.assertEqual({(result / path).stat().st_mtime_ns for path in after}, {MTIME})
                if status == 0:
                    break

    def test_so_it_does_if_its_size_stays_and_a_client_renames_it(self):
        old, new = self.same_size()
        for step in itertools.count(1):
            self.make({f"cur/{name(1, old, ':2,')}": old})
            with faulty.stopped(f"stop:{step}", "decode", "--in-place", self.root) as process:
                for path in list((self.root / "cur").iterdir()):
                    path.rename(f"{path}S")
            self.assertEqual(contents(self.root), {f"cur/{name('1' + digest(new), new, ':2,S')}": new}, step)
            if not process:
                break

    def test_later_conversions_never_give_one_name_to_two_contents(self):
        self.make({f"cur/{name(1, OLD, ':2,S')}": OLD})
        known = contents(self.root)
        for command in ("decode", "encode", "decode", "encode --to IBM037", "decode", "encode --to IBM500"):
            self.bs2mime(*command.split(), "--in-place", self.root)
            ((path, data),) = contents(self.root).items()
            self.assertEqual(known.setdefault(path, data), data)
        self.assertEqual(path, f"cur/{name('1' + digest(data), data, ':2,S')}")

    def test_a_name_with_no_room_for_a_size(self):
        files = {"cur/" + "x" * 253: OLD}
        self.make(files)
        self.assertIn(b"too long", self.bs2mime("decode", "--in-place", self.root).stderr)
        self.assertEqual(contents(self.root), files)

    def test_the_markers_of_version_1_0_0_are_understood(self):
        def marker(unique):
            key = int.from_bytes(hashlib.md5(bytes(8) + unique.encode()).digest()[:8], sys.byteorder)
            return f"tmp/bs2mime.{key:x}.1"

        old, new = self.same_size()
        self.make({f"cur/{name(1, OLD, ':2,S')}": self.new, marker("1,S=0,W=0"): OLD,
                   "cur/2:2,S": self.new, marker("2"): OLD,
                   f"cur/{name(3, self.new)}": self.new, marker("3,S=0,W=0"): OLD,
                   f"cur/{name(4, old)}": new, marker("4,S=0,W=0"): old})
        self.bs2mime("decode", "--in-place", self.root)
        self.assertEqual(contents(self.root), {
            f"cur/{name(1, self.new, ':2,S')}": self.new, f"cur/2,S={len(self.new)}:2,S": self.new,
            f"cur/{name(3, self.new)}": self.new, f"cur/{name('4' + digest(new), new)}": new})

    def test_a_copy_that_version_1_0_0_began_is_finished(self):
        self.make({"cur/1:2,S": OLD, "cur/2:2,S": OLD})
        os.utime(self.file("out/cur/1:2,S", self.new), ns=(MTIME, MTIME))
        self.assertEqual(self.bs2mime("decode", "-o", self.tmp / "out", self.root).stderr.decode(),
                         f"bs2mime: {self.tmp}/out: 1 file is already there, and skipped\n")
        self.assertEqual(contents(self.tmp / "out"),
                         {"cur/1:2,S": self.new, f"cur/2,S={len(self.new)}:2,S": self.new})

    def test_a_file_that_cannot_be_read_stops_no_other(self):
        self.make({f"cur/{number}": OLD for number in range(30)})
        program = shutil.copy(BS2MIME, self.tmp)
        user = {"user": 65534, "group": 65534} if os.geteuid() == 0 else {}
        for path in (self.tmp, *self.tmp.rglob("*")) if user else ():
            os.chown(path, 65534, 65534)
        (self.root / "cur/7").chmod(0)
        self.program(program, "decode", "--in-place", "--report", self.tmp / "report", self.root, status=75, **user)
        self.assertEqual((self.tmp / "report").read_text().count('"changed":true'), 29)

    def test_under_fail_bad_data_changes_nothing(self):
        files = {**self.layout(OLD), ".Sent.2023/cur/bad": HEAD + part(b"\x81\x43\x15")}
        self.make(files)
        self.bs2mime("decode", "--on-error=fail", "--in-place", self.root, status=65)
        self.assertEqual(contents(self.root), files)

    def test_without_an_atomic_exchange_it_refuses(self):
        self.make(self.layout(OLD))
        done = faulty.run("", "decode", "--in-place", self.root, NO_EXCHANGE="1")
        self.assertEqual((done.returncode, b"(try -o)" in done.stderr, contents(self.root)),
                         (75, True, self.layout(OLD)))

    def targets(self):
        return (self.root, ("--in-place",)), (self.tmp / "out", ("-o", self.tmp / "out"))

    def test_a_kill_or_a_full_disk_at_any_step_is_made_good(self):
        faults = ("kill", -signal.SIGKILL), ("full", 75)
        for (kind, failed), (result, target) in itertools.product(faults, self.targets()):
            for step in itertools.count(1):
                self.make(self.layout(OLD))
                status = faulty.run(f"{kind}:{step}", "decode", "-j1", *target, self.root).returncode
                self.assertIn(status, (0, failed))
                whole = [data in (OLD, self.new, PLAIN) for path, data in contents(self.root).items() if ".a," in path]
                self.assertEqual(whole, [True] * 4)
                self.bs2mime("decode", *target, self.root)
                self.assert_converted(result)
                if status == 0:
                    self.assertGreater(step, 15)
                    break

    def test_files_wait_together_and_none_takes_a_place_before_it_is_on_the_disk(self):
        for (_, target), jobs in itertools.product(self.targets(), ("-j1", "-j4")):
            for fault in "", *(f"full:{step}" for step in range(300, 380, 8)):
                self.make({f"cur/{name(number, OLD)}": OLD for number in range(100)})
                done = faulty.run(fault, "decode", jobs, *target, self.root, TRACE="1")
                last, waiting, renamed = {}, 0, set()
                for call, inode in map(bytes.split, done.stdout.splitlines()):
                    if call == b"rename":
                        self.assertEqual(last[inode], b"fsync")
                        renamed.add(inode)
                    else:
                        last[inode] = call
                        waiting = max(waiting, list(last.values()).count(b"write"))
                self.assertEqual(done.returncode, 75 if fault else 0)
                self.assertGreater(waiting, 4)
                self.assertGreater(len(renamed), 0 if fault else 99)

    def test_a_kill_or_a_full_disk_inside_a_batch_is_made_good(self):
        for kind, step in itertools.product(("kill", "full"), range(150, 190)):
            self.make({f"cur/{name(number, OLD)}": OLD for number in range(40)})
            self.assertNotEqual(faulty.run(f"{kind}:{step}", "decode", "-j1", "--in-place", self.root).returncode, 0)
            self.assertEqual([data in (OLD, self.new) for data in contents(self.root / "cur").values()], [True] * 40)
            self.bs2mime("decode", "--in-place", self.root)
            self.assertEqual(contents(self.root), {f"cur/{name(number, self.new)}": self.new for number in range(40)})

    def test_no_more_is_changed_than_is_reported(self):
        report = self.tmp / "report"
        for fault, status in ("kill:900", -signal.SIGKILL), ("full:900", 75):
            self.make({f"cur/{name(number, OLD)}": OLD for number in range(300)})
            report.unlink(missing_ok=True)
            result = faulty.run(fault, "decode", "--in-place", "--report", report, self.root)
            self.assertEqual(result.returncode, status)
            changed = list(contents(self.root / "cur").values()).count(self.new)
            self.assertIn(changed - len(report.read_text().splitlines()), (0, 1) if status < 0 else (0,))

    def test_few_descriptors_are_enough(self):
        self.make({f"cur/{name(number, OLD)}": OLD for number in range(200)})
        self.program("sh", "-c", 'ulimit -n 24 && exec "$0" decode --in-place "$1"', BS2MIME, self.root)
        self.assertEqual(list(contents(self.root).values()), [self.new] * 200)

    def test_a_rename_at_any_step_loses_and_doubles_nothing(self):
        for result, target in self.targets():
            for step in itertools.count(1):
                self.make({f"new/{name(unique, OLD)}": OLD for unique in ("1", "2", "3")})
                with faulty.stopped(f"stop:{step}", "decode", "-j1", "-v", *target, self.root) as process:
                    for path in list((self.root / "new").iterdir()):
                        path.rename(self.root / "cur" / f"{path.name}:2,S")
                if not process:
                    self.assertGreater(step, 10)
                    break
                self.assertEqual((process.returncode, process.said[:31]), (0, "bs2mime: 3 messages, 3 changed;"))
                self.assertEqual(sorted((path[4:].split(":")[0], data) for path, data in contents(result).items()),
                                 [(name(unique, self.new), self.new) for unique in ("1", "2", "3")])

    def test_a_client_that_renames_all_along(self):
        self.make({f"cur/{name(number, OLD, ':2,')}": OLD for number in range(300)})

        def flag_all():
            for flag in "FRS":
                for path in list((self.root / "cur").iterdir()):
                    try:
                        path.rename(f"{path}{flag}")
                    except FileNotFoundError:
                        pass
                    time.sleep(0.0003)

        client = threading.Thread(target=flag_all)
        client.start()
        self.bs2mime("decode", "--in-place", "-j4", self.root)
        client.join()
        self.assertCountEqual([(path.split(":")[0], data) for path, data in contents(self.root).items()],
                              [(f"cur/{name(number, self.new)}", self.new) for number in range(300)])
