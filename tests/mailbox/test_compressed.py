"""gzip, and the archives that are only named."""
import bz2
import gzip
import io
import lzma
import re
import tarfile

from support.mail import ENVELOPE, HEAD, TEXT, Case, crlf, ebcdic, part

OLD, PLAIN = HEAD + part(ebcdic(TEXT)), HEAD + b"\nplain\n"


class Output(Case):
    def test_a_name_that_says_gzip_gets_gzip_once(self):
        for command, data in (("text", ebcdic(TEXT * 999)), ("text", b""), ("decode", OLD), ("decode", PLAIN),
                              ("decode", (ENVELOPE + OLD + b"\n") * 999), ("encode", PLAIN)):
            wanted = self.bs2mime(command, self.file("in", data)).stdout
            for stored in data, gzip.compress(data):
                with self.subTest(command=command, size=len(stored)):
                    self.bs2mime(command, "-o", self.tmp / "out.gz", self.file("in", stored))
                    out = (self.tmp / "out.gz").read_bytes()
                    self.assertTrue(out.startswith(b"\x1f\x8b") and gzip.decompress(out) == wanted)

    def test_in_place_the_content_counts_and_not_the_name(self):
        self.bs2mime("text", "--in-place", path := self.file("LIST.gz", ebcdic(TEXT)))
        self.assertEqual(path.read_text(), TEXT)


class Gzip(Case):
    def test_what_came_compressed_leaves_compressed(self):
        for data in OLD, (ENVELOPE + PLAIN + b"\n") * 9000 + ENVELOPE + OLD:
            wanted = self.bs2mime("decode", self.file("plain", data)).stdout
            packed = gzip.compress(data[:50]) + gzip.compress(b"") + gzip.compress(data[50:]) + bytes(100)
            self.assertTrue(gzip.decompress(self.convert("decode", packed)) == wanted)
            self.bs2mime("decode", "--in-place", path := self.file("box.gz", packed))
            self.assertTrue(gzip.decompress(path.read_bytes()) == wanted)

    def test_the_name_and_time_in_the_header_stay(self):
        with gzip.GzipFile(self.tmp / "2003.mbox.gz", "wb", mtime=1_000_000_000) as file:
            file.write(OLD)
        old, new = (self.tmp / "2003.mbox.gz").read_bytes(), self.bs2mime("decode", self.tmp / "2003.mbox.gz").stdout
        self.assertEqual((new[3:8], new[10:20]), (old[3:8], b"2003.mbox\0"))

    def test_with_nothing_to_convert_it_is_not_rewritten(self):
        path = self.file("box.gz", packed := gzip.compress(ENVELOPE + PLAIN, 1) * 2)
        inode = path.stat().st_ino
        self.bs2mime("decode", "--in-place", path)
        self.assertEqual((path.stat().st_ino, self.convert("decode", packed)), (inode, packed))

    def test_a_damaged_file_is_kept_and_the_cause_named(self):
        packed = gzip.compress((ENVELOPE + OLD) * 99)
        for data, cause in ((packed[:-9], "cut off"), (packed[:-2], "cut off"), (packed + b"x", "other data follows"),
                            (packed[:-8] + b"\0\0\0\0" + packed[-4:], "checksum")):
            self.assert_kept("decode", data, cause)
            self.assertEqual(self.bs2mime("decode", "--on-error=fail", data=data, status=65).stdout, b"")

    def test_the_size_limit_holds_for_the_unpacked_message(self):
        for start in b"", ENVELOPE:
            self.assert_kept("decode", gzip.compress(start + OLD + b"\n" * (9 << 20)), "size limit", "--max-size=1M")
        out = self.convert("decode", gzip.compress((ENVELOPE + OLD + b"\n") * 9000), "--max-size=1K")
        self.assertEqual(gzip.decompress(out).count(TEXT.encode()), 9000)

    def test_a_maildirs_names_give_the_size_of_the_message(self):
        new = self.convert("decode", OLD)
        self.file(f"box/cur/1.a,S={len(OLD)},W=1:2,SZ", gzip.compress(OLD))
        self.file("box/cur/2.a,S=9:2,", gzip.compress(PLAIN))
        self.file("box/cur/3.a:2,", gzip.compress(OLD)[:-1])
        for target in ["-o", self.tmp / "copy"], ["--in-place"]:
            self.assertIn(b"cut off", self.bs2mime("decode", *target, self.tmp / "box").stderr)
        for folder in "box", "copy":
            first, second, third = sorted((self.tmp / folder / "cur").iterdir())
            self.assertRegex(first.name, rf"^1.a,BS2=\w+,S={len(new)},W={len(crlf(new))}:2,SZ$")
            self.assertEqual((gzip.decompress(first.read_bytes()), second.name, third.name),
                             (new, "2.a,S=9:2,", "3.a:2,"))


class Unopened(Case):
    def test_each_is_named_with_its_command(self):
        with tarfile.open(fileobj=(tar := io.BytesIO()), mode="w") as archive:
            archive.add(self.file("a:b", OLD))
        for data, words in ((b"PK\3\4\0", "zip archive; input kept (try unzip)"), (lzma.compress(OLD), "xz -d"),
                            (bz2.compress(OLD), "bzip2 -d"), (b"!BDN:", "readpst"), (tar.getvalue(), "tar -xf"),
                            (gzip.compress(tar.getvalue()), "tar -xf"), (b"\x60\xe0" + ebcdic("INMR01"), "XMIT")):
            self.assert_kept("decode", data, words)
            self.file("tree/x", data)
            done = self.bs2mime("inspect", "--format=tree", self.tmp / "tree")
            self.assertIn(words, (done.stdout if words == "XMIT" else done.stderr).decode())

    def test_the_command_for_a_notebook_makes_an_mbox(self):
        notebook = (b"=" * 73 + b"\n" + OLD) * 3
        command = re.search(r"LISTSERV.*try (sed '.*')", self.bs2mime("decode", data=notebook).stderr.decode())[1]
        mbox = self.program("sh", "-c", command, data=notebook).stdout
        self.assertIn(b"3 messages, 3 changed", self.bs2mime("decode", "-v", "--format=mbox", data=mbox).stderr)
