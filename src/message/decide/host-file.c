#include "message/decide/host-file.h"

#include "charset/builtin.h"
#include "recode/findings.h"

ReadingRequest host_file_request(const Part *part, gboolean is_announced)
{
    ReadingRequest request = request_from_options(part->options);

    request.is_announced = is_announced;
    request.is_forced = part_is_alone(part);
    return request;
}

const Choice *host_file_choose(Part *part, const ReadingRequest *request)
{
    Choice *choice = part->choice = part->choice ? part->choice : g_new(Choice, 1);
    gboolean is_told = request->is_forced && part->options->records.kind != RECORDS_AUTO;

    /* Under a settled charset, the start will do to check what is told, or to see plain lines. */
    choose_reading(part_facts(part, !request->charset), request, choice);
    if (request->charset && !is_told && !part_facts(part, FALSE)->is_whole &&
        (choice->content != HOST_TEXT || choice->count > 0 ||
         records_need_reader(choice->reading.records)))
        choose_reading(part_facts(part, TRUE), request, choice);
    return choice;
}

const Choice *host_file_recognise(Part *part, gboolean is_announced)
{
    if (part->choice)
        return part->choice;
    if (!is_announced &&
        !bytes_allow_ebcdic((guint8 *)part_sample(part)->str, part_sample(part)->len))
        return part->choice = g_new0(Choice, 1);

    ReadingRequest request = host_file_request(part, is_announced);
    return host_file_choose(part, &request);
}

Decision host_file_warn(Part *part, const Finding *finding)
{
    g_autofree char *problem = finding_describe(finding, part->choice, part->labelled);

    return part_advise(part, finding_name(finding->cause),
                       hint_for_finding(finding, part->choice, part->labelled, part->options,
                                        part->plan->job.action != BS2MIME_ACTION_TEXT),
                       "%s", problem);
}

static gboolean is_label_settled(const Part *part)
{
    return part->options->from.charset || options_read_as(part->options, part->content->label);
}

/* A label is obeyed unless an option asks for more. But in mail, prefixes prove themselves, and
 * what is told about records is checked. Returns whether to go by the choice. */
static gboolean choose_under_label(Part *part)
{
    ReadingRequest request = host_file_request(part, TRUE);
    Records given = request.records;
    gboolean detects =
        part->options->detect && !part_is_alone(part) && !part->labelled->is_multibyte;

    request.charset = detects && !is_label_settled(part) ? NULL : part->labelled;
    request.clues.label = part->labelled;
    request.clues.fallback = NULL;
    if (detects || given.kind == RECORDS_AUTO) {
        const Choice *choice = host_file_choose(part, &request);

        request.charset = part->labelled;
        if (choice->content == HOST_TEXT && !choice->reading.charset &&
            !choice->candidates.is_plausible)
            host_file_choose(part, &request);
        if (choice->content == HOST_TEXT)
            return TRUE;
    }

    const GString *sample = part_sample(part);
    if (given.kind == RECORDS_NONE && !part_is_alone(part) && sample->len > 4 &&
        ((guint8)*sample->str < EBCDIC_BLANK || !sample->str[3] || !sample->str[1])) {
        const Choice *choice = host_file_choose(part, &request);

        if (choice->content == HOST_TEXT && !choice->is_damaged &&
            choice->reading.records.kind >= RECORDS_VARIABLE)
            return TRUE;
    }
    g_clear_pointer(&part->choice, g_free);
    if (!records_need_reader(given) && given.kind != RECORDS_AUTO)
        return FALSE;

    request.records.print = MAX(given.print, PRINT_NONE);
    request.has_lines = given.kind == RECORDS_NONE;
    part->pipeline.from.records = host_file_choose(part, &request)->reading.records;
    for (guint i = 0; i < part->choice->count; i++)
        if (part->choice->findings[i].cause >= FINDING_RECORDS_UNFIT)
            host_file_warn(part, &part->choice->findings[i]);
    g_clear_pointer(&part->choice, g_free);
    return FALSE;
}

static Decision keep_in_doubt(Part *part)
{
    const Choice *choice = part->choice;
    g_autofree char *found = choice_describe(choice);
    gboolean may_fall_back = part->is_unlabelled && part->plan->job.action != BS2MIME_ACTION_TEXT;

    return part_keep(part, choice->content == HOST_TEXT ? CAUSE_AMBIGUOUS : CAUSE_NOT_TEXT,
                     hint_for_doubt(choice, may_fall_back ? "fallback" : "from", part->options),
                     "it is %s", found);
}

Decision host_file_read(Part *part)
{
    BodyPipeline *pipeline = &part->pipeline;
    Newline given = pipeline->from.newline;

    if (!pipeline->from.charset || pipeline->misread_as || part->plan->job.reading ||
        part->plan->job.action == BS2MIME_ACTION_ENCODE)
        return DECISION_UNDECIDED;

    /* Whoever names both a part and its charset says what it is. */
    gboolean is_open =
        part->is_unlabelled && (host_file_recognise(part, TRUE)->content == HOST_TEXT ||
                                !part->is_named || !part->options->from.charset);
    part->labelled = is_open ? NULL : pipeline->from.charset;
    if (!is_open && !choose_under_label(part)) {
        if (!part->options->detect && !is_label_settled(part) &&
            part->labelled == builtin_find(DEFAULT_CHARSET))
            pipeline->rival = builtin_find(GERMAN_CHARSET);
        return DECISION_UNDECIDED;
    }
    if (!choice_is_readable(part->choice))
        return keep_in_doubt(part);
    pipeline->from = part->choice->reading;
    pipeline->from.newline = given.byte ? given : pipeline->from.newline;
    part->is_recognised = TRUE;
    for (guint i = part->choice->count; i-- > 0;)
        host_file_warn(part, &part->choice->findings[i]);
    return DECISION_UNDECIDED;
}
