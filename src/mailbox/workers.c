#include "mailbox/workers.h"

#include <sys/resource.h>

#define FILES_PER_TASK 32
#define WRITERS_LEAST  16
#define WEIGHT_MAX     (12 << 20)
#define TASKS_PER_JOB  4

struct Workers {
    const TaskKind *kind;
    gpointer context;
    guint jobs;
    GThreadPool *pool;
    GQueue tasks;
    gsize weight;
    GMutex lock;
    GCond has_progress;
};

Workers *workers_new(const TaskKind *kind, gpointer context, guint64 jobs)
{
    Workers *workers = g_new0(Workers, 1);

    workers->kind = kind;
    workers->context = context;
    workers->jobs = jobs ? (guint)jobs : g_get_num_processors();
    g_mutex_init(&workers->lock);
    g_cond_init(&workers->has_progress);
    return workers;
}

static void discard(Workers *workers, Task *task)
{
    g_clear_error(&task->error);
    workers->kind->free(task);
}

void workers_free(Workers *workers)
{
    if (workers->pool)
        g_thread_pool_free(workers->pool, TRUE, TRUE);
    while (workers->tasks.length > 0)
        discard(workers, g_queue_pop_head(&workers->tasks));
    g_mutex_clear(&workers->lock);
    g_cond_clear(&workers->has_progress);
    g_free(workers);
}

static void work(gpointer data, gpointer user_data)
{
    Workers *workers = user_data;
    Task *task = data;

    Interrupts before = interrupt_watch(task->watched);
    if (interrupt_check(&task->error))
        workers->kind->work(task, workers->context, &task->error);
    interrupt_watch(before);

    g_mutex_lock(&workers->lock);
    task->is_done = TRUE;
    g_cond_signal(&workers->has_progress);
    g_mutex_unlock(&workers->lock);
}

static gboolean finish_oldest(Workers *workers, GError **error)
{
    Task *task = g_queue_pop_head(&workers->tasks);

    if (!workers->pool)
        work(task, workers);
    g_mutex_lock(&workers->lock);
    while (!task->is_done)
        g_cond_wait(&workers->has_progress, &workers->lock);
    g_mutex_unlock(&workers->lock);

    gboolean is_finished = !task->error && workers->kind->finish(task, workers->context, error);
    if (task->error)
        g_propagate_error(error, g_steal_pointer(&task->error));
    workers->weight -= task->weight;
    discard(workers, task);
    return is_finished;
}

/* A single task needs no threads. If the system has none to give, all is done on this one. */
static void start_pool(Workers *workers)
{
    /* Threads inherit the mask and may outlive the pool. None must take a signal that is put off.
     */
    g_auto(Interrupts) deferred G_GNUC_UNUSED = interrupt_defer();
    g_autoptr(GError) error = NULL;
    GThreadPool *pool = g_thread_pool_new(work, workers, (int)workers->jobs, TRUE, &error);

    if (error) {
        if (pool)
            g_thread_pool_free(pool, TRUE, TRUE);
        workers->jobs = 1;
        return;
    }
    workers->pool = pool;
    for (GList *link = workers->tasks.head; link; link = link->next)
        g_thread_pool_push(pool, link->data, NULL);
}

gboolean workers_push(Workers *workers, Task *task, GError **error)
{
    guint most = workers->jobs > 1 ? workers->jobs * TASKS_PER_JOB : 1;

    while (workers->tasks.length >= most ||
           (workers->tasks.length > 0 && workers->weight + task->weight > WEIGHT_MAX)) {
        if (!finish_oldest(workers, error)) {
            discard(workers, task);
            return FALSE;
        }
    }
    task->watched = interrupt_watched();
    workers->weight += task->weight;
    g_queue_push_tail(&workers->tasks, task);
    if (workers->pool)
        g_thread_pool_push(workers->pool, task, NULL);
    else if (workers->jobs > 1 && workers->tasks.length > 1)
        start_pool(workers);
    return TRUE;
}

gboolean workers_drain(Workers *workers, GError **error)
{
    while (workers->tasks.length > 0)
        if (!finish_oldest(workers, error))
            return FALSE;
    return TRUE;
}

void workers_abandon(Workers *workers)
{
    if (workers->pool)
        g_thread_pool_free(g_steal_pointer(&workers->pool), TRUE, TRUE);
    for (GList *link = workers->tasks.head; link; link = link->next)
        if (((Task *)link->data)->is_done && !((Task *)link->data)->error)
            workers->kind->finish(link->data, workers->context, NULL);
}

guint workers_files_per_task(const Workers *workers)
{
    struct rlimit limit = {0, 0};

    getrlimit(RLIMIT_NOFILE, &limit);
    return (guint)CLAMP(limit.rlim_cur / 4 / workers->jobs, 1, FILES_PER_TASK);
}

guint64 workers_for_files(guint64 jobs, gboolean writes)
{
    return jobs || !writes ? jobs : MAX(g_get_num_processors(), WRITERS_LEAST);
}
