/* The members of an archive that are not looked into, be it a part or a file of its own. */
#pragma once

#include "report/report.h"
#include "unpack/members.h"

/* A message or a mailbox is no host file, but may hold one. So it joins the problems. Returns
 * whether it has; if it cannot be read, that is FALSE with an error. */
gboolean unread_members_add_if_mail(Members *members, const Member *member, GError **error);

/* Warns of each problem. `part` may be NULL, and `kind` is as for report_note_unread(). */
void unread_members_tell(const Members *members, Bs2mimeReport *report, const char *part,
                         const char *kind);
