/* bs2mime_register(): GMime knows the charsets that iconv knows, and glibc's iconv those that it
 * finds on GCONV_PATH when it first looks. */
#include <dlfcn.h>
#include <iconv.h>
#include <stdlib.h>

#include "charset/builtin.h"
#include "config.h"
#include "io/error.h"

#define MODULE_FILE "BS2MIME.so"

static gboolean iconv_knows_us(void)
{
    iconv_t converter = iconv_open("UTF-8", DEFAULT_CHARSET);

    return converter != (iconv_t)-1 && iconv_close(converter) == 0;
}

#ifdef __GLIBC__
static gboolean has_module(const char *directory)
{
    g_autofree char *path = g_build_filename(directory, MODULE_FILE, NULL);

    return g_file_test(path, G_FILE_TEST_EXISTS);
}

/* The module beside the shared library, as installed or as built, or else where it was to go. */
static char *find_module(void)
{
    static const char *const places[] = {"bs2mime/gconv", "gconv"};
    static const char anchor = 0;
    Dl_info info;

    if (dladdr(&anchor, &info) && info.dli_fname && strstr(info.dli_fname, "/libbs2mime.so")) {
        g_autofree char *library = g_path_get_dirname(info.dli_fname);

        for (gsize i = 0; i < G_N_ELEMENTS(places); i++) {
            g_autofree char *relative = g_build_filename(library, places[i], NULL);

            if (has_module(relative))
                return g_canonicalize_filename(relative, NULL);
        }
    }
    return g_strdup(MODULE_DIRECTORY);
}

/* Children of the process are not to inherit the change. */
static gboolean probe_with(const char *directory)
{
    g_autofree char *old = g_strdup(g_getenv("GCONV_PATH"));
    g_autofree char *new =
        old &&*old ? g_strconcat(old, ":", directory, NULL) : g_strdup(directory);

    g_setenv("GCONV_PATH", new, TRUE);

    gboolean is_known = iconv_knows_us();
    if (old)
        g_setenv("GCONV_PATH", old, TRUE);
    else
        g_unsetenv("GCONV_PATH");
    return is_known;
}

gboolean bs2mime_register(GError **error)
{
    /* Asking iconv would fix its list, so the system-wide installation is told by its file. */
    if (g_file_test(SYSTEM_MODULE_LIST, G_FILE_TEST_EXISTS) && iconv_knows_us())
        return TRUE;

    g_autofree char *directory = find_module();
    if (probe_with(directory))
        return TRUE;
    if (!has_module(directory))
        return fail(
            error, BS2MIME_ERROR_REGISTER,
            "the iconv module is not in %s; install it, or name its directory in GCONV_PATH",
            directory);
    return fail(
        error, BS2MIME_ERROR_REGISTER,
        "iconv has already loaded its list of charsets; call bs2mime_register() first in "
        "main(), before setlocale() and iconv_open(), or start the program with GCONV_PATH=%s",
        directory);
}
#else
gboolean bs2mime_register(GError **error)
{
    return iconv_knows_us() || fail(error, BS2MIME_ERROR_REGISTER,
                                    "only glibc's iconv takes modules; use bs2mime_parse_message() "
                                    "or bs2mime_filter_new()");
}
#endif
