/* Opens a part that is packed. Each member becomes a part of a small tree of its own, takes the way
 * of any other, and is added beside the archive if it is converted. */
#pragma once

#include "message/part/part.h"

/* Plans one entity. `model` is its twin in a replay. */
typedef gboolean (*PlanFunc)(Plan *plan, const Entity *entity, const Entity *model,
                             const Protection *protection, GError **error);

/* Makes the decision final. If it replaces the part, it changes `header`, which is the part's own.
 */
Decision unpacked_decide(Part *part, Header *header, PlanFunc plan_entity);
