#include "message/part/decision.h"

#include "charset/system.h"
#include "filters/scan.h"
#include "filters/transport.h"
#include "io/window.h"
#include "message/part/host-file.h"
#include "message/part/labels.h"
#include "report/advice.h"

/* What speaks against converting the part, before its content is looked at. */
static Outcome check_circumstances(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    gint64 second = part->plan->job.second_message;
    gboolean has_records = records_need_reader(pipeline->records);

    if (part->protection)
        return part_keep(part, part->protection->cause, part->protection->hint, "%s",
                         part->protection->reason);
    if (part->content->flaw)
        return part_keep(part, CAUSE_MALFORMED, NULL, "%s", part->content->flaw);
    if (part->content->encoding == GMIME_CONTENT_ENCODING_DEFAULT)
        return part_keep(part, CAUSE_UNKNOWN_ENCODING, NULL,
                         "transfer encoding \"%s\" is not known", part->content->encoding_name);
    if (second > 0 && second < part->entity->body.end)
        return part_keep(part, CAUSE_AMBIGUOUS, NULL, PROBLEM_SECOND_MESSAGE);
    if (((has_records || travels_as_lines(pipeline->encoding)) &&
         charset_lacks_line_end(pipeline->from, pipeline->newline)) ||
        (has_records && charset_lacks_line_end(pipeline->to, (Newline){0})))
        return part_keep(part, CAUSE_AMBIGUOUS, pipeline->to ? NULL : "--newline=15",
                         "the table has no line end");
    return OUTCOME_UNDECIDED;
}

static gboolean was_written_by_us(const Part *part, const Charset *charset)
{
    const Header *header = part->header;
    g_autofree char *ending = g_strdup_printf(" to %s by bs2mime", charset->name);

    for (const Field *field = NULL; (field = header_find(header, TRACE_FIELD, field));)
        if (g_strstr_len(field->text, (gssize)field->size, ending))
            return TRUE;
    return FALSE;
}

static Outcome check_ebcdic_label(Part *part)
{
    BodyPipeline *pipeline = &part->pipeline;
    if (!pipeline->from || pipeline->misread_as || (part->is_unlabelled && !part->is_named))
        return OUTCOME_UNDECIDED;

    const GString *sample = part_sample(part);
    ContentKind kind =
        detect_content_kind(sample, pipeline->from, travels_as_lines(pipeline->encoding));

    /* A few accented letters in EBCDIC are a word in ASCII too, so our own output gets the benefit
     * of the doubt. */
    if (kind == CONTENT_EBCDIC ||
        (was_written_by_us(part, pipeline->from) && !memchr(sample->str, ' ', sample->len)))
        return OUTCOME_UNDECIDED;
    if (part->is_unlabelled)
        return part_leave(part, "not EBCDIC");
    if (kind == CONTENT_OTHER && !*part->options->from.foreign)
        return part_keep(part, CAUSE_AMBIGUOUS, pipeline->to ? HINT_FROM : NULL, PROBLEM_OTHER_TEXT,
                         pipeline->from->name);
    if (kind == CONTENT_OTHER) {
        part->from = part->options->from.foreign;
        g_strlcpy(pipeline->foreign, part->from, CHARSET_NAME_SIZE);
    }
    if (pipeline->to) {
        pipeline->from = NULL;
        return OUTCOME_UNDECIDED;
    }

    DryRun utf8 = part_read_as_utf8(part);
    g_autofree char *problem = utf8.losses ? fault_describe(&utf8.fault) : NULL;
    if (problem)
        return part_keep(part, CAUSE_AMBIGUOUS, NULL, "the text starts as ASCII, not as %s, but %s",
                         pipeline->from->name, problem);
    part_warn(part, PROBLEM_STALE_LABEL, pipeline->from->name);
    return OUTCOME_RELABELLED;
}

static Outcome check_line_ends(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;

    if (!pipeline->from || pipeline->misread_as || pipeline->newline.byte ||
        !records_are_lines(pipeline->records) || pipeline->from->to_unicode[EBCDIC_NL] != '\n' ||
        pipeline->from->to_unicode[EBCDIC_LF] == '\n' ||
        memchr(part_sample(part)->str, EBCDIC_NL, part_sample(part)->len))
        return OUTCOME_UNDECIDED;

    Histogram histogram;
    histogram_init(&histogram);
    part_read(part, &histogram.sink);
    if (histogram.counts[EBCDIC_NL] > 0 || histogram.counts[EBCDIC_LF] == 0)
        return OUTCOME_UNDECIDED;
    if (pipeline->policy == FAULT_STOP)
        return part_keep(part, CAUSE_AMBIGUOUS, "--newline=25", PROBLEM_LINE_ENDS);
    return part_warn(part, PROBLEM_LINE_ENDS " (try --newline=25)");
}

static Outcome read_as_windows_twin(Part *part, const Charset *labelled)
{
    Histogram histogram;
    guint64 controls = 0;

    histogram_init(&histogram);
    part_read(part, &histogram.sink);
    for (gsize byte = 0x80; byte < 0xA0; byte++)
        controls += histogram.counts[byte];

    const Charset *twin = controls > 0 ? system_windows_twin(labelled) : NULL;
    if (!twin)
        return OUTCOME_UNDECIDED;

    /* Only some twins agree with their ISO set on all else. */
    for (gsize byte = 0xA0; byte < 256; byte++)
        if (histogram.counts[byte] > 0 && labelled->to_unicode[byte] != CHARSET_UNDEFINED &&
            labelled->to_unicode[byte] != twin->to_unicode[byte])
            return part_keep(
                part, CAUSE_AMBIGUOUS, HINT_FROM,
                "the text has characters of %s, in which byte 0x%02zX is not what it is in %s",
                twin->name, byte, labelled->name);
    part->from = twin->name;
    g_strlcpy(part->pipeline.foreign, twin->name, CHARSET_NAME_SIZE);
    return OUTCOME_UNDECIDED;
}

/* Its label is then true, whatever --from says or its bytes look like. */
static Outcome check_own_output(Part *part)
{
    const Charset *targets[] = {part->pipeline.to, part->options->fallback.charset};
    const char *label = part->content->label;

    for (gsize i = 0; label && part->pipeline.to && i < G_N_ELEMENTS(targets); i++)
        if (targets[i] && targets[i]->is_foreign && charset_names_match(label, targets[i]->name) &&
            was_written_by_us(part, targets[i]))
            return part_leave(part, "already in that charset");
    return OUTCOME_UNDECIDED;
}

/* Corrects a single-byte label that is not EBCDIC, where the bytes contradict it. */
static Outcome check_other_label(Part *part)
{
    const Charset *labelled = *part->pipeline.foreign ? system_table(part->pipeline.foreign) : NULL;
    if (!labelled)
        return OUTCOME_UNDECIDED;

    DryRun utf8 = part_read_as_utf8(part);
    if (utf8.losses > 0)
        return read_as_windows_twin(part, labelled);
    if (!(utf8.findings & SCAN_8BIT))
        return OUTCOME_UNDECIDED;

    const char *said = part->from ? part->from : part->content->label;
    *part->pipeline.foreign = '\0';
    part->from = "utf-8";
    return part_warn(part, "the text is UTF-8, not %s; read as UTF-8", said);
}

static gboolean has_control_codes(const GString *text)
{
    for (gsize i = 0; i < text->len; i++)
        if (g_ascii_iscntrl(text->str[i]) && !g_ascii_isspace(text->str[i]))
            return TRUE;
    return FALSE;
}

/* A footer becomes the last lines of the text. */
static Outcome check_footer(Part *part)
{
    BodyPipeline *pipeline = &part->pipeline;
    const char *encoding = part->content->encoding_name;

    if (!part_open(part) || pipeline->footer_start == 0)
        return OUTCOME_UNDECIDED;

    Span footer = {part->body.source, part->body.start + pipeline->footer_start, part->body.end};
    g_autoptr(GString) text = g_string_new(NULL);
    Collector collector = collector_for(text, G_MAXSIZE);
    g_auto(Chain) chain = chain_to(&collector.sink);

    if (pipeline->unquotes)
        chain_add(&chain, unquote_filter_new());
    chain_add(&chain,
              recode_filter_new(&(Recoding){.policy = pipeline->policy, .folds_crlf = TRUE}));
    chain_run(&chain, footer, &part->error);
    if (has_control_codes(text))
        return part_keep(
            part, CAUSE_DAMAGED_ENCODING, NULL,
            "control codes follow the %s, such as those between the messages of an MMDF file",
            encoding);
    if (pipeline->markup == MARKUP_XML)
        return part_keep(part, CAUSE_DAMAGED_ENCODING, NULL,
                         "a footer follows the %s, and cannot be added to the text", encoding);
    if (chain_first_fault(&chain) && pipeline->policy == FAULT_STOP)
        return part_keep(part, CAUSE_DAMAGED_ENCODING, "--on-error=replace",
                         "a footer follows the %s, and is not ASCII or UTF-8", encoding);

    pipeline->footer = pipeline->markup == MARKUP_HTML
                           ? g_markup_printf_escaped("<pre>%s</pre>\n", text->str)
                           : g_strdup(text->str);
    return part_warn(part, "a footer follows the %s; added to the text%s", encoding,
                     chain_first_fault(&chain) ? ", inexactly" : "");
}

static Outcome check_dry_run(Part *part)
{
    BodyPipeline *pipeline = &part->pipeline;
    const DryRun *dry_run = &pipeline->dry_run;

    if (!body_dry_run(pipeline, part->options->fallback.charset, part->body, part->plan->room,
                      &part->error))
        return OUTCOME_READ_ERROR;
    if (part->is_unlabelled && !pipeline->from && pipeline->markup == MARKUP_NONE &&
        !(dry_run->findings & (SCAN_8BIT | SCAN_UNSAFE)))
        return part_leave(part, "translated with the message");
    if (dry_run->findings & SCAN_OPENPGP)
        return part_keep(part, CAUSE_SIGNED, NULL,
                         "the text is signed or encrypted with inline OpenPGP");
    if (dry_run->repairs > 0)
        part_warn(part,
                  "a mail server damaged the unencoded EBCDIC; repaired in %" G_GUINT64_FORMAT
                  " place%s (the host should send base64)",
                  dry_run->repairs, dry_run->repairs == 1 ? "" : "s");
    if (dry_run->losses == 0 && pipeline->from && (dry_run->findings & SCAN_U0080))
        part_warn(part, "the text has ASCII spaces, so some of it may not be in %s",
                  pipeline->from->name);
    if (dry_run->unprinted > 0)
        part_warn(part, PROBLEM_UNPRINTED, dry_run->unprinted);
    if (dry_run->losses == 0)
        return OUTCOME_UNDECIDED;
    if (pipeline->policy == FAULT_STOP)
        return host_file_keep_at_fault(part);

    g_autofree char *losses = describe_losses(&dry_run->fault, dry_run->losses);
    return part_warn(part, "%s", losses);
}

static gboolean is_encoded_visibly(Part *part)
{
    g_auto(Window) window = window_on(part->body);

    if (part->pipeline.encoding != GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE)
        return part->pipeline.encoding == GMIME_CONTENT_ENCODING_UUENCODE;
    return window_find(&window, part->body.start, '=') < part->body.end ||
           !window_check(&window, &part->error);
}

/* A host that reads a foreign charset has a reader that knows unencoded text, and base64. */
static Outcome check_already_right(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    const DryRun *output = &pipeline->dry_run;

    if (!pipeline->to || !pipeline->to->is_foreign || pipeline->from || output->losses > 0 ||
        pipeline->footer)
        return OUTCOME_UNDECIDED;

    const Charset *source = *pipeline->foreign ? system_table(pipeline->foreign) : NULL;
    GMimeContentEncoding wanted = part->options->transfer_encoding;
    if (source && !part->from && charset_equals(source, pipeline->to) &&
        (pipeline->encoding == GMIME_CONTENT_ENCODING_BASE64 || pipeline->encoding == wanted))
        return part_leave(part, "already in that charset");
    if ((output->findings & SCAN_8BIT) || !charset_extends_ascii(pipeline->to) ||
        (source ? !charset_extends_ascii(source) : g_ascii_toupper(*pipeline->foreign) == 'U') ||
        is_encoded_visibly(part))
        return OUTCOME_UNDECIDED;

    /* UTF-16 and its kin are out by their names, and a byte-order mark by this. */
    return part_read_as_utf8(part).findings & SCAN_8BIT ? OUTCOME_UNDECIDED
                                                        : part_leave(part, "already ASCII");
}

static GMimeContentEncoding choose_encoding(const Part *part)
{
    const Job *job = &part->plan->job;
    GMimeContentEncoding wanted = part->options->transfer_encoding;
    unsigned findings = part->pipeline.dry_run.findings, unsafe = SCAN_UNSAFE;

    if (wanted >= GMIME_CONTENT_ENCODING_BASE64)
        return wanted;
    if (part->pipeline.to &&
        (!part->pipeline.to->is_foreign || wanted != GMIME_CONTENT_ENCODING_8BIT))
        return GMIME_CONTENT_ENCODING_BASE64;

    if (wanted != GMIME_CONTENT_ENCODING_8BIT)
        unsafe |= SCAN_8BIT;
    if (job->mbox != MBOX_NONE)
        unsafe |= SCAN_QUOTED_FROM;
    /* Where a message must end with a line end, only a soft break can say that the text does not.
     */
    if ((job->mbox != MBOX_NONE || part->options->final_newline) && part->entity->reaches_end)
        unsafe |= SCAN_OPEN_LINE;
    if (findings & unsafe)
        return part->pipeline.to ? GMIME_CONTENT_ENCODING_BASE64
                                 : GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE;
    return wanted == GMIME_CONTENT_ENCODING_8BIT ? wanted : GMIME_CONTENT_ENCODING_7BIT;
}

static Markup markup_of(const char *type)
{
    if (strcmp(type, "text/html") == 0)
        return MARKUP_HTML;
    return g_str_has_suffix(type, "/xml") || g_str_has_suffix(type, "+xml") ? MARKUP_XML
                                                                            : MARKUP_NONE;
}

const char *decision_source_name(const Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    const char *label = part->content->label;

    if (pipeline->from || part->from)
        return pipeline->from ? pipeline->from->name : part->from;
    if (*pipeline->foreign)
        return label;
    return (pipeline->dry_run.findings & SCAN_8BIT) || pipeline->dry_run.losses > 0 ||
                   (label && charset_names_match(label, "utf-8"))
               ? "utf-8"
               : "us-ascii";
}

const char *decision_target_name(const Part *part)
{
    return part->pipeline.to ? part->pipeline.to->name : "utf-8";
}

Outcome decide(Part *part)
{
    static const Rule checks[] = {check_own_output,
                                  check_circumstances,
                                  check_ebcdic_label,
                                  host_file_check_reading,
                                  check_line_ends,
                                  check_other_label,
                                  check_footer,
                                  check_dry_run,
                                  host_file_check_german,
                                  check_already_right,
                                  NULL};
    const Job *job = &part->plan->job;
    const Bs2mimeOptions *options = part->options;
    StoredBody stored = {part->body, part->content->encoding};

    if (part->plan->bodies->find)
        part->plan->bodies->find(part->plan, part->entity, FALSE, &stored, NULL);
    part->pipeline = (BodyPipeline){
        .unquotes = options->format == FORMAT_MBOXRD && job->mbox != MBOX_NONE,
        .encoding = stored.encoding,
        .repairs = TRUE,
        .newline = options->newline,
        .records = options->records,
        .policy = options_policy(options),
        .crlf = part->entity->crlf,
        .closes_line = part->entity->reaches_end,
        .encodes_8bit = options->transfer_encoding != GMIME_CONTENT_ENCODING_8BIT,
    };

    Outcome outcome =
        part_apply(part, job->action == BS2MIME_ACTION_ENCODE ? encoding_rules : decoding_rules);
    if (outcome != OUTCOME_SELECTED)
        return outcome;

    part->pipeline.boundaries = entity_boundaries(part->entity);
    part->pipeline.markup = part->becomes_plain ? MARKUP_NONE : markup_of(part->content->type);
    if ((outcome = part_apply(part, checks)) != OUTCOME_UNDECIDED)
        return outcome;
    part->pipeline.new_encoding = choose_encoding(part);
    return OUTCOME_CONVERTED;
}
