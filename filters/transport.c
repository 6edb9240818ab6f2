#include "filters/transport.h"

typedef struct {
    Bs2mimeFilter parent;
    LineEnds ends;
    struct {
        gboolean follows_line_end;
    } state;
} TransportFilter;

typedef struct {
    Bs2mimeFilter parent;
    NoState state;
} CrlfFilter;

typedef struct {
    Bs2mimeFilter parent;
    Quoting quoting;
    struct {
        gboolean is_mid_line;
    } state;
} QuotingFilter;

void line_ends_init(LineEnds *ends, const Charset *charset)
{
    ends->line_end = charset ? (guint8)charset_encode(charset, '\n') : '\n';
    for (gsize byte = 0; byte < 256; byte++)
        ends->ends_line[byte] = charset && charset->to_unicode[byte] == '\n';
}

/* The bytes before the next LF, or all that are left. */
static gsize line_length(const Step *step)
{
    const guint8 *lf = memchr(step->in, '\n', step_left(step));

    return lf ? (gsize)(lf - step->in) : step_left(step);
}

static void transport_step(Bs2mimeFilter *filter, Step *step)
{
    TransportFilter *self = (TransportFilter *)filter;

    filter_reserve(filter, step, step_left(step));
    while (step->in < step->end) {
        gsize length = line_length(step);
        gboolean has_lf = length < step_left(step);
        gboolean has_cr = length > 0 && step->in[length - 1] == '\r' && (has_lf || !step->is_last);

        if (length > (gsize)has_cr) {
            step_copy(step, length - (gsize)has_cr);
            self->state.follows_line_end = self->ends.ends_line[step->in[-1]];
        }
        if (!has_lf)
            return;
        step->in += has_cr + 1;
        if (!self->state.follows_line_end)
            *step->out++ = self->ends.line_end;
        self->state.follows_line_end = FALSE;
    }
}

static void crlf_step(Bs2mimeFilter *filter, Step *step)
{
    filter_reserve(filter, step, step_left(step) * 2);
    for (step_copy(step, line_length(step)); step->in < step->end;
         step_copy(step, line_length(step))) {
        step_put_line_end(step, TRUE);
        step->in++;
    }
}

gboolean is_from_line(const guint8 *line, gsize size)
{
    gsize quotes = 0;

    while (quotes < size && line[quotes] == '>')
        quotes++;
    return bytes_start_with(line + quotes, size - quotes, "From ");
}

/* At a line of the form ">...>From ". Returns the bytes that it took. */
static gsize requote(Quoting quoting, Step *step)
{
    gsize quotes = strspn((const char *)step->in, ">");
    gsize taken = quoting == UNQUOTE_ALL ? quotes : quoting == UNQUOTE_ONE ? MIN(quotes, 1) : 0;

    if (quoting == QUOTE_ALL || (quoting == QUOTE_BARE && quotes == 0))
        *step->out++ = '>';
    step->in += taken;
    return taken;
}

static void quoting_step(Bs2mimeFilter *filter, Step *step)
{
    QuotingFilter *self = (QuotingFilter *)filter;

    filter_reserve(filter, step, step_left(step) * 2);
    while (step->in < step->end) {
        gsize length = line_length(step);
        gboolean has_lf = length < step_left(step);

        if (!self->state.is_mid_line && (*step->in == '>' || *step->in == 'F')) {
            if (!has_lf && step_must_wait(step, MAIL_LINE_MAX))
                return;
            if (is_from_line(step->in, MIN(length, MAIL_LINE_MAX)))
                length -= requote(self->quoting, step);
        }
        step_copy(step, length + (gsize)has_lf);
        self->state.is_mid_line = !has_lf;
    }
}

DEFINE_FILTER(TransportFilter, transport_filter, transport_step, NULL)
DEFINE_FILTER(CrlfFilter, crlf_filter, crlf_step, NULL)
DEFINE_FILTER(QuotingFilter, quoting_filter, quoting_step, NULL)

GMimeFilter *transport_filter_new(const Charset *charset)
{
    TransportFilter *self = filter_new(transport_filter_get_type(), FAULT_STOP);

    line_ends_init(&self->ends, charset);
    return (GMimeFilter *)self;
}

GMimeFilter *crlf_filter_new(void)
{
    return filter_new(crlf_filter_get_type(), FAULT_STOP);
}

GMimeFilter *quoting_filter_new(Quoting quoting)
{
    QuotingFilter *self = filter_new(quoting_filter_get_type(), FAULT_STOP);

    self->quoting = quoting;
    return (GMimeFilter *)self;
}
