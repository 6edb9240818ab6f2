#include "report/advice.h"

Cause fault_cause(const Fault *fault)
{
    static const Cause causes[] = {
        [FAULT_UNDEFINED_BYTE] = CAUSE_UNDEFINED_BYTE,
        [FAULT_UNMAPPABLE] = CAUSE_UNMAPPABLE,
        [FAULT_INVALID_TEXT] = CAUSE_INVALID_TEXT,
        [FAULT_DAMAGED_ENCODING] = CAUSE_DAMAGED_ENCODING,
        [FAULT_BAD_RECORD] = CAUSE_BAD_RECORD,
    };

    return causes[fault->kind];
}

char *describe_losses(const Fault *first, guint64 count)
{
    g_autofree char *problem = fault_describe(first);

    return g_strdup_printf("%s; converted inexactly in %" G_GUINT64_FORMAT " place%s", problem,
                           count, count == 1 ? "" : "s");
}

void report_limit(Bs2mimeReport *report, const Limits *max, Limit limit)
{
    const struct {
        const char *name, *unit, *option;
        guint64 value;
    } limits[] = {
        [LIMIT_DEPTH] = {"nesting", "levels", "max-depth", max->depth},
        [LIMIT_PARTS] = {"part", "parts", "max-parts", max->parts},
        [LIMIT_HEADER_SIZE] = {"header size", "bytes", "max-header-size", max->header_size},
        [LIMIT_SIZE] = {"message size", "bytes", "max-size", max->size},
        [LIMIT_GROWTH] = {"growth", "times its size", NULL, GROWTH_FACTOR},
        [LIMIT_UNPACKED] = {"unpacked size", "bytes", "max-unpacked", max->unpacked},
        [LIMIT_MEMBERS] = {"archive member", "members", "max-members", max->members},
        [LIMIT_ARCHIVE_DEPTH] = {"archive nesting", "levels", "max-archive-depth",
                                 max->archive_depth},
    };
    g_autofree char *problem =
        g_strdup_printf("exceeds the %s limit of %" G_GUINT64_FORMAT " %s", limits[limit].name,
                        limits[limit].value, limits[limit].unit);

    if (!report->exceeds_limit)
        report_keep(report, NULL, CAUSE_LIMIT, problem, "message",
                    hint_untried(limits[limit].option, NULL));
    report->exceeds_limit = TRUE;
    if (limit >= LIMIT_UNPACKED)
        report_note_unread(report, UNREAD_ATTACHMENT);
}

void report_archive(Bs2mimeReport *report, const char *name, const char *command)
{
    g_autofree char *problem = g_strconcat("not a message: it is ", name, NULL);

    report_keep(report, NULL, CAUSE_NOT_A_MESSAGE, problem, "input", hint_to_run(command));
    report_note_unread(report, UNREAD_MAILBOX);
}
