#include "milter/log.h"

#include <stdio.h>

#define LINE_MOST 2000

static gboolean uses_syslog;

void log_use_syslog(void)
{
    openlog("bs2mime-milter", LOG_PID | LOG_NDELAY, LOG_MAIL);
    uses_syslog = TRUE;
}

char *log_escape(const char *text, gsize most)
{
    GString *safe = g_string_new(NULL);

    for (; *text && safe->len + sizeof "\\xFF..." < most; text++)
        if (g_ascii_isprint(*text))
            g_string_append_c(safe, *text);
        else
            g_string_append_printf(safe, "\\x%02X", (guint8)*text);
    return g_string_free(g_string_append(safe, *text ? "..." : ""), FALSE);
}

void log_line(int priority, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);

    g_autofree char *line = log_escape(text, LINE_MOST);
    if (uses_syslog)
        syslog(priority, "%s", line);
    else
        fprintf(stderr, "bs2mime-milter: %s\n", line);
}
