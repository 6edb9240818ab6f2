#include "message/part/host-file.h"

#include "charset/builtin.h"
#include "detect/content/shares.h"
#include "detect/describe.h"
#include "detect/layout/line-starts.h"
#include "recode/diagnosis.h"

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
    return (Head){(guint8 *)text->str, text->len, !collector.sink.has_enough && !part->full_size,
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
    return !part_is_alone(part) && layout_has_lines(head, records)
               ? (Records){.print = MIN(records.print, PRINT_NONE)}
               : records;
}

/* Likewise for print control and keys: what a part does not have must not be cut from its text. */
static void spare_plain_lines(Part *part)
{
    Records *records = &part->pipeline.from.records;
    PrintControl given = part->options->records.print;

    if ((given <= PRINT_NONE && records->key_length == 0) || !records_need_reader(*records) ||
        part->options->records.kind == RECORDS_LINES || part_is_alone(part))
        return;

    g_autoptr(GString) text = g_string_new(NULL);
    Head head = read_head(part, text);
    LineStarts starts = starts_read(head, *records);

    if (records->key_length > 0 && !starts.allows_keys) {
        records->key_length = 0;
        starts = starts_read(head, *records);
        if (!records_are_lines(*records))
            part_warn(part, "the records do not start with rising keys; read without one");
    }
    if (given > PRINT_NONE && !starts.allows_print) {
        records->print = PRINT_NONE;
        if (!records_are_lines(*records))
            part_warn(part, "the records do not start with %s print control; read without it",
                      print_control_name(given));
    }
}

Question host_file_question(Part *part, gboolean is_announced)
{
    Question question = question_for_span(NULL, part->options);

    question.read = read_part;
    question.content = part;
    question.full_size = part->full_size;
    question.in_transport = travels_as_lines(part->pipeline.encoding);
    question.is_announced = is_announced;
    question.records = given_records(part);
    return question;
}

const Findings *host_file_ask(Part *part, const Question *question)
{
    g_free(part->findings);
    recognise(question, part->findings = g_new(Findings, 1), NULL);
    return part->findings;
}

const Findings *host_file_recognise(Part *part, gboolean is_announced)
{
    if (part->findings)
        return part->findings;
    if (!is_announced &&
        !shares_allow_ebcdic((guint8 *)part_sample(part)->str, part_sample(part)->len))
        return part->findings = g_new0(Findings, 1);

    Question question = host_file_question(part, is_announced);
    return host_file_ask(part, &question);
}

gboolean host_file_is_label_settled(const Part *part)
{
    return part->options->from.charset || options_read_as(part->options, part->content->label);
}

Outcome host_file_doubt_label(Part *part)
{
    const Candidates *candidates = &part->findings->candidates;
    const Charset *used = part->pipeline.from.charset;
    g_autofree char *found = findings_describe(part->findings);
    Hint *hint = NULL;

    for (guint i = 0; i < candidates->count; i++) {
        Reading reading = findings_reading(part->findings, candidates->list[i].charset);
        g_autofree char *value = g_strconcat(used->name, "=", reading.charset->name, NULL);

        if (reading.charset != used)
            hint = hint_or(
                hint, hint_if(hint_set(NULL, "read-as", value), candidates->count > 1 ? "" : NULL));
    }
    return part_advise(part, hint, "it is read as %s, but looks like %s", used->name, found);
}

/* The label holds unless the text clearly contradicts it. */
static const Findings *question_label(Part *part)
{
    const Charset *labelled = part->pipeline.from.charset;
    Question question = host_file_question(part, TRUE);

    question.charset = !part->options->detect || host_file_is_label_settled(part) ? labelled : NULL;
    question.choices.label = labelled;
    question.choices.fallback = NULL;

    const Findings *findings = host_file_ask(part, &question);
    const Candidates *candidates = &findings->candidates;
    if (findings->kind == FOUND_TEXT && !findings->reading.charset &&
        (candidates->has_label || !candidates->is_plausible)) {
        if (candidates->is_plausible && candidates->list[0].charset != labelled)
            host_file_doubt_label(part);
        question.charset = labelled;
        findings = host_file_ask(part, &question);
    }
    if (findings_are_clear(findings) && findings->reading.charset != labelled)
        part_warn(part, "the text is in %s, not in %s; read so", findings->reading.charset->name,
                  labelled->name);
    return findings;
}

static Outcome keep_in_doubt(Part *part)
{
    const Findings *findings = part->findings;
    g_autofree char *found = findings_describe(findings);
    gboolean may_fall_back = part->is_unlabelled && part->plan->job.action != BS2MIME_ACTION_TEXT;

    return part_keep(
        part, findings->kind == FOUND_TEXT ? CAUSE_AMBIGUOUS : CAUSE_NOT_TEXT,
        hint_for_findings(findings, may_fall_back ? "fallback" : "from", part->options), "it is %s",
        found);
}

static void mention_guess(Part *part)
{
    const Findings *findings = part->findings;
    g_autofree char *found = findings_describe(findings);
    const char *setting = !part->options->expect                          ? "expect"
                          : part->plan->job.action == BS2MIME_ACTION_TEXT ? "from"
                                                                          : "fallback";

    part_advise(part,
                findings->candidates.count > 1 ? hint_for_findings(findings, setting, part->options)
                                               : NULL,
                "it is %s; read as %s, which is a guess", found, findings->reading.charset->name);
}

/* What recognition has left in the text, since it may belong there. */
static void mention_rest(Part *part)
{
    const Findings *findings = part->findings;

    if (findings->candidates.is_guess)
        mention_guess(part);
    if (findings->has_zoned_numbers)
        part_warn(
            part,
            "it has signed zoned numbers, whose last digit is read as a letter or a sign of %s",
            findings->reading.charset->name);
    if (findings->possible_print)
        part_advise(
            part,
            hint_if(hint_set(NULL, "print-control", print_control_name(findings->possible_print)),
                    "if it is"),
            "each line starts with what may be print control");
    if (findings->may_lose_indent)
        part_advise(part, hint_if(hint_set(NULL, "records", "length2"), "if they are text"),
                    "two blanks after each record's length are taken for a part of its prefix");
    if (findings->may_have_keys)
        part_advise(part, hint_if(hint_set(NULL, "key-length", "8"), "if that is a key"),
                    "each line starts with a rising number");
}

static Outcome take_findings(Part *part)
{
    Reading *reading = &part->pipeline.from;
    Newline given = reading->newline;

    if (!findings_are_clear(part->findings))
        return keep_in_doubt(part);
    *reading = part->findings->reading;
    reading->newline = given.byte ? given : reading->newline;
    part->is_recognised = TRUE;
    mention_rest(part);
    return OUTCOME_UNDECIDED;
}

/* Whether to go by the findings. A label is obeyed unless an option asks for more; but in mail,
 * prefixes prove themselves, and are taken off. */
static gboolean is_to_be_recognised(Part *part)
{
    RecordsKind kind = part->pipeline.from.records.kind;

    if (part->is_unlabelled)
        return host_file_recognise(part, TRUE)->kind == FOUND_TEXT || !part->is_named ||
               !part->options->from.charset;
    if (kind == RECORDS_AUTO && question_label(part)->kind != FOUND_TEXT)
        part->pipeline.from.records = part->findings->reading.records;
    if (kind == RECORDS_AUTO)
        return part->findings->kind == FOUND_TEXT;
    if (part_is_alone(part) || part->pipeline.from.charset->is_multibyte)
        return FALSE;
    if (part->options->detect)
        return question_label(part)->kind == FOUND_TEXT;

    const GString *sample = part_sample(part);
    return kind == RECORDS_NONE && layout_may_have_prefixes((guint8 *)sample->str, sample->len) &&
           question_label(part)->kind == FOUND_TEXT && !part->findings->has_bad_record &&
           part->findings->reading.records.kind >= RECORDS_VARIABLE;
}

Outcome host_file_read(Part *part)
{
    BodyPipeline *pipeline = &part->pipeline;

    if (!pipeline->from.charset || pipeline->misread_as ||
        part->plan->job.action == BS2MIME_ACTION_ENCODE)
        return OUTCOME_UNDECIDED;
    pipeline->from.records = given_records(part);
    if (is_to_be_recognised(part) && take_findings(part) == OUTCOME_KEPT)
        return OUTCOME_KEPT;
    spare_plain_lines(part);
    if (part->content->label && !part->is_unlabelled && !part->options->detect &&
        !host_file_is_label_settled(part) &&
        pipeline->from.charset == builtin_find(DEFAULT_CHARSET))
        pipeline->rival = builtin_find(GERMAN_CHARSET);
    return OUTCOME_UNDECIDED;
}
