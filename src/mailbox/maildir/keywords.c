/* As Courier's README.imapkeywords describes them. The file ":list" has the keywords, an empty
 * line, and then "NAME:INDEX INDEX" for each message. A file "NAME", or else the ".N.NAME" with the
 * greatest N, overrules that, with a keyword on each line. To write "NAME" needs no lock. */
#include "mailbox/maildir/keywords.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "io/error.h"
#include "io/input.h"
#include "io/newdir.h"
#include "io/newfile.h"
#include "mailbox/maildir/filename.h"

#define LIST ":list"

struct Keywords {
    const Folder *from, *to;
    char *path;
    Fd directory;
    gboolean is_behind_link; /* which is not followed */
    struct stat list;    /* as it was read; Courier writes it anew whenever it makes a ".N.NAME" */
    GHashTable *listed;  /* from a name to the lines of its keywords; NULL until it is read */
    GHashTable *updates; /* from a name to that of its latest ".N.NAME" */
};

Keywords *keywords_new(const Folder *from, const Folder *to)
{
    Keywords *keywords = g_new(Keywords, 1);

    *keywords = (Keywords){from, to, g_build_filename(from->path, KEYWORDS_DIRECTORY, NULL),
                           .directory = openat(from->fd, KEYWORDS_DIRECTORY,
                                               O_PATH | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC)};
    keywords->is_behind_link =
        keywords->directory < 0 && g_file_test(keywords->path, G_FILE_TEST_IS_DIR);
    return keywords;
}

static void forget(Keywords *keywords)
{
    g_clear_pointer(&keywords->listed, g_hash_table_unref);
    g_clear_pointer(&keywords->updates, g_hash_table_unref);
}

void keywords_free(Keywords *keywords)
{
    forget(keywords);
    fd_close(&keywords->directory);
    g_free(keywords->path);
    g_free(keywords);
}

/* *fd stays -1 if there is no such file. */
static gboolean read_file(const Keywords *keywords, const char *name, Fd *fd, GString *text,
                          GError **error)
{
    if (!name || (*fd = fd_open_to_read(keywords->directory, name)) < 0)
        return !name || errno == ENOENT ||
               fail_errno(error, keywords->path, "read Courier's keywords");

    g_autoptr(Input) input = input_new_fd(*fd, keywords->path);
    Collector collector = collector_for(text, G_MAXSIZE);
    return input_copy(input, &collector.sink, error);
}

static void note_list(Keywords *keywords, const char *text)
{
    g_auto(GStrv) lines = g_strsplit(text, "\n", -1);
    guint64 count = 0;

    while (lines[count] && *lines[count])
        count++;
    for (char **line = lines + count; *line; line++) {
        gsize length = strcspn(*line, ":");
        GString *words = g_string_new(NULL);

        for (char *at = *line + length; *(at += strcspn(at, G_CSET_DIGITS));) {
            guint64 index = g_ascii_strtoull(at, &at, 10);

            if (index < count)
                g_string_append_printf(words, "%s\n", lines[index]);
        }
        g_hash_table_insert(keywords->listed, g_strndup(*line, length),
                            g_string_free(words, FALSE));
    }
}

static gboolean note_update(const struct dirent *entry, gpointer context,
                            GError **error G_GNUC_UNUSED)
{
    GHashTable *updates = ((Keywords *)context)->updates;
    char *end;
    guint64 age = entry->d_name[0] == '.' ? g_ascii_strtoull(entry->d_name + 1, &end, 10) : 0;

    if (age == 0 || *end != '.')
        return TRUE;

    const char *other = g_hash_table_lookup(updates, end + 1);
    if (!other || g_ascii_strtoull(other + 1, NULL, 10) < age)
        g_hash_table_insert(updates, g_strdup(end + 1), g_strdup(entry->d_name));
    return TRUE;
}

static gboolean refresh(Keywords *keywords, GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);
    g_auto(Fd) fd = -1;
    struct stat now = {0};

    fstatat(keywords->directory, LIST, &now, AT_SYMLINK_NOFOLLOW);
    if (keywords->listed && is_same_file(&now, &keywords->list) &&
        is_same_time(&now, &keywords->list))
        return TRUE;
    forget(keywords);
    keywords->list = now;
    keywords->listed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    keywords->updates = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    if (!read_file(keywords, LIST, &fd, text, error))
        return FALSE;
    note_list(keywords, text->str);
    return folder_list(&(Folder){.path = keywords->path}, keywords->directory, note_update,
                       keywords, error);
}

/* *fd becomes the file that has them. */
static gboolean find(Keywords *keywords, const char *name, Fd *fd, GString *words, GError **error)
{
    if (!read_file(keywords, name, fd, words, error) ||
        (*fd < 0 &&
         !(refresh(keywords, error) &&
           read_file(keywords, g_hash_table_lookup(keywords->updates, name), fd, words, error))))
        return FALSE;

    const char *listed = *fd < 0 ? g_hash_table_lookup(keywords->listed, name) : NULL;
    if (listed && (*fd = fd_open_to_read(keywords->directory, LIST)) < 0)
        return fail_errno(error, keywords->path, "read Courier's keywords");
    g_string_append(words, listed ? listed : "");
    return TRUE;
}

static gboolean store(const Keywords *keywords, const char *name, int model, const GString *words,
                      GError **error)
{
    const Folder *to = keywords->to;
    g_auto(Fd) original = openat(keywords->directory, ".", O_RDONLY | O_CLOEXEC);
    g_autoptr(NewDirectory) target =
        newdir_open(to->fd, KEYWORDS_DIRECTORY, to->is_wider, original, to->path, error);
    g_autofree char *temporary = maildir_name_temporary(name, 0);
    Original like = {.fd = model};

    if (!target)
        return FALSE;

    /* Courier removes an old file for a message that it does not see yet. */
    fstat(model, &like.status);
    like.status.st_atim = like.status.st_mtim = (struct timespec){0, UTIME_NOW};
    like.is_private = target->is_wider;
    unlinkat(to->subdirs[SUBDIR_TMP], temporary, 0); /* by its name, a killed run's */

    /* No message has the name yet, so only a killed run can have written what this replaces. */
    g_autoptr(NewFile) file =
        newfile_create(to->subdirs[SUBDIR_TMP], temporary, &like, target->shown, error);
    return file && sink_write(&file->sink, words->str, words->len, error) &&
           newfile_finish(file, error) && newfile_rename(file, target->fd, name, error) &&
           newdir_finish(target, error);
}

gboolean keywords_carry(Keywords *keywords, const char *name, const char *new_name, GError **error)
{
    if (strcmp(name, new_name) == 0)
        return TRUE;
    if (keywords->directory < 0)
        return keywords->to != keywords->from || !keywords->is_behind_link ||
               fail(error, BS2MIME_ERROR_IO,
                    "%s: a symbolic link, so Courier's keywords cannot follow a message's new name",
                    keywords->path);

    g_autofree char *old = g_strndup(name, strcspn(name, ":"));
    g_autofree char *new = g_strndup(new_name, strcspn(new_name, ":"));
    g_autoptr(GString) words = g_string_new(NULL);
    g_auto(Fd) fd = -1;

    return find(keywords, old, &fd, words, error) &&
           (words->len == 0 || store(keywords, new, fd, words, error));
}
