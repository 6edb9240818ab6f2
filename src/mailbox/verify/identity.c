#include "mailbox/verify/identity.h"

#include "filters/filter.h"
#include "mime/field/header.h"

static guint32 hash(guint32 sum, const char *text, gsize size)
{
    while (size-- > 0)
        sum = sum * 33 + (guint8)*text++;
    return sum ? sum : 1;
}

static gboolean is_plain(const char *text, gsize size)
{
    for (gsize i = 0; i < size; i++)
        if ((guint8)text[i] >= 0x80)
            return FALSE;
    return !memmem(text, size, "=?", 2);
}

/* A read error shows when the message is compared. */
Identity identity_of(Span message)
{
    g_auto(Window) window = window_on(message);
    gsize size;
    const char *start = (const char *)window_at(&window, message.start, BLOCK_SIZE / 4, &size),
               *end = start + MIN(size, BLOCK_SIZE / 4);
    Identity identity = {1, 1};

    for (const char *line = start, *lf; line < end && !line_end_length(line, (gsize)(end - line));
         line = lf + 1) {
        /* It is all EBCDIC, or has no whole line in reach. */
        if ((guint8)*line >= 0x80 || !(lf = memchr(line, '\n', (gsize)(end - line))))
            return (Identity){0, 0};

        Field field = field_from_text(line, (gsize)(lf - line));
        if (line == start || field_is(&field, "Message-ID") || field_is(&field, "Date"))
            identity.origin = hash(identity.origin, line, field.size);
        else if (field_is(&field, "Subject"))
            identity.subject = is_plain(line, field.size) ? hash(1, line, field.size) : 0;
    }
    return identity;
}

gint64 identities_realign(const Identity *old, gsize old_count, const Identity *new,
                          gsize new_count)
{
    if (old_count == new_count && (old_count == 1 || identities_match(old[1], new[1])))
        return 0;
    for (gsize distance = 1; distance < MAX(old_count, new_count); distance++) {
        if (distance < old_count && identities_match(old[distance], *new))
            return (gint64)distance;
        if (distance < new_count && identities_match(*old, new[distance]))
            return -(gint64)distance;
    }
    return (old_count > new_count) - (old_count < new_count);
}
