#include "milter/end-of-message.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "milter/changes.h"
#include "milter/log.h"
#include "milter/spool.h"

#define REPLY_MOST      400
#define WARNINGS_JOINED 3
#define JOINED_MOST     1000 /* bytes */

const char *queue_id(SMFICTX *context)
{
    const char *id = smfi_getsymval(context, (char *)"i");

    return id && *id ? id : "NOQUEUE";
}

/* With nothing to convert, it stops the library before that copies the message. */
static gboolean on_report(const Bs2mimeReport *report, gpointer kept)
{
    /* What is amiss in the rule was logged when it was read. */
    if (!bs2mime_report_is_message(report))
        return TRUE;
    *(Bs2mimeReport **)kept = bs2mime_report_ref(report);
    return bs2mime_report_is_changed(report);
}

/* Any warning may be about a loss, so those that do not fit the line get their own. */
static void log_outcome(SMFICTX *context, const Rule *rule, const Bs2mimeReport *report)
{
    const char *const *warnings = bs2mime_report_get_warnings(report),
                      *kept = *bs2mime_report_get_kept(report);
    guint converted = bs2mime_report_get_converted(report), i = 0;
    g_autoptr(GString) joined = g_string_new(NULL);

    if (!bs2mime_report_is_changed(report) && !*warnings)
        return;
    while (i < WARNINGS_JOINED && warnings[i] && joined->len + strlen(warnings[i]) < JOINED_MOST)
        g_string_append_printf(joined, "; %s", warnings[i++]);
    log_line(*warnings ? LOG_NOTICE : LOG_INFO, "%s: %s [%s]: %s, %u part%s converted%s",
             queue_id(context), rule_action_names[rule->action], rule->name,
             bs2mime_report_is_changed(report) ? "changed" : "unchanged", converted,
             converted == 1 ? "" : "s", joined->str);
    for (; warnings[i]; i++)
        log_line(LOG_NOTICE, "%s: %s", queue_id(context), warnings[i]);

    /* Whoever sets it expects that nothing passes unconverted. */
    if (rule->rejects_bad_data && kept)
        log_line(LOG_WARNING, "%s: passed despite on-error = fail, with a part unconverted: %s",
                 queue_id(context), kept);
}

static GMimeStream *convert(const Message *message, const Rule *rule, Bs2mimeReport **report,
                            GError **error)
{
    g_autoptr(Bs2mimeOptions) options = bs2mime_options_copy(rule->options);
    g_autofree char *records = bs2mime_options_get(options, "records");

    /* Padding to fixed records can make a small message a large one. */
    GMimeStream *converted = spool_new(!GMIME_IS_STREAM_MEM(message->spool) || records, error);

    bs2mime_options_set_report_func(options, on_report, report, NULL);
    g_mime_stream_reset(message->spool);
    if (converted &&
        !bs2mime_convert_stream(rule_conversion(rule), message->spool, converted, options, error))
        g_clear_object(&converted);
    return converted;
}

static sfsistat reject(SMFICTX *context, const char *cause)
{
    g_autofree char *safe = log_escape(cause, REPLY_MOST);
    g_autoptr(GString) reply = g_string_new(safe);

    /* The MTA reads a reply as a format. */
    g_string_replace(g_string_prepend(reply, "bs2mime: "), "%", "%%", 0);
    smfi_setreply(context, (char *)"554", (char *)"5.6.0", reply->str);
    log_line(LOG_NOTICE, "%s: rejected: %s", queue_id(context), cause);
    return SMFIS_REJECT;
}

static sfsistat defer(SMFICTX *context, const GError *error)
{
    log_line(LOG_ERR, "%s: temporary failure: %s", queue_id(context), error->message);
    return SMFIS_TEMPFAIL;
}

static sfsistat apply(SMFICTX *context, const Message *message, const Rule *rule,
                      const Bs2mimeReport *report, GMimeStream *converted)
{
    g_auto(Changes) changes = {0};
    g_autoptr(GError) error = NULL;

    if (changes_find(&changes, message, report, converted, &error))
        return changes_send(&changes, context, &error) ? SMFIS_CONTINUE : defer(context, error);
    if (error->code == G_FILE_ERROR_IO)
        return defer(context, error);

    /* No retry would help. */
    if (rule->rejects_bad_data)
        return reject(context, error->message);
    log_line(LOG_WARNING, "%s: passed unchanged: %s", queue_id(context), error->message);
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

sfsistat end_of_message(SMFICTX *context, const Message *message, const Rule *rule)
{
    if (message->error)
        return defer(context, message->error);

    g_autoptr(Bs2mimeReport) report = NULL;
    g_autoptr(GError) error = NULL;
    GMimeStream *converted =
        has_free_descriptor(&error) ? convert(message, rule, &report, &error) : NULL;

    if (error && g_error_matches(error, BS2MIME_ERROR, BS2MIME_ERROR_DATA))
        return reject(context, error->message);
    if (error && !g_error_matches(error, BS2MIME_ERROR, BS2MIME_ERROR_STOPPED))
        return defer(context, error);

    sfsistat status = converted ? apply(context, message, rule, report, converted) : SMFIS_CONTINUE;
    g_clear_object(&converted);
    if (status == SMFIS_CONTINUE)
        log_outcome(context, rule, report);
    return status;
}
