/* The name of a message in a Maildir: "UNIQUE[,S=SIZE][,W=SIZE][:2,FLAGS]". */
#ifndef MAILBOX_MAILDIR_NAME_H
#define MAILBOX_MAILDIR_NAME_H

#include <glib.h>

/* A digest of `number` and of the part of the name that neither we nor a mail client change. */
guint64 maildir_name_key(const char *name, guint64 number);

/* The name with these values for the S= and W= that it has. W= counts each line end as CRLF. */
char *maildir_name_with_sizes(const char *name, guint64 size, guint64 size_with_crlf);

#endif
