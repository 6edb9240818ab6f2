#include "io/place.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "io/error.h"

#define STEM_MAX 200 /* leaves room within the usual 255 bytes of a name */

gboolean place_open(Place *place, const char *path, GError **error)
{
    char *resolved = realpath(path, NULL);
    g_autofree char *directory = g_path_get_dirname(resolved ? resolved : path);

    place->name = g_path_get_basename(resolved ? resolved : path);
    place->shown = path;
    free(resolved);
    place->directory = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return place->directory >= 0 || fail_errno(error, path, "open its directory");
}

void place_clear(Place *place)
{
    fd_close(&place->directory);
    g_free(place->name);
}

char *place_side_name(const Place *place, const char *purpose)
{
    g_autofree char *digest =
        strlen(place->name) > STEM_MAX
            ? g_compute_checksum_for_string(G_CHECKSUM_SHA256, place->name, -1)
            : NULL;

    return g_strconcat(".", digest ? digest : place->name, ".bs2mime-", purpose, NULL);
}

gboolean place_is_same(const char *path, const char *other)
{
    g_auto(Place) first = PLACE_INIT;
    g_auto(Place) second = PLACE_INIT;

    return place_open(&first, path, NULL) && place_open(&second, other, NULL) &&
           strcmp(first.name, second.name) == 0 &&
           fd_is_named(first.directory, second.directory, ".");
}
