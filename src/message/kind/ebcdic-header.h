/* Recognising header lines and mbox separators that are in EBCDIC, and labels that name it. */
#pragma once

#include "io/window.h"
#include "options/options.h"
#include "recode/body.h"

#define EBCDIC_FROM "\xC6\x99\x96\x94\x40" /* "From " */

/* Sets *charset to the one to read the input as, or to NULL unless it starts with header lines in
 * EBCDIC. A "From " line in either code may come first. */
gboolean ebcdic_header_find(Span input, const Bs2mimeOptions *options, const Charset **charset,
                            GError **error);

/* Appends the start of such a message, in which at least letters and digits are right. */
gboolean ebcdic_header_preview(Span input, const Bs2mimeOptions *options, GString *text,
                               GError **error);

/* How such a message has travelled. */
GMimeContentEncoding ebcdic_message_encoding(const Bs2mimeOptions *options);

/* The window's span after an ASCII "From " line, if it starts with one. */
Span ebcdic_header_span(Window *window);

/* For an mbox that is all EBCDIC, the byte that ends its lines; else 0. */
guint8 ebcdic_mbox_line_end(Window *window);

/* Translates in place, only as well as is needed to recognise a header. A line end of 0 is the
 * usual one. */
void ebcdic_header_to_ascii(char *text, gsize size, guint8 line_end);

/* The first EBCDIC charset that the text names after "charset=" or "=?"; NULL for none. The text
 * must be part of a string that ends in NUL. */
const Charset *find_ebcdic_label(const char *text, gsize size, const Bs2mimeOptions *options);
