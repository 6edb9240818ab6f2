#include "filters/transfer/qp.h"

#include "filters/runs.h"
#include "filters/transport.h"

#define WIDTH     75 /* and a soft break's "=" makes 76 */
#define LOOKAHEAD 80 /* enough to see all of the next output line */

typedef struct {
    guint8 literal[2][256]; /* for binary data, and for text */
    Spelling escapes[256];
} Tables;

typedef struct {
    Bs2mimeFilter parent;
    const Tables *tables;
    gboolean is_text;
    NoState state;
} QpEscaper;

typedef struct {
    Bs2mimeFilter parent;
    gboolean crlf, closes_line;
    NoState state;
} QpFolder;

static void escape_step(Bs2mimeFilter *filter, Step *step)
{
    const QpEscaper *self = (QpEscaper *)filter;
    Runs runs;

    filter_reserve(filter, step, step_left(step) * QP_ESCAPE_SIZE + RUNS_SLACK);
    while (step->in < step->end) {
        runs_find(&runs, self->tables->literal[self->is_text], step);
        runs_spell(&runs, self->tables->escapes, step);
    }
}

/* Whether a line that starts here could be taken for a boundary, an mbox separator, quoted or not,
 * or the dot that ends a message. */
static inline gboolean starts_like_structure(const guint8 *line, gsize size)
{
    return may_start_structure(*line) &&
           (bytes_start_with(line, size, "--") || is_from_line(line, size) ||
            (*line == '.' && (size == 1 || line[1] == '\n')));
}

/* Transport may strip it. */
static inline gboolean ends_blank(const guint8 *line, gsize length)
{
    return length > 0 && (line[length - 1] == ' ' || line[length - 1] == '\t');
}

/* Writes one line. The next LF, or the text's end, is at `end`, or `end` is far enough away.
 * Returns whether it took that LF. */
static inline gboolean put_line(const QpFolder *self, Step *step, const guint8 *end)
{
    gsize room = WIDTH;

    if (starts_like_structure(step->in, MIN(step_left(step), LOOKAHEAD))) {
        step->out = qp_escape(step->out, *step->in++);
        room -= QP_ESCAPE_SIZE;
    }

    gsize length = (gsize)(end - step->in), blank = ends_blank(step->in, length) ? 1 : 0;
    gboolean fits = length + blank * (QP_ESCAPE_SIZE - 1) <= room;

    length -= blank;
    if (length > room)
        length = room - (gsize)(step->in[room - 1] == '=') - (gsize)(step->in[room - 2] == '=') * 2;
    if (step_left(step) >= LOOKAHEAD)
        memcpy(step->out, step->in, LOOKAHEAD);
    else
        memcpy(step->out, step->in, length);
    step->in += length;
    step->out += length;
    if (fits && blank)
        step->out = qp_escape(step->out, *step->in++);

    gboolean is_hard = fits && end < step->end;
    if (fits && !is_hard && !self->closes_line)
        return FALSE;
    if (!is_hard)
        *step->out++ = '=';
    step_put_line_end(step, self->crlf);
    step->in += is_hard;
    return is_hard;
}

/* Copies the lines that need only their line end, and returns the first that needs more. */
static const guint16 *copy_lines(const QpFolder *self, Step *step, const guint8 *block,
                                 const guint16 *end, const guint8 *limit)
{
    const guint8 *in = step->in;
    guint8 *out = step->out;

    for (gsize cr = self->crlf ? 1 : 0; in < limit; end++) {
        gsize length = (gsize)(block + *end - in);

        if (length > WIDTH || starts_like_structure(in, LOOKAHEAD) || ends_blank(in, length))
            break;
        memcpy(out, in, LOOKAHEAD);
        out[length] = '\r';
        out[length + cr] = '\n';
        out += length + cr + 1;
        in += length + 1;
    }
    step->in = in;
    step->out = out;
    return end;
}

static void fold_step(Bs2mimeFilter *filter, Step *step)
{
    const QpFolder *self = (QpFolder *)filter;
    KernelList ends;

    filter_reserve(filter, step, step_left(step) * 3 + LOOKAHEAD);
    while (step->in < step->end && !step_must_wait(step, LOOKAHEAD)) {
        const guint8 *block = step->in;
        gsize size = MIN(step_left(step), KERNEL_BLOCK);

        /* A line that starts before the limit can be seen whole. */
        const guint8 *limit = block + size - MIN(size, LOOKAHEAD - 1);
        const guint8 *last = step->is_last && size == step_left(step) ? step->end : limit;

        ends[kernels()->find_all(block, size, '\n', ends)] = (guint16)size;
        for (const guint16 *end = ends;
             end = copy_lines(self, step, block, end, limit), step->in < last;)
            end += put_line(self, step, block + *end);
    }
}

DEFINE_FILTER(QpEscaper, qp_escaper, escape_step, NULL)
DEFINE_FILTER(QpFolder, qp_folder, fold_step, NULL)

static gpointer make_tables(gpointer data G_GNUC_UNUSED)
{
    static Tables tables;

    for (guint byte = 0; byte < 256; byte++) {
        for (gboolean is_text = FALSE; is_text <= TRUE; is_text++)
            tables.literal[is_text][byte] =
                qp_is_literal(byte, is_text) ? (guint8)byte : KERNEL_STOP;
        qp_escape(tables.escapes[byte].bytes, (guint8)byte);
        tables.escapes[byte].size = QP_ESCAPE_SIZE;
    }
    return &tables;
}

GMimeFilter *qp_escaper_new(gboolean is_text)
{
    static GOnce once = G_ONCE_INIT;
    QpEscaper *self = filter_new(qp_escaper_get_type(), FAULT_STOP);

    self->tables = g_once(&once, make_tables, NULL);
    self->is_text = is_text != FALSE;
    return (GMimeFilter *)self;
}

GMimeFilter *qp_folder_new(gboolean crlf, gboolean closes_line)
{
    QpFolder *self = filter_new(qp_folder_get_type(), FAULT_STOP);

    self->crlf = crlf;
    self->closes_line = closes_line;
    return (GMimeFilter *)self;
}
