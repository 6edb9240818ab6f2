#include "filters/transfer/footer.h"

#include "charset/utf8.h"

typedef struct {
    Bs2mimeFilter parent;
    guint64 size;
    NoState state;
} HeadFilter;

typedef struct {
    Bs2mimeFilter parent;
    const char *text;
    struct {
        gboolean is_mid_line, is_added;
    } state;
} FooterFilter;

typedef struct {
    Bs2mimeFilter parent;
    struct {
        gboolean is_added;
    } state;
} BomFilter;

static void bom_step(Bs2mimeFilter *filter, Step *step)
{
    BomFilter *self = (BomFilter *)filter;

    if (!self->state.is_added && step->in < step->end) {
        filter_reserve(filter, step, step_left(step) + strlen(UTF8_BOM));
        step_put(step, UTF8_BOM, strlen(UTF8_BOM));
        step_copy(step, step_left(step));
        self->state.is_added = TRUE;
    }
    step->in = step->end;
}

static void head_step(Bs2mimeFilter *filter, Step *step)
{
    guint64 size = ((HeadFilter *)filter)->size, room = size - MIN(size, filter->offset);

    if (room < step_left(step)) {
        filter_reserve(filter, step, (gsize)room);
        step_copy(step, (gsize)room);
    }
    step->in = step->end;
}

static void footer_step(Bs2mimeFilter *filter, Step *step)
{
    FooterFilter *self = (FooterFilter *)filter;

    if (step->in < step->end)
        self->state.is_mid_line = step->end[-1] != '\n';
    if (step->is_last && !self->state.is_added) {
        filter_reserve(filter, step, step_left(step) + 1 + strlen(self->text));
        step_copy(step, step_left(step));
        if (self->state.is_mid_line && *self->text != '\n')
            step_put_line_end(step, FALSE);
        step_put(step, self->text, strlen(self->text));
        self->state.is_added = TRUE;
    }
    step->in = step->end;
}

DEFINE_FILTER(BomFilter, bom_filter, bom_step, NULL)
DEFINE_FILTER(HeadFilter, head_filter, head_step, NULL)
DEFINE_FILTER(FooterFilter, footer_filter, footer_step, NULL)

GMimeFilter *bom_filter_new(void)
{
    return filter_new(bom_filter_get_type(), FAULT_STOP);
}

GMimeFilter *head_filter_new(guint64 size)
{
    HeadFilter *self = filter_new(head_filter_get_type(), FAULT_STOP);

    self->size = size;
    return (GMimeFilter *)self;
}

GMimeFilter *footer_filter_new(const char *text)
{
    FooterFilter *self = filter_new(footer_filter_get_type(), FAULT_STOP);
    char *copy = g_strdup(text);

    g_object_set_data_full(G_OBJECT(self), "text", copy, g_free);
    self->text = copy;
    return (GMimeFilter *)self;
}
