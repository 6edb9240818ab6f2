#include "message/part/twin.h"

#include "io/compare.h"
#include "mime/footer.h"

static gboolean is_bundle(const Twin *twin)
{
    return twin->inner.fields != NULL;
}

/* Returns whether the twin's text is one that the job's action could write. */
static gboolean set_options(Twin *twin, const Job *job, gboolean has_same_body)
{
    const Header *header = is_bundle(twin) ? &twin->inner : &twin->outer;
    guint first = is_bundle(twin) ? 0 : twin->first_new;
    const char *label = twin->content.label;
    Bs2mimeOptions *options = twin->options;
    NoteStatus status = reading_field_read(header, first, SCOPE_TEXT, options, &twin->note);

    twin->source = trace_find_source(header, first, label);
    twin->is_explicit = twin->source && (status == NOTE_FOUND || job->trusts_trace);
    options->keep_original = is_bundle(twin);
    options->transfer_encoding = twin->content.encoding == GMIME_CONTENT_ENCODING_7BIT
                                     ? GMIME_CONTENT_ENCODING_DEFAULT
                                     : twin->content.encoding;

    /* A part that only got a true label has no trace, and any charset would have led to that. */
    if (!twin->source && has_same_body && job->action != BS2MIME_ACTION_ENCODE &&
        !options->from.is_set)
        options->from =
            (CharsetChoice){TRUE, .charset = options_or_default(options, options->from)};
    else if (!twin->is_explicit)
        bs2mime_options_set(options, "attachments", "*", NULL);
    if (job->action != BS2MIME_ACTION_ENCODE && twin->source &&
        (!twin->is_explicit || job->translated_from))
        options->from =
            (CharsetChoice){TRUE, .charset = options_find_charset(options, twin->source)};
    if (job->action == BS2MIME_ACTION_ENCODE && label &&
        (!bs2mime_options_set(options, "to", label, NULL) || !options->to.charset))
        return !twin->source;
    return status != NOTE_INVALID;
}

gboolean twin_read(Twin *twin, const Entity *model, const Job *job, const Entity *entity,
                   const Header *header, const ContentFields *content, GError **error)
{
    gboolean is_kept =
        entity->kind == ENTITY_LEAF && model->kind == ENTITY_MULTIPART && model->first_child;
    g_autoptr(GError) problem = NULL;
    ReadingNote unused;

    twin->entity = is_kept ? model->first_child : model;
    twin->first_new = header->fields->len;
    twin->options = bs2mime_options_copy(job->options);
    twin->field_options = bs2mime_options_copy(job->options);
    if (!entity_read_header(model, &twin->outer, error) ||
        (is_kept && !entity_read_header(twin->entity, &twin->inner, error)))
        return FALSE;
    twin->is_unpacked = is_kept && header_find(&twin->inner, UNPACKED_FIELD, NULL);
    twin->content = content_fields_read(twin->entity, is_kept ? &twin->inner : &twin->outer);
    reading_field_read(&twin->outer, twin->first_new, SCOPE_FIELDS, twin->field_options, &unused);

    gboolean has_same_body =
        entity->kind == ENTITY_LEAF && span_equals(entity->body, model->body, &problem);
    twin->is_converted = !twin->is_unpacked && entity->kind != ENTITY_MULTIPART &&
                         (g_strcmp0(content->label, twin->content.label) != 0 ||
                          content->encoding != twin->content.encoding || !has_same_body) &&
                         set_options(twin, job, has_same_body);
    if (!problem)
        return TRUE;
    g_propagate_error(error, g_steal_pointer(&problem));
    return FALSE;
}

void twin_clear(Twin *twin)
{
    header_clear(&twin->outer);
    header_clear(&twin->inner);
    content_fields_clear(&twin->content);
    g_free(twin->source);
    bs2mime_options_free(twin->options);
    bs2mime_options_free(twin->field_options);
}

gboolean twin_changes_field(const Twin *twin, const Header *header, guint index)
{
    return index < twin->outer.fields->len &&
           !field_equals(header_at(header, index), header_at(&twin->outer, index));
}

void twin_copy_trace(const Twin *twin, gboolean is_inner, Header *header)
{
    const Header *from = is_inner ? &twin->inner : &twin->outer;

    for (guint i = is_inner ? 0 : twin->first_new; from->fields && i < from->fields->len; i++)
        if (field_is(header_at(from, i), TRACE_FIELD) ||
            field_is(header_at(from, i), READING_FIELD))
            header_append_copy(header, header_at(from, i));
}

Source *twin_read_content(const Twin *twin, GError **error)
{
    g_autoptr(Source) content = source_new_small_spool();
    Span body = twin->entity->body;

    return footer_find(body, twin->content.encoding, &body.end, error) &&
                   body_decode(&(BodyPipeline){.encoding = twin->content.encoding}, body,
                               source_sink(content), NULL, error)
               ? g_steal_pointer(&content)
               : NULL;
}

Bs2mimeOptions *twin_translation_options(const Job *job, GError **error)
{
    g_autoptr(Bs2mimeOptions) options = bs2mime_options_copy(job->options);
    g_auto(Window) window = window_on(job->model);
    g_auto(Header) header = {0};
    Span head = {job->model.source, job->model.start, job->model.start};
    ReadingNote unused;

    while (head.end < job->model.end && !window_line_end_at(&window, head.end))
        head.end = window_next_line(&window, head.end);
    if (!window_check(&window, error) ||
        !entity_read_header(&(Entity){.head = head}, &header, error))
        return NULL;
    reading_field_read(&header, 0, SCOPE_MESSAGE, options, &unused);
    return g_steal_pointer(&options);
}
