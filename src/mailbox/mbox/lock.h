/* The locks on an mbox: the dot lock and the fcntl lock that delivery agents use, and a guard that
 * keeps other runs of ours away even while those two are released. */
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

/* Takes the fcntl lock on another file. It ends when the descriptor is closed. */
gboolean lock_file(int fd, const char *name, GError **error);
