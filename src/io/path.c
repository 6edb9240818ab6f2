#include "io/path.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "io/error.h"

#define STEM_MAX 200 /* leaves room within the usual 255 bytes of a name */

gboolean path_open(Path *place, const char *path, GError **error)
{
    char *resolved = realpath(path, NULL);
    g_autofree char *directory = g_path_get_dirname(resolved ? resolved : path);

    place->name = g_path_get_basename(resolved ? resolved : path);
    place->shown = path;
    free(resolved);
    place->directory = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return place->directory >= 0 || fail_errno(error, path, "open its directory");
}

void path_clear(Path *place)
{
    fd_close(&place->directory);
    g_free(place->name);
}

char *path_side_name(const Path *place, const char *purpose)
{
    g_autofree char *digest =
        strlen(place->name) > STEM_MAX
            ? g_compute_checksum_for_string(G_CHECKSUM_SHA256, place->name, -1)
            : NULL;

    return g_strconcat(".", digest ? digest : place->name, PATH_SIDE_MARK, purpose, NULL);
}

gboolean path_is_side_digest(const char *stem)
{
    return strspn(stem, "0123456789abcdef") ==
           2 * (gsize)g_checksum_type_get_length(G_CHECKSUM_SHA256);
}

gboolean path_is_same(const char *path, const char *other)
{
    g_auto(Path) first = PATH_INIT;
    g_auto(Path) second = PATH_INIT;

    return path_open(&first, path, NULL) && path_open(&second, other, NULL) &&
           strcmp(first.name, second.name) == 0 &&
           fd_is_named(first.directory, second.directory, ".");
}

/* As far as it exists, with a slash at its end. */
static char *resolve(const char *path)
{
    g_autofree char *resolved = realpath(path, NULL);
    if (resolved)
        return g_build_filename(resolved, "/", NULL);

    g_autofree char *whole = g_canonicalize_filename(path, NULL);
    g_autofree char *parent = g_path_get_dirname(whole), *name = g_path_get_basename(whole),
                    *above = resolve(parent);
    return g_strconcat(above, name, "/", NULL);
}

gboolean path_is_within(const char *path, const char *directory)
{
    g_autofree char *inner = resolve(path), *outer = resolve(directory);

    return g_str_has_prefix(inner, outer);
}
