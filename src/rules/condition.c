#include "rules/condition.h"

#include <fnmatch.h>
#include <string.h>

#include "io/error.h"
#include "io/utf8-locale.h"

const char *const condition_keys[CONDITION_KINDS] = {
    "sender", "recipient", "subject", "message-id", "filename", "type", "client"};

ConditionKind condition_kind(const char *key)
{
    ConditionKind kind = 0;

    while (kind < CONDITION_KINDS && strcmp(key, condition_keys[kind]) != 0)
        kind++;
    return kind;
}

void condition_clear(Condition *condition)
{
    g_clear_pointer(&condition->wanted, g_ptr_array_unref);
    g_clear_pointer(&condition->excepted, g_ptr_array_unref);
}

/* Each message has several, and g_ascii_strdown() makes a call for each byte. */
static char *to_lower(const char *text, gsize length)
{
    char *lower = g_malloc(length + 1);

    for (gsize i = 0; i < length; i++)
        lower[i] = (char)(text[i] >= 'A' && text[i] <= 'Z' ? text[i] | 0x20 : text[i]);
    lower[length] = '\0';
    return lower;
}

/* Without brackets, a source route or a final dot; the null sender is "<>". */
static char *fold_address(const char *address)
{
    address += *address == '<';
    if (*address == '@' && strchr(address, ':'))
        address = strchr(address, ':') + 1;

    gsize length = strlen(address);
    length -= length > 0 && address[length - 1] == '>';
    length -= length > 0 && address[length - 1] == '.';
    return length > 0 ? to_lower(address, length) : g_strdup("<>");
}

char *condition_fold(ConditionKind kind, const char *text)
{
    if (!text || kind <= ON_RECIPIENT)
        return text ? fold_address(text) : NULL;
    if (g_str_is_ascii(text))
        return to_lower(text, strlen(text));

    /* A Mac writes an umlaut in a file's name as two characters. */
    g_autofree char *valid = g_utf8_make_valid(text, -1), *folded = g_utf8_casefold(valid, -1);
    return g_utf8_normalize(folded, -1, G_NORMALIZE_NFC);
}

static const char *find_mistake(ConditionKind kind, const char *pattern)
{
    if (kind <= ON_RECIPIENT && strcmp(pattern, "<>") != 0 && strpbrk(pattern, " \t,<>\""))
        return "is not an address pattern; separate several with \";\"";
    if (kind <= ON_RECIPIENT &&
        (*pattern == '@' || (!strpbrk(pattern, "@*") && strchr(pattern, '.'))))
        return "would match no address; write a domain as *@example.org";
    if (kind == ON_MESSAGE_ID && strpbrk(pattern, "<>"))
        return "would match nothing; leave out the angle brackets";
    if (kind == ON_TYPE && !strpbrk(pattern, "/*"))
        return "would match no type; write one as text/csv or text/*";
    return NULL;
}

const char *condition_add(Condition *condition, ConditionKind kind, const char **value)
{
    gboolean is_exception = **value == '!';
    GPtrArray **list = is_exception ? &condition->excepted : &condition->wanted;
    const char *text = *value + is_exception;

    if (kind != ON_CLIENT && (!*text || *text == '!')) {
        *value = "!";
        return "needs a pattern after it";
    }
    *value = text;

    const char *mistake = find_mistake(kind, text);
    if (mistake)
        return mistake;

    gpointer item = kind == ON_CLIENT ? (gpointer)g_inet_address_mask_new_from_string(text, NULL)
                    : kind > ON_RECIPIENT
                        ? condition_fold(kind, text)
                        : g_ascii_strdown(text, (gssize)strlen(text) - g_str_has_suffix(text, "."));
    if (!item)
        return "is neither an IP address nor a network such as 192.0.2.0/24";
    if (!*list)
        *list = g_ptr_array_new_with_free_func(kind == ON_CLIENT ? g_object_unref : g_free);
    g_ptr_array_add(*list, item);
    return NULL;
}

static gboolean matches_address(gconstpointer pattern, gconstpointer address)
{
    return fnmatch(pattern, address, 0) == 0;
}

/* What is copied from a message matches it, even if it has brackets. "?" is one character. */
static gboolean matches_text(gconstpointer pattern, gconstpointer text)
{
    g_auto(FormerLocale) former G_GNUC_UNUSED =
        g_str_is_ascii(text) ? (locale_t)0 : utf8_locale_enter();

    return strcmp(pattern, text) == 0 || fnmatch(pattern, text, 0) == 0;
}

static gboolean matches_client(gconstpointer mask, gconstpointer client)
{
    return g_inet_address_mask_matches((GInetAddressMask *)mask, (GInetAddress *)client);
}

static gboolean has_match(GPtrArray *list, gconstpointer value, GEqualFunc matches)
{
    return list && value && g_ptr_array_find_with_equal_func(list, value, matches, NULL);
}

gboolean condition_holds(Condition condition, ConditionKind kind, gconstpointer value)
{
    GEqualFunc matches = kind == ON_CLIENT      ? matches_client
                         : kind <= ON_RECIPIENT ? matches_address
                                                : matches_text;

    return (!condition.wanted || has_match(condition.wanted, value, matches)) &&
           !has_match(condition.excepted, value, matches);
}

static gboolean covers_pattern(gconstpointer wide, gconstpointer narrow)
{
    return strcmp(wide, narrow) == 0 ||
           (!strpbrk(narrow, "[\\") && (!strpbrk(narrow, "*?") || !strpbrk(wide, "?[\\")) &&
            fnmatch(wide, narrow, 0) == 0);
}

static gboolean covers_network(gconstpointer wide, gconstpointer narrow)
{
    GInetAddressMask *outer = (GInetAddressMask *)wide, *inner = (GInetAddressMask *)narrow;

    return g_inet_address_mask_get_length(outer) <= g_inet_address_mask_get_length(inner) &&
           g_inet_address_mask_matches(outer, g_inet_address_mask_get_address(inner));
}

gboolean condition_covers(Condition condition, ConditionKind kind, gconstpointer wanted)
{
    /* All mail has addresses, but not all has a subject or a name. */
    return !condition.excepted &&
           (!condition.wanted ||
            has_match(condition.wanted, !wanted && kind <= ON_RECIPIENT ? "*" : wanted,
                      kind == ON_CLIENT ? covers_network : covers_pattern));
}

char *condition_quote(const char *text)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    GString *pattern = g_string_new(NULL);

    for (const char *at = valid; *at; at = g_utf8_next_char(at)) {
        gboolean is_outermost = at == valid || !at[1];

        if (strchr("*?[", *at))
            g_string_append_printf(pattern, "[%c]", *at);
        else if (strchr(";\\", *at) || is_unprintable(g_utf8_get_char(at)) ||
                 (is_outermost && strchr(" !/^$", *at)))
            g_string_append_c(pattern, '?');
        else
            g_string_append_unichar(pattern, g_utf8_get_char(at));
    }
    return g_string_free(pattern, FALSE);
}
