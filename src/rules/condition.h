/* What a rule asks of a message or a part. */
#pragma once

#include <gio/gio.h>

typedef enum {
    ON_SENDER,
    ON_RECIPIENT,
    ON_SUBJECT,
    ON_MESSAGE_ID,
    ON_FILENAME,
    ON_TYPE,
    ON_CLIENT, /* the others have patterns */
    CONDITION_KINDS
} ConditionKind;

#define ON_PART   (1U << ON_FILENAME | 1U << ON_TYPE)
#define ON_HEADER (1U << ON_SUBJECT | 1U << ON_MESSAGE_ID)

extern const char *const condition_keys[CONDITION_KINDS];

/* CONDITION_KINDS if the key is no condition. */
ConditionKind condition_kind(const char *key);

/* It holds for what one of `wanted` matches, or for all if there is none, unless one of `excepted`
 * matches too. They hold folded patterns or GInetAddressMasks, and are NULL while empty. */
typedef struct {
    GPtrArray *wanted, *excepted;
} Condition;

void condition_clear(Condition *condition);

/* Returns what is wrong with *value, which then points to the part to quote; NULL if it is added.
 */
const char *condition_add(Condition *condition, ConditionKind kind, const char **value);

/* `value` is from condition_fold(), or a GInetAddress. Nothing matches NULL, which is unknown. */
gboolean condition_holds(Condition condition, ConditionKind kind, gconstpointer value);

/* Whether it holds for all that another condition's wanted value matches, which is NULL if that has
 * none. In doubt, FALSE. */
gboolean condition_covers(Condition condition, ConditionKind kind, gconstpointer wanted);

/* The form in which a value is compared. NULL for NULL. */
char *condition_fold(ConditionKind kind, const char *text);

/* A value for a rules file that matches this text, and hardly any other. */
char *condition_quote(const char *text);
