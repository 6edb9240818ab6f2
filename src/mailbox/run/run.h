/* One pass over an input of any kind. */
#pragma once

#include "io/access.h"
#include "io/sink.h"
#include "message/plan/job.h"

/* What the parts of a run over many files share. */
typedef struct {
    GHashTable *linked; /* the copied files that have several names; NULL while there is none */
    gboolean has_advised;
    guint64 files, done; /* there are no files if they were not counted */
    guint64 skipped;     /* since the target has them from an earlier run */
} Whole;

void whole_clear(Whole *whole);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Whole, whole_clear)

typedef struct {
    const Bs2mimeOptions *options;
    Bs2mimeAction action;
    const char *name;       /* NULL for standard input or a stream */
    gboolean is_dry_run;    /* it only looks for bad data, and tells nobody */
    gboolean is_changed;    /* set before the first changed byte is written */
    gboolean is_part;       /* of a run over many files, so its own progress says nothing */
    gboolean packs;         /* plain text that came in gzip leaves so */
    gboolean replaces_text; /* `text` works on one file in place */
    gboolean must_pack;     /* and so does all else, since the output's name says gzip */

    const char *output; /* the file that is written; NULL for none, or if the report names it */
    Whole *whole;       /* NULL unless there are many files */

    /* For run_look_for_change(). */
    gboolean only_looks, will_change;
    guint64 messages, told;
} Run;

static inline gboolean run_writes(const Run *run)
{
    return run->action != BS2MIME_ACTION_INSPECT && run->action != BS2MIME_ACTION_VERIFY &&
           !run->options->exports;
}

Run run_dry(const Run *run);

/* For one file or folder of many. */
Run run_part(const Run *run, const char *name);

/* The caller frees the job's report. */
Job run_new_job(const Run *run, const char *name);

/* Hands on a planned message's report. Fails for bad data under --on-error=fail. */
gboolean run_report(Run *run, const Job *job, GError **error);

/* A warning about a file and not a message. `cause` is as for report_warn(). */
gboolean run_warn(const Run *run, const char *name, const char *cause, const char *text,
                  GError **error);

/* At the end of a copy. */
gboolean run_tell_skipped(const Run *run, const char *output, GError **error);

/* Advises a tree, but only once in a run. */
gboolean run_advise_tree(const Run *run, const char *name, const char *text, GError **error);

/* Whether bad data must be looked for first, so that nothing is written if there is any. */
gboolean run_needs_dry_run(const Run *run);

typedef gboolean (*PassFunc)(Run *run, gconstpointer input, Sink *sink, GError **error);

/* Makes a pass that writes nothing, and ends it before the first message that would change; then it
 * sets `will_change`. The run does not report again on the messages before that one. */
gboolean run_look_for_change(Run *run, PassFunc pass, gconstpointer input, GError **error);

/* Warns if the file that was just written no longer shares its content as the original did. */
gboolean run_warn_of_links(const Run *run, const char *name, const Original *original,
                           GError **error);
