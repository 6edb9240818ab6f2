#include "filters/foreign.h"

#include <errno.h>
#include <iconv.h>

#include "charset/translit.h"
#include "charset/utf8.h"

#define GROWTH_MAX 12 /* in TSCII one byte can stand for four characters */

typedef struct {
    Bs2mimeFilter parent;
    char name[CHARSET_NAME_SIZE];
    gboolean writes;
    struct {
        iconv_t converter;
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
static int convert(ForeignFilter *self, Step *step, const guint8 **in)
{
    const GMimeFilter *filter = &self->parent.parent;
    size_t in_left = step_left(step);
    size_t out_left = filter->outsize - (size_t)((char *)step->out - filter->outbuf);

    if (iconv(self->state.converter, (char **)in, &in_left, (char **)&step->out, &out_left) ==
        (size_t)-1)
        return errno;
    return 0;
}

/* These two take what iconv has refused, and return FALSE to stop. */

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

    if (!filter_fault(&self->parent, step, FAULT_UNMAPPABLE, "U+%04X", character, "is not in ",
                      self->name))
        return FALSE;

    const char *spelling =
        self->parent.policy == FAULT_TRANSLIT ? translit_spelling(character) : NULL;
    const guint8 *text = (const guint8 *)(spelling ? spelling : "?");
    Step stand_in = {text, text, text + strlen((const char *)text), FALSE, step->out};

    convert(self, &stand_in, &stand_in.in);
    step->out = stand_in.out;
    step->in += length;
    return TRUE;
}

static void foreign_step(Bs2mimeFilter *filter, Step *step)
{
    ForeignFilter *self = (ForeignFilter *)filter;

    filter_reserve(filter, step, (step_left(step) + 4) * GROWTH_MAX);
    if (!self->state.converter)
        self->state.converter =
            self->writes ? iconv_open(self->name, "UTF-8") : iconv_open("UTF-8", self->name);

    while (step->in < step->end) {
        int problem = self->state.converter == (iconv_t)-1 ? EBADF : convert(self, step, &step->in);
        if (problem == 0 || (problem == EINVAL && !step->is_last))
            break;
        if (problem != EILSEQ && problem != EINVAL)
            filter->policy = FAULT_STOP;
        if (!(self->writes && problem == EILSEQ ? take_unmappable(self, step)
                                                : take_invalid(self, step, problem)))
            return;
    }
    if (step->is_last && self->state.converter != (iconv_t)-1)
        convert(self, step, NULL);
}

static void foreign_clear(Bs2mimeFilter *filter)
{
    iconv_t converter = ((ForeignFilter *)filter)->state.converter;

    if (converter && converter != (iconv_t)-1)
        iconv_close(converter);
}

DEFINE_FILTER(ForeignFilter, foreign_filter, foreign_step, foreign_clear)

GMimeFilter *foreign_filter_new(const char *name, FaultPolicy policy)
{
    ForeignFilter *self = filter_new(foreign_filter_get_type(), policy);

    g_strlcpy(self->name, name, sizeof self->name);
    return (GMimeFilter *)self;
}

GMimeFilter *foreign_writer_new(const char *name, FaultPolicy policy)
{
    GMimeFilter *filter = foreign_filter_new(name, policy);

    ((ForeignFilter *)filter)->writes = TRUE;
    return filter;
}
