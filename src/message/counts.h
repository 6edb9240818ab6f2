/* The fields that describe a body's bytes: Content-Length, Lines and Content-MD5. */
#pragma once

#include "message/plan/plan.h"

gboolean counts_are_present(const Header *header);

/* Gives those that are there their true values. All that lies within the entity must be final. */
gboolean counts_correct(Plan *plan, const Entity *entity, GError **error);
