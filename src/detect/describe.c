#include "detect/describe.h"

static void add_candidates(GString *text, const Candidates *candidates)
{
    if (candidates->is_unexpected)
        g_string_append(text, " in none of the expected charsets,");
    gboolean is_known = candidates->is_plausible || candidates->chosen;

    if (!is_known)
        g_string_append(text, " in a charset that is not known");
    for (guint i = 0; i < candidates->count; i++)
        g_string_append_printf(text, *candidates->list[i].sample ? "%s %s (\"%s\")" : "%s %s%s",
                               i > 0      ? (i + 1 < candidates->count ? "," : " or")
                               : is_known ? " that may be in"
                                          : "; the nearest is",
                               candidates->list[i].charset->name, candidates->list[i].sample);
}

char *findings_describe(const Findings *findings)
{
    if (findings->kind == FOUND_OTHER)
        return g_strdup("not EBCDIC text");

    const Reading *reading = &findings->reading;
    gboolean is_text = findings->kind == FOUND_TEXT;
    GString *text = g_string_new(is_text ? "EBCDIC text" : "EBCDIC with packed or binary fields");
    g_autofree char *layout = records_name(reading->records);

    if (is_text && reading->charset && !findings->candidates.is_guess)
        g_string_append_printf(text, " in %s", reading->charset->name);
    else if (is_text)
        add_candidates(text, &findings->candidates);
    if (reading->records.kind == RECORDS_FIXED)
        g_string_append_printf(text, ", %sin records of %u bytes",
                               findings->is_length_doubtful ? "perhaps " : "",
                               reading->records.length);
    else if (!records_are_lines(reading->records))
        g_string_append_printf(text, ", in %s records", layout);
    if (!is_text)
        g_string_append(text, "; it needs a tool that reads its copybook");
    else if (reading->records.print > PRINT_NONE)
        g_string_append_printf(text, ", with %s print control",
                               print_control_name(reading->records.print));
    if (is_text && findings->has_zoned_numbers)
        g_string_append(text, ", with signed zoned numbers");
    return g_string_free(text, FALSE);
}
