#include "message/undo/original.h"

#include <errno.h>
#include <fcntl.h>

#include "io/backup.h"
#include "io/compare.h"
#include "io/error.h"
#include "message/undo/marker.h"

#define SHA256_DIGITS 64
#define PLACE_START   (RESULT_DIGITS + 1 + SHA256_DIGITS + 1)

void stored_original_clear(StoredOriginal *original)
{
    g_clear_pointer(&original->source, source_unref);
    g_clear_pointer(&original->path, g_free);
    fd_close(&original->fd);
}

void report_unrestored(const Job *job, Cause cause, const char *format, ...)
{
    const char *id = job->report->message_id;
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *problem = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *named = id ? g_strdup_printf("<%.200s>: %s", id, problem) : NULL;
    report_keep(job->report, NULL, cause, named ? named : problem,
                job->report->is_message ? "message" : "file", NULL);
}

gboolean stored_original_open(StoredOriginal *original, const Job *job, const char *name,
                              const char *digest, GError **error)
{
    struct stat status;

    original->fd = backup_open(job->options->backup_dir, name, &original->path);
    if (original->fd < 0 && (errno == ENOENT || errno == ENOTDIR)) {
        report_unrestored(job, CAUSE_NO_BACKUP, "its backup %s is missing", original->path);
        return TRUE;
    }
    if (original->fd < 0 && errno == EACCES) {
        report_unrestored(job, CAUSE_NO_BACKUP, "its backup %s is not open to this user",
                          original->path);
        return TRUE;
    }
    if (original->fd < 0 ? errno != ELOOP : fstat(original->fd, &status) != 0)
        return fail_errno(error, original->path, "open");

    gboolean is_file = original->fd >= 0 && S_ISREG(status.st_mode);
    g_autoptr(Source) source =
        is_file ? source_new_file(original->fd, status.st_size, original->path, error) : NULL;
    g_autofree char *found = source ? span_sha256(source_span(source), error) : NULL;

    if (is_file && !found)
        return FALSE;
    if (g_strcmp0(found, digest) == 0)
        original->source = g_steal_pointer(&source);
    else
        report_unrestored(job, CAUSE_NO_BACKUP, "its backup %s is damaged", original->path);
    return TRUE;
}

/* Of the backups of one result. */
typedef struct {
    char *name; /* the newest that was made at the file's place, or else any; NULL for none */
    gboolean is_at_place, are_several; /* the second: other places had different originals */
    struct timespec time;
} Candidate;

static void weigh(Candidate *best, const char *directory, const char *name, const char *place)
{
    g_autofree char *path = g_build_filename(directory, name, NULL);
    gboolean is_at_place = strncmp(name + PLACE_START, place, PLACE_DIGITS) == 0;
    struct stat status;

    if (lstat(path, &status) != 0)
        return;
    best->are_several |= best->name && strncmp(best->name, name, PLACE_START) != 0;
    if (best->is_at_place && (!is_at_place || (status.st_mtime != best->time.tv_sec
                                                   ? status.st_mtime < best->time.tv_sec
                                                   : status.st_mtim.tv_nsec < best->time.tv_nsec)))
        return;
    g_free(best->name);
    *best = (Candidate){g_strndup(name, PLACE_START + PLACE_DIGITS), is_at_place, best->are_several,
                        status.st_mtim};
}

/* `wanted` is a name with the file's result and its place. */
static Candidate find_candidate(const Bs2mimeOptions *options, const char *wanted)
{
    g_autofree char *path = backup_path(options->backup_dir, wanted),
                    *directory = g_path_get_dirname(path);
    g_autoptr(GDir) listing = g_dir_open(directory, 0, NULL);
    Candidate best = {0};

    wanted += strlen(FILE_BACKUPS "/");
    for (const char *name; listing && (name = g_dir_read_name(listing));)
        if (strlen(name) >= strlen(wanted) && strncmp(name, wanted, RESULT_DIGITS) == 0)
            weigh(&best, directory, name, wanted + PLACE_START);
    return best;
}

gboolean stored_original_has_files(const Bs2mimeOptions *options)
{
    g_autofree char *all = g_build_filename(options->backup_dir, FILE_BACKUPS, NULL);

    return g_file_test(all, G_FILE_TEST_IS_DIR);
}

gboolean stored_original_exists(const Bs2mimeOptions *options, Span file, gboolean *exists,
                                GError **error)
{
    g_autofree char *digest = span_sha256(file, error);
    g_autofree char *wanted = digest ? file_backup_name(digest, digest, NULL) : NULL;
    g_autofree char *found = wanted ? find_candidate(options, wanted).name : NULL;

    *exists = found != NULL;
    return digest != NULL;
}

gboolean stored_original_find(StoredOriginal *original, const Job *job, Span file, GError **error)
{
    if (!stored_original_has_files(job->options))
        return TRUE;

    g_autofree char *digest = span_sha256(file, error);
    if (!digest)
        return FALSE;

    g_autofree char *wanted = file_backup_name(digest, digest, job->report->file);
    Candidate best = find_candidate(job->options, wanted);
    g_autofree char *found = best.name;
    if (!found)
        return TRUE;

    g_autofree char *name = g_strconcat(FILE_BACKUPS "/", found, NULL),
                    *stated = g_strndup(found + RESULT_DIGITS + 1, SHA256_DIGITS);
    job->report->is_message = FALSE;

    /* An archive may well have held this text beside its host file all along. */
    if (!best.is_at_place && (best.are_several || !job->is_named)) {
        report_unrestored(job, CAUSE_AMBIGUOUS,
                          best.are_several ? "several host files at other places gave this text"
                                           : "a host file at another place gave this text; to "
                                             "restore this one from it, name it alone");
        return TRUE;
    }
    return stored_original_open(original, job, name, stated, error);
}
