/* The rules for a file of text, which has no label. */
#pragma once

#include "message/part/part.h"

extern const PartRule bare_file_rules[];
