#include "filters/records.h"

#include "filters/transport.h"

#define PREFIX     4
#define LONG_BLOCK 0x8000 /* the top bit of a block's prefix makes all of it a length */
#define SHIFT_OUT  0x0E   /* to characters of two bytes */
#define SHIFT_IN   0x0F

typedef struct {
    Bs2mimeFilter parent;
    Records records;
    LineEnds ends;
    guint8 blank;
    gboolean in_transport, is_multibyte;
    struct {
        gboolean is_lost;
        gboolean is_spanning; /* the last segment was not the end of its record */
        gboolean is_shifted;
        gsize block_left;
        guint32 lines; /* that have been written */
    } state;
} RecordsReader;

typedef RecordsReader RecordsWriter;

char *records_name(Records records)
{
    const char *name = RECORDS_NAMES;

    if (records.kind == RECORDS_FIXED)
        return g_strdup_printf("fixed:%u", records.length);
    for (RecordsKind kind = RECORDS_AUTO; kind < MAX(records.kind, RECORDS_LINES); kind++)
        name = strchr(name, '|') + 1;
    return g_strndup(name, strcspn(name, "|"));
}

gsize records_prefix_size(Records records)
{
    return records.kind < RECORDS_VARIABLE ? 0 : records.kind == RECORDS_LENGTH2 ? 2 : PREFIX;
}

gsize records_stated_size(Records records, const guint8 *prefix, gboolean is_block)
{
    gsize length = (gsize)prefix[0] << 8 | prefix[1];

    if (is_block && length >= LONG_BLOCK)
        return (length - LONG_BLOCK) << 16 | (gsize)prefix[2] << 8 | prefix[3];
    if (records.kind == RECORDS_LENGTH4)
        length = length ? RECORD_MAX + 1 : (gsize)prefix[2] << 8 | prefix[3];
    if (length > RECORD_MAX)
        return 0;
    return length + (records.kind >= RECORDS_LENGTH2 && !records.counts_prefix
                         ? records_prefix_size(records)
                         : 0);
}

gsize records_stray_end(Records records, const guint8 *at, gsize left, gboolean in_transport)
{
    gboolean is_fixed = records.kind == RECORDS_FIXED;
    gsize ascii = in_transport && !records_are_lines(records) ? line_end_length(at, left) : 0;

    if (ascii && (is_fixed || ascii == left))
        return ascii;
    if (left > 2 || records_are_lines(records) || (is_fixed && left >= records.length))
        return 0;
    if (left == 1 && *at == DOS_END_MARK)
        return 1;

    /* A transfer in text mode may end the file with a line end. */
    return is_fixed &&
                   (at[left - 1] == EBCDIC_NL || at[left - 1] == EBCDIC_LF ||
                    at[left - 1] == '\n') &&
                   (left == 1 || *at == EBCDIC_CR)
               ? left
               : 0;
}

static gsize skip_padding(const guint8 *data, gsize start, gsize end, guint8 blank)
{
    guint64 blanks = blank * G_GUINT64_CONSTANT(0x0101010101010101);

    while (end - start >= sizeof blanks &&
           memcmp(data + end - sizeof blanks, &blanks, sizeof blanks) == 0)
        end -= sizeof blanks;
    while (end > start && data[end - 1] == blank)
        end--;
    return end;
}

/* These all return FALSE to stop, or to wait for more input. */

static gboolean bad_record(RecordsReader *self, const Step *step, const char *predicate)
{
    return filter_fault(&self->parent, step, FAULT_BAD_RECORD, "the record", 0, predicate, "");
}

/* Only the last segment ends the line, and then the text is unshifted. */
static void end_segment(RecordsReader *self, Step *step, const guint8 *text, gsize size,
                        Segment segment)
{
    for (gsize at = 0; self->is_multibyte && at < size; at++)
        if (text[at] == SHIFT_OUT || text[at] == SHIFT_IN)
            self->state.is_shifted = text[at] == SHIFT_OUT;
    self->state.is_spanning = segment == SEGMENT_FIRST || segment == SEGMENT_MIDDLE;
    if (self->state.is_spanning)
        return;
    if (self->state.is_shifted)
        *step->out++ = SHIFT_IN;
    self->state.is_shifted = FALSE;
    *step->out++ = self->ends.line_end;
}

/* Takes `size` bytes, of which those from `start` to `end` are data. */
static gboolean put_line(RecordsReader *self, Step *step, gsize start, gsize end, gsize size)
{
    gsize key = self->state.is_spanning ? 0 : self->records.key_length;
    Segment segment =
        start == PREFIX && self->records.kind < RECORDS_LENGTH2 && !self->records.has_any_filler
            ? records_segment(step->in)
            : SEGMENT_WHOLE;

    if (end > start && end - start < key && !bad_record(self, step, "is shorter than its key"))
        return FALSE;
    if (end - start >= key)
        start += key;
    if (self->records.kind == RECORDS_FIXED)
        end = skip_padding(step->in, start, end, self->blank);

    gboolean is_broken =
        (self->records.print > PRINT_NONE || self->records.kind == RECORDS_FIXED) &&
        (memchr(step->in + start, self->ends.line_end, end - start) ||
         (self->ends.ends_line[EBCDIC_NL] && self->ends.ends_line[EBCDIC_LF] &&
          memchr(step->in + start, EBCDIC_NL + EBCDIC_LF - self->ends.line_end, end - start)));

    /* What follows it would be taken for a control. */
    if (is_broken && self->records.print > PRINT_NONE &&
        !bad_record(self, step, "has a line end inside"))
        return FALSE;
    if (is_broken && self->records.kind == RECORDS_FIXED)
        filter_oddity(&self->parent, step, 0);
    step_put(step, step->in + start, end - start);
    if (G_UNLIKELY(self->is_multibyte || self->state.is_spanning || segment != SEGMENT_WHOLE))
        end_segment(self, step, step->in + start, end - start, segment);
    else
        *step->out++ = self->ends.line_end;
    step->in += size;
    return TRUE;
}

static gboolean read_line(RecordsReader *self, Step *step)
{
    gsize length = 0, most = MIN(step_left(step), RECORD_MAX);

    while (length < most && !self->ends.ends_line[step->in[length]])
        length++;
    if (length == most && step_must_wait(step, RECORD_MAX + 1))
        return FALSE;

    gboolean is_ended = length < step_left(step) && self->ends.ends_line[step->in[length]];
    if (!is_ended && length < step_left(step) && !bad_record(self, step, "is too long"))
        return FALSE;
    return put_line(self, step, 0,
                    length - (is_ended && length > 0 && step->in[length - 1] == EBCDIC_CR),
                    length + (is_ended ? 1 : 0));
}

static gboolean read_record(RecordsReader *self, Step *step)
{
    gsize size = self->records.length, prefix = records_prefix_size(self->records);
    gboolean is_blocked = self->records.kind == RECORDS_BLOCKED;
    gsize *block_left = &self->state.block_left;

    if (step_must_wait(step, PREFIX))
        return FALSE;

    gsize stray =
        self->in_transport || step_left(step) < PREFIX
            ? records_stray_end(self->records, step->in, step_left(step), self->in_transport)
            : 0;
    if (stray > 0) {
        step->in += stray;
        return TRUE;
    }

    if (prefix > 0) {
        gboolean is_cut = step_left(step) < prefix;

        size = is_cut
                   ? 0
                   : records_stated_size(self->records, step->in, is_blocked && *block_left == 0);
        if (size < prefix || (*block_left > 0 && size > *block_left)) {
            self->state.is_lost = TRUE;
            return bad_record(self, step, is_cut ? "is cut off" : "has an impossible length");
        }
    }
    if (is_blocked && *block_left == 0) {
        *block_left = size - prefix;
        step->in += prefix;
        return TRUE;
    }
    if (step_must_wait(step, size) ||
        (size > step_left(step) && !bad_record(self, step, "is cut off")))
        return FALSE;

    *block_left -= is_blocked ? size : 0;
    size = MIN(size, step_left(step));
    return put_line(self, step, prefix, size, size);
}

static void read_step(Bs2mimeFilter *filter, Step *step)
{
    RecordsReader *self = (RecordsReader *)filter;

    filter_reserve(filter, step, step_left(step) * 3);
    while (step->in < step->end && !self->state.is_lost)
        if (!(records_are_lines(self->records) ? read_line : read_record)(self, step))
            return;
    step_copy(step, step_left(step));
    if (step->is_last && self->state.block_left > 0 && filter->fault.count == 0)
        bad_record(self, step, "is missing from its block");
    if (step->is_last && self->state.is_spanning && filter->fault.count == 0)
        bad_record(self, step, "lacks its last segment");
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

static gboolean long_line(RecordsWriter *self, const Step *step, gsize room)
{
    gsize most = self->parent.fault.count > 0 ? room : 2 * (gsize)RECORD_MAX;
    const guint8 *end = memchr(step->in, self->ends.line_end, MIN(step_left(step), most));
    char sizes[FAULT_NAME_SIZE];

    if (!end && step_must_wait(step, most + 1))
        return FALSE;
    g_snprintf(sizes, sizeof sizes, "%zu bytes: it has %s%zu", room,
               !end && step_left(step) > most ? "over " : "",
               end ? (gsize)(end - step->in) : MIN(step_left(step), most));

    /* A split could fall inside a character. */
    if (self->is_multibyte)
        self->parent.policy = FAULT_STOP;
    return filter_fault(&self->parent, step, FAULT_BAD_RECORD, "line %u", self->state.lines + 1,
                        "is too long for a record of ", sizes);
}

static void write_step(Bs2mimeFilter *filter, Step *step)
{
    RecordsWriter *self = (RecordsWriter *)filter;
    gboolean is_fixed = self->records.kind == RECORDS_FIXED;
    gsize room = is_fixed ? self->records.length : HOST_RECORD_MAX - PREFIX;

    filter_reserve(filter, step, step_left(step));
    while (step->in < step->end) {
        const guint8 *end = memchr(step->in, self->ends.line_end, MIN(step_left(step), room + 1));
        gsize length = end ? (gsize)(end - step->in) : MIN(step_left(step), room);

        if (!end && step_must_wait(step, room + 1))
            return;
        if (!end && step_left(step) > room && !long_line(self, step, room))
            return;
        self->state.lines += end != NULL;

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

static RecordsReader *records_filter_new(GType type, Records records, const Charset *charset,
                                         FaultPolicy policy)
{
    RecordsReader *self = filter_new(type, policy);
    int blank = charset_encode(charset, ' ');

    self->records = records;
    self->is_multibyte = charset->is_multibyte;
    self->blank = blank < 0 ? EBCDIC_BLANK : (guint8)blank;
    line_ends_init(&self->ends, charset);
    return self;
}

GMimeFilter *records_reader_new(Records records, const Charset *charset, gboolean in_transport,
                                FaultPolicy policy)
{
    RecordsReader *self = records_filter_new(records_reader_get_type(), records, charset, policy);

    self->in_transport = in_transport;
    return (GMimeFilter *)self;
}

GMimeFilter *records_writer_new(Records records, const Charset *charset, FaultPolicy policy)
{
    return (GMimeFilter *)records_filter_new(records_writer_get_type(), records, charset, policy);
}
