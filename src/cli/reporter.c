#include "cli/reporter.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/pasting.h"
#include "cli/repeats.h"
#include "cli/report-file.h"
#include "cli/summary.h"

#define BAR_DELAY    G_TIME_SPAN_SECOND
#define BAR_INTERVAL (G_TIME_SPAN_SECOND / 10)
#define BAR_WIDTH    40
#define RULE_MARGIN  "    "

struct Reporter {
    const Arguments *arguments;
    FILE *report;
    GError *error;
    Summary summary;
    char *listed;   /* the last name that --null has printed */
    GTree *repeats; /* NULL unless warnings go to a terminal */
    gboolean is_tree, on_terminal, shows_bar;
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
        fprintf(stderr, "\r%" G_GUINT64_FORMAT " messages", reporter->summary.messages);
    else
        fprintf(stderr, "\r[%-*s] %3d%%  %" G_GUINT64_FORMAT " messages", BAR_WIDTH, bar,
                (int)(progress * 100), reporter->summary.messages);
}

static gboolean print_json(const Bs2mimeReport *report, FILE *file)
{
    g_autofree char *json = bs2mime_report_to_json(report);

    return fprintf(file, "%s\n", json) >= 0;
}

static gboolean print_text(const Bs2mimeReport *report)
{
    g_autofree char *text = bs2mime_report_to_text(report);
    gboolean is_written = fputs(text, stdout) >= 0;

    for (guint i = 0; is_written && bs2mime_report_get_warnings(report)[i]; i++) {
        g_autofree char *rules =
            pasting_for_warning(bs2mime_report_get_warning(report, i), RULE_MARGIN);
        is_written = fputs(rules, stdout) >= 0;
    }
    return is_written;
}

/* The messages of an mbox come in a row, and share its name. */
static gboolean print_raw_name(Reporter *reporter, const Bs2mimeReport *report)
{
    const char *name = bs2mime_report_get_file(report) ? bs2mime_report_get_file(report) : "-";

    if (g_strcmp0(name, reporter->listed) == 0)
        return TRUE;
    g_free(reporter->listed);
    reporter->listed = g_strdup(name);
    return fwrite(name, strlen(name) + 1, 1, stdout) == 1;
}

static gboolean print_place(Reporter *reporter, const Bs2mimeReport *report)
{
    const Arguments *arguments = reporter->arguments;

    if (!*bs2mime_report_get_ebcdic(report) && !*bs2mime_report_get_left(report) &&
        !bs2mime_report_is_host_file(report))
        return TRUE;
    if (arguments->null)
        return print_raw_name(reporter, report);

    g_autofree char *place = bs2mime_report_get_place(report);
    return arguments->json ? print_json(report, stdout) : puts(*place ? place : "-") >= 0;
}

/* For `text`, in one line. On a terminal, that is said only of one file that was recognised. */
static void tell_reading(Reporter *reporter, const Bs2mimeReport *report)
{
    const Arguments *arguments = reporter->arguments;

    if (arguments->action != BS2MIME_ACTION_TEXT || !bs2mime_report_is_changed(report) ||
        !(arguments->verbose ||
          (bs2mime_report_is_host_file(report) && isatty(STDERR_FILENO) && !arguments->quiet &&
           !arguments_have(arguments, "from") && !reporter->is_tree)))
        return;

    g_autofree char *line = bs2mime_report_to_text(report);
    hide_bar(reporter);
    fprintf(stderr, "bs2mime: %s", line);
}

/* They are the result of `verify`, and no warnings. */
static gboolean print_differences(Reporter *reporter, const char *const *lines)
{
    hide_bar(reporter);
    while (*lines && puts(*lines) >= 0)
        lines++;
    return !*lines;
}

static gboolean on_report(const Bs2mimeReport *report, gpointer user_data)
{
    Reporter *reporter = user_data;
    const Arguments *arguments = reporter->arguments;
    const char *const *warnings = bs2mime_report_get_warnings(report);
    gboolean is_inspected =
        arguments->action == BS2MIME_ACTION_INSPECT &&
        (bs2mime_report_is_message(report) || bs2mime_report_is_host_file(report));
    gboolean is_shown = is_inspected && !arguments->summary;

    /* A summary is false if it does not say that one of its messages may be many. */
    gboolean warns =
        !is_inspected || ((!is_shown || arguments->list) &&
                          g_strv_contains(bs2mime_report_get_unread(report), "mailbox"));

    summary_add(&reporter->summary, report);
    if (is_shown && !(arguments->list   ? print_place(reporter, report)
                      : arguments->json ? print_json(report, stdout)
                                        : print_text(report)))
        return note_failure(reporter, "standard output", "write");

    /* Flushed at once, so that a mailbox is not replaced while its audit trail fails. */
    if (reporter->report && (bs2mime_report_is_changed(report) || *warnings) &&
        (!print_json(report, reporter->report) || fflush(reporter->report) != 0))
        return note_failure(reporter, arguments->report, "write");

    if (arguments->action == BS2MIME_ACTION_VERIFY && *bs2mime_report_get_kept(report))
        return print_differences(reporter, warnings) ||
               note_failure(reporter, "standard output", "write");
    tell_reading(reporter, report);
    for (guint i = 0; warnings[i] && warns && !arguments->quiet; i++) {
        if (reporter->repeats &&
            !repeats_add(reporter->repeats, bs2mime_report_get_warning(report, i)))
            continue;

        g_autofree char *rules =
            pasting_for_warning(bs2mime_report_get_warning(report, i), RULE_MARGIN);
        hide_bar(reporter);
        fprintf(stderr, "bs2mime: %s\n%s", warnings[i], rules);
    }
    if (reporter->on_terminal && (reporter->summary.messages > 1 || reporter->is_tree))
        draw_bar(reporter, bs2mime_report_get_progress(report));
    return TRUE;
}

Reporter *reporter_new(const Arguments *arguments, GError **error)
{
    g_autoptr(Reporter) reporter = g_new0(Reporter, 1);
    reporter->arguments = arguments;
    reporter->is_tree = *arguments->inputs && g_file_test(*arguments->inputs, G_FILE_TEST_IS_DIR);
    summary_init(&reporter->summary);
    reporter->on_terminal = !arguments->quiet && isatty(STDERR_FILENO) &&
                            (arguments->output || arguments->summary ||
                             arguments->action == BS2MIME_ACTION_VERIFY || !isatty(STDOUT_FILENO));
    reporter->repeats = isatty(STDERR_FILENO) ? repeats_new() : NULL;
    bs2mime_options_set(arguments->options, "progress", reporter->on_terminal ? "true" : "false",
                        NULL);
    reporter->next_drawing = g_get_monotonic_time() + BAR_DELAY;

    if (arguments->report && !(reporter->report = report_file_open(arguments, error)))
        return NULL;
    bs2mime_options_set_report_func(arguments->options, on_report, reporter, NULL);
    return g_steal_pointer(&reporter);
}

void reporter_free(Reporter *reporter)
{
    if (reporter->report)
        fclose(reporter->report);
    g_clear_error(&reporter->error);
    g_free(reporter->listed);
    g_clear_pointer(&reporter->repeats, g_tree_unref);
    summary_clear(&reporter->summary);
    g_free(reporter);
}

void reporter_finish(Reporter *reporter, GError **error)
{
    const Arguments *arguments = reporter->arguments;

    hide_bar(reporter);
    if (reporter->repeats)
        repeats_print(reporter->repeats);
    if (reporter->report && fclose(g_steal_pointer(&reporter->report)) != 0)
        note_failure(reporter, arguments->report, "write");
    if (reporter->error) {
        g_clear_error(error);
        g_propagate_error(error, g_steal_pointer(&reporter->error));
    }

    /* A file that could not be read does not make the counts of the others worthless. */
    if ((arguments->action == BS2MIME_ACTION_TEXT && !reporter->is_tree) ||
        (*error && ((*error)->code != BS2MIME_ERROR_IO || !arguments->summary ||
                    reporter->summary.messages == 0)))
        return;
    if (arguments->action == BS2MIME_ACTION_VERIFY) {
        g_autofree char *proof = summary_to_proof(&reporter->summary);
        fputs(proof, stdout);
    } else if (arguments->summary) {
        g_autofree char *survey = summary_to_survey(&reporter->summary, arguments);
        fputs(survey, stdout);
    } else if (arguments->verbose ||
               (reporter->on_terminal && (reporter->summary.messages > 1 || reporter->is_tree))) {
        g_autofree char *line = summary_to_line(&reporter->summary, arguments);
        fprintf(stderr, "bs2mime: %s\n", line);
    }
}
