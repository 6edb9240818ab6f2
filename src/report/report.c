#include "report/report.h"

#include "io/error.h"

#define KEPT_MAX 65536

const char *cause_name(Cause cause)
{
    static const char *const names[] = {
        [CAUSE_UNDEFINED_BYTE] = "undefined-byte",
        [CAUSE_UNMAPPABLE] = "unmappable-character",
        [CAUSE_INVALID_TEXT] = "invalid-text",
        [CAUSE_DAMAGED_ENCODING] = "damaged-encoding",
        [CAUSE_BAD_RECORD] = "bad-record",
        [CAUSE_UNKNOWN_CHARSET] = "unknown-charset",
        [CAUSE_UNKNOWN_ENCODING] = "unknown-encoding",
        [CAUSE_AMBIGUOUS] = "ambiguous",
        [CAUSE_MALFORMED] = "malformed",
        [CAUSE_TRUNCATED] = "truncated",
        [CAUSE_NOT_A_MESSAGE] = "not-a-message",
        [CAUSE_NO_BACKUP] = "no-backup",
        [CAUSE_ALTERED] = "altered",
        [CAUSE_LOST] = "lost",
        [CAUSE_ADDED] = "added",
        [CAUSE_LIMIT] = "limit",
        [CAUSE_SIGNED] = "signed",
        [CAUSE_DKIM] = "dkim",
        [CAUSE_ENCLOSED] = "enclosed",
        [CAUSE_NOT_TEXT] = "not-text",
        [CAUSE_RULE] = "rule",
    };

    return names[cause];
}

static Bs2mimeReport *report_new_worded(const char *file, Wording wording, gboolean is_strict)
{
    Bs2mimeReport *report = g_atomic_rc_box_new0(Bs2mimeReport);

    report->file = g_strdup(file);
    report->wording = wording;
    report->is_strict = is_strict;
    report->is_message = TRUE;
    report->progress = -1;
    report->time = g_get_real_time();
    report->parts = g_ptr_array_new_null_terminated(1, (GDestroyNotify)bs2mime_part_unref, TRUE);
    report->kept = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    report->warnings = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    return report;
}

Bs2mimeReport *report_new(const char *file, const Bs2mimeOptions *options)
{
    return report_new_worded(file, options->wording, options->on_error == ON_ERROR_FAIL);
}

static void report_clear(gpointer data)
{
    Bs2mimeReport *report = data;

    g_free(report->file);
    g_free(report->output);
    g_free(report->message_id);
    g_ptr_array_unref(report->parts);
    g_ptr_array_unref(report->kept);
    g_ptr_array_unref(report->warnings);
    g_free(report->translated_from);
    g_free(report->failure);
    g_free(report->refusal);
    bs2mime_rule_unref(report->rule);
    g_free(report->digest_before);
    g_free(report->digest_after);
    g_free(report->enclosure);
    g_clear_pointer(&report->ebcdic, g_ptr_array_unref);
    g_clear_pointer(&report->left, g_ptr_array_unref);
    g_clear_pointer(&report->unread, g_ptr_array_unref);
    g_clear_pointer(&report->recognised, g_ptr_array_unref);
    g_clear_pointer(&report->advice, g_ptr_array_unref);
    g_clear_pointer(&report->warning_values, g_ptr_array_unref);
    g_clear_pointer(&report->edits, g_array_unref);
    g_clear_pointer(&report->originals, source_unref);
    g_clear_pointer(&report->decoded.source, source_unref);
}

Bs2mimeReport *bs2mime_report_ref(const Bs2mimeReport *report)
{
    return g_atomic_rc_box_acquire((Bs2mimeReport *)report);
}

void bs2mime_report_unref(Bs2mimeReport *report)
{
    if (report)
        g_atomic_rc_box_release_full(report, report_clear);
}

G_DEFINE_BOXED_TYPE(Bs2mimeReport, bs2mime_report, bs2mime_report_ref, bs2mime_report_unref)

/* A NULL part is the message itself. */
static char *full_number(const Bs2mimeReport *report, const char *part)
{
    return report->enclosure ? g_strjoin(".", report->enclosure, part, NULL) : g_strdup(part);
}

Bs2mimeReport *report_new_inner(const Bs2mimeReport *outer, const char *part)
{
    Bs2mimeReport *inner = report_new_worded(outer->file, outer->wording, outer->is_strict);

    inner->index = outer->index;
    inner->entities = outer->entities;
    inner->unpacked = outer->unpacked;
    inner->message_id = part ? NULL : g_strdup(outer->message_id);
    inner->exceeds_limit = outer->exceeds_limit;
    inner->enclosure = full_number(outer, part);
    return inner;
}

/* Each word is listed once. */
static void note(GPtrArray **list, const char *word)
{
    if (!g_strv_contains(words_of(*list), word))
        words_add(list, word);
}

void report_note_ebcdic(Bs2mimeReport *report, const char *charset, const char *layout)
{
    g_autofree char *word = g_strjoin(", ", charset ? charset : "charset not known", layout, NULL);

    note(&report->ebcdic, word);
}

void report_note_left(Bs2mimeReport *report, const char *cause)
{
    note(&report->left, cause);
}

void report_note_unread(Bs2mimeReport *report, const char *kind)
{
    note(&report->unread, kind);
}

void report_note_recognised(Bs2mimeReport *report, const char *const *alike, gboolean is_unclear)
{
    if (!*alike)
        return;

    g_autoptr(GString) names = g_string_append(g_string_new(is_unclear ? "? " : ""), *alike);
    while (*++alike)
        g_string_append(g_string_append_c(names, ' '), *alike);
    note(&report->recognised, names->str);
}

static void note_all(GPtrArray **list, const GPtrArray *words)
{
    for (guint i = 0; words && i < words->len; i++)
        note(list, words->pdata[i]);
}

static void advice_free(gpointer data)
{
    g_free(((Advice *)data)->part);
    bs2mime_hint_unref(((Advice *)data)->hint);
    g_free(data);
}

char *bs2mime_report_get_place(const Bs2mimeReport *report)
{
    g_autoptr(GString) place = g_string_new(report->file);

    if (report->index > 0)
        g_string_append_printf(place, "%smessage %" G_GINT64_FORMAT, place->len ? ": " : "",
                               report->index);
    return printable(place->str);
}

/* `part` is a full number, or NULL. */
static char *locate(const Bs2mimeReport *report, const char *part, const char *text)
{
    g_autofree char *place = bs2mime_report_get_place(report);
    g_autofree char *line = g_strconcat(place, *place ? ": " : "", part ? "part " : "",
                                        part ? part : "", part ? ": " : "", text, NULL);

    return printable(line);
}

static void list_warning(Bs2mimeReport *report, Bs2mimeWarning *warning)
{
    if (!report->warning_values)
        report->warning_values =
            g_ptr_array_new_with_free_func((GDestroyNotify)bs2mime_warning_unref);
    g_ptr_array_add(report->warning_values, warning);
    g_ptr_array_add(report->warnings, locate(report, warning->part, warning->text));
}

/* The last warning gives their number. */
static void count_unlisted(Bs2mimeReport *report, guint64 count)
{
    g_autofree char *text = g_strdup_printf("%" G_GUINT64_FORMAT " more warning(s) are not listed",
                                            report->unlisted += count);

    g_ptr_array_set_size(report->warnings, WARNINGS_MAX);
    g_ptr_array_set_size(report->warning_values, WARNINGS_MAX);
    list_warning(report, warning_new("unlisted", NULL, text, NULL));
}

/* Takes the warning. */
static void add_warning(Bs2mimeReport *report, Bs2mimeWarning *warning)
{
    if (!report_is_full(report)) {
        list_warning(report, warning);
        return;
    }
    bs2mime_warning_unref(warning);
    count_unlisted(report, 1);
}

static void add_kept(Bs2mimeReport *report, const char *cause)
{
    if (report->kept->len < KEPT_MAX)
        g_ptr_array_add(report->kept, (gpointer)cause);
}

static void add_advice(Bs2mimeReport *report, Advice *advice)
{
    if (report->advice && report->advice->len >= WARNINGS_MAX) {
        advice_free(advice);
        return;
    }
    if (!report->advice)
        report->advice = g_ptr_array_new_with_free_func(advice_free);
    g_ptr_array_add(report->advice, advice);
}

void report_add_hint(Bs2mimeReport *report, const char *part, Hint *hint)
{
    if (hint)
        add_advice(report, g_memdup2(&(Advice){full_number(report, part), hint}, sizeof(Advice)));
}

void report_take_inner(Bs2mimeReport *outer, Bs2mimeReport *inner, guint depth)
{
    gsize start = outer->enclosure ? strlen(outer->enclosure) + 1 : 0;

    for (guint i = 0; i < inner->parts->len; i++) {
        Bs2mimePart *part = bs2mime_part_ref(inner->parts->pdata[i]);
        g_autofree char *number =
            g_strcmp0(inner->enclosure, outer->enclosure) == 0
                ? NULL
                : g_strjoin(".", inner->enclosure + start, part->number, NULL);

        if (number)
            part_record_renumber(part, number, NULL);
        part->depth += number ? depth + 1 : 0;
        g_ptr_array_add(outer->parts, part);
    }
    for (guint i = 0; i < inner->kept->len; i++)
        add_kept(outer, inner->kept->pdata[i]);
    for (guint i = 0; i < inner->warnings->len; i++)
        add_warning(outer, bs2mime_warning_ref(inner->warning_values->pdata[i]));
    if (inner->unlisted > 1)
        count_unlisted(outer, inner->unlisted - 1);
    note_all(&outer->ebcdic, inner->ebcdic);
    note_all(&outer->left, inner->left);
    note_all(&outer->unread, inner->unread);
    note_all(&outer->recognised, inner->recognised);
    while (inner->advice && inner->advice->len > 0)
        add_advice(outer, g_ptr_array_steal_index(inner->advice, 0));
    if (!outer->failure)
        outer->failure = g_steal_pointer(&inner->failure);
    if (!outer->refusal)
        outer->refusal = g_steal_pointer(&inner->refusal);
    outer->converted += inner->converted;
    outer->detect_helps |= inner->detect_helps;
    outer->unpack_helps |= inner->unpack_helps;
    outer->entities = inner->entities;
    outer->unpacked = inner->unpacked;
    outer->exceeds_limit = inner->exceeds_limit;
}

void report_make_other_file(Bs2mimeReport *report)
{
    report->is_message = FALSE;
    g_clear_pointer(&report->failure, g_free);
    g_clear_pointer(&report->refusal, g_free);
    if (report->kept->len == 0)
        g_ptr_array_add(report->kept, (gpointer)cause_name(CAUSE_NOT_A_MESSAGE));
}

void report_undo_changes(Bs2mimeReport *report)
{
    if (report->exceeds_limit && report->ebcdic)
        report_note_left(report, cause_name(CAUSE_LIMIT));
    report->is_changed = FALSE;
    report->converted = 0;
    g_ptr_array_set_size(report->parts, 0);
}

void report_tell(Bs2mimeReport *report, const char *part, const char *causes, const char *text,
                 Hint *hint)
{
    g_autofree char *number = full_number(report, part);

    add_warning(report, warning_new(causes, number, text, hint));
    report_add_hint(report, part, hint);
}

void report_warn(Bs2mimeReport *report, const char *part, const char *causes, const char *format,
                 ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    report_tell(report, part, causes, text, NULL);
}

void report_advise(Bs2mimeReport *report, const char *part, const char *causes, const char *problem,
                   Hint *hint)
{
    g_autofree char *text = hint_word(hint, report->wording, problem);

    report_tell(report, part, causes, text, hint);
}

void report_refuse(Bs2mimeReport *report, const char *part, const char *problem)
{
    if (!report->is_strict || report->refusal)
        return;

    g_autofree char *number = full_number(report, part);
    report->refusal = locate(report, number, problem);
}

void report_keep(Bs2mimeReport *report, const char *part, Cause cause, const char *problem,
                 const char *what, Hint *hint)
{
    g_autofree char *kept = g_strconcat(problem, what ? "; " : NULL, what, " kept", NULL);

    if ((cause <= CAUSE_LIMIT || !what) &&
        (!report->failure || (report->is_strict && !report->refusal))) {
        g_autofree char *text = hint_word(hint, report->wording, problem),
                        *number = full_number(report, part);

        if (!report->failure)
            report->failure = locate(report, number, text);
        report_refuse(report, part, text);
    }
    report_advise(report, part, cause_name(cause), kept, hint);
    add_kept(report, cause_name(cause));
    if (part)
        report_note_left(report, cause_name(cause));
}
