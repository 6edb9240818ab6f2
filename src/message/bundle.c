#include "message/bundle.h"

#include "io/window.h"
#include "message/decide/kept-original.h"
#include "mime/params.h"

/* What names the entity or counts its bytes stays with the multipart. */
static void copy_content_fields(const Header *from, Header *to)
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

void bundle_start_header(const Header *header, Header *text)
{
    copy_content_fields(header, text);
}

static void mark_as_original(Header *header)
{
    Field *field = header_find(header, "Content-Disposition", NULL);

    if (!field)
        header_append(header, "Content-Disposition", "attachment");
    for (; field; field = header_find(header, "Content-Disposition", field)) {
        g_auto(Params) params = params_parse(field);
        params_write_head(&params, "attachment", header, field);
    }
    header_append(header, KEPT_FIELD, KEPT_VALUE);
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

static void describe_multipart(const Part *part, Header *header)
{
    GMimeContentEncoding old = part->pipeline.encoding, new = part->pipeline.new_encoding;
    g_autofree char *type =
        g_strdup_printf("multipart/mixed;%s boundary=\"%s\"", header->newline, part->boundary);

    if (entity_is_message(part->entity) && !header_find(header, "MIME-Version", NULL))
        header_append(header, "MIME-Version", "1.0");
    header_set(header, "Content-Type", type);
    header_set(header, "Content-Transfer-Encoding",
               old == GMIME_CONTENT_ENCODING_BINARY ? "binary"
               : old < GMIME_CONTENT_ENCODING_BINARY || new == GMIME_CONTENT_ENCODING_8BIT
                   ? "8bit"
                   : "7bit");
    if (header_find(header, "Content-Disposition", NULL))
        header_set(header, "Content-Disposition", "inline");
}

gboolean bundle_write(Part *part, Header *header, const Header *text, GError **error)
{
    Source *store = plan_body_store(part->plan);
    Sink *sink = source_sink(store);
    g_auto(Window) window = window_on(part->body);
    g_auto(Header) original = {0};

    /* A CR at its end must not be taken for the delimiter's. */
    g_autofree char *end = g_strconcat(
        window_byte(&window, part->body.end - 1) == '\r' ? "\r\n" : header->newline, "--",
        part->boundary, "--", part->entity->reaches_end ? header->newline : "", NULL);

    copy_content_fields(header, &original);
    mark_as_original(&original);
    describe_multipart(part, header);
    part->new_body = (Span){store, source_span(store).end, 0};

    gboolean is_written = window_check(&window, error) && open_part(part, "", text, sink, error) &&
                          body_write(&part->pipeline, part->body, sink, error) &&
                          open_part(part, header->newline, &original, sink, error) &&
                          span_copy(part->body, sink, error) &&
                          sink_write(sink, end, strlen(end), error);
    part->new_body.end = source_span(store).end;
    return is_written;
}
