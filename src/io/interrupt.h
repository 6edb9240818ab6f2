/* Putting off the signals that ask a program to end (HUP, INT, QUIT, TERM) until locks and
 * temporary files are gone. No handler is installed: the signal is blocked, the work sees it
 * pending and fails as after any error, and it then has the effect that the program chose for it.
 */
#pragma once

#include <glib.h>

/* A set of those signals; 0 for none. */
typedef guint Interrupts;

/* Blocks on this thread, and watches, those that are neither ignored nor blocked already. Returns
 * them, so calls can nest. */
Interrupts interrupt_defer(void);

/* Undoes that. If one of them came meanwhile, this may not return. */
void interrupt_resume(const Interrupts *deferred);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Interrupts, interrupt_resume)

/* Fails if a watched signal has come, and goes on failing. It is free where none is watched. */
gboolean interrupt_check(GError **error);

/* What this thread watches. A worker watches what its task's owner does, and work that must not
 * stop halfway watches nothing. interrupt_watch() returns the set that it replaces. */
Interrupts interrupt_watched(void);
Interrupts interrupt_watch(Interrupts interrupts);
