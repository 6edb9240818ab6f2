#include "mailbox/verify/mboxes.h"

#include "mailbox/mbox/reader.h"
#include "mailbox/run/workers.h"
#include "mailbox/verify/identity.h"
#include "message/undo/proof.h"

#define BATCH_PAIRS 512

typedef struct {
    const Side *side;
    MboxReader reader;
    GArray *entries;
    guint next;
    GArray *identities; /* of all its messages; NULL until the two fall out of step */
} Cursor;

typedef struct {
    Span old, new; /* they hold references; one has no source if the other is unpaired */
    Job job;
} Pair;

typedef struct {
    Task task;
    GArray *pairs;
} Batch;

static gboolean work(Task *task, gpointer verifier, GError **error)
{
    const GArray *pairs = ((Batch *)task)->pairs;

    for (guint i = 0; i < pairs->len; i++) {
        const Pair *pair = &g_array_index(pairs, Pair, i);

        if (!pair->old.source || !pair->new.source)
            verifier_note_unpaired(pair->job.report, !pair->new.source);
        else if (!proof_check(&pair->job, pair->old, pair->new, &((Verifier *)verifier)->encodes,
                              error))
            return FALSE;
    }
    return TRUE;
}

static gboolean finish(Task *task, gpointer verifier, GError **error)
{
    const GArray *pairs = ((Batch *)task)->pairs;

    for (guint i = 0; i < pairs->len; i++)
        if (!verifier_report(verifier, &g_array_index(pairs, Pair, i).job, error))
            return FALSE;
    return TRUE;
}

static void pair_clear(gpointer data)
{
    Pair *pair = data;

    g_clear_pointer(&pair->old.source, source_unref);
    g_clear_pointer(&pair->new.source, source_unref);
    bs2mime_report_unref(pair->job.report);
}

static void batch_free(Batch *batch)
{
    g_array_unref(batch->pairs);
    g_free(batch);
}
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Batch, batch_free)

static Cursor cursor_on(const Side *side, Input *input, const Bs2mimeOptions *options)
{
    return (Cursor){side,
                    {options, input, side->ebcdic_line_end, 0, FALSE},
                    .entries = g_array_new(FALSE, FALSE, sizeof(MboxEntry))};
}

static void cursor_clear(Cursor *cursor)
{
    g_array_unref(cursor->entries);
    g_clear_pointer(&cursor->identities, g_array_unref);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Cursor, cursor_clear)

/* *entry becomes NULL at the end. */
static gboolean peek(Cursor *cursor, const MboxEntry **entry, GError **error)
{
    Span seen;

    if (cursor->next == cursor->entries->len) {
        cursor->next = 0;
        if (!mbox_read(&cursor->reader, cursor->entries, &seen, error))
            return FALSE;
    }
    *entry =
        cursor->entries->len > 0 ? &g_array_index(cursor->entries, MboxEntry, cursor->next) : NULL;
    return TRUE;
}

static gboolean list_identities(Cursor *cursor, GError **error)
{
    g_auto(Unpacked) text = {0};
    if (!unpacked_open(&text, cursor->side->stored, error))
        return FALSE;

    g_auto(Cursor) again = cursor_on(cursor->side, text.input, cursor->reader.options);
    cursor->identities = g_array_new(FALSE, FALSE, sizeof(Identity));
    for (const MboxEntry *entry; peek(&again, &entry, error); again.next++) {
        if (!entry)
            return TRUE;

        Identity identity = identity_of(entry->span);
        g_array_append_val(cursor->identities, identity);
    }
    return FALSE;
}

/* *skew becomes as from identities_realign(), for the next two messages. */
static gboolean find_skew(Cursor *old, Cursor *new, const MboxEntry *first, const MboxEntry *second,
                          gint64 *skew, GError **error)
{
    if (!first || !second ||
        identities_match(identity_of(first->span), identity_of(second->span))) {
        *skew = !second - !first;
        return TRUE;
    }
    if (!old->identities && !(list_identities(old, error) && list_identities(new, error)))
        return FALSE;

    /* A file may have shrunk meanwhile. */
    guint i = (guint)first->index - 1, k = (guint)second->index - 1;
    *skew = i < old->identities->len && k < new->identities->len
                ? identities_realign(
                      &g_array_index(old->identities, Identity, i), old->identities->len - i,
                      &g_array_index(new->identities, Identity, k), new->identities->len - k)
                : 0;
    return TRUE;
}

/* A later one takes the report's place from an earlier. */
static Span take(Cursor *cursor, const MboxEntry *entry, Batch *batch, Bs2mimeReport *report)
{
    gint64 size = input_size(cursor->reader.input);

    cursor->next++;
    batch->task.weight += (gsize)MIN(2 * span_size(entry->span), SPOOL_MEMORY);
    report->index = entry->index;
    report->offset = entry->offset;
    report->progress =
        size > 0 ? (double)(entry->offset + span_size(entry->span)) / (double)size : -1;
    source_ref(entry->span.source);
    return entry->span;
}

/* It stays empty at the end of both. *skew lasts from one batch to the next. */
static gboolean fill(Batch *batch, const Verifier *verifier, Cursor *old, Cursor *new, gint64 *skew,
                     GError **error)
{
    while (batch->task.weight < 4 * (gsize)MBOX_BATCH_SIZE && batch->pairs->len < BATCH_PAIRS) {
        const MboxEntry *first, *second;

        if (!peek(old, &first, error) || !peek(new, &second, error) ||
            ((*skew == 0 || !first || !second) && !find_skew(old, new, first, second, skew, error)))
            return FALSE;
        if (!first && !second)
            break;

        Pair pair = {.job = run_new_job(&verifier->run, (*skew > 0 ? old : new)->side->path)};
        pair.job.mbox = old->side->ebcdic_line_end ? MBOX_EBCDIC : MBOX_ASCII;
        if (first && *skew >= 0)
            pair.old = take(old, first, batch, pair.job.report);
        if (second && *skew <= 0)
            pair.new = take(new, second, batch, pair.job.report);
        *skew -= (*skew > 0) - (*skew < 0);
        g_array_append_val(batch->pairs, pair);
    }
    return TRUE;
}

gboolean verify_mboxes(Verifier *verifier, Side *old, Side *new, GError **error)
{
    static const TaskKind kind = {work, finish, (GDestroyNotify)batch_free, FALSE};
    Bs2mimeOptions splitting = *verifier->run.options;

    /* A conversion keeps a Content-Length true, so one that is true can be followed. */
    splitting.format = splitting.format == FORMAT_AUTO ? FORMAT_MBOXCL2 : splitting.format;

    g_auto(Cursor) first = cursor_on(old, old->text.input, &splitting);
    g_auto(Cursor) second = cursor_on(new, new->text.input, &splitting);
    g_autoptr(Workers) workers = workers_new(&kind, verifier, splitting.jobs);

    for (gint64 skew = 0;;) {
        g_autoptr(Batch) batch = g_new0(Batch, 1);

        batch->pairs = g_array_new(FALSE, FALSE, sizeof(Pair));
        g_array_set_clear_func(batch->pairs, pair_clear);
        if (!fill(batch, verifier, &first, &second, &skew, error))
            return FALSE;
        if (batch->pairs->len == 0)
            return workers_drain(workers, error);
        if (!workers_push(workers, &g_steal_pointer(&batch)->task, error))
            return FALSE;
    }
}
