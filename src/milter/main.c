/* bs2mime-milter(8) */
#include <stdio.h>
#include <sysexits.h>

#include "milter/log.h"
#include "milter/server.h"
#include "milter/session.h"

#define DEFAULT_SOCKET "inet:8891@127.0.0.1"

static struct {
    char *socket, *config, *user;
    gboolean checks, uses_syslog, shows_version;
} given;

static gboolean parse_arguments(int argc, char **argv)
{
    const GOptionEntry entries[] = {
        {"socket", 0, 0, G_OPTION_ARG_FILENAME, &given.socket,
         "where to listen (default: " DEFAULT_SOCKET ")", "SOCKET"},
        {"config", 0, 0, G_OPTION_ARG_FILENAME, &given.config, "the rules (default: decode all)",
         "FILE"},
        {"check-config", 0, 0, G_OPTION_ARG_NONE, &given.checks,
         "check the rules of --config, and exit", NULL},
        {"user", 0, 0, G_OPTION_ARG_FILENAME, &given.user, "run as this user", "NAME"},
        {"syslog", 0, 0, G_OPTION_ARG_NONE, &given.uses_syslog,
         "log to syslog, not to standard error", NULL},
        {"version", 0, 0, G_OPTION_ARG_NONE, &given.shows_version, "show the version, and exit",
         NULL},
        G_OPTION_ENTRY_NULL,
    };
    g_autoptr(GOptionContext) context = g_option_context_new("- convert BS2000 mail in an MTA");
    g_autoptr(GError) error = NULL;

    g_option_context_add_main_entries(context, entries, NULL);
    if (!g_option_context_parse(context, &argc, &argv, &error)) {
        log_line(LOG_ERR, "%s (see bs2mime-milter --help)", error->message);
        return FALSE;
    }
    if (argc == 2 && given.checks && !given.config)
        given.config = g_strdup(argv[--argc]);
    if (argc > 1)
        log_line(LOG_ERR, "unexpected argument \"%s\" (see bs2mime-milter --help)", argv[1]);
    else if (given.checks && !given.config)
        log_line(LOG_ERR, "--check-config needs a file");
    return argc == 1 && (given.config || !given.checks);
}

int main(int argc, char **argv)
{
    if (!parse_arguments(argc, argv))
        return EX_USAGE;
    if (given.shows_version)
        return printf("bs2mime-milter %s\n", bs2mime_get_version()) < 0 ? EX_TEMPFAIL : EX_OK;

    g_autofree char *socket = server_check_socket(given.socket ? given.socket : DEFAULT_SOCKET);
    if (!socket) {
        log_line(LOG_ERR, "--socket must be inet:PORT@HOST, inet6:PORT@HOST or unix:PATH");
        return EX_USAGE;
    }

    /* The rules are read as the user who will have to reload them. */
    g_autoptr(GError) error = NULL;
    if (given.user && !server_become(given.user))
        return EX_CONFIG;
    g_mime_init();

    Bs2mimeRules *rules = bs2mime_rules_load(given.config, &error);
    if (error) {
        log_line(LOG_ERR, "%s", error->message);
        return EX_CONFIG;
    }
    sessions_set_rules(rules);
    if (given.checks)
        return EX_OK;
    if (given.uses_syslog)
        log_use_syslog();
    return server_run(socket, given.config) ? EX_OK : EX_TEMPFAIL;
}
