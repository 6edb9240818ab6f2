#include "mailbox/mbox/late-delivery.h"

#include <string.h>
#include <unistd.h>

#include "io/error.h"
#include "io/window.h"

gboolean late_delivery_copy(int from, gint64 start, gint64 end, int to, gint64 position,
                            const char *shown, GError **error)
{
    g_autoptr(Source) source = source_new_fd(from, end, shown);
    g_autofree Output *output = g_new(Output, 1);

    output_init_fd(output, to, shown);
    if (lseek(to, position, SEEK_SET) < 0)
        return fail_errno(error, shown, "write");
    return span_copy((Span){source, start, end}, &output->sink, error) &&
           output_flush(output, error) && fd_sync(to, shown, error);
}

/* How much of the late mail a killed run had appended, in a form that can be built on. */
static gint64 count_appended(const OldFile *old, gint64 old_size, gint64 mailbox_size)
{
    g_autoptr(Source) late = source_new_fd(old->fd, old_size, old->lock->place->shown);
    g_autoptr(Source) mailbox =
        source_new_fd(old->lock->mailbox, mailbox_size, old->lock->place->shown);
    g_auto(Window) a = window_on(source_span(late));
    g_auto(Window) b = window_on(source_span(mailbox));
    gint64 offset = old->entry.offset, position = old->entry.position, count = 0;

    while (window_byte(&a, offset + count) >= 0 &&
           window_byte(&a, offset + count) == window_byte(&b, position + count))
        count++;
    return offset + count == old_size || position + count == mailbox_size ? count : 0;
}

/* The line ends that must precede a new message. */
static const char *missing_line_ends(int mailbox, gint64 size)
{
    char last = '\n';

    return size > 0 && pread(mailbox, &last, 1, size - 1) == 1 && last != '\n' ? "\n\n" : "";
}

static gboolean starts_mail(Window *window, gint64 offset)
{
    while (window_line_end_at(window, offset))
        offset++;
    return offset == window->span.end || window_has(window, offset, "From ");
}

gboolean late_delivery_find(OldFile *old)
{
    g_autoptr(Source) source = source_new_fd(old->fd, fd_size(old->fd), old->name);
    g_auto(Window) window = window_on(source_span(source));
    JournalEntry *entry = &old->entry;

    if (entry->resize == window.span.end ||
        (entry->resize >= 0 && !starts_mail(&window, entry->offset)))
        entry->offset = entry->resize;
    entry->resize = -1;
    return starts_mail(&window, entry->offset);
}

gboolean late_delivery_append(OldFile *old, gint64 *moved, GError **error)
{
    int mailbox = old->lock->mailbox;
    gint64 end = fd_size(old->fd), size = fd_size(mailbox);
    JournalEntry *entry = &old->entry;
    gint64 done = entry->position >= 0 ? count_appended(old, end, size) : 0;

    if (end <= entry->offset + done && entry->position < 0)
        return TRUE;

    const char *gap = done > 0 ? "" : missing_line_ends(mailbox, size);
    if (done == 0)
        entry->position = size + (gint64)strlen(gap);
    if (!journal_add(old->lock->place, *entry, error) ||
        !fd_write(mailbox, gap, strlen(gap), old->lock->place->shown, error) ||
        !late_delivery_copy(old->fd, entry->offset + done, end, mailbox, entry->position + done,
                            old->lock->place->shown, error)) {
        /* Half a message must not stay in the way of the next delivery. */
        if (ftruncate(mailbox, size) != 0)
            g_prefix_error(error, "the end of the mailbox needs repair: ");
        return FALSE;
    }
    *moved += end - entry->offset;
    *entry = (JournalEntry){entry->inode, end, -1, -1};
    return journal_add(old->lock->place, *entry, error);
}
