#include "filters/records.h"

#define PREFIX 4

typedef struct {
    Bs2mimeFilter parent;
    Records records;
    guint8 line_end, blank;
    gboolean in_transport;
    struct {
        gboolean is_lost;
    } state;
} RecordsReader;

typedef RecordsReader RecordsWriter;

static gboolean bad_record(Bs2mimeFilter *filter, const Step *step, const char *predicate)
{
    return filter_fault(filter, step, FAULT_BAD_RECORD, "the record", 0, predicate, "");
}

/* Returns FALSE to stop, or to wait for more input. */
static gboolean read_record(RecordsReader *self, Step *step)
{
    gboolean is_fixed = self->records.kind == RECORDS_FIXED;
    gsize size = self->records.length, prefix = is_fixed ? 0 : PREFIX;

    if (step_must_wait(step, PREFIX))
        return FALSE;

    gsize line_end = self->in_transport ? line_end_length(step->in, step_left(step)) : 0;
    if (line_end && (is_fixed || line_end == step_left(step))) {
        step->in += line_end;
        return TRUE;
    }

    if (!is_fixed) {
        gboolean is_cut = step_left(step) < PREFIX;

        size = is_cut ? 0 : (gsize)step->in[0] << 8 | step->in[1];
        if (size < PREFIX) {
            self->state.is_lost = TRUE;
            return bad_record(&self->parent, step,
                              is_cut ? "is cut off" : "has an impossible length");
        }
    }
    if (step_must_wait(step, size))
        return FALSE;
    if (size > step_left(step) && !bad_record(&self->parent, step, "is cut off"))
        return FALSE;

    size = MIN(size, step_left(step));
    gsize end = size;
    while (is_fixed && end > 0 && step->in[end - 1] == self->blank)
        end--;
    step_put(step, step->in + prefix, end - prefix);
    *step->out++ = self->line_end;
    step->in += size;
    return TRUE;
}

static void read_step(Bs2mimeFilter *filter, Step *step)
{
    RecordsReader *self = (RecordsReader *)filter;

    filter_reserve(filter, step, step_left(step) * 2);
    while (step->in < step->end && !self->state.is_lost)
        if (!read_record(self, step))
            return;
    step_copy(step, step_left(step));
}

/* A fixed record can be thousands of times as long as its line, so the buffer grows as needed. */
static void make_room(RecordsWriter *self, Step *step, gsize size)
{
    GMimeFilter *filter = &self->parent.parent;
    gsize used = (gsize)((char *)step->out - filter->outbuf);

    if (used + size > filter->outsize) {
        g_mime_filter_set_size(filter, (used + size) * 2, TRUE);
        step->out = (guint8 *)filter->outbuf + used;
    }
}

static void write_step(Bs2mimeFilter *filter, Step *step)
{
    RecordsWriter *self = (RecordsWriter *)filter;
    gboolean is_fixed = self->records.kind == RECORDS_FIXED;
    gsize room = is_fixed ? self->records.length : RECORD_MAX - PREFIX;

    filter_reserve(filter, step, step_left(step));
    while (step->in < step->end) {
        const guint8 *end = memchr(step->in, self->line_end, MIN(step_left(step), room + 1));
        gsize length = end ? (gsize)(end - step->in) : MIN(step_left(step), room);

        if (!end && step_must_wait(step, room + 1))
            return;
        if (!end && step_left(step) > room &&
            !filter_fault(filter, step, FAULT_BAD_RECORD, "the line", 0, "is too long for a record",
                          ""))
            return;

        make_room(self, step, is_fixed ? room : PREFIX + length);
        if (!is_fixed)
            step_put(step,
                     (guint8[]){(guint8)((length + PREFIX) >> 8), (guint8)(length + PREFIX), 0, 0},
                     PREFIX);
        step_copy(step, length);
        if (is_fixed) {
            memset(step->out, self->blank, room - length);
            step->out += room - length;
        }
        step->in += end != NULL;
    }
}

DEFINE_FILTER(RecordsReader, records_reader, read_step, NULL)
DEFINE_FILTER(RecordsWriter, records_writer, write_step, NULL)

static GMimeFilter *records_filter_new(GType type, Records records, const Charset *charset,
                                       gboolean in_transport, FaultPolicy policy)
{
    RecordsReader *self = filter_new(type, policy);
    int blank = charset_encode(charset, ' ');

    self->records = records;
    self->line_end = (guint8)charset_encode(charset, '\n');
    self->blank = blank < 0 ? EBCDIC_BLANK : (guint8)blank;
    self->in_transport = in_transport;
    return (GMimeFilter *)self;
}

GMimeFilter *records_reader_new(Records records, const Charset *charset, gboolean in_transport,
                                FaultPolicy policy)
{
    return records_filter_new(records_reader_get_type(), records, charset, in_transport, policy);
}

GMimeFilter *records_writer_new(Records records, const Charset *charset, FaultPolicy policy)
{
    return records_filter_new(records_writer_get_type(), records, charset, FALSE, policy);
}
