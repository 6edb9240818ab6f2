/* What our GMimeFilters share: offsets, faults, and holding back input that a chunk's end cut.
 * Each gives the same result wherever its input is cut. */
#pragma once

#include <gmime/gmime.h>
#include <string.h>

#include "filters/spelling/stand-in.h"

/* GMime 3.2.13 declares no g_autoptr() support for its types. */
#define autounref __attribute__((cleanup(unref_variable)))
static inline void unref_variable(void *variable)
{
    g_clear_object((GObject **)variable);
}

#define DOS_END_MARK 0x1A

/* The longest line that mail may have, without its line end (RFC 5322, section 2.1.1). */
#define MAIL_LINE_MAX 998

typedef enum {
    FAULT_STOP,    /* write nothing from the first fault on */
    FAULT_REPLACE, /* write a stand-in and go on */
    FAULT_TRANSLIT
} FaultPolicy;

typedef enum {
    FAULT_UNDEFINED_BYTE,
    FAULT_UNMAPPABLE,
    FAULT_INVALID_TEXT,
    FAULT_DAMAGED_ENCODING,
    FAULT_BAD_RECORD
} FaultKind;

#define FAULT_NAME_SIZE 48

typedef struct {
    guint64 count;  /* the rest describes the first */
    guint64 offset; /* in this filter's input */
    FaultKind kind;
    guint32 value;                   /* the byte or character */
    const char *subject, *predicate; /* what comes before and after "at offset N" */
    char name[FAULT_NAME_SIZE];
} Fault;

/* What was converted exactly, but deserves a warning. */
typedef struct {
    guint64 count, offset; /* as in a Fault */
    guint32 value;
} Oddity;

/* One call's work. What is left between `in` and `end` comes again with the next chunk. */
typedef struct {
    const guint8 *start, *in, *end;
    gboolean is_last;
    guint8 *out; /* stays NULL in a filter that passes on what it takes */
} Step;

typedef struct {
    GMimeFilter parent;
    FaultPolicy policy;
    guint64 offset; /* of Step.start */
    Fault fault, fault_before_reset;
    Oddity oddity;
} Bs2mimeFilter;

typedef struct {
    GMimeFilterClass parent;
    void (*step)(Bs2mimeFilter *filter, Step *step);
    void (*clear)(Bs2mimeFilter *filter); /* optional: frees what the state owns */
    gsize state_offset, state_size;
} Bs2mimeFilterClass;

typedef char NoState;

GType filter_base_get_type(void);

/* Defines prefix_get_type() for `Type`, a struct of a Bs2mimeFilter, then settings that are copied
 * with the filter, then a member `state` that starts as zeros and is reset to them. */
#define DEFINE_FILTER(Type, prefix, step_function, clear_function)                                 \
    static void prefix##_class_init(gpointer class, gpointer data G_GNUC_UNUSED)                   \
    {                                                                                              \
        Bs2mimeFilterClass *filter_class = class;                                                  \
        filter_class->step = (step_function);                                                      \
        filter_class->clear = (clear_function);                                                    \
        filter_class->state_offset = offsetof(Type, state);                                        \
        filter_class->state_size = sizeof(Type) - offsetof(Type, state);                           \
    }                                                                                              \
    static GType prefix##_get_type(void)                                                           \
    {                                                                                              \
        static gsize type;                                                                         \
        if (g_once_init_enter(&type))                                                              \
            g_once_init_leave(                                                                     \
                &type, g_type_register_static_simple(filter_base_get_type(), "Bs2mime" #Type,      \
                                                     sizeof(Bs2mimeFilterClass),                   \
                                                     prefix##_class_init, sizeof(Type), NULL, 0)); \
        return type;                                                                               \
    }

gpointer filter_new(GType type, FaultPolicy policy);

/* As g_object_unref(), for a filter that no program has seen. */
void filter_release(GMimeFilter *filter);

/* Points step->out at room for `size` bytes. */
void filter_reserve(Bs2mimeFilter *filter, Step *step, gsize size);

/* Counts a fault at step->in, and returns whether to go on. `subject` is a format for `value`, and
 * `predicate` is followed by `name`. The first two must be literals. */
gboolean filter_fault(Bs2mimeFilter *filter, const Step *step, FaultKind kind, const char *subject,
                      guint32 value, const char *predicate, const char *name);

/* For a character at step->in that the charset of this name lacks. Counts a fault unless the
 * stand-in is exact, and returns whether to go on. */
gboolean filter_stand_in(Bs2mimeFilter *filter, const Step *step, const StandIn *stand_in,
                         guint32 character, const char *name);

/* Counts an oddity at step->in. */
void filter_oddity(Bs2mimeFilter *filter, const Step *step, guint32 value);

/* It has no count if there is no filter. */
static inline Oddity filter_get_oddity(GMimeFilter *filter)
{
    return filter ? ((Bs2mimeFilter *)filter)->oddity : (Oddity){0};
}

/* Whether it has met a fault past which it writes nothing. */
gboolean filter_has_stopped(const GMimeFilter *filter);

/* NULL if there has been none since the last reset. */
const Fault *filter_get_fault(GMimeFilter *filter);

/* Such as "byte 0x43 at offset 17 is not in OSD_EBCDIC_DF03_IRV". */
char *fault_describe(const Fault *fault);

static inline gsize step_left(const Step *step)
{
    return (gsize)(step->end - step->in);
}

/* Whether `count` bytes must be seen and have yet to come. */
static inline gboolean step_must_wait(const Step *step, gsize count)
{
    return step_left(step) < count && !step->is_last;
}

static inline void step_put(Step *step, const void *data, gsize size)
{
    memcpy(step->out, data, size);
    step->out += size;
}

static inline void step_copy(Step *step, gsize size)
{
    step_put(step, step->in, size);
    step->in += size;
}

static inline void step_put_line_end(Step *step, gboolean crlf)
{
    if (crlf)
        *step->out++ = '\r';
    *step->out++ = '\n';
}

static inline gboolean bytes_start_with(const void *data, gsize size, const char *prefix)
{
    return size >= strlen(prefix) && memcmp(data, prefix, strlen(prefix)) == 0;
}

/* The length of the ASCII line end that the data starts with, or 0. */
static inline gsize line_end_length(const void *data, gsize size)
{
    return bytes_start_with(data, size, "\n") ? 1 : bytes_start_with(data, size, "\r\n") ? 2 : 0;
}
