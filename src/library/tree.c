#include "library/tree.h"

#include "message/conversion.h"
#include "message/plan.h"

/* GMime judges the line end before a delimiter by the one after it, so a part can keep a CR that is
 * not its own, or lose its last byte. */
static GMimeStream *correct_end(GMimeStream *content, gboolean is_binary)
{
    GMimeStream *input = content->super_stream;
    gint64 end = content->bound_end;
    char around[5] = "";

    if (!input || end < 1)
        return g_object_ref(content);

    autounref GMimeStream *edge = g_mime_stream_substream(input, end - 1, end + 4);
    if (g_mime_stream_read(edge, around, sizeof around) < 4)
        return g_object_ref(content);
    if (memcmp(around, "\r\n--", 4) == 0 && !is_binary && end > content->bound_start)
        end--;
    else if (around[1] != '\r' && memcmp(around + 2, "\n--", 3) == 0)
        end++;
    return g_mime_stream_substream(input, content->bound_start, end);
}

static gboolean has_crlf(GMimeObject *object)
{
    GMimeHeaderList *list = object ? g_mime_object_get_header_list(object) : NULL;
    const char *value = list && g_mime_header_list_get_count(list) > 0
                            ? g_mime_header_get_raw_value(g_mime_header_list_get_header_at(list, 0))
                            : NULL;

    return value && g_str_has_suffix(value, "\r\n");
}

static void find_content(Entity *entity, gboolean is_parsed)
{
    GMimeDataWrapper *wrapper =
        GMIME_IS_PART(entity->object) ? g_mime_part_get_content(GMIME_PART(entity->object)) : NULL;
    GMimeStream *stream = wrapper ? g_mime_data_wrapper_get_stream(wrapper) : NULL;
    const char *prologue = GMIME_IS_MULTIPART(entity->object) && !entity->first_child
                               ? g_mime_multipart_get_prologue(GMIME_MULTIPART(entity->object))
                               : NULL;

    if (prologue)
        entity->content = g_mime_stream_mem_new_with_buffer(prologue, strlen(prologue));
    if (!stream)
        return;

    /* A program may have set content that is not yet in the part's transfer encoding. */
    GMimeContentEncoding stored = g_mime_data_wrapper_get_encoding(wrapper);
    gboolean is_as_sent = stored == g_mime_part_get_content_encoding(GMIME_PART(entity->object));

    entity->has_body = TRUE;
    entity->content_encoding = is_as_sent || stored >= GMIME_CONTENT_ENCODING_BASE64
                                   ? stored
                                   : GMIME_CONTENT_ENCODING_BINARY;
    entity->content = is_parsed && !entity->reaches_end
                          ? correct_end(stream, stored == GMIME_CONTENT_ENCODING_BINARY &&
                                                    !has_crlf(entity->object))
                          : g_object_ref(stream);
}

static Limit fill(Entity *entity, const Bs2mimeOptions *options, gboolean is_parsed, guint64 *size)
{
    g_autofree char *head = g_mime_object_get_headers(tree_object(entity), NULL);
    g_autoptr(Source) borrowed = source_new_memory(head, strlen(head));

    entity->head_copy = source_load(source_span(borrowed), NULL);
    entity->head = source_span(entity->head_copy);
    entity->body = (Span){entity->head_copy, 0, 0};
    find_content(entity, is_parsed);

    gint64 length = entity->content && !GMIME_IS_STREAM_FILTER(entity->content)
                        ? g_mime_stream_length(entity->content)
                        : 0;
    *size += strlen(head) + (guint64)MAX(length, 0);

    Limit limit = strlen(head) > options->max_header_size ? LIMIT_HEADER_SIZE
                  : *size > options->max_size             ? LIMIT_SIZE
                                                          : LIMIT_NONE;
    for (Entity *child = entity->first_child; child && limit == LIMIT_NONE; child = child->next)
        limit = fill(child, options, is_parsed, size);
    return limit;
}

/* GMime cuts a value at NUL, and with it the line end, so that the next field runs into it. */
static gboolean has_sound_headers(const Entity *entity)
{
    g_auto(Header) header = {0};
    int count = g_mime_header_list_get_count(g_mime_object_get_header_list(tree_object(entity)));

    if (entity->message && entity->object)
        count += g_mime_header_list_get_count(g_mime_object_get_header_list(entity->object));
    for (const Entity *child = entity->first_child; child; child = child->next)
        if (!has_sound_headers(child))
            return FALSE;
    return entity_read_header(entity, &header, NULL) && header.fields->len == (guint)count;
}

gboolean tree_plan(Job *job, GMimeMessage *message, gboolean is_parsed, Entity **root,
                   GError **error)
{
    Limit limit;
    guint64 size = 0;
    g_autoptr(Entity) tree = entity_from_tree(GMIME_OBJECT(message), job->options, &limit);

    if (tree)
        limit = fill(tree, job->options, is_parsed, &size);
    job->write_body = tree_write_body;
    if (!tree || limit != LIMIT_NONE)
        plan_refuse(job, limit);
    else if (is_parsed && !has_sound_headers(tree))
        report_keep(job->report, NULL, CAUSE_MALFORMED, "a header field holds a NUL", "message",
                    NULL);
    else if (plan_message(job, tree, error))
        *root = g_steal_pointer(&tree);
    else
        return FALSE;
    return conversion_check(job, error) && options_tell(job->options, job->report, error);
}
