/* Tasks that are worked on in parallel, and finished in order on the caller's thread. */
#pragma once

#include "io/interrupt.h"

#define WORKERS_WEIGHT_MAX                                                                         \
    (12 << 20) /* of the tasks that are not finished, unless there is one                          \
                */

/* The first member of the caller's own struct. */
typedef struct {
    gsize weight; /* about the memory that it takes */
    Watch watched;
    gboolean is_done, is_finished;
    GError *error;
} Task;

typedef struct {
    gboolean (*work)(Task *task, gpointer context, GError **error);
    gboolean (*finish)(Task *task, gpointer context, GError **error);
    GDestroyNotify free;
    gboolean frees_slowly; /* so a worker frees a task that is finished */
} TaskKind;

typedef struct Workers Workers;

/* With 0 jobs, there is one for each core. Under a limit on memory, there may be fewer. */
Workers *workers_new(const TaskKind *kind, gpointer context, guint64 jobs);

/* Waits for the tasks that have started, and finishes none. */
void workers_free(Workers *workers);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Workers, workers_free)

/* How many descriptors the work on one task may hold. */
guint64 workers_descriptors_each(const Workers *workers);

/* Takes the task. It first finishes earlier ones as needed to keep memory bounded. */
gboolean workers_push(Workers *workers, Task *task, GError **error);

gboolean workers_drain(Workers *workers, GError **error);
