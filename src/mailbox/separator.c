#include "mailbox/separator.h"

#include "charset/builtin.h"
#include "filters/filter.h"
#include "message/frame.h"
#include "message/header.h"
#include "message/whole.h"

static gboolean is_one_of(const char *text, const char *names)
{
    for (; *names; names += 3)
        if (g_ascii_strncasecmp(text, names, 3) == 0)
            return text[3] == ' ';
    return FALSE;
}

static gboolean starts_time(const char *text)
{
    gsize digits = strspn(text, "0123456789");

    return digits > 0 && digits <= 2 && text[digits] == ':' && g_ascii_isdigit(text[digits + 1]);
}

static gboolean starts_long_time(const char *text)
{
    return starts_time(text) && strspn(text, "0123456789:") >= strlen("0:00:00");
}

static gboolean starts_year(const char *text)
{
    return strspn(text, "0123456789") == 4;
}

/* Such as "Mon Jan  1 00:00". */
static gboolean starts_date(const char *text)
{
    if (!is_one_of(text, "MonTueWedThuFriSatSun") ||
        !is_one_of(text + 4, "JanFebMarAprMayJunJulAugSepOctNovDec"))
        return FALSE;
    text += 8 + strspn(text + 8, " ");

    gsize digits = strspn(text, "0123456789");
    return digits > 0 && starts_time(text + digits + strspn(text + digits, " "));
}

static gboolean has_word(const char *line, gboolean (*starts)(const char *))
{
    while ((line = strchr(line, ' ')))
        if (starts(++line))
            return TRUE;
    return FALSE;
}

/* Writers differ in what follows "From " and in whether they escape it in text, so a line counts as
 * a separator on several signs together. `text` starts at the line, and is changed. */
static gboolean is_separator(char *text, gsize size, gboolean follows_blank)
{
    char *lf = memchr(text, '\n', size);

    if (!lf || !bytes_start_with(text, size, "From ") || field_name_length(text, size) > 0)
        return FALSE;
    *lf = '\0';
    g_strchomp(text + strlen("From "));

    const char *next = lf + 1, *sender = text + strlen("From ");
    gsize left = size - (gsize)(next - text), sender_length = strcspn(sender, " ");
    gboolean has_field = field_name_length(next, left) > 0;

    if (has_word(text, starts_date))
        return follows_blank || has_field;
    if (!follows_blank || !has_field)
        return FALSE;
    if (!sender[sender_length])
        return strchr(sender, '@') || frame_starts_header(next, left);
    return has_word(text, starts_long_time) && has_word(text, starts_year) &&
           frame_starts_header(next, left);
}

static gboolean is_separator_at(Window *window, gint64 offset, guint8 host_line_end)
{
    int line_end = host_line_end ? host_line_end : '\n', before = window_byte(window, offset - 2);
    gboolean follows_blank =
        before == line_end || (before == '\r' && window_byte(window, offset - 3) == line_end);
    char text[SEPARATOR_REACH];
    gsize size;
    const guint8 *data = window_at(window, offset, sizeof text, &size);

    size = MIN(size, sizeof text);
    memcpy(text, data, size);
    if (host_line_end) {
        const Charset *charset = builtin_find(DEFAULT_CHARSET);

        for (gsize i = 0; i < size; i++)
            text[i] =
                (char)(data[i] == host_line_end ? '\n' : MIN(charset->to_unicode[data[i]], '~'));
    }
    return is_separator(text, size, follows_blank);
}

gint64 separator_find(Window *window, gint64 offset, guint8 host_line_end)
{
    const char *from = host_line_end ? EBCDIC_FROM : "From ";
    guint8 line_end = host_line_end ? host_line_end : '\n';

    while ((offset = window_find_pair(window, offset, line_end, (guint8)*from)) < window->span.end)
        if (window_has(window, ++offset, from) && is_separator_at(window, offset, host_line_end))
            break;
    return offset;
}

gint64 separator_stated_end(Window *window, gint64 offset)
{
    guint64 length = G_MAXUINT64;
    gint64 blank = 0;

    while ((offset = window_next_line(window, offset)) < window->span.end &&
           !(blank = window_line_end_at(window, offset)) && !window_has(window, offset, "From ")) {
        gsize size;
        const char *line = (const char *)window_at(window, offset, HEADER_WIDTH, &size);
        const char *lf = memchr(line, '\n', MIN(size, HEADER_WIDTH));
        Field field = field_from_text(line, lf ? (gsize)(lf - line) : 0);

        if (field_is(&field, "Content-Length")) {
            g_autofree char *value = field_dup_value(&field);
            g_ascii_string_to_unsigned(value, 10, 0, G_MAXINT64 / 4, &length, NULL);
        }
    }
    return blank && length != G_MAXUINT64 ? offset + blank + (gint64)length : -1;
}

gint64 separator_after(Window *window, gint64 offset)
{
    gint64 next = offset + window_line_end_at(window, offset);

    if (next == window->span.end)
        return next;
    return window_byte(window, next - 1) == '\n' && window_has(window, next, "From ") &&
                   is_separator_at(window, next, 0)
               ? next
               : -1;
}
