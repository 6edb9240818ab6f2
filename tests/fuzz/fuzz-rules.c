/* Any bytes as a rules file, a NUL, and a message. The rule that a program is told of is the one
 * that a conversion goes by, and a part rule in a hint can be loaded. */
#include <glib/gstdio.h>

#include "tests/fuzz/fuzz.h"

static Bs2mimeRules *load(const char *text)
{
    g_autofree char *path = NULL;

    g_close(g_file_open_tmp("bs2mime-fuzz-XXXXXX", &path, NULL), NULL);
    g_assert_true(g_file_set_contents_full(path, text, -1, G_FILE_SET_CONTENTS_NONE, 0600, NULL));

    Bs2mimeRules *rules = bs2mime_rules_load(path, NULL);
    g_assert_true(g_remove(path) == 0);
    return rules;
}

static gboolean check(const Bs2mimeReport *report, gpointer rule)
{
    g_assert_true(g_strv_contains(bs2mime_report_get_kept(report), "not-a-message") ||
                  bs2mime_report_get_rule(report) == rule);
    for (guint i = 0; bs2mime_report_get_warnings(report)[i]; i++) {
        const Bs2mimeHint *hint = bs2mime_warning_get_hint(bs2mime_report_get_warning(report, i));
        const char *text = hint ? bs2mime_hint_get_rule(hint) : NULL;
        g_autoptr(Bs2mimeRules) pasted = text ? load(text) : NULL;

        g_assert_true(!text || pasted);
    }
    return TRUE;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autofree char *text = g_strndup(size ? (const char *)data : "", size);
    gsize start = MIN(strlen(text) + 1, size);

    /* What is packed has another header than it shows. */
    if (start < size && data[start] == 0x1F)
        return 0;

    /* A table would be read from anywhere. */
    g_autofree char *folded = g_ascii_strdown(text, -1);
    g_autoptr(Bs2mimeRules) rules = strstr(folded, "table") ? NULL : load(text);
    if (!rules)
        return 0;

    g_autoptr(Bs2mimeOptions) options = drive_options("format=message wording=part-rules");
    g_autoptr(GBytes) message = g_bytes_new(data + start, size - start);
    const Bs2mimeRule *rule = bs2mime_rules_match(rules, NULL, NULL, NULL, message, NULL);
    autounref GMimeStream *in =
        g_mime_stream_mem_new_with_buffer((const char *)data + start, size - start);

    bs2mime_options_set_rules(options, rules);
    bs2mime_options_set_report_func(options, check, (gpointer)rule, NULL);
    g_assert_true(bs2mime_convert_stream(BS2MIME_ACTION_INSPECT, in, NULL, options, NULL));
    return 0;
}
