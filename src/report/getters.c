/* What programs ask of a report. */
#include "report/report.h"

#include "config.h"

const char *bs2mime_get_version(void)
{
    return BS2MIME_VERSION;
}

const char *bs2mime_report_get_version(const Bs2mimeReport *report G_GNUC_UNUSED)
{
    return bs2mime_get_version();
}

GDateTime *bs2mime_report_get_time(const Bs2mimeReport *report)
{
    return g_date_time_new_from_unix_utc(report->time / G_USEC_PER_SEC);
}

const char *bs2mime_report_get_message_id(const Bs2mimeReport *report)
{
    return report->message_id;
}

const Bs2mimeRule *bs2mime_report_get_rule(const Bs2mimeReport *report)
{
    return report->rule;
}

guint bs2mime_report_count_guesses(const Bs2mimeReport *report)
{
    guint count = report->is_guess && report->parts->len == 0;

    for (guint i = 0; i < report->parts->len; i++) {
        const Bs2mimeReading *reading = ((Bs2mimePart *)report->parts->pdata[i])->reading;

        count += reading && reading->certainty == BS2MIME_CERTAINTY_GUESS;
    }
    return count;
}

gint64 bs2mime_report_get_index(const Bs2mimeReport *report)
{
    return report->index;
}

Bs2mimePart *const *bs2mime_report_get_parts(const Bs2mimeReport *report)
{
    return (Bs2mimePart *const *)report->parts->pdata;
}

const Bs2mimeWarning *bs2mime_report_get_warning(const Bs2mimeReport *report, guint index)
{
    return index < report->warnings->len ? report->warning_values->pdata[index] : NULL;
}

const Bs2mimeEdit *bs2mime_report_get_edits(const Bs2mimeReport *report, guint *count)
{
    static const Bs2mimeEdit none;

    *count = report->edits ? report->edits->len : 0;
    return *count > 0 ? &g_array_index(report->edits, Bs2mimeEdit, 0) : &none;
}

const char *bs2mime_report_get_file(const Bs2mimeReport *report)
{
    return report->file;
}

gboolean bs2mime_report_is_host_file(const Bs2mimeReport *report)
{
    return report->is_host_file;
}

gboolean bs2mime_report_is_message(const Bs2mimeReport *report)
{
    return report->is_message;
}

gboolean bs2mime_report_is_changed(const Bs2mimeReport *report)
{
    return report->is_changed;
}

guint bs2mime_report_get_converted(const Bs2mimeReport *report)
{
    return report->converted;
}

const char *const *bs2mime_report_get_kept(const Bs2mimeReport *report)
{
    return (const char *const *)report->kept->pdata;
}

const char *const *bs2mime_report_get_warnings(const Bs2mimeReport *report)
{
    return (const char *const *)report->warnings->pdata;
}

const char *const *bs2mime_report_get_ebcdic(const Bs2mimeReport *report)
{
    return words_of(report->ebcdic);
}

const char *const *bs2mime_report_get_left(const Bs2mimeReport *report)
{
    return words_of(report->left);
}

const char *const *bs2mime_report_get_unread(const Bs2mimeReport *report)
{
    return words_of(report->unread);
}

const char *const *bs2mime_report_get_recognised(const Bs2mimeReport *report)
{
    return words_of(report->recognised);
}

gboolean bs2mime_report_unpack_helps(const Bs2mimeReport *report)
{
    return report->unpack_helps;
}

gboolean bs2mime_report_detect_helps(const Bs2mimeReport *report)
{
    return report->detect_helps;
}

double bs2mime_report_get_progress(const Bs2mimeReport *report)
{
    return report->progress;
}
