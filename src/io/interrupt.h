/* Putting off the signals that ask a program to end (HUP, INT, QUIT, TERM) until locks and
 * temporary files are gone. No handler is installed: the signal is blocked, the work sees it
 * pending and fails as after any error, and it then has the effect that the program chose for it.
 * A program's GCancellable ends the work in the same way.
 */
#pragma once

#include <gio/gio.h>

/* A set of those signals; 0 for none. */
typedef guint Interrupts;

/* Blocks on this thread, and watches, those that are neither ignored nor blocked already. Returns
 * them, so calls can nest. */
Interrupts interrupt_defer(void);

/* Undoes that. If one of them came meanwhile, this may not return. */
void interrupt_resume(const Interrupts *deferred);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Interrupts, interrupt_resume)

/* Fails if a watched signal has come or the work is cancelled, and goes on failing. It is free
 * where nothing is watched. */
gboolean interrupt_check(GError **error);

/* The same without a system call, so only for the second. */
gboolean interrupt_check_cancelled(GError **error);

/* What a thread watches. A worker watches what its task's owner does, and work that must not stop
 * halfway watches nothing. */
typedef struct {
    Interrupts signals;
    GCancellable *cancellable; /* borrowed; NULL for none */
} Watch;

Watch interrupt_watched(void);

/* Both return what they replace, which g_auto() puts back. */
Watch interrupt_watch(Watch watch);
Watch interrupt_watch_cancellable(GCancellable *cancellable);

static inline void interrupt_watch_again(const Watch *before)
{
    interrupt_watch(*before);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Watch, interrupt_watch_again)
