#include "detect/layout/first-column.h"

#include "detect/model/bits.h"
#include "detect/model/bytes.h"
#include "detect/model/costs.h"

#define AFTER_NUMBER "\x4B\x5D\x5E\x6B\x7A\x4F\x05" /* . ) ; , : a bar and a tab */

enum { PLUS = 0x4E, MINUS = 0x60, COMMA = 0x6B, SEMICOLON = 0x5E };
enum { NO_BREAK_SPACE = 0x41, DIGIT_0 = 0xF0, CAPITAL_A = 0xC1 };

/* BS2000's skips are small letters in most charsets, or Greek or Hebrew ones. */
static gboolean is_skip(guint byte)
{
    return byte > EBCDIC_BLANK && byte <= 0x49;
}

static gboolean is_capital(guint byte)
{
    return byte >= CAPITAL_A && ebcdic_is_letter(byte);
}

static gboolean may_be_small(guint byte)
{
    return ebcdic_is_variant(byte) ? !ebcdic_is_in_sign_column(byte) && (byte < 0xBB || byte > 0xBD)
                                   : byte < CAPITAL_A && ebcdic_is_letter(byte);
}

/* Whether it would, if its first byte were a digit. */
static gboolean starts_number(const guint8 start[3])
{
    return ebcdic_is_digit(start[1]) || (start[1] && strchr(AFTER_NUMBER, start[1])) ||
           (!ebcdic_is_letter(start[1]) && start[1] != EBCDIC_BLANK && ebcdic_is_digit(start[2]));
}

static gboolean joins(const guint8 start[3])
{
    if (ebcdic_is_stray(start[0]))
        return ebcdic_is_stray(start[1]);
    if (start[0] == PLUS || start[0] == MINUS)
        return start[1] == start[0];
    if (start[0] == NO_BREAK_SPACE)
        return ebcdic_is_variant(start[1]) && may_be_small(start[1]);
    return start[0] > EBCDIC_BLANK && start[0] < DIGIT_0 && may_be_small(start[1]);
}

static gboolean stands_apart(const guint8 start[3])
{
    if (is_capital(start[0]))
        return is_capital(start[1]) && may_be_small(start[2]);
    if (start[0] >= DIGIT_0 || start[0] == PLUS || start[0] == MINUS)
        return start[0] >= DIGIT_0 ? start[1] != EBCDIC_BLANK : ebcdic_is_letter(start[1]);
    return start[0] != 0 && start[0] != EBCDIC_TAB &&
           (start[1] > EBCDIC_BLANK || start[2] > EBCDIC_BLANK || start[0] < EBCDIC_BLANK);
}

static void add_key(FirstColumn *column, const guint8 *record, gsize size, gsize length)
{
    gsize digits = 0;

    while (digits < MIN(size, length) && ebcdic_is_digit(record[digits]))
        digits++;
    column->digit_keys += digits == length;
    if (size < length)
        return;
    column->rising_keys += column->records == 0 || memcmp(column->last_key, record, length) < 0;
    memcpy(column->last_key, record, length);
}

void first_column_add(FirstColumn *column, const guint8 *record, gsize size, gsize key)
{
    guint8 start[3] = {EBCDIC_BLANK, EBCDIC_BLANK, EBCDIC_BLANK};

    if (key > 0 || column->digit_keys == column->records)
        add_key(column, record, size, key > 0 ? key : USUAL_KEY);
    column->records++;
    if (size <= key)
        return;
    for (gsize i = 0; i < sizeof start && key + i < size; i++)
        start[i] = record[key + i];
    column->printed++;
    column->firsts[*start]++;
    column->shallow += start[0] == EBCDIC_BLANK && start[1] != EBCDIC_BLANK;
    column->numbers_after_blank += *start == EBCDIC_BLANK && starts_number(start);
    column->opening = column->printed == 1 ? *start : column->opening;
    if (*start == EBCDIC_BLANK)
        return;
    column->controls += *start && ebcdic_is_stray(*start);
    if (ebcdic_is_digit(*start) ? starts_number(start)
                                : (*start == PLUS || *start == MINUS) && ebcdic_is_digit(start[1]))
        column->numbers++;
    else if (joins(start))
        column->joined++;
    else if (size > key + 1)
        column->apart += stands_apart(start) != FALSE;
    column->no_controls += !print_control_feed(PRINT_BS2000, *start).is_valid &&
                           !print_control_feed(PRINT_ASA, *start).is_valid &&
                           !print_control_feed(PRINT_MACHINE, *start).is_valid;
}

gboolean first_column_is_text(const FirstColumn *column)
{
    return column->no_controls > 4 + column->printed / 10 && column->digit_keys < column->records;
}

/* Listings space their lines and start pages. They seldom use the printer's other channels. */
static gboolean is_rare_control(PrintControl kind, guint8 byte)
{
    Feed feed = print_control_feed(kind, byte);

    if (feed.page_before || feed.page_after)
        return FALSE;
    if (kind == PRINT_ASA)
        return byte >= CAPITAL_A && byte != DIGIT_0;
    return byte >= 0x80 || feed.lines_before + feed.lines_after > 4;
}

PrintEvidence first_column_weigh(const FirstColumn *column, Records records)
{
    gboolean has_print_width =
        records.kind == RECORDS_FIXED && (records.length == 133 || records.length == 121);
    guint64 blanks = column->firsts[EBCDIC_BLANK], pages = 0;
    PrintEvidence evidence = {costs.print_control + (has_print_width ? costs.print_width : 0),
                              .is_complete = TRUE, .has_words = column->joined > 0 && blanks == 0};

    /* A few controls, and any NULs, may be strays. */
    gboolean are_usual = column->controls > 2 && column->controls * 4 > column->printed;

    for (guint byte = 0; byte < 256; byte++) {
        if (column->firsts[byte] == 0)
            continue;

        /* What has occurred once is less of a surprise the next time. */
        float times = 1 + (float)bits_of((double)column->firsts[byte]);
        Feed feed = print_control_feed(records.print, (guint8)byte);

        pages += feed.page_before || feed.page_after ? column->firsts[byte] : 0;
        if (!feed.is_valid) {
            evidence.misfit += costs.no_control * (float)column->firsts[byte];
            evidence.is_complete = FALSE;
        } else if ((ebcdic_is_stray(byte) && byte != 0 && are_usual) || is_skip(byte)) {
            evidence.cost +=
                costs.start_is_no_text * times +
                (is_rare_control(records.print, (guint8)byte) ? costs.rare_control : 0);
            evidence.is_no_text = column->printed - blanks > 1;
        } else if (is_rare_control(records.print, (guint8)byte)) {
            evidence.misfit += costs.rare_control * times;
            evidence.has_words = column->joined > 0;
        } else if (records.print == PRINT_ASA && byte != EBCDIC_BLANK && blanks > 0) {
            evidence.cost += costs.start_is_rare;
        }
    }

    /* A control may precede a number, as often as a blank does. */
    float unexplained = 1 - (float)column->numbers_after_blank / (float)MAX(blanks, 1);
    float joined = (float)column->joined + (float)column->numbers * unexplained;

    /* And a page may start inside a sentence, but plain lines are the most. */
    evidence.misfit += costs.start_joins * joined * (float)(column->printed - blanks) /
                       (float)MAX(column->printed, 1);
    evidence.misfit += costs.page_too_soon * (float)(pages - MIN(pages, 2 + column->printed / 10));
    if (evidence.is_no_text)
        evidence.cost +=
            costs.start_is_blank * (float)MIN(column->shallow, 8) +
            (print_control_feed(records.print, column->opening).page_before ? costs.page_first : 0);
    evidence.cost += evidence.misfit + costs.start_is_apart * (float)column->apart;
    return evidence;
}

gboolean first_column_has_keys(const FirstColumn *column, Records records)
{
    gboolean are_digits = column->digit_keys == column->records;
    gboolean are_rising = column->rising_keys == column->records && column->records > 1;

    if (records.key_length == 0)
        return are_digits && are_rising;

    /* A key is no table's first field. */
    return (are_digits || (are_rising && !records_are_lines(records))) &&
           MAX(column->firsts[COMMA], column->firsts[SEMICOLON]) < MAX(column->printed, 1);
}
