#include "mime/footer.h"

#include "charset/kernels.h"
#include "filters/filter.h"
#include "io/window.h"

#define TAIL       160 /* bytes that show whether a body ends as base64 does */
#define LONG_WORD  40  /* a line of that many base64 digits is data */
#define SHORT_WORD 12  /* on average, words of text are shorter */

/* Without the white space at its ends. */
typedef struct {
    const char *text;
    gsize length, digits, spaces, others;
    gboolean is_padded;
} Line;

static Line read_line(Window *window, gint64 offset)
{
    gsize size;
    const char *text = (const char *)window_at(window, offset, MAIL_LINE_MAX, &size);
    const char *lf = memchr(text, '\n', size = MIN(size, MAIL_LINE_MAX)),
               *end = lf ? lf : text + size;

    while (end > text && g_ascii_isspace(end[-1]))
        end--;
    while (text < end && g_ascii_isspace(*text))
        text++;

    Line line = {.text = text, .length = (gsize)(end - text)};
    while (end > text && end[-1] == '=' && text + line.length - end < 2)
        end--;
    line.is_padded = end < text + line.length && (end == text || end[-1] != '=');
    for (; text < end; text++)
        if (base64_values[(guint8)*text] < 64)
            line.digits++;
        else if (g_ascii_isspace(*text))
            line.spaces++;
        else
            line.others++;
    return line;
}

static gboolean ends_as_base64(Window *window)
{
    gsize size, lines = 0;
    const guint8 *data =
        window_at(window, MAX(window->span.start, window->span.end - TAIL), TAIL, &size);
    gboolean is_over = FALSE;

    for (gsize i = 0; i < size; i++) {
        if (base64_values[data[i]] < 64 ? is_over : !strchr("=\r\n", data[i]))
            return FALSE;
        lines = data[i] == '\r' ? lines : data[i] == '\n' ? lines + 1 : 0;
        is_over |= data[i] == '=' || lines > 1;
    }
    return TRUE;
}

/* What the lines of data so far say about the next. */
typedef struct {
    gsize width;
    gboolean has_spaces;
    gboolean may_be_over; /* the last was short */
    gboolean is_over;     /* the last was padded, or a blank line followed it */
} Data;

static gboolean is_text(const Line *line, const Data *data)
{
    if (line->spaces > 0 && !data->has_spaces && !line->is_padded &&
        line->digits < (line->spaces + 1) * SHORT_WORD)
        return TRUE;
    if (data->is_over)
        return line->others > 0 || (line->spaces == 0 && line->length % 4 != 0);
    return line->others >= line->digits ? line->others > 0
                                        : memmem(line->text, line->length, "://", 3) != NULL;
}

static gint64 find_after_base64(Window *window)
{
    Data data = {0};
    gint64 data_end = window->span.start;
    gboolean has_text = FALSE;

    for (gint64 at = data_end, next; at < window->span.end; at = next) {
        next = window_next_line(window, at);

        Line line = read_line(window, at);
        gboolean is_word = line.spaces == 0 && line.others == 0;

        if (line.length == 0) {
            data.is_over = data.width > 0;
        } else if (data.width > 0 && !(is_word && line.digits >= LONG_WORD) &&
                   (has_text || is_text(&line, &data))) {
            has_text = TRUE;
        } else if (is_word && (data.may_be_over || data.is_over) && line.digits < LONG_WORD &&
                   !line.is_padded) {
            /* Such as "Regards": what follows will tell. */
            continue;
        } else {
            data = (Data){MAX(data.width, line.length),
                          data.has_spaces || (!data.width && line.spaces),
                          line.length < MAX(data.width, LONG_WORD), line.is_padded};
            data_end = next;
            has_text = FALSE;
        }
    }
    return has_text ? data_end : window->span.end;
}

static gint64 find_after_uuencode(Window *window)
{
    gint64 after_end = 0;

    for (gint64 at = window->span.start; at < window->span.end; at = window_next_line(window, at)) {
        if (!after_end && window_byte(window, at) != 'e')
            continue;

        Line line = read_line(window, at);
        if (after_end && line.length > 0)
            return bytes_start_with(line.text, line.length, "begin ") ? window->span.end
                                                                      : after_end;
        if (line.length == 3 && bytes_start_with(line.text, line.length, "end"))
            after_end = window_next_line(window, at);
    }
    return window->span.end;
}

gboolean footer_find(Span body, GMimeContentEncoding encoding, gint64 *start, GError **error)
{
    g_auto(Window) window = window_on(body);

    *start = body.end;
    if (encoding == GMIME_CONTENT_ENCODING_UUENCODE)
        *start = find_after_uuencode(&window);
    else if (encoding == GMIME_CONTENT_ENCODING_BASE64 && !ends_as_base64(&window))
        *start = find_after_base64(&window);
    if (body.end - *start > FOOTER_MAX)
        *start = body.end;
    return window_check(&window, error);
}
