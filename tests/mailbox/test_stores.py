"""Stores that only their own program can change: Thunderbird's IMAP cache, Cyrus and dbox."""
import itertools
import json
import shutil

from support.mail import ENVELOPE, HEAD, TEXT, Case, ebcdic, part

OLD, LINES = HEAD + part(ebcdic(TEXT)), ebcdic(TEXT * 30)
DBOX = b"2 M1e C65e6b4e0\n\x01\x02N          0000000000000800\n" + HEAD + b"\n" + LINES

# The word for the way out, and the files. The first holds mail.
STORES = (
    ("Local Folders", {"ImapMail/host/INBOX.sbd/Jobs": ENVELOPE + OLD, "ImapMail/host/INBOX.sbd/Jobs.msf": b"//",
                       "ImapMail/host.msf": b"//"}),
    ("Local Folders", {"ImapMail/host/INBOX/cur/1.eml": OLD, "ImapMail/host/INBOX.msf": b"//"}),
    ("over IMAP", {"user/ann/Jobs/1.": OLD, "user/ann/Jobs/cyrus.index": b"", "user/ann/cyrus.header": b"",
                   "user/ann/Jobs/2.": LINES}),
    ("doveadm", {"mailboxes/Jobs/dbox-Mails/u.1": DBOX}),
    ("doveadm", {"storage/m.1": DBOX, "storage/dovecot.map.index.log": b""}),
)


def contents(root):
    return {str(path.relative_to(root)): path.read_bytes() for path in root.rglob("*") if path.is_file()}


class Stores(Case):
    def make(self, files):
        self.root, self.out = self.tmp / "in", self.tmp / "out"
        for folder in self.root, self.out:
            shutil.rmtree(folder, ignore_errors=True)
        return [self.file(f"in/{name}", data) for name, data in files.items()][0]

    def test_in_place_a_store_is_left_and_the_mail_beside_it_is_converted(self):
        new = self.convert("decode", OLD)
        for (way_out, files), options in itertools.product(STORES, (["--format=tree"], [])):
            with self.subTest(files=[*files], options=options):
                self.make({**files, "box/cur/1:2,": OLD})
                said = self.bs2mime("decode", "--in-place", "--on-error=fail", *options, self.root).stderr.decode()
                self.bs2mime("text", "--in-place", "--format=tree", self.root)
                self.assertEqual((said.count(way_out), "delete" in said), (1, False), said)
                self.assertEqual(contents(self.root), {**files, f"box/cur/1,S={len(new)}:2,": new})

    def test_so_it_is_when_something_in_it_is_named(self):
        for (way_out, files), command in itertools.product(STORES, ("decode", "encode", "text")):
            with self.subTest(files=[*files], command=command):
                path = self.make(files)
                (self.root / "link").symlink_to(path)
                for source in [path], [self.root / "link"], ["--format=tree", path.parent], ["--format=tree", "."]:
                    done = self.bs2mime(command, "--in-place", *source, status=64, cwd=path.parent)
                    self.assertIn(way_out, done.stderr.decode())
                if command == "decode":
                    self.assertIn(way_out, self.bs2mime(command, "--in-place", path.parent, status=64).stderr.decode())
                    self.bs2mime(command, "--in-place", path, other := self.file("other", OLD), status=75)
                    self.assertNotEqual(other.read_bytes(), OLD)
                (self.root / "link").unlink()
                self.assertEqual(contents(self.root), files)

    def test_a_survey_gives_no_all_clear(self):
        for way_out, files in *STORES, ("doveadm", {"u.1": DBOX}):
            path = self.make({name: data.replace(OLD, HEAD + b"\nplain\n") for name, data in files.items()})
            for source in self.root, path.parent, path:
                with self.subTest(source):
                    done = self.bs2mime("inspect", "--summary", "--json", "--format=tree", source)
                    self.assertIn(json.loads(done.stdout)["unread"], (1, 2) if source == path else (1,))
                    self.assertIn(way_out, done.stderr.decode())

    def test_a_copy_has_the_store_whole_or_says_that_it_is_for_reading(self):
        for way_out, files in STORES:
            with self.subTest([*files]):
                path = self.make(files)
                said = self.bs2mime("decode", "--format=tree", "-o", self.out, self.root).stderr.decode()
                self.assertEqual((contents(self.out) == files, "for reading" in said),
                                 (way_out != "over IMAP", way_out == "over IMAP"))
                self.bs2mime("decode", "--format=tree", "-o", self.out / "part", path.parent)
                self.assertEqual(b"utf-8" in (self.out / "part" / path.name).read_bytes(), way_out != "doveadm")

    def test_a_name_alone_makes_no_store(self):
        self.make(dict.fromkeys(("ImapMail/1", "storage/m.1", "mailboxes/INBOX/u.1", "cyrus/1."), OLD))
        self.assertEqual(self.bs2mime("decode", "--format=tree", "--in-place", self.root).stderr, b"")
        self.assertEqual(set(contents(self.root).values()), {self.convert("decode", OLD)})
