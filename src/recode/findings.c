#include "recode/findings.h"

#define COUNT "%" G_GUINT64_FORMAT

static const char *const finding_names[FINDING_CAUSES] = {
    "charset-in-doubt", "layout-in-doubt",     "print-control", "keys",
    "label-in-doubt",   "label-overruled",     "no-records",    "zoned-numbers",
    "records-unfit",    "print-control-unfit", "keys-unfit"};

const char *finding_name(FindingCause cause)
{
    return finding_names[cause];
}

/* Whether the finding is about another way to read the records, which *records then becomes. */
static gboolean find_rival(const Finding *finding, Records told, Records *records)
{
    if (finding->cause == FINDING_LAYOUT_IN_DOUBT) {
        *records = finding->rival;
        records->print = told.print;
        records->key_length = told.key_length;
    } else if (finding->cause == FINDING_PRINT_CONTROL) {
        records->print = records->print > PRINT_NONE ? PRINT_NONE : finding->rival.print;
    } else if (finding->cause == FINDING_KEYS) {
        records->key_length = USUAL_KEY;
    } else {
        return FALSE;
    }
    return TRUE;
}

Bs2mimeReading *choice_to_reading(const Choice *choice, Reading used, const Bs2mimeOptions *options)
{
    const Candidates *candidates = &choice->candidates;
    Bs2mimeReading *reading = reading_new(used, choice->line_end, choice->certainty, options);

    for (guint i = 0; (!candidates->chosen || candidates->count > 1) && i < candidates->count;
         i++) {
        words_add(&reading->candidates, candidates->list[i]->name);
        if (candidates->list[i] != used.charset)
            reading_add_rival(reading,
                              reading_new(choice_reading_in(choice, candidates->list[i]),
                                          choice->line_end, BS2MIME_CERTAINTY_GUESS, options));
    }
    for (const char *const *equal = candidates->equals; *equal; equal++)
        words_add(&reading->also_fit, *equal);
    for (guint i = 0; i < choice->count; i++) {
        Reading rival = used;

        words_add(&reading->findings, finding_name(choice->findings[i].cause));
        if (find_rival(&choice->findings[i], options->records, &rival.records))
            reading_add_rival(
                reading, reading_new(rival, choice->line_end, BS2MIME_CERTAINTY_GUESS, options));
    }
    return reading;
}

static char *describe_records(Records records)
{
    g_autofree char *name = records_name(records);

    return records.kind == RECORDS_FIXED ? g_strdup_printf("records of %u bytes", records.length)
           : records_are_lines(records)  ? g_strdup("lines")
                                         : g_strconcat(name, " records", NULL);
}

static char *describe_guess(const Choice *choice)
{
    const Candidates *candidates = &choice->candidates;
    g_autofree char *found = choice_describe(choice);
    GString *text = g_string_new(NULL);

    g_string_printf(text, "it is %s; read as %s, which is a guess", found,
                    choice->reading.charset->name);
    for (const guint8 *byte = candidates->doubtful; *byte; byte++) {
        g_string_append(text, byte == candidates->doubtful ? " about " : " ");
        g_string_append_unichar(text, MIN(choice->reading.charset->to_unicode[*byte], 0xFFFD));
    }
    return g_string_free(text, FALSE);
}

char *finding_describe(const Finding *finding, const Choice *choice, const Charset *label)
{
    const Reading *used = &choice->reading;
    g_autofree char *own = describe_records(used->records),
                    *rival = describe_records(finding->rival);
    g_autofree char *found =
        finding->cause == FINDING_LABEL_IN_DOUBT ? choice_describe(choice) : NULL;

    switch (finding->cause) {
    case FINDING_CHARSET_IN_DOUBT:
        return describe_guess(choice);
    case FINDING_LABEL_IN_DOUBT:
        return g_strdup_printf("it is read as %s, but looks like %s", label->name, found);
    case FINDING_LABEL_OVERRULED:
        return g_strdup_printf("the text is in %s, not in %s; read so", used->charset->name,
                               label->name);
    case FINDING_LAYOUT_IN_DOUBT:
        return used->records.kind == RECORDS_VARIABLE && finding->rival.kind == RECORDS_LENGTH2
                   ? g_strdup("two bytes after each record's length are dropped as a part of its "
                              "prefix, which is a guess")
                   : g_strdup_printf("the text may be %s; read as %s, which is a guess", rival,
                                     own);
    case FINDING_PRINT_CONTROL:
        return g_strdup(used->records.print > PRINT_NONE
                            ? "the first byte of each line is dropped as print control, which is a "
                              "guess, since some seem to start a word"
                            : "each line starts with what may be print control");
    case FINDING_KEYS:
        return g_strdup("each line starts with a rising number");
    case FINDING_NO_RECORDS:
        return g_strdup("the text has no line ends and no records in its start, which becomes one "
                        "line; if it had "
                        "variable records, a binary transfer has lost their lengths");
    case FINDING_ZONED_NUMBERS:
        return g_strdup_printf(
            "it has signed zoned numbers, whose last digit is read as a letter or a sign of %s",
            used->charset->name);
    case FINDING_RECORDS_UNFIT:
        return records_are_lines(used->records)
                   ? g_strdup_printf("the text is lines, not %s; read so", rival)
                   : g_strdup_printf("the text looks like %s", rival);
    case FINDING_PRINT_CONTROL_UNFIT:
        return g_strdup_printf("the %s do not start with %s print control; %s", own,
                               print_control_name(finding->rival.print),
                               used->records.print > PRINT_NONE
                                   ? "any first byte that could be one is dropped all the same"
                                   : "read without it");
    default:
        return g_strdup_printf("the %s do not start with rising keys; %s", own,
                               used->records.key_length > 0
                                   ? "the start of each is dropped all the same"
                                   : "read without one");
    }
}

static Hint *hint_for_label(const Choice *choice, const Charset *used)
{
    const Candidates *candidates = &choice->candidates;
    Hint *hint = NULL;

    for (guint i = 0; i < candidates->count; i++) {
        g_autofree char *value = g_strconcat(used->name, "=", candidates->list[i]->name, NULL);

        if (candidates->list[i] != used)
            hint = hint_or(
                hint,
                hint_if(hint_set(NULL, "read-as", value),
                        candidates->count > (candidates->chosen == used ? 2u : 1u) ? "" : NULL));
    }
    return hint;
}

Hint *hint_for_doubt(const Choice *choice, const char *setting, const Bs2mimeOptions *options)
{
    gboolean expects = options->wording != WORDING_COMMAND && strcmp(setting, "fallback") == 0;
    Hint *hint = hint_for_candidates(choice, expects ? "expect" : setting, options);

    /* To add to the list cannot settle a doubt within it. */
    for (Hint *way = hint; way; way = way->next)
        way->is_for_part = expects && options->expect && !choice->candidates.is_unexpected;
    return hint;
}

Hint *hint_for_finding(const Finding *finding, const Choice *choice, const Charset *label,
                       const Bs2mimeOptions *options, gboolean may_fall_back)
{
    g_autofree char *rival = records_name(finding->rival);

    switch (finding->cause) {
    case FINDING_CHARSET_IN_DOUBT:
        return choice->candidates.count < 2 ? NULL
                                            : hint_for_doubt(choice,
                                                             !options->expect ? "expect"
                                                             : may_fall_back  ? "fallback"
                                                                              : "from",
                                                             options);
    case FINDING_LABEL_IN_DOUBT:
        return hint_for_label(choice, label);
    case FINDING_LAYOUT_IN_DOUBT:
        return hint_if(hint_set(NULL, "records", rival),
                       finding->rival.kind == RECORDS_LENGTH2 ? "if they are text" : "if it is");
    case FINDING_PRINT_CONTROL:
        if (choice->reading.records.print > PRINT_NONE)
            return hint_if(hint_set(NULL, "print-control", "none"), "if it is text");
        return hint_if(hint_set(NULL, "print-control", print_control_name(finding->rival.print)),
                       "if it is");
    case FINDING_KEYS:
        return hint_if(hint_set(NULL, "key-length", G_STRINGIFY(USUAL_KEY)), "if that is a key");
    case FINDING_RECORDS_UNFIT:
        return records_are_lines(choice->reading.records) ? NULL
                                                          : hint_set(NULL, "records", "auto");
    default:
        return NULL;
    }
}

static const char *plural(guint64 count)
{
    return count == 1 ? "" : "s";
}

#define SAY(cause, ...) (*remarks++ = (Remark){cause, g_strdup_printf(__VA_ARGS__)})

void remarks_describe(const DryRun *run, Remark *remarks)
{
    const Remarks *met = run->remarks;

    if (met->controls.count > 0)
        SAY("control-codes",
            "the text has " COUNT " control code%s; the first is byte 0x%02X at offset " COUNT "%s",
            met->controls.count, plural(met->controls.count), met->controls.value,
            met->controls.offset,
            met->controls.value >= ' ' && met->controls.value < '?'
                ? ", so it has display attributes, or some of it may be ASCII"
                : "");
    if (met->repairs > 0)
        SAY("repaired",
            "a mail server damaged the unencoded EBCDIC; repaired in " COUNT
            " place%s (the host should send base64)",
            met->repairs, plural(met->repairs));
    if (met->unprinted > 0)
        SAY("unprinted",
            "text on " COUNT " line(s) is dropped, since the print control only moves the paper",
            met->unprinted);
    if (met->split.count > 0 && run->fault.kind != FAULT_BAD_RECORD)
        SAY("split-lines", "line %u %s%s; lines are split in " COUNT " place%s", met->split.value,
            met->split.predicate, met->split.name, met->split.count, plural(met->split.count));
    if (met->moves.count > 0)
        SAY("moved-columns", "spellings move later columns in " COUNT " place%s, first on line %u",
            met->moves.count, plural(met->moves.count), met->moves.value);
    if (met->broken.count > 0)
        SAY("broken-records",
            "a line end breaks " COUNT " record(s) in two; the first starts at offset " COUNT,
            met->broken.count, met->broken.offset);
    *remarks = (Remark){0};
}
