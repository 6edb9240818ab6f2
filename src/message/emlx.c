#include "io/window.h"
#include "message/kind/content-kind.h"
#include "message/wrapper.h"

static Unwrapping unwrap(Job *job, Span input, Span *inside, GError **error)
{
    g_auto(Window) window = window_on(input);
    gsize size;
    guint64 count;
    const guint8 *data = window_at(&window, input.start, MAIL_SAMPLE, &size);
    gsize line = job->mbox == MBOX_NONE ? emlx_read_count(data, size, &count) : 0;
    guint64 second;

    if (line == 0 || emlx_read_count(data + line, size - line, &second) > 0 ||
        !(header_looks_like_mail((const char *)data + line, size - line) ||
          mail_kind_of(data + line, size - line)))
        return window_check(&window, error) ? UNWRAP_OTHER : UNWRAP_READ_ERROR;

    gint64 start = input.start + (gint64)line, end = start + (gint64)count, next = end;
    while (window_line_end_at(&window, next))
        next++;

    gboolean fits = next == input.end || window_has(&window, next, "<?xml") ||
                    window_has(&window, next, "<plist");
    if (!window_check(&window, error))
        return UNWRAP_READ_ERROR;
    if (!fits) {
        report_keep(job->report, NULL, CAUSE_MALFORMED,
                    "the byte count in the first line of the emlx file is wrong", "message", NULL);
        return UNWRAP_KEPT;
    }
    *inside = (Span){source_ref(input.source), start, end};
    return UNWRAP_DONE;
}

/* Apple pads the count with blanks, and the line keeps its width. */
static gboolean wrap(Span input, Span inside, const Content *content, Sink *sink, GError **error)
{
    char old[32] = "";
    Tally tally = tally_for(NULL, FALSE);

    if (!source_read(input.source, input.start, old, (gsize)(inside.start - input.start), error) ||
        !content->write(content->data, &tally.sink, error))
        return FALSE;

    int width = (int)strcspn(old, "\r\n");
    g_autofree char *line = g_strdup_printf("%*" G_GUINT64_FORMAT "%s",
                                            *old == ' '        ? width
                                            : strchr(old, ' ') ? -width
                                                               : 0,
                                            tally.bytes, old + width);
    return sink_write(sink, line, strlen(line), error) &&
           content->write(content->data, sink, error) &&
           span_copy((Span){input.source, inside.end, input.end}, sink, error);
}

const Wrapper emlx_wrapper = {unwrap, NULL, wrap};
