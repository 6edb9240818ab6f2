#include "filters/transfer/base64.h"

#include "charset/kernels.h"

#define ROWS_MAX     128 /* line ends checked ahead of the kernel */
#define UNBROKEN_ROW 64  /* the rows into which an endless line is cut */

typedef struct {
    Bs2mimeFilter parent;
    struct {
        guint32 bits;
        unsigned digits; /* of the current group */
        gboolean is_padded;
    } state;
} Base64Decoder;

typedef struct {
    Bs2mimeFilter parent;
    gboolean crlf, closes_line;
    NoState state;
} Base64Encoder;

/* How many rows end as the first does, whose line end goes from `start` to `lf`. */
static gsize count_alike(const guint8 *start, const guint8 *lf, gsize stride, gsize rows)
{
    gsize row = 1;

    while (row < rows && lf[row * stride] == '\n' && (start == lf || start[row * stride] == '\r'))
        row++;
    return MIN(row, rows);
}

/* Decodes the lines that are as long as the first, and tells whether there were any. */
static gboolean decode_rows(Step *step)
{
    const guint8 *in = step->in, *lf = memchr(in, '\n', MIN(step_left(step), MAIL_LINE_MAX + 2));
    gsize stride = lf ? (gsize)(lf + 1 - in) : UNBROKEN_ROW;
    gsize width = !lf ? stride : stride - (lf > in && lf[-1] == '\r' ? 2 : 1);
    gsize rows = MIN(step_left(step) / stride, ROWS_MAX);

    if (width == 0 || width % 4 != 0)
        return FALSE;
    if (lf)
        rows = count_alike(in + width, lf, stride, rows);

    rows = kernels()->base64_decode(in, rows, width, stride, step->out);
    step->in += rows * stride;
    step->out += rows * (width / 4 * 3);
    return rows > 0;
}

static gboolean damaged(Base64Decoder *self, const Step *step, const char *subject,
                        const char *predicate)
{
    return filter_fault(&self->parent, step, FAULT_DAMAGED_ENCODING, subject,
                        step->in < step->end ? *step->in : 0, predicate, "base64");
}

static gboolean decode_byte(Base64Decoder *self, Step *step)
{
    guint8 byte = *step->in, value = base64_values[byte];

    if (value < 64) {
        if (self->state.is_padded && !damaged(self, step, "byte 0x%02X", "follows the end of the "))
            return FALSE;
        self->state.is_padded = FALSE;
        self->state.bits = self->state.bits << 6 | value;
        if (self->state.digits > 0)
            *step->out++ = (guint8)(self->state.bits >> (6 - 2 * self->state.digits));
        self->state.digits = (self->state.digits + 1) % 4;
    } else if (byte == '=' && self->state.digits != 1) {
        self->state.is_padded = TRUE;
        self->state.digits = 0;
    } else if (!g_ascii_isspace(byte) && !damaged(self, step, "byte 0x%02X", "is not valid ")) {
        return FALSE;
    }
    step->in++;
    return TRUE;
}

static void decode_step(Bs2mimeFilter *filter, Step *step)
{
    Base64Decoder *self = (Base64Decoder *)filter;

    filter_reserve(filter, step, step_left(step));
    while (step->in < step->end) {
        if (self->state.digits == 0 && !self->state.is_padded && decode_rows(step))
            continue;

        /* Byte by byte to the next line, or in an endless one to a group's end some way on. */
        const guint8 *from = step->in;
        do {
            if (!decode_byte(self, step))
                return;
        } while (step->in < step->end && step->in[-1] != '\n' &&
                 (step->in - from < BASE64_LINE_WIDTH + 2 || self->state.digits != 0));
    }
    if (step->is_last && self->state.digits != 0) {
        damaged(self, step, "the end", "cuts off the ");
        self->state.digits = 0;
    }
}

static void encode_step(Bs2mimeFilter *filter, Step *step)
{
    Base64Encoder *self = (Base64Encoder *)filter;
    gsize stride = BASE64_LINE_WIDTH + (self->crlf ? 2 : 1);

    /* The last line, even a full one, waits until it is known to be the last. */
    gsize rows = step->in < step->end ? (step_left(step) - 1) / BASE64_LINE_BYTES : 0;

    filter_reserve(filter, step, (rows + 1) * stride);
    kernels()->base64_encode(step->in, rows, stride, step->out);
    step->in += rows * BASE64_LINE_BYTES;
    for (gsize row = 0; row < rows; row++) {
        step->out += BASE64_LINE_WIDTH;
        step_put_line_end(step, self->crlf);
    }
    if (!step->is_last || step->in == step->end)
        return;

    guint8 line[BASE64_LINE_BYTES] = {0};
    gsize size = step_left(step), padding = (3 - size % 3) % 3;

    memcpy(line, step->in, size);
    step->in = step->end;
    kernels()->base64_encode(line, 1, stride, step->out);
    step->out += (size + padding) / 3 * 4;
    memset(step->out - padding, '=', padding);
    if (self->closes_line)
        step_put_line_end(step, self->crlf);
}

DEFINE_FILTER(Base64Decoder, base64_decoder, decode_step, NULL)
DEFINE_FILTER(Base64Encoder, base64_encoder, encode_step, NULL)

GMimeFilter *base64_decoder_new(FaultPolicy policy)
{
    return filter_new(base64_decoder_get_type(), policy);
}

GMimeFilter *base64_encoder_new(gboolean crlf, gboolean closes_line)
{
    Base64Encoder *self = filter_new(base64_encoder_get_type(), FAULT_STOP);

    self->crlf = crlf;
    self->closes_line = closes_line;
    return (GMimeFilter *)self;
}
