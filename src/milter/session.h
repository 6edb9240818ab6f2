/* libmilter's callbacks. One connection carries many messages, and may end in any state. */
#pragma once

#include <bs2mime/bs2mime.h>

gboolean sessions_register(void);

/* Takes the rules. A message keeps those that it began with. */
void sessions_set_rules(Bs2mimeRules *rules);

void sessions_defer_new(void);

/* Waits a while for the messages that have begun. */
void sessions_wait(void);
