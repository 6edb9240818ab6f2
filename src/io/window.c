#include "io/window.h"

#include <string.h>

#include "charset/kernels.h"
#include "io/interrupt.h"

#define CACHE_LINE  64
#define LOOK_BEHIND 8 /* kept before the offset asked for, so that a glance back costs no read */

void window_clear(Window *window)
{
    g_free(window->room);
    g_clear_error(&window->error);
}

gboolean window_check(Window *window, GError **error)
{
    if (window->error && error)
        *error = g_error_copy(window->error);
    return !window->error;
}

static void fill(Window *window, gint64 offset)
{
    gsize capacity = (gsize)MIN(span_size(window->span), BLOCK_SIZE + LOOK_BEHIND);

    if (!window->room)
        window->room = g_malloc(capacity + CACHE_LINE);
    window->block_start = MAX(offset - LOOK_BEHIND, window->span.start);

    /* On AMD's processors, Linux may copy several times as slowly if the two are aligned
     * differently.
     */
    window->block = window->room + ((gsize)window->block_start - (gsize)window->room) % CACHE_LINE;
    window->block_end = MIN(offset + BLOCK_SIZE, window->span.end);
    source_read(window->span.source, window->block_start, window->block,
                (gsize)(window->block_end - window->block_start), &window->error);
}

const guint8 *window_at(Window *window, gint64 offset, gsize least, gsize *size)
{
    const guint8 *memory = source_memory(window->span.source);
    gint64 end = window->span.end;

    *size = 0;
    if (offset < window->span.start || offset >= end)
        return (const guint8 *)"";
    if (memory) {
        *size = (gsize)MIN(end - offset, BLOCK_SIZE);
        return memory + offset;
    }

    if (!window->error &&
        (offset < window->block_start || MIN(offset + (gint64)least, end) > window->block_end))
        fill(window, offset);
    if (window->error)
        return (const guint8 *)"";
    *size = (gsize)MIN(window->block_end - offset, BLOCK_SIZE);
    return window->block + (offset - window->block_start);
}

int window_byte(Window *window, gint64 offset)
{
    gsize size;
    const guint8 *data = window_at(window, offset, 1, &size);

    return size > 0 ? *data : -1;
}

gboolean window_has(Window *window, gint64 offset, const char *text)
{
    gsize size, length = strlen(text);
    const guint8 *data = window_at(window, offset, length, &size);

    return size >= length && memcmp(data, text, length) == 0;
}

gint64 window_find(Window *window, gint64 offset, guint8 byte)
{
    for (gsize size;; offset += (gint64)size) {
        const guint8 *data = window_at(window, offset, 1, &size), *found = memchr(data, byte, size);

        if (found)
            return offset + (found - data);
        if (size == 0)
            return window->span.end;
    }
}

gint64 window_find_pair(Window *window, gint64 offset, guint8 first, guint8 second)
{
    for (gsize size;; offset += (gint64)size - 1) {
        const guint8 *data = window_at(window, offset, 2, &size);
        gsize index = kernels()->find_pair(data, size, first, second);

        if (index < size)
            return offset + (gint64)index;
        if (size < 2)
            return window->span.end;
    }
}

gint64 window_next_line(Window *window, gint64 offset)
{
    gint64 next = window_find(window, offset, '\n') + 1;

    return MIN(next, window->span.end);
}

gint64 window_line_end_at(Window *window, gint64 offset)
{
    return window_byte(window, offset) == '\n' ? 1 : window_has(window, offset, "\r\n") ? 2 : 0;
}

gint64 window_line_end_before(Window *window, gint64 offset)
{
    if (window_byte(window, offset - 1) != '\n')
        return 0;
    return window_byte(window, offset - 2) == '\r' ? 2 : 1;
}

gboolean span_copy(Span span, Sink *sink, GError **error)
{
    g_auto(Window) window = window_on(span);
    gsize size = 1;

    for (gint64 offset = span.start; sink && size > 0 && !sink->has_enough;
         offset += (gint64)size) {
        const guint8 *data = window_at(&window, offset, 1, &size);

        if ((size == BLOCK_SIZE && !interrupt_check_cancelled(error)) ||
            !sink_write(sink, data, size, error))
            return FALSE;
    }
    return window_check(&window, error);
}
