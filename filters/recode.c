#include "filters/recode.h"

#include "charset/kernels.h"
#include "charset/translit.h"
#include "charset/utf8.h"

#define NEXT_LINE   0x85
#define REPLACEMENT 0xFFFD
#define C1_CONTROL  (UINT32_MAX - 3) /* in place of one that is refused */
#define MARKS_MAX   8                /* accents composed onto one letter */
#define GROWTH_MAX  4                /* bytes written for a byte read */

typedef struct {
    Bs2mimeFilter parent;
    gboolean from_utf8, to_utf8, folds_crlf, tidies, is_markup;
    Charset from, to;
    Newline newline;
    guint8 direct[256];   /* for the bytes that become one byte whatever their neighbours */
    const Charset *rival; /* until a byte differs in it, those that would are not direct */
    NoState state;
} RecodeFilter;

Charset charset_for_lines(const Charset *charset, Newline newline)
{
    Charset result = *charset;

    if (result.nel_ends_line && charset_encode(charset, NEXT_LINE) >= 0)
        result.to_unicode[charset_encode(charset, NEXT_LINE)] = '\n';
    if (newline.byte)
        charset_define(&result, newline.byte, '\n');
    return result;
}

/* The one byte that stands for the character in the output, or -1. */
static int single_byte(const RecodeFilter *self, guint32 character)
{
    if (self->to_utf8)
        return character < 0x80 ? (int)character : -1;
    if (!self->newline.byte)
        return charset_encode(&self->to, character);
    if (character == '\n')
        return self->newline.byte;

    /* The byte that ends lines is no longer free for another character. */
    int byte = charset_encode(&self->to, character);
    return byte == self->newline.byte && character != NEXT_LINE ? -1 : byte;
}

static void put_stand_in(RecodeFilter *self, Step *step)
{
    if (self->to_utf8)
        step->out += utf8_write(REPLACEMENT, step->out);
    else if (single_byte(self, '?') >= 0)
        *step->out++ = (guint8)single_byte(self, '?');
}

/* Returns the new length of the spelling at step->out, or -1. */
static int guard_markup(const RecodeFilter *self, Step *step, int length, guint32 character)
{
    gboolean is_harmless = TRUE;
    char reference[16];

    for (int i = 0; i < length; i++)
        is_harmless &= !strchr("<>&\"'", (int)self->to.to_unicode[step->out[i]]);
    if (is_harmless)
        return length;

    length = g_snprintf(reference, sizeof reference, "&#%u;", character);
    for (int i = 0; i < length; i++) {
        int byte = single_byte(self, (guint8)reference[i]);

        if (byte < 0)
            return -1;
        step->out[i] = (guint8)byte;
    }
    return length;
}

/* These three return FALSE to stop. */

static gboolean put_character(RecodeFilter *self, Step *step, guint32 character)
{
    if (self->to_utf8) {
        step->out += utf8_write(character, step->out);
        return TRUE;
    }

    int byte = single_byte(self, character);
    if (byte >= 0) {
        if (character == '\n' && self->newline.with_cr)
            *step->out++ = EBCDIC_CR;
        *step->out++ = (guint8)byte;
        return TRUE;
    }

    if (!filter_fault(&self->parent, step, FAULT_UNMAPPABLE, "U+%04X", character, "is not in ",
                      self->to.name))
        return FALSE;
    int length = self->parent.policy == FAULT_TRANSLIT
                     ? translit_encode(&self->to, character, step->out)
                     : -1;
    if (self->is_markup)
        length = guard_markup(self, step, length, character);
    if (length < 0)
        put_stand_in(self, step);
    else
        step->out += length;
    return TRUE;
}

static gboolean take_unreadable(RecodeFilter *self, Step *step, guint32 reason, gsize length)
{
    FaultKind kind = self->from_utf8 ? FAULT_INVALID_TEXT : FAULT_UNDEFINED_BYTE;
    const char *predicate = reason == UTF8_CUT       ? "starts a character that is cut off in "
                            : reason == UTF8_INVALID ? "is not valid "
                            : reason == C1_CONTROL   ? "is a control code in "
                                                     : "is not in ";

    if (!filter_fault(&self->parent, step, kind, "byte 0x%02X", *step->in, predicate,
                      self->from_utf8 ? "UTF-8" : self->from.name))
        return FALSE;
    put_stand_in(self, step);
    step->in += length;
    return TRUE;
}

static guint32 character_ahead(const RecodeFilter *self, const Step *step, gsize distance)
{
    if (distance >= step_left(step))
        return CHARSET_UNDEFINED;
    return self->from_utf8 ? step->in[distance] : self->from.to_unicode[step->in[distance]];
}

static gboolean take_cr(RecodeFilter *self, Step *step)
{
    if (step_must_wait(step, 3))
        return FALSE;

    gboolean is_break = character_ahead(self, step, 1) == '\n';
    gboolean precedes_break =
        character_ahead(self, step, 1) == '\r' && character_ahead(self, step, 2) == '\n';

    if (!put_character(self, step, is_break ? '\n' : '\r'))
        return FALSE;
    /* A reader will take one CR for a part of the line end; this one is to survive that. */
    if (precedes_break && !self->to_utf8 && !self->to.is_foreign && !self->newline.with_cr &&
        !put_character(self, step, '\r'))
        return FALSE;
    step->in += is_break ? 2 : 1;
    return TRUE;
}

/* U+0300 to U+036F are encoded with these first bytes. */
static gboolean may_start_mark(guint8 byte)
{
    return byte == 0xCC || byte == 0xCD;
}

/* Takes a character of `length` bytes with the accents that follow it. They are composed only if
 * the target lacks one of them, so text that fits as it is stays exact. */
static gboolean take_cluster(RecodeFilter *self, Step *step, guint32 base, gsize length)
{
    gboolean fits = single_byte(self, base) >= 0;

    for (int marks = 0; marks < MARKS_MAX; marks++) {
        guint32 mark;

        if (step_must_wait(step, length + 2))
            return FALSE;
        if (length == step_left(step) || !may_start_mark(step->in[length]))
            break;
        utf8_read(step->in + length, step_left(step) - length, &mark);
        if (mark > 0x36F)
            break;
        fits = fits && single_byte(self, mark) >= 0;
        length += 2;
    }

    const char *text = (const char *)step->in;
    g_autofree char *composed =
        fits ? NULL : g_utf8_normalize(text, (gssize)length, G_NORMALIZE_NFC);
    const char *end = composed ? composed + strlen(composed) : text + length;

    for (text = composed ? composed : text; text < end; text = g_utf8_next_char(text))
        if (!put_character(self, step, g_utf8_get_char(text)))
            return FALSE;
    step->in += length;
    return TRUE;
}

static gboolean differs_in_rival(const RecodeFilter *self, guint32 byte)
{
    return self->rival && byte > EBCDIC_BLANK &&
           self->rival->to_unicode[byte] != self->from.to_unicode[byte];
}

static void find_direct_bytes(RecodeFilter *self)
{
    for (guint32 byte = 0; byte < 256; byte++) {
        guint32 character = !self->from_utf8 ? self->from.to_unicode[byte]
                            : byte < 0x80    ? byte
                                             : CHARSET_UNDEFINED;
        gboolean is_special = character > 0x10FFFF || (character == '\r' && self->folds_crlf) ||
                              (character == '\n' && self->newline.with_cr) ||
                              differs_in_rival(self, byte);
        int direct = is_special ? -1 : single_byte(self, character);

        self->direct[byte] = direct < 0 ? KERNEL_STOP : (guint8)direct;
    }
}

/* Returns FALSE to stop, or to wait for more input. */
static gboolean take_character(RecodeFilter *self, Step *step)
{
    guint32 character = self->from.to_unicode[*step->in];
    gsize length = self->from_utf8 ? utf8_read(step->in, step_left(step), &character) : 1;

    if (differs_in_rival(self, *step->in)) {
        self->rival = NULL;
        find_direct_bytes(self);
    }
    if (character == UTF8_CUT && !step->is_last)
        return FALSE;
    if (character > 0x10FFFF)
        return take_unreadable(self, step, character, length);
    if (character == '\r' && self->folds_crlf)
        return take_cr(self, step);
    if (self->tidies && character == 0xFEFF && self->parent.offset == 0 &&
        step->in == step->start) {
        step->in += length;
        return TRUE;
    }
    if (self->tidies && character >= ' ')
        return take_cluster(self, step, character, length);
    if (!put_character(self, step, character))
        return FALSE;
    step->in += length;
    return TRUE;
}

/* Takes an accented letter that needs no thought, and returns whether there was one. */
static inline gboolean take_letter(const RecodeFilter *self, Step *step)
{
    const guint8 *in = step->in;

    if (!self->from_utf8) {
        guint32 character = self->from.to_unicode[*in];

        if (!self->to_utf8 || character < 0x80 || character >= 0x800)
            return FALSE;
        step->out += utf8_write(character, step->out);
        step->in++;
        return TRUE;
    }
    if (self->to_utf8 || step_left(step) < 3 || (in[0] & 0xFE) != 0xC2 || (in[1] & 0xC0) != 0x80 ||
        may_start_mark(in[2]))
        return FALSE;

    int byte = self->to.from_latin1[(in[0] & 3) << 6 | (in[1] & 0x3F)];
    if (byte <= self->newline.byte)
        return FALSE;
    *step->out++ = (guint8)byte;
    step->in += 2;
    return TRUE;
}

static void recode_step(Bs2mimeFilter *filter, Step *step)
{
    RecodeFilter *self = (RecodeFilter *)filter;
    const Kernels *kernel = kernels();

    filter_reserve(filter, step, step_left(step) * GROWTH_MAX + TRANSLIT_MAX);
    while (step->in < step->end) {
        if (self->direct[*step->in] != KERNEL_STOP) {
            gsize run = kernel->translate(self->direct, step->in, step_left(step), step->out);

            /* An accent may follow the run's last letter. */
            if (self->tidies && (run == step_left(step) || may_start_mark(step->in[run])))
                run--;
            step->in += run;
            step->out += run;
        }
        if (step->in < step->end && !take_letter(self, step) && !take_character(self, step))
            break;
    }
}

DEFINE_FILTER(RecodeFilter, recode_filter, recode_step, NULL)

GMimeFilter *recode_filter_new(const Recoding *recoding)
{
    RecodeFilter *self = filter_new(recode_filter_get_type(), recoding->policy);

    self->from_utf8 = !recoding->from;
    self->to_utf8 = !recoding->to;
    self->folds_crlf = recoding->folds_crlf;
    self->is_markup = recoding->is_markup && self->from_utf8;
    self->tidies = recoding->tidies && self->from_utf8 && !self->to_utf8;
    if (recoding->from)
        self->from = *recoding->from;
    for (gsize byte = 0; recoding->refuses_c1 && byte < 256; byte++)
        if (self->from.to_unicode[byte] >= 0x80 && self->from.to_unicode[byte] < 0xA0)
            self->from.to_unicode[byte] = C1_CONTROL;
    if (recoding->to) {
        self->to = *recoding->to;
        self->newline = recoding->newline;
    }
    self->rival = recoding->rival;
    find_direct_bytes(self);
    return (GMimeFilter *)self;
}

gboolean recode_filter_differs_from_rival(GMimeFilter *filter)
{
    return !((RecodeFilter *)filter)->rival;
}
