#include "recode/diagnosis.h"

#include "detect/describe.h"

Question question_for_span(const Span *span, const Bs2mimeOptions *options)
{
    return (Question){
        recognition_read_span, span, .charset = options->from.charset, .records = options->records,
        .choices = {NULL, NULL, options->fallback.charset, options->tables, options->expect}};
}

Hint *hint_for_reading(Reading reading, const char *setting, const Bs2mimeOptions *options)
{
    g_autofree char *layout = records_name(reading.records),
                    *given = records_name(options->records);
    Hint *hint = setting ? hint_set(NULL, setting, reading.charset->name) : NULL;
    char end[3];

    /* What is expected is still recognised. With a charset alone, `text` would convert byte for
     * byte. */
    if (g_strcmp0(setting, "expect") == 0)
        return hint;
    if (strcmp(layout, given) != 0 ||
        (g_strcmp0(setting, "from") == 0 && !options->records.kind && !reading.newline.byte))
        hint = hint_set(hint, "records", layout);
    if (reading.records.print > PRINT_NONE && reading.records.print != options->records.print)
        hint = hint_set(hint, "print-control", print_control_name(reading.records.print));
    g_snprintf(end, sizeof end, "%02x", reading.newline.byte);
    return reading.newline.byte && reading.newline.byte != options->newline.byte
               ? hint_set(hint, "newline", end)
               : hint;
}

Hint *hint_for_findings(const Findings *findings, const char *setting,
                        const Bs2mimeOptions *options)
{
    const Candidates *candidates = &findings->candidates;
    Hint *hint = NULL;

    if (findings->kind != FOUND_TEXT)
        return NULL;
    if (candidates->is_unexpected)
        setting = "expect";
    if (findings->reading.charset && findings->is_length_doubtful)
        return hint_or(hint_if(hint_for_reading(findings->reading, NULL, options), ""),
                       hint_if(hint_set(NULL, "records", "lines"), "if it is one line"));
    for (guint i = 0; (candidates->is_plausible || candidates->chosen) && i < candidates->count;
         i++) {
        Reading reading = findings_reading(findings, candidates->list[i].charset);

        hint = hint_or(hint, hint_if(hint_for_reading(reading, setting, options), ""));
    }
    return hint ? hint : hint_untried("table", "NAME=FILE");
}

Hint *hint_for_8bit_text(void)
{
    return hint_or(hint_set(NULL, "from", "windows-1252"), hint_untried("from", "NAME"));
}

static Hint *hint_for_character(guint32 character, const Bs2mimeOptions *options,
                                gboolean may_fall_back)
{
    static const char *const wider[] = {"OSD_EBCDIC_DF04_15", "OSD_EBCDIC_DF04_1"};
    const CharsetChoice *to = &options->to;
    gboolean may_widen =
        !options->fallback.is_set && (!to->is_set || (to->charset && !to->charset->is_foreign));

    for (gsize i = 0; i < G_N_ELEMENTS(wider) && may_widen; i++)
        if (charset_encode(options_find_charset(options, wider[i]), character) >= 0)
            return hint_set(NULL, may_fall_back ? "fallback" : "to", wider[i]);
    return hint_set(NULL, "on-error", "translit");
}

char *diagnose_fault(const BodyPipeline *pipeline, const Question *question,
                     const Bs2mimeOptions *options, gboolean may_fall_back, Hint **hint)
{
    const Fault *fault = &pipeline->dry_run.fault;
    const Charset *used = pipeline->from.charset;
    g_autofree char *problem = fault_describe(fault);
    gboolean is_record = fault->kind == FAULT_BAD_RECORD;

    *hint = fault->kind == FAULT_INVALID_TEXT ? hint_for_8bit_text()
            : fault->kind == FAULT_UNMAPPABLE
                ? hint_for_character(fault->value, options, may_fall_back)
            : fault->kind == FAULT_UNDEFINED_BYTE ? NULL
                                                  : hint_set(NULL, "on-error", "replace");
    if (!used || used->is_multibyte || !question ||
        (fault->kind != FAULT_UNDEFINED_BYTE && !is_record))
        return g_steal_pointer(&problem);

    Question open = *question;
    Findings findings;

    open.is_announced = TRUE;
    open.charset = is_record ? used : NULL;
    open.choices.label = used;
    open.choices.fallback = NULL;
    open.choices.site = NULL;
    open.records = is_record ? (Records){0} : open.records;
    if (!recognise(&open, &findings, NULL) || findings.kind == FOUND_OTHER ||
        findings.has_bad_record ||
        (is_record &&
         (!findings_are_clear(&findings) || records_are_lines(findings.reading.records))))
        return g_steal_pointer(&problem);

    const char *setting = may_fall_back ? "fallback" : "from";
    g_autofree char *found = findings_describe(&findings);
    gboolean is_clear =
        findings.kind == FOUND_TEXT && findings.reading.charset && !findings.candidates.is_guess;

    hint_free(*hint);
    if (is_clear && findings.has_zoned_numbers && findings.reading.charset == used) {
        *hint = hint_set(NULL, "on-error", "replace");
        return g_strconcat(problem, "; it is ", found, NULL);
    }
    *hint = is_clear ? hint_for_reading(findings.reading,
                                        findings.reading.charset == used ? NULL : setting, options)
                     : hint_for_findings(&findings, setting, options);

    /* A fallback does not read a stray control. */
    if (!is_record && options->fallback.is_set && findings.kind == FOUND_TEXT &&
        ebcdic_is_stray(fault->value))
        *hint = hint_or(*hint, hint_set(NULL, "on-error", "replace"));
    return g_strconcat(problem, is_clear ? NULL : "; it looks like ", found, NULL);
}
