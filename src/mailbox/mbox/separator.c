#include "mailbox/mbox/separator.h"

#include "message/envelope.h"
#include "message/kind/ebcdic-header.h"
#include "mime/field/header.h"
#include "report/advice.h"

static gboolean is_one_of(const char *text, const char *names)
{
    for (; *names; names += 3)
        if (g_ascii_strncasecmp(text, names, 3) == 0)
            return text[3] == ' ';
    return FALSE;
}

static gboolean starts_time(const char *text)
{
    gsize digits = strspn(text, "0123456789");

    return digits > 0 && digits <= 2 && text[digits] == ':' && g_ascii_isdigit(text[digits + 1]);
}

static gboolean starts_long_time(const char *text)
{
    return starts_time(text) && strspn(text, "0123456789:") >= strlen("0:00:00");
}

static gboolean starts_year(const char *text)
{
    return strspn(text, "0123456789") == 4;
}

/* Such as "Mon Jan  1 00:00". */
static gboolean starts_date(const char *text)
{
    if (!is_one_of(text, "MonTueWedThuFriSatSun") ||
        !is_one_of(text + 4, "JanFebMarAprMayJunJulAugSepOctNovDec"))
        return FALSE;
    text += 8 + strspn(text + 8, " ");

    gsize digits = strspn(text, "0123456789");
    return digits > 0 && starts_time(text + digits + strspn(text + digits, " "));
}

static gboolean has_word(const char *line, gboolean (*starts)(const char *))
{
    while ((line = strchr(line, ' ')))
        if (starts(++line))
            return TRUE;
    return FALSE;
}

typedef enum { LINE_TEXT, LINE_DOUBTFUL, LINE_SEPARATOR } LineKind;

/* What follows a "From " line. Each value implies those before it. */
typedef enum {
    NEXT_TEXT,
    NEXT_FIELD,       /* "Name:" */
    NEXT_USUAL_FIELD, /* one that mail has, but that a letter may have too */
    NEXT_HEADER
} Next;

/* `is_cut` says that the input goes on after the text. */
static Next classify_next(const char *text, gsize size, gboolean is_cut)
{
    static const char *const in_letters[] = {"Subject", "Date", "To", NULL};
    const char *line = text, *end = text + size, *lf;
    guint fields = 0;

    if (field_name_length(text, size) == 0)
        return NEXT_TEXT;
    for (; (lf = memchr(line, '\n', (gsize)(end - line))); line = lf + 1) {
        if (field_name_length(line, (gsize)(lf - line)) > 0)
            fields++;
        else if (*line != ' ' && *line != '\t')
            break;
    }

    /* Signatures and trace fields can push the usual ones out of reach. */
    if (!header_looks_like_mail(text, size))
        return is_cut && !lf && fields > 1 ? NEXT_HEADER : NEXT_FIELD;

    Field first = field_from_text(text, size);
    return fields <= 1 && field_is_one_of(&first, in_letters) ? NEXT_USUAL_FIELD : NEXT_HEADER;
}

/* An ASCII mbox may hold messages that are EBCDIC throughout, where all letters are above 0x80. */
static Next classify_next_in_any_code(char *text, gsize size, gboolean is_cut)
{
    if (size == 0 || (guint8)*text < 0x80)
        return classify_next(text, size, is_cut);
    ebcdic_header_to_ascii(text, size, 0);
    return classify_next(text, size, is_cut) == NEXT_HEADER ? NEXT_HEADER : NEXT_TEXT;
}

/* Writers differ in what follows "From " and in whether they escape it in text, so a line counts as
 * a separator on several signs together. `text` starts at the line, and is changed. */
static LineKind classify_line(char *text, gsize size, gboolean follows_blank)
{
    char *lf = memchr(text, '\n', size);

    if (!lf || !bytes_start_with(text, size, "From ") || field_name_length(text, size) > 0)
        return LINE_TEXT;
    *lf = '\0';

    const char *sender = g_strchomp(text + strlen("From "));
    gboolean has_date = has_word(text, starts_date);
    if (has_date && follows_blank)
        return LINE_SEPARATOR;

    Next next =
        classify_next_in_any_code(lf + 1, size - (gsize)(lf + 1 - text), size == SEPARATOR_REACH);
    if (next == NEXT_TEXT)
        return LINE_TEXT;
    if (has_date)
        return LINE_SEPARATOR;

    /* No sentence looks like these. Thunderbird writes the first two, with no blank line. */
    gboolean is_one_word = !strchr(sender, ' '), is_address = is_one_word && strchr(sender, '@');
    if (!*sender || strcmp(sender, "-") == 0 || strcmp(sender, "MAILER-DAEMON") == 0 || is_address)
        return next >= NEXT_USUAL_FIELD || (is_address && follows_blank) ? LINE_SEPARATOR
                                                                         : LINE_DOUBTFUL;

    if (next >= NEXT_USUAL_FIELD &&
        (is_one_word || (has_word(text, starts_long_time) && has_word(text, starts_year))))
        return follows_blank ? LINE_SEPARATOR : LINE_DOUBTFUL;
    return next == NEXT_HEADER ? LINE_DOUBTFUL : LINE_TEXT;
}

static LineKind classify_line_at(Window *window, gint64 offset, guint8 ebcdic_line_end)
{
    int line_end = ebcdic_line_end ? ebcdic_line_end : '\n',
        before = window_byte(window, offset - 2);
    gboolean follows_blank =
        before == line_end || (before == '\r' && window_byte(window, offset - 3) == line_end);
    char text[SEPARATOR_REACH];
    gsize size;
    const guint8 *data = window_at(window, offset, sizeof text, &size);

    size = MIN(size, sizeof text);
    memcpy(text, data, size);
    if (ebcdic_line_end)
        ebcdic_header_to_ascii(text, size, ebcdic_line_end);
    return classify_line(text, size, follows_blank);
}

gint64 separator_find(Window *window, gint64 offset, guint8 ebcdic_line_end, gint64 *doubtful)
{
    const char *from = ebcdic_line_end ? EBCDIC_FROM : "From ";
    guint8 line_end = ebcdic_line_end ? ebcdic_line_end : '\n';

    *doubtful = 0;
    while ((offset = window_find_pair(window, offset, line_end, (guint8)*from)) <
           window->span.end) {
        if (!window_has(window, ++offset, from))
            continue;

        LineKind kind = classify_line_at(window, offset, ebcdic_line_end);
        if (kind == LINE_SEPARATOR)
            break;
        if (kind == LINE_DOUBTFUL && !*doubtful)
            *doubtful = offset;
    }
    return offset;
}

gint64 separator_stated_end(Window *window, gint64 offset)
{
    guint64 length = G_MAXUINT64;
    gint64 blank = 0;

    while ((offset = window_next_line(window, offset)) < window->span.end &&
           !(blank = window_line_end_at(window, offset)) && !window_has(window, offset, "From ")) {
        gsize size;
        const char *line = (const char *)window_at(window, offset, HEADER_WIDTH, &size);
        const char *lf = memchr(line, '\n', MIN(size, HEADER_WIDTH));
        Field field = field_from_text(line, lf ? (gsize)(lf - line) : 0);

        if (field_is(&field, "Content-Length")) {
            g_autofree char *value = field_dup_value(&field);
            g_ascii_string_to_unsigned(value, 10, 0, G_MAXINT64 / 4, &length, NULL);
        }
    }
    return blank && length != G_MAXUINT64 ? offset + blank + (gint64)length : -1;
}

gint64 separator_after(Window *window, gint64 offset)
{
    gint64 next = offset + window_line_end_at(window, offset);

    if (next == window->span.end)
        return next;
    return window_byte(window, next - 1) == '\n' && window_has(window, next, "From ") &&
                   classify_line_at(window, next, 0) != LINE_TEXT
               ? next
               : -1;
}

gboolean separator_look_for_more(Job *job, Span span, gboolean has_format, GError **error)
{
    g_auto(Window) window = window_on(span);
    gint64 start = envelope_skip_blank_start(&window);

    if (!window_has(&window, start, "From "))
        return window_check(&window, error);

    const char *setting = has_format ? "format" : NULL;
    gint64 doubtful, next = separator_find(&window, start, 0, &doubtful);
    g_autofree char *doubt = g_strdup_printf("the \"From \" line at offset %" G_GINT64_FORMAT
                                             " may start another message",
                                             doubtful - span.start);

    job->second_message = doubtful > 0 ? doubtful : next < span.end ? next : 0;
    if (job->second_message > 0)
        report_note_unread(job->report, UNREAD_MAILBOX);
    if (next < span.end)
        report_advise(job->report, NULL, "several-messages",
                      "the input looks like several messages, but is read as one",
                      hint_untried(setting, "mbox"));
    else if (doubtful > 0)
        report_advise(job->report, NULL, "separator", doubt,
                      hint_if(hint_untried(setting, "message"), "if it does not"));
    return window_check(&window, error);
}
