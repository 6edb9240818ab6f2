/* Linked into the command, it sets the cost that COST_OFF names to zero. */
#include <stdlib.h>
#include <string.h>

#include "detect/model/costs.h"

#define SWITCH_OFF(name, bits) costs.name = strcmp(off, #name) == 0 ? 0 : costs.name;

__attribute__((constructor)) static void switch_off(void)
{
    const char *off = getenv("COST_OFF");

    if (off) {
        COSTS(SWITCH_OFF)
    }
}
