/* The process around libmilter: its user, its socket and its signals. Each call logs its failures.
 */
#pragma once

#include <glib.h>

/* Returns libmilter's form of the socket, on loopback unless it names a host; NULL if it is none.
 */
char *server_check_socket(const char *socket);

gboolean server_become(const char *user);

/* Serves until it is told to stop. `config` is the file to reload, or NULL. */
gboolean server_run(const char *socket, const char *config);
