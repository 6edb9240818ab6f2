/* An archive that is a file of its own, and no part of a message. */
#pragma once

#include "message/plan/job.h"
#include "unpack/members.h"

/* Leaves the members that are host files, and that the options ask for. It warns of what it could
 * not look into. Past a limit, it leaves none. */
gboolean bare_archive_open(const Job *job, const Archive *archive, Span span, Members *members,
                           GError **error);

gboolean bare_archive_is_surveyed(const Job *job, const Archive *archive);

/* Names each host file in a warning. */
gboolean bare_archive_survey(const Job *job, const Archive *archive, Span span, GError **error);
