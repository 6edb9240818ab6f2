#include "message/undo/back-up.h"

#include "io/compare.h"
#include "message/undo/marker.h"

gboolean back_up_plan_file(Conversion *conversion, const Job *job, const char *result,
                           GError **error)
{
    g_autofree char *original = span_sha256(conversion->input, error);

    /* A file that is its own result would hide the backup of an earlier run. */
    conversion->backed_up = conversion->input;
    conversion->backup_dir = g_strdup(job->options->backup_dir);
    if (original && strcmp(original, result) != 0)
        conversion->backup_name = file_backup_name(result, original, job->report->file);
    return original != NULL;
}

static gboolean plan_file(Conversion *conversion, const Job *job, GError **error)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_SHA256);
    Tally tally = tally_for(checksum, FALSE);

    return conversion_write(conversion, &tally.sink, error) &&
           back_up_plan_file(conversion, job, g_checksum_get_string(checksum), error);
}

/* `old` has the original's fields, which the new header has at the same places. */
static gboolean sign(Marker *marker, Conversion *inner, const Header *old, const Header *new,
                     GError **error)
{
    const Entity *root = inner->plan.root;
    g_autoptr(Seal) seal = seal_new();
    Source *source = inner->input.source;

    if (marker->head == MARKER_WHOLE &&
        !span_copy((Span){source, inner->input.start, root->head.start}, seal_sink(seal), error))
        return FALSE;
    for (guint i = 0; i < new->fields->len; i++)
        if (i >= old->fields->len || !field_is_volatile(header_at(old, i)))
            seal_add_field(seal, header_at(new, i));
    if (!span_copy((Span){source, root->head.end, root->body.start}, seal_sink(seal), error) ||
        !inner->plan.bodies->write(&inner->plan, root, seal_sink(seal), error) ||
        !span_copy((Span){source, root->body.end, inner->input.end}, seal_sink(seal), error))
        return FALSE;
    marker->added = new->fields->len - old->fields->len;
    marker->ends = seal_finish(seal);
    seal_sign(seal, marker);
    return TRUE;
}

gboolean back_up_plan(Conversion *conversion, const Job *job, GError **error)
{
    if (job->action == BS2MIME_ACTION_TEXT)
        return plan_file(conversion, job, error);

    /* What is put back around the message is no part of it. */
    Conversion *message =
        conversion->inner && conversion->wrapper->wrap ? conversion->inner : conversion;
    Conversion *inner = message->inner ? message->inner : message;
    const Entity *root = inner->plan.root;
    Marker marker = {.head =
                         message->inner ? MARKER_WHOLE : root->head.start - message->input.start};
    g_autofree char *digest = span_sha256(message->input, error);
    g_auto(Header) old = {0};
    g_auto(Header) new = {0};

    if (message->inner)
        header_init(&old, "\n");
    if (!digest || (!message->inner && !entity_read_header(root, &old, error)) ||
        !plan_read_header(&inner->plan, root, &new, error) ||
        !sign(&marker, inner, &old, &new, error))
        return FALSE;
    g_strlcpy(marker.original, digest, sizeof marker.original);
    marker_append(&marker, &new);
    plan_store_header(&inner->plan, root, &new);
    conversion->backed_up = message->input;
    conversion->backup_dir = g_strdup(job->options->backup_dir);
    conversion->backup_name = marker_backup_name(&marker);
    return TRUE;
}

gboolean back_up(const Conversion *conversion, GPtrArray *pending, GError **error)
{
    if (!conversion->backup_name)
        return TRUE;

    g_autoptr(GPtrArray) own = pending ? NULL : backups_new();
    Backup *backup =
        backup_new(conversion->backup_dir, conversion->backup_name, conversion->backed_up, error);

    if (backup)
        g_ptr_array_add(pending ? pending : own, backup);
    return backup && (pending || backups_commit(own, error));
}
