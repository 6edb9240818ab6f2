#include "milter/log.h"

#include <stdio.h>

#define LINE_MOST 2000

static gboolean uses_syslog;

void log_use_syslog(void)
{
    openlog("bs2mime-milter", LOG_PID | LOG_NDELAY, LOG_MAIL);
    uses_syslog = TRUE;
}

static gboolean is_readable(const char *text)
{
    gunichar character = g_utf8_get_char_validated(text, -1);

    return g_unichar_validate(character) && g_unichar_isprint(character) &&
           g_unichar_type(character) != G_UNICODE_LINE_SEPARATOR &&
           g_unichar_type(character) != G_UNICODE_PARAGRAPH_SEPARATOR;
}

char *log_escape(const char *text, gsize most, gboolean is_ascii)
{
    GString *safe = g_string_new(NULL);

    while (*text && safe->len + sizeof "\\xFF..." < most) {
        const char *next = is_readable(text) && (!is_ascii || g_ascii_isprint(*text))
                               ? g_utf8_next_char(text)
                               : NULL;

        if (next)
            g_string_append_len(safe, text, next - text);
        else
            g_string_append_printf(safe, "\\x%02X", (guint8)*text);
        text = next ? next : text + 1;
    }
    return g_string_free(g_string_append(safe, *text ? "..." : ""), FALSE);
}

void log_line(int priority, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *line = log_escape(text, LINE_MOST, FALSE);
    if (uses_syslog)
        syslog(priority, "%s", line);
    else
        fprintf(stderr, "bs2mime-milter: %s\n", line);
}
