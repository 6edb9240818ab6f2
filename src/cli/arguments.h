/* The command line. */
#pragma once

#include <bs2mime/bs2mime.h>

typedef enum { TASK_CONVERT, TASK_CHARSETS, TASK_HELP, TASK_VERSION } Task;

typedef struct {
    Task task;
    Bs2mimeAction action;
    Bs2mimeOptions *options;
    char *operand; /* the input, or a charset; NULL for none */
    char *output, *report;
    gboolean json, quiet, verbose;
} Arguments;

gboolean arguments_parse(Arguments *arguments, char **argv, GError **error);
void arguments_clear(Arguments *arguments);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Arguments, arguments_clear)

extern const char arguments_help[];
