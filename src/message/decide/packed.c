#include "message/decide/packed.h"

#include "detect/content/byte-counts.h"
#include "filters/transfer/uudecode.h"
#include "message/kind/content-kind.h"
#include "recode/diagnosis.h"
#include "unpack/members.h"

#define ARCHIVE_REACH (1 << 20)
#define UU_LINE       45
#define UU_SAMPLE     (1 << 17) /* of the text of a uuencoded file */

/* What an earlier run has converted is not opened, so that a second run changes nothing. */
static gboolean may_open(const Part *part)
{
    gint64 second = part->plan->job.second_message;
    const Field *trace = header_find(part->header, TRACE_FIELD, NULL);

    return part->options->unpack && !part->content->flaw &&
           part->content->encoding != GMIME_CONTENT_ENCODING_DEFAULT &&
           !(second > 0 && second < part->entity->body.end) &&
           !(trace && g_strstr_len(trace->text, (gssize)trace->size, "by bs2mime"));
}

static Hint *hint_to_unpack(const Part *part, gboolean can_open, const char *command)
{
    gboolean helps = can_open && !part->options->unpack;

    part->plan->job.report->unpack_helps |= helps;
    return hint_or(hint_untried(helps ? "unpack" : NULL, "true"), hint_to_run(command));
}

static gboolean read_uuencoded(gconstpointer span, Sink *sink, GError **error)
{
    g_auto(Chain) chain = chain_to(sink);

    chain_add(&chain, uudecoder_new(FAULT_STOP));
    return chain_run(&chain, *(const Span *)span, error);
}

static Decision keep_if_ebcdic(Part *part, Span file, const char *name)
{
    g_autoptr(GString) head = g_string_new(NULL);
    Collector collector = collector_for(head, ARCHIVE_SAMPLE);
    Choice choice;

    if (!read_uuencoded(&file, &collector.sink, &part->error) ||
        !recognise(read_uuencoded, &file, part->options, &choice, &part->error))
        return DECISION_READ_ERROR;

    const Archive *archive = archive_identify(head->str, head->len);
    g_autofree char *found = choice_describe(&choice);
    if (archive ? !archive->is_ebcdic : choice.content == HOST_NOTHING) {
        const char *hidden = archive ? archive->name
                             : head->len < UU_LINE && span_size(file) > 4 * (gint64)UU_LINE
                                 ? "damaged, or is xxencode"
                             : mail_kind_of((guint8 *)head->str, head->len) ? "mail"
                                                                            : NULL;

        if (hidden && !part->is_unread)
            part->reason = g_strdup_printf(
                "the uuencoded file \"%s\" in the text is not looked into: it is %s", name, hidden);
        part->is_unread |= hidden != NULL;
        return DECISION_UNDECIDED;
    }
    return part_keep(
        part, CAUSE_ENCLOSED,
        hint_to_unpack(part, choice.content == HOST_TEXT,
                       choice.content == HOST_TEXT ? "uudecode, and then \"bs2mime text\""
                                                   : "uudecode"),
        "the uuencoded file \"%s\" in the text is %s", name, archive ? archive->name : found);
}

static Decision find_uuencoded_file(Part *part, Span text)
{
    g_auto(Window) window = window_on(text);
    Decision decision = DECISION_UNDECIDED;

    for (gint64 at = text.start; at < text.end && decision == DECISION_UNDECIDED; at++) {
        g_autofree char *name = NULL;
        Span file = {text.source, uuencoded_find(&window, at, &name), 0};

        /* No line of uuencode starts with "b", so each byte is read for one file only. */
        at = window_find_pair(&window, file.start, '\n', 'b');
        file.end = MIN(at, file.start + UU_SAMPLE);
        if (name)
            decision = may_open(part) ? DECISION_PACKED : keep_if_ebcdic(part, file, name);
    }
    return part->error || window_check(&window, &part->error) ? decision : DECISION_READ_ERROR;
}

/* It is not unpacked, but some archives store files as they are. */
static Decision keep_archive(Part *part, const Archive *archive)
{
    g_autoptr(GString) start = g_string_new(NULL);
    Collector collector = collector_for(start, ARCHIVE_REACH);

    part_read(part, &collector.sink);
    if (archive->is_ebcdic || bytes_find_words((guint8 *)start->str, start->len))
        return part_keep(part, CAUSE_ENCLOSED,
                         hint_to_unpack(part, archive->format != ARCHIVE_CLOSED, archive->command),
                         "it is %s%s", archive->name,
                         archive->is_ebcdic ? "" : ", and EBCDIC shows in it");
    part->is_unread = TRUE;

    g_autofree char *problem = g_strdup_printf("it is %s, which is not looked into", archive->name);
    g_autoptr(Bs2mimeHint) hint = hint_to_unpack(part, archive->format != ARCHIVE_CLOSED, NULL);
    part->reason = hint_word(hint, part->options->wording, problem);
    return DECISION_LEFT;
}

Decision packed_decide(Part *part)
{
    if (!part->options->detect && !part->options->unpack && !part_is_named(part))
        return DECISION_UNDECIDED;
    if (!part->options->unpack && header_find(part->header, UNPACKED_FIELD, NULL))
        return part_leave(part, "its host files are beside it");

    const GString *sample = part_sample(part);
    const Archive *archive = archive_identify(sample->str, sample->len);
    if (archive && (archive_is_document(sample->str, sample->len) ||
                    g_str_has_prefix(part->content->type, "image/")))
        return part_leave(part, "not text");
    if (archive)
        return archive->format && may_open(part) ? DECISION_PACKED : keep_archive(part, archive);
    if ((strcmp(part->content->type, "text/plain") != 0 &&
         !g_str_has_prefix(sample->str, UUENCODE_BEGIN)) ||
        !part_open(part))
        return DECISION_UNDECIDED;
    if (part->pipeline.encoding < GMIME_CONTENT_ENCODING_BASE64)
        return find_uuencoded_file(part, part->body);
    if (!memchr(part_sample(part)->str, ' ', part_sample(part)->len))
        return DECISION_UNDECIDED;

    g_autoptr(Source) text = source_new_small_spool();
    part_read(part, source_sink(text));
    return part->error ? DECISION_READ_ERROR : find_uuencoded_file(part, source_span(text));
}
