/* The options, as the library sees them. */
#pragma once

#include <sys/stat.h>

#include "bs2mime/bs2mime.h"
#include "filters/recode.h"
#include "filters/records.h"
#include "io/interrupt.h"
#include "options/limits.h"

typedef enum { ON_ERROR_KEEP, ON_ERROR_REPLACE, ON_ERROR_TRANSLIT, ON_ERROR_FAIL } OnError;

typedef enum {
    FORMAT_AUTO,
    FORMAT_MESSAGE,
    FORMAT_MBOX,
    FORMAT_MBOXRD,
    FORMAT_MBOXCL2,
    FORMAT_MAILDIR,
    FORMAT_TREE
} Format;

typedef enum { WORDING_COMMAND, WORDING_RULES, WORDING_PART_RULES } Wording;

typedef struct {
    gboolean is_set;
    const Charset *charset; /* EBCDIC or, for writing, any single-byte charset; else NULL */
    char foreign[CHARSET_NAME_SIZE]; /* in its place, iconv's name of another charset than UTF-8 */
    const Charset *single_bytes;     /* if that is a multi-byte page, and is written; else NULL */
} CharsetChoice;

typedef struct {
    const Charset *charset;
    char label[];
} ReadAs;

#define SUFFIX_SIZE 17

/* How converted text is offered to its reader. */
typedef struct {
    char suffix[SUFFIX_SIZE]; /* empty for none */
    gboolean has_bom, is_inline;
} Presentation;

typedef struct Listener Listener;

struct Bs2mimeOptions {
    CharsetChoice from, to, fallback, assume;
    OnError on_error;
    GMimeContentEncoding transfer_encoding; /* DEFAULT for auto */
    Newline newline;
    Records records;
    Format format;
    Wording wording;
    gboolean no_trace, keep_original, keep_dkim, detect, final_newline, digests, edits, originals,
        verbose, progress;
    gboolean unpack, ascii_headers;
    Presentation presentation;
    gboolean exports; /* nothing is written, and each report carries its decoded message */
    guint64 jobs;
    Limits max;
    gboolean has_max_size;  /* it was set, and so holds even for text that is only streamed */
    struct stat skipped;    /* a file that a tree leaves out; zero for none */
    GPtrArray *attachments; /* globs in folded case, or NULL */
    GPtrArray *members;     /* likewise */
    GPtrArray *tables;      /* reference-counted Charsets, or NULL */
    GPtrArray *expect;      /* reference-counted pointers to Charsets, or NULL */
    GPtrArray *read_as;     /* reference-counted ReadAs, or NULL */
    GPtrArray *given;       /* reference-counted "NAME=VALUE", or NULL */
    GRefString *backup_dir; /* NULL for none */
    guint64 set;            /* a bit for each setting that was set, by its place in their table */
    Bs2mimeRules *rules;    /* NULL for none */
    GRefString *client, *sender; /* NULL where the envelope is not given */
    GPtrArray *recipients;       /* reference-counted strings, or NULL */
    Listener *listener;
    GCancellable *cancellable;
};

/* Readies GMime, and returns the defaults for NULL. */
const Bs2mimeOptions *options_resolve(const Bs2mimeOptions *options);

/* Whether one of such globs, which may be NULL, matches the text. */
gboolean options_globs_match(const GPtrArray *globs, const char *text);

/* For a member. `text` may be NULL. */
void options_set_string(GRefString **member, const char *text);

/* The EBCDIC charset with this label: a site's, a built-in one or the system's. NULL for none. */
const Charset *options_find_charset(const Bs2mimeOptions *options, const char *label);

/* The charset that --read-as gives to the label, under any of its names; NULL for none. */
const Charset *options_read_as(const Bs2mimeOptions *options, const char *label);

/* The charset in which text with this label is read: that one, or else the label's own. */
const Charset *options_find_label(const Bs2mimeOptions *options, const char *label);

/* As options_find_charset(), but UTF-8 gives NULL too, and an unknown name an error. */
gboolean options_parse_charset(const Bs2mimeOptions *options, const char *name,
                               const Charset **charset, GError **error);

/* The choice's charset, or the default one. */
const Charset *options_or_default(const Bs2mimeOptions *options, CharsetChoice choice);

/* What filters do about faults when nothing exact is to be had. */
FaultPolicy options_policy(const Bs2mimeOptions *options);

/* For a public call: makes this thread watch the options' cancellable. They may be NULL. */
Watch options_watch(const Bs2mimeOptions *options);

/* Hands the report to the report function, which may ask to stop. */
gboolean options_report(const Bs2mimeOptions *options, const Bs2mimeReport *report, GError **error);
