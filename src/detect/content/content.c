#include "detect/content/content.h"

#include <string.h>

#include "charset/utf8.h"
#include "detect/model/bytes.h"

typedef struct {
    gsize ascii, letters, spaces, blanks, line_ends;
    gsize signs;    /* characters that make sense as UTF-8, and little as EBCDIC */
    gsize controls; /* those that text in ASCII hardly has, but text in EBCDIC may */
    gboolean has_strong_sign, is_invalid;
} Signs;

static void weigh_ascii(Signs *found, guint8 byte, const Charset *charset, gboolean in_transport)
{
    guint32 character = charset->to_unicode[byte];

    found->ascii++;
    found->letters += g_ascii_isalpha(byte) != 0;
    found->spaces += byte == ' ';
    found->blanks += byte == EBCDIC_BLANK;
    found->line_ends += byte == '\n';
    if (byte < ' ' || byte == 0x7F) {
        found->controls += !g_ascii_isspace(byte) && byte != 0x1B;
        found->signs += byte == '\n' && !in_transport;
    } else if (byte < EBCDIC_BLANK) {
        found->signs += byte != EBCDIC_LF;
        found->has_strong_sign |= byte != EBCDIC_LF;
    } else {
        found->signs += character > 0x7F && g_ascii_isalpha(byte);
    }
}

ContentKind detect_content_kind(const GString *sample, const Charset *charset,
                                gboolean in_transport)
{
    const guint8 *data = (const guint8 *)sample->str;
    Signs found = {0};

    if (memchr(data, EBCDIC_NL, sample->len))
        return CONTENT_EBCDIC;
    for (gsize at = 0, length; at < sample->len; at += length) {
        guint32 character;

        length = utf8_read(data + at, sample->len - at, &character);
        if (character < 0x80)
            weigh_ascii(&found, data[at], charset, in_transport);
        else if (character <= 0x10FFFF)
            found.signs += !ebcdic_is_alphanumeric(data[at]) ||
                           !ebcdic_is_alphanumeric(data[at + 1]) || length > 2;
        else if (character == UTF8_INVALID || sample->len < DETECT_SAMPLE)
            found.is_invalid = TRUE;
    }

    /* Hebrew and Greek capitals are ASCII letters too, but the blanks between words are "@". */
    if (found.spaces == 0 && found.blanks >= 3 && found.blanks * 10 >= sample->len)
        return CONTENT_EBCDIC;

    /* Two or three accented letters in EBCDIC are ASCII letters too, so a few prove nothing. */
    gsize signs = found.signs,
          enough = found.has_strong_sign || found.line_ends || found.letters >= 4 ? 2 : 4;
    if (signs < enough || found.controls * 8 > signs)
        return CONTENT_EBCDIC;
    if (!found.is_invalid)
        return CONTENT_UTF8;
    if (found.spaces >= 2 && found.spaces > 2 * found.blanks)
        return CONTENT_OTHER;
    return signs * 4 >= sample->len && found.ascii * 10 >= sample->len * 6 &&
                   found.blanks <= found.spaces
               ? CONTENT_OTHER
               : CONTENT_EBCDIC;
}

gboolean detect_is_utf8(const GString *sample)
{
    const char *end;

    return g_utf8_validate_len(sample->str, sample->len, &end) ||
           (sample->len == DETECT_SAMPLE && end + 4 > sample->str + sample->len);
}

const char *detect_wide_charset(const GString *sample)
{
    if (sample->len >= 4 && (memcmp(sample->str, "\xFF\xFE\0\0", 4) == 0 ||
                             memcmp(sample->str, "\0\0\xFE\xFF", 4) == 0))
        return "UTF-32";
    return g_str_has_prefix(sample->str, "\xFF\xFE") || g_str_has_prefix(sample->str, "\xFE\xFF")
               ? "UTF-16"
               : NULL;
}

const char *detect_byte_order(const GString *sample, gssize least)
{
    gssize balance = 0;

    for (gsize i = 0; i < sample->len; i++)
        balance += sample->str[i] ? 0 : i % 2 ? -1 : 1;
    return ABS(balance) < least ? NULL : balance < 0 ? "UTF-16LE" : "UTF-16BE";
}

/* Text may have overstrikes, an end-of-file mark, escape sequences and ASCII's field separators. */
static gboolean is_binary_byte(guint32 byte)
{
    return byte < 0x1A && byte != '\b' && !g_ascii_isspace((char)byte);
}

gboolean detect_is_binary(const GString *sample)
{
    gsize length = strlen(sample->str), controls = 0;

    /* Some programs write the NUL that ends their string. */
    for (gsize at = 0; at < length; at++)
        controls += is_binary_byte((guint8)sample->str[at]) != FALSE;
    return length + 1 < sample->len || controls > 1 + sample->len / 50;
}

gboolean detect_is_other_script(const GString *sample)
{
    gsize run = 0, letters = 0, in_runs = 0;

    for (gsize at = 0; at < sample->len; at++) {
        run = (guint8)sample->str[at] >= 0xC0 ? run + 1 : 0;
        letters += run > 0;
        in_runs += run >= 4;
    }
    return in_runs * 8 > letters;
}

gboolean detect_is_gibberish(const char *text)
{
    const char *end;
    gsize all = 0, odd = 0;

    g_utf8_validate(text, -1, &end);
    for (; text < end; text = g_utf8_next_char(text), all++) {
        gunichar character = g_utf8_get_char(text);

        odd += is_binary_byte(character) || character == 0xFFFD ||
               (character >= 0xE000 && character < 0xF000); /* private, and no bullet of Word */
    }
    return odd > 2 + all / 20;
}

static gboolean count(Sink *sink, const guint8 *data, gsize size, GError **error G_GNUC_UNUSED)
{
    Histogram *self = (Histogram *)sink;

    for (const guint8 *at = data; at < data + size; at++) {
        self->counts[*at]++;
        if (self->missing > 0 && (*at & 0xC0) == 0x80) {
            self->seen++;
            self->sequences += --self->missing == 0;
            continue;
        }
        self->misfits += self->missing > 0 ? self->seen : 0;
        self->seen = 1;
        self->missing = *at < 0xC2 || *at > 0xF4 ? 0 : *at < 0xE0 ? 1 : *at < 0xF0 ? 2 : 3;
        self->misfits += *at >= 0x80 && self->missing == 0;
    }
    return TRUE;
}

Histogram histogram_new(void)
{
    return (Histogram){.sink = {count, FALSE}};
}

/* In windows-1252, a sharp s before a quotation mark is valid UTF-8 by chance. But 0xC3, which
 * starts the Latin-1 letters in UTF-8, is hardly ever followed by such a sign there. */
gboolean histogram_shows_utf8(const Histogram *histogram)
{
    return histogram->sequences + MIN(histogram->sequences, histogram->counts[0xC3]) >
           histogram->misfits;
}

gboolean histogram_shows_binary(const Histogram *histogram)
{
    guint kinds = 0;

    for (guint32 byte = 0; byte < ' '; byte++)
        kinds += is_binary_byte(byte) && histogram->counts[byte] > 1;
    return kinds > 16;
}
