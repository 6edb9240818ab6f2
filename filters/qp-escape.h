/* One byte in quoted-printable, for the encoder and for a recoder that does its work too. */
#pragma once

#include <glib.h>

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
