/* Bytes in, findings out: whether content is EBCDIC text, and in which layout and charset. */
#pragma once

#include "detect/charset/candidates.h"
#include "detect/layout/layout.h"
#include "detect/reading.h"

typedef struct {
    /* Writes the content from its start, until the sink has enough. It is called a few times. */
    gboolean (*read)(gconstpointer content, Sink *sink, GError **error);
    gconstpointer content;
    guint64 full_size;     /* if the content is only the start of a text; else 0 */
    gboolean in_transport; /* ASCII line ends may have been added */
    gboolean is_announced; /* somebody says that it is EBCDIC text, so a few bytes will do */

    /* What is settled. */
    const Charset *charset; /* or NULL */
    Records records; /* its kind, if that is past RECORDS_AUTO; its print control; its keys */
    Choices choices;
} Question;

typedef enum {
    FOUND_OTHER, /* it is not EBCDIC */
    FOUND_DATA,  /* EBCDIC with packed or binary fields */
    FOUND_TEXT
} Found;

typedef struct {
    Found kind;
    Reading reading; /* it has a charset if that is settled, or one candidate is clearly best */
    Candidates candidates;
    guint8 line_end;             /* the one byte that ends lines; 0 for none, or for two */
    gboolean is_length_doubtful; /* the fixed records may be one line, or have another length */
    gboolean has_bad_record, has_zoned_numbers, starts_with_tag;
    PrintControl possible_print; /* left in, since it may be text */
    gboolean may_have_keys;      /* likewise */
    gboolean may_lose_indent;    /* the end of each prefix may be two blanks of text */
} Findings;

/* Fails only if the content cannot be read. Memory does not grow with its size. */
gboolean recognise(const Question *question, Findings *findings, GError **error);

/* The reading that was found, in this charset. */
Reading findings_reading(const Findings *findings, const Charset *charset);

/* A Question's `read` for a Span. */
gboolean recognition_read_span(gconstpointer span, Sink *sink, GError **error);

static inline gboolean findings_are_clear(const Findings *findings)
{
    return findings->kind == FOUND_TEXT && findings->reading.charset &&
           !findings->is_length_doubtful;
}
