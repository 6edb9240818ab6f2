#include "mailbox/run/index.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "io/fd.h"
#include "io/window.h"
#include "message/envelope.h"

#define THUNDERBIRD_SUFFIX ".msf"
#define DOVECOT_CACHE      "dovecot.index.cache"

/* Dovecot has ".imap/NAME" beside the mailbox, or ".imap/FOLDER/NAME" further up. */
static char *find_dovecot_index(const char *path)
{
    for (gsize length = strlen(path); length-- > 0;) {
        if (path[length] != '/')
            continue;

        const char *name = path + length + 1;
        g_autofree char *index =
            g_strdup_printf("%.*s/" INDEX_DIRECTORY "/%s", (int)length, path,
                            g_ascii_strcasecmp(name, "INBOX") == 0 ? "INBOX" : name);
        if (g_file_test(index, G_FILE_TEST_IS_DIR))
            return g_steal_pointer(&index);
    }
    return NULL;
}

static char *find_thunderbird_index(const char *path)
{
    g_autofree char *index = g_strconcat(path, THUNDERBIRD_SUFFIX, NULL);

    return g_file_test(index, G_FILE_TEST_EXISTS) ? g_steal_pointer(&index) : NULL;
}

/* An index is named after the path that its owner uses, which may be a link or the link's target.
 */
static char *find_index(const char *path, char *(*find)(const char *))
{
    g_autofree char *given = g_canonicalize_filename(path, NULL);
    char *resolved = realpath(path, NULL), *index = find(given);

    if (!index && resolved)
        index = find(resolved);
    free(resolved);
    return index;
}

char *index_find_thunderbirds(const char *path)
{
    return find_index(path, find_thunderbird_index);
}

/* Servers note their UIDs in the first header, wherever they keep the index. */
static gboolean has_imap_field(const char *path)
{
    g_autofree char *resolved = realpath(path, NULL);
    gboolean is_file = resolved && g_file_test(resolved, G_FILE_TEST_IS_REGULAR);
    g_auto(Fd) fd = is_file ? fd_open_to_read(AT_FDCWD, resolved) : -1;
    gint64 size = fd < 0 ? -1 : fd_size(fd);

    if (size < 0)
        return FALSE;

    g_autoptr(Source) source = source_new_fd(fd, size, path);
    g_auto(Window) window = window_on(source_span(source));
    for (gint64 line = envelope_skip_blank_start(&window);
         line < size && !window_line_end_at(&window, line); line = window_next_line(&window, line))
        if (window_has(&window, line, "X-IMAPbase:") || window_has(&window, line, "X-IMAP:"))
            return TRUE;
    return FALSE;
}

static gboolean warn_of(const Run *run, const char *owner, const char *index, const char *file,
                        GError **error)
{
    g_autofree char *text = g_strdup_printf(
        "%s's index still describes the old messages (delete %s%s while the mailbox is not open)",
        owner, index, file);

    return run_warn(run, run->name, "index", text, error);
}

gboolean index_warn(const Run *run, GError **error)
{
    g_autofree char *dovecot = find_index(run->name, find_dovecot_index);
    g_autofree char *thunderbird = index_find_thunderbirds(run->name);

    if (thunderbird && !warn_of(run, "Thunderbird", thunderbird, "", error))
        return FALSE;
    if (dovecot)
        return warn_of(run, "Dovecot", dovecot, "/" DOVECOT_CACHE, error);
    return !has_imap_field(run->name) ||
           run_warn(
               run, run->name, "index",
               "an IMAP server has used it, and may have an index of the old messages (for "
               "Dovecot, delete this mailbox's dovecot.index.cache while the mailbox is not open)",
               error);
}

gboolean index_may_be(const char *name)
{
    return g_str_has_suffix(name, THUNDERBIRD_SUFFIX) || strcmp(name, DOVECOT_CACHE) == 0;
}

gboolean index_has_mailbox(const char *directory, const char *name)
{
    g_autofree char *mailbox =
        g_str_has_suffix(name, THUNDERBIRD_SUFFIX)
            ? g_strdup_printf("%s/%.*s", directory,
                              (int)(strlen(name) - strlen(THUNDERBIRD_SUFFIX)), name)
            : NULL;

    return mailbox ? g_file_test(mailbox, G_FILE_TEST_EXISTS) : index_may_be(name);
}

gboolean index_is_of(const char *index, const char *mailbox)
{
    g_autoptr(GString) path = g_string_new(index);

    if (g_str_has_suffix(index, THUNDERBIRD_SUFFIX))
        return strcmp(g_string_truncate(path, path->len - strlen(THUNDERBIRD_SUFFIX))->str,
                      mailbox) == 0;
    g_string_truncate(path, (gsize)(strrchr(index, '/') - index));
    return g_string_replace(path, "/" INDEX_DIRECTORY "/", "/", 1) &&
           g_ascii_strcasecmp(path->str, mailbox) == 0;
}
