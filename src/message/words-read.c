#include "message/words.h"

#include "charset/hex.h"
#include "filters/base64.h"
#include "message/chain.h"

#define LABEL_MAX    80
#define LANGUAGE_MAX 20

typedef struct {
    const char *start, *end, *text, *text_end;
    const Charset *charset;
    char encoding, language[LANGUAGE_MAX + 1];
} Word;

static gboolean read_word(const char *start, const char *end, const Bs2mimeOptions *options,
                          Word *word)
{
    const char *label = start + 2;
    const char *mark = memchr(label, '?', MIN((gsize)(end - label), LABEL_MAX));

    if (!mark || end - mark < 5 || mark[2] != '?')
        return FALSE;
    *word = (Word){.start = start, .text = mark + 3, .encoding = g_ascii_toupper(mark[1])};
    word->text_end = memchr(word->text, '?', (gsize)(end - word->text));
    if ((word->encoding != 'B' && word->encoding != 'Q') || !word->text_end ||
        word->text_end + 1 == end || word->text_end[1] != '=')
        return FALSE;
    word->end = word->text_end + 2;

    g_autofree char *name = g_strndup(label, (gsize)(mark - label));
    char *star = strchr(name, '*');
    if (star) {
        *star++ = '\0';
        if (charset_name_is_plain(star))
            g_strlcpy(word->language, star, sizeof word->language);
    }
    word->charset = options_find_charset(options, name);
    return TRUE;
}

static gboolean next_word(const char *at, const char *end, const Bs2mimeOptions *options,
                          Word *word)
{
    while ((at = memmem(at, (gsize)(end - at), "=?", 2))) {
        if (!read_word(at, end, options, word))
            at += 2;
        else if (word->charset)
            return TRUE;
        else
            at = word->end;
    }
    return FALSE;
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

static void run_clear(gpointer data)
{
    g_string_free(((WordRun *)data)->text, TRUE);
    g_free(((WordRun *)data)->language);
}

static gboolean is_white(const char *at, const char *end)
{
    while (at < end && g_ascii_isspace(*at))
        at++;
    return at == end;
}

static WordRun *last_run(GArray *runs)
{
    return &g_array_index(runs, WordRun, runs->len - 1);
}

GArray *words_read(const char *value, gsize size, const Bs2mimeOptions *options, Trouble *trouble)
{
    Word word;

    if (!next_word(value, value + size, options, &word))
        return NULL;

    GArray *runs = g_array_new(FALSE, FALSE, sizeof(WordRun));
    g_autoptr(GString) bytes = g_string_new(NULL);
    gboolean is_adjacent = FALSE, has_more = TRUE;

    g_array_set_clear_func(runs, run_clear);
    while (has_more) {
        Word current = word;

        if (!is_adjacent) {
            WordRun run = {(gsize)(word.start - value), 0, g_string_new(NULL),
                           *word.language ? g_strdup(word.language) : NULL};
            g_array_append_val(runs, run);
        }
        last_run(runs)->end = (gsize)(word.end - value);
        if (!(word.encoding == 'B' ? decode_b(&word, bytes) : decode_q(&word, bytes)))
            trouble_set_fatal(trouble, CAUSE_DAMAGED_ENCODING, "an encoded word is damaged");

        has_more = next_word(current.end, value + size, options, &word);
        is_adjacent = has_more && is_white(current.end, word.start);
        if (!is_adjacent || word.charset != current.charset) {
            snippet_convert(bytes, current.charset, options, last_run(runs)->text, trouble);
            g_string_truncate(bytes, 0);
        }
    }
    return runs;
}

gboolean words_have_company(const char *value, gsize size, const GArray *runs)
{
    for (gsize i = 0, at = 0; i <= runs->len; i++) {
        const WordRun *run = i < runs->len ? &g_array_index(runs, WordRun, i) : NULL;

        if (memmem(value + at, (run ? run->start : size) - at, "=?", 2))
            return TRUE;
        at = run ? run->end : size;
    }
    return FALSE;
}
