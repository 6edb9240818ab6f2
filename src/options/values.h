/* Each kind of value, from its text into the options. */
#pragma once

#include "options/options.h"

typedef struct Setting Setting;
typedef gboolean SetFunc(Bs2mimeOptions *options, const Setting *setting, const char *value,
                         GError **error);

/* What an option means for some actions. */
typedef struct {
    unsigned actions;   /* a bit for each */
    const char *syntax; /* NULL for the setting's words */
    const char *help;
} Use;

struct Setting {
    const char *name;
    SetFunc *set;
    gsize member, size;
    const char *words;    /* for a choice, separated by "|" */
    guint64 most;         /* for a number */
    gboolean may_be_zero; /* or, for a string, empty */
    unsigned flags;
    Bs2mimeOptionGroup group;
    Use uses[4];
};

SetFunc value_set_choice, value_set_number, value_set_max_size, value_set_charset,
    value_set_transfer_encoding, value_set_newline, value_set_records, value_set_print_control,
    value_add_glob, value_set_suffix, value_add_read_as, value_add_expected, value_add_table,
    value_set_skipped, value_set_text, value_set_client, value_add_recipient, value_set_rules;
