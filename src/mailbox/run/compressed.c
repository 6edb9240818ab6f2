#include "mailbox/run/compressed.h"

#include "report/advice.h"

/* Has enough once the text is too large, so that a small file cannot fill the disk. */
typedef struct {
    Sink sink;
    Sink *out;
    guint64 most, size;
} Guard;

static gboolean guard_write(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    Guard *guard = (Guard *)sink;

    guard->size += size;
    sink->has_enough = guard->size > guard->most;
    return sink_write(guard->out, data, size, error);
}

gboolean compressed_check(GzipReader *reader, const Job *job, gboolean is_mbox, Sink *out,
                          gint64 *size, GError **error)
{
    Guard guard = {{guard_write, FALSE}, out, is_mbox ? G_MAXUINT64 : job->options->max.size, 0};

    *size = -1;
    if (!gzip_unpack(reader, &guard.sink, error))
        return FALSE;
    if (guard.sink.has_enough) {
        report_limit(job->report, &job->options->max, LIMIT_SIZE);
    } else if (reader->damage) {
        g_autofree char *problem = g_strconcat("the gzip file is damaged: ", reader->damage, NULL);
        report_keep(job->report, NULL, CAUSE_DAMAGED_ENCODING, problem, "file", NULL);
    } else {
        *size = (gint64)guard.size;
    }
    return TRUE;
}
