/* The warnings about what is valid in a rules file, but hardly meant. */
#pragma once

#include "rules/keyfile.h"
#include "rules/rules.h"

/* The rule has the lines from `first` up to `end`. */
void doubts_add_for_rule(Bs2mimeRules *rules, const Rule *rule, const KeyLine *first,
                         const KeyLine *end, const char *path);

/* Once the rules are finished. */
void doubts_add_for_file(Bs2mimeRules *rules, const char *path);
