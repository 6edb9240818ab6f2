#include "filters/transfer/repair.h"

#include "charset/kernels.h"
#include "filters/transport.h"

#define LONG_LINE 900 /* Postfix breaks at 998 bytes, and did at 990 */
#define LOOKAHEAD 6   /* a space, a break and a line end */

typedef struct {
    Bs2mimeFilter parent;
    LineEnds ends;
    ByteSet suspects;
    struct {
        guint64 column, repairs;
    } state;
} RepairFilter;

/* The length of the MTA's break that starts `skip` bytes on, or 0. */
static gsize break_length(const RepairFilter *self, const Step *step, gsize skip)
{
    const guint8 *at = step->in + skip;
    gsize left = step_left(step) - skip, mark = left > 0 && *at == '!';
    gsize end = mark + line_end_length(at + mark, left - mark);

    return end > mark && end < left && at[end] == ' ' && (mark || self->state.column >= LONG_LINE)
               ? end + 1
               : 0;
}

static void take_byte(RepairFilter *self, Step *step)
{
    gsize length = break_length(self, step, 0), next = 1 + break_length(self, step, 1);

    if (length > 0) {
        step->in += length;
        self->state.column = 1;
        self->state.repairs++;
        return;
    }

    gboolean was_cr =
        *step->in == ' ' && next < step_left(step) && self->ends.ends_line[step->in[next]];

    self->state.column = *step->in == '\n' ? 0 : self->state.column + 1;
    self->state.repairs += was_cr != FALSE;
    *step->out++ = was_cr ? EBCDIC_CR : *step->in;
    step->in++;
}

static void repair_step(Bs2mimeFilter *filter, Step *step)
{
    RepairFilter *self = (RepairFilter *)filter;
    gsize held = step->is_last ? 0 : LOOKAHEAD;

    filter_reserve(filter, step, step_left(step));
    while (step_left(step) > held) {
        gsize run = kernels()->find_member(step->in, step_left(step) - held, &self->suspects);

        step_copy(step, run);
        self->state.column += run;
        if (step_left(step) > held)
            take_byte(self, step);
    }
}

DEFINE_FILTER(RepairFilter, repair_filter, repair_step, NULL)

static gboolean is_text(guint32 character)
{
    return character != CHARSET_UNDEFINED && !g_unichar_iscntrl(character);
}

GMimeFilter *repair_filter_new(const Charset *charset)
{
    if (is_text(charset->to_unicode[' ']) || is_text(charset->to_unicode['!']) ||
        charset->to_unicode[EBCDIC_CR] != '\r')
        return NULL;

    RepairFilter *self = filter_new(repair_filter_get_type(), FAULT_STOP);

    line_ends_init(&self->ends, charset);
    for (const char *byte = "! \r\n"; *byte; byte++)
        byte_set_put(&self->suspects, (guint8)*byte, TRUE);
    return (GMimeFilter *)self;
}

guint64 repair_filter_count(GMimeFilter *filter)
{
    return ((RepairFilter *)filter)->state.repairs;
}
