/* The one thing in a report that is handed out raw. */
#include "report/report.h"

const char *bs2mime_report_get_file(const Bs2mimeReport *report)
{
    g_return_val_if_fail(report != NULL, NULL);

    return report->file;
}
