/* Tasks that are worked on in parallel, and finished in order on the caller's thread. */
#ifndef MAILBOX_PIPELINE_H
#define MAILBOX_PIPELINE_H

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

typedef struct Pipeline Pipeline;

/* With 0 jobs, there is one for each core. */
Pipeline *pipeline_new(const TaskKind *kind, gpointer context, guint64 jobs);

/* Waits for the tasks that have started, and finishes none. */
void pipeline_free(Pipeline *pipeline);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Pipeline, pipeline_free)

/* Takes the task. It first finishes earlier ones as needed to keep memory bounded. */
gboolean pipeline_push(Pipeline *pipeline, Task *task, GError **error);

gboolean pipeline_drain(Pipeline *pipeline, GError **error);

#endif
