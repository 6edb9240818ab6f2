#include "mailbox/pipeline.h"

#define WEIGHT_MAX    (12 << 20)
#define TASKS_PER_JOB 4

struct Pipeline {
    const TaskKind *kind;
    gpointer context;
    guint jobs;
    GThreadPool *pool;
    GQueue tasks;
    gsize weight;
    GMutex lock;
    GCond has_progress;
};

Pipeline *pipeline_new(const TaskKind *kind, gpointer context, guint64 jobs)
{
    Pipeline *pipeline = g_new0(Pipeline, 1);

    pipeline->kind = kind;
    pipeline->context = context;
    pipeline->jobs = jobs ? (guint)jobs : g_get_num_processors();
    g_mutex_init(&pipeline->lock);
    g_cond_init(&pipeline->has_progress);
    return pipeline;
}

static void discard(Pipeline *pipeline, Task *task)
{
    g_clear_error(&task->error);
    pipeline->kind->free(task);
}

void pipeline_free(Pipeline *pipeline)
{
    if (pipeline->pool)
        g_thread_pool_free(pipeline->pool, TRUE, TRUE);
    while (pipeline->tasks.length > 0)
        discard(pipeline, g_queue_pop_head(&pipeline->tasks));
    g_mutex_clear(&pipeline->lock);
    g_cond_clear(&pipeline->has_progress);
    g_free(pipeline);
}

static void work(gpointer data, gpointer user_data)
{
    Pipeline *pipeline = user_data;
    Task *task = data;

    Interrupts before = interrupt_watch(task->watched);
    if (interrupt_check(&task->error))
        pipeline->kind->work(task, pipeline->context, &task->error);
    interrupt_watch(before);

    g_mutex_lock(&pipeline->lock);
    task->is_done = TRUE;
    g_cond_signal(&pipeline->has_progress);
    g_mutex_unlock(&pipeline->lock);
}

static gboolean finish_oldest(Pipeline *pipeline, GError **error)
{
    Task *task = g_queue_pop_head(&pipeline->tasks);

    if (!pipeline->pool)
        work(task, pipeline);
    g_mutex_lock(&pipeline->lock);
    while (!task->is_done)
        g_cond_wait(&pipeline->has_progress, &pipeline->lock);
    g_mutex_unlock(&pipeline->lock);

    gboolean is_finished = !task->error && pipeline->kind->finish(task, pipeline->context, error);
    if (task->error)
        g_propagate_error(error, g_steal_pointer(&task->error));
    pipeline->weight -= task->weight;
    discard(pipeline, task);
    return is_finished;
}

/* A single task needs no threads. If the system has none to give, all is done on this one. */
static void start_pool(Pipeline *pipeline)
{
    /* Threads inherit the mask and may outlive the pool. None must take a signal that is put off.
     */
    g_auto(Interrupts) deferred G_GNUC_UNUSED = interrupt_defer();
    g_autoptr(GError) error = NULL;
    GThreadPool *pool = g_thread_pool_new(work, pipeline, (int)pipeline->jobs, TRUE, &error);

    if (error) {
        if (pool)
            g_thread_pool_free(pool, TRUE, TRUE);
        pipeline->jobs = 1;
        return;
    }
    pipeline->pool = pool;
    for (GList *link = pipeline->tasks.head; link; link = link->next)
        g_thread_pool_push(pool, link->data, NULL);
}

gboolean pipeline_push(Pipeline *pipeline, Task *task, GError **error)
{
    guint most = pipeline->jobs > 1 ? pipeline->jobs * TASKS_PER_JOB : 1;

    while (pipeline->tasks.length >= most ||
           (pipeline->tasks.length > 0 && pipeline->weight + task->weight > WEIGHT_MAX)) {
        if (!finish_oldest(pipeline, error)) {
            discard(pipeline, task);
            return FALSE;
        }
    }
    task->watched = interrupt_watched();
    pipeline->weight += task->weight;
    g_queue_push_tail(&pipeline->tasks, task);
    if (pipeline->pool)
        g_thread_pool_push(pipeline->pool, task, NULL);
    else if (pipeline->jobs > 1 && pipeline->tasks.length > 1)
        start_pool(pipeline);
    return TRUE;
}

gboolean pipeline_drain(Pipeline *pipeline, GError **error)
{
    while (pipeline->tasks.length > 0)
        if (!finish_oldest(pipeline, error))
            return FALSE;
    return TRUE;
}
