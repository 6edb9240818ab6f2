/* Quoted-printable. GMime's decoder cannot tell "=0A" from a line end, which in EBCDIC differ, and
 * its encoder lets a line start like a boundary or an mbox separator. */
#pragma once

#include "charset/charset.h"
#include "filters/filter.h"

/* An "=" that starts neither an escape nor a soft break is a fault. With `ebcdic`, hard breaks are
 * treated as by transport_filter_new(), and blanks before them are padding; without, both stay. */
GMimeFilter *qp_decoder_new(const Charset *ebcdic, FaultPolicy policy);

/* With `is_text`, LF is a hard break; without, all breaks are soft. With `closes_line`, output
 * that would end inside a line ends in a soft break. */
GMimeFilter *qp_encoder_new(gboolean is_text, gboolean crlf, gboolean closes_line);
