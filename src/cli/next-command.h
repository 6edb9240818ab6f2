/* The commands that a survey recommends. */
#pragma once

#include "cli/arguments.h"

typedef struct {
    gboolean is_text;     /* for the host files, and not for the mail */
    gboolean detects;     /* recognition would convert more */
    gboolean breaks_dkim; /* signatures hold some of it back */
    gboolean is_in_place;
    GTree *recognised; /* its keys are from bs2mime_report_get_recognised() */
} Recommendation;

/* The charsets to expect, if the arguments name none. */
GStrv next_expected(const Arguments *arguments, GTree *recognised);

/* For a shell. Unless it is in place, it has a line for each input. */
char *next_command(const Arguments *arguments, Recommendation recommendation);
