#include "recode/ascii-field.h"

#include "filters/spelling/stand-in.h"
#include "mime/field/addresses.h"
#include "mime/field/naming.h"
#include "mime/field/words.h"
#include "recode/field.h"

static const char *const address_fields[] = {"From",
                                             "Sender",
                                             "Reply-To",
                                             "To",
                                             "Cc",
                                             "Bcc",
                                             "Resent-From",
                                             "Resent-Sender",
                                             "Resent-To",
                                             "Resent-Cc",
                                             "Resent-Bcc",
                                             "Disposition-Notification-To",
                                             "Mail-Followup-To",
                                             NULL};

/* Where a spelling is to stand. */
typedef enum { IN_TEXT, IN_QUOTES, IN_COMMENT, IN_FILE_NAME } Context;

static gboolean is_plain(gpointer target G_GNUC_UNUSED, guint32 character)
{
    return character >= ' ' && character < 0x7F;
}

static gboolean needs_spelling(const char *text, gsize size)
{
    Word word;

    for (gsize i = 0; i < size; i++)
        if ((guint8)text[i] >= 0x80)
            return TRUE;
    return word_find(text, text + size, &word);
}

static void add_character(GString *out, char character, Context context, gboolean is_spelling)
{
    if (context == IN_FILE_NAME && is_spelling && character == ' ' && out->str[out->len - 1] == '"')
        return;
    if (context == IN_FILE_NAME &&
        (character == '"' || character == '\\' || (is_spelling && strchr("/:*?<>|", character))))
        character = character == '"' ? '\'' : '_';

    /* Else the host, or the next reader, would find an encoded word again. */
    if (character == '?' && out->len > 0 && out->str[out->len - 1] == '=')
        g_string_append_c(out, ' ');
    if ((context == IN_QUOTES && strchr("\"\\", character)) ||
        (context == IN_COMMENT && strchr("()\\", character)))
        g_string_append_c(out, '\\');
    g_string_append_c(out, character);
}

/* Takes the text, which is NULL if it could not be read. */
static void spell(GString *out, GString *text, Context context, FieldProblem *problem)
{
    g_autoptr(GString) taken = text;
    g_autofree char *composed = taken ? g_utf8_normalize(taken->str, -1, G_NORMALIZE_NFC) : NULL;
    Position position = {.previous = CHARSET_UNDEFINED};

    if (!composed)
        field_problem_set_fatal(
            problem, CAUSE_INVALID_TEXT,
            "its text is damaged, or in a charset that is not named or not known");
    for (const char *at = composed; at && *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);

        position.next =
            *g_utf8_next_char(at) ? g_utf8_get_char(g_utf8_next_char(at)) : CHARSET_UNDEFINED;
        if (character < 0x80) {
            add_character(out, (char)(is_plain(NULL, character) ? *at : ' '), context, FALSE);
        } else {
            StandIn stand_in = stand_in_choose(character, &position, TRUE, is_plain, NULL);

            if (strcmp(stand_in.text, "?") == 0 && !problem->text) {
                problem->cause = CAUSE_UNMAPPABLE;
                problem->text = g_strdup_printf("U+%04X has no spelling in ASCII", character);
            }
            for (const char *letter = stand_in.text; *letter; letter++)
                add_character(out, *letter, context, TRUE);
        }
        position.previous = character;
    }
}

/* Without its quotes and their backslashes. */
static GString *read_phrase(const char *at, const char *end)
{
    g_autoptr(GString) plain = g_string_new(NULL);

    for (; at < end; at++) {
        if (*at == '\\' && at + 1 < end)
            g_string_append_c(plain, *++at);
        else if (*at != '"')
            g_string_append_c(plain, *at);
    }
    return naming_read_words(plain->str, plain->len);
}

static void add_name(GString *out, const char *at, const char *end, const char *after,
                     FieldProblem *problem)
{
    if (!needs_spelling(at, (gsize)(end - at))) {
        g_string_append_len(out, at, end - at);
        return;
    }

    g_autoptr(GString) name = g_string_new(NULL);
    spell(name, read_phrase(at, end), IN_QUOTES, problem);

    const char *text = g_strstrip(name->str);
    const char *quote =
        *text && !text[strspn(text, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS " -")] ? "" : "\"";
    g_string_append_printf(out, " %s%s%s%s", quote, text, quote, after);
}

/* Only its comments are spelt. */
static void add_address(GString *out, const char *at, const char *end, FieldProblem *problem)
{
    for (const char *next; at < end; at = next) {
        next = *at == '"' || *at == '(' ? address_skip_enclosed(at, end) : at + 1;
        if (*at == '(' && next[-1] == ')' && needs_spelling(at, (gsize)(next - at))) {
            spell(g_string_append_c(out, '('), read_phrase(at + 1, next - 1), IN_COMMENT, problem);
            g_string_append_c(out, ')');
        } else {
            g_string_append_len(out, at, next - at);
        }
    }
}

/* The first of these characters outside quotes, comments and encoded words. */
static const char *find_special(const char *at, const char *end, const char *specials)
{
    while (at < end && !(*at && strchr(specials, *at))) {
        const char *limit = MIN(end, at + MAIL_LINE_MAX);
        Word word;

        if (*at == '=' && at + 1 < end && at[1] == '?' && word_find(at, limit, &word) &&
            word.start == at)
            at = word.end;
        else
            at = *at == '"' || *at == '(' ? address_skip_enclosed(at, end) : at + 1;
    }
    return at;
}

static void add_addresses(GString *out, const char *at, const char *end, FieldProblem *problem)
{
    while (at < end) {
        const char *stop = find_special(at, end, "<:,;"), *next = stop;
        gboolean has_brackets = stop < end && *stop == '<';

        /* What has an "@", and no brackets after it, is an address. */
        if (has_brackets || find_special(at, stop, "@") == stop) {
            add_name(out, at, stop, has_brackets ? " " : "", problem);
            at = stop;
        }
        if (has_brackets)
            next = find_special(find_special(stop, end, ">"), end, ",;");
        next += next < end;
        add_address(out, at, next, problem);
        at = next;
    }
}

static GString *spell_file_name(const Field *field, const char *newline, FieldProblem *problem)
{
    g_auto(Params) params = params_parse(field);
    Param *param = naming_find(&params, naming_param_of(field));

    if (!param || !(param->is_rfc2231 || needs_spelling(param->value->str, param->value->len)))
        return NULL;
    param->replacement = g_string_new(NULL);
    g_string_printf(param->replacement, "%s %s=\"", newline, param->name);
    spell(param->replacement, params.is_malformed ? NULL : naming_read_param(param), IN_FILE_NAME,
          problem);
    g_string_append_c(param->replacement, '"');
    naming_drop_twins(&params, param);
    return params_render(&params, newline);
}

static GString *spell_field(const Field *field, const char *newline, FieldProblem *problem)
{
    gsize size;
    const char *value = field_value(field, &size);

    if (naming_param_of(field))
        return spell_file_name(field, newline, problem);
    if (!needs_spelling(value, size))
        return NULL;

    g_autoptr(GString) out = g_string_new(NULL);
    if (field_is_one_of(field, address_fields))
        add_addresses(out, value, value + size, problem);
    else
        spell(out, naming_read_words(value, size), IN_TEXT, problem);
    return out->len == size && memcmp(out->str, value, size) == 0
               ? NULL
               : words_fold(out, field->value_offset, newline);
}

static gboolean has_long_line(const GString *value)
{
    for (gsize at = 0, length; at < value->len; at += length + 1)
        if ((length = strcspn(value->str + at, "\n")) > MAIL_LINE_MAX - HEADER_WIDTH)
            return TRUE;
    return FALSE;
}

GString *field_to_ascii(const Field *field, const char *newline, const Bs2mimeOptions *options,
                        FieldProblem *problem)
{
    if (!field_is_text(field) && !field_is_one_of(field, address_fields) && !naming_param_of(field))
        return NULL;

    /* Words in EBCDIC are for our own tables, not for iconv. */
    g_autoptr(GString) decoded = field_decode(field, newline, options, problem);
    g_autoptr(GString) text = g_string_new_len(field->text, (gssize)field->value_offset);
    if (problem->is_fatal)
        return NULL;

    Field readable = *field;
    if (decoded) {
        g_string_append(g_string_append_len(text, decoded->str, (gssize)decoded->len), newline);
        readable = field_from_text(text->str, text->len);
    }

    GString *value = spell_field(&readable, newline, problem);
    if (problem->text && !problem->is_fatal && problem->cause == CAUSE_UNMAPPABLE) {
        g_autofree char *lack = g_steal_pointer(&problem->text);

        problem->is_fatal = options->on_error == ON_ERROR_FAIL;
        problem->text = g_strconcat(
            lack, problem->is_fatal ? NULL : "; it is replaced, as are any others", NULL);
    }
    if (value && has_long_line(value))
        field_problem_set_fatal(problem, CAUSE_MALFORMED, "its spelling would not fit a line");
    return value ? value : g_steal_pointer(&decoded);
}
