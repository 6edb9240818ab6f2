#include "message/decide/replay.h"

#include "filters/foreign.h"
#include "message/decide/labels.h"

ReadingNote replay_note(const Part *part)
{
    const BodyPipeline *pipeline = &part->pipeline;
    const Charset *to = pipeline->to.charset;
    gboolean is_lossy = pipeline->dry_run.losses > 0;
    ReadingNote note = {
        .policy = is_lossy || (to && pipeline->markup) ? pipeline->policy : FAULT_STOP,
        .markup = !to && part->is_unlabelled ? pipeline->markup : MARKUP_NONE,
        .cr_ends_lines = pipeline->cr_ends_lines,
        .refuses_c1 = !to && is_lossy && pipeline->is_fallback,
        .is_guess = part->is_recognised && part->choice->certainty == BS2MIME_CERTAINTY_GUESS,
        .presentation = part->presentation};
    RecordsKind kind = pipeline->to.records.kind;

    if (pipeline->from.charset)
        note.reading = (Reading){NULL, pipeline->from.records, pipeline->from.newline};
    else if (to && !to->is_foreign && (kind == RECORDS_FIXED || kind == RECORDS_VARIABLE))
        note.reading.records = (Records){kind, .length = pipeline->to.records.length};
    else if (to && !to->is_foreign && records_are_lines(pipeline->to.records))
        note.reading.newline = pipeline->to.newline;
    return note;
}

static gboolean find_source(Part *part)
{
    BodyPipeline *pipeline = &part->pipeline;

    part->from = part->twin->source;
    if (!label_is_utf8(part->from) &&
        !(pipeline->from.charset = options_find_charset(part->options, part->from)) &&
        !foreign_find(part->from, pipeline->foreign))
        return FALSE;
    if (charset_names_match(pipeline->foreign, "utf-16") && !detect_wide_charset(part_sample(part)))
        g_strlcpy(pipeline->foreign, detect_byte_order(part_sample(part), 0), CHARSET_NAME_SIZE);
    return pipeline->from.charset || pipeline->to.charset;
}

Decision replay_select(Part *part)
{
    const Twin *twin = part->twin;
    BodyPipeline *pipeline = &part->pipeline;
    gboolean encodes = part->plan->job.action == BS2MIME_ACTION_ENCODE;

    if (twin->is_unpacked && !encodes && !part->original)
        return DECISION_PACKED;
    if (!twin->is_converted)
        return DECISION_LEFT;
    if (!twin->is_explicit || !part_is_as_it_came(part))
        return DECISION_UNDECIDED;
    pipeline->from = pipeline->to = twin->note.reading;
    pipeline->from.charset = NULL;
    pipeline->to.charset = encodes ? part->options->to.charset : NULL;
    pipeline->markup = twin->note.markup;
    pipeline->cr_ends_lines = twin->note.cr_ends_lines;
    pipeline->is_fallback = twin->note.refuses_c1;
    part->new_type = label_new_type(part->content, encodes);
    return find_source(part) ? DECISION_SELECTED : DECISION_LEFT;
}
