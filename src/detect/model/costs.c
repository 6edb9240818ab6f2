#include "detect/model/costs.h"

Costs costs = {COSTS(COST_VALUE)};
