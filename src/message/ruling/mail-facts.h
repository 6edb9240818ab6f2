/* Gathers what the rules ask of a message. */
#pragma once

#include "io/source.h"
#include "rules/rules.h"

/* From the options' envelope, and for all else from the message's first 128 KiB, which may be an
 * emlx file or all EBCDIC. Without a source it is not there. */
gboolean mail_facts_gather(MailFacts *facts, const Bs2mimeOptions *options, Span message,
                           GError **error);
