#include "message/part/review.h"

#include "charset/system.h"
#include "detect/content/syntax.h"
#include "detect/describe.h"
#include "detect/layout/columns.h"
#include "message/part/host-file.h"
#include "message/part/text-check.h"
#include "recode/diagnosis.h"
#include "report/advice.h"

#define COUNT "%" G_GUINT64_FORMAT

static gboolean has_stopped(const Part *part)
{
    return part->pipeline.dry_run.has_stopped;
}

static gboolean ends_line(const BodyPipeline *pipeline, guint8 byte)
{
    const Reading *from = &pipeline->from;
    const Charset *to = pipeline->to.charset;

    /* From one of IBM's pages to another, NL stays NL. */
    if (pipeline->is_exact && !(to && to->nel_ends_line))
        return from->charset->to_unicode[byte] == '\n';
    return charset_for_lines(from->charset, from->newline).to_unicode[byte] == '\n';
}

static Outcome review_line_ends(Part *part, guint8 end)
{
    const BodyPipeline *pipeline = &part->pipeline;

    if (!end || ends_line(pipeline, end))
        return OUTCOME_UNDECIDED;

    Hint *hint = hint_for_reading(
        (Reading){.records = part->options->records, .newline = {end, FALSE}}, NULL, part->options);
    g_autofree char *problem =
        g_strdup_printf("lines end in the byte 0x%02X, which is no line end in %s", end,
                        pipeline->from.charset->name);

    if (pipeline->policy == FAULT_STOP && (has_stopped(part) || !part_is_alone(part)))
        return part_keep(part, CAUSE_AMBIGUOUS, hint, "%s", problem);
    return part_advise(part, hint, "%s", problem);
}

static Outcome review_records(Part *part, const Findings *findings)
{
    const GString *sample = part_sample(part);
    Records records = findings->reading.records;
    g_autofree char *name = records_name(records), *found = findings_describe(findings);

    if (findings->kind == FOUND_DATA)
        return part_warn(part, "it looks like %s", found);
    /* Running text under a label is believed to be one line, whatever its size. */
    if (part->options->records.kind != RECORDS_NONE ||
        (findings->is_length_doubtful && part->content->label &&
         !columns_may_exist((guint8 *)sample->str, sample->len) &&
         strspn(sample->str, "\xF0\xF1\xF2\xF3\xF4\xF5\xF6\xF7\xF8\xF9") < sample->len))
        return OUTCOME_UNDECIDED;
    if (findings->has_bad_record || findings->kind != FOUND_TEXT)
        return part_warn(part, "it looks like %s records, but %s; read as lines", name,
                         findings->has_bad_record ? "one is damaged" : "not like text");

    Hint *hint = hint_for_reading(findings->reading, NULL, part->options);
    hint_if(hint, findings->is_length_doubtful ? "unless it is one line" : NULL);
    return records.kind == RECORDS_FIXED
               ? part_advise(part, hint, "the text %s records of %u bytes",
                             findings->is_length_doubtful ? "may be" : "looks like", records.length)
               : part_advise(part, hint,
                             "the text looks like records, and their prefixes are converted too");
}

/* A reading that was obeyed is compared with what recognition finds, if anything speaks against it.
 */
static Outcome review_layout(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    const Reading *used = &pipeline->from;

    if (!used->charset || pipeline->misread_as || part->is_recognised ||
        !records_are_lines(used->records))
        return OUTCOME_UNDECIDED;

    const GString *sample = part_sample(part);
    Head head = {(guint8 *)sample->str, sample->len, sample->len < DETECT_SAMPLE,
                 travels_as_lines(pipeline->encoding)};

    if (used->charset->is_multibyte && pipeline->dry_run.remarks->controls.value == '\n')
        return review_line_ends(part, '\n');
    if (used->charset->is_multibyte ||
        (pipeline->dry_run.losses + pipeline->dry_run.remarks->controls.count == 0 &&
         !layout_may_be_fixed(head)))
        return review_line_ends(
            part, pipeline->is_exact && memchr(head.data, EBCDIC_NL, head.size) ? EBCDIC_NL : 0);

    Question question = host_file_question(part, TRUE);
    question.charset = used->charset;

    const Findings *findings = host_file_ask(part, &question);
    if (findings->kind != FOUND_DATA && records_are_lines(findings->reading.records))
        return review_line_ends(part, findings->line_end);
    return has_stopped(part) ? OUTCOME_UNDECIDED : review_records(part, findings);
}

/* A length that is given holds for all parts, and may fit only some. */
static Outcome review_length(Part *part)
{
    Records used = part->pipeline.from.records;

    if (!part->pipeline.from.charset || part->options->records.kind != RECORDS_FIXED ||
        used.kind != RECORDS_FIXED || part_is_alone(part) || has_stopped(part) ||
        columns_start_lines((guint8 *)part_sample(part)->str, part_sample(part)->len, used.length))
        return OUTCOME_UNDECIDED;

    Question question = host_file_question(part, TRUE);
    Findings findings;

    question.charset = part->pipeline.from.charset;
    question.records = (Records){0};
    if (!recognise(&question, &findings, NULL) || !findings_are_clear(&findings) ||
        findings.reading.records.kind != RECORDS_FIXED ||
        findings.reading.records.length == used.length)
        return OUTCOME_UNDECIDED;
    return part_advise(part, hint_set(NULL, "records", "auto"),
                       "the text looks like records of %u bytes", findings.reading.records.length);
}

/* A file is read as it is told, where a part's label would be corrected. */
static Outcome review_given_charset(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    const Charset *given =
        part_is_alone(part) && *pipeline->foreign ? system_table(pipeline->foreign) : NULL;
    const Charset *twin =
        given && pipeline->dry_run.remarks->controls.count > 0 ? system_windows_twin(given) : NULL;
    const GString *sample = given ? part_sample(part) : NULL;
    const char *unicode = !given ? NULL
                          : !g_str_is_ascii(sample->str) && detect_is_utf8(sample)
                              ? "utf-8"
                              : detect_wide_charset(sample);

    if (!twin && !unicode)
        return OUTCOME_UNDECIDED;

    Hint *hint = hint_set(NULL, "from", unicode ? unicode : twin->name);
    g_autofree char *problem =
        unicode ? g_strdup_printf("the text looks like %s, not %s",
                                  *unicode == 'u' ? "UTF-8" : unicode, pipeline->foreign)
                : g_strdup_printf("byte 0x%02X is a control code in %s, but a character in %s",
                                  pipeline->dry_run.remarks->controls.value, pipeline->foreign,
                                  twin->name);
    return has_stopped(part)
               ? part_keep(part, fault_cause(&pipeline->dry_run.fault), hint, "%s", problem)
               : part_advise(part, hint, "%s", problem);
}

static Outcome review_losses(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    const DryRun *run = &pipeline->dry_run;

    if (run->losses == 0)
        return OUTCOME_UNDECIDED;
    if (!has_stopped(part)) {
        g_autofree char *losses = describe_losses(&run->fault, run->losses);
        return part_warn(part, "%s", losses);
    }

    Question question = host_file_question(part, TRUE);
    gboolean is_seen = !part->full_size || run->fault.offset < (guint64)span_size(part->body);
    Hint *hint;
    g_autofree char *problem =
        diagnose_fault(pipeline, pipeline->misread_as || !is_seen ? NULL : &question, part->options,
                       part->plan->job.action != BS2MIME_ACTION_TEXT, &hint);

    return part_keep(part, fault_cause(&run->fault),
                     hint || is_seen ? hint
                                     : hint_to_run("naming no charset, to have it recognised"),
                     "%s", problem);
}

typedef struct {
    Sink sink;
    guint8 byte;
    guint64 offset;
} Search;

static gboolean search(Sink *sink, const guint8 *data, gsize size, GError **error G_GNUC_UNUSED)
{
    Search *self = (Search *)sink;
    const guint8 *found = sink->has_enough ? data : memchr(data, self->byte, size);

    self->offset += found ? (gsize)(found - data) : size;
    sink->has_enough = found != NULL;
    return TRUE;
}

static Outcome review_controls(Part *part)
{
    const Oddity *controls = &part->pipeline.dry_run.remarks->controls;
    Records records = part->pipeline.from.records;
    Search first = {{search, FALSE}, (guint8)controls->value, 0};

    if (controls->count == 0 || !part->pipeline.from.charset)
        return OUTCOME_UNDECIDED;

    /* The filter has counted fixed records without their padding. */
    if (records.kind == RECORDS_FIXED && records.print <= PRINT_NONE && !records.key_length)
        part_read(part, &first.sink);
    return part_warn(
        part,
        "the text has " COUNT " control code%s; the first is byte 0x%02X at offset " COUNT "%s",
        controls->count, controls->count == 1 ? "" : "s", controls->value,
        first.sink.has_enough ? first.offset : controls->offset,
        controls->value >= ' ' && controls->value < '?' ? ", so some of it may be ASCII" : "");
}

static Outcome review_lines(Part *part)
{
    const Remarks *run = part->pipeline.dry_run.remarks;

    if (run->repairs > 0)
        part_warn(part,
                  "a mail server damaged the unencoded EBCDIC; repaired in " COUNT
                  " place%s (the host should send base64)",
                  run->repairs, run->repairs == 1 ? "" : "s");
    if (run->unprinted > 0)
        part_warn(part,
                  "text on " COUNT
                  " line(s) is dropped, since the print control only moves the paper",
                  run->unprinted);
    if (run->split.count > 0 && part->pipeline.dry_run.fault.kind != FAULT_BAD_RECORD)
        part_warn(part, "line %u %s%s; lines are split in " COUNT " place%s", run->split.value,
                  run->split.predicate, run->split.name, run->split.count,
                  run->split.count == 1 ? "" : "s");
    if (run->moves.count > 0)
        part_warn(part, "spellings move later columns in " COUNT " place%s, first on line %u",
                  run->moves.count, run->moves.count == 1 ? "" : "s", run->moves.value);
    if (part->pipeline.is_fallback && part->pipeline.to.charset &&
        part->pipeline.to.charset->is_foreign !=
            options_or_default(part->options, part->options->to)->is_foreign)
        part_warn(part, "it is written in %s, which is of another family than the other parts",
                  part->pipeline.to.charset->name);
    if (run->broken.count > 0)
        part_warn(part,
                  "a line end breaks " COUNT " record(s) in two; the first starts at offset " COUNT,
                  run->broken.count, run->broken.offset);
    return OUTCOME_UNDECIDED;
}

static Outcome review_german(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    const Charset *used = pipeline->from.charset;

    if (!pipeline->dry_run.differs_from_rival || pipeline->is_fallback)
        return OUTCOME_UNDECIDED;

    /* Two built-in tables are quickly compared. Only advice needs all the others. */
    Question question = host_file_question(part, TRUE);
    question.records = pipeline->from.records;
    question.choices = (Choices){used, pipeline->rival, NULL, part->options->tables, NULL};
    for (int round = 0; round < 2; round++, question.choices.rival = NULL) {
        const Candidates *candidates = &host_file_ask(part, &question)->candidates;

        if (candidates->count == 0 || candidates->list[0].charset == used) {
            g_clear_pointer(&part->findings, g_free);
            return OUTCOME_UNDECIDED;
        }
    }
    return host_file_doubt_label(part);
}

/* What a conversion byte for byte leaves in the text. */
static Outcome review_exact_text(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;

    if (!pipeline->is_exact)
        return OUTCOME_UNDECIDED;

    g_autofree char *text = part_preview(part, MARKUP_NONE);
    Markup markup = pipeline->markup ? MARKUP_NONE : syntax_find_markup(text, NULL, TRUE);
    g_autofree char *corrected = markup ? part_preview(part, markup) : NULL;

    if (corrected && g_ascii_strncasecmp(text, corrected, DETECT_SAMPLE) != 0)
        part_advise(part, hint_set(NULL, "records", pipeline->from.charset ? "auto" : "lines"),
                    "the text's own declaration still names the old charset");
    if (!pipeline->from.charset && pipeline->to.charset && !pipeline->to.charset->is_foreign &&
        strstr(text, "\r\n"))
        part_advise(part, hint_set(NULL, "newline", "15"),
                    "lines end in CRLF, and the CR is converted too");
    return OUTCOME_UNDECIDED;
}

const Rule review_rules[] = {
    text_check_rest, review_layout, review_length, review_given_charset, review_losses,
    review_controls, review_lines,  review_german, review_exact_text,    NULL};
