/* Quoted-printable. GMime's decoder cannot tell "=0A" from a line end, which in EBCDIC differ, and
 * its encoder lets a line start like a boundary or an mbox separator. */
#pragma once

#include "charset/charset.h"
#include "filters/filter.h"
#include "filters/qp-escape.h"

/* An "=" that starts neither an escape nor a soft break is a fault. With `ebcdic`, hard breaks are
 * treated as by transport_filter_new(), and blanks before them are padding; without, both stay. */
GMimeFilter *qp_decoder_new(const Charset *ebcdic, FaultPolicy policy);

/* The encoder is two filters. The first escapes bytes; with `is_text`, LF stays as a hard break. */
GMimeFilter *qp_escaper_new(gboolean is_text);

/* The second breaks long lines, and escapes what cannot start or end one. With `closes_line`,
 * output that would end inside a line ends in a soft break. */
GMimeFilter *qp_folder_new(gboolean crlf, gboolean closes_line);
