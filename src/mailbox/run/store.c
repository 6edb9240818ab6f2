#include "mailbox/run/store.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>

#include "filters/filter.h"
#include "io/error.h"

#define UNREAD_STORE "store"

/* The format's version, the size of a message's header, and the start of the time of creation. */
#define DBOX_MAGIC "2 M1e C"

static const Store imap_cache = {
    "Thunderbird's cache of an IMAP server",
    "convert the mail on the server, or export it to Local Folders and convert it there", TRUE};
static const Store cyrus = {"a Cyrus spool", "export the mail over IMAP, and convert that", FALSE};
static const Store dbox = {"a dbox store of Dovecot",
                           "export the mail with \"doveadm backup\" to a Maildir, and convert that",
                           TRUE};

/* Thunderbird has an index for each server, and one level down for each of its folders. */
static gboolean has_msf(const char *path, int depth)
{
    g_autoptr(GDir) listing = g_dir_open(path, 0, NULL);

    for (const char *name; listing && (name = g_dir_read_name(listing));) {
        g_autofree char *child = g_build_filename(path, name, NULL);

        if (g_str_has_suffix(name, ".msf") || (depth > 0 && has_msf(child, depth - 1)))
            return TRUE;
    }
    return FALSE;
}

const Store *store_at(const char *path)
{
    /* Both servers can be told to keep some of these files elsewhere. */
    static const struct {
        const char *directory; /* NULL for any */
        const char *entry;
        const Store *store;
    } signs[] = {
        {NULL, "cyrus.header", &cyrus},
        {NULL, "cyrus.index", &cyrus},
        {NULL, "cyrus.cache", &cyrus},
        {NULL, "dovecot.map.index", &dbox},
        {NULL, "dovecot.map.index.log", &dbox},
        {"dbox-Mails", ".", &dbox},
        {"mailboxes", "INBOX/dbox-Mails", &dbox},
        {"storage", "../mailboxes/INBOX/dbox-Mails", &dbox},
    };
    g_autofree char *name = g_path_get_basename(path);

    for (gsize i = 0; i < G_N_ELEMENTS(signs); i++) {
        g_autofree char *entry = !signs[i].directory || strcmp(signs[i].directory, name) == 0
                                     ? g_build_filename(path, signs[i].entry, NULL)
                                     : NULL;

        if (entry && g_file_test(entry, G_FILE_TEST_EXISTS))
            return signs[i].store;
    }
    return strcmp(name, "ImapMail") == 0 && has_msf(path, 1) ? &imap_cache : NULL;
}

const Store *store_of_file(const void *start, gsize size)
{
    return bytes_start_with(start, size, DBOX_MAGIC) ? &dbox : NULL;
}

static const Store *look_inside(const char *path)
{
    g_auto(Fd) fd =
        path && g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fd_open_to_read(AT_FDCWD, path) : -1;
    char start[sizeof DBOX_MAGIC];
    gssize size = fd < 0 ? -1 : fd_read(fd, start, sizeof start, path, NULL);

    return size > 0 ? store_of_file(start, (gsize)size) : NULL;
}

/* Looks at the directory, and at each above it. It cuts the path up. */
static const Store *look_upwards(char *path)
{
    const Store *store = NULL;

    for (char *slash; path && (slash = strrchr(path, '/')) && !(store = store_at(path));)
        *slash = '\0';
    return store;
}

/* A store's directory may be a link to another disk, so the path as given counts too. */
static const Store *find_around(const char *path)
{
    g_autofree char *given = g_canonicalize_filename(path, NULL);
    g_autofree char *resolved = realpath(path, NULL);
    gboolean is_direct = g_strcmp0(given, resolved) == 0;
    const Store *store = look_inside(resolved);

    store = store ? store : look_upwards(resolved);
    return store || is_direct ? store : look_upwards(given);
}

static char *describe(const Store *store, StoreUse use)
{
    static const char *const results[] = {
        [STORE_READ] = "it cannot be converted in place, and may have mail that does not show here",
        [STORE_IN_PLACE] = "a change would break its indexes, so it is left",
        [STORE_COPIED] = "copied as it is",
        [STORE_CONVERTED_COPY] = "the copy is for reading, and cannot take its place"};

    return g_strdup_printf("belongs to %s; %s (%s)", store->name, results[use], store->way_out);
}

void store_describe(const Store *store, StoreUse use, Bs2mimeReport *report)
{
    g_autofree char *text = describe(store, use);

    report->is_message = FALSE;
    report_advise(report, NULL, "store", text, NULL);
    report_note_unread(report, UNREAD_STORE);
}

gboolean store_mention(const Store *store, StoreUse use, const Run *run, const char *path,
                       GError **error)
{
    if (!store || run->is_dry_run)
        return TRUE;

    g_autoptr(Bs2mimeReport) report = report_new(path, run->options);
    store_describe(store, use, report);
    return options_report(run->options, report, error);
}

gboolean store_check_named(const Run *run, gboolean is_in_place, const Store **store,
                           GError **error)
{
    const Store *found = find_around(run->name);
    StoreUse use = !run_writes(run) ? STORE_READ
                   : found == &dbox ? STORE_COPIED
                                    : STORE_CONVERTED_COPY;
    g_autofree char *refusal = found && is_in_place ? describe(found, STORE_IN_PLACE) : NULL;

    if (store)
        *store = found;
    return refusal ? fail(error, BS2MIME_ERROR_OPTION, "%s: %s", run->name, refusal)
                   : store_mention(found, use, run, run->name, error);
}
