#include "message/ruling/mail-facts.h"

#include "charset/utf8.h"
#include "filters/filter.h"
#include "message/kind/ebcdic-header.h"
#include "mime/content-fields.h"
#include "mime/field/addresses.h"
#include "recode/field.h"

#define RECIPIENTS_MAX 1000 /* that are taken from a header */
#define SUBJECT_MAX    4096

typedef struct {
    const char *name;
    ConditionKind kind;
} Asked;

static char *read_subject(const Field *field)
{
    Field start = field_from_text(field->text, MIN(field->size, SUBJECT_MAX));
    g_autofree char *value = field_dup_value(&start);
    if (!strstr(value, "=?") && !strchr(value, '\n') && g_str_is_ascii(value))
        return g_steal_pointer(&value);

    /* No option has a say, since the rule that has the options is still to be found. */
    Bs2mimeOptions lenient = {.on_error = ON_ERROR_REPLACE};
    g_auto(FieldProblem) problem = {.needs_no_hint = TRUE};
    g_autoptr(GString) decoded = field_decode(&start, "\n", &lenient, &problem);
    g_autofree char *plain =
        g_mime_utils_header_unfold(decoded && !problem.is_fatal ? decoded->str : value);

    return g_mime_utils_header_decode_text(NULL, g_strdelimit(plain, "\t", ' '));
}

static void add_addresses(MailFacts *facts, ConditionKind kind, const Field *field)
{
    gsize size;
    const char *at = field_value(field, &size), *end = at + size;
    char address[ADDRESS_SIZE];

    while (
        (kind != ON_RECIPIENT || !facts->recipients || facts->recipients->len < RECIPIENTS_MAX) &&
        address_next(&at, end, address))
        mail_facts_add(facts, kind, address);
}

/* NULL for one that no rule asks for. */
static const Asked *find_asked(const char *text, gsize size, unsigned kinds)
{
    static const Asked all[] = {{"to", ON_RECIPIENT},         {"cc", ON_RECIPIENT},
                                {"bcc", ON_RECIPIENT},        {"from", ON_SENDER},
                                {"return-path", ON_SENDER},   {"subject", ON_SUBJECT},
                                {"message-id", ON_MESSAGE_ID}};

    for (gsize i = 0; i < G_N_ELEMENTS(all); i++)
        if ((kinds >> all[i].kind & 1) && size > 2 && (text[0] | 0x20) == all[i].name[0] &&
            (text[1] | 0x20) == all[i].name[1] &&
            field_name_length(text, size) == strlen(all[i].name) &&
            g_ascii_strncasecmp(text, all[i].name, strlen(all[i].name)) == 0)
            return &all[i];
    return NULL;
}

/* A "From " line, or the count of an emlx file, is passed as any line that is no field. */
static void add_header(MailFacts *facts, unsigned kinds, const char *at, const char *end)
{
    Field from = {0};

    for (const char *next; at < end && !line_end_length(at, (gsize)(end - at)); at = next) {
        for (next = at; (next = memchr(next, '\n', (gsize)(end - next))) && ++next < end &&
                        (*next == ' ' || *next == '\t');)
            continue;
        next = next ? next : end;

        const Asked *asked = find_asked(at, (gsize)(next - at), kinds);
        if (!asked)
            continue;

        Field field = field_from_text(at, (gsize)(next - at));
        g_autofree char *text = asked->kind == ON_SUBJECT      ? read_subject(&field)
                                : asked->kind == ON_MESSAGE_ID ? field_message_id(&field)
                                                               : NULL;

        if (asked->kind > ON_RECIPIENT) {
            mail_facts_add(facts, asked->kind, text);
            kinds &= ~(1U << asked->kind);
        } else if (*asked->name != 'f') {
            add_addresses(facts, asked->kind, &field);
        } else if (!from.text) {
            from = field;
        }
    }
    if (from.text)
        add_addresses(facts, ON_SENDER, &from);
}

static gboolean add_message(MailFacts *facts, unsigned kinds, const Bs2mimeOptions *options,
                            Span message, GError **error)
{
    g_auto(Window) window = window_on(message);
    gint64 start = ebcdic_header_span(&window).start;
    int first = window_byte(&window, start);
    gboolean has_mark = first == (guint8)*UTF8_BOM && window_has(&window, start, UTF8_BOM);
    g_autoptr(GString) text =
        (first >= 0x80 && !has_mark) || (first >= 0 && first < '\n') ? g_string_new(NULL) : NULL;
    gsize size;
    const char *at = (const char *)window_at(&window, start, BLOCK_SIZE, &size);

    if (!window_check(&window, error) ||
        (text && !ebcdic_header_preview(message, options, text, error)))
        return FALSE;
    if (text)
        at = text->str, size = text->len;

    gsize skipped = has_mark ? strlen(UTF8_BOM) : 0;
    while (options->format != FORMAT_MESSAGE && start == message.start && skipped < size &&
           line_end_length(at + skipped, size - skipped))
        skipped++;
    if (size > 0)
        add_header(facts, kinds, at + skipped, at + size);
    return TRUE;
}

gboolean mail_facts_gather(MailFacts *facts, const Bs2mimeOptions *options, Span message,
                           GError **error)
{
    const unsigned asked = options->rules->kinds;
    unsigned open = asked & (ON_HEADER | (options->sender ? 0 : 1U << ON_SENDER) |
                             (options->recipients ? 0 : 1U << ON_RECIPIENT));

    if (asked >> ON_CLIENT & 1)
        mail_facts_add(facts, ON_CLIENT, options->client ? options->client : "127.0.0.1");
    facts->has_header = message.source != NULL;
    mail_facts_add(facts, ON_SENDER, options->sender);
    for (guint i = 0; options->recipients && i < options->recipients->len; i++)
        mail_facts_add(facts, ON_RECIPIENT, options->recipients->pdata[i]);
    return !open || !message.source || add_message(facts, open, options, message, error);
}
