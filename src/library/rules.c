/* bs2mime_rules_match() */
#include "message/ruling/mail-facts.h"

const Bs2mimeRule *bs2mime_rules_match(const Bs2mimeRules *rules, const char *client,
                                       const char *sender, const char *const *recipients,
                                       GBytes *header, const Bs2mimeRule **other)
{
    g_return_val_if_fail(rules != NULL, NULL);

    g_autoptr(Bs2mimeOptions) options = bs2mime_options_copy(options_resolve(NULL));
    g_autoptr(Source) source =
        header ? source_new_memory(g_bytes_get_data(header, NULL), g_bytes_get_size(header)) : NULL;
    g_auto(MailFacts) facts = {0};

    bs2mime_options_set_rules(options, rules);
    bs2mime_options_set_envelope(options, client, sender, recipients);
    options->format = FORMAT_MESSAGE;
    mail_facts_gather(&facts, options, source ? source_span(source) : (Span){0}, NULL);

    Match match = rules_match_message(rules, &facts);
    if (other)
        *other = match.other;
    return match.rule;
}
