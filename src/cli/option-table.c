#include "cli/option-table.h"

#include <string.h>

enum {
    READING = DECODE | INSPECT,
    WRITING = DECODE | ENCODE | TEXT,
    MAIL = READING | ENCODE,
    CONVERTING = MAIL | TEXT,
    ALL = CONVERTING | CHARSETS
};

#define MAIL_INPUT "INPUT is a message, an mbox or a Maildir; with --format=tree, any directory."

/* clang-format off */
const Command commands[] = {
    {"decode", "[INPUT]", "Make the EBCDIC in mail readable, as UTF-8.",
     "bs2mime decode --detect --transfer-encoding=8bit listing.eml",
     MAIL_INPUT " By default it is standard input, and the result goes to standard output."},
    {"encode", "[INPUT]", "Convert the text in mail for a host.",
     "bs2mime encode --to OSD_EBCDIC_DF04_15 -o host.eml reply.eml",
     MAIL_INPUT " By default it is standard input, and the result goes to standard output."},
    {"inspect", "[INPUT...]", "Show what holds EBCDIC, and change nothing.",
     "bs2mime inspect --summary --format=tree archive",
     MAIL_INPUT " It may be a host file too. The options are those that decode would get."},
    {"text", "[INPUT]", "Read a host file that is not mail, or write one.",
     "bs2mime text SYSLST",
     "It recognises the charset and the records. With --from alone it converts byte for byte, as "
     "iconv does. To write a Windows file as fixed records:\n"
     "  bs2mime text -f windows-1252 -t EDF04F --records=fixed:80 -o OUT orders.csv"},
    {"charsets", "[NAME]", "List the BS2000 charsets, or show the chart of one.",
     "bs2mime charsets EDF04F",
     "IBM's code pages, such as IBM037 and IBM273, work too, and are not listed."},
    {NULL, NULL, NULL, NULL, NULL},
};

const Option options[] = {
    {"detect", NULL, SETTING, READING, "also convert EBCDIC text that has no label, or a wrong one"},
    {"summary", NULL, SUMMARY, INSPECT, "print only the counts, and the best command to convert INPUT"},
    {"list", NULL, 'l', INSPECT, "print only the names of what holds EBCDIC, one to a line"},
    {"null", NULL, '0', INSPECT, "with --list, print each file's name once, raw and with a NUL after it, as for xargs -0"},
    {"json", NULL, JSON, INSPECT, "print a line of JSON for each message, or for the summary"},
    {"dump", NULL, DUMP, CHARSETS, "print NAME as a table that you can edit for --table"},
    {"to", "NAME", 't', ENCODE, "the host's charset (default: OSD_EBCDIC_DF03_IRV, which has no umlauts)"},
    {"to", "NAME", 't', TEXT, "the charset to write (default: utf-8)"},
    {"from", "NAME", 'f', MAIL, "read text as NAME, whatever its label says"},
    {"from", "NAME", 'f', TEXT, "the charset to read (default: recognised)"},
    {"assume", "NAME", SETTING, ENCODE, "the charset of text that has no label and is not UTF-8"},
    {"expect", "NAME", SETTING, READING | TEXT, "recognise only this charset; may be repeated"},
    {"read-as", "LABEL=NAME", SETTING, MAIL, "read text with this label as NAME; may be repeated"},
    {"fallback", "NAME", SETTING, MAIL, "try NAME if the first charset cannot convert a part"},
    {"table", "NAME=FILE", SETTING, ALL, "add a charset of your own"},
    {"attachments", "GLOB", SETTING, MAIL, "also convert parts with this file name or type; may be repeated"},
    {"on-error", "keep|replace|translit|fail", SETTING, MAIL,
     "if a character cannot be converted: keep (default) leaves the part; replace writes a mark; translit spells it; fail exits 65"},
    {"on-error", "keep|replace|translit|fail", SETTING, TEXT,
     "if a character cannot be converted: keep (default) exits 65, or in a tree leaves the file; replace writes a mark; translit spells it"},
    {"records", "auto|lines|fixed:N|variable|blocked|length2|length4", SETTING, READING,
     "the layout (default: lines; auto with --detect)"},
    {"records", "lines|fixed:N|variable", SETTING, ENCODE, "the layout to write (default: lines)"},
    {"records", "auto|lines|fixed:N|variable|blocked|length2|length4", SETTING, TEXT,
     "the layout of the EBCDIC side (default: auto; lines with --from)"},
    {"newline", "15|25|0a|0d15|0d25|0d0a", SETTING, CONVERTING, "the line end in EBCDIC, in hexadecimal (default: the charset's)"},
    {"print-control", "none|bs2000|asa|machine", SETTING, READING | TEXT, "the first byte of each record moves the paper"},
    {"key-length", "N", SETTING, READING | TEXT, "drop an ISAM key of N bytes from each record"},
    {"transfer-encoding", "auto|8bit|quoted-printable|base64", SETTING, MAIL, "for converted parts (default: auto)"},
    {"keep-dkim", NULL, SETTING, MAIL, "leave a message that is signed with DKIM or ARC"},
    {"no-trace", NULL, SETTING, MAIL, "add no X-MIME-Autoconverted field"},
    {"final-newline", NULL, SETTING, MAIL, "end the message with a line end, as a transport would"},
    {"format", "message|mbox|mboxrd|mboxcl2|maildir|tree", SETTING, MAIL, "what INPUT is. It is recognised by default, but a tree must be named"},
    {"format", "tree", SETTING, TEXT, "convert each host file of a directory"},
    {"output", "PATH", 'o', WRITING, "write to PATH"},
    {"in-place", NULL, IN_PLACE, WRITING, "replace INPUT; this cannot be undone"},
    {"report", "FILE", REPORT, CONVERTING, "append a line of JSON for each change or warning"},
    {"jobs", "N", 'j', CONVERTING, "threads (default: one for each core; 16 or more to write many files)"},
    {"max-size", "BYTES", SETTING, MAIL, "leave what is larger (default: 4G)"},
    {"max-size", "BYTES", SETTING, TEXT, "refuse what is larger, or in a tree leave it (default: none; 4G in a tree and for gzip)"},
    {"max-header-size", "BYTES", SETTING, MAIL, "leave a message with a larger header (default: 1M)"},
    {"max-parts", "N", SETTING, MAIL, "leave one with more parts (default: 10000)"},
    {"max-depth", "N", SETTING, MAIL, "leave one that is nested deeper (default: 100)"},
    {"quiet", NULL, 'q', ALL, "print no warnings"},
    {"verbose", NULL, 'v', MAIL, "print a closing summary"},
    {"verbose", NULL, 'v', TEXT, "say how each file was read"},
    {"help", NULL, 'h', ALL, "print this help"},
    {"version", NULL, VERSION, ALL, "print the version"},
    {NULL, NULL, 0, 0, NULL},
};
/* clang-format on */

unsigned option_commands(const char *name, gsize length)
{
    unsigned all = 0;

    for (const Option *option = options; option->name; option++)
        if (strlen(option->name) == length && strncmp(option->name, name, length) == 0)
            all |= option->commands;
    return all;
}

gboolean option_is_setting(const Option *option)
{
    return option->code == SETTING || (option->code < SETTING && strchr("ftj", option->code));
}
