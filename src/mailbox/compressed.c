#include "mailbox/compressed.h"

#include "filters/filter.h"
#include "message/ebcdic-header.h"
#include "report/advice.h"

/* A separator that the end of a block cuts in two is missed. Each message's own size is checked
 * later. */
#define MBOX_SLACK (1 << 20)

/* Has enough once a message has become too large, so that a small file cannot fill the disk. */
typedef struct {
    Sink sink;
    Source *spool;
    guint64 most, size;
    const char *separator; /* NULL unless it is an mbox */
} Guard;

static gboolean guard_write(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    Guard *guard = (Guard *)sink;

    if (source_span(guard->spool).end == 0) {
        guard->separator = memmem(data, MIN(size, 64), "From ", 5)     ? "\nFrom "
                           : bytes_start_with(data, size, EBCDIC_FROM) ? EBCDIC_FROM
                                                                       : NULL;
        guard->most += guard->separator ? MBOX_SLACK : 0;
    }
    if (guard->separator && memmem(data, size, guard->separator, strlen(guard->separator)))
        guard->size = 0;
    guard->size += size;
    sink->has_enough = guard->size > guard->most;
    return sink_write(source_sink(guard->spool), data, size, error);
}

gboolean compressed_open(Compressed *compressed, Span input, const Job *job, GError **error)
{
    char start[sizeof GZIP_MAGIC] = "";

    *compressed = (Compressed){0};
    if (!source_read(input.source, input.start, start,
                     MIN(sizeof start - 1, (gsize)span_size(input)), error))
        return FALSE;
    if (!(compressed->is_compressed = strcmp(start, GZIP_MAGIC) == 0))
        return TRUE;

    g_autoptr(Source) spool = source_new_small_spool();
    Guard guard = {{guard_write, FALSE}, spool, job->options->max.size, 0, NULL};

    if (!gzip_unpack(input, &guard.sink, &compressed->gzip, error))
        return FALSE;
    if (guard.sink.has_enough) {
        report_limit(job->report, &job->options->max, LIMIT_SIZE);
    } else if (compressed->gzip.damage) {
        g_autofree char *problem =
            g_strconcat("the gzip file is damaged: ", compressed->gzip.damage, NULL);
        report_keep(job->report, NULL, CAUSE_DAMAGED_ENCODING, problem, "file", NULL);
    } else {
        compressed->content = g_steal_pointer(&spool);
    }
    return TRUE;
}

void compressed_clear(Compressed *compressed)
{
    g_clear_pointer(&compressed->content, source_unref);
    gzip_findings_clear(&compressed->gzip);
}
