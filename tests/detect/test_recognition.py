"""Host files whose charset and layout nobody states."""
import json
import random
import re

from detect.trial import LAYOUTS
from support.host import host, lay_out, prefixed, stored
from support.mail import DF04_1, DF04_15, HEAD, IRV, ROOT, Case, leaves, multipart, parse, part, texts, word

LETTER = ["Liebe Kolleginnen,", "", "die Prüfung der Bänder in Köln ist beendet.", "Für größere Läufe fehlt Platz."]
CODE = ["for (i = 0; i < n; i++) {", "    if (!seen[i] || a[i] != b[i])", "        return 1;", "}"]
JOB = ["/SET-LOGON-PARAMETERS", "/COPY-FILE $ADMIN.IN,OUT", "%  DMS0A7 4 FILES COPIED", "/EXIT-JOB"]
WORDS = ["All orders were shipped.", "Batch 7 is done", "end of the list", "Check item 4711"]
LANGUAGES = [
    ("Les fichiers sont déjà arrivés à la réception, après une longue durée.", ("IBM297", "F8BS2000", DF04_1)),
    ("Körningen är klar och filerna går att hämta på måndag.", ("IBM278", DF04_1)),
    ("Kørslen er færdig, og det er muligt at hente båndene på lørdag.", ("IBM277", "DK8BS2000")),
    ("El señor Muñoz envió los informes del año por la mañana.", ("IBM284",)),
    ("Příliš žluťoučký kůň je na louce a čeká.", ("EDF042", "IBM870")),
    ("Bu iş başarıyla tamamlandı ve çıktı dosyası oluşturuldu.", ("EDF049", "IBM1026")),
    ("Η εργασία ολοκληρώθηκε και τα αρχεία είναι έτοιμα.", ("IBM875",)),
    ("ЗАДАНИЕ ВЫПОЛНЕНО, ВСЕ ФАЙЛЫ ЗАПИСАНЫ НА ЛЕНТУ", ("IBM1025",)),
    ("העבודה הסתיימה בהצלחה וכל הקבצים נשמרו על הסרט", ("IBM424",)),
    ("Der Lauf kostet 5 € für die Nacht.", (DF04_15, "IBM1141")),
]
NOT = "if ¬datatype(count) then exit"
DOUBTFUL = stored([NOT], "IBM037")
LETTERS_IN_DOUBT = stored(["Vi pröver igen i"], "EDF03DRV")
PACKED = b"".join(host(f"CUSTOMER {n} OF A RATHER LONG LIST").ljust(77, b"\x40") + b"\x12\x34\x5c" for n in range(30))


def attached(data, kind="application/octet-stream"):
    return part(data, None, kind=kind)


def joined(lines):
    return "".join(f"{line}\n" for line in lines)


class Recognition(Case):
    def assert_reads(self, data, lines, *options, warning=None):
        self.assert_decodes(attached(data), [joined(lines)], "--detect", *options, warning=warning)
        self.assertEqual(self.convert("text", data, *options, warning=warning).decode(), joined(lines))

    def entry(self, message, *options):
        return json.loads(self.convert("inspect", message, "--json", *options))["parts"][-1]


class Charsets(Recognition):
    def test_german_and_source_code_in_each_set_that_holds_them(self):
        for lines, charsets in ((LETTER, ("EDF03DRV", DF04_1, "IBM273", "IBM500")),
                                (CODE, (IRV, "IBM037", "IBM273", "IBM500", "IBM1047"))):
            for charset in charsets:
                with self.subTest(charset):
                    self.assert_reads(stored(lines, charset), lines)

    def test_other_languages_and_scripts(self):
        for line, charsets in LANGUAGES:
            for charset in charsets:
                with self.subTest(charset, line=line):
                    self.assert_reads(stored([line], charset, "lines:25"), [line])

    def test_a_byte_counts_wherever_it_stands(self):
        for charset, last in ("EDF03DRV", LETTER), ("IBM037", CODE), ("IBM273", LETTER):
            lines = ["Nothing here tells one from another."] * 30_000 + last
            self.assert_reads(stored(lines, charset), lines)

    def test_an_xml_declaration_tips_the_balance(self):
        lines = ['<?xml version="1.0" encoding="IBM278"?>', "<town>Malmö</town>"]
        self.assert_reads(stored(lines, "IBM278"), [lines[0].replace("IBM278", "utf-8"), lines[1]])
        self.convert("text", stored(["<?xml version='1.0'?>", lines[1]], "IBM278"), warning="a guess")

    def test_a_sites_table_is_a_candidate(self):
        rows = (ROOT / f"src/charset/tables/{IRV}.txt").read_text() + "0xB0 0xE4\n0xB1 0xF6\n0xB2 0xFC\n0xB3 0xDF\n"
        data = stored(LETTER, DF04_1).translate(bytes.maketrans(host("äöüß", DF04_1), b"\xb0\xb1\xb2\xb3"))
        self.assert_reads(data, LETTER, f"--table=x-site={self.file('site', rows.encode())}")

    def test_a_doubt_about_signs_gives_the_text_and_names_them(self):
        for said in 'IBM037 ("if ¬d', 'IBM1047 ("if ^d', "a guess about ¬ (try":
            self.assert_reads(DOUBTFUL, [NOT], warning=said)
        entry = self.entry(HEAD + attached(DOUBTFUL), "--detect")
        self.assertEqual([entry[name] for name in ("certainty", "candidates", "findings")],
                         ["guess", ["IBM037", "IBM1047"], ["charset-in-doubt"]])
        self.assert_reads(DOUBTFUL, [NOT], "--from=IBM037", "--records=auto")

    def test_a_doubt_about_letters_keeps_the_file_and_shows_the_candidates(self):
        for sample in 'EDF03DRV ("Vi pröver', 'IRV ("Vi pr|ver':
            self.assert_kept("decode", HEAD + attached(LETTERS_IN_DOUBT), sample, "--detect")
            self.assertIn(sample, self.bs2mime("text", data=LETTERS_IN_DOUBT, status=65).stderr.decode())

    def test_the_fallback_settles_a_doubt_and_leaves_labels_alone(self):
        for data, text, charset in (DOUBTFUL, NOT, "IBM037"), (LETTERS_IN_DOUBT, "Vi pröver igen i", "EDF03DRV"):
            entity = multipart(part(stored(LETTER, DF04_1), DF04_1), attached(data))
            self.assert_decodes(entity, [joined(LETTER), f"{text}\n"], "--detect", "--fallback", charset)
        self.convert("decode", HEAD + entity, "--detect", warning="--fallback EDF03DRV")

    def test_a_bar_is_never_read_as_an_exclamation_mark_in_silence(self):
        for line in 'parse arg a "|" b', "say 'Done| Now stop|'", "if (|a) x = 1", "<|-- x --> a |= b":
            done = self.bs2mime("text", data=stored([line] * 3, "IBM037"))
            self.assertTrue(done.stdout.decode() == joined([line] * 3) or b"a guess about !" in done.stderr, line)

    def test_the_report_and_the_trace_name_the_other_charsets_that_fit(self):
        message = HEAD + attached(stored(JOB * 3, "IBM037", "blocked"))
        entry = self.entry(message, "--detect")
        self.assertEqual((entry["charset"], entry["certainty"]), (IRV, "sure"))
        self.assertLessEqual({"IBM037", "IBM1047", DF04_1}, set(entry["also_fit"]))
        self.assertRegex(parse(self.convert("decode", message, "--detect"))["X-MIME-Autoconverted"],
                         rf"^from {IRV} to utf-8 by bs2mime \(same text in .*IBM037, .*\)$")
        self.assertIn(b"bs2mime\n (a guess)\n", self.convert("decode", HEAD + attached(DOUBTFUL), "--detect", "-q"))
        told = self.entry(HEAD + part(stored(JOB), "IBM037"), "--detect")
        self.assertEqual((told["certainty"], told["also_fit"]), ("told", []))

    def test_what_the_site_knows_counts_even_if_it_was_no_candidate(self):
        self.assertNotIn("IBM278", self.entry(HEAD + attached(DOUBTFUL), "--detect")["candidates"])
        for option in "--fallback=IBM277", "--expect=IBM277":
            self.assertEqual(self.entry(HEAD + attached(DOUBTFUL), "--detect", option)["from"], "IBM277")

    def test_a_guess_shows_both_readings_and_expect_settles_it(self):
        for charset, bar in ("IBM273", "!"), (IRV, "|"):
            lines = [line.replace("|", bar) for line in ("| POSTEN | SUMME |", "| 17     |  3,50 |")]
            said = self.bs2mime("text", data=stored(lines, charset)).stderr.decode()
            self.assertRegex(said, r'"\| POSTEN.*"! POSTEN.*a guess about \| \(try --expect .*, or --expect ')
            self.assert_reads(stored(lines, charset), lines, "--expect", charset)

    def test_text_that_contradicts_all_that_is_expected_is_kept_and_named(self):
        data = stored(LETTER, "IBM273")
        self.assert_kept("decode", HEAD + attached(data), "(try --expect IBM273)", "--detect", "--expect", DF04_1)
        self.assert_reads(data, LETTER, "--expect", DF04_1, "--expect", "IBM273")

    def test_everyday_host_text_is_no_language_and_no_guess(self):
        for lines, charset in (([f"{name}$TAB  DC    F'0'" for name in ("LEN", "POS", "KEY")], IRV),
                               (["TYPE@C   EQU   1", "REC#1    EQU   2", "TYPE@D   EQU   3"], IRV),
                               (["Jörg Müller;Gebühr;1,50", "Günter Kühn;Zins;7,00"], "IBM273"),
                               (["<!-- a note -->", "<a>text</a>"], IRV)):
            self.assert_reads(stored(lines, charset), lines)
        lines = ["NAME = FIRST||'.'||LAST||'/'|| YEAR", "RETURN NAME"]
        self.assertEqual(self.convert("text", stored(lines), "-q").decode(), joined(lines))

    def test_bars_between_fields_are_not_umlauts(self):
        lines = ["name|city|status"] + ["smith|london|active", "jones|leeds|active", "brown|york|active"] * 40
        self.assert_reads(stored(lines), lines)
        self.assert_decodes(part(stored(["name|ort|land", "meier|bonn|de"])), ["name|ort|land\nmeier|bonn|de\n"])

    def test_a_comment_of_xml_speaks_for_its_charset(self):
        lines = ["<!-- settings -->", "<a><b>1</b></a>"]
        self.assertEqual(self.convert("text", stored(lines, "IBM273"), "-q").decode(), joined(lines))

    def test_an_expected_charset_that_reads_much_worse_is_not_taken_in_silence(self):
        for count in 1, 9:
            lines = ["DIE DATEIEN MÜSSEN GELÖSCHT WERDEN", "UND SIND NICHT MEHR GÜLTIG"] * count
            self.assertIn(b"IBM273", self.bs2mime("text", "--expect=IBM037", data=stored(lines, "IBM273"),
                                                  status=None).stderr)

    def test_a_zoned_number_of_two_digits_is_no_evidence(self):
        data = b"".join(host(f"POSTEN [{n}] {n}", DF04_1) + bytes([0xC0 + n % 2 * 16, 0x15]) for n in range(9))
        self.assertIn(b"zoned numbers", self.bs2mime("text", data=data, status=None).stderr)

    def test_multi_byte_text_gets_the_warnings_and_line_ends_of_other_text(self):
        line = self.program("iconv", "-f", "utf-8", "-t", "IBM939", data="報告です OK".encode()).stdout
        message = HEAD + part((line + b"\r\n") * 3, "IBM939")
        self.assert_kept("decode", message, "(try --newline=0a)")
        self.assertEqual(texts(self.convert("decode", message, "--newline=0a")), [("utf-8", "報告です OK\n" * 3)])
        self.convert("decode", HEAD + part(line + b"\1\x15", "IBM939"), warning="1 control code")

    def test_a_stray_control_that_the_label_lacks_gets_an_option(self):
        self.assert_kept("decode", HEAD + part(stored(JOB * 9) + b"\x30"), "--on-error=replace)")
        self.assert_kept("decode", HEAD + part(stored(JOB * 9).replace(b"\x15", b"\n") + b"\x30"),
                         f"(try --newline=0a --fallback {DF04_15} --on-error=replace)")

    def test_windows_1252_is_not_advised_for_another_script(self):
        said = self.bs2mime("text", data="Привет, это отчёт за месяц\n".encode("cp1251"), status=65).stderr
        self.assertIn(b"(try --from NAME)", said)

    def test_a_charset_that_is_not_known_is_not_guessed(self):
        thai = stored(["งานเสร็จสมบูรณ์แล้ว และบันทึกแฟ้มทั้งหมด ลงในเทป เรียบร้อย"] * 9, "IBM1160")
        self.assert_kept("decode", HEAD + attached(thai), "not known", "--detect")

    def test_binary_fields_are_never_converted_but_a_stray_control_is(self):
        for data in PACKED, lay_out([host(line) + b"\0\1" for line in JOB], "variable"):
            self.assert_kept("decode", HEAD + attached(data), "binary fields", "--attachments=*", "--on-error=fail")
            self.assertIn(b"binary fields", self.bs2mime("text", data=data, status=65).stderr)
        self.assert_reads(stored([*JOB, "BELL\a"] + JOB * 9), [*JOB, "BELL\a"] + JOB * 9, warning="1 control code")


class Layouts(Recognition):
    def test_each_is_found_and_reported(self):
        for layout in ("lines:0d15", "lines:0d25", "fixed:60", "fixed:80", "fixed:133", "fixed:160", "variable",
                       "variable:4040", "blocked", "length2", "length2+", "length4", "length4+"):
            for lines in JOB * 3, CODE * 9, JOB * 2000:
                with self.subTest(layout, lines=len(lines)):
                    self.assert_reads(stored(lines, layout=layout), lines)
            entry = self.entry(HEAD + attached(stored(JOB * 3, layout=layout)), "--detect")
            self.assertEqual((entry["charset"], entry["records"]),
                             ("IBM037" if layout.endswith("25") else IRV,
                              layout if "fixed" in layout else layout.rstrip("+").split(":")[0]))

    def test_records_without_padding_show_in_their_numbers(self):
        chance = random.Random(1)
        lines = [f"{n:011}Y{chance.randrange(10**9):012}N{0:025}" for n in range(40)]
        self.assert_reads(stored(lines, layout="fixed:50"), lines)

    def test_one_long_line_stays_one(self):
        for text in "Run 4711 has ended. " * 41, (ROOT / "LICENSE").read_text().replace("\n", " ")[:810]:
            self.assert_decodes(attached(host(text)), [text], "--detect")

    def test_a_few_records_are_found_or_at_least_in_doubt(self):
        for lines in JOB * 3, [f"{line:72}{number:08}" for number, line in enumerate(JOB[:2])]:
            self.assert_reads(stored(lines, layout="fixed:80"), lines)
        for data in host("1234567890" * 24), host("Run 4711 has ended. " * 40):
            self.convert("decode", HEAD + attached(data), "--detect", warning="a guess (try --records=fixed:80 if")

    def test_a_length_that_divides_the_size_beats_one_that_does_not(self):
        lines = [f"//DD{number:<6} DD DUMMY" if number % 7 else f"{'//*':40}X" for number in range(160)]
        self.assert_reads(stored(lines, layout="fixed:80"), lines)

    def test_the_whole_column_of_print_control_counts(self):
        for layout, first in ("variable", []), ("fixed:133", ["0815 POSTEN"] * 2000), ("lines", []):
            pages = [(0xC1, "Seite 1"), (0x41, "Summe"), (0x40, "Ende"), (0xC1, "und weiter"), (0x41, "Rest")]
            data = lay_out([bytes([feed]) + host(line) for feed, line in [(0x40, one) for one in first] + pages],
                           layout)
            self.assert_reads(data, [*first, "\fSeite 1", "", "Summe", "Ende", "\fund weiter", "", "Rest"])
        data = stored([" POSTEN 1"] * 9000 + ["1SEITE 2", "0SUMME"], layout="fixed:133")
        self.convert("text", data, warning="--print-control=asa")

    def test_a_file_that_is_cut_off_is_kept(self):
        for layout in "fixed:80", "variable", "blocked":
            self.assert_kept("decode", HEAD + attached(stored(JOB * 3, layout=layout)[:-3]), "cut off", "--detect")

    def test_a_divisor_of_the_length_is_not_taken_for_it(self):
        chance = random.Random(1)
        lines = [" " * chance.choice([0, 0, 2, 4]) + chance.choice(JOB + CODE) for _ in range(100)]
        for length in 300, 2000, 8000:
            self.assert_reads(stored(lines, layout=f"fixed:{length}"), lines, "--expect", IRV)
        for missing in 10, 20, 40, 60:
            self.assert_kept("decode", HEAD + attached(stored(lines, layout="fixed:80")[:-missing]),
                             "the record at offset 7920 is cut off", "--detect")

    def test_a_full_record_is_not_joined_to_the_next(self):
        lines = [line for n in range(30) for line in (f"RECHNUNG {n}".ljust(124) + f"{n * 977:8.2f}", f"LIEFERUNG {n}")]
        self.assert_reads(stored(lines, layout="fixed:132"), lines)

    def test_digits_in_the_first_column_and_before_a_brace_need_no_warning(self):
        for lines in [f"{n % 2};POSTEN" for n in range(9)], ["copy ${A1} to {0} if x[1] > 0"]:
            self.assert_reads(stored(lines, "IBM037"), lines, "--expect=IBM037")

    def test_a_line_end_in_one_of_a_few_records_is_named_but_lines_of_one_length_are_lines(self):
        self.convert("text", stored([JOB[0], "A\nB", JOB[3]], layout="fixed:80"), warning="breaks 1 record")
        lines = [f"{n:05}   {'X' * (n % 9):9}   {n * 7:6}".ljust(300, ".") for n in range(50)]
        self.assert_reads(stored(lines), lines)

    def test_nul_is_padding_in_variable_records_too(self):
        data = lay_out([host(line).ljust(70, b"\0") for line in JOB * 3], "variable")
        self.assert_reads(data, [line.ljust(70, "\0") for line in JOB * 3], warning="control codes")

    def test_each_kind_of_asa_column_is_named(self):
        for starts in "1" + "0" * 59, "1" + " " * 99 + "2", " - - ":
            self.convert("text", stored([f"{start}POSTEN {n}" for n, start in enumerate(starts)], layout="fixed:133"),
                         warning="--print-control=asa")

    def test_print_control_before_a_table_is_no_evidence_against_the_site(self):
        lines = [f"| {n:05} | KONTO |" for n in range(9)]
        data = lay_out([bytes([0x40 + n % 2]) + host(line) for n, line in enumerate(lines)], "variable")
        self.assert_reads(data, ["\n" * (n % 2) + line for n, line in enumerate(lines)], "--expect", IRV)

    def test_a_wrong_length_for_one_part_of_several_gets_a_warning(self):
        cards, listing = (attached(stored(JOB * 20, layout=layout)) for layout in ("fixed:80", "fixed:133"))
        self.convert("decode", HEAD + multipart(cards, listing), "--detect", "--records=fixed:80",
                     warning="part 1.2: the text looks like records of 133 bytes (try --records=auto)")

    def test_a_given_layout_spares_a_note_and_says_so(self):
        for options in ["--records=fixed:80"], ["--records=fixed:80", "--key-length=8"], ["--key-length=8"]:
            cards = stored([f"{n:08}{line}" if len(options[-1]) < 15 else line for n, line in enumerate(JOB)],
                           layout="fixed:80")
            self.assert_decodes(multipart(part(stored(["Attached is the file."])), attached(cards)),
                                ["Attached is the file.\n", joined(JOB)], "--detect", *options,
                                warning="part 1.1: the ")
        self.assert_decodes(part(stored(["Attached is the file."])), ["Attached is the file.\n"], "--print-control=asa",
                            warning="read without it")

    def test_variable_reads_blocks_too_and_a_wrong_layout_names_the_right_one(self):
        self.assert_reads(stored(JOB * 3, layout="blocked"), JOB * 3, "--from", IRV, "--records=variable")
        self.assert_kept("decode", HEAD + part(stored(JOB, layout="fixed:133")), "(try --records=fixed:133)",
                         "--records=fixed:80")

    def test_print_control_that_cannot_be_text_is_applied(self):
        for feeds, lines in ((b"\xc1\x41\x40\x02", ["\f" + JOB[0], "", *JOB[1:], ""]),
                             (b"\x09\x11\x09\x89", [*JOB[:2], "", *JOB[2:]])):
            data = lay_out([bytes([feed]) + host(line) for feed, line in zip(feeds, JOB)], "variable")
            self.assert_decodes(attached(data), [joined(lines) + "\f" * (feeds[-1] == 0x89)], "--detect")

    def test_what_may_be_text_stays_and_the_option_is_named(self):
        for starts, option, lines in (("1 0 ", "--print-control=asa", ["\f" + JOB[0], JOB[1], "", *JOB[2:]]),
                                      ([f"{n:08}" for n in range(4)], "--key-length=8", JOB)):
            stay = [start + line for start, line in zip(starts, JOB)]
            self.assert_reads(stored(stay, layout="variable"), stay, warning=option)
            self.assert_reads(stored(stay, layout="variable"), lines, option)

    def test_letters_at_the_start_of_lines_are_no_print_control(self):
        for lines in (["Alle Läufe sind beendet,", "ähnlich wie die von gestern,", "aber nicht der für Köln."],
                      ["Hallo Frau Müller,", "\xa0", "anbei die Liste.", "\xa0", "Alles Gute", "Anna"],
                      ["Adresse: 12 rue de la Paix", "âge: 42 ans révolus", "activité: employé dans une banque"]):
            self.assert_reads(stored(lines, DF04_1, "variable"), lines)

    def test_an_option_cuts_nothing_from_a_part_that_it_does_not_fit(self):
        for option, lines in (("--print-control=bs2000", ["Hallo,", "anbei die Liste.", "  Gruss Hans"]),
                              ("--print-control=asa", ["1. Liste anbei", "2. Bitte pruefen", "- Hans"]),
                              ("--print-control=asa", [f"{10001 + n};Miller;Cork" for n in range(20)]),
                              ("--print-control=asa", [f"{n - 9:+}.50,Miller" for n in range(20)]),
                              ("--print-control=asa", [f"{n:2},Miller" for n in range(1, 13)]),
                              ("--key-length=8", [f"{20240101 + n},Miller" for n in range(20)]),
                              ("--key-length=8", JOB)):
            self.assert_decodes(part(stored(lines)), [joined(lines)], option, warning="read without")
            self.assert_decodes(attached(stored(lines, layout="variable")), [joined(lines)], "--detect", option,
                                warning="read without")

    def test_text_that_machine_control_does_not_print_is_mentioned(self):
        self.assert_reads(lay_out([b"\x0b" + host("LOST"), b"\x09" + host(JOB[0])], "variable"), ["", JOB[0]],
                          "--print-control=machine", warning="is dropped")


class Losses(Recognition):
    """No byte is dropped on a guess."""

    def test_every_byte_of_text_is_in_the_output_or_a_warning_says_what_was_dropped(self):
        def letters(text):
            return re.sub(r"[ \n\r\f\0-\x1f\x80-\x9f]", "", text)

        chance, converted = random.Random(27), 0
        for _ in range(900):
            starts = chance.choice(([""], [" "], ["  "], ["  "] * 30 + [""], [" ", "A"],
                                    [" ", "1", "0", "-"], ["", " "]))
            lines = [chance.choice(starts) + chance.choice(JOB + WORDS) for _ in range(chance.choice((3, 9, 40, 3000)))]
            lines = chance.choice(([], [], [""], ["", ""], ["  "], ["A"])) + lines + chance.choice(([], ["12345 EUR"]))
            records = [host(line) for line in lines]
            for _ in range(chance.choice((0, 1, 1, 2))):
                at, stray = chance.randrange(len(records)), bytes([chance.choice(b"\0\0\1\2\3\x0b\x22")])
                records[at:at + 1] = chance.choice(([stray + records[at]], [records[at] + stray],
                                                    [b"\0" * 20, records[at]]))
            layout = chance.choice(LAYOUTS)
            done = self.bs2mime("text", "--expect", DF04_1, data=lay_out(records, layout), status=None)
            converted += done.returncode == 0
            if done.returncode == 0 and letters(done.stdout.decode()) != letters("".join(lines)):
                self.assertRegex(done.stderr.decode(), "are dropped|may be .* records|is a guess",
                                 (layout, records[:9]))
        self.assertGreater(converted, 850)

    def test_prefixes_are_judged_on_the_whole_file(self):
        lines = [f"  Item {n} of the list" for n in range(9000)] + ["12345 EUR in all"]
        self.assert_reads(stored(lines, layout="length2+"), lines)
        self.assert_reads(stored(lines[:-1], layout="variable:4040"), lines[:-1], warning="--records=length2 if they")

    def test_a_nul_is_no_print_control(self):
        for layout in "lines", "fixed:80", "variable":
            for stray in "\0", "\0A", "\0" * 80:
                lines = [" A1001 MILLER", "   SMITH", "A LAST ONE"] * 5 + [stray]
                self.assert_reads(stored(lines, layout=layout), lines, warning="control code")

    def test_a_blank_first_column_gets_no_hint(self):
        for layout in "fixed:80", "fixed:133", "variable":
            self.assert_reads(stored([f" {line}" for line in JOB * 9], layout=layout), [f" {line}" for line in JOB * 9])

    def test_what_is_told_of_one_file_is_obeyed_with_a_warning(self):
        lines = [f"{10001 + n};Miller;Cork" for n in range(20)]
        self.assertEqual(self.convert("text", stored(lines), "--print-control=asa", warning="all the same").decode(),
                         joined(f"\f{line[1:]}" for line in lines))
        self.convert("text", stored(["x" * 39] * 8), "--records=fixed:80", warning="the text looks like lines")

    def test_spanned_records_are_joined_and_long_blocks_are_read(self):
        lines = [" ".join(WORDS * n) for n in range(60)]
        for layout in "spanned", "long-blocks":
            self.assert_reads(stored(lines, layout=layout), lines)
            self.assert_reads(stored(lines, layout=layout), lines, "--from", IRV, "--records=blocked")
        cut = stored(lines, layout="spanned") + prefixed(prefixed(host("never ended"), b"\1\0"))
        self.assert_decodes(attached(cut), [joined(lines) + "never ended"], "--detect", "--on-error=replace",
                            warning="lacks its last segment")

    def test_stray_line_ends_do_not_hide_fixed_records(self):
        data = stored([f"{n} {JOB[n % 4]}" + "\x92!" * (n % 50 == 49) for n in range(2000)], DF04_1, "fixed:80")
        self.assertEqual(self.convert("text", data, warning="breaks 40 record").count(b"\n"), 2040)

    def test_a_0x25_among_ascii_line_ends_needs_a_charset_that_has_it(self):
        data = stored(JOB * 9, layout="lines:0a") + b"\x25" + stored(JOB, layout="lines:0a")
        self.assertEqual(self.bs2mime("text", data=data).stdout.decode().count(JOB[0]), 10)

    def test_one_card_is_one_record(self):
        self.assert_reads(stored(JOB[:1], layout="fixed:80"), JOB[:1])

    def test_letters_that_are_dropped_as_print_control_are_mentioned(self):
        items = [f"\xa0 {line}" for line in WORDS]
        for lines in ["Agenda", *items, "Appendix", *items], ["AHEAD", *items, " TOTAL", "Bye now"]:
            self.convert("text", stored(lines, DF04_1), warning="seem to start a word")

    def test_a_stray_byte_between_records_is_not_called_a_packed_field(self):
        records = stored(JOB * 9, layout="variable")
        self.assertIn(b"damaged record length", self.bs2mime("text", data=records + b"\0" + records, status=65).stderr)

    def test_a_counter_after_each_length_is_no_code_of_a_segment(self):
        data = b"".join(prefixed(host(JOB[0]), (n * 256).to_bytes(2, "big")) for n in range(60))
        self.assert_reads(data, [JOB[0]] * 60)

    def test_records_that_lost_their_prefixes_get_a_warning(self):
        text = "".join(random.Random(1).choices(JOB + WORDS, k=401)) + "."
        self.assert_decodes(attached(host(text)), [text], "--detect", warning="lost their lengths")
        self.assert_decodes(part(host(text)), [text], warning="lost their lengths")
        self.assert_decodes(attached(host(text + "\n")), [text + "\n"], "--detect", warning="lost their lengths")

    def test_a_final_dos_end_mark_is_no_record(self):
        for layout in "fixed:80", "variable":
            self.assert_reads(stored(JOB * 3, layout=layout) + b"\x1a", JOB * 3)


class OtherData(Recognition):
    def test_display_attributes_are_text(self):
        lines = [f"{n:06}" + " \x82\x88"[n % 3] + "*" + line for n, line in enumerate(JOB * 9)]
        self.assert_reads(stored(lines, DF04_1, "fixed:92"), lines, warning="display attributes")

    def test_framing_and_commands_are_named_and_not_called_packed(self):
        records = [host(line) for line in JOB * 9]
        command = b"\x5a\0\x10\xd3\xab\xcc\0\0\0" + host("F1A10110")
        for data, name in ((b"".join(b"\x80\0" + bytes([len(one)]) + one for one in records), "FTP's block mode"),
                           (b"\xff\1".join(records) + b"\xff\3", "FTP's record structure"),
                           (lay_out([one for line in records for one in (command, b"\x09" + line)], "variable"), "AFP"),
                           (lay_out([b"\2" + host("ESD") + b"\0\0\0\x10" + one for one in records], "fixed:80"),
                            "object")):
            said = self.bs2mime("text", data=data, status=65).stderr.decode()
            self.assertIn(name, said)
            self.assertNotIn("packed", said)


class MultiByte(Recognition):
    LINES = ["ADD 1 TO N.  在庫", "在庫", "END"]

    def test_records_are_written_and_read(self):
        for option, size in ("--records=fixed:40", 120), ("--records=variable", 40), ("--newline=15", 31):
            data = self.convert("text", "\r\n".join([*self.LINES, ""]).encode(), "--to", "IBM1399", option)
            self.assertEqual(len(data), size)
            self.assertEqual(self.convert("text", data, "--from", "IBM1399", option).decode(), joined(self.LINES))

    def test_each_record_starts_unshifted(self):
        records = [self.convert("text", line.encode(), "--to", "IBM1399").removesuffix(b"\x0f") for line in self.LINES]
        for layout in "fixed:40", "variable":
            out = self.convert("text", lay_out(records, layout), "--from", "IBM1399", f"--records={layout}")
            self.assertEqual(out.decode(), joined(self.LINES))

    def test_a_shift_is_no_print_control(self):
        lines = ["在庫 ABC DEF", "東京 ORDER 12"] * 4
        data = self.convert("text", joined(lines).encode(), "--to", "IBM939", "--records=variable")
        self.assert_decodes(part(data, "IBM939"), [joined(lines)])

    def test_a_line_is_not_split_inside_a_character(self):
        self.bs2mime("text", "--to", "IBM1399", "--records=fixed:4", "--on-error=replace", data="在庫".encode(),
                     status=65)


class Labels(Recognition):
    def test_a_true_label_is_not_overruled_on_a_guess(self):
        for line, charset in (("Preis{liste", IRV), ("see K[ln or M]nchen", "IBM500"), ("a`b t~o", DF04_1),
                              ("".join(f"--]{word}\n" for word in WORDS), "IBM037")):
            out = self.bs2mime("decode", "--detect", data=HEAD + part(stored([line], charset), charset)).stdout
            self.assertEqual(texts(out), [("utf-8", f"{line}\n")])

    def test_without_options_a_label_is_obeyed_and_doubts_are_told(self):
        self.assert_decodes(part(stored(JOB, layout="blocked")), [joined(JOB)])
        self.assert_decodes(part(stored(CODE * 9)), [joined(CODE * 9)])
        self.assert_decodes(part(stored(JOB, layout="fixed:80")), ["".join(line.ljust(80) for line in JOB)],
                            warning="(try --records=fixed:80)")
        german = HEAD + part(stored(JOB * 9000 + LETTER, "EDF03DRV"))
        self.assertIn(b"Pr}fung", self.convert("decode", german, warning=f"(try --read-as {IRV}=EDF03DRV)"))

    def test_read_as_changes_one_label_under_all_its_names(self):
        entity = multipart(part(stored(LETTER, "EDF03DRV")), part(stored(CODE, DF04_1), DF04_1),
                           part(stored(JOB), "x-site"), extra=b"Subject: " + word(host("Köln", "EDF03DRV")) + b"\n")
        out = self.assert_decodes(entity, map(joined, (LETTER, CODE, JOB)), "--read-as=edf03irv=EDF03DRV",
                                  "--read-as", "X_SITE=EDF03")
        self.assertIn(b"K=C3=B6ln", out)

    def test_detect_overrules_a_label_that_cannot_be_true(self):
        for charset in "EDF03DRV", "IBM273":
            self.assert_decodes(part(stored(LETTER, charset)), [joined(LETTER)], "--detect", warning=f"is in {charset}")
        for label in "us-ascii", "utf-8", "iso-8859-1", "windows-1252":
            self.assert_decodes(part(stored(JOB), label), [joined(JOB)], "--detect")
        self.assert_decodes(part(stored(["IF A ¬= B THEN EXIT"], "IBM037"), "IBM037"), ["IF A ¬= B THEN EXIT\n"],
                            "--detect")

    def test_every_hint_gives_the_right_text(self):
        for charset, layout in (DF04_1, "lines"), ("IBM273", "lines"), (DF04_1, "lines:25"), ("IBM273", "variable"):
            for command, data, options in (("decode", HEAD + part(stored(LETTER, charset, layout)), []),
                                           ("text", stored(LETTER, charset, layout), ["--from", IRV])):
                for _ in range(2):
                    done = self.bs2mime(command, *options, data=data, status=None)
                    options += done.stderr.decode().partition("(try ")[2].rstrip(")\n").split()
                done = self.bs2mime(command, *options, data=data)
                self.assertEqual((texts(done.stdout)[0][1] if command == "decode" else done.stdout.decode(),
                                  done.stderr), (joined(LETTER), b""), options)

    def test_types_that_are_text_stay(self):
        kinds = ["text/csv", "application/xml", "application/ld+json"]
        out = self.convert("decode", HEAD + multipart(*(attached(stored(JOB), kind) for kind in kinds)), "--detect")
        self.assertEqual([leaf.get_content_type() for leaf in leaves(out)], kinds)
        self.assert_decodes(part(stored(["<?xml encoding='EDF03'?>"]), kind="application/xml"),
                            ["<?xml encoding='utf-8'?>\n"])

    def test_inspect_says_what_it_would_leave(self):
        data = stored(LETTER, "IBM273", "fixed:80")
        for message, hint in (HEAD + attached(data), "--detect"), (HEAD + part(data, "latin1"), "--detect"), (
                data, "bs2mime text"):
            self.assertRegex(self.convert("inspect", message).decode(), f"in IBM273, in records of 80 bytes.*{hint}")

    def test_the_names_that_other_software_writes(self):
        for label, name in (('"ebcdic-de-273+euro"', "IBM1141"), ("x-EBCDIC-Germany", "IBM273"), ("1047", "IBM1047"),
                            ("x-ebcdic-international-euro", "IBM1148"), ("ibm-37_P100-1995", "IBM037"),
                            ("ibm-1047_P100-1995,swaplfnl", "IBM1047_LF"), ("IBM1047_LF", "IBM1047_LF"),
                            ("cp20273", "IBM273"), ("edf04-15", DF04_15), ("ebcdic-cp-us", "ebcdic-cp-us")):
            self.assertEqual(self.entry(HEAD + part(stored(JOB), label))["from"], name)
        self.assertEqual(self.convert("text", b"a\n", "--from=utf-8", "--to=IBM1047_LF"), b"\x81\x15")


class Text(Recognition):
    def test_with_from_it_stays_exact_and_warns(self):
        self.assertEqual(self.convert("text", b"\0\5\0\0\x81", "--from", IRV, warning="--records=variable"),
                         b"\0\t\0\0a")
        self.assertEqual(self.convert("text", b"\x81\x15", "--from=IBM037", warning="--newline=15"), "a\x85".encode())
        self.assertEqual(self.convert("text", b"\x81\x15", "--from=IBM037", "--records=lines"), b"a\n")

    def test_input_that_is_not_ebcdic(self):
        self.assertEqual(self.convert("text", "Grüße\n".encode(), warning="not EBCDIC"), "Grüße\n".encode())
        self.assertEqual(self.convert("text", "Grüße\n".encode("utf-16"), "--to", DF04_1), host("Grüße\n", DF04_1))
        for data in "Grüße aus Köln\n".encode("latin-1"), random.Random(1).randbytes(9999):
            self.assertEqual(self.bs2mime("text", data=data, status=65).stdout, b"")

    def test_with_from_it_gives_the_same_cause_for_text_that_is_ascii_already(self):
        for charset, status in (IRV, 65), ("IBM037", 0):
            said = self.bs2mime("text", "--from", charset, data=b"Plain text, and more.\n" * 9, status=status).stderr
            self.assertRegex(said.decode(), "^bs2mime: the input is not EBCDIC, but ASCII or UTF-8[^(]*$")

    def test_an_archive_is_named(self):
        self.assertIn(b"(try xz -d)", self.bs2mime("text", data=b"\xfd7zXZ\0", status=65).stderr)

    def test_the_demos_listing(self):
        out = self.bs2mime("decode", "--detect", ROOT / "docs/examples/listing.eml").stdout
        self.assertRegex(texts(out)[0][1], "(?s)^\fTAGESABSCHLUSS.*\n\nÜbertrag für die Prüfung")
