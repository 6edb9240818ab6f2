/* Finds the first of many rules that holds, and asks few of them. A text that matches a pattern has
 * each four plain bytes of it, so a rule is filed under those that the fewest others have. */
#pragma once

#include "rules/rule.h"

/* What is known, by the kinds of condition; see condition_holds(). */
typedef struct {
    gconstpointer values[CONDITION_KINDS];
    RuleAction direction;
    gboolean has_header; /* without one, not even an exception on it holds */
} Query;

typedef struct RuleIndex RuleIndex;

/* It borrows the rules. */
RuleIndex *rule_index_new(const GPtrArray *rules);
void rule_index_free(RuleIndex *index);

typedef gboolean (*RuleTest)(const Rule *rule, const Query *query);

/* The test must fail for a rule unless the query's texts match its wanted patterns. NULL for none.
 */
const Rule *rule_index_find(const RuleIndex *index, const Query *query, RuleTest test);
