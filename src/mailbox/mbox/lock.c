#include "mailbox/mbox/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#include "io/error.h"
#include "io/interrupt.h"

#define PATIENCE      (15 * G_TIME_SPAN_SECOND)
#define PAUSE         (20 * G_TIME_SPAN_MILLISECOND)
#define REFRESH       (10 * G_TIME_SPAN_SECOND)
#define STALE_SECONDS 1024 /* procmail's LOCKTIMEOUT, the longest in common use */
#define LOCK_SIZE_MAX 280  /* a process id and a host's name */
#define PID_DIGITS    10

/* Unlike the older kind, this lock belongs to the descriptor and not to the whole process. */
#ifdef F_OFD_SETLK
#define SET_LOCK F_OFD_SETLK
#else
#define SET_LOCK F_SETLK
#endif

static gboolean wait_more(gint64 since, const char *name, const char *holder, GError **error)
{
    if (g_get_monotonic_time() - since > PATIENCE)
        return fail(error, BS2MIME_ERROR_IO, "%s: cannot lock: %s", name, holder);
    g_usleep(PAUSE);
    return interrupt_check(error);
}

static Fd create_with_pid(int directory, const char *name)
{
    Fd fd = openat(directory, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0644);
    g_autofree char *pid = g_strdup_printf("%ld\n", (long)getpid());

    /* On a full disk, an empty lock is still a lock. */
    if (fd >= 0)
        fd_write(fd, pid, strlen(pid), name, NULL);
    return fd;
}

typedef enum {
    FOUND_NOTHING,
    FOUND_OTHER_FILE, /* such as a mailbox that is called "Projects.lock" */
    FOUND_LOCK,       /* or what may be one, and cannot be read */
    FOUND_STALE_LOCK
} Found;

/* A lock holds nothing, or a process id and perhaps a host's name. Returns whether the text is one
 * of these, and sets *is_dead if it is the id alone of a process that is gone. */
static gboolean read_holder(char *text, gboolean *is_dead)
{
    const char *id = g_strstrip(text), *host = id + strspn(id, "0123456789");
    guint64 pid;

    /* Procmail writes "0", and Dovecot a host's name after the number: neither is ours to judge. */
    *is_dead = g_ascii_string_to_unsigned(id, 10, 1, G_MAXINT, &pid, NULL) &&
               kill((pid_t)pid, 0) != 0 && errno == ESRCH;
    if (!*host)
        return host - id <= PID_DIGITS;
    return host > id && host - id <= PID_DIGITS && strchr(":@ \t\n", *host) &&
           !host[1 + strspn(host + 1, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS ".-_")];
}

/* `fd` is the file if it could be opened. */
static Found examine(int directory, const char *name, int fd)
{
    char text[LOCK_SIZE_MAX + 1] = "";
    gboolean is_dead;
    struct stat status;

    if (fstatat(directory, name, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return FOUND_NOTHING;
    if (!S_ISREG(status.st_mode) || status.st_size > LOCK_SIZE_MAX)
        return FOUND_OTHER_FILE;
    if (status.st_size > 0 &&
        (!fd_is_named(fd, directory, name) || read(fd, text, LOCK_SIZE_MAX) != status.st_size))
        return FOUND_LOCK;

    /* Some programs write the NUL that ends their string. */
    if ((gint64)strlen(text) + 1 < status.st_size || !read_holder(text, &is_dead))
        return FOUND_OTHER_FILE;
    return is_dead || g_get_real_time() / G_TIME_SPAN_SECOND - status.st_mtime > STALE_SECONDS
               ? FOUND_STALE_LOCK
               : FOUND_LOCK;
}

static gboolean refuse_other_file(const Lock *lock, const char *name, GError **error)
{
    return fail(error, BS2MIME_ERROR_IO,
                "%s: cannot lock: %s beside it is not a lock file (give that another name)",
                lock->place->shown, name);
}

static gboolean holds(const Lock *lock, int guard)
{
    return guard >= 0 && flock(guard, LOCK_EX | LOCK_NB) == 0 &&
           fd_is_named(guard, lock->place->directory, lock->guard_name);
}

/* The dot lock is a second name of the guard, so a guard that nobody holds shows it to be stale. */
static gboolean clear_dead_guard(Lock *lock, GError **error)
{
    int directory = lock->place->directory;
    g_auto(Fd) old =
        openat(directory, lock->guard_name, O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC);

    if (examine(directory, lock->guard_name, old) == FOUND_OTHER_FILE)
        return refuse_other_file(lock, lock->guard_name, error);
    if (!holds(lock, old))
        return TRUE;

    /* By its name and content the guard is ours, and the dot lock goes only if it is that file. */
    lock->follows_kill = TRUE;
    if (fd_is_named(old, directory, lock->dot_name))
        unlinkat(directory, lock->dot_name, 0);
    unlinkat(directory, lock->guard_name, 0);
    return TRUE;
}

gboolean lock_open(Lock *lock, const Path *place, GError **error)
{
    *lock = (Lock){place,
                   path_side_name(place, GUARD_SUFFIX),
                   g_strconcat(place->name, ".lock", NULL),
                   -1,
                   -1,
                   -1,
                   0,
                   FALSE};
    for (gint64 since = g_get_monotonic_time();;) {
        if (!clear_dead_guard(lock, error))
            return FALSE;
        lock->guard = create_with_pid(place->directory, lock->guard_name);
        if (lock->guard < 0 && errno != EEXIST)
            return fail_errno(error, place->shown, "create a lock file beside it");
        if (holds(lock, lock->guard))
            return TRUE;
        fd_close(&lock->guard);
        if (!wait_more(since, place->shown, "another bs2mime is converting it", error))
            return FALSE;
    }
}

void lock_close(Lock *lock)
{
    lock_release(lock);

    /* We made it, and no other run takes it while we hold it. */
    if (lock->guard >= 0)
        unlinkat(lock->place->directory, lock->guard_name, 0);
    fd_close(&lock->guard);
    g_free(lock->guard_name);
    g_free(lock->dot_name);
}

static gboolean clear_stale_dot_lock(const Lock *lock, GError **error)
{
    int directory = lock->place->directory;
    g_auto(Fd) fd = fd_open_to_read(directory, lock->dot_name);
    Found found = examine(directory, lock->dot_name, fd);

    /* It holds no more than a lock does, its owner is gone, and the name is still that file's. */
    if (found == FOUND_STALE_LOCK && (fd < 0 || fd_is_named(fd, directory, lock->dot_name)))
        unlinkat(directory, lock->dot_name, 0);
    return found != FOUND_OTHER_FILE || refuse_other_file(lock, lock->dot_name, error);
}

static gboolean take_dot_lock(Lock *lock)
{
    int directory = lock->place->directory;

    futimens(lock->guard, NULL);
    if (linkat(directory, lock->guard_name, directory, lock->dot_name, 0) == 0)
        lock->dot = fcntl(lock->guard, F_DUPFD_CLOEXEC, 0);
    else if (errno != EEXIST)
        lock->dot = create_with_pid(directory, lock->dot_name);
    return lock->dot >= 0;
}

static gboolean is_contended(void)
{
    return errno == EAGAIN || errno == EACCES || errno == EINTR;
}

static gboolean set_lock(int fd, short type)
{
    return fcntl(fd, SET_LOCK, &(struct flock){.l_type = type, .l_whence = SEEK_SET}) == 0;
}

/* Takes the fcntl lock and flock, which on Linux know nothing of each other, or else neither.
 * Returns NULL, or what is in the way; then errno tells whether to wait. */
static const char *try_lock(int fd, short type)
{
    if (!set_lock(fd, type))
        return "another program holds its fcntl lock";

    /* Where there is no flock, nobody relies on it. */
    if (flock(fd, (type == F_WRLCK ? LOCK_EX : LOCK_SH) | LOCK_NB) == 0 || !is_contended())
        return NULL;
    set_lock(fd, F_UNLCK);
    errno = EAGAIN;
    return "another program holds its flock";
}

gboolean lock_acquire(Lock *lock, GError **error)
{
    const Path *place = lock->place;

    /* Others take them in any order, so we never wait for one while we hold another. */
    for (gint64 since = g_get_monotonic_time();;) {
        const char *holder = "another program holds its dot lock";

        if (take_dot_lock(lock)) {
            lock->mailbox = openat(place->directory, place->name, O_RDWR | O_NOFOLLOW | O_CLOEXEC);
            if (lock->mailbox < 0)
                return fail_errno(error, place->shown, "open for writing");

            holder = try_lock(lock->mailbox, F_WRLCK);
            if (holder && !is_contended())
                return fail_errno(error, place->shown, "lock");
            if (!holder && fd_is_named(lock->mailbox, place->directory, place->name))
                return TRUE;
            holder = holder ? holder : "another program keeps replacing it";
            lock_release(lock);
        } else if (errno != EEXIST) {
            return fail_errno(error, place->shown, "create its dot lock");
        } else if (!clear_stale_dot_lock(lock, error)) {
            return FALSE;
        }
        if (!wait_more(since, place->shown, holder, error))
            return FALSE;
    }
}

void lock_release(Lock *lock)
{
    fd_close(&lock->mailbox);

    /* If another program took ours for stale, the name is now its lock's. */
    if (lock->dot >= 0 && fd_is_named(lock->dot, lock->place->directory, lock->dot_name))
        unlinkat(lock->place->directory, lock->dot_name, 0);
    fd_close(&lock->dot);
}

void lock_refresh(Lock *lock)
{
    gint64 now = g_get_monotonic_time();

    if (now - lock->refreshed > REFRESH) {
        futimens(lock->dot, NULL);
        lock->refreshed = now;
    }
}

gboolean lock_file(int fd, const char *name, GError **error)
{
    gint64 since = g_get_monotonic_time();

    for (const char *holder; (holder = try_lock(fd, F_WRLCK));) {
        if (!is_contended())
            return fail_errno(error, name, "lock");
        if (!wait_more(since, name, holder, error))
            return FALSE;
    }
    return TRUE;
}

gboolean lock_await_writer(int fd, const char *name, GError **error)
{
    gint64 since = g_get_monotonic_time();

    for (const char *holder; (holder = try_lock(fd, F_RDLCK)) && is_contended();)
        if (!wait_more(since, name, holder, error))
            return FALSE;
    set_lock(fd, F_UNLCK);
    flock(fd, LOCK_UN);
    return TRUE;
}
