/* Linked into a second copy of the command with --wrap, to make system calls go wrong on request.
 * Steps are the calls that change the disk, counted from 1. FAULT lists any of:
 *
 *   short          reads and writes move a few bytes, and every other one is interrupted
 *   kill:N         SIGKILL at step N; a write is half done
 *   full:N         from step N on, the disk is full
 *   stop:N         SIGSTOP before step N
 *   stop-read:N    SIGSTOP before the Nth pread()
 *
 * With TRACE set, each write, each fsync() that succeeds and each rename is a line on standard
 * output, with the file's inode. With NO_EXCHANGE set, renameat2() is not supported. With
 * NO_TMPFILE set, /proc seems to be missing, so that files cannot be made without a name. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static long fault(const char *kind)
{
    const char *list = getenv("FAULT"), *text = list ? strstr(list, kind) : NULL;

    return text ? strtol(text + strlen(kind), NULL, 10) : -1;
}

static bool is_interrupted(size_t *size)
{
    static atomic_uint calls;

    if (fault("short") < 0)
        return false;

    unsigned call = ++calls;
    if (*size > call % 1000 + 1)
        *size = call % 1000 + 1;
    errno = EINTR;
    return call % 2;
}

static atomic_long steps;

/* Returns whether the step fails for want of space. */
static bool take_step(void)
{
    long step = ++steps;

    if (step == fault("kill:"))
        raise(SIGKILL);
    if (step == fault("stop:"))
        raise(SIGSTOP);
    errno = ENOSPC;
    return fault("full:") > 0 && step >= fault("full:");
}

static void trace(const char *call, int fd, const char *name)
{
    struct stat status;

    if (getenv("TRACE") && fstatat(fd, name, &status, AT_EMPTY_PATH) == 0)
        dprintf(STDOUT_FILENO, "%s %lu\n", call, (unsigned long)status.st_ino);
}

/* Takes the place of the C library's. */
int access(const char *name, int type)
{
    errno = ENOENT;
    return getenv("NO_TMPFILE") && strcmp(name, "/proc/self/fd") == 0
               ? -1
               : faccessat(AT_FDCWD, name, type, 0);
}

#define WRAP(type, name, ...)                                                                      \
    type __real_##name(__VA_ARGS__);                                                               \
    type __wrap_##name(__VA_ARGS__)

WRAP(ssize_t, read, int fd, void *buffer, size_t size)
{
    return is_interrupted(&size) ? -1 : __real_read(fd, buffer, size);
}

WRAP(ssize_t, pread64, int fd, void *buffer, size_t size, off_t offset)
{
    static atomic_long reads;

    if (++reads == fault("stop-read:"))
        raise(SIGSTOP);
    return is_interrupted(&size) ? -1 : __real_pread64(fd, buffer, size, offset);
}

WRAP(ssize_t, write, int fd, const void *data, size_t size)
{
    trace("write", fd, "");
    if (steps + 1 == fault("kill:"))
        __real_write(fd, data, size / 2);
    return take_step() || is_interrupted(&size) ? -1 : __real_write(fd, data, size);
}

WRAP(int, fsync, int fd)
{
    if (take_step() || __real_fsync(fd) != 0)
        return -1;
    trace("fsync", fd, "");
    return 0;
}

WRAP(int, ftruncate64, int fd, off_t size)
{
    take_step();
    return __real_ftruncate64(fd, size);
}

WRAP(int, linkat, int from, const char *old, int to, const char *new, int flags)
{
    return take_step() ? -1 : __real_linkat(from, old, to, new, flags);
}

WRAP(int, unlinkat, int directory, const char *name, int flags)
{
    take_step();
    return __real_unlinkat(directory, name, flags);
}

WRAP(int, renameat, int from, const char *old, int to, const char *new)
{
    trace("rename", from, old);
    return take_step() ? -1 : __real_renameat(from, old, to, new);
}

WRAP(int, renameat2, int from, const char *old, int to, const char *new, unsigned flags)
{
    trace("rename", from, old);
    errno = EINVAL;
    return getenv("NO_EXCHANGE") || take_step() ? -1 : __real_renameat2(from, old, to, new, flags);
}
