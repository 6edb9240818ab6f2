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
        [CAUSE_LIMIT] = "limit",
        [CAUSE_SIGNED] = "signed",
        [CAUSE_DKIM] = "dkim",
        [CAUSE_ENCLOSED] = "enclosed",
        [CAUSE_NOT_TEXT] = "not-text",
    };

    return names[cause];
}

#define WORDS_OF(part)                                                                             \
    {                                                                                              \
        (part)->type, (part)->label, (part)->encoding, (part)->from, (part)->to, (part)->charset,  \
            (part)->records                                                                        \
    }

static void doubts_free(Doubts *doubts)
{
    g_clear_pointer(&doubts->candidates, g_ptr_array_unref);
    g_clear_pointer(&doubts->also_fit, g_ptr_array_unref);
    g_clear_pointer(&doubts->findings, g_ptr_array_unref);
    g_clear_pointer(&doubts->rivals, g_ptr_array_unref);
    g_free(doubts);
}

static void part_report_clear(gpointer data)
{
    PartReport *part = data;
    GRefString *words[] = WORDS_OF(part);

    for (gsize i = 0; i < G_N_ELEMENTS(words); i++)
        g_clear_pointer(&words[i], g_ref_string_release);
    g_free(part->number);
    g_free(part->file_name);
    g_free(part->reason);
    g_clear_pointer(&part->doubts, doubts_free);
    g_clear_pointer(&part->fields, g_ptr_array_unref);
}

static Bs2mimeReport *report_new_worded(const char *file, Wording wording)
{
    Bs2mimeReport *report = g_atomic_rc_box_new0(Bs2mimeReport);

    report->file = g_strdup(file);
    report->wording = wording;
    report->is_message = TRUE;
    report->progress = -1;
    report->parts = g_array_new(FALSE, TRUE, sizeof(PartReport));
    g_array_set_clear_func(report->parts, part_report_clear);
    report->kept = g_ptr_array_new_null_terminated(1, NULL, TRUE);
    report->warnings = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    return report;
}

Bs2mimeReport *report_new(const char *file, const Bs2mimeOptions *options)
{
    return report_new_worded(file, options->wording);
}

static void report_clear(gpointer data)
{
    Bs2mimeReport *report = data;

    g_free(report->file);
    g_free(report->output);
    g_array_unref(report->parts);
    g_ptr_array_unref(report->kept);
    g_ptr_array_unref(report->warnings);
    g_free(report->translated_from);
    g_free(report->failure);
    g_free(report->digest_before);
    g_free(report->digest_after);
    g_free(report->enclosure);
    g_clear_pointer(&report->ebcdic, g_ptr_array_unref);
    g_clear_pointer(&report->left, g_ptr_array_unref);
    g_clear_pointer(&report->unread, g_ptr_array_unref);
    g_clear_pointer(&report->recognised, g_ptr_array_unref);
    g_clear_pointer(&report->advice, g_ptr_array_unref);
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

PartReport *report_add_part(Bs2mimeReport *report)
{
    g_array_set_size(report->parts, report->parts->len + 1);
    return &g_array_index(report->parts, PartReport, report->parts->len - 1);
}

GRefString *report_word(const Bs2mimeReport *report, const char *word)
{
    const GArray *parts = report->parts;

    if (word && parts->len > 1) {
        GRefString *earlier[] = WORDS_OF(&g_array_index(parts, PartReport, parts->len - 2));

        for (gsize i = 0; i < G_N_ELEMENTS(earlier); i++)
            if (g_strcmp0(earlier[i], word) == 0)
                return g_ref_string_acquire(earlier[i]);
    }
    return word ? g_ref_string_new(word) : NULL;
}

/* A NULL part is the message itself. */
static char *full_number(const Bs2mimeReport *report, const char *part)
{
    return report->enclosure ? g_strjoin(".", report->enclosure, part, NULL) : g_strdup(part);
}

Bs2mimeReport *report_new_inner(const Bs2mimeReport *outer, const char *part)
{
    Bs2mimeReport *inner = report_new_worded(outer->file, outer->wording);

    inner->index = outer->index;
    inner->entities = outer->entities;
    inner->exceeds_limit = outer->exceeds_limit;
    inner->enclosure = full_number(outer, part);
    return inner;
}

/* Each word is listed once. */
static void note(GPtrArray **list, const char *word)
{
    if (!*list)
        *list = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    if (!g_ptr_array_find_with_equal_func(*list, word, g_str_equal, NULL))
        g_ptr_array_add(*list, g_strdup(word));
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
    hint_free(((Advice *)data)->hint);
    g_free(data);
}

/* The last warning gives their number. */
static void count_unlisted(Bs2mimeReport *report, guint64 count)
{
    g_autofree char *place = report_place(report);
    g_autofree char *line =
        g_strdup_printf("%s%s%" G_GUINT64_FORMAT " more warning(s) are not listed", place,
                        *place ? ": " : "", report->unlisted += count);

    g_ptr_array_set_size(report->warnings, WARNINGS_MAX);
    g_ptr_array_add(report->warnings, printable(line));
}

/* Takes the line. */
static void add_warning(Bs2mimeReport *report, char *line)
{
    if (!report_is_full(report)) {
        g_ptr_array_add(report->warnings, line);
        return;
    }
    g_free(line);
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
        PartReport *from = &g_array_index(inner->parts, PartReport, i),
                   *to = report_add_part(outer);
        g_autofree char *number = from->number;

        *to = *from;
        *from = (PartReport){0};
        to->number = g_strjoin(".", inner->enclosure + start, number, NULL);
        to->depth += depth + 1;
    }
    for (guint i = 0; i < inner->kept->len; i++)
        add_kept(outer, inner->kept->pdata[i]);
    for (guint i = 0; i < inner->warnings->len; i++)
        add_warning(outer, g_steal_pointer(&inner->warnings->pdata[i]));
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
    outer->converted += inner->converted;
    outer->detect_helps |= inner->detect_helps;
    outer->entities = inner->entities;
    outer->exceeds_limit = inner->exceeds_limit;
}

void report_make_other_file(Bs2mimeReport *report)
{
    report->is_message = FALSE;
    g_clear_pointer(&report->failure, g_free);
    if (report->kept->len == 0)
        g_ptr_array_add(report->kept, (gpointer)cause_name(CAUSE_NOT_A_MESSAGE));
}

void report_undo_changes(Bs2mimeReport *report)
{
    if (report->exceeds_limit && report->ebcdic)
        report_note_left(report, cause_name(CAUSE_LIMIT));
    report->is_changed = FALSE;
    report->converted = 0;
    g_array_set_size(report->parts, 0);
}

char *report_place(const Bs2mimeReport *report)
{
    GString *place = g_string_new(report->file);

    if (report->index > 0)
        g_string_append_printf(place, "%smessage %" G_GINT64_FORMAT, place->len ? ": " : "",
                               report->index);
    return g_string_free(place, FALSE);
}

static char *locate(const Bs2mimeReport *report, const char *number, const char *text)
{
    g_autofree char *part = full_number(report, number);
    g_autofree char *place = report_place(report);
    g_autofree char *line = g_strconcat(place, *place ? ": " : "", part ? "part " : "",
                                        part ? part : "", part ? ": " : "", text, NULL);

    return printable(line);
}

void report_warn(Bs2mimeReport *report, const char *part, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    add_warning(report, locate(report, part, text));
}

void report_advise(Bs2mimeReport *report, const char *part, const char *problem, Hint *hint)
{
    g_autofree char *text = hint_word(hint, report->wording, problem);

    report_add_hint(report, part, hint);
    add_warning(report, locate(report, part, text));
}

void report_keep(Bs2mimeReport *report, const char *part, Cause cause, const char *problem,
                 const char *what, Hint *hint)
{
    g_autofree char *kept = g_strconcat(problem, what ? "; " : NULL, what, " kept", NULL);

    if ((cause <= CAUSE_LIMIT || !what) && !report->failure) {
        g_autofree char *text = hint_word(hint, report->wording, problem);
        report->failure = locate(report, part, text);
    }
    report_advise(report, part, kept, hint);
    add_kept(report, cause_name(cause));
    if (part)
        report_note_left(report, cause_name(cause));
}

const char *bs2mime_report_get_file(const Bs2mimeReport *report)
{
    return report->file;
}

gboolean bs2mime_report_is_host_file(const Bs2mimeReport *report)
{
    return report->is_host_file;
}

gboolean bs2mime_report_is_message(const Bs2mimeReport *report)
{
    return report->is_message;
}

gboolean bs2mime_report_is_changed(const Bs2mimeReport *report)
{
    return report->is_changed;
}

guint bs2mime_report_get_converted(const Bs2mimeReport *report)
{
    return report->converted;
}

const char *const *bs2mime_report_get_kept(const Bs2mimeReport *report)
{
    return (const char *const *)report->kept->pdata;
}

const char *const *bs2mime_report_get_warnings(const Bs2mimeReport *report)
{
    return (const char *const *)report->warnings->pdata;
}

static const char *const *words(const GPtrArray *list)
{
    static const char *const none[] = {NULL};

    return list ? (const char *const *)list->pdata : none;
}

const char *const *bs2mime_report_get_ebcdic(const Bs2mimeReport *report)
{
    return words(report->ebcdic);
}

const char *const *bs2mime_report_get_left(const Bs2mimeReport *report)
{
    return words(report->left);
}

const char *const *bs2mime_report_get_unread(const Bs2mimeReport *report)
{
    return words(report->unread);
}

const char *const *bs2mime_report_get_recognised(const Bs2mimeReport *report)
{
    return words(report->recognised);
}

gboolean bs2mime_report_detect_helps(const Bs2mimeReport *report)
{
    return report->detect_helps;
}

double bs2mime_report_get_progress(const Bs2mimeReport *report)
{
    return report->progress;
}
