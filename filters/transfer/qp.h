/* Quoted-printable. GMime's decoder cannot tell "=0A" from a line end, which in EBCDIC differ, and
 * its encoder lets a line start like a boundary or an mbox separator. */
#pragma once

#include "charset/charset.h"
#include "filters/filter.h"

/* An "=" that starts neither an escape nor a soft break is a fault. With `ebcdic`, hard breaks are
 * treated as by transport_filter_new(), and blanks before them are padding; without, both stay. */
GMimeFilter *qp_decoder_new(const Charset *ebcdic, FaultPolicy policy);

/* The encoder is two filters. The first escapes bytes; with `is_text`, LF stays as a hard break. */
GMimeFilter *qp_escaper_new(gboolean is_text);

/* The second breaks long lines, and escapes what cannot start or end one. With `closes_line`,
 * output that would end inside a line ends in a soft break. */
GMimeFilter *qp_folder_new(gboolean crlf, gboolean closes_line);

#define QP_ESCAPE_SIZE 3

static inline gboolean qp_is_literal(guint32 byte, gboolean is_text)
{
    return (byte > ' ' && byte < 0x7F && byte != '=') ||
           (is_text && (byte == ' ' || byte == '\t' || byte == '\n'));
}

/* Returns the end. */
static inline guint8 *qp_escape(guint8 *out, guint8 byte)
{
    static const guint8 digits[] = "0123456789ABCDEF";

    out[0] = '=';
    out[1] = digits[byte >> 4];
    out[2] = digits[byte & 15];
    return out + QP_ESCAPE_SIZE;
}
