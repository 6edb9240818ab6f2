#include "rules/index.h"

#include <string.h>

#define GRAM        4
#define BUCKET_BITS 14
#define BUCKETS     (1U << BUCKET_BITS)
#define UNFILED     BUCKETS /* the place of the rules that are always asked */

struct RuleIndex {
    const GPtrArray *rules;
    unsigned kinds;               /* under which some are filed */
    GArray *buckets[BUCKETS + 1]; /* of the rules' numbers, in order; NULL while empty */
};

static guint bucket_of(ConditionKind kind, const char *gram)
{
    guint32 bytes;

    memcpy(&bytes, gram, GRAM);
    return (bytes + kind) * 2654435761U >> (32 - BUCKET_BITS);
}

/* The next four plain bytes of a pattern; NULL for none before its first bracket or backslash. */
static const char *next_gram(const char *at)
{
    for (gsize plain = 0; at[plain] && at[plain] != '[' && at[plain] != '\\';) {
        if (at[plain] == '*' || at[plain] == '?')
            at += plain + 1, plain = 0;
        else if (++plain == GRAM)
            return at;
    }
    return NULL;
}

static void count_uses(const Rule *rule, guint *uses)
{
    for (ConditionKind kind = 0; kind < ON_CLIENT; kind++) {
        const GPtrArray *patterns = rule->conditions[kind].wanted;

        for (guint i = 0; patterns && i < patterns->len; i++)
            for (const char *at = patterns->pdata[i]; (at = next_gram(at)); at++)
                uses[bucket_of(kind, at)]++;
    }
}

static guint find_rarest(ConditionKind kind, const char *pattern, const guint *uses)
{
    guint best = UNFILED;

    for (const char *at = pattern; (at = next_gram(at)); at++)
        best = uses[bucket_of(kind, at)] < uses[best] ? bucket_of(kind, at) : best;
    return best;
}

static void add_number(RuleIndex *index, guint bucket, guint number)
{
    if (!index->buckets[bucket])
        index->buckets[bucket] = g_array_new(FALSE, FALSE, sizeof(guint));
    g_array_append_val(index->buckets[bucket], number);
}

/* One condition is enough, but each of its patterns needs a place. */
static void file_rule(RuleIndex *index, guint number, const guint *uses)
{
    const Rule *rule = index->rules->pdata[number];
    const GPtrArray *best = NULL;
    ConditionKind best_kind = 0;
    guint least = uses[UNFILED];

    for (ConditionKind kind = 0; kind < ON_CLIENT; kind++) {
        const GPtrArray *patterns = rule->conditions[kind].wanted;
        guint most = 0;

        for (guint i = 0; patterns && i < patterns->len; i++) {
            guint count = uses[find_rarest(kind, patterns->pdata[i], uses)];
            most = MAX(most, count);
        }
        if (patterns && most < least)
            best = patterns, best_kind = kind, least = most;
    }
    if (!best)
        add_number(index, UNFILED, number);
    for (guint i = 0; best && i < best->len; i++)
        add_number(index, find_rarest(best_kind, best->pdata[i], uses), number);
    index->kinds |= best ? 1U << best_kind : 0;
}

RuleIndex *rule_index_new(const GPtrArray *rules)
{
    RuleIndex *index = g_new0(RuleIndex, 1);
    g_autofree guint *uses = g_new0(guint, BUCKETS + 1);

    index->rules = rules;
    uses[UNFILED] = G_MAXUINT;
    for (guint i = 0; i < rules->len; i++)
        count_uses(rules->pdata[i], uses);
    for (guint i = 0; i < rules->len; i++)
        file_rule(index, i, uses);
    return index;
}

void rule_index_free(RuleIndex *index)
{
    for (guint i = 0; i <= BUCKETS; i++)
        g_clear_pointer(&index->buckets[i], g_array_unref);
    g_free(index);
}

/* Returns the lesser of `first` and the number of the bucket's first rule that passes. */
static guint search(const RuleIndex *index, guint bucket, const Query *query, RuleTest test,
                    guint first)
{
    const GArray *numbers = index->buckets[bucket];

    for (guint i = 0; numbers && i < numbers->len && g_array_index(numbers, guint, i) < first; i++)
        if (test(index->rules->pdata[g_array_index(numbers, guint, i)], query))
            return g_array_index(numbers, guint, i);
    return first;
}

const Rule *rule_index_find(const RuleIndex *index, const Query *query, RuleTest test)
{
    guint first = search(index, UNFILED, query, test, index->rules->len);

    for (ConditionKind kind = 0; kind < ON_CLIENT; kind++) {
        const char *text = index->kinds >> kind & 1 ? query->values[kind] : NULL;

        for (gsize at = 0, length = text ? strlen(text) : 0; at + GRAM <= length; at++)
            first = search(index, bucket_of(kind, text + at), query, test, first);
    }
    return first < index->rules->len ? index->rules->pdata[first] : NULL;
}
