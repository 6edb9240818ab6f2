/* The log: standard error, or syslog. */
#ifndef MILTER_LOG_H
#define MILTER_LOG_H

#include <glib.h>
#include <syslog.h>

void log_use_syslog(void);

/* Writes one line, in which anything but printable ASCII is escaped. */
void log_line(int priority, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* At most `most` bytes of the text, escaped in the same way. */
char *log_escape(const char *text, gsize most);

#endif
