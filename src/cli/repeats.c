#include "cli/repeats.h"

#include <stdio.h>
#include <string.h>

#define SHOWN 3

typedef struct {
    guint64 count;
    char text[];
} Repeat;

static int compare(gconstpointer one, gconstpointer other, G_GNUC_UNUSED gpointer data)
{
    return strcmp(one, other);
}

GTree *repeats_new(void)
{
    return g_tree_new_full(compare, NULL, g_free, g_free);
}

gboolean repeats_add(GTree *repeats, const char *warning)
{
    g_autoptr(GString) key = g_string_new(NULL);
    const char *text = warning;
    gboolean is_quoted = FALSE;

    /* The place ends at the last colon. Numbers and samples are particulars too. */
    for (const char *at = warning; *at; at++) {
        is_quoted = g_str_has_prefix(at, "(\"") || (is_quoted && !g_str_has_prefix(at, "\")"));
        if (!is_quoted && g_str_has_prefix(at, ": ")) {
            g_string_truncate(key, 0);
            text = at + 2;
        } else if (!is_quoted && !g_ascii_isdigit(*at)) {
            g_string_append_c(key, *at);
        }
    }

    Repeat *repeat = g_tree_lookup(repeats, key->str);
    if (!repeat) {
        repeat = g_malloc0(sizeof *repeat + strlen(text) + 1);
        memcpy(repeat->text, text, strlen(text));
        g_tree_insert(repeats, g_strdup(key->str), repeat);
    }
    return ++repeat->count <= SHOWN;
}

void repeats_print(GTree *repeats)
{
    for (GTreeNode *node = g_tree_node_first(repeats); node; node = g_tree_node_next(node)) {
        const Repeat *repeat = g_tree_node_value(node);

        if (repeat->count > SHOWN)
            fprintf(stderr, "bs2mime: and %" G_GUINT64_FORMAT " more like this: %s\n",
                    repeat->count - SHOWN, repeat->text);
    }
}
