#include "mailbox/run/batches.h"

#include <sys/resource.h>

#include "io/backup.h"
#include "mailbox/run/workers.h"

#define WRITERS_LEAST 16 /* they mostly wait for the disk */
#define ITEMS_MAX     32
#define ITEMS_GROWTH  8         /* a batch takes one more after so many, so that a few are shared */
#define BYTES_MAX     (1 << 18) /* with the last file of each batch, they are on the disk twice */
#define BLOCKS_WEIGHT (1 << 19) /* what the work on any file takes */

typedef struct {
    Task task;
    const ItemKind *kind;
    Item *items[ITEMS_MAX];
    guint count;
    gint64 bytes;
} Batch;

struct Batches {
    const ItemKind *kind;
    gpointer context;
    Workers *workers;
    Batch *open;     /* being filled; NULL for none */
    gsize items_max; /* in all batches, for want of descriptors */
    guint64 added;
    gboolean has_failed;
};

static gboolean work(Task *task, gpointer context, GError **error)
{
    const Batch *batch = (Batch *)task;
    g_autoptr(GPtrArray) backups = backups_new();
    NewFile *written[ITEMS_MAX];
    gsize count = 0;

    for (guint i = 0; i < batch->count; i++) {
        batch->items[i]->backups = backups;
        batch->kind->prepare(batch->items[i], ((Batches *)context)->context);
        if (batch->items[i]->new)
            written[count++] = batch->items[i]->new;
    }
    return backups_commit(backups, error) && newfile_sync(written, count, error);
}

static gboolean finish(Task *task, gpointer context, GError **error)
{
    const Batch *batch = (Batch *)task;
    gboolean is_fine = TRUE;

    for (guint i = 0; is_fine && i < batch->count; i++) {
        is_fine = batch->kind->finish(batch->items[i], ((Batches *)context)->context, error);
        g_clear_pointer(&batch->items[i]->new, newfile_free);
    }
    return is_fine;
}

static void batch_free(gpointer data)
{
    Batch *batch = data;

    for (guint i = 0; i < batch->count; i++) {
        Item *item = batch->items[i];

        g_clear_pointer(&item->new, newfile_free);
        fd_close(&item->old);
        g_clear_error(&item->problem);
        batch->kind->clear(item);
        g_free(item);
    }
    g_free(batch);
}

Batches *batches_new(const ItemKind *kind, gpointer context, guint64 jobs, gboolean writes)
{
    static const TaskKind tasks = {work, finish, batch_free, TRUE};
    Batches *batches = g_new(Batches, 1);
    struct rlimit limit = {0, 0};

    if (writes && jobs == 0)
        jobs = MAX(g_get_num_processors(), WRITERS_LEAST);

    /* An item has two descriptors and its backup two more, and two may still wait to be closed. */
    getrlimit(RLIMIT_NOFILE, &limit);
    *batches = (Batches){kind, context, workers_new(&tasks, batches, jobs),
                         .items_max = (gsize)CLAMP(limit.rlim_cur / 8, 1, 4096)};
    return batches;
}

void batches_free(Batches *batches)
{
    workers_free(batches->workers);
    g_clear_pointer(&batches->open, batch_free);
    g_free(batches);
}

static gboolean push(Batches *batches, GError **error)
{
    Batch *batch = g_steal_pointer(&batches->open);

    if (!batch)
        return TRUE;
    batch->task.weight = MAX(BLOCKS_WEIGHT + (gsize)MIN(batch->bytes, BLOCKS_WEIGHT),
                             WORKERS_WEIGHT_MAX / batches->items_max * batch->count);
    batches->has_failed = !workers_push(batches->workers, &batch->task, error);
    return !batches->has_failed;
}

gboolean batches_add(Batches *batches, Item *item, gint64 size, GError **error)
{
    Batch *batch = batches->open ? batches->open : g_new0(Batch, 1);
    guint64 most = MIN(batches->added / ITEMS_GROWTH + 1, batches->items_max / WRITERS_LEAST);

    batches->added++;
    batch->kind = batches->kind;
    batch->items[batch->count++] = item;
    batch->bytes += size;
    if (batches->has_failed) {
        batch_free(batch);
        return FALSE;
    }
    batches->open = batch;
    return (batch->count < MIN(most, ITEMS_MAX) && batch->bytes < BYTES_MAX) ||
           push(batches, error);
}

gboolean batches_drain(Batches *batches, GError **error)
{
    batches->has_failed =
        batches->has_failed || !push(batches, error) || !workers_drain(batches->workers, error);
    return !batches->has_failed;
}
