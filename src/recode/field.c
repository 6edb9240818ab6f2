#include "recode/field.h"

#include "mime/field/params.h"
#include "mime/field/words.h"

#define PARAMS_MAX 100 /* past this many, none is searched for a twin */

static const char *const text_fields[] = {"Subject", "Comments", "Content-Description",
                                          "Thread-Topic", NULL};
static const char *const parameter_fields[] = {"Content-Type", "Content-Disposition", NULL};

/* RFC 2047 allows no words here, and a signature or a trace that changes is worthless. */
static const char *const fixed_fields[] = {"Received",
                                           "DKIM-Signature",
                                           "ARC-Seal",
                                           "ARC-Message-Signature",
                                           "ARC-Authentication-Results",
                                           "Content-Transfer-Encoding",
                                           NULL};

typedef struct {
    const Bs2mimeOptions *options;
    const char *newline;
    FieldProblem *problem;
} Rewrite;

gboolean field_is_text(const Field *field)
{
    return field_is_one_of(field, text_fields);
}

static GString *rewrite_words(Rewrite *rewrite, const Field *field)
{
    gsize size;
    const char *value = field_value(field, &size);
    g_autoptr(GArray) runs = header_words_decode(value, size, rewrite->options, rewrite->problem);
    gboolean is_text = field_is_text(field);

    if (!runs)
        return NULL;
    if (!is_text && words_touch_address(value, size, runs))
        field_problem_set_fatal(rewrite->problem, CAUSE_MALFORMED,
                                "an encoded word is part of an address");
    return words_write(value, size, runs, is_text ? WORDS_IN_TEXT : WORDS_IN_STRUCTURE,
                       field->value_offset, rewrite->newline);
}

/* Many mailers put encoded words in a parameter, though RFC 2047 forbids it. */
static void rewrite_words_in_param(Rewrite *rewrite, Param *param, gboolean has_twin)
{
    const GString *value = param->value;
    const char *newline = rewrite->newline;
    g_autoptr(GArray) runs =
        header_words_decode(value->str, value->len, rewrite->options, rewrite->problem);

    if (!runs)
        return;

    g_autoptr(GString) text = g_string_new(NULL);
    gsize at = 0;
    for (guint i = 0; i < runs->len; i++) {
        const WordRun *run = &g_array_index(runs, WordRun, i);

        g_string_append_len(text, value->str + at, (gssize)(run->start - at));
        g_string_append_len(text, run->text->str, (gssize)run->text->len);
        at = run->end;
    }
    g_string_append_len(text, value->str + at, (gssize)(value->len - at));

    if (!g_utf8_validate_len(value->str, value->len, NULL) ||
        (param->is_rfc2231 && strpbrk(value->str, "\r\n")) ||
        ((has_twin || words_have_neighbours(value->str, value->len, runs)) &&
         strpbrk(value->str, "\"\\"))) {
        field_problem_set_fatal(rewrite->problem, CAUSE_AMBIGUOUS,
                                "a parameter mixes encoded words with other text");
    } else if (!has_twin && !words_have_neighbours(value->str, value->len, runs)) {
        param_set_text(param, text, TRUE, newline);
    } else {
        g_autoptr(GString) words = words_write(value->str, value->len, runs, WORDS_IN_STRUCTURE,
                                               strlen(param->name) + strlen(" =\""), newline);

        param->replacement = g_string_new(NULL);
        g_string_printf(param->replacement, "%s %s=\"%s\"", newline, param->name, words->str);
    }
}

/* Sections that are not percent-encoded are bytes of the charset too, but a sender who ends a name
 * with ".txt" means ASCII. */
static void rewrite_extended_param(Rewrite *rewrite, Param *param, const Charset *charset,
                                   gboolean has_twin)
{
    const GString *value = param->value;
    const char *tail = value->str + param->escaped_size, *end = value->str + value->len;
    gboolean is_ascii = TRUE, is_ebcdic = TRUE;

    for (const char *at = tail; at < end; at++) {
        is_ascii &= g_ascii_isprint(*at);
        is_ebcdic &=
            charset->to_unicode[(guint8)*at] >= ' ' && charset->to_unicode[(guint8)*at] < 0x7F;
    }
    if (is_ebcdic || !is_ascii)
        tail = end;

    g_autoptr(GString) bytes = g_string_new_len(value->str, tail - value->str);
    g_autoptr(GString) text = g_string_new(NULL);
    header_text_decode(bytes, charset, rewrite->options, text, rewrite->problem);
    param_set_text(param, g_string_append(text, tail), !has_twin, rewrite->newline);
}

static GString *rewrite_params(Rewrite *rewrite, const Field *field)
{
    g_auto(Params) params = params_parse(field);
    gboolean has_any = FALSE;

    for (guint i = 0; i < params.list->len; i++) {
        Param *param = params.list->pdata[i];
        const Charset *charset =
            param->charset ? options_find_label(rewrite->options, param->charset) : NULL;
        gboolean has_twin =
            params.list->len > PARAMS_MAX || params_find(&params, param->name, param);

        if (strcmp(param->name, "boundary") == 0 || strcmp(param->name, "charset") == 0)
            continue;
        if (charset)
            rewrite_extended_param(rewrite, param, charset, has_twin);
        else if (param->escaped_size == 0)
            rewrite_words_in_param(rewrite, param, has_twin);
        has_any |= param->replacement != NULL;
    }
    if (has_any && params.is_malformed)
        field_problem_set_fatal(rewrite->problem, CAUSE_MALFORMED,
                                "a quote or a bracket is not closed");
    return has_any ? params_render(&params, rewrite->newline) : NULL;
}

GString *field_decode(const Field *field, const char *newline, const Bs2mimeOptions *options,
                      FieldProblem *problem)
{
    Rewrite rewrite = {options, newline, problem};

    /* Neither a word nor an RFC 2231 parameter can be written without one of these. */
    if (field->name_length == 0 ||
        !(memchr(field->text, '?', field->size) || memchr(field->text, '*', field->size)) ||
        field_is_one_of(field, fixed_fields))
        return NULL;
    return field_is_one_of(field, parameter_fields) ? rewrite_params(&rewrite, field)
                                                    : rewrite_words(&rewrite, field);
}
