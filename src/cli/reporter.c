#include "cli/reporter.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BAR_DELAY    G_TIME_SPAN_SECOND
#define BAR_INTERVAL (G_TIME_SPAN_SECOND / 10)
#define BAR_WIDTH    40

struct Reporter {
    const Arguments *arguments;
    FILE *report;
    GError *error;
    guint64 messages, changed, converted;
    GTree *kept; /* a count for each cause */
    gboolean on_terminal, shows_bar;
    gint64 next_drawing;
};

static gboolean note_failure(Reporter *reporter, const char *name, const char *verb)
{
    const char *reason = g_strerror(errno);
    g_autofree char *safe = g_strescape(name, NULL);

    if (!reporter->error)
        g_set_error(&reporter->error, BS2MIME_ERROR, BS2MIME_ERROR_IO, "%s: cannot %s: %s", safe,
                    verb, reason);
    return FALSE;
}

static void hide_bar(Reporter *reporter)
{
    if (reporter->shows_bar)
        fputs("\r\033[K", stderr);
    reporter->shows_bar = FALSE;
}

static void draw_bar(Reporter *reporter, double progress)
{
    gint64 now = g_get_monotonic_time();
    char bar[BAR_WIDTH + 1] = "";

    if (now < reporter->next_drawing)
        return;
    reporter->next_drawing = now + BAR_INTERVAL;
    reporter->shows_bar = TRUE;
    memset(bar, '#', (gsize)(CLAMP(progress, 0, 1) * BAR_WIDTH));
    if (progress < 0)
        fprintf(stderr, "\r%" G_GUINT64_FORMAT " messages", reporter->messages);
    else
        fprintf(stderr, "\r[%-*s] %3d%%  %" G_GUINT64_FORMAT " messages", BAR_WIDTH, bar,
                (int)(progress * 100), reporter->messages);
}

static void count(Reporter *reporter, const Bs2mimeReport *report)
{
    reporter->messages += bs2mime_report_is_message(report) != FALSE;
    reporter->changed += bs2mime_report_is_changed(report) != FALSE;
    reporter->converted += bs2mime_report_get_converted(report);
    for (const char *const *cause = bs2mime_report_get_kept(report); *cause; cause++)
        g_tree_replace(
            reporter->kept, g_strdup(*cause),
            GSIZE_TO_POINTER(GPOINTER_TO_SIZE(g_tree_lookup(reporter->kept, *cause)) + 1));
}

static gboolean print_json(const Bs2mimeReport *report, FILE *file)
{
    g_autofree char *json = bs2mime_report_to_json(report);

    return fprintf(file, "%s\n", json) >= 0;
}

static gboolean print_text(const Bs2mimeReport *report)
{
    g_autofree char *text = bs2mime_report_to_text(report);

    return fputs(text, stdout) >= 0;
}

static gboolean on_report(const Bs2mimeReport *report, gpointer user_data)
{
    Reporter *reporter = user_data;
    const Arguments *arguments = reporter->arguments;
    const char *const *warnings = bs2mime_report_get_warnings(report);
    gboolean is_shown =
        arguments->action == BS2MIME_ACTION_INSPECT && bs2mime_report_is_message(report);

    count(reporter, report);
    if (is_shown && !(arguments->json ? print_json(report, stdout) : print_text(report)))
        return note_failure(reporter, "standard output", "write");

    /* Flushed at once, so that a mailbox is not replaced while its audit trail fails. */
    if (reporter->report && (bs2mime_report_is_changed(report) || *warnings) &&
        (!print_json(report, reporter->report) || fflush(reporter->report) != 0))
        return note_failure(reporter, arguments->report, "write");

    for (; *warnings && !is_shown && !arguments->quiet; warnings++) {
        hide_bar(reporter);
        fprintf(stderr, "bs2mime: %s\n", *warnings);
    }
    if (reporter->on_terminal && reporter->messages > 1)
        draw_bar(reporter, bs2mime_report_get_progress(report));
    return TRUE;
}

/* `path` may be NULL for the descriptor. */
static gboolean is_file(const char *report, const char *path, int fd)
{
    struct stat a, b;

    return g_strcmp0(report, path) == 0 || (stat(report, &a) == 0 && S_ISREG(a.st_mode) &&
                                            (path ? stat(path, &b) : fstat(fd, &b)) == 0 &&
                                            a.st_dev == b.st_dev && a.st_ino == b.st_ino);
}

static gboolean has_own_file(const Arguments *arguments, GError **error)
{
    const char *path = arguments->report;

    if (!path || !(is_file(path, arguments->operand, STDIN_FILENO) ||
                   is_file(path, arguments->output, STDOUT_FILENO)))
        return TRUE;
    g_set_error(error, BS2MIME_ERROR, BS2MIME_ERROR_OPTION, "--report needs a file of its own");
    return FALSE;
}

Reporter *reporter_new(const Arguments *arguments, GError **error)
{
    const char *path = arguments->report;

    if (!has_own_file(arguments, error))
        return NULL;

    g_autoptr(Reporter) reporter = g_new0(Reporter, 1);
    reporter->arguments = arguments;
    reporter->kept = g_tree_new_full((GCompareDataFunc)(GCallback)strcmp, NULL, g_free, NULL);
    reporter->on_terminal =
        !arguments->quiet && isatty(STDERR_FILENO) && (arguments->output || !isatty(STDOUT_FILENO));
    reporter->next_drawing = g_get_monotonic_time() + BAR_DELAY;

    /* It appends: the run that finishes a killed one's work must not erase that one's trail. */
    if (path && !(reporter->report = fopen(path, "ae"))) {
        note_failure(reporter, path, "open for writing");
        g_propagate_error(error, g_steal_pointer(&reporter->error));
        return NULL;
    }
    /* Now that it exists, it is known by more than its name. */
    if (!has_own_file(arguments, error))
        return NULL;
    bs2mime_options_set_report_func(arguments->options, on_report, reporter, NULL);
    return g_steal_pointer(&reporter);
}

void reporter_free(Reporter *reporter)
{
    if (reporter->report)
        fclose(reporter->report);
    g_clear_error(&reporter->error);
    g_tree_unref(reporter->kept);
    g_free(reporter);
}

static const char *plural(guint64 count)
{
    return count == 1 ? "" : "s";
}

static void summarise(const Reporter *reporter)
{
    g_autoptr(GString) causes = g_string_new(NULL);
    guint64 kept = 0;

    for (GTreeNode *node = g_tree_node_first(reporter->kept); node; node = g_tree_node_next(node)) {
        gsize count = GPOINTER_TO_SIZE(g_tree_node_value(node));

        g_string_append_printf(causes, "%s%zu %s", kept ? ", " : " (", count,
                               (char *)g_tree_node_key(node));
        kept += count;
    }
    fprintf(stderr,
            "bs2mime: %" G_GUINT64_FORMAT " message%s, %" G_GUINT64_FORMAT
            " changed; %" G_GUINT64_FORMAT " part%s converted, %" G_GUINT64_FORMAT " kept%s%s\n",
            reporter->messages, plural(reporter->messages), reporter->changed, reporter->converted,
            plural(reporter->converted), kept, causes->str, kept ? ")" : "");
}

void reporter_finish(Reporter *reporter, GError **error)
{
    const Arguments *arguments = reporter->arguments;

    hide_bar(reporter);
    if (reporter->report && fclose(g_steal_pointer(&reporter->report)) != 0)
        note_failure(reporter, arguments->report, "write");
    if (reporter->error) {
        g_clear_error(error);
        g_propagate_error(error, g_steal_pointer(&reporter->error));
    }
    if (!*error && arguments->action != BS2MIME_ACTION_TEXT &&
        (arguments->verbose || (reporter->on_terminal && reporter->messages > 1)))
        summarise(reporter);
}
