#include "mailbox/run/workers.h"

#include <sys/resource.h>

#define TASKS_PER_JOB 4
#define ARENA_SIZE    (64 << 20) /* the address space that glibc's malloc() takes for a thread */
#define USUAL_STACK   (8 << 20)

struct Workers {
    const TaskKind *kind;
    gpointer context;
    guint jobs, threads;
    GThreadPool *pool;
    GQueue tasks;
    gsize weight;
    int is_ending; /* atomic */
    GMutex lock;
    GCond has_progress;
};

static guint64 limit_of(int resource, guint64 otherwise)
{
    struct rlimit limit;

    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY ? limit.rlim_cur
                                                                               : otherwise;
}

/* GLib aborts if memory runs out. A tree has two pools at once, and half is left for the work. */
static guint64 threads_that_fit(void)
{
    guint64 stack = limit_of(RLIMIT_STACK, USUAL_STACK);

    return MIN(limit_of(RLIMIT_AS, G_MAXUINT64) / 4 / (stack + ARENA_SIZE),
               limit_of(RLIMIT_DATA, G_MAXUINT64) / 4 / (stack + WORKERS_WEIGHT_MAX));
}

Workers *workers_new(const TaskKind *kind, gpointer context, guint64 jobs)
{
    Workers *workers = g_new0(Workers, 1);

    workers->kind = kind;
    workers->context = context;
    jobs = jobs ? jobs : g_get_num_processors();
    workers->jobs = (guint)MAX(MIN(jobs, threads_that_fit()), 1);
    g_mutex_init(&workers->lock);
    g_cond_init(&workers->has_progress);
    return workers;
}

guint64 workers_descriptors_each(const Workers *workers)
{
    return limit_of(RLIMIT_NOFILE, G_MAXUINT32) / 4 / workers->jobs;
}

static void discard(Workers *workers, Task *task)
{
    g_clear_error(&task->error);
    workers->kind->free(task);
}

void workers_free(Workers *workers)
{
    g_atomic_int_set(&workers->is_ending, TRUE);
    if (workers->pool)
        g_thread_pool_free(workers->pool, FALSE, TRUE);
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

    if (task->is_finished) {
        discard(workers, task);
        return;
    }

    Watch before = interrupt_watch(task->watched);
    if (!g_atomic_int_get(&workers->is_ending) && interrupt_check(&task->error))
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
    task->is_finished = is_finished;
    if (is_finished && workers->pool && workers->kind->frees_slowly)
        g_thread_pool_push(workers->pool, task, NULL);
    else
        discard(workers, task);
    return is_finished;
}

/* A single task needs no threads. If the system has none to give, all is done on this one. */
static void start_pool(Workers *workers)
{
    g_autoptr(GError) error = NULL;
    GThreadPool *pool = g_thread_pool_new(work, workers, 2, TRUE, &error);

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

/* Each task gets a thread of its own, up to the number of jobs. */
static void add_thread(Workers *workers)
{
    guint wanted = MIN(workers->tasks.length, workers->jobs);

    if (wanted <= MAX(workers->threads, 1))
        return;

    /* Threads inherit the mask and may outlive the pool. None must take a signal that is put off.
     */
    g_auto(Interrupts) deferred G_GNUC_UNUSED = interrupt_defer();
    workers->threads = wanted;
    if (workers->pool)
        g_thread_pool_set_max_threads(workers->pool, (int)wanted, NULL);
    else
        start_pool(workers);
}

gboolean workers_push(Workers *workers, Task *task, GError **error)
{
    guint most = workers->jobs > 1 ? workers->jobs * TASKS_PER_JOB : 1;

    while (workers->tasks.length >= most ||
           (workers->tasks.length > 0 && workers->weight + task->weight > WORKERS_WEIGHT_MAX)) {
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
    add_thread(workers);
    return TRUE;
}

gboolean workers_drain(Workers *workers, GError **error)
{
    while (workers->tasks.length > 0)
        if (!finish_oldest(workers, error))
            return FALSE;
    return TRUE;
}
