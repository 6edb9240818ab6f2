#include "cli/report-file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* What a regular file has at its two ends. Both are empty for anything else. */
typedef struct {
    char start[sizeof "From "], last;
} Ends;

static Ends read_ends(const char *path)
{
    int fd = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    Ends ends = {"", '\n'};
    struct stat status;

    if (fd < 0)
        return ends;
    if (fstat(fd, &status) != 0 || pread(fd, ends.start, sizeof ends.start - 1, 0) <= 0 ||
        pread(fd, &ends.last, 1, status.st_size - 1) != 1)
        ends = (Ends){"", '\n'};
    close(fd);
    return ends;
}

/* `path` may be NULL for the descriptor. */
static gboolean is_file(const char *report, const char *path, int fd)
{
    struct stat a, b;

    return g_strcmp0(report, path) == 0 || (stat(report, &a) == 0 && S_ISREG(a.st_mode) &&
                                            (path ? stat(path, &b) : fstat(fd, &b)) == 0 &&
                                            a.st_dev == b.st_dev && a.st_ino == b.st_ino);
}

static gboolean is_input_or_output(const Arguments *arguments)
{
    const char *path = arguments->report;
    gboolean is_shared = is_file(path, *arguments->inputs, STDIN_FILENO) ||
                         is_file(path, arguments->output, STDOUT_FILENO);

    for (char **input = arguments->inputs; *input; input++)
        is_shared |= is_file(path, *input, -1);
    return is_shared;
}

static gboolean is_below(const char *resolved, const char *directory)
{
    g_autofree char *top = directory ? realpath(directory, NULL) : NULL;
    g_autofree char *prefix = top ? g_build_filename(top, "/", NULL) : NULL;

    return prefix && g_str_has_prefix(resolved, prefix);
}

static gboolean is_in_archive(const char *resolved, const Arguments *arguments)
{
    gboolean is_inside = is_below(resolved, arguments->output);

    for (char **input = arguments->inputs; *input && !is_inside; input++)
        is_inside = g_file_test(*input, G_FILE_TEST_IS_DIR) && is_below(resolved, *input);
    return is_inside;
}

static gboolean has_sibling(const char *directory, const char *name)
{
    g_autofree char *path = g_build_filename(directory, "..", name, NULL);

    return g_file_test(path, G_FILE_TEST_IS_DIR);
}

/* There, every file is a message, to us and to a server. */
static gboolean holds_messages(const char *directory, const Arguments *arguments)
{
    return directory &&
           (g_str_has_suffix(directory, "/cur") || g_str_has_suffix(directory, "/new")) &&
           (is_in_archive(directory, arguments) ||
            (has_sibling(directory, "cur") && has_sibling(directory, "new")));
}

/* NULL if the place will do. */
static const char *find_objection(const Arguments *arguments)
{
    g_autofree char *file = realpath(arguments->report, NULL);
    g_autofree char *parent = g_path_get_dirname(file ? file : arguments->report);
    g_autofree char *directory = realpath(parent, NULL);
    Ends ends = read_ends(arguments->report);

    if (is_input_or_output(arguments))
        return "needs a file of its own";
    if (strcmp(ends.start, "From ") == 0)
        return "needs a file of its own, and that is a mailbox";
    if (file && *ends.start && *ends.start != '{' && is_in_archive(file, arguments))
        return "needs a file of its own, and that one belongs to the archive";
    return holds_messages(directory, arguments)
               ? "would be taken for a message in a Maildir's cur/ or new/"
               : NULL;
}

static gboolean check_place(const Arguments *arguments, GError **error)
{
    const char *objection = find_objection(arguments);

    if (objection)
        g_set_error(error, BS2MIME_ERROR, BS2MIME_ERROR_OPTION, "--report %s", objection);
    return !objection;
}

FILE *report_file_open(const Arguments *arguments, GError **error)
{
    const char *path = arguments->report;

    if (!check_place(arguments, error))
        return NULL;

    /* It appends: the run that finishes a killed one's work must not erase that one's trail. It is
     * private, since it has names and samples from the mail. */
    int fd = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, S_IRUSR | S_IWUSR);
    FILE *file = fd < 0 ? NULL : fdopen(fd, "a");
    if (!file) {
        const char *reason = g_strerror(errno);
        g_autofree char *safe = g_strescape(path, NULL);

        g_set_error(error, BS2MIME_ERROR, BS2MIME_ERROR_IO, "%s: cannot open for writing: %s", safe,
                    reason);
        if (fd >= 0)
            close(fd);
        return NULL;
    }

    /* Now that it exists, it is known by more than its name. */
    if (!check_place(arguments, error) ||
        !bs2mime_options_set(arguments->options, "skip-file", path, error)) {
        (void)fclose(file);
        return NULL;
    }

    /* A kill can tear the last line. A failure shows when the file is flushed. */
    if (read_ends(path).last != '\n')
        (void)fputc('\n', file);
    return file;
}
