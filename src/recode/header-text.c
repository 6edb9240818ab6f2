#include "recode/header-text.h"

#include "detect/content/content.h"
#include "mime/field/words.h"
#include "recode/diagnosis.h"
#include "report/advice.h"

void field_problem_clear(FieldProblem *problem)
{
    g_free(problem->text);
    bs2mime_hint_unref(problem->hint);
}

/* Takes the text and the hint. A fatal problem displaces a lesser one. */
static void note(FieldProblem *problem, gboolean is_fatal, Cause cause, char *text, Hint *hint)
{
    FieldProblem other = {is_fatal, cause, text, hint, problem->needs_no_hint};

    if (problem->text && problem->is_fatal >= is_fatal) {
        field_problem_clear(&other);
        return;
    }
    field_problem_clear(problem);
    *problem = other;
}

void field_problem_set_fatal(FieldProblem *problem, Cause cause, const char *text)
{
    note(problem, TRUE, cause, g_strdup(text), NULL);
}

typedef struct {
    Span span;
    const Charset *charset;
} Bytes;

static BodyPipeline convert(const Bytes *bytes, const Bs2mimeOptions *options)
{
    BodyPipeline pipeline = {.encoding = GMIME_CONTENT_ENCODING_BINARY,
                             .from = {bytes->charset, {.kind = RECORDS_LINES}, options->newline},
                             .keeps_crlf = TRUE,
                             .policy = options_policy(options)};

    body_dry_run(&pipeline, options->fallback.charset, bytes->span, G_MAXSIZE, NULL);
    return pipeline;
}

static gboolean try(gpointer bytes, const Bs2mimeOptions *options, Hint **more G_GNUC_UNUSED)
{
    g_auto(BodyPipeline) pipeline = convert(bytes, options);

    return pipeline.dry_run.losses == 0;
}

void header_text_decode(const GString *bytes, const Charset *labelled,
                        const Bs2mimeOptions *options, GString *text, FieldProblem *problem)
{
    const Charset *charset = options->from.charset ? options->from.charset : labelled;
    ContentKind kind = detect_content_kind(bytes, charset, FALSE);

    if (kind == CONTENT_UTF8 && g_utf8_validate_len(bytes->str, bytes->len, NULL)) {
        g_string_append_len(text, bytes->str, (gssize)bytes->len);
        note(problem, FALSE, CAUSE_AMBIGUOUS, g_strdup_printf(PROBLEM_STALE_LABEL, charset->name),
             NULL);
        return;
    }
    if (kind != CONTENT_EBCDIC) {
        note(problem, TRUE, CAUSE_AMBIGUOUS, g_strdup_printf(PROBLEM_OTHER_TEXT, charset->name),
             NULL);
        return;
    }

    g_autoptr(Source) source = source_new_memory(bytes->str, bytes->len);
    Bytes content = {source_span(source), charset};
    g_auto(BodyPipeline) pipeline = convert(&content, options);

    g_string_append_len(text, pipeline.dry_run.text->str, (gssize)pipeline.dry_run.text->len);

    Fault fault = pipeline.dry_run.fault;
    if (fault.count == 0)
        return;

    if (options_policy(options) != FAULT_STOP) {
        note(problem, FALSE, fault_cause(&fault), describe_losses(&fault, fault.count), NULL);
        return;
    }

    if (problem->is_fatal || problem->needs_no_hint) {
        note(problem, TRUE, fault_cause(&fault), fault_describe(&fault), NULL);
        return;
    }

    g_autoptr(Facts) facts = body_measure(&pipeline, content.span, TRUE, NULL);
    Hint *hint;
    char *said = diagnose_fault(&pipeline, facts, options, TRUE, &hint);
    note(problem, TRUE, fault_cause(&fault), said, hint_prove(hint, options, try, &content));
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

/* Returns the charset of the next word that is in EBCDIC; NULL if there is none. */
static const Charset *next_word(const char *at, const char *end, const Bs2mimeOptions *options,
                                Word *word)
{
    const Charset *charset = NULL;

    for (; !charset && word_find(at, end, word); at = word->end)
        charset = options_find_label(options, word->label);
    return charset;
}

GArray *header_words_decode(const char *value, gsize size, const Bs2mimeOptions *options,
                            FieldProblem *problem)
{
    Word word;
    const Charset *next = next_word(value, value + size, options, &word);

    if (!next)
        return NULL;

    GArray *runs = g_array_new(FALSE, FALSE, sizeof(WordRun));
    g_autoptr(GString) bytes = g_string_new(NULL);
    gboolean is_adjacent = FALSE;

    g_array_set_clear_func(runs, run_clear);
    while (next) {
        const Charset *charset = next;
        const char *end = word.end;

        if (!is_adjacent) {
            WordRun run = {(gsize)(word.start - value), 0, g_string_new(NULL),
                           *word.language ? g_strdup(word.language) : NULL};
            g_array_append_val(runs, run);
        }
        last_run(runs)->end = (gsize)(word.end - value);
        if (!word_decode(&word, bytes))
            field_problem_set_fatal(problem, CAUSE_DAMAGED_ENCODING, "an encoded word is damaged");

        next = next_word(end, value + size, options, &word);
        is_adjacent = next && is_white(end, word.start);
        if (!is_adjacent || next != charset) {
            header_text_decode(bytes, charset, options, last_run(runs)->text, problem);
            g_string_truncate(bytes, 0);
        }
    }
    return runs;
}
