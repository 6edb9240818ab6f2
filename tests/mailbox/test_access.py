"""A new file or directory stands for its original, and lets in nobody else."""
import gzip
import itertools
import os
import shutil

from support import faulty
from support.access import DEFAULT, as_plain_user, facts, may_read, set_acl
from support.mail import BS2MIME, ENVELOPE, HEAD, TEXT, Case, ebcdic, part

MESSAGE = HEAD + part(ebcdic(TEXT))
STRANGER, FRIEND = 4711, 4712
FILES = {"mail/one.eml": MESSAGE, "mail/one-from.eml": ENVELOPE + MESSAGE, "mail/one.gz": gzip.compress(MESSAGE),
         "mail/box": (ENVELOPE + MESSAGE + b"\n") * 2, "mail/dir/cur/1.a:2,S": MESSAGE, "mail/dir/new/2.a": MESSAGE}


class Access(Case):
    def make(self):
        """Closed files, in directories that would open a new file to the stranger."""
        shutil.rmtree(self.tmp / "mail", ignore_errors=True)
        for number, (name, data) in enumerate(FILES.items()):
            path = self.file(name, data)
            path.chmod(0o640)
            os.setxattr(path, "user.note", b"kept")
            if number % 2:
                set_acl(path, FRIEND, 4)
        (self.tmp / "mail/dir/tmp").mkdir(0o710)
        for number, path in enumerate((self.tmp / "mail", *(self.tmp / "mail").rglob("*"))):
            if path.is_dir():
                set_acl(path, STRANGER, 7, DEFAULT)
            os.utime(path, ns=(10**18 + number,) * 2)
        return self.tmp / "mail"

    @staticmethod
    def survey(root, wanted=os.path.exists):
        return {str(path.relative_to(root)).split(",")[0].split(":")[0]: facts(path)
                for path in (root, *root.rglob("*")) if wanted(path)}

    def test_a_closed_folder_stays_closed_where_its_subfolders_are_in_the_target_already(self):
        self.file("mail/box/cur/1700000000.M1P2.host:2,", FILES[next(iter(FILES))]).chmod(0o644)
        self.file("mail/box/dovecot-keywords", b"0 private\n").chmod(0o644)
        (self.tmp / "mail").chmod(0o700)
        for copy, options in (self.tmp / "a", ()), (self.tmp / "b", ("--format=tree",)):
            (copy / "box/cur").mkdir(parents=True)
            self.bs2mime("decode", *options, "-o", copy, self.tmp / "mail")
            self.assertEqual([path.stat().st_mode & 0o777 for path in copy.rglob("*") if path.is_file()], [0o600] * 2)

    def test_in_place_each_file_keeps_its_mode_access_list_attributes_and_time(self):
        root = self.make()
        before = self.survey(root, os.path.isfile)
        self.assertIn(b"7 parts converted", self.bs2mime("decode", "-v", "--format=tree", "--in-place", root).stderr)
        self.assertEqual(self.survey(root, os.path.isfile), before)

    def test_what_vouches_for_the_old_content_is_not_copied(self):
        """Only root can set these, and for others the test shows no more than that they do not appear."""
        root, seals = self.make(), {"security.ima": b"\4\4" + bytes(32), "security.evm": b"\5\2" + bytes(32)}
        for name, seal in itertools.product(FILES, seals if os.geteuid() == 0 else ()):
            os.setxattr(self.tmp / name, seal, seals[seal])
        for target in ["-o", self.tmp / "copy"], ["--in-place"]:
            self.bs2mime("decode", "--format=tree", *target, root)
        names = [name for path in self.tmp.rglob("*") for name in os.listxattr(path)]
        self.assertEqual((names.count("user.note"), seals.keys() & names), (2 * len(FILES), set()))

    def test_in_a_copy_so_does_each_directory(self):
        root = self.make()
        set_acl(self.tmp, FRIEND, 7, DEFAULT)
        for number, (source, *options) in enumerate(((root, "--format=tree"), (root / "dir",), (root / "box",))):
            self.bs2mime("decode", *options, "-o", self.tmp / str(number), source)
            self.assertEqual(self.survey(self.tmp / str(number)), self.survey(source))

    def test_a_directory_that_was_there_is_left_alone(self):
        root = self.make()
        for mode, (source, *options) in itertools.product((0o700, 0o1777), ((root, "--format=tree"), (root / "dir",))):
            target = self.tmp / f"{mode}-{source.name}"
            target.mkdir()
            target.chmod(mode)
            self.bs2mime("decode", *options, "-o", target, source)
            self.assertEqual(facts(target)[::4], (oct(0o40000 | mode), {}))

    def test_mail_that_a_closed_directory_hid_stays_hidden_in_an_open_one(self):
        self.file("mail/one.eml", MESSAGE).chmod(0o644)
        (self.tmp / "mail").chmod(0o700)
        (self.tmp / "open").mkdir(0o755)
        self.bs2mime("decode", "--format=tree", "-o", self.tmp / "open", self.tmp / "mail")
        self.assertFalse(may_read(self.tmp / "open/one.eml", self.tmp / "open", STRANGER, STRANGER))

    def test_at_no_step_can_the_stranger_read_a_file(self):
        self.tmp.chmod(0o755)
        for target in ("--in-place",), ("-o", self.tmp / "copy"):
            for step in itertools.count(1, 3):
                shutil.rmtree(self.tmp / "copy", ignore_errors=True)
                with faulty.stopped(f"stop:{step}", "decode", "-j1", "--format=tree", *target, self.make()) as process:
                    self.assertEqual([path for path in self.tmp.rglob("*")
                                      if path.is_file() and path.stat().st_size > 100
                                      and may_read(path, self.tmp, STRANGER, STRANGER)], [])
                if not process:
                    break
            self.assertGreater(step, 15)

    def test_a_hard_link_that_is_split_gets_a_warning(self):
        root = self.make()
        for number, name in enumerate(FILES):
            os.link(self.tmp / name, self.tmp / str(number))
        said = self.bs2mime("decode", "--format=tree", "--in-place", root).stderr
        self.assertEqual(said.count(b"hard link"), len(FILES))
        self.assertEqual([(self.tmp / str(number)).read_bytes() for number in range(len(FILES))], [*FILES.values()])

    def test_what_needs_no_change_needs_no_write_access(self):
        root = self.make()
        command = *as_plain_user(), BS2MIME, "decode", "--format=tree", "--in-place", root
        for is_converted in False, True:
            paths = root, *root.rglob("*")
            for path in paths:
                path.chmod(0o500 if path.is_dir() else 0o400)
            said = self.program(*command, status=0 if is_converted else 75).stderr
            self.assertEqual(said == b"", is_converted)
            for path in paths:
                path.chmod(0o700)
            self.program(*command)
