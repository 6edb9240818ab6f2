/* The locks on an mbox: the dot lock, the fcntl lock and flock, which delivery agents use, and a
 * guard that keeps other runs of ours away even while those are released. */
#pragma once

#include "io/path.h"

#define GUARD_SUFFIX "guard" /* for path_side_name() */

typedef struct {
    const Path *place;
    char *guard_name, *dot_name;
    Fd guard;
    Fd dot;     /* while the dot lock is ours */
    Fd mailbox; /* open for writing, while it is locked */
    gint64 refreshed;
    gboolean follows_kill; /* a dead run's guard was there */
} Lock;

/* Takes the guard, and removes a dot lock that a killed run left. Call lock_close() in any case. */
gboolean lock_open(Lock *lock, const Path *place, GError **error);
void lock_close(Lock *lock);

gboolean lock_acquire(Lock *lock, GError **error);
void lock_release(Lock *lock);

/* To be called now and then, or others take the dot lock for stale. */
void lock_refresh(Lock *lock);

/* Takes the fcntl lock and flock on another file. They end when the descriptor is closed. */
gboolean lock_file(int fd, const char *name, GError **error);

/* For a file that is no mbox: waits until nobody holds either of the two for writing. It keeps
 * neither, since a writer that waited for us would then write into the file that we had replaced.
 */
gboolean lock_await_writer(int fd, const char *name, GError **error);
