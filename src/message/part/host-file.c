#include "message/part/host-file.h"

#include "charset/builtin.h"
#include "detect/describe.h"
#include "recode/diagnosis.h"
#include "report/advice.h"

#define HINT_READ_AS "--read-as LABEL=NAME with the one that reads right"

/* A read error is left in the part. */
static gboolean read_part(gconstpointer part, Sink *sink, GError **error G_GNUC_UNUSED)
{
    part_read((Part *)part, sink);
    return !((const Part *)part)->error;
}

static Head read_head(Part *part, GString *text)
{
    Collector collector = collector_for(text, LAYOUT_HEAD);

    part_read(part, &collector.sink);
    return (Head){(guint8 *)text->str, text->len, !collector.sink.has_enough,
                  travels_as_lines(part->pipeline.encoding)};
}

/* The options hold for a whole message, in which a note may stand beside the records. */
static Records given_records(Part *part)
{
    Records records = part->options->records;
    if (records_are_lines(records))
        return records;

    g_autoptr(GString) text = g_string_new(NULL);
    Head head = read_head(part, text);

    layout_refine(head, &records);
    return layout_has_lines(head, records) ? (Records){.print = MIN(records.print, PRINT_NONE)}
                                           : records;
}

/* Likewise for print control and keys: what a part does not have must not be cut from its text. */
static void spare_plain_lines(Part *part)
{
    Records *records = &part->pipeline.records;
    PrintControl given = part->options->records.print;

    if ((given <= PRINT_NONE && records->key_length == 0) || !records_need_reader(*records) ||
        part->options->records.kind == RECORDS_LINES)
        return;

    g_autoptr(GString) text = g_string_new(NULL);
    Head head = read_head(part, text);
    LineStarts starts = layout_read_starts(head, *records);

    if (records->key_length > 0 && !starts.allows_keys) {
        records->key_length = 0;
        starts = layout_read_starts(head, *records);
        if (!records_are_lines(*records))
            part_warn(part, "the records do not start with rising keys; read without --key-length");
    }
    if (given > PRINT_NONE && !starts.allows_print) {
        records->print = PRINT_NONE;
        if (!records_are_lines(*records))
            part_warn(part, "the records do not start with %s print control; read without it",
                      print_control_name(given));
    }
}

static Question question_for(Part *part, gboolean is_announced)
{
    Question question = question_for_span(NULL, part->options);

    question.read = read_part;
    question.content = part;
    question.in_transport = travels_as_lines(part->pipeline.encoding);
    question.is_announced = is_announced;
    question.records = given_records(part);
    return question;
}

static const Findings *ask(Part *part, const Question *question)
{
    g_free(part->findings);
    recognise(question, part->findings = g_new(Findings, 1), NULL);
    return part->findings;
}

const Findings *host_file_recognise(Part *part, gboolean is_announced)
{
    if (part->findings)
        return part->findings;

    Question question = question_for(part, is_announced);
    return ask(part, &question);
}

static Outcome keep_in_doubt(Part *part)
{
    g_auto(Diagnosis) doubt = diagnose_doubt(part->findings, part->is_unlabelled);

    return part_keep(part, part->findings->kind == FOUND_TEXT ? CAUSE_AMBIGUOUS : CAUSE_NOT_TEXT,
                     doubt.hint, "it is %s", doubt.problem);
}

static Outcome take_findings(Part *part)
{
    const Findings *findings = part->findings;
    BodyPipeline *pipeline = &part->pipeline;

    if (!findings_are_clear(findings))
        return keep_in_doubt(part);
    pipeline->from = findings->charset;
    pipeline->records = findings->records;
    if (!pipeline->newline.byte)
        pipeline->newline = findings->newline;

    if (part->becomes_plain && findings->declares_charset)
        part_warn(part, "the text's own XML declaration still names the old charset");

    g_autofree char *rest = findings_describe_rest(findings);
    return rest ? part_warn(part, "%s", rest) : OUTCOME_UNDECIDED;
}

static Outcome warn_of_other_charset(Part *part, const char *hint)
{
    g_autofree char *found = findings_describe(part->findings);

    g_free(part->hint);
    part->hint = g_strdup(hint);
    return part_warn(part, "it is read as %s, but looks like %s (try %s)",
                     part->pipeline.from->name, found, hint);
}

static gboolean is_label_settled(const Part *part)
{
    return part->options->from.charset || options_read_as(part->options, part->content->label);
}

/* The label holds unless the text clearly contradicts it. */
static Outcome question_label(Part *part)
{
    const Charset *labelled = part->pipeline.from;
    Question question = question_for(part, TRUE);

    question.charset = is_label_settled(part) ? labelled : NULL;
    question.choices.expected = labelled;
    question.choices.fallback = NULL;

    const Findings *findings = ask(part, &question);
    const Candidates *candidates = &findings->candidates;
    if (findings->kind != FOUND_TEXT)
        return OUTCOME_UNDECIDED;
    if (!findings->charset && (candidates->has_expected || !candidates->is_plausible)) {
        if (candidates->is_plausible && candidates->list[0].charset != labelled)
            warn_of_other_charset(part, HINT_READ_AS);
        question.charset = labelled;
        findings = ask(part, &question);
    }
    if (findings_are_clear(findings) && findings->charset != labelled)
        part_warn(part, "the text is in %s, not in %s; read so", findings->charset->name,
                  labelled->name);
    return take_findings(part);
}

/* Without an option, only what proves itself is taken off. */
static Outcome obey_label(Part *part)
{
    const GString *sample = part_sample(part);
    Question question = question_for(part, TRUE);
    Head head = {(guint8 *)sample->str, sample->len, FALSE, question.in_transport};

    question.charset = part->pipeline.from;
    if (question.records.kind > RECORDS_AUTO ||
        (question.records.kind == RECORDS_NONE && !layout_may_have_prefixes(head.data, head.size) &&
         !layout_may_be_fixed(head)))
        return OUTCOME_UNDECIDED;

    const Findings *findings = ask(part, &question);
    Records records = findings->records;
    if (findings->kind == FOUND_TEXT &&
        (question.records.kind == RECORDS_AUTO ||
         (records.kind >= RECORDS_VARIABLE && !findings->has_bad_record)))
        return take_findings(part);
    if (records_are_lines(records) || findings->is_length_doubtful)
        return OUTCOME_UNDECIDED;

    g_autofree char *name = records_name(records);
    if (findings->has_bad_record || findings->kind != FOUND_TEXT)
        return part_warn(part, "it looks like %s records, but %s; read as lines", name,
                         findings->has_bad_record ? "one is damaged" : "not like text");
    part->hint = g_strconcat("--records=", name, NULL);
    return part_warn(part, "the text looks like records of %u bytes (try %s)", records.length,
                     part->hint);
}

Outcome host_file_check_reading(Part *part)
{
    BodyPipeline *pipeline = &part->pipeline;
    Outcome outcome = OUTCOME_UNDECIDED;

    if (!pipeline->from || pipeline->misread_as || pipeline->to)
        return outcome;
    pipeline->records = given_records(part);
    if (!part->is_unlabelled && pipeline->from->is_multibyte)
        return outcome;
    if (!part->is_unlabelled)
        outcome = part->options->detect ? question_label(part) : obey_label(part);
    else if (host_file_recognise(part, TRUE)->kind == FOUND_TEXT || !part->is_named ||
             !part->options->from.charset)
        outcome = take_findings(part);
    if (outcome == OUTCOME_UNDECIDED)
        spare_plain_lines(part);
    if (!part->is_unlabelled && !part->options->detect && !is_label_settled(part) &&
        pipeline->from == builtin_find(DEFAULT_CHARSET))
        pipeline->rival = builtin_find(GERMAN_CHARSET);
    return outcome;
}

Outcome host_file_check_german(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    if (!pipeline->dry_run.differs_from_rival || pipeline->is_fallback)
        return OUTCOME_UNDECIDED;

    /* Two built-in tables are quickly compared. Only advice needs all the others. */
    Question question = question_for(part, TRUE);
    question.records = pipeline->records;
    question.choices = (Choices){pipeline->from, pipeline->rival, NULL, part->options->tables};
    for (int round = 0; round < 2; round++, question.choices.rival = NULL) {
        const Candidates *candidates = &ask(part, &question)->candidates;

        if (candidates->count == 0 || candidates->list[0].charset == pipeline->from) {
            g_clear_pointer(&part->findings, g_free);
            return OUTCOME_UNDECIDED;
        }
    }

    const Charset *best = part->findings->candidates.list[0].charset;
    g_autofree char *hint = g_strconcat("--read-as ", pipeline->from->name, "=", best->name, NULL);
    return warn_of_other_charset(part, part->findings->charset ? hint : HINT_READ_AS);
}

Outcome host_file_keep_at_fault(Part *part)
{
    Question question = question_for(part, TRUE);
    g_auto(Diagnosis) diagnosis = diagnose_fault(
        &part->pipeline, part->pipeline.misread_as ? NULL : &question, part->options, TRUE);

    return part_keep(part, fault_cause(&part->pipeline.dry_run.fault), diagnosis.hint, "%s",
                     diagnosis.problem);
}
