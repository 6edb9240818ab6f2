#include "milter/outcome.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "milter/log.h"

#define WARNINGS_JOINED 3
#define JOINED_MOST     1000 /* bytes */
#define FILES_MOST      100  /* that the log names for one message */
#define QUEUE_ID_MOST   100

G_LOCK_DEFINE_STATIC(reports);

static void add_reading(GString *line, const Bs2mimeReading *reading)
{
    static const char *const certainties[] = {"as told", "sure", "a guess"};
    const char *print = bs2mime_reading_get_print_control(reading);

    g_string_append_printf(line, "read as %s, %s", bs2mime_reading_get_charset(reading),
                           bs2mime_reading_get_records(reading));
    if (print && strcmp(print, "none") != 0)
        g_string_append_printf(line, ", %s print control", print);
    if (bs2mime_reading_get_key_length(reading) > 0)
        g_string_append_printf(line, ", a key of %u bytes",
                               bs2mime_reading_get_key_length(reading));
    g_string_append_printf(line, " (%s)", certainties[bs2mime_reading_get_certainty(reading)]);
}

/* A text that has no name and was read as its label says is no file. */
static gboolean is_converted_file(const Bs2mimePart *part)
{
    const Bs2mimeReading *reading = bs2mime_part_get_reading(part);

    return bs2mime_part_get_action(part) == BS2MIME_PART_CONVERT &&
           (bs2mime_part_get_filename(part) || bs2mime_part_get_rule(part) ||
            (reading && bs2mime_reading_get_certainty(reading) != BS2MIME_CERTAINTY_TOLD));
}

static void log_files(const char *queue_id, const Bs2mimeReport *report, const char *dry)
{
    guint count = 0;

    for (Bs2mimePart *const *part = bs2mime_report_get_parts(report); *part; part++) {
        if (!is_converted_file(*part) || ++count > FILES_MOST)
            continue;

        g_autoptr(GString) line = g_string_new(bs2mime_part_get_number(*part));
        if (bs2mime_part_get_filename(*part))
            g_string_append_printf(line, " \"%s\"", bs2mime_part_get_filename(*part));
        if (bs2mime_part_get_rule(*part))
            g_string_append_printf(line, " [%s]",
                                   bs2mime_rule_get_name(bs2mime_part_get_rule(*part)));
        if (bs2mime_part_get_reading(*part))
            add_reading(g_string_append(line, ": "), bs2mime_part_get_reading(*part));
        else
            g_string_append(line, ": converted");
        log_line(LOG_INFO, "%s: %spart %s", queue_id, dry, line->str);
    }
    if (count > FILES_MOST)
        log_line(LOG_INFO, "%s: %sand %u more files", queue_id, dry, count - FILES_MOST);
}

/* Any warning may be about a loss, so those that do not fit the line get their own. */
void outcome_log(const char *queue_id, const Bs2mimeRule *rule, const Bs2mimeReport *report)
{
    const char *const *warnings = bs2mime_report_get_warnings(report),
                      *kept = *bs2mime_report_get_kept(report);
    guint converted = bs2mime_report_get_converted(report), i = 0;

    if (!bs2mime_report_is_changed(report) && !*warnings)
        return;

    gboolean is_dry = rule_has(rule, "dry-run", "true");
    const char *dry = is_dry ? "dry run: " : "";
    g_autofree char *action = bs2mime_rule_get(rule, "action");
    g_autoptr(GString) joined = g_string_new(NULL);

    while (i < WARNINGS_JOINED && warnings[i] && joined->len + strlen(warnings[i]) < JOINED_MOST)
        g_string_append_printf(joined, "; %s", warnings[i++]);
    log_line(*warnings ? LOG_NOTICE : LOG_INFO, "%s: %s%s [%s]: %s, %u part%s converted%s",
             queue_id, dry, action, bs2mime_rule_get_name(rule),
             !bs2mime_report_is_changed(report) ? "unchanged"
             : is_dry                           ? "would be changed"
                                                : "changed",
             converted, converted == 1 ? "" : "s", joined->str);
    for (; warnings[i]; i++)
        log_line(LOG_NOTICE, "%s: %s%s", queue_id, dry, warnings[i]);
    log_files(queue_id, report, dry);

    /* Whoever sets it expects that nothing passes unconverted. */
    if (rule_has(rule, "on-error", "fail") && kept)
        log_line(LOG_WARNING, "%s: %spassed despite on-error = fail, with a part unconverted: %s",
                 queue_id, dry, kept);
}

/* A full disk can tear the last line, and a pipe that nobody reads must not hold mail up. */
static gboolean append(const char *path, GString *line)
{
    int fd = open(path, O_RDWR | O_CREAT | O_APPEND | O_NONBLOCK | O_CLOEXEC, S_IRUSR | S_IWUSR);
    struct stat status;
    char last;

    if (fd < 0)
        return FALSE;
    if (fstat(fd, &status) == 0 && status.st_size > 0 &&
        pread(fd, &last, 1, status.st_size - 1) == 1 && last != '\n')
        g_string_prepend_c(line, '\n');

    gsize done = 0;
    for (gssize count;
         done < line->len && (count = write(fd, line->str + done, line->len - done)) > 0;)
        done += (gsize)count;

    int cause = errno;
    if (close(fd) != 0)
        return FALSE;
    errno = cause;
    return done == line->len;
}

/* The file is opened for each line, so that it can be rotated at any time. */
void outcome_record(const char *queue_id, const Routing *routing, const Bs2mimeReport *report,
                    const char *outcome)
{
    const Bs2mimeRule *rule = routing->rule;
    g_autofree char *path =
        routing->reporting ? bs2mime_rule_get(routing->reporting, "report") : NULL;
    if (!path || !report)
        return;

    g_autofree char *id = log_escape(queue_id, QUEUE_ID_MOST, TRUE),
                    *json = bs2mime_report_to_json(report);
    g_autofree char *action = bs2mime_rule_get(rule, "action"),
                    *is_dry = bs2mime_rule_get(rule, "dry-run");
    g_autofree char *quoted = g_strescape(id, NULL);
    g_autoptr(GString) line = g_string_new_len(json, (gssize)strlen(json) - 1);

    g_string_append_printf(
        line, ",\"queue_id\":\"%s\",\"action\":\"%s\",\"dry_run\":%s,\"outcome\":\"%s\"}\n", quoted,
        action, is_dry, outcome);
    G_LOCK(reports);
    int cause = append(path, line) ? 0 : errno;
    G_UNLOCK(reports);
    if (cause)
        log_line(LOG_ERR, "%s: cannot write the report %s: %s", queue_id, path, g_strerror(cause));
}
