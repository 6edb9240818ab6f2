#include "mailbox/mbox/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "io/error.h"
#include "io/input.h"
#include "io/newfile.h"

#define JOURNAL_MAX (1 << 20)

/* In a shared spool directory, anyone could have made a file of that name. */
static Fd open_journal(const Path *place, int flags)
{
    g_autofree char *name = path_side_name(place, JOURNAL_SUFFIX);
    Fd fd = openat(place->directory, name, flags | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0644);
    struct stat journal, mailbox;

    if (fd < 0)
        return -1;
    if (fstat(fd, &journal) == 0 && fstatat(place->directory, place->name, &mailbox, 0) == 0 &&
        S_ISREG(journal.st_mode) && journal.st_nlink == 1 &&
        (journal.st_uid == geteuid() || journal.st_uid == 0 || journal.st_uid == mailbox.st_uid))
        return fd;
    fd_close(&fd);
    errno = EPERM;
    return -1;
}

gboolean journal_add(const Path *place, JournalEntry entry, GError **error)
{
    g_auto(Fd) fd = open_journal(place, O_WRONLY | O_APPEND | O_CREAT);
    if (fd < 0)
        return fail_errno(error, place->shown, "write the journal beside it");

    /* The first line end closes a line that a full disk may have cut; the dot marks a whole one. */
    g_autofree char *line =
        g_strdup_printf("\n%" G_GUINT64_FORMAT " %" G_GINT64_FORMAT " %" G_GINT64_FORMAT
                        " %" G_GINT64_FORMAT " .\n",
                        entry.inode, entry.offset, entry.position, entry.resize);
    return fd_write(fd, line, strlen(line), place->shown, error) &&
           fd_sync(fd, place->shown, error) && fd_sync(place->directory, place->shown, error);
}

gboolean journal_find(const Path *place, guint64 inode, JournalEntry *entry, GError **error)
{
    g_auto(Fd) fd = open_journal(place, O_RDONLY);

    *entry = (JournalEntry){inode, -1, -1, -1};
    if (fd < 0)
        return errno == ENOENT || fail_errno(error, place->shown, "read the journal beside it");

    g_autoptr(Input) input = input_new_fd(fd, place->shown);
    g_autoptr(GString) text = g_string_new(NULL);
    Collector collector = collector_for(text, JOURNAL_MAX);
    if (!input_copy(input, &collector.sink, error))
        return FALSE;

    if (strspn(text->str, G_CSET_DIGITS " -.\n") < strlen(text->str)) {
        g_autofree char *name = path_side_name(place, JOURNAL_SUFFIX);
        return fail(error, BS2MIME_ERROR_IO, PROBLEM_IN_THE_WAY, place->shown, name);
    }

    g_auto(GStrv) lines = g_strsplit(text->str, "\n", -1);
    for (char **line = lines; *line; line++) {
        char *at = *line;

        if (g_str_has_suffix(at, " .") && (g_ascii_strtoull(at, &at, 10) == inode || inode == 0)) {
            entry->offset = g_ascii_strtoll(at, &at, 10);
            entry->position = g_ascii_strtoll(at, &at, 10);
            entry->resize = g_ascii_strtoll(at, &at, 10);
        }
    }
    return TRUE;
}

void journal_remove(const Path *place)
{
    g_autofree char *name = path_side_name(place, JOURNAL_SUFFIX);

    /* We wrote it, or journal_find() has read it as one of ours. */
    unlinkat(place->directory, name, 0);
}
