/* The log: standard error, or syslog. */
#pragma once

#include <glib.h>
#include <syslog.h>

void log_use_syslog(void);

/* Writes one line, in which anything but printable UTF-8 is escaped. */
void log_line(int priority, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* At most `most` bytes of the text, escaped in the same way, or down to ASCII. */
char *log_escape(const char *text, gsize most, gboolean is_ascii);
