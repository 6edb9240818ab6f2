/* Notes in the report what was decided for a part. */
#pragma once

#include "message/part/part.h"
#include "recode/diagnosis.h"

/* Takes the names of the fields that were decoded. For `inspect`, it also finds what --detect would
 * do with the part, and leaves a read error in it. */
void part_report(Part *part, Bs2mimePartAction action, GPtrArray **fields);

/* Decides the part again, to tell the report whether recognition would do more with it. `entry` is
 * the part's own there, or NULL. */
void part_try_detection(Part *part, Bs2mimePartAction action, Bs2mimePart *entry);

/* For a walk: lists a file that is no mail as a part that is kept. */
gboolean part_report_host_file(const Job *job, const Choice *choice, ContentReader read, Span file,
                               GError **error);
