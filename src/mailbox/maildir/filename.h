/* The name of a message in a Maildir: "UNIQUE[,BS2=DIGEST][,S=SIZE][,W=SIZE][:2,FLAGS]". Servers
 * take all before the flags for the message's identity, and never look at its content again. */
#pragma once

#include <glib.h>

/* What starts our names in tmp/. The name's key for the number 0 follows, in hexadecimal. */
#define MAILDIR_TEMPORARY "bs2mime."

/* Whether it has flags or a size, or is "TIME.UNIQUE.HOST". */
gboolean maildir_name_is_typical(const char *name);

/* The name in tmp/ for the file that replaces or copies this one. No other program makes such a
 * name, so it shows a file to be ours. */
char *maildir_name_temporary(const char *name, guint64 inode);
gboolean maildir_name_is_temporary(const char *name);

/* A digest of `number` and of the part of the name that neither we nor a mail client change. */
guint64 maildir_name_key(const char *name, guint64 number);

/* The key by which version 1.0.0 named its markers. */
guint64 maildir_name_old_key(const char *name);

gboolean maildir_name_has_digest(const char *name);

/* The name with S= set, and W= if it has that; W= counts each line end as CRLF. `digest` is in
 * hexadecimal, or NULL for none. */
char *maildir_name_update(const char *name, guint64 size, guint64 size_with_crlf,
                          const char *digest);
