#include "filters/print-control.h"

#define LINE_MAX_HELD (1 << 17) /* more than any record */

enum { ASA_PLUS = 0x4E, ASA_MINUS = 0x60, DIGIT_0 = 0xF0, LETTER_A = 0xC1 };

typedef struct {
    Bs2mimeFilter parent;
    PrintControl kind;
    guint8 line_end;
    struct {
        Feed last; /* what follows a line waits for the next, which may overprint it */
        gboolean has_last;
        guint64 unprinted;
    } state;
} PrintFilter;

const char *print_control_name(PrintControl kind)
{
    static const char *const names[] = {"none", "none", "bs2000", "asa", "machine"};

    return names[kind];
}

static Feed bs2000_feed(guint8 byte)
{
    guint8 row = byte & 0xF0, count = byte & 0x0F;

    if (row == 0x00)
        return (Feed){TRUE, .lines_after = count};
    if (row == 0x40)
        return (Feed){TRUE, .lines_before = count, .lines_after = 1};
    return (Feed){(row == 0x80 || row == 0xC0) && count > 0, .page_before = byte == 0xC1,
                  .page_after = byte == 0x81, .lines_after = 1};
}

static Feed asa_feed(guint8 byte)
{
    return (Feed){byte == EBCDIC_BLANK || byte == ASA_PLUS || byte == ASA_MINUS ||
                      (byte >= DIGIT_0 && byte <= DIGIT_0 + 9) ||
                      (byte >= LETTER_A && byte <= LETTER_A + 2),
                  .overprints = byte == ASA_PLUS, .page_before = byte == DIGIT_0 + 1,
                  .lines_before = byte == ASA_MINUS ? 2 : byte == DIGIT_0, .lines_after = 1};
}

/* The low three bits say whether to print, and the rest counts lines or names a channel. */
static Feed machine_feed(guint8 byte)
{
    guint8 command = byte & 7, count = byte >> 3 & 0x0F;
    gboolean is_channel = byte >= 0x80, is_top = is_channel && count == 1;

    return (Feed){(command == 1 || command == 3) &&
                      (is_channel ? count >= 1 && count <= 12 : count <= 3),
                  .page_after = is_top, .only_moves = command == 3,
                  .lines_after = is_channel ? !(is_top && command == 3) : count};
}

Feed print_control_feed(PrintControl kind, guint8 byte)
{
    return kind == PRINT_BS2000 ? bs2000_feed(byte)
           : kind == PRINT_ASA  ? asa_feed(byte)
                                : machine_feed(byte);
}

static void put_times(Step *step, guint8 byte, gsize count)
{
    memset(step->out, byte, count);
    step->out += count;
}

static void end_last_line(PrintFilter *self, Step *step, gboolean is_overprinted)
{
    const Feed *last = &self->state.last;

    if (!self->state.has_last)
        return;
    if (is_overprinted || (last->lines_after == 0 && !last->only_moves))
        *step->out++ = EBCDIC_CR;
    else
        put_times(step, self->line_end, last->lines_after);
    put_times(step, EBCDIC_FF, last->page_after ? 1 : 0);
    self->state.has_last = FALSE;
}

static gboolean take_line(PrintFilter *self, Step *step, const guint8 *end)
{
    /* A fixed record of blanks has lost its control with its padding. */
    Feed feed = step->in < end ? print_control_feed(self->kind, *step->in) : (Feed){0};

    end_last_line(self, step, feed.overprints);
    if (feed.is_valid)
        step->in++;
    else if (step->in < end &&
             !filter_fault(&self->parent, step, FAULT_BAD_RECORD, "byte 0x%02X", *step->in,
                           "is not print control of the kind ", print_control_name(self->kind)))
        return FALSE;
    else
        feed = (Feed){.lines_after = 1};

    put_times(step, EBCDIC_FF, feed.page_before ? 1 : 0);
    put_times(step, self->line_end, feed.lines_before);
    while (feed.only_moves && step->in < end && *step->in == EBCDIC_BLANK)
        step->in++;
    if (feed.only_moves)
        self->state.unprinted += step->in < end;
    else
        step_copy(step, (gsize)(end - step->in));
    step->in = end < step->end ? end + 1 : end;
    self->state.last = feed;
    return self->state.has_last = TRUE;
}

static void print_step(Bs2mimeFilter *filter, Step *step)
{
    PrintFilter *self = (PrintFilter *)filter;

    filter_reserve(filter, step, (step_left(step) + 2) * PRINT_GROWTH);
    while (step->in < step->end) {
        const guint8 *end = memchr(step->in, self->line_end, step_left(step));

        if ((!end && step_must_wait(step, LINE_MAX_HELD)) ||
            !take_line(self, step, end ? end : step->end))
            return;
    }
    if (step->is_last)
        end_last_line(self, step, FALSE);
}

DEFINE_FILTER(PrintFilter, print_filter, print_step, NULL)

GMimeFilter *print_filter_new(PrintControl kind, const Charset *charset, FaultPolicy policy)
{
    PrintFilter *self = filter_new(print_filter_get_type(), policy);

    self->kind = kind;
    self->line_end = (guint8)charset_encode(charset, '\n');
    return (GMimeFilter *)self;
}

guint64 print_filter_count_unprinted(GMimeFilter *filter)
{
    return ((PrintFilter *)filter)->state.unprinted;
}
