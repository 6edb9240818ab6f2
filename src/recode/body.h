/* The filters that one body goes through, and what a dry run of them showed.
 *
 *   stored --decoder--> content --recoding--> text --encoder--> stored anew
 *
 * The text is UTF-8 or a foreign single-byte charset with LF line breaks, or EBCDIC as the host is
 * to read it. */
#pragma once

#include "detect/facts.h"
#include "detect/reading.h"
#include "io/chain.h"
#include "io/input.h"

/* What a run has met that may deserve a warning. */
typedef struct {
    guint64 unwritten; /* characters from iconv that the target lacks */
    guint64 repairs;   /* of what an MTA did */
    guint64 unprinted; /* lines that print control dropped */
    Oddity controls;   /* bytes that are controls which text does not have */
    Oddity broken;     /* fixed records that hold a line end */
    Oddity moves;      /* see recode_filter_get_moves() */
    Fault split;       /* lines that are too long for a record */
} Remarks;

typedef struct {
    guint64 losses; /* faults in all filters */
    Fault fault;    /* the first, or the one that it stopped at */
    gboolean has_stopped;
    Remarks *remarks; /* NULL before the run; a plan of many parts need not keep them */
    guint64 size;     /* of the body, as far as it was read */
    gboolean differs_from_rival;
    unsigned findings; /* ScanFindings of the text */
    GString *text;     /* kept if it was small */
} DryRun;

typedef struct {
    gboolean unquotes; /* the body lies in an mboxrd */
    GMimeContentEncoding encoding;
    gint64 footer_start;       /* in the body; 0 for none */
    char *footer;              /* as UTF-8 */
    gboolean repairs;          /* it came through MTAs */
    const Charset *misread_as; /* the body is UTF-8, made from `from` by reading it as this */

    Reading from, to;                /* `to` is how the host is to read it; no charset is UTF-8 */
    char foreign[CHARSET_NAME_SIZE]; /* in place of `from`, iconv's name of a charset */
    const char *to_foreign;          /* likewise for `to`; NULL for none */
    const Charset *to_multibyte;     /* the single bytes of that, if it is EBCDIC; else NULL */
    const Charset *rival;            /* a dry run tells if it would give another text than `from` */
    gboolean is_fallback, keeps_crlf;
    gboolean cr_ends_lines; /* in text that is not EBCDIC */
    gboolean is_exact;      /* line ends are converted by the tables alone, as any other byte */
    gboolean is_sample;     /* the body is only the start of one, so it may end anywhere */
    Markup markup;
    gboolean is_table, adds_bom;
    const char *declared; /* the name that markup is to get, if not that of what is written */
    FaultPolicy policy;

    GMimeContentEncoding new_encoding;
    gboolean crlf, closes_line;
    gboolean encodes_8bit; /* then of such text, only SCAN_OPENPGP is sure */

    const char **boundaries; /* the array is owned; NULL if the text need not be scanned */
    DryRun dry_run;
} BodyPipeline;

void body_pipeline_clear(BodyPipeline *pipeline);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(BodyPipeline, body_pipeline_clear)

/* Whether a transport's ASCII line ends can stand in a body of this encoding. */
gboolean travels_as_lines(GMimeContentEncoding encoding);

/* Converts without writing, and sets pipeline->dry_run. Text of up to `keep` bytes is kept. If
 * anything is lost, it tries `fallback`, unless that is NULL, in place of the EBCDIC charset; the
 * one that loses less stays. */
gboolean body_dry_run(BodyPipeline *pipeline, const Charset *fallback, Span body, gsize keep,
                      GError **error);

/* In place of a dry run: converts the input as it comes, and writes the text up to any fault that
 * stops it. */
gboolean body_stream(BodyPipeline *pipeline, Input *input, Sink *sink, GError **error);

/* The same, for input that is handed over piece by piece. It needs the pipeline only at first. */
typedef struct BodyFlow BodyFlow;
BodyFlow *body_flow_new(const BodyPipeline *pipeline, Sink *sink);
void body_flow_free(BodyFlow *flow);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(BodyFlow, body_flow_free)

/* Write to this until it has enough, and then finish. */
Sink *body_flow_sink(BodyFlow *flow);
gboolean body_flow_finish(BodyFlow *flow, GError **error);

/* Whether some input waits for more. */
gboolean body_flow_holds_back(const BodyFlow *flow);

/* What it has met so far. The caller frees the remarks. */
DryRun body_flow_ask(const BodyFlow *flow);

/* The name of the charset that is written. */
const char *body_target_name(const BodyPipeline *pipeline);

/* The content, as far as it can be read. `is_damaged` may be NULL. */
gboolean body_decode(const BodyPipeline *pipeline, Span body, Sink *sink, gboolean *is_damaged,
                     GError **error);

/* The facts of the content. After a read error, they are of what was read. */
Facts *body_measure(const BodyPipeline *pipeline, Span body, gboolean is_whole, GError **error);

/* The text, as far as the sink wants it. It needs no dry run. */
gboolean body_preview(const BodyPipeline *pipeline, Span body, Sink *sink, GError **error);

/* The text as Content-MD5 sees it, and the new body. Both fail unless the input still gives
 * what it gave in the dry run. */
gboolean body_write_canonical(const BodyPipeline *pipeline, Span body, Sink *sink, GError **error);
gboolean body_write(const BodyPipeline *pipeline, Span body, Sink *sink, GError **error);

/* No less than body_write() writes. It needs the dry run. */
double body_most_written(const BodyPipeline *pipeline, Span body);

/* A stream that gives the new body as it reads the old. */
GMimeStream *body_attach(const BodyPipeline *pipeline, GMimeStream *body);
