#include "milter/end-of-message.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "milter/changes.h"
#include "milter/log.h"
#include "milter/outcome.h"
#include "milter/spool.h"

#define REPLY_MOST 400

typedef struct {
    SMFICTX *context;
    const Message *message;
    const Routing *routing;
    gboolean is_dry;
    Bs2mimeReport *report;
    const char *outcome;
} Ending;

const char *queue_id(SMFICTX *context)
{
    const char *id = smfi_getsymval(context, (char *)"i");

    return id && *id ? id : "NOQUEUE";
}

/* With nothing to write, it stops the library before that stores a backup or copies the message. */
static gboolean on_report(const Bs2mimeReport *report, gpointer data)
{
    Ending *ending = data;

    if (!bs2mime_report_is_message(report))
        return TRUE;
    bs2mime_report_unref(ending->report);
    ending->report = bs2mime_report_ref(report);
    return bs2mime_report_is_changed(report) && !ending->is_dry;
}

/* `out` may be NULL. */
static gboolean run(Ending *ending, Bs2mimeAction action, GMimeStream *out, GError **error)
{
    const Routing *routing = ending->routing;
    g_autoptr(Bs2mimeOptions) options = bs2mime_options_new();

    bs2mime_options_set(options, "format", "message", NULL);
    bs2mime_options_set(options, "wording", "rules", NULL);
    bs2mime_options_set(options, "final-newline", "true", NULL);
    bs2mime_options_set(options, "edits", "true", NULL);
    if (routing->reporting)
        bs2mime_options_set(options, "digests", "true", NULL);
    bs2mime_options_set_rules(options, routing->rules);
    bs2mime_options_set_envelope(options, routing->client, routing->sender,
                                 (const char *const *)routing->recipients->pdata);
    bs2mime_options_set_report_func(options, on_report, ending, NULL);
    g_mime_stream_reset(ending->message->spool);
    return bs2mime_convert_stream(action, ending->message->spool, out, options, error);
}

static GMimeStream *convert(Ending *ending, GError **error)
{
    gboolean encodes = rule_has(ending->routing->rule, "action", "encode");
    GMimeStream *converted = g_mime_stream_mem_new();
    GError *failure = NULL;
    GMimeStream *writer = spool_writer_new(&converted, &failure);

    if (!run(ending, encodes ? BS2MIME_ACTION_ENCODE : BS2MIME_ACTION_DECODE,
             ending->is_dry ? NULL : writer, error) ||
        ending->is_dry)
        g_clear_object(&converted);
    g_object_unref(writer);
    if (failure) {
        g_clear_error(error);
        g_propagate_error(error, failure);
    }
    return converted;
}

static sfsistat reject(Ending *ending, const char *cause)
{
    g_autofree char *safe = log_escape(cause, REPLY_MOST, TRUE);
    g_autoptr(GString) reply = g_string_new(safe);

    ending->outcome = "rejected";
    log_line(LOG_NOTICE, "%s: %srejected: %s", queue_id(ending->context),
             ending->is_dry ? "dry run: would be " : "", cause);

    /* What is refused gets no report, but a look at it does. */
    if (!ending->report && ending->routing->reporting)
        run(ending, BS2MIME_ACTION_INSPECT, NULL, NULL);
    if (ending->is_dry)
        return SMFIS_CONTINUE;

    /* The MTA reads a reply as a format. */
    g_string_replace(g_string_prepend(reply, "bs2mime: "), "%", "%%", 0);
    smfi_setreply(ending->context, (char *)"554", (char *)"5.6.0", reply->str);
    return SMFIS_REJECT;
}

static sfsistat defer(Ending *ending, const GError *error)
{
    ending->outcome = "deferred";
    log_line(LOG_ERR, "%s: %stemporary failure: %s", queue_id(ending->context),
             ending->is_dry ? "dry run: would be a " : "", error->message);
    return ending->is_dry ? SMFIS_CONTINUE : SMFIS_TEMPFAIL;
}

static sfsistat apply(Ending *ending, GMimeStream *converted)
{
    g_auto(Changes) changes = {0};
    g_autoptr(GError) error = NULL;

    if (changes_find(&changes, ending->message, ending->report, converted, &error))
        return changes_send(&changes, ending->context, &error) ? SMFIS_CONTINUE
                                                               : defer(ending, error);
    if (error->code == G_FILE_ERROR_IO)
        return defer(ending, error);

    /* No retry would help. */
    if (rule_has(ending->routing->rule, "on-error", "fail"))
        return reject(ending, error->message);
    ending->outcome = "unchanged";
    log_line(LOG_WARNING, "%s: passed unchanged: %s", queue_id(ending->context), error->message);
    return SMFIS_ACCEPT;
}

/* Without a descriptor, iconv cannot load a module, and says that the charset is not known. */
static gboolean has_free_descriptor(GError **error)
{
    int fd = open("/", O_RDONLY | O_CLOEXEC);

    if (fd >= 0)
        close(fd);
    if (fd >= 0 || (errno != EMFILE && errno != ENFILE))
        return TRUE;
    g_set_error_literal(error, G_FILE_ERROR, G_FILE_ERROR_IO, g_strerror(errno));
    return FALSE;
}

static sfsistat decide(Ending *ending)
{
    if (ending->message->error)
        return defer(ending, ending->message->error);

    g_autoptr(GError) error = NULL;
    GMimeStream *converted = has_free_descriptor(&error) ? convert(ending, &error) : NULL;

    if (error && g_error_matches(error, BS2MIME_ERROR, BS2MIME_ERROR_DATA))
        return reject(ending, error->message);
    if (error && !g_error_matches(error, BS2MIME_ERROR, BS2MIME_ERROR_STOPPED))
        return defer(ending, error);

    sfsistat status = converted ? apply(ending, converted) : SMFIS_CONTINUE;
    g_clear_object(&converted);
    return status;
}

sfsistat end_of_message(SMFICTX *context, const Message *message, const Routing *routing)
{
    Ending ending = {context, message, routing,
                     .is_dry = routing->other || rule_has(routing->rule, "dry-run", "true")};
    sfsistat status = decide(&ending);

    if (!ending.outcome) {
        ending.outcome = routing->other && routing->would_split     ? "split"
                         : bs2mime_report_is_changed(ending.report) ? "changed"
                                                                    : "unchanged";
        if (!routing->other)
            outcome_log(queue_id(context), routing->rule, ending.report);
    }
    outcome_record(queue_id(context), routing, ending.report, ending.outcome);
    bs2mime_report_unref(ending.report);
    return status;
}
