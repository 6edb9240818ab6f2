#include "recode/diagnosis.h"

#include "detect/describe.h"
#include "report/advice.h"

void diagnosis_clear(Diagnosis *diagnosis)
{
    g_free(diagnosis->problem);
    g_free(diagnosis->hint);
}

Question question_for_span(const Span *span, const Bs2mimeOptions *options)
{
    return (Question){recognition_read_span, span, .charset = options->from.charset,
                      .records = options->records,
                      .choices = {NULL, NULL, options->fallback.charset, options->tables}};
}

Diagnosis diagnose_doubt(const Findings *findings, gboolean may_fall_back)
{
    g_autofree char *layout = records_name(findings->records);
    Diagnosis diagnosis = {findings_describe(findings), NULL, FALSE};

    if (findings->kind != FOUND_TEXT)
        return diagnosis;
    if (findings->charset)
        diagnosis.hint =
            g_strdup_printf("--records=%s, or --records=lines if it is one line", layout);
    else if (findings->candidates.is_plausible)
        diagnosis.hint = g_strconcat(may_fall_back ? "--fallback" : "--from",
                                     " with the one that reads right", NULL);
    else
        diagnosis.hint = g_strdup("--table NAME=FILE");
    return diagnosis;
}

static char *hint_for(const Findings *findings, const BodyPipeline *used, gboolean may_fall_back)
{
    g_autofree char *layout = findings_layout_options(findings, used->records, used->newline);
    const Charset *found = findings->charset;

    if (found == used->from)
        return g_steal_pointer(&layout);
    return g_strconcat(may_fall_back ? "--fallback " : "--from ", found->name, layout ? " " : NULL,
                       layout, NULL);
}

Diagnosis diagnose_fault(const BodyPipeline *pipeline, const Question *question,
                         const Bs2mimeOptions *options, gboolean may_fall_back)
{
    const Fault *fault = &pipeline->dry_run.fault;
    Diagnosis diagnosis = {fault_describe(fault), fault_hint(fault, options, may_fall_back), FALSE};
    gboolean is_record = fault->kind == FAULT_BAD_RECORD;
    Findings findings;

    if (!pipeline->from || pipeline->from->is_multibyte || !question ||
        (fault->kind != FAULT_UNDEFINED_BYTE && !is_record))
        return diagnosis;

    Question open = *question;
    open.is_announced = TRUE;
    open.charset = is_record ? pipeline->from : NULL;
    open.choices.expected = pipeline->from;
    open.choices.fallback = NULL;
    open.records = is_record ? (Records){0} : pipeline->records;
    if (!recognise(&open, &findings, NULL) || findings.has_bad_record ||
        (is_record && (!findings_are_clear(&findings) || records_are_lines(findings.records))))
        return diagnosis;

    g_auto(Diagnosis) found = diagnose_doubt(&findings, may_fall_back);
    gboolean is_text = findings.kind == FOUND_TEXT && findings.strays == 0;

    if (is_text && findings_are_clear(&findings)) {
        g_free(diagnosis.hint);
        diagnosis.is_clear = TRUE;
        diagnosis.hint = hint_for(&findings, pipeline, may_fall_back);
    } else if (findings.kind != FOUND_OTHER) {
        g_autofree char *problem = diagnosis.problem;

        diagnosis.problem = g_strconcat(
            problem, "; it looks like ", found.problem,
            findings.kind == FOUND_TEXT && !is_text ? ", but has control codes" : NULL, NULL);
        diagnosis.hint = is_text ? g_steal_pointer(&found.hint) : diagnosis.hint;
    }
    return diagnosis;
}
