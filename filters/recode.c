#include "filters/recode.h"

#include "charset/utf8.h"
#include "filters/qp-escape.h"
#include "filters/runs.h"

#define NEXT_LINE     0x85
#define REPLACEMENT   0xFFFD
#define C1_CONTROL    (UINT32_MAX - 3) /* in place of one that is refused */
#define MARKS_MAX     8                /* accents composed onto one letter */
#define SKIM_EDGE     32
#define GROWTH_MAX    4   /* bytes written for a byte read, outside markup */
#define END_MARKS_MAX 128 /* CP/M fills its last sector with them */

typedef struct {
    Bs2mimeFilter parent;
    gboolean from_utf8, to_utf8, folds_crlf, cr_ends_lines, tidies, drops_end_mark, escapes,
        minds_controls, keeps_columns;
    Syntax syntax;
    Charset from, to;
    Newline newline;
    guint8 direct[256]; /* for the bytes that become one byte whatever their neighbours */
    union {             /* for others that need no thought, once each has been met */
        Spelling spellings[256];
        Pairs pairs;
    } known;
    const Charset *rival; /* until a byte differs in it, those that would are not direct */
    struct {
        const char *sought;   /* NULL unless it skims */
        guint32 next;         /* the character after the one in hand, if that may be spelled */
        gboolean has_written; /* before this step */
        guint8 last_written;
        MarkupReader markup;
        gsize markup_read; /* bytes of this step */
        guint32 line_ends; /* before this step, if it keeps columns */
        guint32 moved_line, moves;
    } state;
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
        return character < 0x80 && (!self->escapes || qp_is_literal(character, TRUE))
                   ? (int)character
                   : -1;

    /* The host would read it as the end of a row. */
    if (character == NEXT_LINE && (self->syntax.is_table || self->syntax.markup) &&
        self->folds_crlf && (self->to.nel_ends_line || self->newline.byte))
        return -1;
    if (!self->newline.byte)
        return charset_encode(&self->to, character);
    if (character == '\n')
        return self->newline.byte;

    /* The byte that ends lines is no longer free for another character. */
    int byte = charset_encode(&self->to, character);
    return byte == self->newline.byte && character != NEXT_LINE ? -1 : byte;
}

static void put_utf8(const RecodeFilter *self, Step *step, guint32 character)
{
    guint8 bytes[4];

    if (!self->escapes || qp_is_literal(character, TRUE))
        step->out += utf8_write(character, step->out);
    else
        for (gsize i = 0, size = utf8_write(character, bytes); i < size; i++)
            step->out = qp_escape(step->out, bytes[i]);
}

static void put_stand_in(RecodeFilter *self, Step *step)
{
    if (self->to_utf8)
        put_utf8(self, step, REPLACEMENT);
    else if (single_byte(self, '?') >= 0)
        *step->out++ = (guint8)single_byte(self, '?');
}

static guint32 count_line_ends(const RecodeFilter *self, const Step *step)
{
    guint32 count = self->state.line_ends;

    for (const guint8 *at = step->start; at < step->in; at++)
        count += (self->from_utf8 ? *at : self->from.to_unicode[*at]) == '\n';
    return count;
}

static gboolean target_has(gpointer self, guint32 character)
{
    return single_byte(self, character) >= 0;
}

static void read_markup(RecodeFilter *self, const Step *step)
{
    const guint8 *from = step->start + self->state.markup_read;

    markup_read(&self->state.markup, self->syntax.markup, from, (gsize)(step->in - from));
    self->state.markup_read = (gsize)(step->in - step->start);
}

static void note_last_written(RecodeFilter *self, const Step *step)
{
    if ((char *)step->out > self->parent.parent.outbuf) {
        self->state.has_written = TRUE;
        self->state.last_written = step->out[-1];
    }
}

static StandIn choose_stand_in(RecodeFilter *self, const Step *step, guint32 character)
{
    read_markup(self, step);
    note_last_written(self, step);

    Position position = {self->syntax, self->state.markup.place,
                         self->state.has_written ? self->to.to_unicode[self->state.last_written]
                                                 : CHARSET_UNDEFINED,
                         self->state.next, self->keeps_columns};
    StandIn stand_in = stand_in_choose(character, &position, self->parent.policy == FAULT_TRANSLIT,
                                       target_has, self);
    glong length = g_utf8_strlen(stand_in.text, -1);

    if (self->keeps_columns && !self->syntax.markup &&
        (length > 1 || (length == 0 && !g_unichar_iszerowidth(character))) &&
        position.next >= ' ' && position.next != CHARSET_UNDEFINED) {
        if (self->state.moved_line == 0)
            self->state.moved_line = count_line_ends(self, step) + 1;
        self->state.moves++;
    }
    return stand_in;
}

/* These three return FALSE to stop. */

static gboolean put_character(RecodeFilter *self, Step *step, guint32 character)
{
    if (self->to_utf8) {
        put_utf8(self, step, character);
        return TRUE;
    }

    int byte = single_byte(self, character);
    if (byte >= 0) {
        if (character == '\n' && self->newline.with_cr)
            *step->out++ = EBCDIC_CR;
        *step->out++ = (guint8)byte;
        return TRUE;
    }

    StandIn stand_in = choose_stand_in(self, step, character);
    if (!filter_stand_in(&self->parent, step, &stand_in, character, self->to.name))
        return FALSE;
    for (const char *at = stand_in.text; *at; at = g_utf8_next_char(at))
        *step->out++ = (guint8)single_byte(self, g_utf8_get_char(at));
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
    gboolean precedes_break = !self->cr_ends_lines && character_ahead(self, step, 1) == '\r' &&
                              character_ahead(self, step, 2) == '\n';

    if (!put_character(self, step, is_break || self->cr_ends_lines ? '\n' : '\r'))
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

/* Unicode's normal form has ";" for the Greek question mark, and one sign for ">" with a stroke. */
static gboolean may_compose(const RecodeFilter *self, guint32 base)
{
    /* With references, a program that reads XML gets the very text. */
    if (self->syntax.markup == MARKUP_XML && self->parent.policy != FAULT_STOP)
        return FALSE;
    return g_unichar_isalpha(base) || !(self->syntax.is_table || self->syntax.markup);
}

/* Takes a character of `length` bytes with the accents that follow it. They are composed only if
 * the target lacks one of them, so text that fits as it is stays exact. */
static gboolean take_cluster(RecodeFilter *self, Step *step, guint32 base, gsize length)
{
    gboolean composes = may_compose(self, base), fits = single_byte(self, base) >= 0;

    for (int marks = 0; marks < MARKS_MAX; marks++) {
        guint32 mark;

        if (step_must_wait(step, length + 2))
            return FALSE;
        if (!composes || length == step_left(step) || !may_start_mark(step->in[length]))
            break;
        utf8_read(step->in + length, step_left(step) - length, &mark);
        if (mark > 0x36F)
            break;
        fits = fits && single_byte(self, mark) >= 0;
        length += 2;
    }

    self->state.next = CHARSET_UNDEFINED;
    if (length < step_left(step))
        utf8_read(step->in + length, MIN(step_left(step) - length, 2), &self->state.next);
    if (self->state.next > 0x10FFFF && length < step_left(step))
        self->state.next = REPLACEMENT;

    const char *text = (const char *)step->in;
    g_autofree char *composed =
        fits || !composes ? NULL : g_utf8_normalize(text, (gssize)length, G_NORMALIZE_NFC);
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

static gboolean is_odd(const RecodeFilter *self, guint32 character)
{
    return self->minds_controls && (character < ' ' || (character >= 0x7F && character < 0xA0)) &&
           !g_ascii_isspace((char)character) && character != NEXT_LINE;
}

static void find_direct_bytes(RecodeFilter *self)
{
    gboolean is_plain = self->to_utf8 && !self->from_utf8 && !self->escapes && !self->rival;

    /* Most parts are small and read so, and then only the controls need thought. */
    for (guint32 byte = 0; is_plain && byte < 256; byte++)
        self->direct[byte] =
            self->from.to_unicode[byte] < 0x80 ? (guint8)self->from.to_unicode[byte] : KERNEL_STOP;
    for (guint32 byte = 0; byte < 256; byte++) {
        if (is_plain && self->direct[byte] >= ' ' && self->direct[byte] != 0x7F)
            continue;

        guint32 character = !self->from_utf8 ? self->from.to_unicode[byte]
                            : byte < 0x80    ? byte
                                             : CHARSET_UNDEFINED;
        gboolean is_special = character > 0x10FFFF || (character == '\r' && self->folds_crlf) ||
                              (character == '\n' && self->newline.with_cr) ||
                              (character == DOS_END_MARK && self->drops_end_mark) ||
                              differs_in_rival(self, byte) || is_odd(self, character);
        int direct = is_special ? -1 : single_byte(self, character);

        self->direct[byte] = direct < 0 ? KERNEL_STOP : (guint8)direct;
    }
}

static gboolean are_end_marks(const Step *step)
{
    const guint8 *at = step->in;

    while (at < step->end && *at == DOS_END_MARK && step_left(step) <= END_MARKS_MAX)
        at++;
    return at == step->end;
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
    if (character == DOS_END_MARK && self->drops_end_mark && are_end_marks(step)) {
        step->in = step->is_last ? step->end : step->in;
        return FALSE;
    }
    if (length == 2 && !may_start_mark(*step->in) && single_byte(self, character) > 0)
        self->known.pairs[character / 64][character % 64] = (guint8)single_byte(self, character);
    if (self->tidies && character >= ' ')
        return take_cluster(self, step, character, length);

    if (self->parent.policy != FAULT_STOP && !self->to_utf8 && step_must_wait(step, length + 1))
        return FALSE;
    self->state.next = character_ahead(self, step, length);

    const guint8 *spelled = step->out;
    guint64 faults = self->parent.fault.count;
    if (!put_character(self, step, character))
        return FALSE;

    Spelling spelling = {.size = (guint8)(step->out - spelled)};
    if (is_odd(self, character)) {
        filter_oddity(&self->parent, step, *step->in);
    } else if (!self->from_utf8 && self->parent.fault.count == faults &&
               spelling.size <= sizeof spelling.bytes) {
        memcpy(spelling.bytes, spelled, spelling.size);
        self->known.spellings[*step->in] = spelling;
    }
    step->in += length;
    return TRUE;
}

/* Returns FALSE to stop, or to wait for more input. */
static gboolean take_block(RecodeFilter *self, Step *step)
{
    const guint8 *start = step->in;
    Runs runs;

    runs_find(&runs, self->direct, step);
    for (;; start = step->in) {
        if (self->from_utf8)
            runs_join(&runs, self->known.pairs, step);
        else
            runs_spell(&runs, self->known.spellings, step);

        /* An accent may follow the run's last letter. */
        if (self->tidies && step->in > start &&
            (step->in == step->end || may_start_mark(*step->in)))
            step->in -= step->in[-1] < 0x80 ? 1 : 2, step->out--;
        else if (step->in >= runs.end)
            return TRUE;
        if (!take_character(self, step))
            return FALSE;
    }
}

/* Whether the step has no fault or oddity, nothing that the rival reads otherwise, and nothing
 * sought. */
static gboolean is_dull(const RecodeFilter *self, const Step *step)
{
    const char *sought = self->state.sought;
    int first = charset_encode(&self->from, (guint8)sought[0]);
    int second = charset_encode(&self->from, (guint8)sought[1]);
    gsize size = step_left(step);
    ByteSet notable = {0};

    for (guint byte = 0; byte < 256; byte++) {
        guint32 character = self->from.to_unicode[byte];

        byte_set_put(
            &notable, byte,
            character > 0x10FFFF || is_odd(self, character) || differs_in_rival(self, byte) ||
                (character != '\n' && charset_encode(&self->from, character) != (int)byte));
    }
    return kernels()->find_member(step->in, size, &notable) == size &&
           kernels()->find_pair(step->in, size, (guint8)first, (guint8)second) == size;
}

static void put_edges(const RecodeFilter *self, Step *step)
{
    for (gsize i = 0; i < SKIM_EDGE; i++)
        put_utf8(self, step, self->from.to_unicode[step->in[i]]);
    put_utf8(self, step, '*');
    for (step->in = step->end - SKIM_EDGE; step->in < step->end; step->in++)
        put_utf8(self, step, self->from.to_unicode[*step->in]);
}

static void recode_step(Bs2mimeFilter *filter, Step *step)
{
    RecodeFilter *self = (RecodeFilter *)filter;

    filter_reserve(filter, step,
                   step_left(step) * (self->syntax.markup ? STAND_IN_MAX : GROWTH_MAX) *
                           (self->escapes ? QP_ESCAPE_SIZE : 1) +
                       RUNS_SLACK);
    if (self->state.sought && step_left(step) > KERNEL_BLOCK && is_dull(self, step))
        put_edges(self, step);
    while (step->in < step->end && take_block(self, step))
        continue;
    note_last_written(self, step);
    if (filter->policy != FAULT_STOP)
        read_markup(self, step);
    self->state.markup_read = 0;
    if (self->keeps_columns && self->state.moved_line == 0)
        self->state.line_ends = count_line_ends(self, step);
}

DEFINE_FILTER(RecodeFilter, recode_filter, recode_step, NULL)

GMimeFilter *recode_filter_new(const Recoding *recoding)
{
    RecodeFilter *self = filter_new(recode_filter_get_type(), recoding->policy);

    self->from_utf8 = !recoding->from;
    self->to_utf8 = !recoding->to;
    self->folds_crlf = recoding->folds_crlf;
    self->cr_ends_lines = recoding->cr_ends_lines;
    self->escapes = recoding->escapes && self->to_utf8;
    self->syntax = recoding->syntax;
    self->drops_end_mark = recoding->drops_end_mark && self->from_utf8;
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
    self->keeps_columns = recoding->keeps_columns && recoding->policy == FAULT_TRANSLIT;
    self->minds_controls = recoding->minds_controls;
    self->rival = recoding->rival;
    find_direct_bytes(self);
    return (GMimeFilter *)self;
}

gboolean recode_filter_differs_from_rival(GMimeFilter *filter)
{
    return !((RecodeFilter *)filter)->rival;
}

void recode_filter_skim(GMimeFilter *filter, const char sought[2])
{
    ((RecodeFilter *)filter)->state.sought = sought;
}

Oddity recode_filter_get_moves(GMimeFilter *filter)
{
    const RecodeFilter *self = (RecodeFilter *)filter;

    return self ? (Oddity){self->state.moves, 0, self->state.moved_line} : (Oddity){0};
}
