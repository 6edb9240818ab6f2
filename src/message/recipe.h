/* How one body is converted: the filters that it goes through, and what a trial of them showed.
 *
 *   stored --decoder--> content --recoding--> product --encoder--> stored anew
 *
 * The product is UTF-8 with LF line breaks, or EBCDIC as the host is to read it. */
#ifndef MESSAGE_RECIPE_H
#define MESSAGE_RECIPE_H

#include "filters/recode.h"
#include "filters/records.h"
#include "message/chain.h"

typedef enum { MARKUP_NONE, MARKUP_XML, MARKUP_HTML } Markup;

typedef struct {
    guint64 losses;    /* faults in all filters */
    Fault fault;       /* the first */
    guint64 repairs;   /* of what an MTA did */
    unsigned findings; /* ScanFindings of the text */
    GString *product;  /* kept if it was small */
} Trial;

typedef struct {
    gboolean unquotes; /* the body lies in an mboxrd */
    GMimeContentEncoding encoding;
    gint64 footer_start; /* in the body; 0 for none */
    char *footer;        /* as UTF-8 */
    const Charset *undo; /* the body is UTF-8, made from `from` by reading it as this instead */

    const Charset *from, *to;        /* NULL for UTF-8 */
    char foreign[CHARSET_NAME_SIZE]; /* in place of `from`, iconv's name of a charset */
    gboolean is_fallback;
    Newline newline;
    Records records;
    Markup markup;
    FaultPolicy policy;

    GMimeContentEncoding new_encoding;
    gboolean crlf, closes_line;

    const char **boundaries; /* the array is the recipe's */
    Trial trial;
} Recipe;

void recipe_free(Recipe *recipe);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Recipe, recipe_free)

void trial_clear(Trial *trial);

/* Whether a transport's ASCII line ends can stand in a body of this encoding. */
gboolean travels_as_lines(GMimeContentEncoding encoding);

/* Converts without writing, and sets recipe->trial. A product of up to `keep` bytes is kept. */
gboolean recipe_try(Recipe *recipe, Span body, gsize keep, GError **error);

/* The content, as far as it can be read. */
gboolean recipe_write_content(const Recipe *recipe, Span body, Sink *sink, GError **error);

/* The product as Content-MD5 sees it, and the new body. Both fail unless the input still gives
 * what it gave in the trial. */
gboolean recipe_write_canonical(const Recipe *recipe, Span body, Sink *sink, GError **error);
gboolean recipe_write(const Recipe *recipe, Span body, Sink *sink, GError **error);

/* A stream that gives the new body as it reads the old. */
GMimeStream *recipe_attach(const Recipe *recipe, GMimeStream *body);

#endif
