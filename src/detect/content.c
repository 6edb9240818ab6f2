#include "detect/content.h"

#include <string.h>

#include "charset/utf8.h"

enum { EBCDIC_TAB = 0x05, EBCDIC_FORM_FEED = 0x0C, EBCDIC_SUB = 0x3F };

typedef struct {
    gsize ascii, letters, spaces, blanks, line_ends;
    gsize signs;    /* characters that make sense as UTF-8, and little as EBCDIC */
    gsize controls; /* those that text in ASCII hardly has, but text in EBCDIC may */
    gboolean has_strong_sign, is_invalid;
} Evidence;

/* Letters, digits and most punctuation are at the same places in all EBCDIC code pages. */
static gboolean is_alphanumeric(unsigned byte)
{
    unsigned row = byte >> 4, column = byte & 15;

    if (row == 0xF)
        return column <= 9;
    return row >= 8 && row != 0xB && column <= 9 && column >= (row % 4 == 2 ? 2u : 1u);
}

static void weigh_ascii(Evidence *evidence, guint8 byte, const Charset *charset,
                        gboolean in_transport)
{
    guint32 character = charset->to_unicode[byte];

    evidence->ascii++;
    evidence->letters += g_ascii_isalpha(byte) != 0;
    evidence->spaces += byte == ' ';
    evidence->blanks += byte == EBCDIC_BLANK;
    evidence->line_ends += byte == '\n';
    if (byte < ' ' || byte == 0x7F) {
        evidence->controls += !g_ascii_isspace(byte) && byte != 0x1B;
        evidence->signs += byte == '\n' && !in_transport;
    } else if (byte < EBCDIC_BLANK) {
        evidence->signs += byte != EBCDIC_LF;
        evidence->has_strong_sign |= byte != EBCDIC_LF;
    } else {
        evidence->signs += character > 0x7F && g_ascii_isalpha(byte);
    }
}

ContentKind detect_content_kind(const GString *sample, const Charset *charset,
                                gboolean in_transport)
{
    const guint8 *data = (const guint8 *)sample->str;
    Evidence evidence = {0};

    if (memchr(data, EBCDIC_NL, sample->len))
        return CONTENT_EBCDIC;
    for (gsize at = 0, length; at < sample->len; at += length) {
        guint32 character;

        length = utf8_read(data + at, sample->len - at, &character);
        if (character < 0x80)
            weigh_ascii(&evidence, data[at], charset, in_transport);
        else if (character <= 0x10FFFF)
            evidence.signs +=
                !is_alphanumeric(data[at]) || !is_alphanumeric(data[at + 1]) || length > 2;
        else if (character == UTF8_INVALID || sample->len < DETECT_SAMPLE)
            evidence.is_invalid = TRUE;
    }

    /* Two or three accented letters in EBCDIC are ASCII letters too, so a few prove nothing. */
    gsize signs = evidence.signs,
          enough = evidence.has_strong_sign || evidence.line_ends || evidence.letters >= 4 ? 2 : 4;
    if (signs < enough || evidence.controls * 8 > signs)
        return CONTENT_EBCDIC;
    if (!evidence.is_invalid)
        return CONTENT_UTF8;
    if (evidence.spaces >= 2 && evidence.spaces > 2 * evidence.blanks)
        return CONTENT_OTHER;
    return signs * 4 >= sample->len && evidence.ascii * 10 >= sample->len * 6 &&
                   evidence.blanks <= evidence.spaces
               ? CONTENT_OTHER
               : CONTENT_EBCDIC;
}

static gboolean count(Sink *sink, const guint8 *data, gsize size, GError **error G_GNUC_UNUSED)
{
    for (gsize i = 0; i < size; i++)
        ((Histogram *)sink)->counts[data[i]]++;
    return TRUE;
}

void histogram_init(Histogram *histogram)
{
    *histogram = (Histogram){.sink = {count, FALSE}};
}

static gboolean is_punctuation(unsigned byte)
{
    static const guint8 others[] = {0x50, 0x60, 0x61, 0xBB, 0xBC, 0xBD, 0xFB, 0xFD, 0xFF};

    return (byte < 0x80 && (byte & 15) >= 0xA) || memchr(others, (int)byte, sizeof others);
}

gboolean detect_ebcdic_text(const Histogram *histogram, guint64 least, gboolean in_transport)
{
    static const guint8 layout[] = {EBCDIC_BLANK, EBCDIC_NL,  EBCDIC_LF,
                                    EBCDIC_CR,    EBCDIC_TAB, EBCDIC_FORM_FEED};
    const guint64 *counts = histogram->counts;
    guint64 spacing = 0, alphanumeric = 0, punctuation = 0, national = 0;

    for (unsigned byte = 0; byte < 256; byte++) {
        if (counts[byte] == 0 || (byte == '\n' && in_transport))
            continue;
        if (memchr(layout, (int)byte, sizeof layout))
            spacing += counts[byte];
        else if (byte < EBCDIC_SUB)
            return FALSE;
        else if (is_alphanumeric(byte))
            alphanumeric += counts[byte];
        else if (is_punctuation(byte))
            punctuation += counts[byte];
        else
            national += counts[byte];
    }

    guint64 total = spacing + alphanumeric + punctuation + national;
    gboolean has_breaks = counts[EBCDIC_BLANK] + counts[EBCDIC_NL] + counts[EBCDIC_LF] > 0;
    return total >= least && (has_breaks || least <= 1) && national * 10 <= total &&
           alphanumeric > national * 3 && alphanumeric * 4 >= punctuation;
}
