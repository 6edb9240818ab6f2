/* For a survey: what a part that is left could hide. */
#pragma once

#include "message/part/part.h"

/* Such as "a BinHex file"; NULL if all of it was looked into. */
const char *unread_find(Part *part);
