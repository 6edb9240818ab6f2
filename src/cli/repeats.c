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

static void add_setting(gpointer name, gpointer value, gpointer key)
{
    g_string_append_printf(key, " %s=%s", (char *)name, value ? (char *)value : "");
}

gboolean repeats_add(GTree *repeats, const Bs2mimeWarning *warning)
{
    g_autofree char *causes = g_strjoinv(" ", (char **)bs2mime_warning_get_causes(warning));
    g_autoptr(GString) key = g_string_new(causes);
    const char *text = bs2mime_warning_get_text(warning);

    for (const Bs2mimeHint *hint = bs2mime_warning_get_hint(warning); hint;
         hint = bs2mime_hint_get_next(hint)) {
        g_autoptr(GHashTable) settings = bs2mime_hint_get_settings(hint);

        g_hash_table_foreach(settings, add_setting, key);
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
