#include "message/bundle.h"

#include "io/window.h"
#include "message/decide/kept-original.h"
#include "mime/field/naming.h"

/* What names the entity or counts its bytes stays with the multipart. */
void bundle_start_header(const Header *from, Header *to)
{
    static const char *const own[] = {"Content-ID", "Content-Length", "Content-MD5", NULL};

    header_init(to, from->newline);
    for (guint i = 0; i < from->fields->len; i++) {
        const Field *field = header_at(from, i);

        if (field->name_length > 0 &&
            g_ascii_strncasecmp(field->text, "Content-", strlen("Content-")) == 0 &&
            !field_is_one_of(field, own))
            header_append_copy(to, field);
    }
}

/* `before` is the line end that belongs to the delimiter. */
static gboolean open_part(const Part *part, const char *before, const Header *header, Sink *sink,
                          GError **error)
{
    g_autoptr(GString) start = g_string_new(before);

    g_string_append_printf(start, "--%s%s", part->boundary, header->newline);
    header_write(header, start);
    g_string_append(start, header->newline);
    return sink_write(sink, start->str, start->len, error);
}

static void describe_multipart(const Part *part, gboolean has_8bit, Header *header)
{
    GMimeContentEncoding old = part->pipeline.encoding;
    g_autofree char *type =
        g_strdup_printf("multipart/mixed;%s boundary=\"%s\"", header->newline, part->boundary);

    if (entity_is_message(part->entity) && !header_find(header, "MIME-Version", NULL))
        header_append(header, "MIME-Version", "1.0");
    header_set(header, "Content-Type", type);
    header_set(header, "Content-Transfer-Encoding",
               old == GMIME_CONTENT_ENCODING_BINARY              ? "binary"
               : old < GMIME_CONTENT_ENCODING_BINARY || has_8bit ? "8bit"
                                                                 : "7bit");
    if (header_find(header, "Content-Disposition", NULL))
        header_set(header, "Content-Disposition", "inline");
}

gboolean bundle_write(Part *part, Header *header, const BundlePiece *pieces, gsize count,
                      GError **error)
{
    Source *store = plan_body_store(part->plan);
    Sink *sink = source_sink(store);
    const char *before = "";
    gboolean has_8bit = FALSE;

    part->new_body = (Span){store, source_span(store).end, 0};
    for (const BundlePiece *piece = pieces; piece < pieces + count; piece++) {
        guint8 last = 0;

        if (!open_part(part, before, piece->header, sink, error) ||
            !(piece->pipeline
                  ? body_write(piece->pipeline, piece->body, sink, error)
                  : span_copy(piece->body, sink, error) &&
                        source_read(piece->body.source, piece->body.end - 1, &last, 1, error)))
            return FALSE;

        /* A CR at its end must not be taken for the delimiter's. */
        before = last == '\r' ? "\r\n" : header->newline;
        has_8bit |= piece->pipeline && piece->pipeline->new_encoding == GMIME_CONTENT_ENCODING_8BIT;
    }

    g_autofree char *end = g_strconcat(before, "--", part->boundary, "--",
                                       part->entity->reaches_end ? header->newline : "", NULL);
    gboolean is_written = sink_write(sink, end, strlen(end), error);

    part->new_body.end = source_span(store).end;
    describe_multipart(part, has_8bit, header);
    return is_written;
}

gboolean bundle_keep_original(Part *part, Header *header, const Header *text, GError **error)
{
    g_auto(Header) original = {0};

    bundle_start_header(header, &original);
    header_set_disposition(&original, "attachment");
    header_append(&original, KEPT_FIELD, KEPT_VALUE);
    return bundle_write(
        part, header,
        (BundlePiece[]){{text, &part->pipeline, part->body}, {&original, NULL, part->body}}, 2,
        error);
}
