#include "options/check.h"

#include "io/error.h"
#include "options/hint.h"

gboolean options_check(const Bs2mimeOptions *options, Bs2mimeAction action, GError **error)
{
    const CharsetChoice *from = &options->from, *to = &options->to, *fallback = &options->fallback;
    const Records records = options->records;
    gboolean is_text = action == BS2MIME_ACTION_TEXT, encodes = action == BS2MIME_ACTION_ENCODE;
    gboolean reads_ebcdic = !encodes && (!from->is_set || from->charset);
    gboolean writes_ebcdic = to->is_set ? to->charset && !to->charset->is_foreign : encodes;
    const struct {
        gboolean is_broken;
        const char *setting, *demand;
    } rules[] = {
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
        {is_text &&
             ((records_need_reader(records) &&
               charset_lacks_line_end(from->charset, (Newline){0})) ||
              (!records_are_lines(records) && charset_lacks_line_end(to->charset, (Newline){0}))),
         "records", "needs a table that has a line end"},
    };

    for (gsize i = 0; i < G_N_ELEMENTS(rules); i++) {
        if (rules[i].is_broken) {
            g_autofree char *name = setting_word(options->wording, rules[i].setting, NULL);
            return fail(error, BS2MIME_ERROR_OPTION, "%s %s", name, rules[i].demand);
        }
    }
    return TRUE;
}
