/* Short EBCDIC texts from a header, converted by the rules that hold for bodies. */
#pragma once

#include "options/options.h"
#include "report/report.h"

/* What there is to say about the texts of one field. */
typedef struct {
    gboolean is_fatal; /* the field must stay as it is */
    Cause cause;
    char *text; /* of the first; NULL if all went well */
    Hint *hint;
    gboolean needs_no_hint; /* set by the caller */
} FieldProblem;

void field_problem_clear(FieldProblem *problem);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(FieldProblem, field_problem_clear)

void field_problem_set_fatal(FieldProblem *problem, Cause cause, const char *text);

/* Appends valid UTF-8 to `text`. */
void header_text_decode(const GString *bytes, const Charset *labelled,
                        const Bs2mimeOptions *options, GString *text, FieldProblem *problem);

/* Returns the WordRuns of the value's EBCDIC words, or NULL if there are none. */
GArray *header_words_decode(const char *value, gsize size, const Bs2mimeOptions *options,
                            FieldProblem *problem);
