"""The file of --report."""
import gzip
import json
import os

from support.mail import ENVELOPE, HEAD, TEXT, Case, ebcdic, part

OLD = HEAD + part(ebcdic(TEXT))


class ReportFile(Case):
    def test_a_new_one_is_private_and_an_old_one_keeps_its_mode(self):
        self.file("old", b"").chmod(0o640)
        for name, mode in ("new", 0o600), ("old", 0o640):
            self.bs2mime("decode", "--report", self.tmp / name, data=OLD, umask=0)
            self.assertEqual((self.tmp / name).stat().st_mode & 0o777, mode)

    def test_a_torn_line_does_not_spoil_the_next(self):
        report = self.file("changes.jsonl", torn := b'{"version":1,"file":"a.e')
        self.file("archive/1", OLD)
        for _ in range(2):
            self.bs2mime("decode", "--format=tree", "--report", report, "-o", "converted", "archive", cwd=self.tmp)
        first, *others = report.read_bytes().splitlines()
        self.assertEqual((first, [json.loads(line)["converted"] for line in others][0]), (torn, 1))

    def test_in_the_tree_it_is_neither_counted_nor_copied(self):
        for number, options in enumerate((["--format=tree"], [])):
            root, copy = self.file(f"in{number}/cur/1:2,", OLD).parents[1], self.tmp / f"out{number}"
            said = self.bs2mime("decode", "-v", *options, "--report", root / "log", "-o", copy, root).stderr
            self.assertEqual(said, b"bs2mime: 1 message, 1 changed; 1 part converted, 0 kept\n")
            self.assertNotIn("log", os.listdir(copy))
            self.bs2mime("decode", *options, "--report", root / "log", "--in-place", root)
            self.assertEqual(len((root / "log").read_text().splitlines()), 2)

    def test_it_is_never_added_to_mail_or_put_among_it(self):
        files = {"in/box": ENVELOPE + OLD, "in/a/1.eml": OLD, "in/box.gz": gzip.compress(OLD), "in/LIST": ebcdic(TEXT),
                 "in/dir/cur/1:2,": OLD, "out/1.eml": OLD, "elsewhere": ENVELOPE + OLD, "other/cur/1": OLD,
                 "other/new/2": OLD}
        for name, data in files.items():
            self.file(name, data)
        (self.tmp / "link").symlink_to("in/a/1.eml")
        for name in *files, "link", "in/dir/cur/log", "other/new/log":
            with self.subTest(name):
                self.bs2mime("decode", "--format=tree", "--report", name, "-o", "out", "in", cwd=self.tmp, status=64)
        self.assertEqual({str(path.relative_to(self.tmp)): path.read_bytes()
                          for path in self.tmp.glob("**/*") if path.is_file() and not path.is_symlink()}, files)

    def test_it_may_be_a_pipe_or_another_log(self):
        self.assertIn(b'"converted":1', self.bs2mime("decode", "--report=/dev/stderr", data=OLD).stderr)
        self.bs2mime("decode", "--report", log := self.file("new/log", b"started\n"), data=OLD)
        self.assertTrue(log.read_bytes().startswith(b"started\n{"))
