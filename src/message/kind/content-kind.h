/* Whether bytes that nobody has called mail are mail. */
#pragma once

#include "detect/content/archive.h"

/* How much of the start is needed. */
#define MAIL_SAMPLE 65536

typedef enum { MAIL_NONE, MAIL_MESSAGE /* emlx too */, MAIL_MBOX } MailKind;

/* In ASCII or in EBCDIC. It asks for more than a named input must have: `encode` would ruin a YAML
 * file. */
MailKind mail_kind_of(const guint8 *data, gsize size);

/* The length of an emlx file's first line, with its count in *count; 0 if there is no such line. */
gsize emlx_read_count(const guint8 *data, gsize size, guint64 *count);
