#include "message/plan/reading-field.h"

/* What no option says. */
enum { COUNTS_PREFIX, ANY_FILLER, XML, HTML, CR_ENDS_LINES, REFUSES_C1, GUESS, FLAGS };

static const char *const flag_words[FLAGS] = {"length=inclusive", "filler=any",  "markup=xml",
                                              "markup=html",      "cr=line-end", "c1=refused",
                                              "certainty=guess"};

G_GNUC_PRINTF(2, 3) static void say(GPtrArray *words, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_ptr_array_add(words, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

static void say_common(GPtrArray *words, Newline newline, FaultPolicy policy)
{
    if (newline.byte)
        say(words, "newline=%s%02x", newline.with_cr ? "0d" : "", newline.byte);
    if (policy != FAULT_STOP)
        say(words, "on-error=%s", policy == FAULT_REPLACE ? "replace" : "translit");
}

static void append_field(Header *header, const char *scope, const GPtrArray *words)
{
    if (words->len == 0)
        return;

    g_autoptr(GString) value = g_string_new(scope);
    gsize column = strlen(READING_FIELD ": ") + value->len;

    for (guint i = 0; i < words->len; i++) {
        gsize length = strlen(words->pdata[i]) + strlen("; ");
        gboolean fits = column + length < HEADER_WIDTH;

        g_string_append_printf(value, ";%s %s", fits ? "" : header->newline,
                               (char *)words->pdata[i]);
        column = (fits ? column : 0) + length;
    }
    header_append(header, READING_FIELD, value->str);
}

void reading_field_add(Header *header, const char *scope, const ReadingNote *note,
                       const Bs2mimeOptions *options)
{
    if (options->no_trace)
        return;

    const Records records = note->reading.records;
    const gboolean flags[FLAGS] = {records.kind >= RECORDS_LENGTH2 && records.counts_prefix,
                                   records.has_any_filler,
                                   note->markup == MARKUP_XML,
                                   note->markup == MARKUP_HTML,
                                   note->cr_ends_lines,
                                   note->refuses_c1,
                                   note->is_guess};
    g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);
    g_autofree char *layout = records_are_lines(records) ? NULL : records_name(records);

    if (note->reading.charset)
        say(words, "from=%s", note->reading.charset->name);
    if (layout)
        say(words, "records=%s", layout);
    if (records.print > PRINT_NONE)
        say(words, "print-control=%s", print_control_name(records.print));
    if (records.key_length > 0)
        say(words, "key-length=%u", (guint)records.key_length);
    say_common(words, note->reading.newline, note->policy);
    if (*note->presentation.suffix)
        say(words, "suffix=%s", note->presentation.suffix);
    if (note->presentation.has_bom)
        say(words, "bom=true");
    if (note->presentation.is_inline)
        say(words, "inline=true");
    for (gsize i = 0; i < FLAGS; i++)
        if (flags[i])
            say(words, "%s", flag_words[i]);
    append_field(header, scope, words);
}

void reading_field_add_for_fields(Header *header, gboolean is_inexact,
                                  const Bs2mimeOptions *options)
{
    g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);

    if (options->from.charset)
        say(words, "from=%s", options->from.charset->name);
    if (options->fallback.charset)
        say(words, "fallback=%s", options->fallback.charset->name);
    for (guint i = 0; options->read_as && i < options->read_as->len; i++) {
        const ReadAs *rule = options->read_as->pdata[i];

        if (charset_name_is_plain(rule->label))
            say(words, "read-as=%s=%s", rule->label, rule->charset->name);
    }
    say_common(words, options->newline, is_inexact ? options_policy(options) : FAULT_STOP);
    if (!options->no_trace)
        append_field(header, SCOPE_FIELDS, words);
}

void reading_field_add_for_spelling(Header *header, const Bs2mimeOptions *options)
{
    if (!options->no_trace)
        header_append(header, READING_FIELD, SCOPE_FIELDS "; ascii-headers=true");
}

/* The field is a stranger's, so it may set only these. */
static gboolean take_word(const char *word, Bs2mimeOptions *options, gboolean flags[FLAGS])
{
    static const char *const names[] = {
        "from",     "fallback", "read-as", "records", "print-control", "key-length", "newline",
        "on-error", "suffix",   "bom",     "inline",  "ascii-headers", NULL};
    g_auto(GStrv) pair = g_strsplit(word, "=", 2);

    for (gsize i = 0; i < FLAGS; i++)
        if (strcmp(word, flag_words[i]) == 0)
            return flags[i] = TRUE;
    return pair[0] && pair[1] && g_strv_contains(names, pair[0]) &&
           bs2mime_options_set(options, pair[0], pair[1], NULL);
}

NoteStatus reading_field_read(const Header *header, guint first, const char *scope,
                              Bs2mimeOptions *options, ReadingNote *note)
{
    NoteStatus status = NOTE_ABSENT;
    gboolean flags[FLAGS] = {FALSE};

    for (guint i = first; i < header->fields->len && status == NOTE_ABSENT; i++) {
        g_autofree char *value = field_is(header_at(header, i), READING_FIELD)
                                     ? field_dup_value(header_at(header, i))
                                     : NULL;
        g_auto(GStrv) words = value && *value ? g_strsplit(value, ";", -1) : NULL;

        if (!words || strcmp(words[0], scope) != 0)
            continue;
        status = NOTE_FOUND;
        options->from = options->fallback = (CharsetChoice){0};
        options->records = (Records){0};
        options->newline = (Newline){0};
        options->presentation = (Presentation){0};
        for (char **word = words + 1; *word; word++)
            status = take_word(g_strstrip(*word), options, flags) ? status : NOTE_INVALID;
    }
    *note = (ReadingNote){{options->from.charset, options->records, options->newline},
                          options_policy(options),
                          flags[XML]    ? MARKUP_XML
                          : flags[HTML] ? MARKUP_HTML
                                        : MARKUP_NONE,
                          flags[CR_ENDS_LINES],
                          flags[REFUSES_C1],
                          flags[GUESS],
                          options->presentation};
    note->reading.records.counts_prefix = flags[COUNTS_PREFIX];
    note->reading.records.has_any_filler = flags[ANY_FILLER];
    return status;
}

char *trace_find_source(const Header *header, guint first, const char *label)
{
    for (guint i = first; label && i < header->fields->len; i++) {
        if (!field_is(header_at(header, i), TRACE_FIELD))
            continue;

        g_autofree char *value = field_dup_value(header_at(header, i)),
                        *plain = g_mime_utils_header_unfold(value);
        g_autofree char *ending = g_strconcat(" to ", label, " by bs2mime", NULL);
        const char *end =
            g_str_has_prefix(plain, "from ") ? strstr(plain + strlen("from "), ending) : NULL;

        return end ? g_strndup(plain + strlen("from "), (gsize)(end - plain) - strlen("from "))
                   : NULL;
    }
    return NULL;
}
