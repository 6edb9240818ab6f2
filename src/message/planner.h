/* Goes through a message's tree, and notes in the plan and in the report what is to change. */
#pragma once

#include "message/plan/plan.h"

/* Fails only if the input cannot be read. */
gboolean plan_message(Plan *plan, GError **error);
