/* Findings in words. */
#pragma once

#include "detect/recognition.h"

/* Such as "EBCDIC text in IBM273, in records of 80 bytes", with the candidates if it is not clear.
 */
char *findings_describe(const Findings *findings);

/* What the text may hold that recognition left in it, and the option for that; NULL for nothing. */
char *findings_describe_rest(const Findings *findings);

/* The options that read the content as it was found, where `used` would not; NULL for none. */
char *findings_layout_options(const Findings *findings, Records used, Newline used_newline);
