"""The program that owns a store still finds its mail."""
import itertools
import mailbox
import os
import shutil
import textwrap

from support import faulty
from support.access import as_plain_user
from support.mail import BS2MIME, ENVELOPE, HEAD, TEXT, Case, ebcdic, multipart, part, texts

MESSAGE = HEAD + part(ebcdic(TEXT))
TARGETS = ("--in-place",), ("-o", "copy")


class Owners(Case):
    def test_the_stub_of_apple_mail_keeps_its_label(self):
        for (command, label), body in itertools.product((("decode", "EDF03"), ("encode", "utf-8")), (b"", b"\n")):
            message = HEAD + multipart(part(body, label, encoded=True, extra=b"X-Apple-Content-Length: 812\n"))
            self.assert_kept(command, b"%d\n%s<plist/>\n" % (len(message), message), "Apple Mail stores its content")
        self.assert_decodes(part(ebcdic(TEXT), extra=b"X-Apple-Content-Length: 81\n"), [TEXT])

    def test_a_file_that_keeps_its_name_and_size_gets_another_time(self):
        same = next(old for old in (HEAD + part(ebcdic("\n".join(textwrap.wrap("x" * length)) + "\n"))
                                    for length in range(300)) if len(old) == len(self.convert("decode", old)))
        lines, box, tree = ebcdic(TEXT * 3), ENVELOPE + same + b"\n", ("--format=tree", "mail")
        self.file("mail/Inbox.msf", b"//")
        for name, data, later, *command in (
                ("1", same, 1, "decode", "mail/1"), ("1", same, 1, "decode", *tree), ("1", box, 1, "decode", *tree),
                ("1", box * 2, 1, "decode", "mail/1"), ("1", lines, 1, "text", "mail/1"),
                ("1", lines, 1, "text", *tree),
                ("Inbox/cur/1.eml", same, 1, "decode", "mail/Inbox"), ("cur/1.eml", same, 1, "decode", "mail"),
                ("1", MESSAGE, 0, "decode", *tree), ("box/cur/1:2,", same, 0, "decode", "mail/box")):
            with self.subTest(name=name, command=command):
                os.utime(path := self.file(f"mail/{name}", data), (10**9, 10**9))
                self.bs2mime(*command, "--in-place", cwd=self.tmp)
                (path,) = path.parent.glob("1*")
                new = path.read_bytes()
                self.assertEqual((new != data, path.stat().st_mtime), (True, 10**9 + later))
                path.unlink()

    def test_so_does_an_output_that_is_replaced_by_other_content(self):
        os.utime(path := self.file("in", b"a[1]\n"), (10**9, 10**9))
        for charset, later in ("EDF041", 0), ("EDF041", 0), ("IBM037", 1):
            self.bs2mime("text", "--from=utf-8", "--to", charset, "-o", self.tmp / "out", path)
            self.assertEqual((self.tmp / "out").stat().st_mtime, 10**9 + later)

    def test_thunderbirds_files_keep_their_names(self):
        self.file("mail/Inbox.msf", b'// <!-- <mdb:mork:z v="1.4"/> -->\n')
        (self.tmp / "mail/Inbox/tmp").mkdir(parents=True)
        for source in ("--format=tree", self.tmp / "mail"), (self.tmp / "mail/Inbox",):
            path = self.file("mail/Inbox/cur/1700000000123456.eml", ENVELOPE + MESSAGE)
            self.assertIn(b"Thunderbird's index", self.bs2mime("decode", "--in-place", *source).stderr)
            self.assertEqual(texts(path.read_bytes()), [("utf-8", TEXT)])

    def test_a_maildir_is_one_without_its_empty_folders(self):
        for subdir, options in itertools.product(("new", "cur"), ((), ("--format=tree",))):
            shutil.rmtree(self.tmp / "mail", ignore_errors=True)
            path = self.file(f"mail/{subdir}/1700000000.M1P2.host,S={len(MESSAGE)}", MESSAGE)
            self.assertIn(b"Maildir", self.bs2mime("decode", "--in-place", path, status=64).stderr)
            self.bs2mime("decode", *options, "--in-place", self.tmp / "mail")
            (path,) = path.parent.iterdir()
            self.assertEqual(path.name, f"1700000000.M1P2.host,S={path.stat().st_size}")
            self.assertEqual(texts(path.read_bytes()), [("utf-8", TEXT)])
            self.assertEqual(os.listdir(self.tmp / "mail"), [subdir])

    def make_courier(self):
        for root in "mail", "copy":
            shutil.rmtree(self.tmp / root, ignore_errors=True)
        for number in 1, 2, 3:
            self.file(f"mail/cur/{number}.a:2,S", MESSAGE)
        (self.tmp / "mail/new").mkdir()
        self.file("mail/courierimapkeywords/:list", b"work\nhome\n\n1.a:0 1\n2.a:0\n3.a:0\n")
        self.file("mail/courierimapkeywords/2.a", b"urgent\n")
        self.file("mail/courierimapkeywords/.5.3.a", b"later\n")

    def test_couriers_keywords_follow_the_new_name_after_a_kill_at_any_step(self):
        for target, root in zip(TARGETS, (self.tmp / "mail", self.tmp / "copy")):
            command = "decode", "-j1", *(root if word == "copy" else word for word in target), self.tmp / "mail"
            for step in itertools.count(1):
                self.make_courier()
                is_whole = faulty.run(f"kill:{step}", *command).returncode == 0
                self.bs2mime(*command)
                self.assertEqual([(root / "courierimapkeywords" / name.split(":")[0]).read_bytes()
                                  for name in sorted(os.listdir(root / "cur"))],
                                 [b"work\nhome\n", b"urgent\n", b"later\n"], step)
                if is_whole:
                    break
            self.assertGreater(step, 10)

    def test_the_messages_of_an_mmdf_file_are_not_merged(self):
        data = (b"\1\1\1\1\n" + ENVELOPE + MESSAGE + b"\1\1\1\1\n") * 2
        for options in (), ("--format=mbox",):
            self.assert_kept("decode", data, "an MMDF mailbox", *options)
        self.assert_kept("decode", data[5:], "MMDF", "--format=mbox")
        for command, entity in (("decode", part(ebcdic(TEXT), encoding="quoted-printable")),
                                ("encode", part(b"text\n", None, "7bit"))):
            data = b"\n" + (b"\1\1\1\1\n" + ENVELOPE + HEAD + entity + b"\1\1\1\1\n") * 2
            self.assert_kept(command, data, "MMDF", "--format=mbox")

    def test_an_mbox_in_a_folder_called_new_is_not_taken_for_one_message(self):
        box = (ENVELOPE + MESSAGE + b"\n") * 3
        (self.tmp / "mail/cur").mkdir(parents=True)
        path = self.file("mail/new/inbox.mbox", box)
        self.assertIn(b"several messages", self.bs2mime("decode", "--in-place", self.tmp / "mail").stderr)
        self.assertEqual(path.read_bytes(), box)
        self.bs2mime("decode", "--format=tree", "--in-place", self.tmp / "mail")
        self.assertEqual([texts(one.as_bytes()) for one in mailbox.mbox(path)], [[("utf-8", TEXT)]] * 3)

    def test_a_maildir_whose_tmp_is_closed_is_still_one(self):
        path = self.file(f"mail/cur/1700000000.M1P2.host,S={len(MESSAGE)}:2,", MESSAGE)
        (self.tmp / "mail/tmp").mkdir(0)
        self.program(*as_plain_user(), BS2MIME, "inspect", "--format=tree", self.tmp / "mail")
        self.program(*as_plain_user(), BS2MIME, "decode", "--format=tree", "--in-place", self.tmp / "mail", status=75)
        self.assertEqual(path.read_bytes(), MESSAGE)

    def test_a_second_copy_leaves_out_thunderbirds_index_too(self):
        self.file("mail/Inbox.msf", b'// <!-- <mdb:mork:z v="1.4"/> -->\n')
        self.file("mail/Inbox/cur/1700000000123456.eml", MESSAGE)
        for _ in range(2):
            self.bs2mime("decode", "--format=tree", "-o", self.tmp / "copy", self.tmp / "mail")
            self.assertEqual(os.listdir(self.tmp / "copy"), ["Inbox"])

    def test_keywords_behind_a_link_keep_the_message_as_it_is(self):
        self.make_courier()
        (self.tmp / "mail/courierimapkeywords").rename(self.tmp / "keywords")
        (self.tmp / "mail/courierimapkeywords").symlink_to("../keywords")
        names = sorted(os.listdir(self.tmp / "mail/cur"))
        self.assertIn(b"keywords cannot", self.bs2mime("decode", "--in-place", self.tmp / "mail", status=75).stderr)
        self.assertEqual(sorted(os.listdir(self.tmp / "mail/cur")), names)

    def test_a_babyl_file_is_named_and_the_advice_is_true(self):
        box = mailbox.Babyl(self.tmp / "RMAIL")
        for _ in range(2):
            box.add(MESSAGE)
        box.close()
        data = (self.tmp / "RMAIL").read_bytes()
        self.assert_kept("decode", data, "a Babyl mailbox")
        self.assert_kept("decode", data, "formail -B -s")
        mbox = self.program("formail", "-B", "-s", data=data).stdout
        self.assertEqual(self.convert("decode", mbox, "--format=mbox").count(TEXT.encode()), 2)
