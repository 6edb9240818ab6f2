#include "filters/qp.h"

#include "charset/hex.h"
#include "charset/kernels.h"
#include "filters/transport.h"

#define PADDING_MAX 76 /* blanks that transport can have added to a line */

typedef struct {
    Bs2mimeFilter parent;
    LineEnds ends;
    guint8 literal[256];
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

static void put_data(QpDecoder *self, Step *step, guint8 byte, gsize length)
{
    *step->out++ = byte;
    step->in += length;
    self->state.follows_line_end = self->ends.ends_line[byte];
}

/* Both return FALSE to stop, or to wait for more input. */

static gboolean take_equals(QpDecoder *self, Step *step)
{
    int byte = step_left(step) >= 3 ? hex_byte(step->in[1], step->in[2]) : -1;
    if (byte >= 0) {
        put_data(self, step, (guint8)byte, 3);
        return TRUE;
    }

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
    put_data(self, step, '=', 1);
    return TRUE;
}

static gboolean take_white_space(QpDecoder *self, Step *step)
{
    gsize line_end, length = count_padding(step, 0, &line_end);

    if (!line_end && step_must_wait(step, length + 2))
        return FALSE;
    if (!line_end && length < step_left(step)) {
        put_data(self, step, *step->in, 1);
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
        guint8 byte = *step->in;

        if (byte == KERNEL_STOP) {
            put_data(self, step, byte, 1);
        } else if (self->literal[byte] != KERNEL_STOP) {
            gsize run = kernel->translate(self->literal, step->in, step_left(step), step->out);
            step->in += run;
            step->out += run;
            self->state.follows_line_end = self->ends.ends_line[step->in[-1]];
        } else if (!(byte == '=' ? take_equals(self, step) : take_white_space(self, step))) {
            return;
        }
    }
}

DEFINE_FILTER(QpDecoder, qp_decoder, decode_step, NULL)

GMimeFilter *qp_decoder_new(const Charset *ebcdic, FaultPolicy policy)
{
    QpDecoder *self = filter_new(qp_decoder_get_type(), policy);

    for (gsize byte = 0; byte < 256; byte++)
        self->literal[byte] = (guint8)byte;
    for (const char *special = ebcdic ? "= \t\r\n" : "="; *special; special++)
        self->literal[(guint8)*special] = KERNEL_STOP;
    if (ebcdic)
        line_ends_init(&self->ends, ebcdic);
    return (GMimeFilter *)self;
}
