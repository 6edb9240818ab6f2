#include "mailbox/verify/files.h"

#include <fcntl.h>

#include "io/compare.h"
#include "io/error.h"
#include "mailbox/file/file.h"
#include "mailbox/verify/mboxes.h"
#include "message/kind/content-kind.h"
#include "message/undo/proof.h"

typedef struct {
    Side side;
    Fd fd;
    Source *source;
    gboolean is_mbox;
} File;

static void file_clear(File *file)
{
    unpacked_clear(&file->side.text);
    g_clear_pointer(&file->source, source_unref);
    fd_close(&file->fd);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(File, file_clear)

static Source *spool_pipe(int fd, const char *path, GError **error)
{
    g_autoptr(Input) input = input_new_fd(fd, path);
    g_autoptr(Source) spool = source_new_spool();

    return input_copy(input, source_sink(spool), error) ? g_steal_pointer(&spool) : NULL;
}

static gboolean open_file(File *file, const char *path, const FilePair *pair, const Run *run,
                          GError **error)
{
    struct stat status;
    Shape shape;

    file->fd = pair->is_named ? open(path, O_RDONLY | O_CLOEXEC) : fd_open_to_read(AT_FDCWD, path);
    if (file->fd < 0 || fstat(file->fd, &status) != 0)
        return fail_errno(error, path, "open");
    file->source = S_ISREG(status.st_mode) ? source_new_file(file->fd, status.st_size, path, error)
                                           : spool_pipe(file->fd, path, error);
    if (!file->source)
        return FALSE;
    file->side = (Side){path, .stored = source_span(file->source)};
    if (!unpacked_open(&file->side.text, file->side.stored, error) ||
        !file_find_shape(run, file->side.text.input, TRUE, &shape, error))
        return FALSE;
    file->is_mbox = shape.is_mbox && !pair->is_message;
    file->side.ebcdic_line_end = shape.ebcdic_line_end;
    return TRUE;
}

static gboolean note_kind(const FilePair *pair, const File *old, GError **error)
{
    gboolean is_all;
    gsize size;
    Span span;

    if (pair->is_message || !input_peek(old->side.text.input, MAIL_SAMPLE, &span, &is_all, error))
        return pair->is_message;

    g_auto(Window) window = window_on(span);
    const guint8 *start = window_at(&window, span.start, MAIL_SAMPLE, &size);

    pair->job.report->is_message = mail_kind_of(start, MIN(size, MAIL_SAMPLE)) != MAIL_NONE;
    return window_check(&window, error);
}

static gboolean check_whole(Verifier *verifier, const FilePair *pair, const File *old,
                            const File *new, GError **error)
{
    gboolean is_all;
    Span before, after;

    return input_peek(old->side.text.input, INPUT_ALL, &before, &is_all, error) &&
           input_peek(new->side.text.input, INPUT_ALL, &after, &is_all, error) &&
           proof_check(&pair->job, before, after, &verifier->encodes, error);
}

/* Any read error shows when their texts are compared. */
static gboolean are_stored_alike(const File *old, const File *new)
{
    return span_equals(old->side.stored, new->side.stored, NULL);
}

static gboolean check(Verifier *verifier, FilePair *pair, gboolean may_report, GError **error)
{
    g_auto(File) old = {.fd = -1};
    g_auto(File) new = {.fd = -1};

    if (!open_file(&old, pair->old, pair, &verifier->run, error) ||
        !open_file(&new, pair->new, pair, &verifier->run, error))
        return FALSE;
    pair->is_mbox = old.is_mbox;
    if ((pair->is_pending = old.is_mbox && !may_report))
        return TRUE;
    if (old.is_mbox
            ? !verify_mboxes(verifier, &old.side, &new.side, error)
            : !note_kind(pair, &old, error) ||
                  !(are_stored_alike(&old, &new) || check_whole(verifier, pair, &old, &new, error)))
        return FALSE;

    /* A damaged file is kept whole, and its text may not show all of it. */
    const char *damage =
        new.side.text.gzip.damage ? new.side.text.gzip.damage : old.side.text.gzip.damage;
    g_autofree char *problem =
        damage ? g_strdup_printf("altered: the two differ, and the %s gzip file is damaged: %s",
                                 new.side.text.gzip.damage ? "new" : "old", damage)
               : NULL;

    if (problem && !are_stored_alike(&old, &new))
        report_keep(pair->job.report, NULL, CAUSE_ALTERED, problem, NULL, NULL);
    return TRUE;
}

gboolean verify_files_check(Verifier *verifier, FilePair *pair, GError **error)
{
    return check(verifier, pair, pair->is_named, error);
}

gboolean verify_files_finish(Verifier *verifier, FilePair *pair, GError **error)
{
    if (pair->is_pending && !check(verifier, pair, TRUE, error))
        return FALSE;
    pair->job.report->is_message &= !pair->is_mbox;
    return (pair->is_mbox && pair->job.report->kept->len == 0) ||
           verifier_report(verifier, &pair->job, error);
}
