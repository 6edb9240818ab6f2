#include "mailbox/tree/queue.h"

#include <fcntl.h>

#include "io/error.h"
#include "mailbox/run/index.h"
#include "mailbox/tree/tree-file.h"

#define FAILURES_MAX 100 /* in a row; then it is the disk, and not the file */

struct Queue {
    Run *run;
    gboolean writes;
    Batches *batches;       /* of TreeFile; one without a name stands for its directory's end */
    GPtrArray *directories; /* to be closed, in order; they outlast the workers */
    GPtrArray *changed;     /* the paths of mailboxes that were changed in a copy */
    guint64 failures, failures_in_a_row;
};

static void prepare(Item *item, gpointer context)
{
    if (((TreeFile *)item)->name)
        tree_file_prepare((TreeFile *)item, ((const Queue *)context)->writes);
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
    return run_warn(queue->run, NULL, "failed", text, error);
}

void queue_note_changed_copy(Queue *queue, char *path)
{
    g_ptr_array_add(queue->changed, path);
}

gboolean queue_outdates(const Queue *queue, const char *index)
{
    for (guint i = queue->changed->len; i-- > 0;)
        if (index_is_of(index, queue->changed->pdata[i]))
            return TRUE;
    return FALSE;
}

static gboolean finish_file(Queue *queue, TreeFile *file, GError **error)
{
    Run run = run_part(queue->run, file->job.report->file);
    const NewDirectory *copy = file->directory->copy;
    g_autofree char *output = copy ? g_build_filename(copy->shown, file->name, NULL) : NULL;

    run.output = copy ? output : queue->writes ? run.name : NULL;
    tree_file_commit(file);
    if (!file->item.problem && file->kind == TREE_MAILBOX &&
        tree_file_convert_mailbox(file, &run, queue->writes, &file->item.problem) &&
        run.is_changed && copy)
        queue_note_changed_copy(queue, g_strdup(output));
    if (!file->item.problem && file->kind == TREE_OTHER && queue->writes && !copy)
        tree_file_finish_killed_run(file, &run, &file->item.problem);
    if (run.whole) {
        run.whole->done++;
        run.whole->skipped += file->item.new && file->item.new->is_there;
    }
    if (file->item.problem)
        return queue_excuse(queue, g_steal_pointer(&file->item.problem), error);

    queue->failures_in_a_row = 0;
    file->directory->is_written |= queue->writes && file->job.report->is_changed;
    if (file->kind == TREE_OTHER)
        report_make_other_file(file->job.report);
    return (file->kind == TREE_MAILBOX || run_report(&run, &file->job, error)) &&
           (!file->item.new || run_warn_of_links(&run, run.name, &file->item.new->original, error));
}

static gboolean finish(Item *item, gpointer context, GError **error)
{
    Queue *queue = context;

    if (((TreeFile *)item)->name)
        return finish_file(queue, (TreeFile *)item, error);

    g_autoptr(Directory) directory = g_ptr_array_steal_index(queue->directories, 0);
    return directory_close(directory, error);
}

static void clear(Item *item)
{
    bs2mime_report_unref(((TreeFile *)item)->job.report);
    g_free(((TreeFile *)item)->name);
}

Queue *queue_new(Run *run, gboolean writes)
{
    static const ItemKind kind = {prepare, finish, clear};
    Queue *queue = g_new(Queue, 1);

    *queue = (Queue){run, writes, batches_new(&kind, queue, run->options->jobs, writes),
                     .directories = g_ptr_array_new_with_free_func((GDestroyNotify)directory_free),
                     .changed = g_ptr_array_new_with_free_func(g_free)};
    return queue;
}

void queue_free(Queue *queue)
{
    batches_free(queue->batches);
    g_ptr_array_unref(queue->directories);
    g_ptr_array_unref(queue->changed);
    g_free(queue);
}

gboolean queue_add_file(Queue *queue, Directory *directory, const char *name, const char *shown,
                        gboolean is_named, GError **error)
{
    TreeFile *file = g_new(TreeFile, 1);

    *file = (TreeFile){
        ITEM_INIT,         directory, g_strdup(name), is_named, run_new_job(queue->run, shown),
        .kind = TREE_OTHER};
    fstatat(directory->fd, name, &file->status, AT_SYMLINK_NOFOLLOW);
    return batches_add(queue->batches, &file->item, file->status.st_size, error);
}

gboolean queue_close_directory(Queue *queue, Directory *directory, GError **error)
{
    TreeFile end = {.item = ITEM_INIT};

    g_ptr_array_add(queue->directories, directory);
    return batches_add(queue->batches, g_memdup2(&end, sizeof end), 0, error);
}

gboolean queue_drain(Queue *queue, GError **error)
{
    return batches_drain(queue->batches, error);
}

gboolean queue_finish(Queue *queue, GError **error)
{
    if (!queue_drain(queue, error))
        return FALSE;

    return queue->failures == 0 || queue->run->is_dry_run ||
           fail(error, BS2MIME_ERROR_IO, "%" G_GUINT64_FORMAT " of the files could not be done",
                queue->failures);
}
