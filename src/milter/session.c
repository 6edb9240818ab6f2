#include "milter/session.h"

#include <netinet/in.h>

#include "milter/end-of-message.h"
#include "milter/log.h"

#define PATIENCE (10 * G_TIME_SPAN_SECOND)
#define PAUSE    (50 * G_TIME_SPAN_MILLISECOND)
#define NEEDED   (SMFIF_ADDHDRS | SMFIF_CHGHDRS | SMFIF_CHGBODY)
#define WANTED_STEPS                                                                               \
    (SMFIP_HDR_LEADSPC | SMFIP_NOHELO | SMFIP_NOUNKNOWN | SMFIP_NODATA | SMFIP_NR_HDR)

typedef struct {
    unsigned long steps;
    char *client;
    gboolean speaks_smtp; /* so that it can send a recipient's copy later */
    guint64 refusals;     /* since the last message, as Postfix counts errors */

    /* From MAIL FROM to the message's end; the routing has no rules outside. */
    Routing routing;
    Message message;
} Session;

static Bs2mimeRules *current_rules;
G_LOCK_DEFINE_STATIC(current_rules);
static int messages_begun, is_winding_down, last_steps;

void sessions_set_rules(Bs2mimeRules *rules)
{
    for (const char *const *warning = bs2mime_rules_get_warnings(rules); *warning; warning++)
        log_line(LOG_WARNING, "%s", *warning);
    G_LOCK(current_rules);
    bs2mime_rules_unref(current_rules);
    current_rules = rules;
    G_UNLOCK(current_rules);
}

void sessions_defer_new(void)
{
    g_atomic_int_set(&is_winding_down, TRUE);
}

void sessions_wait(void)
{
    gint64 since = g_get_monotonic_time();

    while (g_atomic_int_get(&messages_begun) > 0 && g_get_monotonic_time() - since < PATIENCE)
        g_usleep(PAUSE);
    /* libmilter sends the last reply after the callback has returned. */
    g_usleep(PAUSE);
}

static Session *session_of(SMFICTX *context)
{
    if (!smfi_getpriv(context)) {
        Session *session = g_new0(Session, 1);

        /* An MTA may begin another session on a connection without negotiating again. */
        session->steps = (unsigned long)g_atomic_int_get(&last_steps);
        smfi_setpriv(context, session);
    }
    return smfi_getpriv(context);
}

static sfsistat end_message(Session *session, sfsistat status)
{
    if (session->routing.rules) {
        routing_clear(&session->routing);
        message_clear(&session->message);
        g_atomic_int_add(&messages_begun, -1);
    }
    return status;
}

static sfsistat on_negotiate(SMFICTX *context, unsigned long actions, unsigned long steps,
                             unsigned long reserved_1 G_GNUC_UNUSED,
                             unsigned long reserved_2 G_GNUC_UNUSED, unsigned long *our_actions,
                             unsigned long *our_steps, unsigned long *our_reserved_1,
                             unsigned long *our_reserved_2)
{
    if ((actions & NEEDED) != NEEDED) {
        log_line(LOG_ERR, "the MTA does not let milters change headers and bodies");
        return SMFIS_REJECT;
    }
    *our_actions = NEEDED;
    *our_steps = session_of(context)->steps = steps & WANTED_STEPS;
    g_atomic_int_set(&last_steps, (int)*our_steps);
    *our_reserved_1 = *our_reserved_2 = 0;
    return SMFIS_CONTINUE;
}

static GInetAddress *client_address(const void *address)
{
    const struct sockaddr_in *v4 = address;
    const struct sockaddr_in6 *v6 = address;

    /* Mail that was submitted on this host may come with none. */
    if (!address || (v4->sin_family != AF_INET && v4->sin_family != AF_INET6))
        return g_inet_address_new_loopback(G_SOCKET_FAMILY_IPV4);
    if (v4->sin_family == AF_INET)
        return g_inet_address_new_from_bytes((const guint8 *)&v4->sin_addr, G_SOCKET_FAMILY_IPV4);
    if (IN6_IS_ADDR_V4MAPPED(&v6->sin6_addr))
        return g_inet_address_new_from_bytes(v6->sin6_addr.s6_addr + 12, G_SOCKET_FAMILY_IPV4);
    return g_inet_address_new_from_bytes(v6->sin6_addr.s6_addr, G_SOCKET_FAMILY_IPV6);
}

static sfsistat on_connect(SMFICTX *context, char *name G_GNUC_UNUSED, _SOCK_ADDR *address)
{
    Session *session = session_of(context);
    g_autoptr(GInetAddress) client = client_address(address);

    end_message(session, SMFIS_CONTINUE);
    g_free(session->client);
    session->client = g_inet_address_to_string(client);

    /* For local submission, Postfix makes up a client without a port. Both families have it in one
     * place. */
    session->speaks_smtp = address &&
                           (address->sa_family == AF_INET || address->sa_family == AF_INET6) &&
                           ((const struct sockaddr_in *)(const void *)address)->sin_port != 0;
    return SMFIS_CONTINUE;
}

static sfsistat on_sender(SMFICTX *context, char **arguments)
{
    Session *session = session_of(context);

    end_message(session, SMFIS_CONTINUE);
    if (g_atomic_int_get(&is_winding_down))
        return SMFIS_TEMPFAIL;

    g_atomic_int_inc(&messages_begun);
    G_LOCK(current_rules);
    Bs2mimeRules *rules = bs2mime_rules_ref(current_rules);
    G_UNLOCK(current_rules);
    routing_init(&session->routing, rules, session->client, arguments[0] ? arguments[0] : "");
    message_init(&session->message, (session->steps & SMFIP_HDR_LEADSPC) != 0);
    return SMFIS_CONTINUE;
}

static sfsistat on_recipient(SMFICTX *context, char **arguments)
{
    Session *session = session_of(context);

    if (!session->routing.rules || !arguments[0] ||
        routing_add_recipient(&session->routing, arguments[0],
                              session->speaks_smtp ? &session->refusals : NULL))
        return SMFIS_CONTINUE;

    /* RFC 5321, section 4.5.3.1.10: a client sends to the rest in another transaction. */
    smfi_setreply(context, (char *)"452", (char *)"4.5.3",
                  (char *)"This recipient needs a copy of its own; send it separately");
    return SMFIS_TEMPFAIL;
}

static gboolean is_wanted(const Session *session)
{
    return session->routing.rule != NULL;
}

static sfsistat on_header(SMFICTX *context, char *name, char *value)
{
    Session *session = session_of(context);

    if (is_wanted(session))
        message_add_field(&session->message, name, value);
    return session->steps & SMFIP_NR_HDR ? SMFIS_NOREPLY : SMFIS_CONTINUE;
}

static void log_dispute(SMFICTX *context, const Routing *routing)
{
    g_autofree char *one = bs2mime_rule_get(routing->rule, "action"),
                    *other = bs2mime_rule_get(routing->other, "action");

    log_line(LOG_NOTICE,
             "%s: passed unchanged: the rules for its recipients differ: %s [%s] and %s [%s]%s",
             queue_id(context), one, bs2mime_rule_get_name(routing->rule), other,
             bs2mime_rule_get_name(routing->other),
             routing->has_given_up
                 ? "; to refuse more of them could make the MTA hang up (raise its "
                   "limit on errors, and then split-limit)"
             : routing->would_split ? "; but for the dry run, it would have been split"
                                    : "");
}

static sfsistat on_header_end(SMFICTX *context)
{
    Session *session = session_of(context);
    Routing *routing = &session->routing;

    session->refusals = 0;
    if (!is_wanted(session))
        return end_message(session, SMFIS_ACCEPT);

    g_autoptr(GBytes) header = message_end_header(&session->message);
    routing_add_header(routing, header);
    if (routing->other)
        log_dispute(context, routing);

    /* A report has a line for a message that passes too. */
    return (routing->other || rule_has(routing->rule, "action", "pass")) && !routing->reporting
               ? end_message(session, SMFIS_ACCEPT)
               : SMFIS_CONTINUE;
}

static sfsistat on_body(SMFICTX *context, unsigned char *data, size_t size)
{
    Session *session = session_of(context);

    if (is_wanted(session))
        message_add_body(&session->message, data, size);
    return SMFIS_CONTINUE;
}

static sfsistat on_message_end(SMFICTX *context)
{
    Session *session = session_of(context);

    return end_message(session, is_wanted(session)
                                    ? end_of_message(context, &session->message, &session->routing)
                                    : SMFIS_ACCEPT);
}

static sfsistat on_abort(SMFICTX *context)
{
    return end_message(session_of(context), SMFIS_CONTINUE);
}

static sfsistat on_close(SMFICTX *context)
{
    Session *session = session_of(context);

    end_message(session, SMFIS_CONTINUE);
    g_free(session->client);
    g_free(session);
    smfi_setpriv(context, NULL);
    return SMFIS_CONTINUE;
}

gboolean sessions_register(void)
{
    return smfi_register((struct smfiDesc){
               .xxfi_name = (char *)"bs2mime-milter",
               .xxfi_version = SMFI_VERSION,
               .xxfi_flags = NEEDED,
               .xxfi_negotiate = on_negotiate,
               .xxfi_connect = on_connect,
               .xxfi_envfrom = on_sender,
               .xxfi_envrcpt = on_recipient,
               .xxfi_header = on_header,
               .xxfi_eoh = on_header_end,
               .xxfi_body = on_body,
               .xxfi_eom = on_message_end,
               .xxfi_abort = on_abort,
               .xxfi_close = on_close,
           }) == MI_SUCCESS;
}
