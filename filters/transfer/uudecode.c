#include "filters/transfer/uudecode.h"

typedef struct {
    Bs2mimeFilter parent;
    struct {
        enum { BEFORE_BEGIN, IN_DATA, AFTER_END } place;
    } state;
} Uudecoder;

static unsigned digit_at(const guint8 *line, gsize length, gsize index)
{
    return index < length ? (line[index] - ' ') & 63u : 0;
}

/* `length` leaves out the blanks at the line's end, which stand for zeros. */
static gboolean decode_line(Step *step, gsize length, gsize blanks)
{
    const guint8 *line = step->in;
    gsize size = digit_at(line, length, 0), needed = 1 + (size * 4 + 2) / 3;

    /* Transport may have stripped a few blanks; an encoder that writes "`" for zero wrote none. */
    gsize may_lack = memchr(line, '`', length) ? 0 : 3;
    if (length + blanks + may_lack < needed || length > 1 + (size + 2) / 3 * 4)
        return FALSE;
    for (gsize i = 0; i < length; i++)
        if (line[i] < ' ' || line[i] > '`')
            return FALSE;

    for (gsize i = 0; i < size; i++) {
        gsize first = 1 + i * 4 / 3;
        unsigned bits = digit_at(line, length, first) << 6 | digit_at(line, length, first + 1);
        *step->out++ = (guint8)(bits >> (4 - i % 3 * 2));
    }
    return TRUE;
}

static gboolean take_line(Uudecoder *self, Step *step, gsize size)
{
    gsize length = size, blanks = 0;

    while (length > 0 && g_ascii_isspace(step->in[length - 1]))
        blanks += step->in[--length] == ' ';
    if (length == 0)
        return TRUE;

    if (self->state.place == BEFORE_BEGIN && bytes_start_with(step->in, length, "begin ")) {
        self->state.place = IN_DATA;
        return TRUE;
    }
    if (self->state.place == IN_DATA && length == 3 && bytes_start_with(step->in, length, "end")) {
        self->state.place = AFTER_END;
        return TRUE;
    }
    return self->state.place == IN_DATA && decode_line(step, length, blanks);
}

static void decode_step(Bs2mimeFilter *filter, Step *step)
{
    Uudecoder *self = (Uudecoder *)filter;

    filter_reserve(filter, step, step_left(step) * 2 + 4);
    while (step->in < step->end) {
        gsize most = MIN(step_left(step), MAIL_LINE_MAX);
        const guint8 *lf = memchr(step->in, '\n', most);
        gsize size = lf ? (gsize)(lf + 1 - step->in) : most;

        if (!lf && step_must_wait(step, MAIL_LINE_MAX))
            return;
        if (!take_line(self, step, size) &&
            !filter_fault(filter, step, FAULT_DAMAGED_ENCODING, "the line", 0, "is not valid ",
                          "uuencode"))
            return;
        step->in += size;
    }
    if (step->is_last && self->state.place == IN_DATA) {
        filter_fault(filter, step, FAULT_DAMAGED_ENCODING, "the end", 0, "cuts off the ",
                     "uuencode");
        self->state.place = AFTER_END;
    }
}

DEFINE_FILTER(Uudecoder, uudecoder, decode_step, NULL)

GMimeFilter *uudecoder_new(FaultPolicy policy)
{
    return filter_new(uudecoder_get_type(), policy);
}
