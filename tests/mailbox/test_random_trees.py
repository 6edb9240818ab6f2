"""Whatever a tree holds: every file stays, what is not mail is unchanged, and nobody gains access."""
import gzip
import itertools
import os
import random
import re

from support.access import DEFAULT, may_read, set_acl
from support.mail import ENVELOPE, HEAD, TEXT, Case, ebcdic, part

USERS, GROUPS = (4711, 4712, 4713), (4721, 4722)
NAMES = ("Projects", "Projects.lock", "Projects.lock.lock", "Projects.msf", ".Projects", ".lock", "1", "2", "a b\n",
         "-o", "Projects.old-1", ".Projects.bs2mime-new", ".Projects.bs2mime-lock", ".Projects.bs2mime-journal",
         ".1.bs2mime-tmp", "Projects.gz", "n" * 250, "\udcff")
OTHERS = b"notes\n", b"\0\1\2" * 500, ebcdic(TEXT), b"From here on\nit is text\n", gzip.compress(b"notes\n")


class RandomTrees(Case):
    def message(self):
        """Each has a mark of its own, by which it is found again."""
        body = part(ebcdic(TEXT * self.random.randint(1, 9))) if self.random.random() < 0.8 else b"\nplain\n"
        return HEAD + b"Message-ID: <%d@mark>\n" % next(self.marks) + body

    def content(self):
        message, kind = self.message(), self.random.randrange(7)
        mbox = b"".join(ENVELOPE + self.message() + b"\n" for _ in range(3))
        return (message, ENVELOPE + message, mbox, gzip.compress(mbox), b"%d\n%s<plist/>\n" % (len(message), message),
                self.random.choice(OTHERS), self.random.choice(OTHERS))[kind]

    def fill(self, directory, depth):
        directory.mkdir()
        if depth and self.random.random() < 0.4:
            for subdir in self.random.choice((("cur", "new", "tmp"), ("cur", "tmp"), ("new",))):
                (directory / subdir).mkdir()
                for _ in range(0 if subdir == "tmp" else 3):
                    (directory / subdir / f"1700000000.M{next(self.marks)}P1.host").write_bytes(self.message())
            return
        for name in self.random.sample(NAMES, 9):
            path, chance = directory / name, self.random.random()
            files = [file for file in sorted(directory.iterdir()) if file.is_file() and not file.is_symlink()]
            if chance < 0.25 and depth < 2:
                self.fill(path, depth + 1)
            elif chance < 0.33:
                path.symlink_to(self.random.choice(("Projects", "..", self.tmp / "outside")))
            elif chance < 0.4 and files:
                os.link(self.random.choice(files), path)
            else:
                path.write_bytes(self.content())

    def close(self, path):
        if os.geteuid() == 0:
            os.chown(path, self.random.choice(USERS), self.random.choice(GROUPS))
        path.chmod(self.random.choice((0o700, 0o750, 0o755, 0o711, 0o1777, 0o2770) if path.is_dir()
                                      else (0o600, 0o640, 0o644, 0o604, 0o660)))
        if self.random.random() < 0.3:
            set_acl(path, self.random.choice(USERS), self.random.choice((0, 5)))
        if path.is_dir() and self.random.random() < 0.5:
            set_acl(path, self.random.choice(USERS), 7, DEFAULT)
        os.utime(path, ns=(10**18 + next(self.marks),) * 2)

    @staticmethod
    def survey(root, but_owners=False):
        """For each file, its marks or else its content, and its readers."""
        found = {}
        for path in root.rglob("*"):
            name = re.sub(r"(\.host),.*", r"\1", str(path.relative_to(root)))
            if path.is_symlink() or path.is_dir():
                found[name] = os.readlink(path) if path.is_symlink() else None, set()
                continue
            data = path.read_bytes()
            marks = re.findall(rb"<\d+@mark>", gzip.decompress(data) if data.startswith(b"\x1f\x8b") else data)
            owners = {(root / path.relative_to(root).parts[0]).stat().st_uid} if but_owners else set()
            found[name] = marks or data, {reader for reader in itertools.product(set(USERS) - owners, GROUPS)
                                          if may_read(path, root, *reader)}
        return found

    def assert_unharmed(self, before, after, may_gain=()):
        self.assertEqual([name for name in before if name not in after or after[name][0] != before[name][0]], [])
        self.assertEqual([name for name in after if name not in before and os.path.basename(name) not in may_gain], [])
        self.assertEqual([name for name in before if after[name][1] - before[name][1]], [])

    def test_in_place_and_as_a_copy(self):
        outside, converted = self.file("outside", HEAD + part(ebcdic(TEXT))), 0
        for seed in range(40):
            with self.subTest(seed=seed):
                self.random, self.marks = random.Random(seed), itertools.count()
                root, copy = self.tmp / f"tree{seed}", self.tmp / f"copy{seed}"
                self.fill(root, 0)
                for path in root, *sorted(root.rglob("*")):
                    if not path.is_symlink():
                        self.close(path)
                before = self.survey(root)
                if seed % 2:
                    copy.mkdir()
                    set_acl(copy, USERS[0], 7, DEFAULT)
                said = []
                for target in ("-o", copy), ("--in-place",):
                    done = self.bs2mime("decode", "-v", "--detect", "--format=tree", *target, root, status=None)
                    self.assertIn(done.returncode, (0, 75), done.stderr)
                    self.assert_unharmed(before, self.survey(root))
                    said.append(done.stderr)
                converted += sum(map(int, re.findall(rb"(\d+) parts? converted", b"".join(said))))

                # In an open directory that the user has provided, each entry stays open to its owner.
                copied = self.survey(copy, but_owners=seed % 2)

                # What has the name of a killed run's file is not copied, and a warning says so.
                left_out = {name for name in before.keys() - copied.keys() if ".bs2mime-" in os.path.basename(name)}
                self.assertEqual(said[0].count(b"not copied (finish that run first)"), len(left_out))
                indexes = {name for name in before.keys() - copied.keys() if name.endswith(".msf")}
                self.assertEqual(said[0].count(b"an index of the old messages; not copied"), len(indexes))
                self.assert_unharmed({name: before[name] for name in before.keys() - left_out - indexes}, copied,
                                     ("cur", "new", "tmp"))
        self.assertEqual(outside.read_bytes(), HEAD + part(ebcdic(TEXT)))
        self.assertGreater(converted, 1000)
