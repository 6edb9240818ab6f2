#include "message/decide/presentation.h"

#include "charset/utf8.h"
#include "mime/field/naming.h"

static gboolean has_suffix(const char *name, const char *suffix)
{
    gsize length = name ? strlen(name) : 0;

    return name && length >= strlen(suffix) &&
           g_ascii_strcasecmp(name + length - strlen(suffix), suffix) == 0;
}

/* Windows opens these, in an editor or better. */
static gboolean has_text_suffix(const GString *name, const char *wanted)
{
    const char *const suffixes[] = {wanted, ".txt", ".csv", ".tsv",  ".log", ".ini",
                                    ".md",  ".xml", ".htm", ".html", ".json"};

    for (gsize i = 0; i < G_N_ELEMENTS(suffixes); i++)
        if (has_suffix(name->str, suffixes[i]))
            return TRUE;
    return FALSE;
}

static gboolean is_attachment(const Part *part, const char *name)
{
    const Field *field = header_find(part->header, "Content-Disposition", NULL);
    g_autofree char *disposition = field ? params_parse_head(field) : NULL;

    return part->plan->job.action == BS2MIME_ACTION_TEXT || name || part->new_type ||
           g_strcmp0(disposition, "attachment") == 0;
}

Decision presentation_check(Part *part)
{
    const Presentation *wanted = &part->options->presentation;
    BodyPipeline *pipeline = &part->pipeline;

    if ((!wanted->has_bom && !wanted->is_inline && !*wanted->suffix) || pipeline->to.charset ||
        pipeline->to_foreign)
        return DECISION_UNDECIDED;

    /* JSON must not have one (RFC 8259), and text that was no EBCDIC may have its own. */
    g_autofree char *shown = header_file_name(part->header);
    pipeline->adds_bom =
        wanted->has_bom && is_attachment(part, shown) &&
        !g_str_has_suffix(part->content->type, "json") && !has_suffix(shown, ".json") &&
        (pipeline->from.charset || !g_str_has_prefix(part_sample(part)->str, UTF8_BOM));
    part->presentation = (Presentation){"", pipeline->adds_bom, wanted->is_inline};
    if (!*wanted->suffix || !shown || !*shown)
        return DECISION_UNDECIDED;

    g_autoptr(GString) name = header_read_name(part->header);
    if (!name)
        return part_warn(part, "name", "its name cannot be read exactly, and so gets no suffix");
    if (!has_text_suffix(name, wanted->suffix))
        g_strlcpy(part->presentation.suffix, wanted->suffix, SUFFIX_SIZE);
    return DECISION_UNDECIDED;
}

void presentation_apply(const Part *part, Header *header)
{
    const Presentation *presentation = &part->presentation;
    g_autoptr(GString) name =
        *presentation->suffix || presentation->is_inline ? header_read_name(header) : NULL;

    if (name && *presentation->suffix)
        header_rename(header, g_string_append(name, presentation->suffix));
    if (!presentation->is_inline)
        return;

    g_autofree char *param = name && !header_find(header, "Content-Disposition", NULL)
                                 ? naming_format("filename", name->str, header->newline)
                                 : NULL;
    g_autofree char *value = g_strconcat("inline", param ? ";" : NULL, param, NULL);
    header_set_disposition(header, value);
}
