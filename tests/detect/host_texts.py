"""Generated text of the kinds that mainframes hold. Each function returns lines."""
import random

NAMES = "Müller Schäfer Weiß König Becker Krüger Wolf Jäger Neumann Groß Hoffmann Böhm".split()
TOWNS = "München Köln Berlin Düsseldorf Gießen Hamburg Nürnberg Essen".split()
WORDS = "count line name value total member record result item field date code".split()
LINES = 3000


def from_forms(chance: random.Random, forms: list[str]) -> list[str]:
    def fields() -> dict[str, str | int]:
        return {"file": ".".join(chance.choices(["PAYROLL", "SYSLIB", "DATA", "OUT", "V21", "BACKUP", "LST"], k=3)),
                "n": chance.randint(100, 999), "d": chance.randint(1, 9), "a": chance.choice(WORDS),
                "b": chance.choice(WORDS), "A": chance.choice(WORDS).upper(), "B": chance.choice(WORDS).upper()}

    return "\n".join(chance.choice(forms).format(**fields()) for _ in range(LINES)).split("\n")


def job_logs(chance: random.Random) -> list[str]:
    return from_forms(chance, [
        "/SHOW-FILE-ATTRIBUTES $TSOS.{file}", "/ADD-FILE-LINK LINK-NAME=IN{d},FILE-NAME=#{file}",
        "/START-PROGRAM {file}", "%  BLS0{n} PROGRAM '{file}' LOADED", "%{n:9} :HOME:$USER{d}.{file}",
        "/.STEP{d} SET-JOB-STEP", "IEF142I JOB{n} STEP{d} - STEP WAS EXECUTED - COND CODE 0000", "@PRINT {d}-{n}", "",
        "$HASP395 JOB{n} ENDED", "%  EXC0419 /LOGOFF AT 06{d}0 ON 2024-03-0{d} FOR TSN '{n}'"])


def jcl(chance: random.Random) -> list[str]:
    return from_forms(chance, [
        "//{A}{d} JOB (ACCT#{n}),'{B}',CLASS=A,MSGCLASS=X", "//STEP{d}   EXEC PGM=IEBGENER,REGION={n}K",
        "//SYSUT{d}   DD DSN={file},DISP=(NEW,CATLG)", "//SYSPRINT DD SYSOUT=*", "//* COPY THE {A} TO THE {B}",
        "//         SPACE=(TRK,({n},{d})),UNIT=SYSDA", "//SYSIN    DD DSN=&&TEMP({A}$),DISP=SHR", "/*",
        "//IN{d}      DD DSN=SYS1.{A}(@{B}),DISP=SHR", "//         IF (RC > {d} | ABEND) THEN", "//*"])


def rexx(chance: random.Random) -> list[str]:
    return from_forms(chance, [
        "/* read the {a} and check its {b} */", "parse arg {a}, {b}", "  {a} = {a} || '.' || {b}", "end", "",
        "  say 'The {a} is' {a}", "do i = 1 to {a}.0", "if {a} = '' | {b} = {d} then return {n}",
        '  "EXECIO * DISKR {A} (STEM {a}. FINIS"', "if rc <> 0 then exit {d}", "{A} = {A}||'/'||{B}",
        "if {a} \\= {b} then call ${A}", "  #{a} = #{a} + 1", "  say 'No {a} was found!'", "return {a}"])


def sdf_p(chance: random.Random) -> list[str]:
    return from_forms(chance, [
        "/DECLARE-VARIABLE {A}(TYPE=*STRING)", "/SET-VARIABLE {A} = '{file}' // {B}", "/IF ({A} > {n})", "/END-IF",
        "/  WRITE-TEXT 'DATEI &({A}) FEHLT!'", "/ASSIGN-SYSLST TO=#{A}.&(TSN())", '/ "{A} UND {B} LESEN"',
        "/FOR {A} = *LIST({B})", "/  {A}#{d} = {B}#(I)", "/CALL-PROCEDURE $TSOS.{file},({d})", "/END-FOR",
        "@READ '{file}'", "@ON & FIND '{A}' COPY TO ({d})", "/EXIT-PROCEDURE ERROR=*NO"])


def tables(chance: random.Random) -> list[str]:
    return [f"{chance.randrange(10**6):06} {chance.choice(NAMES):<16}{chance.choice(TOWNS):<14}"
            f"{chance.randint(1, 28):02}.03.2024{chance.randrange(10**7) / 100:12.2f} EUR" for _ in range(LINES)]


def tables_with_bars(chance: random.Random) -> list[str]:
    """Every 200 lines, the table changes its style."""
    styles = ["| {n:>8} | {A:<10} | {d}{n},00 |", "{a}|{b}|{n}", "{file}|{n}|{A}", "! {n:>8} ! {A:<10} ! {d}{n},00 !"]
    return [line for start in range(LINES // 200)
            for line in from_forms(chance, [styles[start % len(styles)]])[:200]]


def c_source(chance: random.Random) -> list[str]:
    return from_forms(chance, [
        "#include <{a}.h>", "static int {a}(char *{b}[])\n{{\n    return {b}[{d}][0] != '-';\n}}", "", "    {a}++;",
        "    if (!{a} || {b} > {n}) {{\n        {a} = ~{b};\n    }}", '    printf("%d\\n", {a}[{b}]);', "    /* {a} */",
        "    {a} |= {b} ^ {n};", "    for (i = 0; i < {n}; i++)", "    return {a};"])


def assembler(chance: random.Random) -> list[str]:
    """With a number at the end of each card."""
    lines = from_forms(chance, [
        "{A:<8} DS    F", "         L     R{d},{A}", "         MVC   {A}({d}),{B}       MOVE THE {A}", "*",
        "@{A:<7} EQU   *", "         BAL   R14,${B}", "* CHECK THE {A} (CC ¬= 0)", "#{B:<7} DC    CL8'{A}'",
        "         LA    R{d},{n}(,R{d})"])
    return [f"{line:72}{number * 100:08}" for number, line in enumerate(lines)]


def panels(chance: random.Random) -> list[str]:
    """Nearly every line starts with a blank."""
    return from_forms(chance, [" {A} ===> {n}", "   {a} of the {b}", " Enter the {a}", "     {d}  {A}", " {file}"])


def orders(chance: random.Random) -> list[str]:
    return [f"{10000 + number};{chance.choice(WORDS).title()};{chance.randint(1, 999)},50" for number in range(LINES)]


def ledger(chance: random.Random) -> list[str]:
    """Fields with nothing between them."""
    return [f"{number:06}{chance.choice('ABS')}{chance.randrange(10**7):09}{chance.choice(WORDS).upper():8}"
            f"{chance.randrange(10**4):06}" for number in range(LINES)]
