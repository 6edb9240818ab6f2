/* What the user can do about a problem: settings, or another command. A hint is data until it is
 * worded here, for the command line or for a rules file. */
#pragma once

#include "options/options.h"

#define HINT_SETTINGS_MAX 10

typedef Bs2mimeHint Hint;
struct Bs2mimeHint {
    guint count;
    struct {
        const char *name; /* as bs2mime_options_set() takes them */
        char *value;      /* NULL if the user is to choose one */
    } settings[HINT_SETTINGS_MAX];
    const char *command;
    const char *condition; /* such as "if that is a key"; empty for one reading of several */
    gboolean is_untried;   /* it has a blank for the user to fill, or is not about text */
    gboolean is_for_part;  /* it can only be a part rule, whose lists replace the message's */
    char *rule, *target;   /* as a part rule, and that rule's conditions in a line; else NULL */
    Hint *next;            /* another way */
};

/* A function that is given a hint takes it. NULL is a hint with nothing in it. Once a report has
 * one, it does not change. */

Hint *hint_set(Hint *hint, const char *name, const char *value);
Hint *hint_untried(const char *name, const char *value);
Hint *hint_to_run(const char *command);
Hint *hint_if(Hint *hint, const char *condition);
Hint *hint_or(Hint *hint, Hint *other);

/* A copy of the options with the settings of its first way; NULL if they are refused. */
Bs2mimeOptions *hint_follow(const Hint *hint, const Bs2mimeOptions *options);

/* Says whether the text converts with these options. *more becomes what that run would advise. */
typedef gboolean (*TryFunc)(gpointer context, const Bs2mimeOptions *options, Hint **more);

/* Returns the ways that work, each with the further settings that it turns out to need. One that
 * cannot be tried is the last resort. */
Hint *hint_prove(Hint *hint, const Bs2mimeOptions *options, TryFunc try, gpointer context);

/* Such as "--on-error=fail" or "on-error = fail". `value` may be NULL. */
char *setting_word(Wording wording, const char *name, const char *value);

/* "PROBLEM (try HINT)". It borrows the hint. */
char *hint_word(const Hint *hint, Wording wording, const char *problem);

/* As fail(), with a hint. */
gboolean fail_with_hint(GError **error, Bs2mimeError code, Hint *hint,
                        const Bs2mimeOptions *options, const char *format, ...) G_GNUC_PRINTF(5, 6);
