/* What GMime 3.2.13 cannot be given safely, though it is within our limits. */
#pragma once

#include "mime/entity.h"

/* GMime holds a preamble or an epilogue in memory, twice. Fails if a multipart has more than `most`
 * bytes outside its parts in one place. */
gboolean hazards_check_preambles(const Entity *entity, guint64 most, GError **error);

/* Fails for fields that would overflow its stack, or take it more than about a second. GMime can
 * see parts where we see none, so every line that looks like a field counts, wherever it stands. */
gboolean hazards_check_fields(Span message, GError **error);
