#include "message/frame.h"

#include "charset/charset.h"
#include "charset/utf8.h"
#include "filters/filter.h"
#include "message/header.h"

#define SAMPLE 8192

gboolean frame_starts_header(const char *text, gsize size)
{
    static const char *const usual[] = {
        "From",        "To",         "Subject",      "Date",           "Received",
        "Return-Path", "Message-ID", "MIME-Version", "Content-Type",   "Delivered-To",
        "Sender",      "Cc",         "Reply-To",     "DKIM-Signature", NULL};
    g_auto(Header) header = {0};

    header_init(&header, "\n");
    header_parse(&header, text, MIN(size, SAMPLE));
    for (guint i = 0; i < header.fields->len && header_at(&header, i)->name_length > 0; i++)
        if (field_is_one_of(header_at(&header, i), usual) ||
            g_ascii_strncasecmp(header_at(&header, i)->text, "X-", 2) == 0)
            return TRUE;
    return FALSE;
}

gint64 frame_skip_accidents(Window *window)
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

static gboolean is_envelope(Window *window, gint64 offset)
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

gboolean frame_find(Frame *frame, Span input, gboolean is_lenient, GError **error)
{
    g_auto(Window) window = window_on(input);
    gint64 start = frame_skip_accidents(&window);
    gboolean has_bom = window_has(&window, input.start, UTF8_BOM);
    gsize size;
    const char *text = sample_at(&window, start, &size);

    *frame = (Frame){.message = input};
    if (start > input.start && (is_lenient || has_bom) &&
        (frame_starts_header(text, size) || is_envelope(&window, start))) {
        frame->message.start = start;
        frame->skipped = has_bom ? "a byte-order mark" : "a blank line";
    }
    while (is_envelope(&window, frame->message.start)) {
        frame->has_envelope = TRUE;
        frame->message.start = window_next_line(&window, frame->message.start);
    }
    if (frame->has_envelope)
        frame->message.end -= separator_length(&window, frame->message.start);

    text = sample_at(&window, frame->message.start, &size);
    frame->problem = find_problem(text, size);
    return window_check(&window, error);
}
