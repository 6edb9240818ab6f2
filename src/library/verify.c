/* bs2mime_verify() */
#include <errno.h>

#include "io/error.h"
#include "mailbox/verify/files.h"
#include "mailbox/verify/trees.h"
#include "message/undo/proof.h"

static gboolean look_at(const char *path, struct stat *status, GError **error)
{
    return stat(path, status) == 0 ||
           (errno == ENOENT || errno == ENOTDIR
                ? fail(error, BS2MIME_ERROR_NO_INPUT, "%s: no such file or directory", path)
                : fail_errno(error, path, "open"));
}

static gboolean verify_named_files(Verifier *verifier, const char *old, const char *new,
                                   GError **error)
{
    FilePair pair = {(char *)old, (char *)new, .is_named = TRUE,
                     .job = run_new_job(&verifier->run, new)};
    g_autoptr(Bs2mimeReport) report G_GNUC_UNUSED = pair.job.report;

    return verify_files_check(verifier, &pair, error) &&
           verify_files_finish(verifier, &pair, error);
}

gboolean bs2mime_verify(const char *original, const char *copy, const Bs2mimeOptions *options,
                        GError **error)
{
    g_return_val_if_fail(original != NULL && copy != NULL, FALSE);

    g_auto(Watch) before G_GNUC_UNUSED = options_watch(options);
    g_autoptr(Bs2mimeOptions) own = proof_options(options_resolve(options));
    g_auto(Whole) whole = {0};
    Verifier verifier = {.run = {own, BS2MIME_ACTION_VERIFY, .whole = &whole}};
    struct stat old, new;

    own->format = own->format >= FORMAT_MAILDIR ? FORMAT_AUTO : own->format;
    if (!interrupt_check_cancelled(error) || !look_at(original, &old, error) ||
        !look_at(copy, &new, error))
        return FALSE;
    if (is_same_file(&old, &new))
        return fail(error, BS2MIME_ERROR_OPTION,
                    "%s and %s are one and the same, which proves nothing", original, copy);
    if (!S_ISDIR(old.st_mode) != !S_ISDIR(new.st_mode))
        return fail(error, BS2MIME_ERROR_OPTION, "%s is a directory, and %s is none",
                    S_ISDIR(old.st_mode) ? original : copy, S_ISDIR(old.st_mode) ? copy : original);
    if (!(S_ISDIR(old.st_mode) ? verify_trees : verify_named_files)(&verifier, original, copy,
                                                                    error))
        return FALSE;
    if (verifier.differences > 0)
        return fail(error, BS2MIME_ERROR_DIFFERS,
                    "%s is not a true copy of %s: %" G_GUINT64_FORMAT " lost, added or altered",
                    copy, original, verifier.differences);
    return verifier.failures == 0 ||
           fail(error, BS2MIME_ERROR_IO, "%" G_GUINT64_FORMAT " of the files could not be read",
                verifier.failures);
}
