#include "detect/content/shares.h"

#include <string.h>

#include "charset/kernels.h"
#include "detect/content/bytes.h"

#define FIRST_LOOK  1024
#define WORDS_LEAST 32 /* bytes in a row; by chance that comes once in 10^16 */

enum { CONTROL, STRAY, PUNCTUATION, VARIANT, ALPHANUMERIC, CLASSES };

static gpointer classify(gpointer data G_GNUC_UNUSED)
{
    static guint8 classes[256];

    for (guint byte = 0; byte < 256; byte++) {
        /* On these, the Latin sets have punctuation too, or most of them do. */
        gboolean is_sign = ebcdic_is_in_sign_column(byte) || byte == 0xBB || byte == 0xBC ||
                           byte == 0xBD || byte == 0xFB || byte == 0xFD;

        classes[byte] = byte <= EBCDIC_BLANK           ? (ebcdic_is_stray(byte) ? STRAY : CONTROL)
                        : ebcdic_is_alphanumeric(byte) ? ALPHANUMERIC
                        : ebcdic_is_variant(byte) && !is_sign ? VARIANT
                                                              : PUNCTUATION;
    }
    return classes;
}

Shares shares_count(const guint8 *data, gsize size)
{
    static GOnce once = G_ONCE_INIT;
    const guint8 *classes = g_once(&once, classify, NULL);
    guint32 counts[256] = {0}, sums[CLASSES] = {0}, high = 0;

    for (gsize at = 0; at < size; at++)
        counts[data[at]]++;
    for (guint byte = 0; byte < 256; byte++)
        sums[classes[byte]] += counts[byte];
    for (guint byte = 0x80; byte < 256; byte++)
        high += counts[byte];
    return (Shares){size,
                    counts[EBCDIC_BLANK],
                    sums[ALPHANUMERIC],
                    sums[PUNCTUATION],
                    sums[VARIANT],
                    sums[STRAY],
                    counts[0],
                    counts[EBCDIC_NL] + counts[EBCDIC_LF],
                    counts['\n'],
                    high};
}

gboolean shares_have_words(const Shares *shares)
{
    gsize others = shares->all - shares->zeros;

    return others >= 2 * (gsize)TEXT_LEAST &&
           (shares->alphanumeric * 10 >= others ||
            (shares->alphanumeric >= 8 && shares->alphanumeric * 2 >= others - shares->blanks)) &&
           (shares->blanks + shares->alphanumeric) * 10 >= others * 6 &&
           shares->blanks * 50 >= others;
}

gboolean shares_are_plain(const Shares *shares)
{
    return shares->variant * 10 <= shares->all && shares->alphanumeric > shares->variant * 3 &&
           shares->alphanumeric * 4 >= shares->punctuation;
}

gboolean shares_allow_ebcdic(const guint8 *data, gsize size)
{
    size = MIN(size, FIRST_LOOK);

    /* Prefixes and print control make short records look like other data. A length has a small
     * first byte, and a block's is followed by zeros. */
    if (size > 4 && (data[0] < '\t' || !data[3]))
        return TRUE;
    if (!(kernels()->classify(data, size) & KERNEL_HAS_8BIT) && memchr(data, ' ', size))
        return FALSE;

    Shares shares = shares_count(data, size);
    return (shares.strays - shares.ascii_ends - shares.zeros) * 20 <=
               shares.all - shares.zeros + 40 ||
           shares_have_words(&shares);
}

gboolean shares_find_words(const guint8 *data, gsize size)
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
