/* A tree's files and directories on their way through the batches, and what may go wrong with one.
 */
#pragma once

#include "mailbox/run/run.h"
#include "mailbox/tree/directory.h"

typedef struct Queue Queue;

Queue *queue_new(Run *run, gboolean writes);
void queue_free(Queue *queue);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Queue, queue_free)

/* `shown` is its path. The directory must last until it is given to queue_close_directory(). */
gboolean queue_add_file(Queue *queue, Directory *directory, const char *name, const char *shown,
                        gboolean is_named, GError **error);

/* Takes the directory, and closes it after all that was added before. */
gboolean queue_close_directory(Queue *queue, Directory *directory, GError **error);

/* Takes the path of a mailbox in the copy, to warn in the end if its index was copied too. */
void queue_note_changed_copy(Queue *queue, char *path);

gboolean queue_drain(Queue *queue, GError **error);

/* Makes a warning of a failure that concerns one file or folder, so that the work goes on. Takes
 * the problem, and fails with it if the work must end. */
gboolean queue_excuse(Queue *queue, GError *problem, GError **error);

/* Drains, gives the warnings that had to wait, and fails if anything was excused. */
gboolean queue_finish(Queue *queue, GError **error);

/* Whether the file, by its path in the copy, is the index of a mailbox that has changed there. */
gboolean queue_outdates(const Queue *queue, const char *index);
