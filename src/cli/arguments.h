/* The command line. */
#pragma once

#include <bs2mime/bs2mime.h>

#include "cli/option-table.h"

typedef enum { TASK_CONVERT, TASK_CHARSETS, TASK_HELP, TASK_VERSION } Task;

typedef struct {
    Task task;
    const Command *command; /* NULL for none */
    Bs2mimeAction action;
    Bs2mimeOptions *options;
    char **inputs; /* or a charset; there is none for standard input */
    char *output, *report;
    gboolean in_place, json, summary, print_rules, list, null, dump, quiet, verbose;
} Arguments;

gboolean arguments_parse(Arguments *arguments, char **argv, GError **error);
void arguments_clear(Arguments *arguments);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Arguments, arguments_clear)

/* Whether an option that has no default was given. */
gboolean arguments_have(const Arguments *arguments, const char *name);
