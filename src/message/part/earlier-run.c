#include "message/part/earlier-run.h"

static gboolean records_differ(Records told, Records used)
{
    if (told.kind > RECORDS_AUTO &&
        (records_are_lines(told) ? !records_are_lines(used)
                                 : told.kind != used.kind || told.length != used.length))
        return TRUE;
    return (told.print >= PRINT_NONE && told.print != MAX(used.print, PRINT_NONE)) ||
           (told.key_length > 0 && told.key_length != used.key_length);
}

void earlier_run_mention(const Part *part)
{
    const Bs2mimeOptions *told = part->options;

    if (!told->from.charset && told->records.kind <= RECORDS_AUTO &&
        told->records.print < PRINT_NONE && told->records.key_length == 0)
        return;

    g_autofree char *source = trace_find_source(part->header, 0, "utf-8");
    const Charset *charset = source ? options_find_charset(told, source) : NULL;
    if (!charset)
        return;

    g_autoptr(Bs2mimeOptions) used = bs2mime_options_new();
    g_autofree char *number = entity_number(part->entity);
    ReadingNote note;

    reading_field_read(part->header, 0, SCOPE_TEXT, used, &note);
    if ((told->from.charset && !charset_equals(told->from.charset, charset) &&
         charset != told->fallback.charset) ||
        records_differ(told->records, note.reading.records))
        report_advise(part->plan->job.report, number, "converted-already",
                      "it is converted already, so these settings do not change how it was read",
                      hint_to_run("\"bs2mime restore\" first, or start from the original"));
}
