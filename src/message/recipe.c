#include "message/recipe.h"

#include "filters/base64.h"
#include "filters/declaration.h"
#include "filters/footer.h"
#include "filters/foreign.h"
#include "filters/qp.h"
#include "filters/repair.h"
#include "filters/scan.h"
#include "filters/stream.h"
#include "filters/transport.h"
#include "filters/uudecode.h"
#include "io/error.h"

/* The filters that are asked afterwards; NULL where there is none. */
typedef struct {
    GMimeFilter *repair, *declaration, *scan;
} Probes;

/* Collects all of a product or, if it grows too large, nothing. */
typedef struct {
    Sink sink;
    GString *text;
    gsize most;
} Keeper;

void trial_clear(Trial *trial)
{
    if (trial->product)
        g_string_free(trial->product, TRUE);
    *trial = (Trial){0};
}

void recipe_free(Recipe *recipe)
{
    trial_clear(&recipe->trial);
    g_free(recipe->boundaries);
    g_free(recipe->footer);
    g_free(recipe);
}

gboolean travels_as_lines(GMimeContentEncoding encoding)
{
    return encoding != GMIME_CONTENT_ENCODING_BASE64 && encoding != GMIME_CONTENT_ENCODING_BINARY &&
           encoding != GMIME_CONTENT_ENCODING_UUENCODE;
}

/* Takes off what was added to the body as it was sent and stored. */
static void add_trimming(Chain *chain, const Recipe *recipe)
{
    if (recipe->footer_start > 0)
        chain_add(chain, head_filter_new((guint64)recipe->footer_start));
    if (recipe->unquotes && recipe->encoding != GMIME_CONTENT_ENCODING_BASE64)
        chain_add(chain, unquote_filter_new());
}

/* With `lines`, the transport's line ends become that charset's. */
static void add_decoder(Chain *chain, const Recipe *recipe, const Charset *lines,
                        FaultPolicy policy)
{
    if (recipe->encoding == GMIME_CONTENT_ENCODING_BASE64)
        chain_add(chain, base64_decoder_new(policy));
    else if (recipe->encoding == GMIME_CONTENT_ENCODING_UUENCODE)
        chain_add(chain, uudecoder_new(policy));
    else if (recipe->encoding == GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE)
        chain_add(chain, qp_decoder_new(lines, policy));
    else if (lines && travels_as_lines(recipe->encoding))
        chain_add(chain, transport_filter_new(lines));
}

static void add_ebcdic_reader(Chain *chain, const Recipe *recipe, Probes *probes)
{
    Charset lines = charset_for_lines(recipe->from, recipe->newline);
    FaultPolicy policy = recipe->policy;

    if (!recipe->undo && recipe->records.kind != RECORDS_VARIABLE &&
        recipe->encoding < GMIME_CONTENT_ENCODING_BINARY &&
        (probes->repair = repair_filter_new(&lines)))
        chain_add(chain, probes->repair);
    if (recipe->undo) {
        Newline newline = {(guint8)charset_encode(&lines, '\n'), FALSE};

        add_decoder(chain, recipe, NULL, policy);
        chain_add(chain, recode_filter_new(&(Recoding){
                             .to = recipe->undo, .policy = policy, .newline = newline}));
    } else if (recipe->records.kind != RECORDS_NONE) {
        add_decoder(chain, recipe, NULL, policy);
        chain_add(chain, records_reader_new(recipe->records, &lines,
                                            travels_as_lines(recipe->encoding), policy));
    } else {
        add_decoder(chain, recipe, &lines, policy);
    }
    chain_add(chain,
              recode_filter_new(&(Recoding){.from = &lines,
                                            .policy = policy,
                                            .folds_crlf = TRUE,
                                            .refuses_c1 = recipe->is_fallback && !recipe->to}));
}

static void add_ebcdic_writer(Chain *chain, const Recipe *recipe)
{
    Records records = recipe->records;

    chain_add(chain, recode_filter_new(&(Recoding){
                         .to = recipe->to,
                         .policy = recipe->policy,
                         .newline = records.kind == RECORDS_NONE ? recipe->newline : (Newline){0},
                         .folds_crlf = !recipe->from,
                         .tidies = TRUE,
                         .is_markup = recipe->markup != MARKUP_NONE,
                     }));
    if (records.kind != RECORDS_NONE)
        chain_add_growing(chain, records_writer_new(records, recipe->to, recipe->policy),
                          MAX(records.length, 4));
}

static Probes add_recoding(Chain *chain, const Recipe *recipe, gboolean scans)
{
    Probes probes = {NULL, NULL, NULL};

    add_trimming(chain, recipe);
    if (recipe->from)
        add_ebcdic_reader(chain, recipe, &probes);
    else
        add_decoder(chain, recipe, NULL, recipe->policy);

    if (*recipe->foreign)
        chain_add(chain, foreign_filter_new(recipe->foreign, recipe->policy));
    else if (!recipe->from && !recipe->to)
        chain_add(chain, recode_filter_new(&(Recoding){.policy = recipe->policy}));

    if (recipe->markup != MARKUP_NONE)
        probes.declaration =
            chain_add(chain, declaration_filter_new(recipe->to ? recipe->to->name : "utf-8",
                                                    recipe->markup == MARKUP_HTML));
    if (recipe->footer)
        chain_add(chain, footer_filter_new(recipe->footer));
    if (scans)
        probes.scan = chain_add(chain, scan_filter_new(recipe->boundaries));
    if (recipe->to)
        add_ebcdic_writer(chain, recipe);
    return probes;
}

static void add_canonical(Chain *chain, const Recipe *recipe)
{
    if (!recipe->to)
        chain_add(chain, crlf_filter_new());
}

static void add_encoder(Chain *chain, const Recipe *recipe)
{
    if (recipe->new_encoding == GMIME_CONTENT_ENCODING_BASE64) {
        add_canonical(chain, recipe);
        chain_add(chain, base64_encoder_new(recipe->crlf, recipe->closes_line));
    } else if (recipe->new_encoding == GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE) {
        chain_add(chain, qp_encoder_new(!recipe->to, recipe->crlf, recipe->closes_line));
    } else if (recipe->crlf) {
        chain_add(chain, crlf_filter_new());
    }
}

static gboolean keep_product(Sink *sink, const guint8 *data, gsize size,
                             GError **error G_GNUC_UNUSED)
{
    Keeper *keeper = (Keeper *)sink;

    if (keeper->text && keeper->text->len + size > keeper->most)
        g_string_free(g_steal_pointer(&keeper->text), TRUE);
    if (keeper->text)
        g_string_append_len(keeper->text, (const char *)data, (gssize)size);
    return TRUE;
}

gboolean recipe_try(Recipe *recipe, Span body, gsize keep, GError **error)
{
    gboolean may_keep = (guint64)span_size(body) < keep;
    Keeper keeper = {{keep_product, FALSE}, may_keep ? g_string_new(NULL) : NULL, keep};
    g_auto(Chain) chain = chain_to(&keeper.sink);
    Probes probes = add_recoding(&chain, recipe, TRUE);
    gboolean is_read = chain_run(&chain, body, error);
    const Fault *fault = chain_first_fault(&chain);
    Trial *trial = &recipe->trial;

    *trial = (Trial){chain_count_faults(&chain),
                     {0},
                     probes.repair ? repair_filter_count(probes.repair) : 0,
                     scan_filter_get_findings(probes.scan),
                     keeper.text};
    if (fault)
        trial->fault = *fault;

    /* Past the declaration, the filters after it count other offsets than the user would. */
    for (gsize i = 0; fault && fault != filter_get_fault(chain.links[i].filter); i++)
        if (chain.links[i].filter == probes.declaration)
            trial->fault.offset =
                declaration_filter_input_offset(probes.declaration, fault->offset);
    return is_read;
}

gboolean recipe_write_content(const Recipe *recipe, Span body, Sink *sink, GError **error)
{
    g_auto(Chain) chain = chain_to(sink);

    add_trimming(&chain, recipe);
    add_decoder(&chain, recipe, NULL, recipe->policy);
    return chain_run(&chain, body, error);
}

static gboolean write_product(const Recipe *recipe, Span body,
                              void (*add_last)(Chain *, const Recipe *), Sink *sink, GError **error)
{
    const Trial *trial = &recipe->trial;
    g_auto(Chain) chain = chain_to(sink);

    if (trial->product) {
        add_last(&chain, recipe);
        return chain_finish_with(&chain, trial->product->str, trial->product->len, error);
    }

    /* A file may have been written to since the trial, and unencoded text must still be safe. */
    Probes probes = add_recoding(&chain, recipe,
                                 recipe->new_encoding < GMIME_CONTENT_ENCODING_BASE64 &&
                                     !source_memory(body.source));
    add_last(&chain, recipe);
    if (!chain_run(&chain, body, error))
        return FALSE;
    if (chain_count_faults(&chain) != trial->losses ||
        (probes.scan && scan_filter_get_findings(probes.scan) != trial->findings))
        return fail(error, BS2MIME_ERROR_IO, "the input changed while it was being read");
    return TRUE;
}

gboolean recipe_write_canonical(const Recipe *recipe, Span body, Sink *sink, GError **error)
{
    return write_product(recipe, body, add_canonical, sink, error);
}

gboolean recipe_write(const Recipe *recipe, Span body, Sink *sink, GError **error)
{
    return write_product(recipe, body, add_encoder, sink, error);
}

GMimeStream *recipe_attach(const Recipe *recipe, GMimeStream *body)
{
    GMimeStream *stream = filtered_stream_new(body);
    g_auto(Chain) chain = chain_to(NULL);

    add_recoding(&chain, recipe, FALSE);
    add_encoder(&chain, recipe);
    for (gsize i = 0; i < chain.length; i++)
        g_mime_stream_filter_add(GMIME_STREAM_FILTER(stream), chain.links[i].filter);
    return stream;
}
