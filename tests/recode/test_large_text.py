"""Text that is too large to be kept from the dry run, which may then skim it."""
from support.mail import DF04_1, HEAD, Case, ebcdic, part

TEXT = "Die Größe der Datei für den Lauf: 4711 = gut\n" * 30_000
BODY = ebcdic(TEXT, DF04_1)
BLOCK = 128 << 10


class LargeText(Case):
    def test_it_is_converted_as_small_text_is(self):
        for encoding in "base64", "quoted-printable":
            self.assert_decodes(part(BODY + ebcdic("From me \n--x"), DF04_1, encoding), [TEXT + "From me \n--x"])

    def test_armour_is_found_wherever_a_block_ends(self):
        armour = ebcdic("\n-----BEGIN PGP SIGNED MESSAGE-----\n")
        for at in 9 * BLOCK + 5000, *range(9 * BLOCK - len(armour), 9 * BLOCK + 1):
            with self.subTest(at):
                self.assert_kept("decode", HEAD + part(BODY[:at] + armour + BODY[at:], DF04_1, "binary"), "OpenPGP")

    def test_a_late_fault_has_its_offset(self):
        table = self.file("table", self.bs2mime("charsets", "--dump", DF04_1).stdout.replace(b"\n0x41", b"\n#"))
        message = HEAD + part(BODY[:1_200_000] + b"\x41" + BODY, "x-site")
        self.assert_kept("decode", message, "byte 0x41 at offset 1200000 ", "--table", f"x-site={table}")

    def test_late_ascii_is_warned_of(self):
        self.convert("decode", HEAD + part(BODY + b" " + BODY, DF04_1), warning="may be ASCII")

    def test_8bit_is_refused_for_a_late_line(self):
        for middle, encoding in ("fine\n", b"8bit"), ("From me\n", b"quoted-printable"):
            out = self.assert_decodes(part(BODY + ebcdic(middle) + BODY, DF04_1), [TEXT + middle + TEXT],
                                      "--transfer-encoding=8bit")
            self.assertIn(b"Encoding: " + encoding, out[:500])
