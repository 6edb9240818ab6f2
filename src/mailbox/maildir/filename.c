#include "mailbox/maildir/filename.h"

#include <string.h>

#include "mailbox/maildir/seen-set.h"

#define DIGEST_FIELD  ",BS2="
#define DIGEST_LENGTH 12
#define TIME_DIGITS   9

/* Where a file system forbids the colon, programs write one of these in its place. */
static gboolean starts_flags(const char *text)
{
    return !*text || *text == ':' || g_str_has_prefix(text, "!2,") || g_str_has_prefix(text, ";2,");
}

/* These two return the length of the field that starts the text; 0 if it is not of their kind. */
static gsize size_field_length(const char *text)
{
    return (g_str_has_prefix(text, ",S=") || g_str_has_prefix(text, ",W=")) &&
                   g_ascii_isdigit(text[3])
               ? 3 + strspn(text + 3, "0123456789")
               : 0;
}

static gsize digest_field_length(const char *text)
{
    gsize start = strlen(DIGEST_FIELD);

    return g_str_has_prefix(text, DIGEST_FIELD) ? start + strspn(text + start, "0123456789abcdef")
                                                : 0;
}

gboolean maildir_name_is_typical(const char *name)
{
    gsize digits = strspn(name, G_CSET_DIGITS);

    if (strstr(name, ":2,") || strstr(name, "!2,") || strstr(name, ";2,") || strstr(name, ",S=") ||
        strstr(name, ",W="))
        return TRUE;
    return digits >= TIME_DIGITS && name[digits] == '.' && strchr(name + digits + 1, '.') &&
           !strstr(name, ".eml");
}

char *maildir_name_temporary(const char *name, guint64 inode)
{
    return g_strdup_printf(MAILDIR_TEMPORARY "%" G_GINT64_MODIFIER "x.%" G_GINT64_MODIFIER "x",
                           maildir_name_key(name, 0), seen_set_key(name, inode));
}

gboolean maildir_name_is_temporary(const char *name)
{
    return g_str_has_prefix(name, MAILDIR_TEMPORARY) &&
           g_regex_match_simple("^\\.[0-9a-f]{8,16}\\.[0-9a-f]{1,16}$", strchr(name, '.'),
                                G_REGEX_RAW, 0);
}

guint64 maildir_name_key(const char *name, guint64 number)
{
    g_autoptr(GString) unique = g_string_new(NULL);

    while (!starts_flags(name)) {
        gsize length = size_field_length(name) + digest_field_length(name);

        if (length == 0)
            g_string_append_c(unique, *name);
        name += MAX(length, 1);
    }
    return seen_set_key(unique->str, number);
}

guint64 maildir_name_old_key(const char *name)
{
    g_autoptr(GString) unique = g_string_new(NULL);

    while (*name && *name != ':') {
        gsize length = size_field_length(name);

        g_string_append_printf(unique, length > 0 ? "%.3s0" : "%.1s", name);
        name += MAX(length, 1);
    }
    return seen_set_key(unique->str, 0);
}

gboolean maildir_name_has_digest(const char *name)
{
    return strstr(name, DIGEST_FIELD) != NULL;
}

char *maildir_name_update(const char *name, guint64 size, guint64 size_with_crlf,
                          const char *digest)
{
    GString *result = g_string_new(NULL);
    gssize size_start = -1;

    while (!starts_flags(name)) {
        gsize length = size_field_length(name);

        if (length > 0) {
            if (name[1] == 'S')
                size_start = (gssize)result->len;
            g_string_append_printf(result, "%.3s%" G_GUINT64_FORMAT, name,
                                   name[1] == 'S' ? size : size_with_crlf);
        } else if ((length = digest_field_length(name)) == 0) {
            g_string_append_c(result, *name);
        }
        name += MAX(length, 1);
    }
    if (size_start < 0) {
        size_start = (gssize)result->len;
        g_string_append_printf(result, ",S=%" G_GUINT64_FORMAT, size);
    }

    /* Before the size, which some programs expect at the end. */
    if (digest) {
        g_autofree char *field = g_strdup_printf(DIGEST_FIELD "%.*s", DIGEST_LENGTH, digest);
        g_string_insert(result, size_start, field);
    }
    return g_string_free(g_string_append(result, name), FALSE);
}
