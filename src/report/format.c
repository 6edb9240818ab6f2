/* A report as JSON, and as text. */
#include "report/report.h"

#include "io/error.h"

static const char *const action_names[] = {
    [BS2MIME_PART_NONE] = "none",
    [BS2MIME_PART_CONVERT] = "convert",
    [BS2MIME_PART_RELABEL] = "relabel",
    [BS2MIME_PART_KEEP] = "keep",
};

static void add_string(GString *json, const char *text)
{
    if (!text) {
        g_string_append(json, "null");
        return;
    }

    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_string_append_c(json, '"');
    for (const char *at = valid; *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);

        if (is_unprintable(character))
            g_string_append_printf(json, "\\u%04x", character);
        else if (character == '"' || character == '\\')
            g_string_append_printf(json, "\\%c", *at);
        else
            g_string_append_unichar(json, character);
    }
    g_string_append_c(json, '"');
}

static void add_member(GString *json, const char *name, const char *text)
{
    g_string_append_printf(json, "%s\"%s\":", json->str[json->len - 1] == '{' ? "" : ",", name);
    add_string(json, text);
}

/* JSON has no way to write bytes that are not UTF-8, and a path must still lead to its file. */
static void add_path(GString *json, const char *name, const char *path)
{
    add_member(json, name, path);
    if (path && !g_utf8_validate(path, -1, NULL)) {
        g_string_append_printf(json, ",\"%s_escaped\":\"", name);
        g_string_append_c(g_string_append_uri_escaped(json, path, "/", FALSE), '"');
    }
}

static void add_list(GString *json, const char *name, const GPtrArray *texts)
{
    g_string_append_printf(json, ",\"%s\":[", name);
    for (guint i = 0; texts && i < texts->len; i++) {
        g_string_append(json, i > 0 ? "," : "");
        add_string(json, texts->pdata[i]);
    }
    g_string_append_c(json, ']');
}

/* In what it differs from the reading; NULL if that is the charset. */
static char *name_rival(const Bs2mimeReading *rival, const Bs2mimeReading *reading)
{
    Records own = reading->how.records, other = rival->how.records;

    if (rival->how.charset != reading->how.charset)
        return NULL;
    if (!records_frame_alike(own, other))
        return g_strdup(rival->records);
    return own.key_length != other.key_length ? g_strdup_printf("key:%u", (guint)other.key_length)
                                              : g_strdup(bs2mime_reading_get_print_control(rival));
}

static void add_reading(GString *json, const Bs2mimeReading *known)
{
    static const char *const certainties[] = {"told", "sure", "guess"};
    const Bs2mimeReading *reading = known ? known : &(Bs2mimeReading){0};
    g_autoptr(GPtrArray) rivals = g_ptr_array_new_with_free_func(g_free);

    for (Bs2mimeReading *const *rival = bs2mime_reading_get_rivals(reading); *rival; rival++) {
        char *name = name_rival(*rival, reading);

        if (name)
            g_ptr_array_add(rivals, name);
    }
    add_member(json, "charset", bs2mime_reading_get_charset(reading));
    add_member(json, "records", reading->records);
    add_member(json, "print_control",
               reading->how.records.print > PRINT_NONE ? bs2mime_reading_get_print_control(reading)
                                                       : NULL);
    add_member(json, "newline", bs2mime_reading_get_newline(reading));
    g_string_append_printf(json, known ? ",\"key_length\":%u" : ",\"key_length\":null",
                           bs2mime_reading_get_key_length(reading));
    add_list(json, "candidates", reading->candidates);
    add_list(json, "also_fit", reading->also_fit);
    add_member(json, "certainty", known ? certainties[reading->certainty] : NULL);
    add_list(json, "findings", reading->findings);
    add_list(json, "rivals", rivals);
}

static void add_part(GString *json, const Bs2mimePart *part)
{
    const PartDetails *details = part_record_get_details(part);

    g_string_append_c(json, '{');
    add_member(json, "part", part->number);
    add_member(json, "type", part->type);
    add_member(json, "label", part->label);
    add_member(json, "encoding", part->encoding);
    add_member(json, "filename", details->file_name);
    g_string_append_printf(json, ",\"size\":%" G_GINT64_FORMAT, part->size);
    add_member(json, "action", action_names[part->action]);
    add_member(json, "rule", details->rule ? bs2mime_rule_get_name(details->rule) : NULL);
    add_member(json, "cause", details->cause);
    add_member(json, "reason", details->reason);
    add_member(json, "from", part->from);
    add_member(json, "to", part->to);
    add_member(json, "new_encoding", part->new_encoding);
    add_list(json, "fields", details->fields);
    add_reading(json, part->reading);
    g_string_append_c(json, '}');
}

static void add_advice(GString *json, const Advice *advice)
{
    for (const Hint *hint = advice->hint; hint; hint = hint->next) {
        g_string_append(json, json->str[json->len - 1] == '[' ? "{" : ",{");
        add_member(json, "part", advice->part);
        add_member(json, "command", hint->command);
        add_member(json, "rule", hint->rule);
        g_string_append(json, ",\"settings\":{");
        for (guint i = 0; i < hint->count; i++)
            add_member(json, hint->settings[i].name, hint->settings[i].value);
        g_string_append(json, "}}");
    }
}

char *bs2mime_report_to_json(const Bs2mimeReport *report)
{
    GString *json = g_string_new("{\"version\":1");
    g_autoptr(GDateTime) time = bs2mime_report_get_time(report);
    g_autofree char *when = g_date_time_format_iso8601(time);

    add_path(json, "file", report->file);
    add_path(json, "output", report->output);
    if (report->index > 0)
        g_string_append_printf(json,
                               ",\"message\":%" G_GINT64_FORMAT ",\"offset\":%" G_GINT64_FORMAT,
                               report->index, report->offset);
    else
        g_string_append(json, ",\"message\":null,\"offset\":null");
    add_member(json, "message_id", report->message_id);
    add_member(json, "rule", report->rule ? bs2mime_rule_get_name(report->rule) : NULL);
    add_member(json, "time", when);
    add_member(json, "bs2mime_version", bs2mime_report_get_version(report));
    g_string_append_printf(json, ",\"changed\":%s,\"converted\":%u",
                           report->is_changed ? "true" : "false", report->converted);
    add_member(json, "translated_from", report->translated_from);
    add_list(json, "kept", report->kept);
    add_list(json, "warnings", report->warnings);
    add_member(json, "sha256_before", report->digest_before);
    add_member(json, "sha256_after", report->digest_after);
    if (report->digest_after)
        g_string_append_printf(
            json, ",\"size_before\":%" G_GUINT64_FORMAT ",\"size_after\":%" G_GUINT64_FORMAT,
            report->size_before, report->size_after);
    else
        g_string_append(json, ",\"size_before\":null,\"size_after\":null");

    g_string_append_printf(json, ",\"host_file\":%s,\"advice\":[",
                           report->is_host_file ? "true" : "false");
    for (guint i = 0; report->advice && i < report->advice->len; i++)
        add_advice(json, report->advice->pdata[i]);

    g_string_append(json, "],\"parts\":[");
    for (guint i = 0; i < report->parts->len; i++) {
        g_string_append(json, i > 0 ? "," : "");
        add_part(json, report->parts->pdata[i]);
    }
    return g_string_free(g_string_append(json, "]}"), FALSE);
}

static void add_line(GString *text, const char *line)
{
    g_autofree char *safe = printable(line);

    g_string_append_printf(text, "%s\n", safe);
}

static void describe_reading(GString *line, const Bs2mimePart *part)
{
    const Bs2mimeReading *reading = part->reading;

    g_autofree char *how = reading ? reading_describe(reading) : NULL;

    g_string_append(line, how ? how : part->from);
    if (!reading)
        return;

    g_autofree char *others = g_strjoinv(", ", (char **)words_of(reading->also_fit));
    if (*others)
        g_string_append_printf(line, " (same text in %s)", others);
}

static void describe_part(GString *text, const Bs2mimePart *part)
{
    const PartDetails *details = part_record_get_details(part);
    g_autoptr(GString) line = g_string_new(NULL);

    g_string_printf(line, "%*s%s %s", (int)part->depth * 2, "", part->number, part->type);
    if (details->file_name)
        g_string_append_printf(line, " \"%s\"", details->file_name);
    if (part->label)
        g_string_append_printf(line, ", %s", part->label);
    g_string_append_printf(line, ", %s, %" G_GINT64_FORMAT " bytes", part->encoding, part->size);
    if (details->rule)
        g_string_append_printf(line, ", rule [%s]", bs2mime_rule_get_name(details->rule));
    if (part->action == BS2MIME_PART_CONVERT) {
        describe_reading(g_string_append(line, ": convert from "), part);
        g_string_append_printf(line, " to %s, %s", part->to, part->new_encoding);
    } else if (details->reason) {
        g_string_append_printf(
            line, ": %s", part->action == BS2MIME_PART_NONE ? "leave" : action_names[part->action]);
    }
    if (details->reason)
        g_string_append_printf(line, " (%s)", details->reason);
    for (guint i = 0; details->fields && i < details->fields->len; i++)
        g_string_append_printf(line, "%s%s",
                               i > 0            ? ", "
                               : part->is_spelt ? "; spell "
                                                : "; decode ",
                               (char *)details->fields->pdata[i]);
    add_line(text, line->str);
}

char *bs2mime_report_to_text(const Bs2mimeReport *report)
{
    GString *text = g_string_new(NULL);
    g_autofree char *place = bs2mime_report_get_place(report);

    if (!report->is_message && report->is_changed && report->parts->len == 1) {
        g_autoptr(GString) line = g_string_new(place);

        describe_reading(g_string_append(line, *place ? ": read as " : "read as "),
                         report->parts->pdata[0]);
        add_line(text, line->str);
        return g_string_free(text, FALSE);
    }
    if (*place)
        add_line(text, place);

    g_autofree char *action = report->rule ? bs2mime_rule_get(report->rule, "action") : NULL;
    g_autofree char *rule = report->rule
                                ? g_strconcat("rule [", bs2mime_rule_get_name(report->rule), "]",
                                              action ? ": " : NULL, action, NULL)
                                : NULL;
    if (rule)
        add_line(text, rule);
    if (report->translated_from)
        g_string_append_printf(text, "translate all from %s\n", report->translated_from);
    for (guint i = 0; i < report->parts->len; i++)
        describe_part(text, report->parts->pdata[i]);
    for (guint i = 0; i < report->warnings->len; i++)
        g_string_append_printf(text, "warning: %s\n", (char *)report->warnings->pdata[i]);
    return g_string_free(text, FALSE);
}
