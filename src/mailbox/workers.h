/* Tasks that are worked on in parallel, and finished in order on the caller's thread. */
#pragma once

#include "io/interrupt.h"

/* The first member of the caller's own struct. */
typedef struct {
    gsize weight; /* about the memory that it takes */
    Interrupts watched;
    gboolean is_done;
    GError *error;
} Task;

typedef struct {
    gboolean (*work)(Task *task, gpointer context, GError **error);
    gboolean (*finish)(Task *task, gpointer context, GError **error);
    GDestroyNotify free;
} TaskKind;

typedef struct Workers Workers;

/* With 0 jobs, there is one for each core. */
Workers *workers_new(const TaskKind *kind, gpointer context, guint64 jobs);

/* Waits for the tasks that have started, and finishes none. */
void workers_free(Workers *workers);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Workers, workers_free)

/* Takes the task. It first finishes earlier ones as needed to keep memory bounded. */
gboolean workers_push(Workers *workers, Task *task, GError **error);

gboolean workers_drain(Workers *workers, GError **error);

/* After a failure: starts no more tasks, and finishes those that are done. Only workers_free() may
 * follow. */
void workers_abandon(Workers *workers);

/* How many files a task may keep open while it runs. */
guint workers_files_per_task(const Workers *workers);

/* The jobs for work on many files. Where it writes them, it mostly waits for the disk. */
guint64 workers_for_files(guint64 jobs, gboolean writes);
