#include "message/decide/review.h"

#include "charset/system.h"
#include "detect/content/syntax.h"
#include "message/decide/host-file.h"
#include "message/decide/text-check.h"
#include "recode/findings.h"
#include "report/advice.h"

static gboolean ends_line(const BodyPipeline *pipeline, guint8 byte)
{
    const Reading *from = &pipeline->from;
    const Charset *to = pipeline->to.charset;

    /* From one of IBM's pages to another, NL stays NL. */
    if (pipeline->is_exact && !(to && to->nel_ends_line))
        return from->charset->to_unicode[byte] == '\n';
    return charset_for_lines(from->charset, from->newline).to_unicode[byte] == '\n';
}

static Decision review_line_ends(Part *part, guint8 end)
{
    const BodyPipeline *pipeline = &part->pipeline;

    if (!end || ends_line(pipeline, end))
        return DECISION_UNDECIDED;

    Hint *hint = hint_for_reading(
        (Reading){.records = part->options->records, .newline = {end, FALSE}}, NULL, part->options);
    g_autofree char *problem =
        g_strdup_printf("lines end in the byte 0x%02X, which is no line end in %s", end,
                        pipeline->from.charset->name);

    if (pipeline->policy == FAULT_STOP && (pipeline->dry_run.has_stopped || !part_is_alone(part)))
        return part_keep(part, CAUSE_AMBIGUOUS, hint, "%s", problem);
    return part_advise(part, "line-ends", hint, "%s", problem);
}

static Decision review_records(Part *part, const Choice *choice)
{
    const Finding *doubt = choice_find(choice, FINDING_LAYOUT_IN_DOUBT);
    Reading reading = choice->reading;
    g_autofree char *name = records_name(reading.records), *found = choice_describe(choice);

    if (choice->content == HOST_DATA)
        return part_warn(part, "data", "it looks like %s", found);
    if (choice_find(choice, FINDING_NO_RECORDS) && !part_is_alone(part))
        return host_file_warn(part, choice_find(choice, FINDING_NO_RECORDS));

    /* Running text under a label is believed to be one line, whatever its size. */
    if (part->options->records.kind != RECORDS_NONE ||
        (records_are_lines(reading.records) &&
         (!doubt || (part->content->label && part_facts(part, FALSE)->start.blanks > 0))))
        return DECISION_UNDECIDED;
    if (choice->is_damaged || choice->content != HOST_TEXT)
        return part_warn(part, "damaged-records", "it looks like %s records, but %s; read as lines",
                         name, choice->is_damaged ? "one is damaged" : "not like text");
    reading.records = records_are_lines(reading.records) ? doubt->rival : reading.records;

    Hint *hint = hint_if(hint_for_reading(reading, NULL, part->options),
                         doubt ? "unless it is one line" : NULL);
    return reading.records.kind == RECORDS_FIXED
               ? part_advise(part, "records", hint, "the text %s records of %u bytes",
                             doubt ? "may be" : "looks like", reading.records.length)
               : part_advise(part, "records", hint,
                             "the text looks like records, and their prefixes are converted too");
}

/* A reading that was obeyed is compared with what recognition finds, if anything speaks against it.
 */
static Decision review_layout(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    const Reading *used = &pipeline->from;
    const Oddity *controls = &pipeline->dry_run.remarks->controls;

    if (!used->charset || pipeline->misread_as || part->is_recognised || part->plan->job.reading ||
        !records_are_lines(used->records))
        return DECISION_UNDECIDED;

    const GString *sample = part_sample(part);
    gboolean has_lines =
        sample->len == 0 || ebcdic_is_line_end((guint8)sample->str[sample->len - 1]) ||
        (sample->len == DETECT_SAMPLE && memchr(sample->str + sample->len - 256, EBCDIC_NL, 256));

    if (used->charset->is_multibyte && controls->value == '\n')
        return review_line_ends(part, '\n');
    if (used->charset->is_multibyte ||
        (pipeline->dry_run.losses + controls->count == 0 && has_lines))
        return review_line_ends(
            part,
            pipeline->is_exact && memchr(sample->str, EBCDIC_NL, sample->len) ? EBCDIC_NL : 0);

    ReadingRequest request = host_file_request(part, TRUE);
    request.charset = used->charset;

    const Choice *choice = host_file_choose(part, &request);
    Decision decision = choice->content != HOST_DATA && records_are_lines(choice->reading.records)
                            ? review_line_ends(part, choice->line_end)
                            : DECISION_UNDECIDED;
    return decision != DECISION_UNDECIDED || pipeline->dry_run.has_stopped
               ? decision
               : review_records(part, choice);
}

/* One file is converted as it is told, where a part's label would be corrected. */
static Decision review_given_ebcdic(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    const GString *sample = part_is_alone(part) && part->labelled ? part_sample(part) : NULL;
    ContentKind kind = sample ? detect_content_kind(sample, part->labelled, FALSE) : CONTENT_EBCDIC;
    const char *problem = kind == CONTENT_UTF8 ? "the input is not EBCDIC, but ASCII or UTF-8"
                                               : "it is 8-bit text, but neither EBCDIC nor UTF-8";

    if (kind == CONTENT_EBCDIC)
        return DECISION_UNDECIDED;
    if (pipeline->dry_run.has_stopped)
        return part_keep(part, fault_cause(&pipeline->dry_run.fault), NULL, "%s", problem);
    part_warn(part, "not-ebcdic", "%s; converted as %s all the same", problem,
              part->labelled->name);
    return DECISION_SELECTED;
}

/* A file is read as it is told, where a part's label would be corrected. */
static Decision review_given_charset(Part *part)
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
        return DECISION_UNDECIDED;

    Hint *hint = hint_set(NULL, "from", unicode ? unicode : twin->name);
    g_autofree char *problem =
        unicode ? g_strdup_printf("the text looks like %s, not %s",
                                  *unicode == 'u' ? "UTF-8" : unicode, pipeline->foreign)
                : g_strdup_printf("byte 0x%02X is a control code in %s, but a character in %s",
                                  pipeline->dry_run.remarks->controls.value, pipeline->foreign,
                                  twin->name);
    return pipeline->dry_run.has_stopped
               ? part_keep(part, fault_cause(&pipeline->dry_run.fault), hint, "%s", problem)
               : part_advise(part, "other-charset", hint, "%s", problem);
}

Decision review_losses(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    const DryRun *run = &pipeline->dry_run;

    if (run->losses == 0)
        return DECISION_UNDECIDED;
    if (!run->has_stopped) {
        g_autofree char *losses = describe_losses(&run->fault, run->losses);
        return part_warn(part, WARNING_INEXACT, "%s", losses);
    }

    gboolean is_seen = !part->full_size || run->fault.offset < (guint64)span_size(part->body);
    Hint *hint;
    g_autofree char *problem = diagnose_fault(
        pipeline, is_seen && diagnosis_needs_facts(pipeline) ? part_facts(part, TRUE) : NULL,
        part->options, part->plan->job.action != BS2MIME_ACTION_TEXT, &hint);

    return part_keep(part, fault_cause(&run->fault),
                     hint || is_seen ? hint
                                     : hint_to_run("naming no charset, to have it recognised"),
                     "%s", problem);
}

static Decision review_remarks(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    Oddity *controls = &pipeline->dry_run.remarks->controls;
    Records records = pipeline->from.records;

    /* The filter has counted fixed records without their padding. */
    controls->count = pipeline->from.charset ? controls->count : 0;
    if (controls->count > 0 && records.kind == RECORDS_FIXED && records.print <= PRINT_NONE &&
        !records.key_length && part_facts(part, TRUE)->first_stray < G_MAXUINT64)
        controls->offset = part_facts(part, TRUE)->first_stray;

    Remark remarks[REMARKS_MAX + 1];
    remarks_describe(&pipeline->dry_run, remarks);
    for (Remark *remark = remarks; remark->text; remark++) {
        part_warn(part, remark->cause, "%s", remark->text);
        g_free(remark->text);
    }
    if (pipeline->is_fallback && pipeline->to.charset &&
        pipeline->to.charset->is_foreign !=
            options_or_default(part->options, part->options->to)->is_foreign)
        part_warn(part, "other-family",
                  "it is written in %s, which is of another family than the other parts",
                  pipeline->to.charset->name);
    return DECISION_UNDECIDED;
}

static Decision review_german(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    ReadingRequest request = {NULL,
                              {part->labelled, .tables = part->options->tables},
                              pipeline->from.records,
                              .is_announced = TRUE};

    if (!pipeline->dry_run.differs_from_rival || pipeline->is_fallback)
        return DECISION_UNDECIDED;

    const Candidates *candidates = &host_file_choose(part, &request)->candidates;
    if (candidates->count > (candidates->chosen == part->labelled ? 1u : 0u))
        return host_file_warn(part, &(Finding){.cause = FINDING_LABEL_IN_DOUBT});
    g_clear_pointer(&part->choice, g_free);
    return DECISION_UNDECIDED;
}

/* What a conversion byte for byte leaves in the text. */
static Decision review_exact_text(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;

    if (!pipeline->is_exact)
        return DECISION_UNDECIDED;

    g_autofree char *text = part_preview(part, MARKUP_NONE);
    Markup markup = pipeline->markup ? MARKUP_NONE : syntax_find_markup(text, NULL, TRUE);
    g_autofree char *corrected = markup ? part_preview(part, markup) : NULL;

    if (corrected && g_ascii_strncasecmp(text, corrected, DETECT_SAMPLE) != 0)
        part_advise(part, "declaration",
                    hint_set(NULL, "records", pipeline->from.charset ? "auto" : "lines"),
                    "the text's own declaration still names the old charset");
    if (!pipeline->from.charset && pipeline->to.charset && !pipeline->to.charset->is_foreign &&
        strstr(text, "\r\n"))
        part_advise(part, "line-ends", hint_set(NULL, "newline", "15"),
                    "lines end in CRLF, and the CR is converted too");
    return DECISION_UNDECIDED;
}

Decision review_run(Part *part)
{
    static const PartRule rules[] = {text_check_rest,      review_given_ebcdic, review_layout,
                                     review_given_charset, review_losses,       review_remarks,
                                     review_german,        review_exact_text,   NULL};
    Decision decision = part_apply(part, rules);

    /* What else is odd about text that is not EBCDIC need not be said. */
    return decision == DECISION_SELECTED ? DECISION_UNDECIDED : decision;
}
