/* A rules file, as bs2mime.conf(5) describes it. */
#ifndef BS2MIME_RULES_H
#define BS2MIME_RULES_H

#include <bs2mime/base.h>

BS2MIME_BEGIN_DECLS

/**
 * Bs2mimeRules:
 *
 * The rules of one file. They are reference-counted and never change, so threads may share them.
 *
 * Since: 1.3
 */
typedef struct Bs2mimeRules Bs2mimeRules;

/**
 * Bs2mimeRule:
 *
 * One of those rules. It is reference-counted too.
 *
 * Since: 1.3
 */
typedef struct Bs2mimeRule Bs2mimeRule;

GType bs2mime_rules_get_type(void);
GType bs2mime_rule_get_type(void);

/**
 * bs2mime_rules_load: (constructor)
 * @path: (type filename) (nullable): the file; %NULL for no rules
 * @error: where to put an error, which names the file, the line and the cause
 *
 * Returns: (transfer full) (nullable): the rules
 *
 * Since: 1.3
 */
Bs2mimeRules *bs2mime_rules_load(const char *path, GError **error);

/**
 * bs2mime_rules_ref:
 * @rules: the rules
 *
 * Returns: (transfer full): the same rules
 *
 * Since: 1.3
 */
Bs2mimeRules *bs2mime_rules_ref(const Bs2mimeRules *rules);

/**
 * bs2mime_rules_unref:
 * @rules: (nullable) (transfer full): the rules
 *
 * Since: 1.3
 */
void bs2mime_rules_unref(Bs2mimeRules *rules);

/**
 * bs2mime_rules_get_warnings:
 * @rules: the rules
 *
 * Returns: (transfer none) (array zero-terminated=1): a line for each thing in the file that is
 *   valid, but hardly meant
 *
 * Since: 1.3
 */
const char *const *bs2mime_rules_get_warnings(const Bs2mimeRules *rules);

/**
 * bs2mime_rules_match:
 * @rules: the rules
 * @client: (nullable): its IP address; %NULL for 127.0.0.1
 * @sender: (nullable): as in SMTP, with or without angle brackets; %NULL for the header's
 * @recipients: (nullable) (array zero-terminated=1): likewise
 * @header: (nullable): the message, or at least its header. Without it, no rule holds that asks for
 *   a subject or a Message-ID.
 * @other: (out) (optional) (nullable) (transfer none): the rule of a later recipient that does not
 *   agree with the first; %NULL if all do
 *
 * Finds a message's rule, as a conversion with these rules does.
 *
 * Returns: (transfer none): the rule for the first recipient. If none holds, that is one called
 *   "default", which decodes.
 *
 * Since: 1.3
 */
const Bs2mimeRule *bs2mime_rules_match(const Bs2mimeRules *rules, const char *client,
                                       const char *sender, const char *const *recipients,
                                       GBytes *header, const Bs2mimeRule **other);

/**
 * bs2mime_rule_ref:
 * @rule: a rule
 *
 * Returns: (transfer full): the same rule
 *
 * Since: 1.3
 */
Bs2mimeRule *bs2mime_rule_ref(const Bs2mimeRule *rule);

/**
 * bs2mime_rule_unref:
 * @rule: (nullable) (transfer full): a rule
 *
 * Since: 1.3
 */
void bs2mime_rule_unref(Bs2mimeRule *rule);

/**
 * bs2mime_rule_get_name:
 * @rule: a rule
 *
 * Returns: its name, without the brackets
 *
 * Since: 1.3
 */
const char *bs2mime_rule_get_name(const Bs2mimeRule *rule);

/**
 * bs2mime_rule_get:
 * @rule: a rule
 * @key: any key that is no condition, such as "action", "split" or "on-error"
 *
 * Returns: (transfer full) (nullable): its value, as from bs2mime_options_get()
 *
 * Since: 1.3
 */
char *bs2mime_rule_get(const Bs2mimeRule *rule, const char *key);

/**
 * bs2mime_rule_agrees:
 * @rule: a rule
 * @other: another
 *
 * Returns: whether both do the same to a message, so that their recipients can share one copy
 *
 * Since: 1.3
 */
gboolean bs2mime_rule_agrees(const Bs2mimeRule *rule, const Bs2mimeRule *other);

/**
 * bs2mime_options_set_rules:
 * @options: the options
 * @rules: (nullable): the rules
 *
 * Does what the option "config" does, with rules that are loaded already. The keys of a message's
 * rule, and then of a part's, are laid over these options. A filter and bs2mime_recognise() know of
 * no rules.
 *
 * Since: 1.3
 */
void bs2mime_options_set_rules(Bs2mimeOptions *options, const Bs2mimeRules *rules);

/**
 * bs2mime_options_get_rules:
 * @options: the options
 *
 * Returns: (transfer none) (nullable): their rules
 *
 * Since: 1.3
 */
const Bs2mimeRules *bs2mime_options_get_rules(const Bs2mimeOptions *options);

/**
 * bs2mime_options_set_envelope:
 * @options: the options
 * @client: (nullable): as for bs2mime_rules_match()
 * @sender: (nullable): likewise
 * @recipients: (nullable) (array zero-terminated=1): likewise
 *
 * Replaces what the options "client", "sender" and "recipient" say.
 *
 * Since: 1.3
 */
void bs2mime_options_set_envelope(Bs2mimeOptions *options, const char *client, const char *sender,
                                  const char *const *recipients);

BS2MIME_END_DECLS

#ifndef __GI_SCANNER__
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bs2mimeRules, bs2mime_rules_unref)
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Bs2mimeRule, bs2mime_rule_unref)
#endif

#endif
