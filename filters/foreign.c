#include "filters/foreign.h"

#include <errno.h>
#include <iconv.h>

#include "charset/charset.h"
#include "charset/utf8.h"

#define GROWTH_MAX 12 /* in TSCII one byte can stand for four characters */
#define TRIED_END  0x10000

typedef enum { TRIP_UNTRIED, TRIP_EXACT, TRIP_ONE_WAY } Trip;

typedef struct {
    Bs2mimeFilter parent;
    char name[CHARSET_NAME_SIZE];
    gboolean writes;
    Syntax syntax;
    struct {
        iconv_t converter;
        iconv_t there, back; /* to try one character */
        guint8 *tried;       /* a Trip for each character below TRIED_END */
        MarkupReader markup;
        guint32 last_written; /* or the last byte of that; 0 for none */
    } state;
} ForeignFilter;

static gboolean iconv_knows(const char *name)
{
    /* To iconv these mean the locale's charset or the machine's byte order. */
    if (!name || !charset_name_is_plain(name) || charset_names_match(name, "") ||
        charset_names_match(name, "wchar_t") || strchr(name, '+'))
        return FALSE;

    iconv_t converter = iconv_open("UTF-8", name);
    if (converter == (iconv_t)-1)
        return FALSE;
    iconv_close(converter);
    return TRUE;
}

gboolean foreign_find(const char *label, char name[CHARSET_NAME_SIZE])
{
    if (!iconv_knows(label)) {
        /* GMime knows what mailers write, such as ks_c_5601-1987 and iso_8859_1. */
        label = charset_name_is_plain(label) ? g_mime_charset_iconv_name(label) : NULL;
        if (!iconv_knows(label))
            return FALSE;
    }
    g_strlcpy(name, label, CHARSET_NAME_SIZE);
    return TRUE;
}

/* Returns 0 or iconv's errno. Without `in`, writes what the converter still holds. */
static int convert(ForeignFilter *self, Step *step, const guint8 **in, const guint8 *end)
{
    const GMimeFilter *filter = &self->parent.parent;
    size_t in_left = (size_t)(end - step->in);
    size_t out_left = filter->outsize - (size_t)((char *)step->out - filter->outbuf);

    if (iconv(self->state.converter, (char **)in, &in_left, (char **)&step->out, &out_left) ==
        (size_t)-1)
        return errno;
    return 0;
}

/* Converts a short text from the initial state, and back to that. Returns its new size, or -1. */
static gssize convert_alone(iconv_t converter, const void *text, gsize size, char out[32])
{
    char *in = (char *)text, *at = out;
    size_t room = 32;

    iconv(converter, NULL, NULL, NULL, NULL);
    return iconv(converter, &in, &size, &at, &room) == (size_t)-1 ||
                   iconv(converter, NULL, NULL, &at, &room) == (size_t)-1
               ? -1
               : at - out;
}

gboolean foreign_reads_as_ascii(const char *name, const char *text)
{
    iconv_t converter = iconv_open("UTF-8", name);
    char read[32];

    if (converter == (iconv_t)-1)
        return FALSE;

    gssize size = convert_alone(converter, text, strlen(text), read);
    iconv_close(converter);
    return size == (gssize)strlen(text) && memcmp(read, text, strlen(text)) == 0;
}

/* What iconv refuses alone, such as an accent, it may take after a letter, and is left to it. */
static Trip try_character(const ForeignFilter *self, const guint8 *text, gsize length)
{
    char there[32], back[32];
    gssize size = convert_alone(self->state.there, text, length, there);

    return size < 0 ||
                   (convert_alone(self->state.back, there, (gsize)size, back) == (gssize)length &&
                    memcmp(back, text, length) == 0)
               ? TRIP_EXACT
               : TRIP_ONE_WAY;
}

/* iconv writes some characters as others, such as "\" as a yen sign in IBM939, and does not say so.
 * Returns the first of those, or the step's end. */
static const guint8 *find_one_way(ForeignFilter *self, const Step *step)
{
    const guint8 *at = step->in;

    for (gsize length; at < step->end; at += length) {
        guint32 character;
        guint8 once = TRIP_UNTRIED;

        length = utf8_read(at, (gsize)(step->end - at), &character);

        guint8 *trip = character < TRIED_END ? &self->state.tried[character] : &once;
        if (*trip == TRIP_UNTRIED)
            *trip = (guint8)try_character(self, at, length);
        if (*trip == TRIP_ONE_WAY)
            break;
    }
    return at;
}

static gboolean target_has(gpointer data, guint32 character)
{
    const ForeignFilter *self = data;
    char text[4], there[32];
    gsize length = utf8_write(character, (guint8 *)text);

    return convert_alone(self->state.there, text, length, there) >= 0 &&
           try_character(self, (guint8 *)text, length) == TRIP_EXACT;
}

/* These two take what iconv has refused, and return FALSE to stop, or to wait for more input. */

static gboolean take_invalid(ForeignFilter *self, Step *step, int problem)
{
    gsize unit = g_ascii_strncasecmp(self->name, "utf-16", 6) == 0 ? 2 : 1;

    if (!filter_fault(&self->parent, step, FAULT_INVALID_TEXT, "byte 0x%02X",
                      step->in < step->end ? *step->in : 0,
                      problem == EINVAL ? "starts a character that is cut off in "
                                        : "is not valid ",
                      self->name))
        return FALSE;
    step->out += utf8_write(0xFFFD, step->out);
    step->in += MIN(unit, step_left(step));
    return TRUE;
}

static gboolean take_unmappable(ForeignFilter *self, Step *step)
{
    guint32 character;
    gsize length = utf8_read(step->in, step_left(step), &character);

    if (step_must_wait(step, length + 1))
        return FALSE;

    Position position = {self->syntax, self->state.markup.place,
                         self->state.last_written ? self->state.last_written : CHARSET_UNDEFINED,
                         length < step_left(step) ? step->in[length] : CHARSET_UNDEFINED, FALSE};
    StandIn stand_in = stand_in_choose(character, &position, self->parent.policy == FAULT_TRANSLIT,
                                       target_has, self);
    if (!filter_stand_in(&self->parent, step, &stand_in, character, self->name))
        return FALSE;

    const guint8 *text = (const guint8 *)stand_in.text;
    Step spelled = {text, text, text + strlen(stand_in.text), FALSE, step->out};

    convert(self, &spelled, &spelled.in, spelled.end);
    markup_read(&self->state.markup, self->syntax.markup, step->in, length);
    self->state.last_written = *text ? spelled.end[-1] : self->state.last_written;
    step->out = spelled.out;
    step->in += length;
    return TRUE;
}

/* Returns whether iconv has the converters. */
static gboolean open_converters(ForeignFilter *self)
{
    if (!self->state.converter) {
        self->state.converter =
            self->writes ? iconv_open(self->name, "UTF-8") : iconv_open("UTF-8", self->name);
        self->state.there = self->writes ? iconv_open(self->name, "UTF-8") : NULL;
        self->state.back = self->writes ? iconv_open("UTF-8", self->name) : NULL;
        self->state.tried = self->writes ? g_malloc0(TRIED_END) : NULL;
    }
    return self->state.converter != (iconv_t)-1 && self->state.there != (iconv_t)-1 &&
           self->state.back != (iconv_t)-1;
}

static void foreign_step(Bs2mimeFilter *filter, Step *step)
{
    ForeignFilter *self = (ForeignFilter *)filter;
    gboolean is_open = open_converters(self);
    const guint8 *exact_end = NULL;

    filter_reserve(filter, step,
                   (step_left(step) + 4) * (self->syntax.markup ? STAND_IN_MAX : GROWTH_MAX));
    while (step->in < step->end) {
        if (!exact_end || exact_end < step->in)
            exact_end = self->writes && is_open ? find_one_way(self, step) : step->end;

        const guint8 *from = step->in;
        int problem = is_open ? convert(self, step, &step->in, exact_end) : EBADF;

        markup_read(&self->state.markup, self->syntax.markup, from, (gsize)(step->in - from));
        self->state.last_written = step->in > from ? step->in[-1] : self->state.last_written;
        if (problem == 0 && step->in < step->end)
            problem = EILSEQ;
        if (problem == 0 || (problem == EINVAL && !step->is_last))
            break;
        if (problem != EILSEQ && problem != EINVAL)
            filter->policy = FAULT_STOP;
        if (!(self->writes && problem == EILSEQ ? take_unmappable(self, step)
                                                : take_invalid(self, step, problem)))
            return;
    }
    if (step->is_last && is_open)
        convert(self, step, NULL, step->in);
    for (const guint8 *at = (guint8 *)filter->parent.outbuf;
         !self->writes && (at = memchr(at, 0xC2, (gsize)(step->out - at))); at++)
        if (at[1] < 0xA0)
            filter_oddity(filter, step, at[1]);
}

static void foreign_clear(Bs2mimeFilter *filter)
{
    ForeignFilter *self = (ForeignFilter *)filter;
    iconv_t converters[] = {self->state.converter, self->state.there, self->state.back};

    for (gsize i = 0; i < G_N_ELEMENTS(converters); i++)
        if (converters[i] && converters[i] != (iconv_t)-1)
            iconv_close(converters[i]);
    g_free(self->state.tried);
}

DEFINE_FILTER(ForeignFilter, foreign_filter, foreign_step, foreign_clear)

GMimeFilter *foreign_filter_new(const char *name, FaultPolicy policy)
{
    ForeignFilter *self = filter_new(foreign_filter_get_type(), policy);

    g_strlcpy(self->name, name, sizeof self->name);
    return (GMimeFilter *)self;
}

GMimeFilter *foreign_writer_new(const char *name, Syntax syntax, FaultPolicy policy)
{
    GMimeFilter *filter = foreign_filter_new(name, policy);

    ((ForeignFilter *)filter)->writes = TRUE;
    ((ForeignFilter *)filter)->syntax = syntax;
    return filter;
}
