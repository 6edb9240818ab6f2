/* The commands and their options. Parsing, the help and, through that, the completion go by these.
 */
#pragma once

#include <glib.h>

/* The first six are in the order of Bs2mimeAction. */
enum { DECODE = 1, ENCODE = 2, INSPECT = 4, TEXT = 8, RESTORE = 16, VERIFY = 32, CHARSETS = 64 };

typedef struct {
    const char *name, *operands, *purpose, *example;
    const char *about; /* for its own help */
} Command;

/* An option's code is its letter, or one of these. */
enum { SETTING = 256, IN_PLACE, REPORT, JSON, SUMMARY, PRINT_RULES, DUMP, VERSION };

typedef struct {
    const char *name;
    const char *value; /* its name, or its choices with "|" between them; NULL for none */
    int code;
    unsigned commands; /* those on which it has an effect */
    const char *help;
} Option;

/* Both end in a row with no name. An option has several rows, one after the other, if its commands
 * may understand it differently. */
extern const Command commands[];
const Option *option_table(void);

/* Its first row; NULL for none. */
const Option *option_find(const char *name);

/* Those on which any row of this name has an effect. */
unsigned option_commands(const char *name);

/* Whether it is one for bs2mime_options_set(). */
gboolean option_is_setting(const Option *option);

/* The parts of a command's help, in their order. */
typedef enum {
    SECTION_PRINTING,
    SECTION_READING,
    SECTION_RESULT,
    SECTION_PLACE,
    SECTION_RULES,
    SECTION_LIMITS,
    SECTION_OTHER,
    SECTIONS
} Section;

Section option_section(const Option *option);
