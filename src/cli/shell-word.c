#include "cli/shell-word.h"

#include <string.h>

void shell_add_word(GString *line, const char *word)
{
    gboolean is_plain = *word != '\0', is_printable = g_utf8_validate(word, -1, NULL);

    for (const char *at = word; *at; at++)
        is_plain &= g_ascii_isalnum(*at) || strchr("-_=:./,+@", *at);
    for (const char *at = word; is_printable && *at; at = g_utf8_next_char(at))
        is_printable = g_unichar_isgraph(g_utf8_get_char(at)) || *at == ' ';

    g_autofree char *quoted = is_plain       ? NULL
                              : is_printable ? g_shell_quote(word)
                                             : g_strescape(word, NULL);
    g_autoptr(GString) escaped = g_string_new(quoted ? quoted : word);

    if (!is_printable)
        g_string_replace(escaped, "'", "\\'", 0);
    g_string_append_printf(line, is_printable ? " %s" : " $'%s'", escaped->str);
}
