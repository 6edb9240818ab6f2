/* bs2mime_write_message(). GMime writes each subtree that stays as it is. The way down to a change
 * is written here, since the caller's tree must not change and GMime cannot copy one. */
#include "io/error.h"
#include "io/window.h"
#include "library/gmime-tree.h"
#include "options/check.h"

/* A GMimeStream that can only be written to. */
typedef struct {
    GMimeStream parent;
    Sink *sink;
    GError *error;
} Bs2mimeSinkStream;

typedef GMimeStreamClass Bs2mimeSinkStreamClass;

static GType sink_stream_get_type(void);
G_DEFINE_TYPE(Bs2mimeSinkStream, sink_stream, GMIME_TYPE_STREAM)

static ssize_t sink_stream_write(GMimeStream *stream, const char *data, size_t size)
{
    Bs2mimeSinkStream *self = (Bs2mimeSinkStream *)stream;

    return !self->error && sink_write(self->sink, data, size, &self->error) ? (ssize_t)size : -1;
}

static void sink_stream_class_init(Bs2mimeSinkStreamClass *class)
{
    class->write = sink_stream_write;
}

static void sink_stream_init(Bs2mimeSinkStream *self)
{
    g_mime_stream_construct(&self->parent, 0, -1);
}

static gboolean write_unchanged(GMimeObject *object, gboolean content_only, Sink *sink,
                                GError **error)
{
    autounref Bs2mimeSinkStream *stream = g_object_new(sink_stream_get_type(), NULL);

    stream->sink = sink;

    gssize count = content_only
                       ? g_mime_object_write_content_to_stream(object, NULL, &stream->parent)
                       : g_mime_object_write_to_stream(object, NULL, &stream->parent);
    if (stream->error) {
        g_propagate_error(error, stream->error);
        return FALSE;
    }
    return count >= 0 || fail_errno(error, "a part's content", "read");
}

/* Writes the strings up to NULL. */
G_GNUC_NULL_TERMINATED static gboolean put(Sink *sink, GError **error, const char *text, ...)
{
    gboolean is_written = TRUE;
    va_list arguments;

    va_start(arguments, text);
    for (; text && is_written; text = va_arg(arguments, const char *))
        is_written = sink_write(sink, text, strlen(text), error);
    va_end(arguments);
    return is_written;
}

static gboolean write_entity(Plan *plan, const Entity *entity, Sink *sink, GError **error);

static gboolean write_multipart(Plan *plan, const Entity *entity, Sink *sink, GError **error)
{
    GMimeMultipart *multipart = GMIME_MULTIPART(tree_node(plan, entity)->part);
    const char *boundary =
        g_mime_object_get_content_type_parameter(tree_node(plan, entity)->part, "boundary");

    if (!boundary)
        return fail(error, BS2MIME_ERROR_DATA, "a multipart has parts, but no boundary");
    if (!put(sink, error, g_mime_multipart_get_prologue(multipart), "\n", NULL))
        return FALSE;
    for (const Entity *child = entity->first_child; child; child = child->next) {
        gboolean is_open = child->boundary && !child->is_closed;

        if (!put(sink, error, "--", boundary, "\n", NULL) ||
            !write_entity(plan, child, sink, error) || !put(sink, error, is_open ? "" : "\n", NULL))
            return FALSE;
    }
    return (!entity->is_closed || put(sink, error, "--", boundary, "--\n", NULL)) &&
           put(sink, error, g_mime_multipart_get_epilogue(multipart), NULL);
}

gboolean tree_write_body(Plan *plan, const Entity *entity, Sink *sink, GError **error)
{
    if (!plan_change(plan, entity)->body_changes)
        return write_unchanged(tree_node(plan, entity)->object, TRUE, sink, error);
    if (plan_change(plan, entity)->new_body.source)
        return span_copy(plan_change(plan, entity)->new_body, sink, error);
    if (entity->kind == ENTITY_MULTIPART)
        return write_multipart(plan, entity, sink, error);
    if (entity->kind == ENTITY_ENCLOSURE)
        return put(sink, error, GMIME_MESSAGE(tree_node(plan, entity->first_child)->object)->marker,
                   "\n", NULL) &&
               write_entity(plan, entity->first_child, sink, error);

    Span body;
    return plan_read_body(plan, entity, &body, error) &&
           body_write(plan_change(plan, entity)->pipeline, body, sink, error);
}

static gboolean write_entity(Plan *plan, const Entity *entity, Sink *sink, GError **error)
{
    const GString *head = plan_change(plan, entity)->new_head;

    return (head ? sink_write(sink, head->str, head->len, error)
                 : span_copy(entity->head, sink, error)) &&
           put(sink, error, "\n", NULL) && tree_write_body(plan, entity, sink, error);
}

gboolean bs2mime_write_message(GMimeMessage *message, GMimeStream *out,
                               const Bs2mimeOptions *options, GError **error)
{
    g_return_val_if_fail(GMIME_IS_MESSAGE(message) && GMIME_IS_STREAM(out), FALSE);

    g_auto(Watch) before G_GNUC_UNUSED = options_watch(options);
    g_autoptr(Bs2mimeReport) report = report_new(NULL, options_resolve(options));
    Job job = {
        .options = options_resolve(options), .action = BS2MIME_ACTION_ENCODE, .report = report};
    g_auto(Tree) tree = {.bodies.write = tree_write_body};
    g_autofree Output *output = g_new(Output, 1);

    output_init_stream(output, out);
    return options_check(job.options, job.action, error) &&
           tree_plan(&tree, &job, message, FALSE, error) &&
           (report->is_changed
                ? write_entity(&tree.plan, tree.plan.root, &output->sink, error)
                : write_unchanged(GMIME_OBJECT(message), FALSE, &output->sink, error)) &&
           output_flush(output, error);
}
