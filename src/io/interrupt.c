#include "io/interrupt.h"

#include <signal.h>

#include "io/error.h"

static const int signals[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
static _Thread_local Watch watched;

static void change_mask(int how, Interrupts interrupts)
{
    sigset_t set;

    sigemptyset(&set);
    for (guint i = 0; i < G_N_ELEMENTS(signals); i++)
        if (interrupts & 1U << i)
            sigaddset(&set, signals[i]);
    if (interrupts)
        pthread_sigmask(how, &set, NULL);
}

Interrupts interrupt_defer(void)
{
    Interrupts deferred = 0;
    struct sigaction action;
    sigset_t blocked;

    /* An ignored signal would become pending too, if it were blocked. */
    pthread_sigmask(SIG_BLOCK, NULL, &blocked);
    for (guint i = 0; i < G_N_ELEMENTS(signals); i++)
        if (!sigismember(&blocked, signals[i]) && sigaction(signals[i], NULL, &action) == 0 &&
            action.sa_handler != SIG_IGN)
            deferred |= 1U << i;
    change_mask(SIG_BLOCK, deferred);
    watched.signals |= deferred;
    return deferred;
}

void interrupt_resume(const Interrupts *deferred)
{
    watched.signals &= ~*deferred;
    change_mask(SIG_UNBLOCK, *deferred);
}

gboolean interrupt_check_cancelled(GError **error)
{
    return !watched.cancellable ||
           !g_cancellable_set_error_if_cancelled(watched.cancellable, error);
}

gboolean interrupt_check(GError **error)
{
    sigset_t pending;

    if (!interrupt_check_cancelled(error))
        return FALSE;
    if (!watched.signals || sigpending(&pending) != 0)
        return TRUE;
    for (guint i = 0; i < G_N_ELEMENTS(signals); i++)
        if ((watched.signals & 1U << i) && sigismember(&pending, signals[i]))
            return fail(error, BS2MIME_ERROR_IO, "interrupted by signal %d", signals[i]);
    return TRUE;
}

Watch interrupt_watched(void)
{
    return watched;
}

Watch interrupt_watch(Watch watch)
{
    Watch before = watched;

    watched = watch;
    return before;
}

Watch interrupt_watch_cancellable(GCancellable *cancellable)
{
    return interrupt_watch((Watch){watched.signals, cancellable});
}
