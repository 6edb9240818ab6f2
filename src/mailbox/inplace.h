/* An mbox or a message file, converted in its place. */
#ifndef MAILBOX_INPLACE_H
#define MAILBOX_INPLACE_H

#include "mailbox/run.h"

/* The file is run->name. At every moment that name has all the old content, or all the new. */
gboolean inplace_convert(Run *run, GError **error);

#endif
