#include "message/decide/enclosed.h"

#include "filters/transfer/base64.h"
#include "filters/transfer/qp.h"
#include "filters/transfer/scan.h"
#include "filters/transport.h"
#include "io/window.h"
#include "message/kind/content-kind.h"
#include "message/kind/ebcdic-header.h"

gboolean enclosed_is_ebcdic(Part *part)
{
    const Entity *entity = part->entity;
    const Charset *charset = NULL;
    guint8 first = 0;

    if (entity->kind == ENTITY_ENCLOSURE && entity->first_child && span_size(entity->body) > 0 &&
        source_read(entity->body.source, entity->body.start, &first, 1, &part->error) &&
        first >= 0x80)
        ebcdic_header_find(entity->body, part->options, &charset, &part->error);
    return charset != NULL;
}

static gboolean holds_message(Part *part)
{
    const char *type = part->content->type;
    gboolean is_called_one = type_is_mail(type);

    if (part->entity->first_child)
        return TRUE;
    if (part->content->flaw || part->content->encoding == GMIME_CONTENT_ENCODING_DEFAULT ||
        (is_called_one ? part->content->encoding < GMIME_CONTENT_ENCODING_BASE64
                       : strcmp(type, "application/octet-stream") != 0 ||
                             !(part->options->detect || part_is_named(part))))
        return FALSE;

    g_autoptr(GString) head = g_string_new(NULL);
    Collector collector = collector_for(head, MAIL_SAMPLE);

    part_read(part, &collector.sink);
    return mail_kind_of((guint8 *)head->str, head->len) != MAIL_NONE ||
           (is_called_one && header_looks_like_mail(head->str, head->len));
}

static Job inner_job(Part *part, Span content)
{
    const Job *outer = &part->plan->job;
    g_auto(Window) window = window_on(content);
    Job job = {part->twin ? outer->options : part->options,
               outer->action,
               part->inner,
               .facts = outer->facts,
               .is_preview = outer->is_preview,
               .trusts_trace = outer->trusts_trace,
               .protection = part->protection,
               .depth = outer->depth + part->entity->depth + 1};

    /* An attached mbox is not split. */
    if (!window_has(&window, content.start, "From "))
        return job;
    for (gint64 at = content.start;
         !job.second_message && (at = window_find_pair(&window, at, '\n', 'F')) < content.end;)
        if (window_has(&window, ++at, "From "))
            job.second_message = at;
    return job;
}

/* Unencoded, the message must not end the parts or the mailbox entry around it. */
static gboolean is_safe(const Part *part, Span text, GError **error)
{
    g_autofree const char **boundaries = entity_boundaries(part->entity);
    g_auto(Chain) chain = chain_to(NULL);
    GMimeFilter *scan = chain_add(&chain, scan_filter_new(boundaries));

    return chain_run(&chain, text, error) &&
           !(scan_filter_get_findings(scan) &
             (SCAN_UNSAFE | (part->plan->job.mbox ? SCAN_QUOTED_FROM : 0)));
}

/* The message's own bytes must come out of the decoder again, line ends included. */
static gboolean encode(Part *part, Span text, Sink *sink)
{
    const BodyPipeline *pipeline = &part->pipeline;
    gboolean closes_line = pipeline->closes_line || pipeline->footer_start > 0;
    g_auto(Chain) chain = chain_to(sink);
    Tally tally = tally_for(NULL, FALSE);

    if (pipeline->new_encoding == GMIME_CONTENT_ENCODING_BASE64) {
        chain_add(&chain, base64_encoder_new(pipeline->crlf, closes_line));
    } else if (pipeline->new_encoding == GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE) {
        if (pipeline->crlf && !span_copy(text, &tally.sink, &part->error))
            return FALSE;
        if (pipeline->crlf && tally.bare_lfs == 0)
            chain_add(&chain, transport_filter_new(NULL));
        chain_add(&chain, qp_escaper_new(tally.bare_lfs == 0));
        chain_add(&chain, qp_folder_new(pipeline->crlf, closes_line));
    } else if (pipeline->crlf) {
        chain_add(&chain, crlf_filter_new());
    }

    Span footer = {part->body.source,
                   pipeline->footer_start ? part->body.start + pipeline->footer_start
                                          : part->body.end,
                   part->body.end};
    return chain_run(&chain, text, &part->error) && span_copy(footer, sink, &part->error);
}

/* To the parser, a message in EBCDIC is one header line, which takes the delimiter's line end. */
static void spare_delimiter(Part *part)
{
    g_auto(Window) window = window_on(source_span(part->body.source));

    if (part->entity->first_child && !part->entity->reaches_end &&
        window_has(&window, part->body.end, "--"))
        part->pipeline.footer_start =
            span_size(part->body) - window_line_end_before(&window, part->body.end);
    window_check(&window, &part->error);
}

Decision enclosed_convert_message(Part *part)
{
    BodyPipeline *pipeline = &part->pipeline;
    gint64 second = part->plan->job.second_message;

    if (!holds_message(part) || !part_open(part) || (second > 0 && second < part->entity->body.end))
        return DECISION_UNDECIDED;

    g_autoptr(Source) content = source_new_small_spool();
    gboolean is_damaged;

    spare_delimiter(part);
    if (part->error ||
        !body_decode(pipeline, part->body, source_sink(content), &is_damaged, &part->error) ||
        is_damaged)
        return DECISION_UNDECIDED;

    g_autoptr(Source) converted = source_new_small_spool();
    g_autofree char *number = entity_number(part->entity);

    part->inner = report_new_inner(part->plan->job.report, number);

    Job job = inner_job(part, source_span(content));
    g_autoptr(Source) model = part->twin ? twin_read_content(part->twin, &part->error) : NULL;

    if (model)
        job.model = source_span(model);
    if (part->error || !part->plan->convert_inner(&job, source_span(content),
                                                  source_sink(converted), &part->error))
        return DECISION_READ_ERROR;
    if (!part->inner->is_changed)
        return part_leave(part, "it holds a message");

    pipeline->new_encoding =
        part->entity->first_child || pipeline->encoding == GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE
            ? pipeline->encoding
            : GMIME_CONTENT_ENCODING_BASE64;
    if (part->entity->first_child && !is_safe(part, source_span(converted), &part->error)) {
        g_clear_pointer(&part->inner, bs2mime_report_unref);
        return part_keep(part, CAUSE_ENCLOSED, NULL,
                         "the enclosed message is all EBCDIC, and one of its lines would become a "
                         "boundary or a separator");
    }

    Source *store = plan_body_store(part->plan);
    part->new_body = (Span){store, source_span(store).end, 0};
    encode(part, source_span(converted), source_sink(store));
    part->new_body.end = source_span(store).end;
    part_leave(part, "it holds a message");
    return DECISION_REPLACED;
}
