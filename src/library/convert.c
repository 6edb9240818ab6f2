/* bs2mime_convert_stream() and bs2mime_convert_file(): from what was given to an input and a sink.
 */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "io/error.h"
#include "io/gzip.h"
#include "io/newfile.h"
#include "io/path.h"
#include "library/text.h"
#include "mailbox/file/file.h"
#include "mailbox/file/in-place.h"
#include "mailbox/maildir/maildir.h"
#include "mailbox/mbox/lock.h"
#include "mailbox/run/store.h"
#include "mailbox/tree/tree-file.h"
#include "mailbox/tree/tree.h"
#include "message/ruling/ruling.h"
#include "options/check.h"

static gboolean convert_to_sink(Run *run, Input *input, Sink *sink, GError **error)
{
    gboolean is_gzip = FALSE;

    /* What comes in gzip is packed further in, where its name and time are known. */
    if (run->must_pack && !gzip_is_ahead(input, &is_gzip, error))
        return FALSE;

    gboolean packs = run->must_pack && !is_gzip;
    g_auto(GzipWriter) writer = packs ? gzip_writer_to(sink, NULL) : (GzipWriter){0};
    Sink *out = packs ? &writer.sink : sink;

    return (run->action == BS2MIME_ACTION_TEXT ? text_convert(run, input, out, error)
                                               : file_convert(run, input, out, error)) &&
           (!packs || gzip_writer_finish(&writer, error));
}

static gboolean convert(Run *run, Input *input, Output *output, GError **error)
{
    g_autoptr(GError) problem = NULL;

    if (convert_to_sink(run, input, output ? &output->sink : NULL, &problem))
        return !output || output_flush(output, error);

    /* Plain text is written up to its fault. */
    if (output && run->action == BS2MIME_ACTION_TEXT && problem->code == BS2MIME_ERROR_DATA &&
        !output_flush(output, error))
        return FALSE;
    g_propagate_error(error, g_steal_pointer(&problem));
    return FALSE;
}

static gboolean begin(Run *run, Bs2mimeAction action, const char *name,
                      const Bs2mimeOptions *options, GError **error)
{
    *run = (Run){.options = options_resolve(options), .action = action, .name = name};
    if (action > BS2MIME_ACTION_RESTORE)
        return fail(error, BS2MIME_ERROR_OPTION, "this call does not take that action");
    if (!options_check(run->options, action, error))
        return FALSE;

    g_autofree char *absent =
        action == BS2MIME_ACTION_RESTORE && access(options->backup_dir, X_OK) != 0
            ? g_strdup_printf("%s: %s, so nothing can be restored", options->backup_dir,
                              g_strerror(errno))
            : NULL;
    if (absent)
        return run_warn(run, NULL, "no-backup", absent, error);

    g_auto(GStrv) doubts =
        action == BS2MIME_ACTION_ENCODE ? options_find_doubts(run->options, action) : NULL;
    for (char **doubt = doubts; doubt && *doubt; doubt++)
        if (!run_warn(run, NULL, "no-effect", *doubt, error))
            return FALSE;
    return TRUE;
}

/* The backups would be taken for mail, and converted in their turn. `path` may be NULL. */
static gboolean refuse_overlap(const Run *run, const char *path, GError **error)
{
    g_autoptr(GPtrArray) all = ruling_list_backup_dirs(run->options);

    for (guint i = 0; path && run_writes(run) && i < all->len; i++)
        if (path_is_within(all->pdata[i], path) || path_is_within(path, all->pdata[i]))
            return fail(error, BS2MIME_ERROR_OPTION, "%s: the backups in %s must lie apart from it",
                        path, (char *)all->pdata[i]);
    return TRUE;
}

static gboolean refuse_maildir(const Run *run, GError **error)
{
    return run->options->format != FORMAT_MAILDIR ||
           fail(error, BS2MIME_ERROR_OPTION, "a Maildir is a directory, and the input is none");
}

gboolean bs2mime_convert_stream(Bs2mimeAction action, GMimeStream *in, GMimeStream *out,
                                const Bs2mimeOptions *options, GError **error)
{
    g_return_val_if_fail(GMIME_IS_STREAM(in) && (!out || GMIME_IS_STREAM(out)), FALSE);

    g_auto(Watch) before G_GNUC_UNUSED = options_watch(options);
    Run run;
    if (!begin(&run, action, NULL, options, error) || !refuse_maildir(&run, error))
        return FALSE;

    g_autoptr(Input) input = input_new_stream(in);
    g_autofree Output *output = out && action != BS2MIME_ACTION_INSPECT ? g_new(Output, 1) : NULL;
    if (output)
        output_init_stream(output, out);
    return convert(&run, input, output, error);
}

static gboolean convert_to_fd(Run *run, Input *input, int fd, const char *name, GError **error)
{
    g_autofree Output *output = g_new(Output, 1);

    output_init_fd(output, fd, name);
    return convert(run, input, output, error);
}

static gboolean names_descriptor(const char *path)
{
    g_autofree char *plain = g_canonicalize_filename(path, NULL);

    return g_str_has_prefix(plain, "/dev/std") || g_str_has_prefix(plain, "/dev/fd/") ||
           g_str_has_prefix(plain, "/proc/");
}

/* `original` is the input, or NULL if that is no file. */
static gboolean convert_to_path(Run *run, Input *input, const Original *original, const char *path,
                                GError **error)
{
    struct stat status;
    gboolean exists = stat(path, &status) == 0;

    /* A device or a pipe cannot be replaced, and what a descriptor leads to must not be. */
    if (exists && (!S_ISREG(status.st_mode) || names_descriptor(path))) {
        g_auto(Fd) fd = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
        return fd < 0 ? fail_errno(error, path, "open for writing")
                      : convert_to_fd(run, input, fd, path, error);
    }

    g_auto(Path) place = PATH_INIT;
    if (!path_open(&place, path, error))
        return FALSE;

    g_autofree char *purpose = g_strdup_printf("%08x%08x", g_random_int(), g_random_int());
    g_autofree char *temporary = path_side_name(&place, purpose);
    g_auto(Fd) old = exists ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    Original model = old >= 0   ? (Original){.fd = old, .status = status, .gives_name = TRUE}
                     : original ? *original
                                : (Original){.fd = -1};

    /* A target that is there keeps its owner and mode, unless that would open the mail to others.
     */
    if (old >= 0) {
        model.is_private = original && access_is_wider(old, original->fd, RIGHTS_TO_READ);
        model.status.st_atim =
            original ? original->status.st_atim : (struct timespec){0, UTIME_NOW};
        model.status.st_mtim = original ? original->status.st_mtim : model.status.st_atim;
    }

    g_autoptr(NewFile) file =
        newfile_create(place.directory, temporary, model.fd < 0 ? NULL : &model, path, error);
    Original replaced = {.status = status, .is_replaced = TRUE};

    /* The user has named what the rename replaces. */
    return file && convert(run, input, file->output, error) && newfile_finish(file, error) &&
           newfile_rename(file, place.directory, place.name, error) &&
           fd_sync(place.directory, path, error) &&
           (!exists || run_warn_of_links(run, path, &replaced, error));
}

/* For `text`, whose file is no mailbox. */
static gboolean replace_text(Run *run, int fd, GError **error)
{
    g_auto(Path) place = PATH_INIT;
    Original original = {.fd = fd, .gives_name = TRUE};

    if (!path_open(&place, run->output, error) || !lock_await_writer(fd, run->name, error))
        return FALSE;
    if (fstat(fd, &original.status) != 0)
        return fail_errno(error, run->name, "read");

    g_autofree char *temporary = path_side_name(&place, TREE_TEMPORARY);
    tree_file_remove_leftover(place.directory, temporary, &original.status, FALSE);

    g_autoptr(Input) input = input_new_fd(fd, run->name);
    g_autoptr(NewFile) file =
        newfile_create(place.directory, temporary, &original, run->name, error);
    Original replaced = {.status = original.status, .is_replaced = TRUE};

    run->packs = run->replaces_text = TRUE;
    return file && convert(run, input, file->output, error) && newfile_finish(file, error) &&
           lock_await_writer(fd, run->name, error) &&
           ((fd_is_unchanged(place.directory, place.name, &original.status) &&
             fd_is_named(file->fd, place.directory, temporary)) ||
            fail(error, BS2MIME_ERROR_IO, PROBLEM_CHANGED, run->name)) &&
           newfile_rename(file, place.directory, place.name, error) &&
           fd_sync(place.directory, run->name, error) &&
           run_warn_of_links(run, run->name, &replaced, error);
}

static gboolean convert_directory(Run *run, const char *output, GError **error)
{
    Format format = run->options->format;

    if (format != FORMAT_TREE &&
        (run->action == BS2MIME_ACTION_TEXT || (format != FORMAT_AUTO && format != FORMAT_MAILDIR)))
        return fail_with_hint(error, BS2MIME_ERROR_NO_INPUT, hint_untried("format", "tree"),
                              run->options, "%s: is a directory", run->name);
    if (run->action == BS2MIME_ACTION_TEXT && run->options->from.is_set &&
        !run->options->from.charset)
        return fail(error, BS2MIME_ERROR_OPTION, "%s: in a tree, only EBCDIC is read", run->name);
    if (!output && run_writes(run))
        return (format == FORMAT_TREE || maildir_check(run, run->name, error)) &&
               fail_with_hint(
                   error, BS2MIME_ERROR_OPTION,
                   hint_or(hint_untried("output", "DIRECTORY"), hint_untried("in-place", NULL)),
                   run->options, "%s: a %s cannot be written to standard output", run->name,
                   format == FORMAT_TREE ? "tree" : "Maildir");

    g_auto(Whole) whole = {0};
    Run many = *run;

    many.whole = &whole;
    return (format == FORMAT_TREE ? tree_convert : maildir_convert)(&many, output, error) &&
           run_tell_skipped(&many, output, error);
}

/* Whether the output, which may be NULL for standard output, is the regular file that is read. */
static gboolean is_own_output(const char *input, const struct stat *from, const char *output)
{
    struct stat to;

    if (!S_ISREG(from->st_mode) || (output ? stat(output, &to) : fstat(STDOUT_FILENO, &to)) != 0 ||
        !is_same_file(from, &to))
        return FALSE;
    return !input || !output || names_descriptor(input) || names_descriptor(output) ||
           path_is_same(input, output);
}

gboolean bs2mime_convert_file(Bs2mimeAction action, const char *input, const char *output,
                              const Bs2mimeOptions *options, GError **error)
{
    g_auto(Watch) before G_GNUC_UNUSED = options_watch(options);
    Run run;
    if (!begin(&run, action, input, options, error) || !refuse_overlap(&run, input, error) ||
        !refuse_overlap(&run, output, error))
        return FALSE;

    g_auto(Fd) opened = input ? open(input, O_RDONLY | O_CLOEXEC) : -1;
    const char *shown = input ? input : "standard input";
    int fd = input ? opened : STDIN_FILENO;
    struct stat from;

    if (fd < 0 && (errno == ENOENT || errno == ENOTDIR))
        return fail(error, BS2MIME_ERROR_NO_INPUT, "%s: no such file or directory", input);
    if (fd < 0 || fstat(fd, &from) != 0)
        return fail_errno(error, shown, "open");
    if (!run_writes(&run))
        output = NULL;
    if (input && S_ISDIR(from.st_mode))
        return convert_directory(&run, output, error);
    if (!refuse_maildir(&run, error))
        return FALSE;

    run.output = output;
    if (run_writes(&run) && is_own_output(input, &from, output)) {
        if (!input || !output || names_descriptor(output))
            return fail_with_hint(error, BS2MIME_ERROR_OPTION, hint_untried("in-place", NULL),
                                  run.options, "%s: is also the output", shown);
        if (!store_check_named(&run, TRUE, NULL, error))
            return FALSE;
        if (action == BS2MIME_ACTION_TEXT)
            return replace_text(&run, fd, error);
        fd_close(&opened);
        return in_place_convert(&run, error);
    }
    run.packs = run.must_pack = output && g_str_has_suffix(output, ".gz");

    g_autoptr(Input) source = input_new_fd(fd, shown);
    if (!run_writes(&run))
        return convert(&run, source, NULL, error) &&
               (!input || store_check_named(&run, FALSE, NULL, error));
    if (!output)
        return convert_to_fd(&run, source, STDOUT_FILENO, "standard output", error);
    return convert_to_path(&run, source,
                           S_ISREG(from.st_mode) ? &(Original){.fd = fd, .status = from} : NULL,
                           output, error);
}

gboolean bs2mime_convert_files(Bs2mimeAction action, const char *const *inputs,
                               const Bs2mimeOptions *options, GError **error)
{
    g_return_val_if_fail(inputs != NULL, FALSE);

    g_auto(Watch) before G_GNUC_UNUSED = options_watch(options);
    Run run;
    g_auto(Whole) whole = {0};

    if (!begin(&run, action, NULL, options, error))
        return FALSE;
    for (const char *const *input = inputs; *input; input++)
        if (!refuse_overlap(&run, *input, error))
            return FALSE;
    run.whole = &whole;
    return (action != BS2MIME_ACTION_TEXT ||
            fail(error, BS2MIME_ERROR_OPTION, "text takes only one input")) &&
           tree_convert_named(&run, inputs, error);
}
