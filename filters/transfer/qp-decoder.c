#include "filters/transfer/qp.h"

#include "charset/kernels.h"
#include "filters/transport.h"

#define PADDING_MAX 76 /* blanks that transport can have added to a line */

typedef struct {
    Bs2mimeFilter parent;
    LineEnds ends;
    gboolean is_ebcdic;
    struct {
        gboolean follows_line_end;
    } state;
} QpDecoder;

/* Counts the blanks from `skip` bytes on, and sets *line_end to the length of a line end after
 * them. */
static gsize count_padding(const Step *step, gsize skip, gsize *line_end)
{
    const guint8 *at = step->in + skip;
    gsize left = step_left(step) - skip, count = 0;

    while (count < MIN(left, PADDING_MAX) && (at[count] == ' ' || at[count] == '\t'))
        count++;
    *line_end = line_end_length(at + count, left - count);
    return count;
}

static void take_literal(QpDecoder *self, Step *step)
{
    self->state.follows_line_end = self->ends.ends_line[*step->in];
    step_copy(step, 1);
}

/* Both return FALSE to stop, or to wait for more input. */

static gboolean take_equals(QpDecoder *self, Step *step)
{
    gsize line_end, length = 1 + count_padding(step, 1, &line_end);
    if (!line_end && step_must_wait(step, length + 2))
        return FALSE;
    /* At the very end, the soft break's line end belongs to the boundary. */
    if (line_end || length == step_left(step)) {
        step->in += length + line_end;
        return TRUE;
    }
    if (!filter_fault(&self->parent, step, FAULT_DAMAGED_ENCODING, "\"=\"", '=', "is not valid ",
                      "quoted-printable"))
        return FALSE;
    take_literal(self, step);
    return TRUE;
}

static gboolean take_white_space(QpDecoder *self, Step *step)
{
    gsize line_end, length = count_padding(step, 0, &line_end);

    if (!line_end && step_must_wait(step, length + 2))
        return FALSE;
    if (!line_end && length < step_left(step)) {
        take_literal(self, step);
        return TRUE;
    }
    step->in += length + line_end;
    if (line_end && !self->state.follows_line_end)
        *step->out++ = self->ends.line_end;
    self->state.follows_line_end = FALSE;
    return TRUE;
}

static void decode_step(Bs2mimeFilter *filter, Step *step)
{
    QpDecoder *self = (QpDecoder *)filter;
    const Kernels *kernel = kernels();

    filter_reserve(filter, step, step_left(step));
    while (step->in < step->end) {
        gsize written;

        step->in +=
            kernel->qp_decode(step->in, step_left(step), self->is_ebcdic, step->out, &written);
        step->out += written;
        if (written > 0)
            self->state.follows_line_end = self->ends.ends_line[step->out[-1]];
        if (step->in == step->end ||
            !(*step->in == '=' ? take_equals(self, step) : take_white_space(self, step)))
            return;
    }
}

DEFINE_FILTER(QpDecoder, qp_decoder, decode_step, NULL)

GMimeFilter *qp_decoder_new(const Charset *ebcdic, FaultPolicy policy)
{
    QpDecoder *self = filter_new(qp_decoder_get_type(), policy);

    self->is_ebcdic = ebcdic != NULL;
    if (ebcdic)
        line_ends_init(&self->ends, ebcdic);
    return (GMimeFilter *)self;
}
