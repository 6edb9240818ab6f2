#include "message/decide/text-check.h"

#include "charset/system.h"
#include "detect/content/archive.h"
#include "detect/content/misfit.h"
#include "filters/foreign.h"
#include "message/decide/host-file.h"
#include "recode/diagnosis.h"

#define WEIGHED_MAX (1 << 20)

/* Whether it is meant for a host, and has to be text. A file that is converted byte for byte may be
 * anything, as for iconv. */
static gboolean must_be_text(const Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;

    return pipeline->to.charset && !pipeline->from.charset &&
           (part->plan->job.action == BS2MIME_ACTION_ENCODE ||
            (pipeline->policy != FAULT_STOP && !pipeline->is_exact));
}

/* In UTF-16 and its kin, text has controls. */
static gboolean is_wide(const Part *part)
{
    const char *name = part->pipeline.foreign;

    return *name && !system_table(name) && !foreign_reads_as_ascii(name, "TEXT");
}

/* Such as a listing that is forwarded back to the host. */
static Decision keep_unlabelled_ebcdic(Part *part)
{
    if (detect_is_utf8(part_sample(part)) || host_file_recognise(part, FALSE)->content != HOST_TEXT)
        return DECISION_UNDECIDED;

    g_autofree char *found = choice_describe(part->choice);
    return part_keep(part, CAUSE_AMBIGUOUS,
                     hint_for_candidates(part->choice, "from", part->options), "it is already %s",
                     found);
}

static gboolean is_binary(Part *part)
{
    const GString *sample = part_sample(part);
    gsize zeros = 0;

    if (is_wide(part)) {
        g_autofree char *text = part_preview(part, MARKUP_NONE);
        return detect_is_gibberish(text);
    }
    if (!detect_is_binary(sample))
        return FALSE;

    /* Whoever names a file's charset says that it is text. */
    if (part->is_bare) {
        Histogram histogram = part_count_bytes(part);
        return histogram_shows_binary(&histogram);
    }

    /* Valid UTF-8 that is typed as text may have any controls, and padding. */
    for (gsize i = 0; i < sample->len; i++)
        zeros += !sample->str[i] && sample->str[i + 1];
    return part->new_type || zeros > 2 + sample->len / 8 || part_read_as_utf8(part).losses > 0;
}

Decision text_check_start(Part *part)
{
    if (!must_be_text(part))
        return DECISION_UNDECIDED;

    const GString *sample = part_sample(part);
    const Archive *archive =
        detect_is_binary(sample) ? archive_identify(sample->str, sample->len) : NULL;

    if (archive || g_str_has_prefix(sample->str, "%PDF-"))
        return part_keep(part, CAUSE_NOT_TEXT, NULL, "it is %s, not text",
                         archive ? archive->name : "a PDF file");
    if (!is_wide(part) && keep_unlabelled_ebcdic(part) == DECISION_KEPT)
        return DECISION_KEPT;
    if (!is_binary(part))
        return DECISION_UNDECIDED;

    const char *wide =
        is_wide(part) ? NULL : detect_byte_order(sample, 2 + (gssize)sample->len / 3);
    return part_keep(part, CAUSE_NOT_TEXT, wide ? hint_set(NULL, "from", wide) : NULL,
                     wide ? "it looks like UTF-16, but has no byte-order mark"
                          : "it is binary data, not text");
}

Decision text_check_rest(Part *part)
{
    if (!must_be_text(part) || part_is_alone(part) || part->pipeline.dry_run.losses == 0 ||
        part_sample(part)->len < DETECT_SAMPLE || is_wide(part))
        return DECISION_UNDECIDED;

    Histogram histogram = part_count_bytes(part);
    return histogram_shows_binary(&histogram)
               ? part_keep(part, CAUSE_NOT_TEXT, NULL, "it starts as text, but has binary data")
               : DECISION_UNDECIDED;
}

static guint64 cost_of_reading(Part *part, const Charset *charset, const char *foreign)
{
    BodyPipeline reader = {.from.charset = charset, .is_exact = TRUE, .policy = FAULT_REPLACE};
    Span start = {part->body.source, part->body.start,
                  MIN(part->body.end, part->body.start + WEIGHED_MAX)};
    Misfit misfit = misfit_new();

    g_strlcpy(reader.foreign, foreign ? foreign : "", sizeof reader.foreign);
    body_preview(&reader, start, &misfit.sink, part->error ? NULL : &part->error);
    return misfit.cost;
}

Decision text_check_converted(Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;

    if (!part->plan->job.replaces_input || part->is_unlabelled ||
        cost_of_reading(part, pipeline->to.charset, pipeline->to_foreign) >=
            cost_of_reading(part, pipeline->from.charset, pipeline->foreign))
        return DECISION_UNDECIDED;
    return part_keep(part, CAUSE_AMBIGUOUS,
                     hint_if(hint_untried("output", "OTHER"), "to convert it all the same"),
                     "it reads better as %s than as %s, so it seems to be converted already",
                     body_target_name(pipeline),
                     pipeline->from.charset ? pipeline->from.charset->name : part->from);
}
