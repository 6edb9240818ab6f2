#include "message/envelope.h"

#include "charset/charset.h"
#include "charset/utf8.h"
#include "filters/filter.h"
#include "mime/field/header.h"

#define SAMPLE 8192

gint64 envelope_skip_blank_start(Window *window)
{
    gint64 line = window->span.start;

    if (window_has(window, line, UTF8_BOM))
        line += (gint64)strlen(UTF8_BOM);
    for (gint64 at = line; at - window->span.start < SAMPLE; at++) {
        int byte = window_byte(window, at);

        if (byte == '\n')
            line = at + 1;
        else if (byte != ' ' && byte != '\t' && byte != '\r')
            break;
    }
    return line;
}

static const char *sample_at(Window *window, gint64 offset, gsize *size)
{
    const char *text = (const char *)window_at(window, offset, SAMPLE, size);

    *size = MIN(*size, SAMPLE);
    return text;
}

static gboolean is_from_line_at(Window *window, gint64 offset)
{
    gsize size;
    const char *text = sample_at(window, offset, &size);

    return (bytes_start_with(text, size, "From ") || bytes_start_with(text, size, ">From ")) &&
           field_name_length(text, size) == 0;
}

static const char *find_problem(const char *text, gsize size)
{
    const char *lf = memchr(text, '\n', size), *end = lf ? lf : text + size;

    if (bytes_start_with(text, size, "\xFF\xFE") || bytes_start_with(text, size, "\xFE\xFF"))
        return "not a message: it is saved as UTF-16";
    if (size > 0 && field_name_length(text, size) == 0 && !line_end_length(text, size))
        return "not a message: it does not start with a header field";
    for (const char *cr = text; (cr = memchr(cr, '\r', (gsize)(end - cr))) && ++cr < end;)
        if (field_name_length(cr, (gsize)(end - cr)) > 0 || (*cr == '\r' && !lf))
            return "not a message: its lines end in CR alone";
    return NULL;
}

static gint64 separator_length(Window *window, gint64 start)
{
    gint64 end = window->span.end, blank = window_line_end_before(window, end);
    int before = window_byte(window, end - blank - 1);

    return blank > 0 && end - blank > start && (before == '\n' || before == EBCDIC_NL) ? blank : 0;
}

gboolean envelope_find(Envelope *envelope, Span input, gboolean is_lenient, GError **error)
{
    g_auto(Window) window = window_on(input);
    gint64 start = envelope_skip_blank_start(&window);
    gboolean has_bom = window_has(&window, input.start, UTF8_BOM);
    gsize size;
    const char *text = sample_at(&window, start, &size);

    *envelope = (Envelope){.message = input};
    if (start > input.start && (is_lenient || has_bom) &&
        (header_looks_like_mail(text, size) || is_from_line_at(&window, start))) {
        envelope->message.start = start;
        envelope->skipped = has_bom ? "a byte-order mark" : "a blank line";
    }
    while (is_from_line_at(&window, envelope->message.start)) {
        envelope->has_from_line = TRUE;
        envelope->message.start = window_next_line(&window, envelope->message.start);
    }
    if (envelope->has_from_line)
        envelope->message.end -= separator_length(&window, envelope->message.start);

    text = sample_at(&window, envelope->message.start, &size);
    envelope->problem = find_problem(text, size);
    return window_check(&window, error);
}
