#include "recode/body.h"

#include "charset/builtin.h"
#include "filters/declaration.h"
#include "filters/foreign.h"
#include "filters/stream.h"
#include "filters/transfer/base64.h"
#include "filters/transfer/footer.h"
#include "filters/transfer/qp.h"
#include "filters/transfer/repair.h"
#include "filters/transfer/scan.h"
#include "filters/transfer/uudecode.h"
#include "filters/transport.h"
#include "io/error.h"
#include "io/window.h"

/* The filters that are asked afterwards; NULL where there is none. */
typedef struct {
    GMimeFilter *repair, *records, *print, *recode, *foreign, *declaration, *scan, *writer,
        *records_writer;
} Watched;

/* What becomes of the text as it is made. */
typedef enum { FINISH_PLAIN, FINISH_SCANNED, FINISH_ESCAPED /* needs reader_is_last() */ } Finish;

/* Collects all of a text or, if it grows too large, nothing. */
typedef struct {
    Sink sink;
    GString *text;
    gsize most;
    const Watched *skimmed; /* NULL if all must be scanned */
} Buffer;

static void dry_run_clear(DryRun *dry_run)
{
    if (dry_run->text)
        g_string_free(dry_run->text, TRUE);
    g_free(dry_run->remarks);
}

void body_pipeline_clear(BodyPipeline *pipeline)
{
    dry_run_clear(&pipeline->dry_run);
    g_free(pipeline->boundaries);
    g_free(pipeline->footer);
    *pipeline = (BodyPipeline){0};
}

gboolean travels_as_lines(GMimeContentEncoding encoding)
{
    return encoding != GMIME_CONTENT_ENCODING_BASE64 && encoding != GMIME_CONTENT_ENCODING_BINARY &&
           encoding != GMIME_CONTENT_ENCODING_UUENCODE;
}

/* Takes off what was added to the body as it was sent and stored. */
static void add_trimming(Chain *chain, const BodyPipeline *pipeline)
{
    if (pipeline->footer_start > 0)
        chain_add(chain, head_filter_new((guint64)pipeline->footer_start));
    if (pipeline->unquotes && pipeline->encoding != GMIME_CONTENT_ENCODING_BASE64)
        chain_add(chain, quoting_filter_new(UNQUOTE_ONE));
}

/* With `lines`, the transport's line ends become that charset's. */
static void add_decoder(Chain *chain, const BodyPipeline *pipeline, const Charset *lines,
                        FaultPolicy policy)
{
    if (pipeline->encoding == GMIME_CONTENT_ENCODING_BASE64)
        chain_add(chain, base64_decoder_new(policy));
    else if (pipeline->encoding == GMIME_CONTENT_ENCODING_UUENCODE)
        chain_add(chain, uudecoder_new(policy));
    else if (pipeline->encoding == GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE)
        chain_add(chain, qp_decoder_new(lines, policy));
    else if (lines && travels_as_lines(pipeline->encoding))
        chain_add(chain, transport_filter_new(lines));
}

static gboolean writes_ebcdic(const BodyPipeline *pipeline)
{
    return pipeline->to.charset && !pipeline->to.charset->is_foreign;
}

/* No byte of a double-byte character is a control, so line ends and stray controls can be seen to
 * apart from iconv, with a table in which each other byte stands for itself. */
static Charset controls_of(const Charset *multibyte)
{
    Charset bytes;

    charset_init(&bytes, multibyte->name);
    bytes.nel_ends_line = TRUE;
    for (guint32 byte = 0; byte < 256; byte++)
        charset_define(&bytes, (guint8)byte,
                       byte < EBCDIC_BLANK && multibyte->to_unicode[byte] < 0x100
                           ? multibyte->to_unicode[byte]
                           : 0x100 + byte);
    return bytes;
}

/* Returns the filter that sees to the controls. */
static GMimeFilter *add_multibyte_reader(Chain *chain, const BodyPipeline *pipeline)
{
    Charset bytes = controls_of(pipeline->from.charset);
    Charset lines = pipeline->is_exact ? bytes : charset_for_lines(&bytes, pipeline->from.newline);
    GMimeFilter *filter =
        chain_add(chain, recode_filter_new(&(Recoding){.from = &lines,
                                                       .to = &bytes,
                                                       .folds_crlf = !pipeline->is_exact,
                                                       .minds_controls = TRUE}));

    chain_add(chain, foreign_filter_new(bytes.name, pipeline->policy));
    return filter;
}

const char *body_target_name(const BodyPipeline *pipeline)
{
    return pipeline->to.charset   ? pipeline->to.charset->name
           : pipeline->to_foreign ? pipeline->to_foreign
                                  : "utf-8";
}

/* Nothing needs the text as UTF-8, so one filter goes from table to table. */
static gboolean is_direct(const BodyPipeline *pipeline)
{
    return pipeline->from.charset && !pipeline->from.charset->is_multibyte &&
           pipeline->to.charset && !pipeline->markup && !pipeline->footer && !pipeline->boundaries;
}

static Recoding writing(const BodyPipeline *pipeline)
{
    return (Recoding){.to = pipeline->to.charset,
                      .policy = pipeline->policy,
                      .newline = records_are_lines(pipeline->to.records) && writes_ebcdic(pipeline)
                                     ? pipeline->to.newline
                                     : (Newline){0},
                      .folds_crlf = !pipeline->from.charset && !pipeline->is_exact,
                      .cr_ends_lines = pipeline->cr_ends_lines,
                      .keeps_columns = pipeline->to.records.kind == RECORDS_FIXED,
                      .tidies = TRUE,
                      .drops_end_mark = pipeline->to.records.kind != RECORDS_NONE,
                      .syntax = {pipeline->markup, pipeline->is_table}};
}

static void add_ebcdic_reader(Chain *chain, const BodyPipeline *pipeline, gboolean escapes,
                              Watched *watched)
{
    const Reading *from = &pipeline->from;
    Charset lines =
        pipeline->is_exact ? *from->charset : charset_for_lines(from->charset, from->newline);
    FaultPolicy policy = pipeline->policy;

    if (pipeline->repairs && from->records.kind < RECORDS_VARIABLE &&
        pipeline->encoding < GMIME_CONTENT_ENCODING_BINARY &&
        (watched->repair = repair_filter_new(&lines)))
        chain_add(chain, watched->repair);
    if (pipeline->misread_as) {
        Newline newline = {(guint8)charset_encode(&lines, '\n'), FALSE};

        add_decoder(chain, pipeline, NULL, policy);
        chain_add(chain, recode_filter_new(&(Recoding){
                             .to = pipeline->misread_as, .policy = policy, .newline = newline}));
    } else {
        add_decoder(chain, pipeline, records_are_lines(from->records) ? &lines : NULL, policy);
        if (records_need_reader(from->records))
            watched->records =
                chain_add(chain, records_reader_new(from->records, &lines,
                                                    travels_as_lines(pipeline->encoding), policy));
        if (from->records.print > PRINT_NONE)
            chain_add_growing(
                chain, watched->print = print_filter_new(from->records.print, &lines, policy),
                PRINT_GROWTH);
    }
    if (from->charset->is_multibyte) {
        watched->recode = add_multibyte_reader(chain, pipeline);
        return;
    }

    Recoding recoding = is_direct(pipeline) ? writing(pipeline) : (Recoding){.policy = policy};
    recoding.from = &lines;
    recoding.folds_crlf = !pipeline->keeps_crlf && !pipeline->is_exact;
    recoding.refuses_c1 = pipeline->is_fallback && !pipeline->to.charset;
    recoding.minds_controls = TRUE;
    recoding.escapes = escapes;
    recoding.rival = pipeline->rival;
    watched->recode = chain_add(chain, recode_filter_new(&recoding));
}

static void add_records_writer(Chain *chain, const BodyPipeline *pipeline, const Charset *to,
                               Watched *watched)
{
    Records records = pipeline->to.records;

    if (records.kind == RECORDS_FIXED || records.kind == RECORDS_VARIABLE)
        chain_add_growing(
            chain, watched->records_writer = records_writer_new(records, to, pipeline->policy),
            MAX(records.length, 4));
}

static void add_writer(Chain *chain, const BodyPipeline *pipeline, Watched *watched)
{
    Recoding recoding = writing(pipeline);

    watched->writer = is_direct(pipeline) ? watched->recode : recode_filter_new(&recoding);
    if (!is_direct(pipeline))
        chain_add_growing(chain, watched->writer, pipeline->markup ? STAND_IN_MAX : 4);
    if (writes_ebcdic(pipeline))
        add_records_writer(chain, pipeline, recoding.to, watched);
}

/* iconv shifts back to single bytes before each line end, so each record starts unshifted. */
static void add_foreign_writer(Chain *chain, const BodyPipeline *pipeline, Watched *watched)
{
    Recoding recoding = writing(pipeline);
    gboolean has_lines = pipeline->to_multibyte && !pipeline->is_exact;

    if (has_lines)
        chain_add(chain, recode_filter_new(&(Recoding){.policy = pipeline->policy,
                                                       .folds_crlf = recoding.folds_crlf,
                                                       .drops_end_mark = recoding.drops_end_mark}));
    chain_add(chain, foreign_writer_new(pipeline->to_foreign, recoding.syntax, pipeline->policy));
    if (!has_lines)
        return;

    Charset bytes = controls_of(pipeline->to_multibyte);
    if (records_are_lines(pipeline->to.records))
        chain_add(chain,
                  recode_filter_new(&(Recoding){&bytes, &bytes, .newline = pipeline->to.newline}));
    add_records_writer(chain, pipeline, pipeline->to_multibyte, watched);
}

/* Whether the filter that reads an EBCDIC table gives the finished text. */
static gboolean reader_is_last(const BodyPipeline *pipeline)
{
    return pipeline->from.charset && !pipeline->from.charset->is_multibyte &&
           !pipeline->to.charset && !pipeline->to_foreign && !*pipeline->foreign &&
           pipeline->markup == MARKUP_NONE && !pipeline->footer && !pipeline->adds_bom;
}

static Watched add_recoding(Chain *chain, const BodyPipeline *pipeline, Finish finish)
{
    Watched watched = {0};

    add_trimming(chain, pipeline);
    if (pipeline->from.charset)
        add_ebcdic_reader(chain, pipeline, finish == FINISH_ESCAPED, &watched);
    else
        add_decoder(chain, pipeline, NULL, pipeline->policy);

    if (*pipeline->foreign)
        watched.foreign = chain_add(chain, foreign_filter_new(pipeline->foreign, pipeline->policy));
    if (!pipeline->from.charset && !pipeline->to.charset &&
        (!*pipeline->foreign || pipeline->from.newline.byte))
        chain_add(chain,
                  recode_filter_new(&(Recoding){.policy = pipeline->policy,
                                                .folds_crlf = pipeline->from.newline.byte > 0}));

    if (pipeline->markup != MARKUP_NONE)
        watched.declaration =
            chain_add(chain, declaration_filter_new(pipeline->declared ? pipeline->declared
                                                                       : body_target_name(pipeline),
                                                    pipeline->markup == MARKUP_HTML));
    if (pipeline->footer)
        chain_add(chain, footer_filter_new(pipeline->footer));

    /* The scan sees the last text that is ASCII in its structure. */
    if (pipeline->to.charset && !writes_ebcdic(pipeline))
        add_writer(chain, pipeline, &watched);
    if (finish == FINISH_SCANNED && pipeline->boundaries)
        watched.scan = chain_add(chain, scan_filter_new(pipeline->boundaries));
    if (writes_ebcdic(pipeline))
        add_writer(chain, pipeline, &watched);
    if (pipeline->adds_bom)
        chain_add(chain, bom_filter_new());
    if (pipeline->to_foreign)
        add_foreign_writer(chain, pipeline, &watched);
    return watched;
}

static void add_canonical(Chain *chain, const BodyPipeline *pipeline)
{
    if (!writes_ebcdic(pipeline))
        chain_add(chain, crlf_filter_new());
}

static void add_encoder(Chain *chain, const BodyPipeline *pipeline, gboolean is_escaped)
{
    if (pipeline->new_encoding == GMIME_CONTENT_ENCODING_BASE64) {
        add_canonical(chain, pipeline);
        chain_add(chain, base64_encoder_new(pipeline->crlf, pipeline->closes_line));
    } else if (pipeline->new_encoding == GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE) {
        if (!is_escaped)
            chain_add(chain, qp_escaper_new(!writes_ebcdic(pipeline)));
        chain_add(chain, qp_folder_new(pipeline->crlf, pipeline->closes_line));
    } else if (pipeline->crlf) {
        chain_add(chain, crlf_filter_new());
    }
}

static gboolean buffer_write(Sink *sink, const guint8 *data, gsize size,
                             GError **error G_GNUC_UNUSED)
{
    Buffer *buffer = (Buffer *)sink;

    if (buffer->text && buffer->text->len + size > buffer->most)
        g_string_free(g_steal_pointer(&buffer->text), TRUE);
    if (buffer->text)
        g_string_append_len(buffer->text, (const char *)data, (gssize)size);

    /* Such text will be encoded, so its lines no longer matter. */
    if (!buffer->text && buffer->skimmed &&
        (scan_filter_get_findings(buffer->skimmed->scan) & SCAN_8BIT))
        recode_filter_skim(buffer->skimmed->recode, SCAN_OPENPGP_PAIR);
    return TRUE;
}

static const Fault *find_stop(const Chain *chain)
{
    for (gsize i = 0; i < chain->length; i++)
        if (filter_has_stopped(chain->links[i].filter))
            return filter_get_fault(chain->links[i].filter);
    return NULL;
}

static DryRun ask_filters(const Chain *chain, const Watched *watched, const Charset *rival)
{
    const Fault *stop = find_stop(chain), *fault = stop ? stop : chain_first_fault(chain);
    const Fault *split = watched->records_writer ? filter_get_fault(watched->records_writer) : NULL;
    const Fault *unwritten =
        watched->foreign && watched->writer ? filter_get_fault(watched->writer) : NULL;
    Remarks remarks = {
        .unwritten = unwritten ? unwritten->count : 0,
        .repairs = watched->repair ? repair_filter_count(watched->repair) : 0,
        .unprinted = watched->print ? print_filter_count_unprinted(watched->print) : 0,
        .controls = filter_get_oddity(watched->recode ? watched->recode : watched->foreign),
        .broken = filter_get_oddity(watched->records),
        .moves = recode_filter_get_moves(watched->writer),
        .split = split ? *split : (Fault){0}};
    DryRun run = {.losses = chain_count_faults(chain),
                  .fault = fault ? *fault : (Fault){0},
                  .has_stopped = stop != NULL,
                  .remarks = g_memdup2(&remarks, sizeof remarks),
                  .size = ((Bs2mimeFilter *)chain->links[0].filter)->offset,
                  .differs_from_rival =
                      watched->recode && rival && recode_filter_differs_from_rival(watched->recode),
                  .findings = watched->scan ? scan_filter_get_findings(watched->scan) : 0};

    /* Past the declaration, the filters after it count other offsets than the user would. */
    for (gsize i = 0; fault && fault != filter_get_fault(chain->links[i].filter); i++)
        if (chain->links[i].filter == watched->declaration)
            run.fault.offset = declaration_filter_input_offset(watched->declaration, fault->offset);
    return run;
}

static gboolean run_dry(BodyPipeline *pipeline, Span body, gsize keep, GError **error)
{
    gboolean may_keep = (guint64)span_size(body) < keep;
    Buffer buffer = {{buffer_write, FALSE}, may_keep ? g_string_new(NULL) : NULL, keep, NULL};
    g_auto(Chain) chain = chain_to(&buffer.sink);
    Watched watched = add_recoding(&chain, pipeline, FINISH_SCANNED);

    if (watched.scan && reader_is_last(pipeline) && pipeline->encodes_8bit)
        buffer.skimmed = &watched;

    gboolean is_read =
        pipeline->is_sample ? span_copy(body, &chain.sink, error) : chain_run(&chain, body, error);

    pipeline->dry_run = ask_filters(&chain, &watched, pipeline->rival);
    if ((pipeline->dry_run.text = buffer.text))
        string_shrink(buffer.text);
    return is_read;
}

struct BodyFlow {
    Chain chain;
    Watched watched;
    const Charset *rival;
};

BodyFlow *body_flow_new(const BodyPipeline *pipeline, Sink *sink)
{
    BodyFlow *flow = g_new(BodyFlow, 1);

    flow->chain = chain_to(sink);
    flow->watched = add_recoding(&flow->chain, pipeline, FINISH_PLAIN);
    flow->rival = pipeline->rival;
    return flow;
}

void body_flow_free(BodyFlow *flow)
{
    chain_clear(&flow->chain);
    g_free(flow);
}

Sink *body_flow_sink(BodyFlow *flow)
{
    return &flow->chain.sink;
}

gboolean body_flow_finish(BodyFlow *flow, GError **error)
{
    return flow->chain.sink.has_enough || chain_finish(&flow->chain, error);
}

gboolean body_flow_holds_back(const BodyFlow *flow)
{
    for (gsize i = 0; i < flow->chain.length; i++)
        if (flow->chain.links[i].filter->backlen > 0)
            return TRUE;
    return FALSE;
}

DryRun body_flow_ask(const BodyFlow *flow)
{
    return ask_filters(&flow->chain, &flow->watched, flow->rival);
}

gboolean body_stream(BodyPipeline *pipeline, Input *input, Sink *sink, GError **error)
{
    g_autoptr(BodyFlow) flow = body_flow_new(pipeline, sink);
    gboolean is_done =
        input_copy(input, body_flow_sink(flow), error) && body_flow_finish(flow, error);

    pipeline->dry_run = body_flow_ask(flow);
    return is_done;
}

gboolean body_dry_run(BodyPipeline *pipeline, const Charset *fallback, Span body, gsize keep,
                      GError **error)
{
    BodyPipeline other = *pipeline;

    if (!run_dry(pipeline, body, keep, error))
        return FALSE;
    if (pipeline->dry_run.losses == 0 || !fallback ||
        (!pipeline->from.charset && !pipeline->to.charset) ||
        charset_lacks_line_end(fallback, pipeline->from.newline))
        return TRUE;

    *(pipeline->to.charset ? &other.to.charset : &other.from.charset) = fallback;
    other.is_fallback = TRUE;

    /* Where both stop at a fault, the later is the one to report. */
    gboolean is_read = run_dry(&other, body, keep, error);
    const DryRun *own = &pipeline->dry_run, *rival = &other.dry_run;
    gboolean is_better = own->has_stopped != rival->has_stopped
                             ? own->has_stopped
                             : rival->losses < own->losses ||
                                   (own->has_stopped && rival->fault.offset > own->fault.offset);

    dry_run_clear(is_better ? &pipeline->dry_run : &other.dry_run);
    if (is_better)
        *pipeline = other;
    return is_read;
}

gboolean body_decode(const BodyPipeline *pipeline, Span body, Sink *sink, gboolean *is_damaged,
                     GError **error)
{
    g_auto(Chain) chain = chain_to(sink);

    add_trimming(&chain, pipeline);
    add_decoder(&chain, pipeline, NULL, pipeline->policy);

    gboolean is_read = chain_run(&chain, body, error);
    if (is_damaged)
        *is_damaged = chain_count_faults(&chain) > 0;
    return is_read;
}

/* A length may be what an MTA's damage looks like. */
static gboolean starts_with_prefix(Span body)
{
    guint8 first = 0;

    return span_size(body) > 0 && source_read(body.source, body.start, &first, 1, NULL) &&
           first == 0;
}

Facts *body_measure(const BodyPipeline *pipeline, Span body, gboolean is_whole, GError **error)
{
    Facts *facts = facts_new(travels_as_lines(pipeline->encoding));
    g_auto(Chain) chain = chain_to(&facts->sink);

    add_trimming(&chain, pipeline);
    if (pipeline->repairs && pipeline->encoding < GMIME_CONTENT_ENCODING_BINARY &&
        !starts_with_prefix(body))
        chain_add(&chain, repair_filter_new(builtin_find(DEFAULT_CHARSET)));
    add_decoder(&chain, pipeline, NULL, FAULT_REPLACE);
    if (is_whole)
        chain_run(&chain, body, error);
    else
        span_copy(body, &chain.sink, error);
    facts_finish(facts, is_whole);
    return facts;
}

gboolean body_preview(const BodyPipeline *pipeline, Span body, Sink *sink, GError **error)
{
    g_auto(Chain) chain = chain_to(sink);

    add_recoding(&chain, pipeline, FINISH_PLAIN);
    return chain_run(&chain, body, error);
}

static Finish finish_for_writing(const BodyPipeline *pipeline, Span body, gboolean encodes)
{
    /* A file may have been written to since the dry run, and unencoded text must still be safe. */
    if (pipeline->new_encoding < GMIME_CONTENT_ENCODING_BASE64 && !source_memory(body.source))
        return FINISH_SCANNED;
    return encodes && pipeline->new_encoding == GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE &&
                   reader_is_last(pipeline)
               ? FINISH_ESCAPED
               : FINISH_PLAIN;
}

static gboolean write_text(const BodyPipeline *pipeline, Span body, gboolean encodes, Sink *sink,
                           GError **error)
{
    const DryRun *dry_run = &pipeline->dry_run;
    g_auto(Chain) chain = chain_to(sink);
    Finish finish = dry_run->text ? FINISH_PLAIN : finish_for_writing(pipeline, body, encodes);
    Watched watched = dry_run->text ? (Watched){0} : add_recoding(&chain, pipeline, finish);

    if (encodes)
        add_encoder(&chain, pipeline, finish == FINISH_ESCAPED);
    else
        add_canonical(&chain, pipeline);
    if (dry_run->text)
        return chain_finish_with(&chain, dry_run->text->str, dry_run->text->len, error);
    if (!chain_run(&chain, body, error))
        return FALSE;
    if (chain_count_faults(&chain) != dry_run->losses ||
        (watched.scan && scan_filter_get_findings(watched.scan) != dry_run->findings))
        return fail(error, BS2MIME_ERROR_IO, "the input changed while it was being read");
    return TRUE;
}

gboolean body_write_canonical(const BodyPipeline *pipeline, Span body, Sink *sink, GError **error)
{
    return write_text(pipeline, body, FALSE, sink, error);
}

gboolean body_write(const BodyPipeline *pipeline, Span body, Sink *sink, GError **error)
{
    return write_text(pipeline, body, TRUE, sink, error);
}

double body_most_written(const BodyPipeline *pipeline, Span body)
{
    const GString *text = pipeline->dry_run.text;
    gboolean may_swell =
        pipeline->footer || pipeline->from.records.print > PRINT_NONE ||
        (pipeline->to.charset && (pipeline->markup || !records_are_lines(pipeline->to.records)));

    /* A byte becomes a character of four bytes at most. In quoted-printable, each of those takes
     * three, and its share of a soft break. Declarations may get longer. */
    if (!text && may_swell)
        return G_MAXFLOAT;
    return 3.2 * (text ? (double)text->len : 4.0 * (double)span_size(body)) + MAIL_LINE_MAX;
}

GMimeStream *body_attach(const BodyPipeline *pipeline, GMimeStream *body)
{
    GMimeStream *stream = filtered_stream_new(body);
    g_auto(Chain) chain = chain_to(NULL);

    add_recoding(&chain, pipeline, FINISH_PLAIN);
    add_encoder(&chain, pipeline, FALSE);
    for (gsize i = 0; i < chain.length; i++)
        g_mime_stream_filter_add(GMIME_STREAM_FILTER(stream), chain.links[i].filter);
    return stream;
}
