/* The end of a message: convert it, tell the MTA, and log it. */
#ifndef MILTER_FINISH_H
#define MILTER_FINISH_H

#include <libmilter/mfapi.h>

#include "milter/message.h"
#include "milter/rules.h"

sfsistat finish_message(SMFICTX *context, const Message *message, const Rule *rule);

/* The MTA's name for the message, for the log. */
const char *queue_id(SMFICTX *context);

#endif
