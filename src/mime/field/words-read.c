#include "mime/field/words.h"

#include "charset/hex.h"
#include "charset/names.h"
#include "filters/transfer/base64.h"
#include "io/chain.h"

static gboolean read_word(const char *start, const char *end, Word *word)
{
    const char *label = start + 2;
    const char *mark = memchr(label, '?', MIN((gsize)(end - label), sizeof word->label));

    if (!mark || end - mark < 5 || mark[2] != '?')
        return FALSE;
    *word = (Word){.start = start, .text = mark + 3, .encoding = g_ascii_toupper(mark[1])};
    word->text_end = memchr(word->text, '?', (gsize)(end - word->text));
    if ((word->encoding != 'B' && word->encoding != 'Q') || !word->text_end ||
        word->text_end + 1 == end || word->text_end[1] != '=')
        return FALSE;
    word->end = word->text_end + 2;

    char *star = strchr(memcpy(word->label, label, (gsize)(mark - label)), '*');
    if (star) {
        *star++ = '\0';
        if (charset_name_is_plain(star))
            g_strlcpy(word->language, star, sizeof word->language);
    }
    return TRUE;
}

gboolean word_find(const char *at, const char *end, Word *word)
{
    while ((at = memmem(at, (gsize)(end - at), "=?", 2)) && !read_word(at, end, word))
        at += 2;
    return at != NULL;
}

static gboolean decode_b(const Word *word, GString *bytes)
{
    Collector collector = collector_for(bytes, G_MAXSIZE);
    g_auto(Chain) chain = chain_to(&collector.sink);
    gsize size = (gsize)(word->text_end - word->text);

    /* The word's end is marked, so missing padding, which is common, hides no damage. */
    chain_add(&chain, base64_decoder_new(FAULT_STOP));
    sink_write(&chain.sink, word->text, size, NULL);
    chain_finish_with(&chain, "=", 1, NULL);
    return chain_count_faults(&chain) == 0;
}

static gboolean decode_q(const Word *word, GString *bytes)
{
    for (const char *at = word->text; at < word->text_end; at++) {
        /* RFC 2047, section 4.2: "_" is 0x20 even where that is no space. */
        int byte = *at == '_' ? ' ' : (guint8)*at;

        if (*at == '=') {
            byte = word->text_end - at >= 3 ? hex_byte(at[1], at[2]) : -1;
            at += 2;
        } else if (g_ascii_isspace(*at)) {
            return FALSE;
        }
        if (byte < 0)
            return FALSE;
        g_string_append_c(bytes, (char)byte);
    }
    return TRUE;
}

gboolean word_decode(const Word *word, GString *bytes)
{
    return word->encoding == 'B' ? decode_b(word, bytes) : decode_q(word, bytes);
}

gboolean words_have_neighbours(const char *value, gsize size, const GArray *runs)
{
    for (gsize i = 0, at = 0; i <= runs->len; i++) {
        const WordRun *run = i < runs->len ? &g_array_index(runs, WordRun, i) : NULL;

        if (memmem(value + at, (run ? run->start : size) - at, "=?", 2))
            return TRUE;
        at = run ? run->end : size;
    }
    return FALSE;
}
