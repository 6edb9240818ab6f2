#include "library/gmime-tree.h"

#include "message/conversion.h"
#include "message/planner.h"
#include "report/advice.h"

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

static void find_content(Node *node, Entity *entity, gboolean is_parsed)
{
    GMimeDataWrapper *wrapper =
        GMIME_IS_PART(node->part) ? g_mime_part_get_content(GMIME_PART(node->part)) : NULL;
    GMimeStream *stream = wrapper ? g_mime_data_wrapper_get_stream(wrapper) : NULL;
    const char *prologue = GMIME_IS_MULTIPART(node->part) && !entity->first_child
                               ? g_mime_multipart_get_prologue(GMIME_MULTIPART(node->part))
                               : NULL;

    if (prologue)
        node->content = g_mime_stream_mem_new_with_buffer(prologue, strlen(prologue));
    if (!stream)
        return;

    /* A program may have set content that is not yet in the part's transfer encoding. */
    GMimeContentEncoding stored = g_mime_data_wrapper_get_encoding(wrapper);
    gboolean is_as_sent = stored == g_mime_part_get_content_encoding(GMIME_PART(node->part));

    entity->has_body = TRUE;
    node->encoding = is_as_sent || stored >= GMIME_CONTENT_ENCODING_BASE64
                         ? stored
                         : GMIME_CONTENT_ENCODING_BINARY;
    node->content =
        is_parsed && !entity->reaches_end
            ? correct_end(stream, stored == GMIME_CONTENT_ENCODING_BINARY && !has_crlf(node->part))
            : g_object_ref(stream);
}

static Limit fill(Tree *tree, Entity *entity, const GPtrArray *objects, gboolean is_parsed,
                  guint64 *size)
{
    const Limits *max = &tree->plan.job.options->max;
    Node *node = tree_node(&tree->plan, entity);
    g_autofree char *head = g_mime_object_get_headers(objects->pdata[entity->index], NULL);
    g_autoptr(Source) borrowed = source_new_memory(head, strlen(head));

    node->object = objects->pdata[entity->index];
    node->part = gmime_part_of(node->object);
    node->head = source_load(source_span(borrowed), NULL);
    entity->head = source_span(node->head);
    entity->body = (Span){node->head, 0, 0};
    find_content(node, entity, is_parsed);

    gint64 length = node->content && !GMIME_IS_STREAM_FILTER(node->content)
                        ? g_mime_stream_length(node->content)
                        : 0;
    *size += strlen(head) + (guint64)MAX(length, 0);

    Limit limit = strlen(head) > max->header_size ? LIMIT_HEADER_SIZE
                  : *size > max->size             ? LIMIT_SIZE
                                                  : LIMIT_NONE;
    for (Entity *child = entity->first_child; child && limit == LIMIT_NONE; child = child->next)
        limit = fill(tree, child, objects, is_parsed, size);
    return limit;
}

/* GMime cuts a value at NUL, and with it the line end, so that the next field runs into it. */
static gboolean has_sound_headers(const Plan *plan)
{
    for (const Entity *entity = plan->root; entity; entity = entity_following(entity)) {
        const Node *node = tree_node(plan, entity);
        g_auto(Header) header = {0};
        int count = g_mime_header_list_get_count(node->object->headers);

        if (node->part && node->part != node->object)
            count += g_mime_header_list_get_count(node->part->headers);
        if (!entity_read_header(entity, &header, NULL) || header.fields->len != (guint)count)
            return FALSE;
    }
    return TRUE;
}

static void close_body(Tree *tree)
{
    if (tree->open)
        g_mime_stream_reset(tree->open->content);
    tree->open = NULL;
    g_clear_pointer(&tree->input, input_free);
}

static gboolean find_body(Plan *plan, const Entity *entity, gboolean reads, StoredBody *body,
                          GError **error)
{
    Tree *tree = (Tree *)plan;
    const Node *node = tree_node(plan, entity);
    gboolean is_all;

    if (!node->content)
        return TRUE;
    if (reads && tree->open != node) {
        close_body(tree);
        g_mime_stream_reset(node->content);
        tree->open = node;
        tree->input = input_new_stream(node->content);
        if (!input_peek(tree->input, INPUT_ALL, &tree->body, &is_all, error))
            return FALSE;
    }
    *body = (StoredBody){reads ? tree->body : body->span, node->encoding};
    return TRUE;
}

gboolean tree_plan(Tree *tree, const Job *job, GMimeMessage *message, gboolean is_parsed,
                   GError **error)
{
    g_autoptr(GPtrArray) objects = g_ptr_array_new();
    guint64 size = 0;
    Limit limit;
    Entity *root = entity_from_gmime(GMIME_OBJECT(message), &job->options->max, objects, &limit);

    tree->bodies.find = find_body;
    tree->nodes = g_new0(Node, objects->len);
    tree->count = objects->len;
    plan_init(&tree->plan, job, root, &tree->bodies, conversion_run);
    if (root)
        limit = fill(tree, root, objects, is_parsed, &size);
    if (root && limit == LIMIT_NONE &&
        !ruling_for_message(&tree->ruling, &tree->plan.job, root->head, error))
        return FALSE;
    if (limit != LIMIT_NONE)
        report_limit(job->report, &job->options->max, limit);
    else if (is_parsed && !has_sound_headers(&tree->plan))
        report_keep(job->report, NULL, CAUSE_MALFORMED, "a header field holds a NUL", "message",
                    NULL);
    else if (!tree->ruling.passes && !plan_message(&tree->plan, error))
        return FALSE;
    close_body(tree);
    return conversion_check(job, error) && options_report(job->options, job->report, error);
}

void tree_clear(Tree *tree)
{
    close_body(tree);
    plan_clear(&tree->plan);
    ruling_clear(&tree->ruling);
    for (guint i = 0; i < tree->count; i++) {
        g_clear_object(&tree->nodes[i].content);
        g_clear_pointer(&tree->nodes[i].head, source_unref);
    }
    g_free(tree->nodes);
}
