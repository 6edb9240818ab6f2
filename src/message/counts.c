#include "message/counts.h"

#include "mime/content-fields.h"

#define MD5_SIZE 16

gboolean counts_are_present(const Header *header)
{
    return header_find(header, "Content-Length", NULL) || header_find(header, "Lines", NULL) ||
           header_find(header, "Content-MD5", NULL);
}

static void set_number(Header *header, const char *name, guint64 number)
{
    g_autofree char *text = g_strdup_printf("%" G_GUINT64_FORMAT, number);

    for (Field *field = NULL; (field = header_find(header, name, field));) {
        g_autofree char *old = field_dup_value(field);
        g_autofree char *spaced = g_strconcat(" ", text, NULL);

        if (strcmp(old, text) != 0)
            header_replace(header, field, spaced, strlen(spaced));
    }
}

static char *finish_digest(GChecksum *checksum)
{
    guint8 digest[MD5_SIZE];
    gsize size = sizeof digest;

    g_checksum_get_digest(checksum, digest, &size);
    g_checksum_reset(checksum);
    return g_base64_encode(digest, size);
}

/* A new digest would vouch for content that the old one showed to be damaged. */
static gboolean check_old_digest(Plan *plan, const Entity *entity, Span stored, const Field *field,
                                 GError **error)
{
    g_autoptr(GChecksum) checksum = g_checksum_new(G_CHECKSUM_MD5);
    g_autofree char *stated = field_dup_value(field);

    for (gboolean as_crlf = FALSE; as_crlf <= TRUE; as_crlf++) {
        Tally tally = tally_for(checksum, as_crlf);

        if (!body_decode(plan_change(plan, entity)->pipeline, stored, &tally.sink, NULL, error))
            return FALSE;

        g_autofree char *found = finish_digest(checksum);
        if (strcmp(found, stated) == 0)
            return TRUE;
    }

    g_autofree char *number = entity_number(entity);
    report_warn(plan->job.report, number, "content-md5",
                "Content-MD5 did not match before the conversion; the text may be damaged");
    return TRUE;
}

gboolean counts_correct(Plan *plan, const Entity *entity, GError **error)
{
    Change *change = plan_change(plan, entity);
    g_auto(Header) header = {0};
    if (!plan_read_header(plan, entity, &header, error))
        return FALSE;
    if (!counts_are_present(&header))
        return TRUE;

    const Field *md5 = change->body_changes ? header_find(&header, "Content-MD5", NULL) : NULL;
    g_autoptr(GChecksum) checksum = md5 ? g_checksum_new(G_CHECKSUM_MD5) : NULL;
    Tally body = tally_for(change->pipeline || change->new_body.source ? NULL : checksum, TRUE);

    if (!plan->bodies->write(plan, entity, &body.sink, error))
        return FALSE;
    change->body_tally = g_memdup2(&body, sizeof body);
    if (md5 && change->pipeline) {
        Tally content = tally_for(checksum, FALSE);
        Span stored;

        if (!plan_read_body(plan, entity, &stored, error) ||
            (!plan->job.is_rewritten && !check_old_digest(plan, entity, stored, md5, error)) ||
            !body_write_canonical(change->pipeline, stored, &content.sink, error))
            return FALSE;
    }
    if (md5 && change->new_body.source) {
        g_auto(ContentFields) fields = content_fields_read(entity, &header);
        Tally content = tally_for(checksum, fields.encoding != GMIME_CONTENT_ENCODING_BASE64);

        if (!body_decode(&(BodyPipeline){.encoding = fields.encoding}, change->new_body,
                         &content.sink, NULL, error))
            return FALSE;
    }
    if (md5) {
        g_autofree char *digest = finish_digest(checksum);
        header_set(&header, "Content-MD5", digest);
    }
    set_number(&header, "Content-Length", body.bytes);
    set_number(&header, "Lines", body.line_ends + (body.last != '\n'));
    plan_store_header(plan, entity, &header);
    return TRUE;
}
