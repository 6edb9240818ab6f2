/* Findings in words. */
#pragma once

#include "detect/recognition.h"

/* Such as "EBCDIC text in IBM273, in records of 80 bytes", with the candidates if it is not clear.
 */
char *findings_describe(const Findings *findings);
