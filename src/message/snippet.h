/* A short EBCDIC text from a header, converted by the rules that hold for bodies. */
#ifndef MESSAGE_SNIPPET_H
#define MESSAGE_SNIPPET_H

#include "message/options.h"
#include "message/report.h"

/* What there is to say about the snippets of one field. */
typedef struct {
    gboolean is_fatal; /* the field must stay as it is */
    Cause cause;
    char *problem, *hint; /* the first; NULL if all went well */
} Trouble;

void trouble_clear(Trouble *trouble);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Trouble, trouble_clear)

void trouble_set_fatal(Trouble *trouble, Cause cause, const char *problem);

/* Appends valid UTF-8 to `text`. */
void snippet_convert(const GString *bytes, const Charset *labelled, const Bs2mimeOptions *options,
                     GString *text, Trouble *trouble);

#endif
