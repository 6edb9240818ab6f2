"""verify names all that is lost, added or altered, and counts what was inexact."""
import gzip
import json

from support.host import stored
from support.mail import DF04_15, ENVELOPE, GERMAN, HEAD, IRV, ROOT, TABLES, TEXT, Case, ebcdic, multipart, part, word


def message(number, entity=multipart(b"\nplain\n", part(ebcdic(TEXT)))):
    return HEAD + b"Message-ID: <%d@bs2000.example>\n" % number + entity


def mbox(*numbers):
    return b"".join(ENVELOPE + message(number) + b"\n" for number in numbers)


class Verify(Case):
    def verify(self, old, new, *options, status=0):
        done = self.bs2mime("verify", *options, self.file("old", old), self.file("new", new), status=status)
        return (done.stdout + done.stderr).decode()

    def test_each_fault_of_a_tree_is_named(self):
        for name, data in {"box": mbox(1, 2), "box.gz": gzip.compress(mbox(3)), "box.msf": b"//",
                           "letter.msf": message(7),
                           "notes": b"notes\n",
                           "a.eml": message(4), "dir/cur/1.a:2,S": message(5), "dir/new/2.a": HEAD + b"\n"}.items():
            self.file(f"old/{name}", data)
        (self.tmp / "old/link").symlink_to("notes")
        self.bs2mime("decode", "--format=tree", "-o", "good", "old", cwd=self.tmp)
        self.assertIn(b"A true copy of 7 messages", self.bs2mime("verify", "old", "good", cwd=self.tmp).stdout)
        for damage, said in (("mv dir/new/2.a dir/cur/2.a:2,RS", None), ("gzip -9 <../good/a.eml >a.eml", None),
                             ("sed -i 0,/plain$/s//plein/ box", "box: message 1: altered"),
                             ("sed -i s/ended/ender/ a.eml", "a.eml.*altered"), ("truncate -s -1 box", "box.*altered"),
                             ("rm box.gz", "box.gz.*lost"), ("truncate -s -9 box.gz", "box.gz"),
                             ("echo >>dir/cur/*", "1.a.*altered"), ("rm dir/new/*", "2.a.*lost"),
                             ("cp dir/new/2.a dir/cur/2.a:2,", "2.a.*added"), ("rm -r dir", "dir.*lost"),
                             ("rm letter.msf", "letter.msf.*lost"),
                             ("echo >>notes", "notes.*altered"), ("echo >more", "more.*added"),
                             ("ln -sf box link", "link.*altered")):
            with self.subTest(damage):
                self.program("bash", "-ec", f"rm -rf new; cp -a good new; cd new; {damage}", cwd=self.tmp)
                done = self.bs2mime("verify", "old", "new", cwd=self.tmp, status=1 if said else 0)
                self.assertRegex(done.stdout.decode(), said or "^A true copy")

    def test_one_fault_in_an_mbox_names_one_message(self):
        for numbers, said in ((1, 3, 4), "old: message 2: lost"), ((1, 2, 9, 3, 4), "new: message 3: added"):
            lines = self.verify(mbox(1, 2, 3, 4), self.convert("decode", mbox(*numbers), "--format=mbox"), status=1)
            self.assertRegex(lines, said)
            self.assertEqual(lines.count(": message "), 1)

    def test_a_report_has_the_causes(self):
        self.verify(mbox(1, 2, 3, 4), mbox(1, 3, 4, 5).replace(b"plain", b"plein", 1), "--report", self.tmp / "report",
                    status=1)
        kept = [cause for line in (self.tmp / "report").read_text().splitlines() for cause in json.loads(line)["kept"]]
        self.assertCountEqual(kept, ["altered", "lost", "added"])

    def test_losses_and_guesses_are_counted(self):
        old = message(1, part(GERMAN.encode(), "utf-8"))
        self.assertIn("1 lost characters, and 0 readings",
                      self.verify(old, self.bs2mime("encode", "--on-error=translit", data=old).stdout))
        lines = [control + "A line of the list" for control in "1  0   " * 9]
        old = message(1, part(stored(lines, layout="fixed:133"), None, kind="application/octet-stream"))
        self.assertIn("0 lost characters, and 1 reading was a guess",
                      self.verify(old, self.bs2mime("decode", "--detect", data=old).stdout))

    def test_a_plain_labelled_decode_records_no_reading(self):
        self.assertNotIn(b"X-Bs2mime", self.convert("decode", b"Subject: " + word(ebcdic("job")) + b"\n" + message(1)))

    def test_a_record_that_lies_does_not_pass(self):
        old = message(1, part(stored(["0001 first", "0002 second"], layout="fixed:80")))
        new = self.convert("decode", old, "--records=fixed:80", "--key-length=4")
        self.assertIn(b"X-Bs2mime-Reading: text; records=fixed:80; key-length=4\n", new)
        self.verify(old, new)
        for lie in b"key-length=3", b"key-length=x", b"table=A=/dev/zero":
            self.verify(old, new.replace(b"key-length=4", lie), status=1)

    def test_a_result_without_a_trace(self):
        self.verify(message(1), self.convert("decode", message(1), "--no-trace"))
        old = message(1, part(stored(["0001 first", "0002 second"], layout="fixed:80")))
        options = "--records=fixed:80", "--key-length=4"
        new = self.convert("decode", old, "--no-trace", *options)
        self.verify(old, new, status=1)
        self.verify(old, new, *options)

    def test_a_part_that_only_got_a_true_label(self):
        old = message(1, part(b"plain text\n", "EDF02IRV", "7bit"))
        new = self.convert("decode", old, "--from=IBM273", warning="label")
        self.assertIn("Converted: 1 part", self.verify(old, new))
        self.verify(message(1), message(1).replace(IRV.encode(), b"utf-8"), status=1)

    def test_a_byte_order_mark_counts_for_more_than_the_zeros(self):
        message = HEAD + part("\ufeff\u4e00\u4e00".encode("utf-16-le"), "utf-16")
        out = self.convert("encode", message, "--on-error=replace", warning="inexactly in 2 places")
        self.bs2mime("verify", self.file("old", message), self.file("new", out))

    def test_a_sites_table_must_be_given(self):
        changed = self.file("table", TABLES[IRV].read_bytes().replace(b"0x0041", b"0x0410"))
        table, old = f"--table=SITE={changed}", message(1, part(ebcdic(TEXT), "SITE"))
        self.verify(old, self.convert("decode", old, table), table)
        self.verify(old, self.convert("decode", old, table), status=1)

    def test_a_host_file_in_any_reading(self):
        old = (ROOT / "docs/examples/SYSLST").read_bytes()
        for options in [], ["--print-control=none"], ["--from", DF04_15, "--records=auto"], ["--from=IBM273"]:
            new = self.bs2mime("text", *options, data=old).stdout
            self.assertIn("and 1 file.", self.verify(old, new))
            self.verify(old, new[:-5] + b"x" + new[-4:], status=1)

    def test_a_reading_that_was_searched_for_is_named(self):
        old, numbered = ebcdic(TEXT * 9), ebcdic("".join(f"{n:04}0000{TEXT[:30]}" for n in range(1, 20)))
        self.assertIn("as read in EDF03DRV, which", self.verify(old, self.convert("text", old, "--from=EDF03DRV")))
        cut = self.bs2mime("text", "--key-length=8", data=old).stdout
        self.assertIn("give them here too", self.verify(old, cut, status=1))
        self.assertIn("In 1, a key was dropped", self.verify(numbered, TEXT[:30].encode() * 19))

    def test_a_message_that_was_all_ebcdic(self):
        old = ebcdic((HEAD + b"Subject: [job]\n\n").decode() + TEXT)
        for options in [], ["--from=EDF03DRV"]:
            self.verify(old, self.bs2mime("decode", *options, data=old).stdout)

    def test_such_a_message_in_lines_where_records_were_expected(self):
        old = ebcdic((HEAD + b"Subject: job\n\n").decode() + TEXT) + b"\n" + ebcdic(TEXT)
        plain = self.bs2mime("decode", data=old).stdout
        for records in "auto", "fixed:80":
            new = self.bs2mime("decode", f"--records={records}", "--on-error=replace", data=old).stdout
            self.assertEqual(new.partition(b"\n\n")[2], plain.partition(b"\n\n")[2])
            self.verify(old, new)

    def test_a_missing_input(self):
        self.bs2mime("verify", self.file("old", b""), self.tmp / "absent", status=66)
