#include "filters/qp.h"

#include "charset/kernels.h"
#include "filters/transport.h"

#define WIDTH     75 /* and a soft break's "=" makes 76 */
#define LOOKAHEAD 80 /* enough to see all of the next output line */

typedef struct {
    Bs2mimeFilter parent;
    gboolean is_text, crlf, closes_line;
    guint8 literal[256];
    struct {
        gsize column;
    } state;
} QpEncoder;

/* Whether a line that starts here could be taken for a boundary, an mbox separator, quoted or not,
 * or the dot that ends a message. */
static gboolean starts_like_structure(const Step *step)
{
    gsize size = MIN(step_left(step), LOOKAHEAD);

    return bytes_start_with(step->in, size, "--") || is_from_line(step->in, size) ||
           (*step->in == '.' && (size == 1 || step->in[1] == '\n'));
}

static void break_line(QpEncoder *self, Step *step, gboolean is_soft)
{
    if (is_soft)
        *step->out++ = '=';
    step_put_line_end(step, self->crlf);
    self->state.column = 0;
}

/* Writes the bytes that can stand for themselves, and returns how many. */
static gsize copy_run(QpEncoder *self, Step *step, gsize most)
{
    if (self->literal[*step->in] == KERNEL_STOP ||
        (self->state.column == 0 && starts_like_structure(step)))
        return 0;

    /* Whole vectors are quicker than the exact length. */
    gsize run = kernels()->translate(self->literal, step->in, MIN(step_left(step), 128), step->out);
    run = MIN(run, most);

    gboolean ends_line = run == step_left(step) || step->in[run] == '\n';

    /* Transport may strip a blank at the end of a line. */
    if (run > 0 && ends_line && (step->in[run - 1] == ' ' || step->in[run - 1] == '\t'))
        run--;
    step->in += run;
    step->out += run;
    self->state.column += run;
    return run;
}

static void encode_step(Bs2mimeFilter *filter, Step *step)
{
    QpEncoder *self = (QpEncoder *)filter;
    gsize held = step->is_last ? 0 : LOOKAHEAD;

    filter_reserve(filter, step, step_left(step) * 4 + 8);
    while (step_left(step) > held) {
        if (self->is_text && *step->in == '\n') {
            break_line(self, step, FALSE);
            step->in++;
        } else if (copy_run(self, step, MIN(step_left(step) - held, WIDTH - self->state.column))) {
            continue;
        } else if (self->state.column + 3 > WIDTH) {
            break_line(self, step, TRUE);
        } else {
            static const char digits[] = "0123456789ABCDEF";
            const char escape[] = {'=', digits[*step->in >> 4], digits[*step->in & 15]};

            step_put(step, escape, sizeof escape);
            step->in++;
            self->state.column += sizeof escape;
        }
    }
    if (step->is_last && self->closes_line && self->state.column > 0)
        break_line(self, step, TRUE);
}

DEFINE_FILTER(QpEncoder, qp_encoder, encode_step, NULL)

GMimeFilter *qp_encoder_new(gboolean is_text, gboolean crlf, gboolean closes_line)
{
    QpEncoder *self = filter_new(qp_encoder_get_type(), FAULT_STOP);

    self->is_text = is_text;
    self->crlf = crlf;
    self->closes_line = closes_line;
    for (gsize byte = 0; byte < 256; byte++) {
        gboolean is_literal = (byte > ' ' && byte < 0x7F && byte != '=') ||
                              (is_text && (byte == ' ' || byte == '\t'));
        self->literal[byte] = is_literal ? (guint8)byte : KERNEL_STOP;
    }
    return (GMimeFilter *)self;
}
