/* Who may read a new file or directory: those who could read its original, and no others. */
#pragma once

#include "io/fd.h"

#define RIGHTS_TO_READ   (S_IRGRP | S_IROTH)
#define RIGHTS_TO_SEARCH (S_IXGRP | S_IXOTH)

typedef struct {
    int fd; /* borrowed */
    struct stat status;
    gboolean is_replaced; /* so an owner or a right that cannot be kept is an error */
    gboolean is_private;  /* the new one is for its owner alone; see access_is_wider() */
    gboolean gives_name;  /* so a new file with other content must differ in size or time */
} Original;

/* Gives `fd` the original's owner, mode, ACLs, extended attributes and times. `fd` must be closed
 * to all but its owner, and is at no moment more open than the original. Where we may not give the
 * group or the ACL, those whom they let in are left out. */
gboolean access_copy(const Original *original, int fd, const char *shown, GError **error);

/* Whether `fd` may give one of these rights to somebody who lacks it at `original`. A directory
 * that we did not make may, and then what we put there must keep people out by itself. */
gboolean access_is_wider(int fd, int original, mode_t rights);
