/* Chooses how to read a file, from its facts, its label and the options. It reads no byte of the
 * file, and the same arguments give the same choice. */
#pragma once

#include "bs2mime/bs2mime.h"
#include "detect/charset/candidates.h"
#include "detect/facts.h"
#include "detect/reading.h"

/* What the label and the options say. */
typedef struct {
    const Charset *charset; /* if it is settled; else NULL */
    CharsetClues clues;
    Records records;       /* its kind, if that is past RECORDS_AUTO; its print control; its keys */
    gboolean has_lines;    /* no layout is told, and none is to be looked for */
    gboolean is_announced; /* somebody says that it is EBCDIC text, so a few bytes will do */
    gboolean is_forced;    /* `records` holds even where it plainly does not fit */
} ReadingRequest;

typedef enum {
    /* Each of these makes the reading a guess. */
    FINDING_CHARSET_IN_DOUBT,
    FINDING_LAYOUT_IN_DOUBT,
    FINDING_PRINT_CONTROL, /* it may be text; mostly it is left in */
    FINDING_KEYS,          /* left in */
    FINDING_LABEL_IN_DOUBT,
    /* These do not. */
    FINDING_LABEL_OVERRULED,
    FINDING_NO_RECORDS, /* a long start has neither line ends nor records */
    FINDING_ZONED_NUMBERS,
    FINDING_RECORDS_UNFIT, /* those that were told */
    FINDING_PRINT_CONTROL_UNFIT,
    FINDING_KEYS_UNFIT,
    FINDING_CAUSES
} FindingCause;

/* What a reader of the result should know. */
typedef struct {
    FindingCause cause;
    Records rival; /* for a finding about records, the way in which they were not read */
} Finding;

typedef enum {
    HOST_NOTHING, /* it is not EBCDIC */
    HOST_DATA,    /* EBCDIC, but not only text */
    HOST_TEXT
} HostContent;

typedef struct {
    HostContent content;
    const char *format; /* of data, such as "FTP's blocks"; NULL if it is not known */
    Reading reading;    /* it has no charset if there is too much doubt */
    Bs2mimeCertainty certainty;
    Candidates candidates;
    guint8 line_end;     /* the one byte that ends lines; 0 for none, or for two */
    gboolean is_damaged; /* a record is cut off, or lacks its print control */
    guint count;
    Finding findings[FINDING_CAUSES];
} Choice;

void choose_reading(const Facts *facts, const ReadingRequest *request, Choice *choice);

/* The reading that was chosen, in this charset. */
Reading choice_reading_in(const Choice *choice, const Charset *charset);

/* NULL if there is none with that cause. */
const Finding *choice_find(const Choice *choice, FindingCause cause);

static inline gboolean choice_is_readable(const Choice *choice)
{
    return choice->content == HOST_TEXT && choice->reading.charset;
}
