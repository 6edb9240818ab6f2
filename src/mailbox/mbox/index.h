/* The indexes that other programs keep of an mbox. They hold each message's size and structure, and
 * do not expect a message to change. We leave them alone: their owner may have them open. */
#pragma once

#include "mailbox/run.h"

/* Warns, with the remedy, for each sign that the mbox run->name has an index. */
gboolean mbox_index_warn(const Run *run, GError **error);
