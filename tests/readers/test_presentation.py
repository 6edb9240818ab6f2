"""Converted text that people can open, and headers that a host can read."""
import email.utils
import random

from support.job import DATA, ORDERS, RulesCase, attached
from support.mail import DF04_1, HEAD, TEXT, ebcdic, leaves, multipart, parse, part, word

BOM = b"\xef\xbb\xbf"


class Proved(RulesCase):
    def proved(self, command, message, *options, warning=None):
        out = self.convert(command, message, *options, warning=warning)
        self.assertEqual(self.bs2mime(command, *options, data=out).stdout, out)
        self.bs2mime("verify", self.file("old", message), self.file("new", out))
        return out


class ForTheRecipient(Proved):
    def names(self, params, *options, warning=None):
        entity = part(DATA, None, kind="a/b; " + params.replace("X", "name"),
                      extra=b"Content-Disposition: attachment; %s; size=9\n" % params.replace("X", "filename").encode())
        (leaf,
         ) = parse(self.proved("decode", HEAD + multipart(entity), "--detect", *options, warning=warning)).iter_parts()
        self.assertEqual(leaf["Content-Disposition"].params["size"], "9")
        return leaf["Content-Type"].params["name"], leaf["Content-Disposition"].params["filename"]

    def test_a_suffix_in_both_fields(self):
        for params, wanted in (("X=L.STOCK.4711", "L.STOCK.4711.txt"), ('X="ORDERS.CSV"', "ORDERS.CSV"),
                               ("X=a.Txt", "a.Txt"),
                               ("X*=iso-8859-1''Gr%F6%DFe", "Größe.txt"),
                               ("X*0=" + "a" * 70 + "; X*1=b", "a" * 70 + "b.txt"),
                               ("X=Groesse; X*=utf-8''Gr%C3%B6%C3%9Fe", "Größe.txt"),
                               ('X="=?utf-8?Q?=C3=84?="', "Ä.txt"),
                               ("X*=EDF041''%D3%4B%63", "L.Ä.txt"), (r'X="a\"; b"', 'a"; b.txt')):
            self.assertEqual(self.names(params, "--suffix=.txt"), (wanted, wanted))
        self.assertEqual(self.names("X=a.LST", "--suffix=.lst"), ("a.LST", "a.LST"))

    def test_a_name_that_cannot_be_read_stays(self):
        message = HEAD + attached(DATA, "GrX").replace(b"GrX", b"Gr\xf6")
        self.assertIn(b'name="Gr\xf6"',
                      self.proved("decode", message, "--detect", "--suffix=.txt", warning="no suffix"))
        for suffix in "txt", '.a"b', ".", "./x":
            self.bs2mime("decode", "--suffix", suffix, status=64)

    def test_the_kept_original_keeps_its_name(self):
        out = self.proved("decode", HEAD + attached(DATA, "A"), "--detect", "--keep-original", "--suffix=.txt",
                          "--inline")
        self.assertEqual([(leaf.get_filename(), leaf.get_content_disposition()) for leaf in leaves(out)],
                         [("A.txt", "inline"), ("A", "attachment")])

    def test_a_mark_for_attachments_alone(self):
        message = HEAD + multipart(part(ebcdic(TEXT)), attached(DATA, "a.csv"), attached(DATA * 2000, "large"),
                                   part(ebcdic("{}\n"), kind="application/json; name=a"),
                                   part(ebcdic("{}\n"), kind="text/plain; name=a.JSON"))
        for encoding in "auto", "8bit", "base64":
            out = self.proved("decode", message, "--detect", "--bom", f"--transfer-encoding={encoding}")
            self.assertEqual([leaf.get_payload(decode=True).count(BOM) for leaf in leaves(out)], [0, 1, 1, 0, 0])
            self.assertEqual(out.isascii(), encoding != "8bit")
        self.assertEqual(self.proved("text", DATA, "--bom"), BOM + ORDERS.encode())

    def test_a_named_file_that_declares_its_charset_can_be_proved(self):
        message = HEAD + attached(ebcdic('<?xml version="1.0" encoding="EDF03IRV"?>\n<a>' + TEXT + "</a>\n"), "A")
        for option in "--bom", "--inline", "--suffix=.txt", "--keep-original":
            out = self.proved("decode", message, "--detect", "--transfer-encoding=8bit", option)
            self.assertIn(b'encoding="utf-8"', out.lower())

    def test_a_mark_does_not_hide_a_signature(self):
        signed = HEAD + attached(ebcdic("-----BEGIN PGP SIGNED MESSAGE-----\n\n" + TEXT), "a")
        self.assert_kept("decode", signed, "OpenPGP", "--detect", "--bom")

    def test_inline_keeps_the_name(self):
        self.assertEqual(self.names("X=LIST", "--inline"), ("LIST", "LIST"))
        for entity in attached(DATA, "LIST"), part(DATA, extra=b"Content-Disposition: ATTACHMENT;\n filename=LIST\n"):
            (leaf,) = leaves(self.proved("decode", HEAD + entity, "--detect", "--inline"))
            self.assertEqual((leaf.get_content_disposition(), leaf.get_param("filename", header="Content-Disposition")),
                             ("inline", "LIST"))

    def test_each_is_a_key_of_a_part_rule(self):
        rules = "[a]\nfilename = *.csv\nbom = true\n[b]\nfilename = *\nsuffix = .txt\ninline = true\n"
        out = self.proved("decode", HEAD + multipart(attached(DATA, "a.csv"), attached(DATA, "B")), "--detect",
                          *self.config(rules))
        self.assertEqual([(leaf.get_filename(), leaf.get_content_disposition(), BOM in leaf.get_payload(decode=True))
                          for leaf in leaves(out)], [("a.csv", None, True), ("B.txt", "inline", False)])


def encoded(text):
    return b" ".join(word(text[at:at + 9].encode(), "utf-8") for at in range(0, len(text), 9))


class ForTheHost(Proved):
    def spelt(self, fields, warning=None):
        out = self.proved("encode", fields + b"\nContent-Type: image/png\n\nx\n", "--ascii-headers", warning=warning)
        return out[:out.index(b"\nContent-Type: image")]

    def test_the_subject(self):
        for value, wanted in ((encoded("Größe ändern, GRÖSSE"), b"Groesse aendern, GROESSE"),
                              ("Mu\u0308ller".encode(), b"Mueller"),
                              (b"=?utf-8?Q?Gr=C3?=\n =?UTF-8?Q?=B6=C3=9Fe?= =?latin1?Q?_=E4?= x", b"Groesse ae x"),
                              (word(ebcdic("Größe", DF04_1), DF04_1), b"Groesse"),
                              (encoded("a\r\nBcc: eve"), b"a  Bcc: eve"),
                              (encoded("=?utf-8?Q?a?="), b"= ?utf-8?Q?a?="), (b"plain\n\tfolded", b"plain\n\tfolded")):
            self.assertEqual(self.spelt(b"Subject: " + value), b"Subject: " + wanted)
        self.assertLess(max(map(len, self.spelt(b"Subject: " + encoded("Größe " * 50)).split(b"\n"))), 79)

    def test_a_loss_is_named_and_what_cannot_be_read_stays(self):
        self.assertEqual(self.spelt(b"Subject: " + encoded("a 漢"), "U+6F22 has no spelling"), b"Subject: a ?")
        for subject, status in ("a 漢", 65), ("ä", 0):
            self.bs2mime("encode", "--ascii-headers", "--on-error=fail", status=status,
                         data=HEAD + b"Subject: " + encoded(subject) + b"\n\nx\n")
        for value in b"=?x-none?Q?a?=", b"Gr\xf6\xdfe", b"=?utf-8?Q?=F6?=", b" ".join([encoded("äöüäöüäöü")] * 99):
            self.assertEqual(self.spelt(b"Subject: " + value, "field kept"), b"Subject: " + value)

    def test_names_are_spelt_and_addresses_stay(self):
        for value, wanted in ((encoded("Müller, Jörg") + b" <j@x>", b'"Mueller, Joerg" <j@x>'),
                              ('"Jörg" <j@x>, b@y,Änne<a@z>'.encode(), b"Joerg <j@x>, b@y, Aenne <a@z>"),
                              (b"=?utf-8?Q?M=C3=BCller,_J.?= <j@x>", b'"Mueller, J." <j@x>'),
                              (b"j@x (" + encoded("Jörg :-)") + b")", rb"j@x (Joerg :-\))"),
                              ("Büro: Jörg <j@x>;".encode(), b"Buero: Joerg <j@x>;"),
                              ("Jörg <jörg@x>, jörg@y".encode(), "Joerg <jörg@x>, jörg@y".encode()),
                              (encoded("“a” <e@v>\\") + b" <j@x>", rb'"\"a\" <e@v>\\" <j@x>')):
            self.assertEqual(self.spelt(b"To: " + value), b"To: " + wanted)

    def test_no_random_name_changes_the_addresses(self):
        chance = random.Random(1)
        for _ in range(100):
            names = ["".join(chance.choices('äß“”‚«»‹›;:,@<>()"\\=? a\n…½', k=chance.randint(1, 30))) for _ in range(3)]
            field = b"To: " + b",\n ".join(encoded(name) + b" <u%d@x>" % n for n, name in enumerate(names))
            out = self.bs2mime("encode", "--ascii-headers", data=field + b"\n\n").stdout
            self.assertEqual(([one.addr_spec for one in parse(out)["To"].addresses], out.isascii(), b"=?" in out),
                             (["u0@x", "u1@x", "u2@x"], True, False), (names, out))
        self.assertEqual(email.utils.getaddresses([parse(out)["To"]])[2][1], "u2@x")

    def test_file_names(self):
        for params, wanted in (("X*=utf-8''Auftr%C3%A4ge.csv", "Auftraege.csv"), ("X*0=a; X*1=b", "ab"),
                               ('X="=?utf-8?Q?=C2=BD=E2=80=9D?="', "1_2'"), ("X=A; X*=latin1''%C4", "Ae")):
            entity = part(b"x", None, kind="a/b; " + params.replace("X", "name"),
                          extra=b"Content-Disposition: attachment; %s\n" % params.replace("X", "filename").encode())
            out = self.proved("encode", HEAD + multipart(entity), "--ascii-headers")
            self.assertEqual((out.count(f'name="{wanted}"'.encode()), out.count(b"name")), (2, 2))

    def test_a_signed_part_and_an_unasked_one_stay(self):
        named = part(b"x", None, kind="a/b; name*=utf-8''%C3%A4")
        self.assert_kept("encode", HEAD + multipart(named, kind="signed"), "field kept", "--ascii-headers")
        self.assertIn(b"%C3%A4", self.proved("encode", HEAD + named.replace(b"a/b", b"text/csv")))
