/* The end of a message: convert it, tell the MTA, and log it. */
#pragma once

#include <libmilter/mfapi.h>

#include "milter/message.h"
#include "milter/routing.h"

sfsistat end_of_message(SMFICTX *context, const Message *message, const Routing *routing);

/* The MTA's name for the message, for the log. */
const char *queue_id(SMFICTX *context);
