#include "filters/filter.h"

#define SPARES_MAX       12
#define SPARE_BUFFER_MAX 65536

G_DEFINE_ABSTRACT_TYPE(Bs2mimeFilter, filter_base, GMIME_TYPE_FILTER)

static Bs2mimeFilterClass *class_of(gpointer filter)
{
    return (Bs2mimeFilterClass *)G_OBJECT_GET_CLASS(filter);
}

gboolean filter_has_stopped(const GMimeFilter *filter)
{
    const Bs2mimeFilter *self = (const Bs2mimeFilter *)filter;

    return self->fault.count > 0 && self->policy == FAULT_STOP;
}

/* On entry the last three describe the input, on return the output. */
static void run(GMimeFilter *filter, gboolean is_last, char **data, size_t *size, size_t *prespace)
{
    Bs2mimeFilter *self = (Bs2mimeFilter *)filter;
    const guint8 *start = (const guint8 *)(*data ? *data : "");
    Step step = {start, start, start + *size, is_last, NULL};

    if (!filter_has_stopped(filter))
        class_of(self)->step(self, &step);
    self->offset += (guint64)(step.in - start);
    if (step.in < step.end && !filter_has_stopped(filter))
        g_mime_filter_backup(filter, (const char *)step.in, step_left(&step));

    if (step.out) {
        *data = filter->outbuf;
        *size = (size_t)((char *)step.out - filter->outbuf);
        *prespace = filter->outpre;
    } else {
        *size = (size_t)(step.in - start);
    }
}

static void filter_chunk(GMimeFilter *filter, char *in, size_t size, size_t prespace, char **out,
                         size_t *out_size, size_t *out_prespace)
{
    *out = in, *out_size = size, *out_prespace = prespace;
    run(filter, FALSE, out, out_size, out_prespace);
}

static void complete(GMimeFilter *filter, char *in, size_t size, size_t prespace, char **out,
                     size_t *out_size, size_t *out_prespace)
{
    *out = in, *out_size = size, *out_prespace = prespace;
    run(filter, TRUE, out, out_size, out_prespace);
}

static GMimeFilter *copy(GMimeFilter *filter)
{
    Bs2mimeFilter *twin = filter_new(G_OBJECT_TYPE(filter), ((Bs2mimeFilter *)filter)->policy);

    memcpy(twin + 1, (Bs2mimeFilter *)filter + 1, class_of(filter)->state_offset - sizeof *twin);
    return (GMimeFilter *)twin;
}

static void reset(GMimeFilter *filter)
{
    Bs2mimeFilter *self = (Bs2mimeFilter *)filter;
    Bs2mimeFilterClass *class = class_of(self);

    if (class->clear)
        class->clear(self);
    memset((char *)self + class->state_offset, 0, class->state_size);
    if (self->offset > 0 || self->fault.count > 0)
        self->fault_before_reset = self->fault;
    self->offset = 0;
    self->fault.count = self->oddity.count = 0;
}

static void finalize(GObject *object)
{
    if (class_of(object)->clear)
        class_of(object)->clear((Bs2mimeFilter *)object);
    G_OBJECT_CLASS(filter_base_parent_class)->finalize(object);
}

static void filter_base_class_init(Bs2mimeFilterClass *class)
{
    G_OBJECT_CLASS(class)->finalize = finalize;
    class->parent.filter = filter_chunk;
    class->parent.complete = complete;
    class->parent.copy = copy;
    class->parent.reset = reset;
}

static void filter_base_init(Bs2mimeFilter *self G_GNUC_UNUSED)
{
}

static void free_spares(gpointer spares)
{
    g_ptr_array_unref(spares);
}

/* To make and free the filters of a small part and their buffers took a tenth of its time, so each
 * thread keeps a few. */
static GPtrArray *get_spares(void)
{
    static GPrivate spares = G_PRIVATE_INIT(free_spares);

    if (!g_private_get(&spares))
        g_private_set(&spares, g_ptr_array_new_with_free_func(g_object_unref));
    return g_private_get(&spares);
}

gpointer filter_new(GType type, FaultPolicy policy)
{
    GPtrArray *spares = get_spares();
    Bs2mimeFilter *self = NULL;

    for (guint i = 0; i < spares->len && !self; i++)
        if (G_OBJECT_TYPE(spares->pdata[i]) == type)
            self = g_ptr_array_steal_index_fast(spares, i);
    self = self ? self : g_object_new(type, NULL);
    self->policy = policy;
    return self;
}

void filter_release(GMimeFilter *filter)
{
    Bs2mimeFilterClass *class = class_of(filter);
    GPtrArray *spares = get_spares();

    if (G_OBJECT(filter)->ref_count > 1 || spares->len == SPARES_MAX ||
        filter->outsize + filter->backsize > SPARE_BUFFER_MAX) {
        g_object_unref(filter);
        return;
    }
    if (class->clear)
        class->clear((Bs2mimeFilter *)filter);
    memset(filter + 1, 0, class->state_offset + class->state_size - sizeof *filter);
    filter->backlen = 0;
    g_ptr_array_add(spares, filter);
}

void filter_reserve(Bs2mimeFilter *filter, Step *step, gsize size)
{
    /* Rounded up, so that a few held-back bytes do not cost a new buffer. */
    g_mime_filter_set_size(&filter->parent, size | 0x3FF, FALSE);
    step->out = (guint8 *)filter->parent.outbuf;
}

gboolean filter_fault(Bs2mimeFilter *filter, const Step *step, FaultKind kind, const char *subject,
                      guint32 value, const char *predicate, const char *name)
{
    Fault *fault = &filter->fault;

    if (fault->count++ == 0) {
        fault->kind = kind;
        fault->offset = filter->offset + (guint64)(step->in - step->start);
        fault->value = value;
        fault->subject = subject;
        fault->predicate = predicate;
        g_strlcpy(fault->name, name, sizeof fault->name);
    }
    return filter->policy != FAULT_STOP;
}

gboolean filter_stand_in(Bs2mimeFilter *filter, const Step *step, const StandIn *stand_in,
                         guint32 character, const char *name)
{
    gboolean is_markup = stand_in->kind == STAND_IN_IMPOSSIBLE && filter->policy != FAULT_STOP;

    if (is_markup) {
        filter->policy = FAULT_STOP;
        filter->fault.count = 0;
    }
    return (stand_in->kind == STAND_IN_EXACT && filter->policy != FAULT_STOP) ||
           filter_fault(filter, step, FAULT_UNMAPPABLE, "U+%04X", character,
                        is_markup ? "is markup, and is not in " : "is not in ", name);
}

void filter_oddity(Bs2mimeFilter *filter, const Step *step, guint32 value)
{
    if (filter->oddity.count++ == 0) {
        filter->oddity.offset = filter->offset + (guint64)(step->in - step->start);
        filter->oddity.value = value;
    }
}

const Fault *filter_get_fault(GMimeFilter *filter)
{
    const Fault *fault = &((Bs2mimeFilter *)filter)->fault;

    return fault->count > 0 ? fault : NULL;
}

char *fault_describe(const Fault *fault)
{
    g_autofree char *subject = g_strdup_printf(fault->subject, fault->value);

    return g_strdup_printf("%s at offset %" G_GUINT64_FORMAT " %s%s", subject, fault->offset,
                           fault->predicate, fault->name);
}
