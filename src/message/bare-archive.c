#include "message/bare-archive.h"

#include "message/unread-members.h"
#include "recode/diagnosis.h"
#include "report/advice.h"

static gboolean look_at(const Job *job, const Member *member, Members *members,
                        gboolean *is_host_file, GError **error)
{
    GError *failure = NULL;
    Choice choice;

    if (!recognise(read_span, &member->content, job->options, &choice, error))
        return FALSE;
    *is_host_file = choice.content != HOST_NOTHING;
    if (!*is_host_file) {
        unread_members_add_if_mail(members, member, &failure);
    } else if (job->action == BS2MIME_ACTION_INSPECT) {
        g_autofree char *found = choice_describe(&choice);
        g_autofree char *problem = g_strdup_printf("\"%s\" in it is %s", member->name, found);

        report_advise(job->report, NULL, "host-file", problem,
                      hint_to_run(choice_is_readable(&choice)
                                      ? "\"bs2mime text\" on this file, with the same options"
                                      : NULL));
        report_note_ebcdic(job->report,
                           choice.reading.charset ? choice.reading.charset->name : NULL,
                           "in an archive");
    }
    if (failure)
        g_propagate_error(error, failure);
    return !failure;
}

gboolean bare_archive_open(const Job *job, const Archive *archive, Span span, Members *members,
                           GError **error)
{
    if (!members_add_archive(members, archive, span, job->report->file, error))
        return FALSE;
    if (members->exceeded) {
        report_limit(job->report, members->max, members->exceeded);
        g_array_set_size(members->list, 0);
    }
    for (guint i = 0; i < members->list->len;) {
        const Member *member = &g_array_index(members->list, Member, i);
        gboolean is_host_file = FALSE;

        if ((!job->options->members || options_globs_match(job->options->members, member->name)) &&
            !look_at(job, member, members, &is_host_file, error))
            return FALSE;
        if (is_host_file)
            i++;
        else
            g_array_remove_index(members->list, i);
    }
    unread_members_tell(members, job->report, NULL, UNREAD_MAILBOX);
    return TRUE;
}

gboolean bare_archive_is_surveyed(const Job *job, const Archive *archive)
{
    return archive->format && job->options->unpack && job->action == BS2MIME_ACTION_INSPECT &&
           job->depth == 0;
}

gboolean bare_archive_survey(const Job *job, const Archive *archive, Span span, GError **error)
{
    g_auto(Members) members = members_new(&job->options->max, &job->report->unpacked);

    if (!bare_archive_open(job, archive, span, &members, error))
        return FALSE;
    report_make_other_file(job->report);
    job->report->is_host_file = members.list->len > 0;
    return TRUE;
}
