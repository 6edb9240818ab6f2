#include "message/new-header.h"

#include "message/decide/presentation.h"
#include "message/decide/replay.h"
#include "message/part/part.h"
#include "mime/field/params.h"

/* One name alone would claim more than the bytes show. */
static void add_trace_comment(GString *value, const Candidates *recognised, const char *newline)
{
    if (recognised->is_guess) {
        g_string_append_printf(value, "%s (a guess)", newline);
        return;
    }
    for (guint i = 0; recognised->equals[i]; i++) {
        g_string_append(g_string_append(value, i % 3 == 0 ? newline : ""),
                        i == 0 ? " (same text in " : " ");
        g_string_append_c(g_string_append(value, recognised->equals[i]),
                          recognised->equals[i + 1] ? ',' : ')');
    }
}

void new_header_add_trace(Header *header, const Bs2mimeOptions *options, const char *from,
                          const char *to, const Candidates *recognised)
{
    g_autoptr(GString) value = g_string_append(g_string_new("from "), from);
    g_autofree char *rest = g_strconcat(" to ", to, " by bs2mime", NULL);

    if (strlen(TRACE_FIELD ": ") + value->len + strlen(rest) > HEADER_WIDTH)
        g_string_append(value, header->newline);
    g_string_append(value, rest);
    if (recognised)
        add_trace_comment(value, recognised, header->newline);
    if (!options->no_trace)
        header_append(header, TRACE_FIELD, value->str);
}

static void set_label(Header *header, const char *label, const char *type)
{
    Field *field = header_find(header, "Content-Type", NULL);

    if (!field) {
        g_autofree char *value = g_strconcat("text/plain; charset=", label, NULL);
        header_append(header, "Content-Type", value);
    }
    for (; field; field = header_find(header, "Content-Type", field)) {
        g_auto(Params) params = params_parse(field);
        params_write_token(&params, "charset", label, type, header, field);
    }
}

void new_header_describe(const Part *part, Bs2mimePartAction action, Header *header)
{
    const char *target = body_target_name(&part->pipeline);

    if (action == BS2MIME_PART_CONVERT && (part->pipeline.to.charset || !part->content->has_type) &&
        header == part->header && entity_is_message(part->entity) &&
        !header_find(header, "MIME-Version", NULL))
        header_append(header, "MIME-Version", "1.0");
    set_label(header, target, part->new_type);
    if (action != BS2MIME_PART_CONVERT)
        return;

    ReadingNote note = replay_note(part);
    presentation_apply(part, header);
    header_set(header, "Content-Transfer-Encoding",
               g_mime_content_encoding_to_string(part->pipeline.new_encoding));
    new_header_add_trace(header, part->options, part_source_name(part), target,
                         part->is_recognised ? &part->choice->candidates : NULL);
    reading_field_add(header, SCOPE_TEXT, &note, part->options);
}
