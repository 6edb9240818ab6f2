#include "filters/transfer/scan.h"

#include "charset/kernels.h"
#include "filters/transport.h"

typedef struct {
    Bs2mimeFilter parent;
    const char *const *boundaries;
    struct {
        unsigned findings;
        gboolean is_mid_line;
    } state;
} ScanFilter;

static unsigned check_line_start(const ScanFilter *self, const guint8 *line, gsize size)
{
    size = MIN(size, MAIL_LINE_MAX);
    if (is_from_line(line, size))
        return *line == '>' ? SCAN_QUOTED_FROM : SCAN_UNSAFE;
    if (!bytes_start_with(line, size, "--"))
        return 0;

    unsigned findings = bytes_start_with(line, size, "-----BEGIN PGP SIGN") ||
                                bytes_start_with(line, size, "-----BEGIN PGP MESSAGE")
                            ? SCAN_OPENPGP
                            : 0;
    for (const char *const *boundary = self->boundaries; *boundary; boundary++)
        if (bytes_start_with(line + 2, size - 2, *boundary))
            return findings | SCAN_UNSAFE;
    return findings;
}

/* The lines that start after an LF, and the lengths of all. */
static unsigned check_lines(const ScanFilter *self, const guint8 *text, gsize size)
{
    unsigned findings = 0;
    gsize start = 0, longest = 0;
    KernelList ends;

    for (gsize block = 0; block < size; block += KERNEL_BLOCK) {
        gsize count =
            kernels()->find_all(text + block, MIN(size - block, KERNEL_BLOCK), '\n', ends);

        for (gsize i = 0; i < count; i++) {
            longest = MAX(longest, block + ends[i] - start);
            start = block + ends[i] + 1;
            if (start < size && may_start_structure(text[start]))
                findings |= check_line_start(self, text + start, size - start);
        }
    }
    return findings | (MAX(longest, size - start) > MAIL_LINE_MAX ? SCAN_UNSAFE : 0u);
}

/* The start of the last line, or 0 if no line starts within the text. */
static gsize last_line_start(const guint8 *text, gsize size)
{
    while (size > 0 && text[size - 1] != '\n')
        size--;
    return size;
}

static void scan_step(Bs2mimeFilter *filter, Step *step)
{
    ScanFilter *self = (ScanFilter *)filter;
    const guint8 *text = step->in;
    gsize size = step_left(step);

    /* An unfinished line waits for its end, unless it is too long already. */
    if (!step->is_last) {
        gsize reach = MIN(size, MAIL_LINE_MAX + 1);
        gsize start = last_line_start(text + size - reach, reach);

        if (start > 0 || reach <= MAIL_LINE_MAX)
            size -= reach - start;
        else
            size -= text[size - 1] == 0xC2;
    }
    if (size == 0)
        return;

    unsigned classes = kernels()->classify(text, size);
    unsigned findings = self->state.is_mid_line ? 0 : check_line_start(self, text, size);

    if (classes & KERNEL_HAS_8BIT)
        findings |= SCAN_8BIT;
    if (classes & KERNEL_HAS_NUL_OR_CR)
        findings |= SCAN_UNSAFE;

    self->state.findings |= findings | check_lines(self, text, size);
    self->state.is_mid_line = text[size - 1] != '\n';
    step->in += size;
}

DEFINE_FILTER(ScanFilter, scan_filter, scan_step, NULL)

GMimeFilter *scan_filter_new(const char *const *boundaries)
{
    ScanFilter *self = filter_new(scan_filter_get_type(), FAULT_STOP);

    self->boundaries = boundaries;
    return (GMimeFilter *)self;
}

unsigned scan_filter_get_findings(GMimeFilter *filter)
{
    const ScanFilter *self = (ScanFilter *)filter;

    return self->state.findings | (self->state.is_mid_line ? SCAN_OPEN_LINE : 0u);
}
