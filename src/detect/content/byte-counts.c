#include "detect/content/byte-counts.h"

#include <string.h>

#include "charset/kernels.h"
#include "detect/model/bytes.h"

#define FIRST_LOOK  1024
#define WORDS_LEAST 32 /* bytes in a row; by chance that comes once in 10^16 */

/* In the order of the members. */
enum { BLANK, ALPHANUMERIC, PUNCTUATION, VARIANT, STRAY, ZERO, LINE_END, ASCII_END, KINDS };

static int kind_of(guint byte)
{
    /* On these, the Latin sets have punctuation too, or most of them do. */
    gboolean is_sign = ebcdic_is_in_sign_column(byte) || (byte >= 0xBB && byte <= 0xBD) ||
                       byte == 0xFB || byte == 0xFD;

    if (ebcdic_is_stray(byte))
        return byte == 0 ? ZERO : byte == '\n' ? ASCII_END : STRAY;
    if (byte <= EBCDIC_BLANK)
        return byte == EBCDIC_BLANK ? BLANK : LINE_END;
    if (ebcdic_is_alphanumeric(byte))
        return ALPHANUMERIC;
    return ebcdic_is_variant(byte) && !is_sign ? VARIANT : PUNCTUATION;
}

/* Each kind has eight bits of one sum, which stays in a register. */
static gpointer make_units(gpointer data G_GNUC_UNUSED)
{
    static guint64 units[256];

    for (guint byte = 0; byte < 256; byte++)
        units[byte] = (guint64)1 << 8 * kind_of(byte);
    return units;
}

ByteCounts bytes_count(const guint8 *data, gsize size)
{
    static GOnce once = G_ONCE_INIT;
    const guint64 *units = g_once(&once, make_units, NULL);
    gsize sums[KINDS] = {0};

    for (gsize at = 0; at < size;) {
        guint64 sum = 0;

#pragma GCC unroll 4
        for (gsize end = MIN(size, at + 255); at < end; at++)
            sum += units[data[at]];
        for (int kind = 0; kind < KINDS; kind++)
            sums[kind] += sum >> 8 * kind & 0xFF;
    }

    gsize others = size - sums[BLANK], blanks = MIN(sums[BLANK], others);
    return (ByteCounts){blanks,         sums[ALPHANUMERIC], sums[PUNCTUATION],
                        sums[VARIANT],  sums[STRAY],        sums[ZERO],
                        sums[LINE_END], sums[ASCII_END],    others + blanks};
}

gboolean bytes_have_words(const ByteCounts *counts)
{
    gsize others = counts->all - counts->zeros;

    return others >= 2 * (gsize)TEXT_LEAST && counts->alphanumerics * 10 >= others &&
           (counts->blanks + counts->alphanumerics) * 10 >= others * 6 &&
           counts->blanks * 50 >= others;
}

gboolean bytes_are_plain(const ByteCounts *counts)
{
    return counts->variants * 10 <= counts->all && counts->alphanumerics > counts->variants * 3 &&
           counts->alphanumerics * 4 >= counts->punctuation;
}

gboolean bytes_allow_ebcdic(const guint8 *data, gsize size)
{
    size = MIN(size, FIRST_LOOK);

    /* Prefixes and print control make short records look like other data. A length has a small
     * first byte, and a block's is followed by zeros. */
    if (size > 4 && (data[0] < '\t' || !data[3] || (data[0] == 0x80 && !data[1])))
        return TRUE;
    if (!(kernels()->classify(data, size) & KERNEL_HAS_8BIT) && memchr(data, ' ', size))
        return FALSE;

    ByteCounts counts = bytes_count(data, size);
    return counts.strays * 20 <= size - counts.zeros + 40 || bytes_have_words(&counts);
}

gboolean bytes_find_words(const guint8 *data, gsize size)
{
    gsize run = 0, blanks = 0, letters = 0;

    for (gsize at = 0; at < size; at++) {
        if (ebcdic_is_stray(data[at]) || ebcdic_is_variant(data[at])) {
            run = blanks = letters = 0;
            continue;
        }
        blanks += data[at] == EBCDIC_BLANK;
        letters += ebcdic_is_alphanumeric(data[at]) != FALSE;
        if (++run >= WORDS_LEAST && blanks >= 2 && letters >= 8 &&
            (blanks + letters) * 4 >= run * 3)
            return TRUE;
    }
    return FALSE;
}
