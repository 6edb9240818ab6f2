#include "options/check.h"

#include "io/error.h"
#include "options/hint.h"

static gboolean target_is_ebcdic(const CharsetChoice *to, Bs2mimeAction action)
{
    return to->is_set ? to->single_bytes || (to->charset && !to->charset->is_foreign)
                      : action == BS2MIME_ACTION_ENCODE;
}

gboolean options_check(const Bs2mimeOptions *options, Bs2mimeAction action, GError **error)
{
    const CharsetChoice *from = &options->from, *to = &options->to, *fallback = &options->fallback;
    const Records records = options->records;
    gboolean is_text = action == BS2MIME_ACTION_TEXT, encodes = action == BS2MIME_ACTION_ENCODE;
    gboolean reads_ebcdic = !encodes && (!from->is_set || from->charset);
    gboolean writes_ebcdic = target_is_ebcdic(to, action);
    const struct {
        gboolean is_broken;
        const char *setting, *demand;
    } rules[] = {
        {action == BS2MIME_ACTION_RESTORE && !options->backup_dir, "backup-dir",
         "must say where the originals are"},
        {!is_text && !encodes && !reads_ebcdic, "from",
         "must name an EBCDIC charset, since decode reads EBCDIC"},
        {encodes && to->is_set && !to->charset, "to", "must name a single-byte charset for encode"},
        {is_text && fallback->is_set, "fallback", "does not apply to the command text"},
        {fallback->is_set && !fallback->charset, "fallback", "must name a single-byte charset"},
        {fallback->charset && fallback->charset->is_foreign && !encodes, "fallback",
         "must name a single-byte EBCDIC charset"},
        {!reads_ebcdic && !writes_ebcdic && !records_are_lines(records), "records",
         "needs an EBCDIC charset on one side"},
        {!reads_ebcdic && records.kind > RECORDS_VARIABLE, "records",
         "must be fixed or variable, since only those can be written"},
        {!reads_ebcdic && records.kind == RECORDS_FIXED && records.length > HOST_RECORD_MAX,
         "records",
         "must not be longer than " G_STRINGIFY(
             HOST_RECORD_MAX) " bytes, which is all that hosts take"},
        {is_text &&
             ((records_need_reader(records) &&
               charset_lacks_line_end(from->charset, (Newline){0})) ||
              (!records_are_lines(records) && charset_lacks_line_end(to->charset, (Newline){0}))),
         "records", "needs a table that has a line end"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(rules) && action != BS2MIME_ACTION_VERIFY; i++) {
        if (rules[i].is_broken) {
            g_autofree char *name = setting_word(options->wording, rules[i].setting, NULL);
            return fail(error, BS2MIME_ERROR_OPTION, "%s %s", name, rules[i].demand);
        }
    }
    return interrupt_check_cancelled(error);
}

GStrv options_find_doubts(const Bs2mimeOptions *options, Bs2mimeAction action)
{
    const Records records = options->records;
    const Charset *fallback = options->fallback.charset;
    gboolean writes_ebcdic = target_is_ebcdic(&options->to, action);
    gboolean writes_records = records.kind == RECORDS_FIXED || records.kind == RECORDS_VARIABLE;

    /* For encode, the command has named these itself. */
    gboolean is_untold = action == BS2MIME_ACTION_TEXT || options->wording != WORDING_COMMAND;
    const struct {
        gboolean holds;
        const char *setting, *doubt;
    } rules[] = {
        {fallback && fallback->is_foreign == writes_ebcdic, "fallback",
         "names a charset of another family than the target, so a host may get both EBCDIC and "
         "ASCII"},
        {is_untold && records.print > PRINT_NONE, "print-control", "has no effect on writing"},
        {is_untold && records.key_length > 0, "key-length", "has no effect on writing"},
        {is_untold && options->detect && action == BS2MIME_ACTION_ENCODE, "detect",
         "has no effect on writing"},
        {is_untold && options->expect, "expect", "has no effect on writing"},
        {records.kind == RECORDS_AUTO || records.kind > RECORDS_VARIABLE, "records",
         "must be fixed or variable to have an effect on writing"},
        {writes_records && !writes_ebcdic, "records", "has no effect unless EBCDIC is written"},
        {options->newline.byte && writes_records, "newline", "has no effect on records"},
        {options->newline.byte && !writes_ebcdic && action == BS2MIME_ACTION_ENCODE, "newline",
         "has no effect unless EBCDIC is written"},
    };
    g_autoptr(GStrvBuilder) doubts = g_strv_builder_new();

    for (gsize i = 0; i < G_N_ELEMENTS(rules); i++) {
        g_autofree char *name =
            rules[i].holds ? setting_word(options->wording, rules[i].setting, NULL) : NULL;
        g_autofree char *text = name ? g_strconcat(name, " ", rules[i].doubt, NULL) : NULL;

        if (text)
            g_strv_builder_add(doubts, text);
    }
    return g_strv_builder_end(doubts);
}
