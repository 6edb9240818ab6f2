#include "milter/server.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <grp.h>
#include <libmilter/mfapi.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <pwd.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/un.h>

#include "milter/log.h"
#include "milter/session.h"

enum { EVENT_RELOAD = 'r', EVENT_STOP = 's', EVENT_FAILURE = 'f' };

static int events[2];

static const char *socket_path(const char *socket)
{
    return g_str_has_prefix(socket, "unix:") || g_str_has_prefix(socket, "local:")
               ? strchr(socket, ':') + 1
               : NULL;
}

char *server_check_socket(const char *socket)
{
    if (socket_path(socket))
        return *socket_path(socket) ? g_strdup(socket) : NULL;
    if (!g_str_has_prefix(socket, "inet:") && !g_str_has_prefix(socket, "inet6:"))
        return NULL;

    const char *port = strchr(socket, ':') + 1, *host = port + strcspn(port, "@");
    g_autofree char *number = g_strndup(port, (gsize)(host - port));
    if (!g_ascii_string_to_unsigned(number, 10, 1, G_MAXUINT16, NULL, NULL) ||
        strcmp(host, "@") == 0)
        return NULL;
    /* Without a host, libmilter would listen on every address. */
    return g_strconcat(socket, *host ? "" : socket[4] == '6' ? "@::1" : "@127.0.0.1", NULL);
}

gboolean server_become(const char *user)
{
    const struct passwd *account = getpwnam(user);

    if (!account) {
        log_line(LOG_ERR, "there is no user \"%s\"", user);
        return FALSE;
    }

    uid_t uid = account->pw_uid;
    gid_t gid = account->pw_gid;
    if ((uid == getuid() && uid == geteuid()) ||
        (initgroups(user, gid) == 0 && setgid(gid) == 0 && setuid(uid) == 0))
        return TRUE;
    log_line(LOG_ERR, "cannot become %s: %s", user, g_strerror(errno));
    return FALSE;
}

/* libmilter would remove the socket of a milter that is running. */
static gboolean is_in_use(const char *path)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    int probe = socket(AF_UNIX, SOCK_STREAM, 0);

    g_strlcpy(address.sun_path, path, sizeof address.sun_path);

    gboolean answers = connect(probe, (struct sockaddr *)&address, sizeof address) == 0;
    close(probe);
    return answers;
}

static gboolean listen_on(const char *socket)
{
    if (socket_path(socket) && is_in_use(socket_path(socket))) {
        log_line(LOG_ERR, "cannot listen on %s: another program listens there", socket);
        return FALSE;
    }

    /* libmilter keeps its descriptor to itself, but it will be the lowest that is free. */
    int listener = dup(events[0]);
    close(listener);

    umask(0007);
    smfi_setbacklog(SOMAXCONN);
    errno = 0;
    if (!sessions_register() || smfi_setconn((char *)socket) != MI_SUCCESS ||
        smfi_opensocket(TRUE) != MI_SUCCESS) {
        log_line(LOG_ERR, "cannot listen on %s: %s", socket,
                 errno ? g_strerror(errno) : "libmilter refuses it");
        return FALSE;
    }
    /* Changes go out as several small writes, and the second would wait 40 ms for an ACK. */
    setsockopt(listener, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    return TRUE;
}

static void post(char event)
{
    int saved = errno;

    while (write(events[1], &event, 1) < 0 && errno == EINTR)
        continue;
    errno = saved;
}

static void on_signal(int number)
{
    post(number == SIGHUP || number == SIGUSR1 ? EVENT_RELOAD : EVENT_STOP);
}

static gpointer serve(gpointer data G_GNUC_UNUSED)
{
    post(smfi_main() == MI_SUCCESS ? EVENT_STOP : EVENT_FAILURE);
    return NULL;
}

/* libmilter has a thread that waits here for SIGHUP, SIGTERM and SIGINT, and would then cut every
 * session off. It cannot be told not to, so this takes the C library's place, and never returns. */
__attribute__((visibility("default"))) int sigwait(const sigset_t *set G_GNUC_UNUSED,
                                                   int *number G_GNUC_UNUSED)
{
    for (;;)
        pause();
}

/* libmilter's threads start with the signals blocked, so only the main thread gets them. */
static void start_serving(void)
{
    static const int numbers[] = {SIGHUP, SIGUSR1, SIGTERM, SIGINT};
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART | SA_NODEFER};
    sigset_t set;

    sigemptyset(&set);
    for (gsize i = 0; i < G_N_ELEMENTS(numbers); i++) {
        sigaddset(&set, numbers[i]);
        sigaction(numbers[i], &action, NULL);
    }
    pthread_sigmask(SIG_BLOCK, &set, NULL);
    g_thread_unref(g_thread_new("libmilter", serve, NULL));
    pthread_sigmask(SIG_UNBLOCK, &set, NULL);
}

static void reload(const char *config)
{
    g_autoptr(GError) error = NULL;
    Bs2mimeRules *rules = config ? bs2mime_rules_load(config, &error) : NULL;

    if (rules) {
        sessions_set_rules(rules);
        log_line(LOG_INFO, "reloaded %s", config);
    } else {
        log_line(LOG_ERR, "keeping the old rules: %s",
                 error ? error->message : "there is no --config");
    }
}

/* A connection takes one descriptor and a large message two more. When accept() finds none left,
 * libmilter calls it again at once, for as long as that lasts. */
static void raise_descriptor_limit(void)
{
    struct rlimit limit;

    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

/* glibc reads its list of charsets once. If that fails for want of a descriptor, it stays empty. */
static void load_charset_list(void)
{
    g_free(g_convert("", 0, "UTF-8", "ISO-8859-1", NULL, NULL, NULL));
}

gboolean server_run(const char *socket, const char *config)
{
    char event = EVENT_RELOAD;

    raise_descriptor_limit();
    load_charset_list();
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    if (!g_unix_open_pipe(events, FD_CLOEXEC, NULL) || !listen_on(socket))
        return FALSE;
    start_serving();
    log_line(LOG_INFO, "listening on %s", socket);

    while (event == EVENT_RELOAD)
        if (read(events[0], &event, 1) == 1 && event == EVENT_RELOAD)
            reload(config);

    sessions_defer_new();

    /* libmilter has made it for us, and refuses a name that is anything but a socket. */
    if (socket_path(socket))
        unlink(socket_path(socket));
    sessions_wait();
    log_line(event == EVENT_STOP ? LOG_INFO : LOG_ERR,
             event == EVENT_STOP ? "stopped" : "libmilter failed");
    return event == EVENT_STOP;
}
