#include "message/survey.h"

#include "charset/utf8.h"

enum { EBCDIC_TAB = 0x05, EBCDIC_FORM_FEED = 0x0C, EBCDIC_SUB = 0x3F };

typedef struct {
    gsize ascii, multibyte, spaces, blanks;
    gsize strong; /* ASCII text that would be a control in EBCDIC, or nothing */
    gsize weak;   /* ASCII letters that would be accented ones */
    gboolean is_invalid;
} Evidence;

static void weigh_ascii(Evidence *evidence, guint8 byte, const Charset *charset,
                        gboolean in_transport)
{
    guint32 character = charset->to_unicode[byte];

    evidence->ascii++;
    evidence->spaces += byte == ' ';
    evidence->blanks += byte == EBCDIC_BLANK;
    if (byte == EBCDIC_LF || (byte < ' ' && (byte != '\n' || in_transport)))
        return;
    if (character == CHARSET_UNDEFINED || g_unichar_iscntrl(character))
        evidence->strong++;
    else if (character > 0x7F && g_ascii_isalpha(byte))
        evidence->weak++;
}

Look survey_look(const GString *sample, const Charset *charset, gboolean in_transport)
{
    const guint8 *data = (const guint8 *)sample->str;
    Evidence evidence = {0};

    for (gsize at = 0, length; at < sample->len; at += length) {
        guint32 character;

        length = utf8_read(data + at, sample->len - at, &character);
        /* EBCDIC's line end, tab and quote are controls that ASCII text does not have. */
        if (character == 0 || character == 0x7F ||
            (character < ' ' && !strchr("\t\n\r\f\x1A\x1B", (int)character)))
            return LOOK_EBCDIC;
        if (character < 0x80)
            weigh_ascii(&evidence, data[at], charset, in_transport);
        else if (character <= 0x10FFFF)
            evidence.multibyte++;
        else if (character == UTF8_INVALID || sample->len < SURVEY_SAMPLE)
            evidence.is_invalid = TRUE;
    }

    gsize signs = evidence.strong + evidence.weak;
    if (!evidence.is_invalid)
        return signs >= 2 || (evidence.strong > 0 && sample->len > 1) ||
                       (evidence.multibyte >= 12 && evidence.blanks == 0)
                   ? LOOK_UTF8
                   : LOOK_EBCDIC;
    if (evidence.spaces >= 2 && evidence.spaces > 2 * evidence.blanks)
        return LOOK_OTHER;
    return signs >= 3 && signs * 4 >= sample->len && evidence.ascii * 10 >= sample->len * 6
               ? LOOK_OTHER
               : LOOK_EBCDIC;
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

/* Letters, digits and most punctuation are at the same places in all EBCDIC code pages. */
static gboolean is_alphanumeric(unsigned byte)
{
    unsigned row = byte >> 4, column = byte & 15;

    if (row == 0xF)
        return column <= 9;
    return row >= 8 && row != 0xB && column <= 9 && column >= (row % 4 == 2 ? 2u : 1u);
}

static gboolean is_punctuation(unsigned byte)
{
    static const guint8 others[] = {0x50, 0x60, 0x61, 0xBB, 0xBC, 0xBD, 0xFB, 0xFD, 0xFF};

    return (byte < 0x80 && (byte & 15) >= 0xA) || memchr(others, (int)byte, sizeof others);
}

gboolean survey_is_ebcdic_text(const Histogram *histogram, guint64 least, gboolean in_transport)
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

const Charset *survey_find_label(const GString *text, const Bs2mimeOptions *options)
{
    const char *end = text->str + text->len;

    for (const char *at = text->str; (at = memchr(at, '=', (gsize)(end - at)));) {
        gboolean is_parameter =
            at - text->str >= 7 && g_ascii_strncasecmp(at - 7, "charset", 7) == 0;
        char label[CHARSET_NAME_SIZE];

        if (*++at != '?' && !is_parameter)
            continue;
        at += strspn(at, "?\"' ");

        gsize length = 0;
        for (; length < sizeof label - 1 && at[length] &&
               (g_ascii_isalnum(at[length]) || strchr("-_.", at[length]));
             length++)
            label[length] = at[length];
        label[length] = '\0';

        const Charset *charset = options_find_charset(options, label);
        if (charset)
            return charset;
    }
    return NULL;
}
