#include "mailbox/maildir-name.h"

#include <string.h>

#include "mailbox/keyset.h"

guint64 maildir_name_key(const char *name, guint64 number)
{
    g_autofree char *unique = maildir_name_with_sizes(name, 0, 0);

    unique[strcspn(unique, ":")] = '\0';
    return keyset_key(unique, number);
}

char *maildir_name_with_sizes(const char *name, guint64 size, guint64 size_with_crlf)
{
    GString *result = g_string_new(NULL);

    while (*name && *name != ':') {
        gboolean is_size = g_str_has_prefix(name, ",S=");

        if ((is_size || g_str_has_prefix(name, ",W=")) && g_ascii_isdigit(name[3])) {
            g_string_append_printf(result, "%.3s%" G_GUINT64_FORMAT, name,
                                   is_size ? size : size_with_crlf);
            name += 3 + strspn(name + 3, "0123456789");
        } else {
            g_string_append_c(result, *name++);
        }
    }
    return g_string_free(g_string_append(result, name), FALSE);
}
