#include "message/decide/decision.h"

#include "charset/system.h"
#include "detect/content/syntax.h"
#include "filters/foreign.h"
#include "filters/transfer/scan.h"
#include "filters/transport.h"
#include "io/window.h"
#include "message/decide/bare-file.h"
#include "message/decide/host-file.h"
#include "message/decide/kept-original.h"
#include "message/decide/labels.h"
#include "message/decide/outgoing.h"
#include "message/decide/presentation.h"
#include "message/decide/replay.h"
#include "message/decide/review.h"
#include "message/decide/text-check.h"
#include "recode/diagnosis.h"
#include "report/advice.h"

/* After text in lines, it would be taken for more of that. */
static gboolean has_mmdf_separator(Part *part)
{
    g_auto(Window) window = window_on(part->body);
    gint64 at = part->body.start;

    if (part->plan->job.mbox == MBOX_NONE || !part->entity->reaches_end ||
        !travels_as_lines(part->pipeline.encoding))
        return FALSE;
    while ((at = window_find_pair(&window, at, '\n', 1)) < part->body.end &&
           !window_has(&window, ++at, "\1\1\1\1"))
        continue;
    return window_check(&window, &part->error) && at < part->body.end;
}

/* What speaks against converting the part, before its content is looked at. */
static Decision check_circumstances(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    gint64 second = part->plan->job.second_message;
    gboolean has_records = records_need_reader(pipeline->from.records);

    if (part->protection)
        return part_keep(part, part->protection->cause,
                         hint_untried(part->protection->setting, part->protection->value), "%s",
                         part->protection->reason);
    if (part->content->flaw)
        return part_keep(part, CAUSE_MALFORMED, NULL, "%s", part->content->flaw);
    if (part->content->encoding == GMIME_CONTENT_ENCODING_DEFAULT)
        return part_keep(part, CAUSE_UNKNOWN_ENCODING, NULL,
                         "transfer encoding \"%s\" is not known", part->content->encoding_name);
    if (second > 0 && second < part->entity->body.end)
        return part_keep(part, CAUSE_AMBIGUOUS, NULL, PROBLEM_SECOND_MESSAGE);
    if (has_mmdf_separator(part))
        return part_keep(part, CAUSE_AMBIGUOUS, NULL,
                         "it has a line that separates the messages of an MMDF file");
    if (((has_records || travels_as_lines(pipeline->encoding)) &&
         charset_lacks_line_end(pipeline->from.charset, pipeline->from.newline)) ||
        (has_records && charset_lacks_line_end(pipeline->to.charset, (Newline){0})))
        return part_keep(part, CAUSE_AMBIGUOUS, hint_set(NULL, "newline", "15"),
                         "the table has no line end");
    return DECISION_UNDECIDED;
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

static Decision check_ebcdic_label(Part *part)
{
    BodyPipeline *pipeline = &part->pipeline;
    if (!pipeline->from.charset || pipeline->misread_as || part->is_bare ||
        (part->is_unlabelled && !part->is_named))
        return DECISION_UNDECIDED;

    const GString *sample = part_sample(part);
    ContentKind kind =
        detect_content_kind(sample, pipeline->from.charset, travels_as_lines(pipeline->encoding));

    /* A few accented letters in EBCDIC are a word in ASCII too, so our own output gets the benefit
     * of the doubt. */
    if (kind == CONTENT_EBCDIC ||
        (was_written_by_us(part, pipeline->from.charset) && !memchr(sample->str, ' ', sample->len)))
        return DECISION_UNDECIDED;
    if (part->is_unlabelled)
        return part_leave(part, "not EBCDIC");
    if (kind == CONTENT_OTHER && !*part->options->from.foreign)
        return part_keep(part, CAUSE_AMBIGUOUS, pipeline->to.charset ? hint_for_8bit_text() : NULL,
                         PROBLEM_OTHER_TEXT, pipeline->from.charset->name);
    if (kind == CONTENT_OTHER)
        part_read_as(part, part->options->from.foreign, NULL);
    if (pipeline->to.charset) {
        pipeline->from.charset = NULL;
        return DECISION_UNDECIDED;
    }

    DryRun utf8 = part_read_as_utf8(part);
    g_autofree char *problem = utf8.losses ? fault_describe(&utf8.fault) : NULL;
    if (problem)
        return part_keep(part, CAUSE_AMBIGUOUS, NULL, "the text starts as ASCII, not as %s, but %s",
                         pipeline->from.charset->name, problem);
    part_warn(part, WARNING_STALE_LABEL, PROBLEM_STALE_LABEL, pipeline->from.charset->name);
    return DECISION_RELABELLED;
}

/* Its label is then true, whatever --from says or its bytes look like. */
static Decision check_own_output(Part *part)
{
    const Charset *targets[] = {part->pipeline.to.charset, part->options->fallback.charset};
    const char *label = part->content->label;

    for (gsize i = 0; label && part->pipeline.to.charset && i < G_N_ELEMENTS(targets); i++)
        if (targets[i] && targets[i]->is_foreign && charset_names_match(label, targets[i]->name) &&
            was_written_by_us(part, targets[i]))
            return part_leave(part, "already in that charset");
    return DECISION_UNDECIDED;
}

static gboolean has_control_codes(const GString *text)
{
    for (gsize i = 0; i < text->len; i++)
        if (g_ascii_iscntrl(text->str[i]) && !g_ascii_isspace(text->str[i]))
            return TRUE;
    return FALSE;
}

/* A footer becomes the last lines of the text. */
static Decision check_footer(Part *part)
{
    BodyPipeline *pipeline = &part->pipeline;
    const char *encoding = part->content->encoding_name;

    if (!part_open(part) || pipeline->footer_start == 0)
        return DECISION_UNDECIDED;

    Span footer = {part->body.source, part->body.start + pipeline->footer_start, part->body.end};
    g_autoptr(GString) text = g_string_new(NULL);
    Collector collector = collector_for(text, G_MAXSIZE);
    g_auto(Chain) chain = chain_to(&collector.sink);

    if (pipeline->unquotes)
        chain_add(&chain, quoting_filter_new(UNQUOTE_ONE));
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
        return part_keep(part, CAUSE_DAMAGED_ENCODING, hint_set(NULL, "on-error", "replace"),
                         "a footer follows the %s, and is not ASCII or UTF-8", encoding);

    pipeline->footer = pipeline->markup == MARKUP_HTML
                           ? g_markup_printf_escaped("<pre>%s</pre>\n", text->str)
                           : g_strdup(text->str);
    return part_warn(part, "footer", "a footer follows the %s; added to the text%s", encoding,
                     chain_first_fault(&chain) ? ", inexactly" : "");
}

/* Where no type says what the text is, its name or its start does. */
static Decision check_syntax(Part *part)
{
    BodyPipeline *pipeline = &part->pipeline;
    gboolean may_spell = pipeline->to.charset || pipeline->to_foreign;
    g_autofree char *name = !may_spell      ? NULL
                            : part->is_bare ? g_strdup(part->plan->job.report->file)
                                            : header_file_name(part->header);
    gboolean is_file = part_is_alone(part) || name || (part->is_recognised && part->is_unlabelled);

    if (pipeline->markup || (!may_spell && (!is_file || !memchr(part_sample(part)->str,
                                                                pipeline->from.charset ? 0x4C : '<',
                                                                MIN(part_sample(part)->len, 200)))))
        return DECISION_UNDECIDED;

    g_autofree char *text = part_preview(part, MARKUP_NONE);
    const char *type = part->content->type;

    /* Byte for byte, a declaration stays. But a spelling is not byte for byte. */
    if (is_file && (!pipeline->is_exact || (may_spell && pipeline->policy != FAULT_STOP)))
        pipeline->markup = syntax_find_markup(text, name, !may_spell);
    pipeline->is_table = may_spell && !pipeline->markup &&
                         (strstr(type, "csv") || strstr(type, "separated-values") ||
                          syntax_may_be_table(text, name));
    return DECISION_UNDECIDED;
}

/* The one file of `text` is written as it is converted. All else gets a dry run. */
static Decision run(Part *part)
{
    const Job *job = &part->plan->job;
    BodyPipeline *pipeline = &part->pipeline;
    Span body = part->body;

    /* Where a reading comes from the facts of the whole, they vouch for the rest. */
    if (part->is_hint && part->original->pipeline.dry_run.losses == 0 &&
        part->original->has_all_facts && part->is_recognised && !part->choice->is_damaged &&
        !pipeline->to.charset && span_size(body) > FACTS_HEAD) {
        body.end = body.start + FACTS_HEAD;
        pipeline->is_sample = TRUE;
    }
    if (job->runner && !part->original ? !job->runner->run(job->runner, pipeline, &part->error)
                                       : !body_dry_run(pipeline, part->options->fallback.charset,
                                                       body, part->plan->room, &part->error))
        return DECISION_READ_ERROR;
    if (part->full_size)
        part->full_size = MAX(part->full_size, pipeline->dry_run.size);
    return DECISION_UNDECIDED;
}

static Decision check_scan(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    unsigned findings = pipeline->dry_run.findings;

    if (part->is_unlabelled && !pipeline->from.charset && pipeline->markup == MARKUP_NONE &&
        !(findings & (SCAN_8BIT | SCAN_UNSAFE)))
        return part_leave(part, "translated with the message");
    if (findings & SCAN_OPENPGP)
        return part_keep(part, CAUSE_SIGNED, NULL,
                         "the text is signed or encrypted with inline OpenPGP");
    return DECISION_UNDECIDED;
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
static Decision check_already_right(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    const DryRun *output = &pipeline->dry_run;

    if (!pipeline->to.charset || !pipeline->to.charset->is_foreign || pipeline->from.charset ||
        output->losses > 0 || pipeline->footer || pipeline->cr_ends_lines || part->is_bare ||
        part->new_type)
        return DECISION_UNDECIDED;

    const Charset *source = *pipeline->foreign ? system_table(pipeline->foreign) : NULL;
    GMimeContentEncoding wanted = part->options->transfer_encoding;
    if (source && !part->from && charset_equals(source, pipeline->to.charset) &&
        (pipeline->encoding == GMIME_CONTENT_ENCODING_BASE64 || pipeline->encoding == wanted))
        return part_leave(part, "already in that charset");
    if ((output->findings & SCAN_8BIT) || !charset_extends_ascii(pipeline->to.charset) ||
        (source ? !charset_extends_ascii(source)
                : *pipeline->foreign && !foreign_reads_as_ascii(pipeline->foreign, "1+-1")) ||
        is_encoded_visibly(part))
        return DECISION_UNDECIDED;

    /* A byte-order mark has gone, and a character may have become a reference. */
    DryRun input = part_read_as_utf8(part);
    return input.losses > 0 || (input.findings & SCAN_8BIT) ||
                   (pipeline->markup && *pipeline->foreign && !source)
               ? DECISION_UNDECIDED
               : part_leave(part, "already ASCII");
}

static GMimeContentEncoding choose_encoding(const Part *part)
{
    const Job *job = &part->plan->job;
    GMimeContentEncoding wanted = part->options->transfer_encoding;
    unsigned findings = part->pipeline.dry_run.findings | (part->pipeline.adds_bom ? SCAN_8BIT : 0),
             unsafe = SCAN_UNSAFE;

    if (wanted >= GMIME_CONTENT_ENCODING_BASE64)
        return wanted;
    if (part->pipeline.to.charset &&
        (!part->pipeline.to.charset->is_foreign || wanted != GMIME_CONTENT_ENCODING_8BIT))
        return GMIME_CONTENT_ENCODING_BASE64;

    if (wanted != GMIME_CONTENT_ENCODING_8BIT)
        unsafe |= SCAN_8BIT;
    if (job->mbox != MBOX_NONE)
        unsafe |= SCAN_QUOTED_FROM;
    /* Where a message must end with a line end, only a soft break says that the text lacks one. */
    if ((job->mbox != MBOX_NONE || part->options->final_newline) && part->entity->reaches_end)
        unsafe |= SCAN_OPEN_LINE;
    if (findings & unsafe)
        return part->pipeline.to.charset ? GMIME_CONTENT_ENCODING_BASE64
                                         : GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE;
    return wanted == GMIME_CONTENT_ENCODING_8BIT ? wanted : GMIME_CONTENT_ENCODING_7BIT;
}

Decision decide(Part *part)
{
    static const PartRule checks[] = {check_own_output,
                                      check_circumstances,
                                      text_check_converted,
                                      text_check_start,
                                      check_ebcdic_label,
                                      host_file_read,
                                      check_syntax,
                                      outgoing_check_charset,
                                      outgoing_check_line_ends,
                                      check_footer,
                                      kept_original_check,
                                      presentation_check,
                                      NULL};
    static const PartRule reviews[] = {check_scan, review_run, check_already_right, NULL};
    static const PartRule replay_checks[] = {check_circumstances, check_syntax,       check_footer,
                                             kept_original_check, presentation_check, NULL};
    static const PartRule replay_reviews[] = {check_scan, review_losses, NULL};
    const Job *job = &part->plan->job;
    const Bs2mimeOptions *options = part->options;
    gboolean is_file = job->action == BS2MIME_ACTION_TEXT;
    StoredBody stored = {part->body,
                         is_file ? GMIME_CONTENT_ENCODING_BINARY : part->content->encoding};
    Reading given = {NULL, options->records, options->newline};

    if (part->plan->bodies->find)
        part->plan->bodies->find(part->plan, part->entity, FALSE, &stored, NULL);
    part->decide = decide;
    part->is_bare |= is_file;
    if (job->is_sample && !part->full_size)
        part->full_size = (guint64)span_size(part->body);
    part->pipeline = (BodyPipeline){
        .unquotes = options->format == FORMAT_MBOXRD && job->mbox != MBOX_NONE && !part->is_bare,
        .encoding = stored.encoding,
        .repairs = !part->is_bare,
        .from = given,
        .to = given,
        .is_sample = job->is_sample,
        .policy = options_policy(options),
        .crlf = part->entity->crlf,
        .closes_line = part->entity->reaches_end,
        .encodes_8bit = options->transfer_encoding != GMIME_CONTENT_ENCODING_8BIT,
    };

    Decision decision = part->twin ? replay_select(part) : DECISION_UNDECIDED;
    gboolean is_settled = decision == DECISION_SELECTED;

    if (decision == DECISION_UNDECIDED)
        decision = part_apply(part, is_file                                ? bare_file_rules
                                    : job->action == BS2MIME_ACTION_ENCODE ? encoding_rules
                                                                           : decoding_rules);
    if (decision != DECISION_SELECTED)
        return decision;

    const char *type = part->new_type ? part->new_type : part->content->type;
    part->pipeline.boundaries = part->is_bare ? NULL : entity_boundaries(part->entity);
    if (strcmp(type, "text/html") == 0 || type_is_xml(type))
        part->pipeline.markup = type_is_xml(type) ? MARKUP_XML : MARKUP_HTML;
    if ((decision = part_apply(part, is_settled ? replay_checks : checks)) != DECISION_UNDECIDED ||
        (decision = run(part)) != DECISION_UNDECIDED ||
        (decision = part_apply(part, is_settled ? replay_reviews : reviews)) != DECISION_UNDECIDED)
        return decision;
    part->pipeline.new_encoding =
        part->is_bare ? GMIME_CONTENT_ENCODING_BINARY : choose_encoding(part);
    return DECISION_CONVERTED;
}
