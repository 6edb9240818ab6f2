#include "message/unread-members.h"

#include "message/kind/content-kind.h"

gboolean unread_members_add_if_mail(Members *members, const Member *member, GError **error)
{
    g_auto(Window) window = window_on(member->content);
    gsize size;
    const guint8 *start = window_at(&window, member->content.start, MAIL_SAMPLE, &size);

    if (!window_check(&window, error) || mail_kind_of(start, MIN(size, MAIL_SAMPLE)) == MAIL_NONE)
        return FALSE;
    g_ptr_array_add(members->problems, g_strdup_printf("\"%s\" in it is mail", member->name));
    return TRUE;
}

void unread_members_tell(const Members *members, Bs2mimeReport *report, const char *part,
                         const char *kind)
{
    for (guint i = 0; i < members->problems->len; i++) {
        report_warn(report, part, "unread", "%s, and is not looked into",
                    (char *)members->problems->pdata[i]);
        report_note_unread(report, kind);
    }
}
