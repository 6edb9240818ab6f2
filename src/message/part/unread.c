#include "message/part/unread.h"

#include "message/kind/hidden.h"

static const char *find_by_header(const Part *part)
{
    static const char *const types[][2] = {
        {"message/partial", "a fragment of a message"},
        {"application/mac-binhex40", "a BinHex file"},
        {"application/applefile", "an AppleSingle or AppleDouble file"},
        {"x-sun-attachment", "attachments of Sun's mail tool"},
    };
    const ContentFields *content = part->content;
    const Field *encoding = header_find(part->header, "Encoding", NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(types); i++)
        if (strcmp(content->type, types[i][0]) == 0)
            return types[i][1];
    if (g_str_has_prefix(content->type, "multipart/"))
        return "a multipart whose boundary marks no part";
    if (content->encoding == GMIME_CONTENT_ENCODING_DEFAULT && !content_is_text(content))
        return "a file in a transfer encoding that is not known";

    /* It lists the parts, with commas between them. */
    return encoding && !content->has_type && memchr(encoding->text, ',', encoding->size)
               ? "parts in the form of RFC 1505"
               : NULL;
}

const char *unread_find(Part *part)
{
    const Entity *entity = part->entity;
    const char *name = find_by_header(part);

    /* With damaged line ends, all of a message can be its header. */
    if (!name && !entity->has_body &&
        (part->content->flaw || !header_find(part->header, "Content-Transfer-Encoding", NULL)))
        hidden_find(entity->head, &name, &part->error);
    if (name || !part_open(part) ||
        !(content_is_text(part->content) || g_str_has_prefix(part->content->type, "message/rfc")) ||
        strcmp(part->content->type, "text/rfc822-headers") == 0)
        return name;

    g_autoptr(Source) text =
        part->pipeline.encoding >= GMIME_CONTENT_ENCODING_BASE64 ? source_new_small_spool() : NULL;

    if (text)
        part_read(part, source_sink(text));
    if (!part->error)
        hidden_find(text ? source_span(text) : part->body, &name, &part->error);
    return name;
}
