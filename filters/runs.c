#include "filters/runs.h"

void runs_find(Runs *runs, const guint8 table[256], Step *step)
{
    /* The first run may be all, and needs no copy. */
    gsize run = kernels()->translate(table, step->in, step_left(step), step->out);

    step->in += run;
    step->out += run;

    gsize size = MIN(step_left(step), KERNEL_BLOCK);

    runs->start = step->in;
    runs->end = step->in + size;
    runs->next_stop = runs->stops;
    runs->last_stop =
        runs->stops + kernels()->translate_all(table, step->in, size, runs->text, runs->stops);
}

/* With copies of a fixed size, few branches depend on the length, which is hard to predict. */
static inline guint8 *copy_run(guint8 *out, const guint8 *text, gsize size)
{
    gsize done = 0;

    do
        memcpy(out + done, text + done, RUNS_SLACK);
    while ((done += RUNS_SLACK) < size);
    return out + size;
}

static const guint16 *first_stop(const Runs *runs, gsize at)
{
    const guint16 *stop = runs->next_stop;

    while (stop < runs->last_stop && *stop < at)
        stop++;
    return stop;
}

static inline void finish(Runs *runs, const guint16 *stop, gsize at, guint8 *out, Step *step)
{
    gsize end = stop < runs->last_stop ? *stop : (gsize)(runs->end - runs->start);

    runs->next_stop = stop;
    step->out = at < end ? copy_run(out, runs->text + at, end - at) : out;
    step->in = runs->start + MAX(at, end);
}

void runs_spell(Runs *runs, const Spelling spellings[256], Step *step)
{
    const guint8 *in = runs->start;
    gsize at = (gsize)(step->in - in);
    const guint16 *stop = first_stop(runs, at), *last = runs->last_stop;
    guint8 *out = step->out;

    for (; stop < last; stop++) {
        gsize place = *stop;
        const Spelling *spelling = &spellings[in[place]];
        gsize size = spelling->size;

        if (size == 0)
            break;
        out = copy_run(out, runs->text + at, place - at);
        memcpy(out, spelling, sizeof *spelling);
        out += size;
        at = place + 1;
    }
    finish(runs, stop, at, out, step);
}

void runs_join(Runs *runs, Pairs pairs, Step *step)
{
    const guint8 *in = runs->start;
    gsize at = (gsize)(step->in - in);
    const guint16 *stop = first_stop(runs, at), *last = runs->last_stop;
    guint8 *out = step->out;

    /* Both bytes of a pair are stops. */
    for (; stop + 1 < last; stop += 2) {
        gsize place = *stop;
        unsigned row = in[place] - 0xC0u, column = in[place + 1] - 0x80u;
        guint8 byte = (row * 2 | column) < 64 ? pairs[row][column] : 0;

        if (byte == 0)
            break;
        out = copy_run(out, runs->text + at, place - at);
        *out++ = byte;
        at = place + 2;
    }
    finish(runs, stop, at, out, step);
}
