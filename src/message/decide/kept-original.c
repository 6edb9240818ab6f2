#include "message/decide/kept-original.h"

#include "io/compare.h"
#include "io/error.h"

Decision kept_original_leave(Part *part)
{
    const Field *field = part->entity->parent ? header_find(part->header, KEPT_FIELD, NULL) : NULL;
    g_autofree char *value = field ? field_dup_value(field) : NULL;

    return g_strcmp0(value, KEPT_VALUE) == 0
               ? part_leave(part, "the original of the text before it")
               : DECISION_UNDECIDED;
}

/* To some readers, a line is a delimiter if it only starts like one. */
static gboolean starts_like_one_of(const char *boundary, const char *const *others)
{
    while (*others && !(**others && g_str_has_prefix(boundary, *others)))
        others++;
    return *others != NULL;
}

Decision kept_original_choose_boundary(Part *part)
{
    if (part->plan->bodies->find) {
        fail(&part->error, BS2MIME_ERROR_OPTION,
             "keep-original and unpack add parts, which this call cannot do (use "
             "bs2mime_parse_stream())");
        return DECISION_READ_ERROR;
    }

    /* No text can hold its own digest, and the same part always gets the same boundary. */
    g_autofree char *digest = span_sha256(part->body, &part->error);
    g_autofree const char **around = entity_boundaries(part->entity);

    for (const char *start = "=_+."; digest && *start; start++) {
        g_autofree char *boundary = g_strdup_printf("%c_bs2mime_%.32s", *start, digest);

        if (!starts_like_one_of(boundary, around)) {
            part->boundary = g_steal_pointer(&boundary);
            part->pipeline.closes_line = FALSE;
            return DECISION_UNDECIDED;
        }
    }
    return part_keep(
        part, CAUSE_MALFORMED, NULL,
        "the boundaries around it leave none for a multipart that would keep the original");
}

Decision kept_original_check(Part *part)
{
    return !part->options->keep_original || part->is_bare || part->original ||
                   part->plan->job.action == BS2MIME_ACTION_ENCODE || !part_is_as_it_came(part) ||
                   !part_open(part) || span_size(part->body) == 0
               ? DECISION_UNDECIDED
               : kept_original_choose_boundary(part);
}
