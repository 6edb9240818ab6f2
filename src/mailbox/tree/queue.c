#include "mailbox/tree/queue.h"

#include "io/error.h"
#include "mailbox/mbox/index.h"
#include "mailbox/tree/tree-file.h"
#include "mailbox/workers.h"

#define FAILURES_MAX 100 /* in a row; then it is the disk, and not the file */
#define BATCH_WEIGHT (1 << 19)

typedef struct {
    Task task;
    GArray *files; /* of TreeFile */
    guint closes;  /* the number of directories that end with this batch */
} Batch;

struct Queue {
    Run *run;
    gboolean writes, has_failed;
    Workers *workers;
    guint batch_size;
    Batch *batch;           /* being filled; NULL for none */
    GPtrArray *directories; /* to be closed, in order; they outlast the workers */
    GPtrArray *changed;     /* the paths of mboxes that were changed in a copy */
    guint64 failures, failures_in_a_row;
};

static TreeFile *file_at(const Batch *batch, guint index)
{
    return &g_array_index(batch->files, TreeFile, index);
}

static gboolean work(Task *task, gpointer context, GError **error)
{
    const Queue *queue = context;
    const Batch *batch = (Batch *)task;
    g_autoptr(GPtrArray) written = g_ptr_array_new();

    for (guint i = 0; i < batch->files->len; i++) {
        TreeFile *file = file_at(batch, i);

        tree_file_prepare(file, queue->writes);
        if (file->new)
            g_ptr_array_add(written, file->new);
    }
    if (!newfile_sync((NewFile **)written->pdata, written->len, error))
        return FALSE;
    for (guint i = 0; i < batch->files->len; i++)
        tree_file_commit(file_at(batch, i));
    return TRUE;
}

gboolean queue_excuse(Queue *queue, GError *problem, GError **error)
{
    g_autoptr(GError) owned = problem;
    g_autofree char *text = g_strconcat(problem->message, "; skipped", NULL);

    if (problem->code == BS2MIME_ERROR_DATA || problem->code == BS2MIME_ERROR_STOPPED ||
        !interrupt_check(NULL) || ++queue->failures_in_a_row > FAILURES_MAX) {
        g_propagate_error(error, g_steal_pointer(&owned));
        return FALSE;
    }
    queue->failures++;
    return run_warn(queue->run, NULL, text, error);
}

static gboolean finish_file(Queue *queue, TreeFile *file, GError **error)
{
    Run run = run_part(queue->run, file->job.report->file);

    if (!file->problem && file->kind == TREE_MAILBOX &&
        tree_file_convert_mailbox(file, &run, queue->writes, &file->problem) && run.is_changed &&
        file->directory->copy >= 0)
        g_ptr_array_add(queue->changed,
                        g_build_filename(file->directory->copy_path, file->name, NULL));
    if (file->problem)
        return queue_excuse(queue, g_steal_pointer(&file->problem), error);

    queue->failures_in_a_row = 0;
    file->directory->is_written |= queue->writes && file->job.report->is_changed;
    if (file->kind == TREE_OTHER)
        report_make_other_file(file->job.report);
    return file->kind == TREE_MAILBOX || run_report(&run, &file->job, error);
}

static gboolean finish(Task *task, gpointer context, GError **error)
{
    const Batch *batch = (Batch *)task;
    Queue *queue = context;
    gboolean is_fine = !queue->has_failed;

    /* Files that have been replaced belong in the report, whatever happens. */
    for (guint i = 0; i < batch->files->len; i++)
        if (is_fine || (file_at(batch, i)->job.report->is_changed && !file_at(batch, i)->problem))
            is_fine &= finish_file(queue, file_at(batch, i), is_fine ? error : NULL);
    for (guint i = 0; is_fine && i < batch->closes; i++) {
        is_fine = directory_close(queue->directories->pdata[0], error);
        g_ptr_array_remove_index(queue->directories, 0);
    }
    return is_fine;
}

static void batch_free(gpointer data)
{
    Batch *batch = data;

    for (guint i = 0; i < batch->files->len; i++)
        tree_file_clear(file_at(batch, i));
    g_array_unref(batch->files);
    g_free(batch);
}

Queue *queue_new(Run *run, gboolean writes)
{
    static const TaskKind kind = {work, finish, batch_free};
    Queue *queue = g_new0(Queue, 1);

    *queue = (Queue){run,
                     writes,
                     FALSE,
                     workers_new(&kind, queue, workers_for_files(run->options->jobs, writes)),
                     .directories = g_ptr_array_new_with_free_func((GDestroyNotify)directory_free),
                     .changed = g_ptr_array_new_with_free_func(g_free)};
    queue->batch_size = workers_files_per_task(queue->workers);
    return queue;
}

void queue_free(Queue *queue)
{
    queue->has_failed = TRUE;
    workers_abandon(queue->workers);
    workers_free(queue->workers);
    g_clear_pointer(&queue->batch, batch_free);
    g_ptr_array_unref(queue->directories);
    g_ptr_array_unref(queue->changed);
    g_free(queue);
}

static Batch *open_batch(Queue *queue)
{
    if (!queue->batch) {
        queue->batch = g_new(Batch, 1);
        *queue->batch =
            (Batch){{.weight = BATCH_WEIGHT}, g_array_new(FALSE, FALSE, sizeof(TreeFile)), 0};
    }
    return queue->batch;
}

static gboolean push(Queue *queue, GError **error)
{
    if (queue->has_failed)
        return FALSE;
    queue->has_failed =
        queue->batch &&
        !workers_push(queue->workers, &((Batch *)g_steal_pointer(&queue->batch))->task, error);
    return !queue->has_failed;
}

gboolean queue_add_file(Queue *queue, Directory *directory, const char *name, const char *shown,
                        gboolean is_named, GError **error)
{
    TreeFile file = {directory, g_strdup(name), is_named, run_new_job(queue->run, shown),
                     .kind = TREE_OTHER};

    g_array_append_val(open_batch(queue)->files, file);
    return queue->batch->files->len < queue->batch_size || push(queue, error);
}

gboolean queue_close_directory(Queue *queue, Directory *directory, GError **error)
{
    g_ptr_array_add(queue->directories, directory);
    return ++open_batch(queue)->closes <= queue->batch_size / 16 || push(queue, error);
}

gboolean queue_drain(Queue *queue, GError **error)
{
    queue->has_failed = !push(queue, error) || !workers_drain(queue->workers, error);
    return !queue->has_failed;
}

gboolean queue_finish(Queue *queue, GError **error)
{
    if (!queue_drain(queue, error))
        return FALSE;

    /* Only now have the indexes been copied too. */
    for (guint i = 0; i < queue->changed->len; i++) {
        Run run = run_part(queue->run, queue->changed->pdata[i]);

        if (!mbox_index_warn(&run, error))
            return FALSE;
    }
    return queue->failures == 0 || queue->run->is_dry_run ||
           fail(error, BS2MIME_ERROR_IO, "%" G_GUINT64_FORMAT " of the files could not be done",
                queue->failures);
}
