#include "io/access.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>
#ifdef __linux__
#include <linux/limits.h>
#include <sys/xattr.h>
#endif

#include "io/error.h"

#define ACCESS_ACL  "system.posix_acl_access"
#define DEFAULT_ACL "system.posix_acl_default"
#define SET_IDS     (S_ISUID | S_ISGID)

#ifdef __linux__
/* NULL if the file has none. */
static GBytes *read_attribute(int fd, const char *name)
{
    gssize size = fgetxattr(fd, name, NULL, 0);
    g_autofree char *value = size < 0 ? NULL : g_malloc((gsize)size + 1);

    if (!value || (size = fgetxattr(fd, name, value, (gsize)size + 1)) < 0)
        return NULL;
    return g_bytes_new_take(g_steal_pointer(&value), (gsize)size);
}

static gboolean copy_attribute(int from, int to, const char *name)
{
    g_autoptr(GBytes) value = read_attribute(from, name);

    return value &&
           fsetxattr(to, name, g_bytes_get_data(value, NULL), g_bytes_get_size(value), 0) == 0;
}

/* A digest or a signature of the original. Under appraisal, a wrong one bars the file. */
static gboolean is_seal(const char *name)
{
    return strcmp(name, "security.ima") == 0 || strcmp(name, "security.evm") == 0;
}

/* Copies the attributes that are ACLs, or the others. Returns whether all were copied. */
static gboolean copy_attributes(int from, int to, gboolean wants_acls)
{
    g_autofree char *names = flistxattr(from, NULL, 0) > 0 ? g_malloc(XATTR_LIST_MAX) : NULL;
    gssize total = names ? flistxattr(from, names, XATTR_LIST_MAX) : 0;
    gboolean has_all = total >= 0;

    for (gssize at = 0; at < total; at += (gssize)strlen(names + at) + 1)
        if (g_str_has_prefix(names + at, "system.") == wants_acls && !is_seal(names + at))
            has_all &= copy_attribute(from, to, names + at);
    return has_all;
}

/* A new file has its directory's default ACL, which the mode that it is about to get would open. */
static gboolean remove_acl(int fd, const char *name)
{
    return fgetxattr(fd, name, NULL, 0) < 0 || fremovexattr(fd, name) == 0;
}
#else
#define read_attribute(fd, name)              NULL
#define copy_attributes(from, to, wants_acls) TRUE
#define remove_acl(fd, name)                  TRUE
#endif

static gboolean is_open_to_all(int fd, const struct stat *status, mode_t rights)
{
    if ((status->st_mode & rights) != rights)
        return FALSE;

    /* An ACL may name somebody in order to keep them out. */
    g_autoptr(GBytes) acl = read_attribute(fd, ACCESS_ACL);
    return !acl;
}

gboolean access_is_wider(int fd, int original, mode_t rights)
{
    struct stat made, old;

    if (fstat(fd, &made) != 0 || fstat(original, &old) != 0)
        return TRUE;
    if (is_open_to_all(original, &old, rights))
        return FALSE;
    if (made.st_uid != old.st_uid && made.st_uid != geteuid())
        return TRUE;
    if (!(made.st_mode & rights))
        return FALSE;

    g_autoptr(GBytes) new_acl = read_attribute(fd, ACCESS_ACL);
    g_autoptr(GBytes) old_acl = read_attribute(original, ACCESS_ACL);
    return (made.st_mode & rights) != (old.st_mode & rights) || made.st_gid != old.st_gid ||
           (new_acl && old_acl ? !g_bytes_equal(new_acl, old_acl) : new_acl != old_acl);
}

gboolean access_copy(const Original *original, int fd, const char *shown, GError **error)
{
    const struct stat *old = &original->status;
    mode_t mode = old->st_mode & 07777;
    gboolean is_private = original->is_private, has_acls = FALSE;

    /* Best effort: most namespaces of attributes are not ours to write. */
    copy_attributes(original->fd, fd, FALSE);
    if (futimens(fd, (struct timespec[]){old->st_atim, old->st_mtim}) != 0)
        return fail_errno(error, shown, "keep its modification time");

    /* Only root may give a file away, and only a member may give it to a group. */
    if (fchown(fd, old->st_uid, old->st_gid) != 0) {
        if (original->is_replaced)
            return fail_errno(error, shown, "keep its owner and group");
        mode &= ~(mode_t)SET_IDS;
        if (fchown(fd, (uid_t)-1, old->st_gid) != 0) {
            is_private |= !is_open_to_all(original->fd, old, RIGHTS_TO_READ);
            mode &= ~(mode_t)S_IRWXG | (mode & S_IRWXO) << 3;
        }
    }
    if (!is_private)
        has_acls = remove_acl(fd, ACCESS_ACL) &&
                   (!S_ISDIR(old->st_mode) || remove_acl(fd, DEFAULT_ACL)) &&
                   copy_attributes(original->fd, fd, TRUE);
    if (!has_acls && original->is_replaced)
        return fail_errno(error, shown, "keep its access list");

    /* The file is ours: the caller has just made it. */
    return fchmod(fd, has_acls ? mode : mode & S_IRWXU) == 0 || !original->is_replaced ||
           fail_errno(error, shown, "keep its mode");
}
