#include "detect/describe.h"

static char *finish(GString *text)
{
    return g_string_free(text, text->len == 0);
}

static void add_candidates(GString *text, const Candidates *candidates)
{
    if (!candidates->is_plausible)
        g_string_append(text, " in a charset that is not known");
    for (guint i = 0; i < candidates->count; i++)
        g_string_append_printf(text, "%s %s (\"%s\")",
                               i > 0 ? (i + 1 < candidates->count ? "," : " or")
                               : candidates->is_plausible ? " that may be in"
                                                          : "; the nearest is",
                               candidates->list[i].charset->name, candidates->list[i].sample);
}

char *findings_describe(const Findings *findings)
{
    if (findings->kind != FOUND_TEXT)
        return g_strdup(findings->kind == FOUND_DATA ? "EBCDIC with packed or binary fields"
                                                     : "not EBCDIC text");

    GString *text = g_string_new("EBCDIC text");
    g_autofree char *layout = records_name(findings->records);

    if (findings->charset)
        g_string_append_printf(text, " in %s", findings->charset->name);
    else
        add_candidates(text, &findings->candidates);
    if (findings->records.kind == RECORDS_FIXED)
        g_string_append_printf(text, ", %sin records of %u bytes",
                               findings->is_length_doubtful ? "perhaps " : "",
                               findings->records.length);
    else if (!records_are_lines(findings->records))
        g_string_append_printf(text, ", in %s records", layout);
    if (findings->records.print > PRINT_NONE)
        g_string_append_printf(text, ", with %s print control",
                               print_control_name(findings->records.print));
    return finish(text);
}

char *findings_describe_rest(const Findings *findings)
{
    GString *text = g_string_new(NULL);

    if (findings->may_have_keys)
        g_string_append(
            text, "each line starts with a rising number (if that is a key, try --key-length=8)");
    if (findings->possible_print)
        g_string_append_printf(
            text,
            "%seach line starts with what may be print control (if it is, try --print-control=%s)",
            text->len ? "; " : "", print_control_name(findings->possible_print));
    if (findings->strays > 0)
        g_string_append_printf(text, "%sthe text has %" G_GUINT64_FORMAT " control code%s",
                               text->len ? "; " : "", findings->strays,
                               findings->strays == 1 ? "" : "s");
    return finish(text);
}

char *findings_layout_options(const Findings *findings, Records used, Newline used_newline)
{
    GString *text = g_string_new(NULL);
    g_autofree char *layout = records_name(findings->records), *used_layout = records_name(used);

    if (strcmp(layout, used_layout) != 0)
        g_string_append_printf(text, " --records=%s", layout);
    if (findings->records.print > PRINT_NONE && findings->records.print != used.print)
        g_string_append_printf(text, " --print-control=%s",
                               print_control_name(findings->records.print));
    if (findings->newline.byte && findings->newline.byte != used_newline.byte)
        g_string_append_printf(text, " --newline=%02X", findings->newline.byte);
    return finish(g_string_erase(text, 0, text->len > 0));
}
