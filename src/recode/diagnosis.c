#include "recode/diagnosis.h"

#include "io/window.h"

ReadingRequest request_from_options(const Bs2mimeOptions *options)
{
    return (ReadingRequest){options->from.charset,
                            {NULL, options->fallback.charset, options->tables, options->expect},
                            .records = options->records};
}

gboolean read_span(gconstpointer span, Sink *sink, GError **error)
{
    return span_copy(*(const Span *)span, sink, error);
}

gboolean recognise(ContentReader read, gconstpointer content, const Bs2mimeOptions *options,
                   Choice *choice, GError **error)
{
    g_autoptr(GString) start = g_string_new(NULL);
    Collector collector = collector_for(start, FACTS_START);
    ReadingRequest request = request_from_options(options);

    *choice = (Choice){0};
    if (!read(content, &collector.sink, error))
        return FALSE;
    if (!bytes_allow_ebcdic((guint8 *)start->str, start->len))
        return TRUE;

    g_autoptr(Facts) facts = facts_new(FALSE);
    if (!read(content, &facts->sink, error))
        return FALSE;
    facts_finish(facts, TRUE);
    choose_reading(facts, &request, choice);
    return TRUE;
}

/* The line around the place, as far as the context reaches. */
static void add_sample(GString *text, const Context *place, const Charset *charset)
{
    g_autoptr(GString) sample = g_string_new(NULL);
    int at = 0;

    while (at > -CONTEXT_REACH && context_at(place, at - 1) >= EBCDIC_BLANK)
        at--;
    for (; at <= CONTEXT_REACH && context_at(place, at) >= EBCDIC_BLANK; at++)
        g_string_append_unichar(sample, MIN(charset->to_unicode[context_at(place, at)], 0xFFFD));
    if (*g_strstrip(sample->str))
        g_string_append_printf(text, " (\"%s\")", sample->str);
}

static void describe_candidates(GString *text, const Candidates *candidates)
{
    gboolean is_known = candidates->is_plausible || candidates->chosen;

    if (candidates->is_unexpected)
        g_string_append(text, " in none of the expected charsets,");
    if (!is_known)
        g_string_append(text, " in a charset that is not known");
    for (guint i = 0; i < candidates->count; i++) {
        g_string_append_printf(text, "%s %s",
                               i > 0      ? (i + 1 < candidates->count ? "," : " or")
                               : is_known ? " that may be in"
                                          : "; the nearest is",
                               candidates->list[i]->name);
        add_sample(text, &candidates->place, candidates->list[i]);
    }
}

char *choice_describe(const Choice *choice)
{
    if (choice->content == HOST_NOTHING)
        return g_strdup("not EBCDIC text");

    const Reading *reading = &choice->reading;
    gboolean is_text = choice->content == HOST_TEXT;
    GString *text = g_string_new(is_text ? "EBCDIC text" : "EBCDIC with ");
    g_autofree char *layout = records_name(reading->records);

    if (!is_text)
        g_string_append(text, choice->format ? choice->format : "packed or binary fields");
    else if (reading->charset && !choice->candidates.is_guess && choice->candidates.count <= 1)
        g_string_append_printf(text, " in %s", reading->charset->name);
    else
        describe_candidates(text, &choice->candidates);
    if (choice->format)
        return g_string_free(text, FALSE);
    if (reading->records.kind == RECORDS_FIXED)
        g_string_append_printf(text, ", %sin records of %u bytes",
                               choice_find(choice, FINDING_LAYOUT_IN_DOUBT) ? "perhaps " : "",
                               reading->records.length);
    else if (!records_are_lines(reading->records))
        g_string_append_printf(text, ", in %s records", layout);
    if (!is_text)
        g_string_append(text, "; it needs a tool that reads its copybook");
    else if (reading->records.print > PRINT_NONE)
        g_string_append_printf(text, ", with %s print control",
                               print_control_name(reading->records.print));
    if (choice_find(choice, FINDING_ZONED_NUMBERS))
        g_string_append(text, ", with signed zoned numbers");
    return g_string_free(text, FALSE);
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

Hint *hint_for_candidates(const Choice *choice, const char *setting, const Bs2mimeOptions *options)
{
    const Candidates *candidates = &choice->candidates;
    Hint *hint = NULL;

    if (choice->content != HOST_TEXT)
        return NULL;
    if (candidates->is_unexpected)
        setting = "expect";
    for (guint i = 0; (candidates->is_plausible || candidates->chosen) && i < candidates->count;
         i++) {
        Reading reading = choice_reading_in(choice, candidates->list[i]);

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

gboolean diagnosis_needs_facts(const BodyPipeline *pipeline)
{
    const Charset *used = pipeline->from.charset;
    FaultKind kind = pipeline->dry_run.fault.kind;

    return used && !used->is_multibyte && !pipeline->misread_as &&
           (kind == FAULT_UNDEFINED_BYTE || kind == FAULT_BAD_RECORD);
}

char *diagnose_fault(const BodyPipeline *pipeline, const Facts *facts,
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
    if (!facts)
        return g_steal_pointer(&problem);

    ReadingRequest request = {is_record ? used : NULL,
                              {used, .tables = options->tables},
                              is_record ? (Records){0} : options->records,
                              .is_announced = TRUE};
    Choice choice;

    choose_reading(facts, &request, &choice);
    if (choice.content == HOST_NOTHING || choice.is_damaged ||
        (is_record && (!choice_is_readable(&choice) || records_are_lines(choice.reading.records) ||
                       choice_find(&choice, FINDING_LAYOUT_IN_DOUBT))))
        return g_steal_pointer(&problem);

    const char *setting = may_fall_back ? "fallback" : "from";
    g_autofree char *found = choice_describe(&choice);
    gboolean is_clear = choice_is_readable(&choice) && !choice.candidates.is_guess;

    bs2mime_hint_unref(*hint);
    if (is_clear && choice_find(&choice, FINDING_ZONED_NUMBERS) && choice.reading.charset == used) {
        *hint = hint_set(NULL, "on-error", "replace");
        return g_strconcat(problem, "; it is ", found, NULL);
    }
    *hint = is_clear ? hint_for_reading(choice.reading,
                                        choice.reading.charset == used ? NULL : setting, options)
                     : hint_for_candidates(&choice, setting, options);

    /* A fallback does not read a stray control. */
    if (!is_record && options->fallback.is_set && choice.content == HOST_TEXT &&
        ebcdic_is_stray(fault->value))
        *hint = hint_or(*hint, hint_set(NULL, "on-error", "replace"));
    return g_strconcat(problem, is_clear ? NULL : "; it looks like ", found, NULL);
}
