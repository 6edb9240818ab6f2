#include "mime/field/words.h"

#define LINE_WIDTH 76 /* RFC 2047, section 2 */
#define TOKEN_MAX  48 /* plain text without a place to fold */

/* Where the text so far has led, in a structured field. */
typedef struct {
    gboolean in_quotes, in_angles;
    gsize comments;
} Nesting;

static void follow(Nesting *nesting, const char *at, const char *end)
{
    for (; at < end; at++) {
        if (*at == '\\')
            at++;
        else if (*at == '"' && nesting->comments == 0)
            nesting->in_quotes = !nesting->in_quotes;
        else if (nesting->in_quotes)
            continue;
        else if (*at == '(' || (*at == ')' && nesting->comments > 0))
            nesting->comments = *at == '(' ? nesting->comments + 1 : nesting->comments - 1;
        else if (nesting->comments == 0 && (*at == '<' || *at == '>'))
            nesting->in_angles = *at == '<';
    }
}

gboolean words_touch_address(const char *value, gsize size, const GArray *runs)
{
    Nesting nesting = {0};

    for (gsize i = 0, at = 0; i < runs->len; i++) {
        const WordRun *run = &g_array_index(runs, WordRun, i);
        gsize after = run->end + (run->end < size && value[run->end] == '"');

        follow(&nesting, value + at, value + run->start);
        at = run->end;
        if (nesting.in_angles || (run->start > 0 && value[run->start - 1] == '@') ||
            (after < size && value[after] == '@'))
            return TRUE;
    }
    return FALSE;
}

static gboolean is_plain(const GString *text, gboolean atoms_only)
{
    gsize token = 0;

    for (gsize i = 0; i < text->len; i++) {
        char c = text->str[i];

        if (atoms_only ? !g_ascii_isalnum(c) && c != '-' && c != ' ' : !g_ascii_isprint(c))
            return FALSE;
        /* Readers trim a field, and may squeeze blanks. */
        if (c == ' ' && token == 0)
            return FALSE;
        token = c == ' ' ? 0 : token + 1;
        if (token > TOKEN_MAX)
            return FALSE;
    }
    return token > 0 && !strstr(text->str, "=?") && !strstr(text->str, "?=");
}

static gboolean may_be_plain(const char *value, gsize size, const WordRun *run, WordContext context,
                             const Nesting *nesting)
{
    gsize next = run->end;

    while (next < size && g_ascii_isspace(value[next]))
        next++;
    if (run->language || (run->start > 0 && !g_ascii_isspace(value[run->start - 1])) ||
        (next == run->end && next < size))
        return FALSE;
    if (context == WORDS_IN_TEXT)
        return is_plain(run->text, FALSE);
    return !nesting->in_quotes && nesting->comments == 0 && next < size && value[next] == '<' &&
           is_plain(run->text, TRUE);
}

/* With only the characters that RFC 2047 allows in every place. */
static void append_q(GString *out, const char *at, const char *end)
{
    for (; at < end; at++)
        if (g_ascii_isalnum(*at) || *at == '-' || *at == ' ')
            g_string_append_c(out, *at == ' ' ? '_' : *at);
        else
            g_string_append_printf(out, "=%02X", (guint8)*at);
}

/* The first word gets `width` columns, if that holds a character. They are Q words, because GMime
 * 3.2.13 loses a B word that follows a padded one. */
static void append_words(GString *out, const WordRun *run, gsize width, gsize later_width)
{
    const char *at = run->text->str, *end = at + run->text->len;

    do {
        gsize start = out->len;

        g_string_append_printf(out, "=?utf-8%s%s?Q?", run->language ? "*" : "",
                               run->language ? run->language : "");
        for (const char *first = at; at < end; at = g_utf8_next_char(at)) {
            gsize fitting = out->len;

            append_q(out, at, g_utf8_next_char(at));
            if (at > first && out->len - start + strlen("?=") > width) {
                g_string_truncate(out, fitting);
                break;
            }
        }
        g_string_append(out, at < end ? "?= " : "?=");
        width = later_width;
    } while (at < end);
}

GString *words_fold(const GString *text, gsize column, const char *newline)
{
    GString *out = g_string_sized_new(text->len + 16);
    const char *at = text->str, *end = at + text->len;
    gboolean has_text = FALSE;

    while (at < end) {
        const char *token = at + strspn(at, " \t"), *next = token;

        while (next < end && !g_ascii_isspace(*next))
            next += *next == '\\' && next + 1 < end && next[1] == ' ' ? 2 : 1;
        if (has_text && token > at && next > token && column + (gsize)(next - at) > LINE_WIDTH) {
            g_string_append(out, newline);
            column = 0;
        }
        has_text |= next > token;
        next += next == at;
        g_string_append_len(out, at, next - at);
        column += (gsize)(next - at);
        if (*at == '\n')
            column = 0, has_text = FALSE;
        at = next;
    }
    return out;
}

/* The bytes that no fold can separate from a word. */
static gsize glued_before(const GString *text)
{
    gsize count = 0;

    while (count < MIN(text->len, TOKEN_MAX) && !g_ascii_isspace(text->str[text->len - 1 - count]))
        count++;
    return count;
}

static gsize glued_after(const char *text, gsize size)
{
    gsize count = 0;

    while (count < MIN(size, TOKEN_MAX) && !g_ascii_isspace(text[count]))
        count++;
    return count;
}

GString *words_write(const char *value, gsize size, const GArray *runs, WordContext context,
                     gsize column, const char *newline)
{
    g_autoptr(GString) out = g_string_sized_new(size);
    gboolean has_neighbours = words_have_neighbours(value, size, runs);
    Nesting nesting = {0};
    gsize at = 0;

    for (guint i = 0; i < runs->len; i++) {
        const WordRun *run = &g_array_index(runs, WordRun, i);
        gboolean is_first = i == 0 && strspn(value, " \t\"(") == run->start;
        gboolean may_space = context == WORDS_IN_STRUCTURE;

        g_string_append_len(out, value + at, (gssize)(run->start - at));
        follow(&nesting, value + at, value + run->start);
        at = run->end;

        /* Between a name and the address before or after it, a place to fold changes nothing. */
        may_space &= !nesting.in_quotes && nesting.comments == 0;
        if (may_space && run->start > 0 && value[run->start - 1] == ',')
            g_string_append_c(out, ' ');
        may_space &= at < size && value[at] == '<';

        gsize before = is_first ? column + run->start : 1 + glued_before(out);
        gsize after = may_space ? 0 : glued_after(value + at, size - at);

        if (!has_neighbours && may_be_plain(value, size, run, context, &nesting) &&
            before + strcspn(run->text->str, " ") <= LINE_WIDTH)
            g_string_append(out, run->text->str);
        else
            append_words(out, run, LINE_WIDTH - MIN(MAX(before, 1) + after, LINE_WIDTH),
                         LINE_WIDTH - 1 - after);
        if (may_space)
            g_string_append_c(out, ' ');
    }
    g_string_append_len(out, value + at, (gssize)(size - at));
    return words_fold(out, column, newline);
}
