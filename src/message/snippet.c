#include "message/snippet.h"

#include "message/advice.h"
#include "message/chain.h"
#include "message/survey.h"

void trouble_clear(Trouble *trouble)
{
    g_free(trouble->problem);
    g_free(trouble->hint);
}

/* Takes the strings. A fatal problem displaces a lesser one. */
static void note(Trouble *trouble, gboolean is_fatal, Cause cause, char *problem, char *hint)
{
    Trouble other = {is_fatal, cause, problem, hint};

    if (trouble->problem && trouble->is_fatal >= is_fatal) {
        trouble_clear(&other);
        return;
    }
    trouble_clear(trouble);
    *trouble = other;
}

void trouble_set_fatal(Trouble *trouble, Cause cause, const char *problem)
{
    note(trouble, TRUE, cause, g_strdup(problem), NULL);
}

static Fault recode(const GString *bytes, const Charset *charset, gboolean is_fallback,
                    const Bs2mimeOptions *options, GString *text)
{
    Collector collector = collector_for(text, G_MAXSIZE);
    g_auto(Chain) chain = chain_to(&collector.sink);
    Charset lines = charset_for_lines(charset, options->newline);
    GMimeFilter *filter = chain_add(
        &chain, recode_filter_new(&(Recoding){
                    .from = &lines, .policy = options_policy(options), .refuses_c1 = is_fallback}));

    chain_finish_with(&chain, bytes->str, bytes->len, NULL);
    return filter_get_fault(filter) ? *filter_get_fault(filter) : (Fault){0};
}

void snippet_convert(const GString *bytes, const Charset *labelled, const Bs2mimeOptions *options,
                     GString *text, Trouble *trouble)
{
    const Charset *charset = options->from.charset ? options->from.charset : labelled;
    Look look = survey_look(bytes, charset, FALSE);
    gsize start = text->len;

    if (look == LOOK_UTF8 && g_utf8_validate_len(bytes->str, bytes->len, NULL)) {
        g_string_append_len(text, bytes->str, (gssize)bytes->len);
        note(trouble, FALSE, CAUSE_AMBIGUOUS, g_strdup_printf(PROBLEM_STALE_LABEL, charset->name),
             NULL);
        return;
    }
    if (look != LOOK_EBCDIC) {
        note(trouble, TRUE, CAUSE_AMBIGUOUS, g_strdup_printf(PROBLEM_OTHER_TEXT, charset->name),
             NULL);
        return;
    }

    Fault fault = recode(bytes, charset, FALSE, options, text);
    if (fault.count > 0 && options->fallback.charset) {
        g_autoptr(GString) other = g_string_new(NULL);
        Fault other_fault = recode(bytes, options->fallback.charset, TRUE, options, other);

        if (other_fault.count < fault.count) {
            g_string_append_len(g_string_truncate(text, start), other->str, (gssize)other->len);
            fault = other_fault;
        }
    }
    if (fault.count == 0)
        return;

    if (options_policy(options) == FAULT_STOP)
        note(trouble, TRUE, fault_cause(&fault), fault_describe(&fault),
             fault_hint(&fault, options, TRUE));
    else
        note(trouble, FALSE, fault_cause(&fault), describe_losses(&fault, fault.count), NULL);
}
