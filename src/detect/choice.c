#include "detect/choice.h"

#include "charset/kernels.h"
#include "detect/content/data-formats.h"
#include "detect/layout/record-length.h"
#include "detect/model/costs.h"

#define LAYOUTS_MAX    12
#define LINE_USUAL     255  /* the longest line of a listing or a program */
#define PARAGRAPH_MOST 1024 /* of one line that is a whole file */
#define STRAYS_COUNTED 4    /* line ends in fixed records, where lines would be longer than that */
#define SCRIPT_LEAST   40   /* bytes, for text that is valid ASCII as well */

typedef struct {
    Records records;
    gboolean has_ascii_ends;
    float cost;
    gboolean is_broken;
} Layout;

typedef struct {
    const Facts *facts;
    const ReadingRequest *request;
    Choice *choice;
    gboolean is_multibyte;         /* then a line may well start with a shift, and has any bytes */
    guint64 line_ends, ascii_ends; /* in all of the file */
    guint count;
    Layout layouts[LAYOUTS_MAX]; /* the cheapest first */
    Framing room;
} Chooser;

static void note(Choice *choice, FindingCause cause, Records rival)
{
    choice->findings[choice->count++] = (Finding){cause, rival};
}

/* Among binary numbers, line ends are accidents. */
static float cost_of_line_ends(const Chooser *chooser, guint64 inside)
{
    return costs.line_end_inside * (float)(inside - MIN(inside, chooser->facts->fields));
}

static void add_layout(Chooser *chooser, Layout layout)
{
    guint at = chooser->count++;

    for (; at > 0 && chooser->layouts[at - 1].cost > layout.cost; at--)
        chooser->layouts[at] = chooser->layouts[at - 1];
    chooser->layouts[at] = layout;
}

static float cost_of_lines(const Chooser *chooser, gboolean has_ascii_ends)
{
    const Facts *facts = chooser->facts;
    guint64 ends = has_ascii_ends ? chooser->ascii_ends + chooser->line_ends : chooser->line_ends;
    gboolean is_padded = facts->is_whole && memcmp(facts->tail + 1, "\x40\x40\x40", 3) == 0;
    float cost = (facts->size > LINE_USUAL * (ends + 1) ? costs.long_lines : 0) +
                 (is_padded ? costs.padded_line : 0);

    /* Where the host's line ends explain the file to its end, 0x0A is a control like any other. */
    gboolean is_explained =
        facts->size <= LINE_USUAL * chooser->line_ends && ebcdic_is_line_end(facts->tail[3]);
    guint64 strays =
        is_explained ? 0 : chooser->ascii_ends - MIN(chooser->ascii_ends, facts->fields);

    if (!has_ascii_ends || facts->in_transport)
        return cost;
    return cost + costs.ascii_line_ends + cost_of_line_ends(chooser, chooser->line_ends) -
           costs.stray_ascii_end * (float)strays;
}

static void add_framings(Chooser *chooser)
{
    const GPtrArray *framings = chooser->facts->framings;

    for (guint i = 0; i < framings->len; i++) {
        const Framing *framing = framings->pdata[i];
        guint64 inside = chooser->line_ends - MIN(chooser->line_ends, framing->line_ends);

        float cost = records_are_lines(framing->records)
                         ? cost_of_lines(chooser, framing->has_ascii_ends)
                         : framing_weigh_prefixes(framing) + cost_of_line_ends(chooser, inside);

        if (framing->records.kind != RECORDS_FIXED)
            add_layout(chooser, (Layout){framing->records, framing->has_ascii_ends, cost,
                                         framing->is_broken});
    }
}

/* Adds the likeliest lengths, and returns the cost of the one that was told. */
static float add_fixed(Chooser *chooser)
{
    const Facts *facts = chooser->facts;
    const Layout *other = &chooser->layouts[0];
    const Records any = {RECORDS_FIXED, .length = G_MAXUINT32};
    RecordLength best[2] = {{0}}, told = {chooser->request->records.length, 0};
    gsize final = 0;

    for (gsize size = 2; facts->is_whole && size > 0 && !final; size--)
        final = records_stray_end(any, facts->tail + sizeof facts->tail - size, size, FALSE);

    guint64 size = facts->is_whole ? facts->size - final : 0;
    guint64 ends = chooser->line_ends + (other->has_ascii_ends ? chooser->ascii_ends : 0);
    gboolean is_ended = final > 0 && ends > 0 && facts->tail[3] != DOS_END_MARK;
    guint64 inside = ends - (is_ended ? 1 : 0);
    guint64 counted = inside * PARAGRAPH_MOST > facts->size ? inside : MIN(inside, STRAYS_COUNTED);
    float cost = cost_of_line_ends(chooser, counted) + (is_ended ? costs.final_line_end : 0);

    /* Lines of one length make columns too, and so do other records. */
    gboolean has_no_lines = inside <= facts->fields;
    gboolean has_few_lines = !is_ended && inside * 2 * CARD <= facts->size;
    gboolean has_prefixes = !records_are_lines(other->records) &&
                            (!other->is_broken || other->cost <= 3 * costs.prefix_fits);

    if ((has_no_lines || has_few_lines) && !has_prefixes)
        record_length_rank(
            (guint8 *)facts->head->str, MIN(facts->head->len, facts->size - final), size,
            has_no_lines ? RECORD_MAX : (gsize)MIN(RECORD_MAX, facts->size / inside / 2), best,
            &told);
    for (gsize i = 0; i < G_N_ELEMENTS(best) && best[i].length; i++)
        add_layout(chooser, (Layout){{RECORDS_FIXED, .length = best[i].length},
                                     .cost = cost + best[i].cost});
    return cost + told.cost + (told.length && size % told.length ? costs.cut_off : 0);
}

/* A name leaves open whether variable records are blocked, and whether a length counts itself. */
static gboolean goes_by(Records records, Records told)
{
    return records.kind == told.kind ||
           (records.kind == RECORDS_BLOCKED && told.kind == RECORDS_VARIABLE);
}

static Layout obey_layout(Chooser *chooser, float fixed_cost)
{
    const Facts *facts = chooser->facts;
    Records given = chooser->request->records;
    Layout told = {{given.kind, .length = given.length},
                   .cost = given.kind == RECORDS_FIXED ? fixed_cost : G_MAXFLOAT};
    Layout best = chooser->layouts[0];

    for (guint i = chooser->count; i-- > 0 && given.kind != RECORDS_FIXED;)
        if (goes_by(chooser->layouts[i].records, given))
            told = chooser->layouts[i];
    if (given.kind == RECORDS_LINES || told.cost < best.cost + costs.plain_misfit ||
        records_frame_alike(told.records, best.records))
        return told;

    /* A transport may break the text between fixed records. */
    const Framing *framing = facts_get_framing(facts, told.records, FALSE, &chooser->room);
    if (given.kind == RECORDS_FIXED && framing->line_ends > 1 && !framing->is_broken)
        return told;

    /* Text with controls, or with no line end, may be such records with a flaw. */
    gboolean is_plain =
        facts->start.strays + facts->start.zeros == 0 && !facts->mask &&
        (given.kind != RECORDS_FIXED || chooser->line_ends + chooser->ascii_ends > 0);
    if (records_are_lines(best.records) && !is_plain)
        return told;

    /* The options hold for a whole message, in which a note may stand beside the records. */
    gboolean is_note = records_are_lines(best.records) && !chooser->request->is_forced;
    note(chooser->choice, FINDING_RECORDS_UNFIT, is_note ? told.records : best.records);
    return is_note ? best : told;
}

static Layout choose_layout(Chooser *chooser)
{
    if (chooser->request->has_lines)
        return (Layout){{.kind = RECORDS_LINES}, .has_ascii_ends = chooser->facts->in_transport};
    add_framings(chooser);

    float fixed_cost = add_fixed(chooser);
    if (chooser->request->records.kind > RECORDS_AUTO)
        return obey_layout(chooser, fixed_cost);

    Layout best = chooser->layouts[0];
    const Framing *framing =
        best.records.kind == RECORDS_VARIABLE
            ? facts_get_framing(chooser->facts, best.records, FALSE, &chooser->room)
            : NULL;

    /* Text that is taken for filler is dropped, however likely that is. */
    if (framing && framing->fillers[FILLER_TEXT] > 0)
        note(chooser->choice, FINDING_LAYOUT_IN_DOUBT,
             (Records){RECORDS_LENGTH2, .counts_prefix = TRUE});
    else if (chooser->count > 1 && chooser->layouts[1].cost < best.cost + costs.sure_lead &&
             !records_frame_alike(best.records, chooser->layouts[1].records))
        note(chooser->choice, FINDING_LAYOUT_IN_DOUBT, chooser->layouts[1].records);
    if (records_are_lines(best.records) && chooser->facts->size > PARAGRAPH_MOST &&
        chooser->facts->start.line_ends + chooser->facts->start.ascii_ends == 0 &&
        (!chooser->request->charset || chooser->line_ends + chooser->ascii_ends == 0))
        note(chooser->choice, FINDING_NO_RECORDS, best.records);
    return best;
}

/* Returns whether what was told is to be left out. */
static gboolean note_unfit(Chooser *chooser, FindingCause cause)
{
    note(chooser->choice, cause, chooser->request->records);
    return !chooser->request->is_forced && chooser->request->records.kind != RECORDS_LINES;
}

/* Returns the print control that the first column may be, be it applied or not. */
static PrintControl choose_print_control(Chooser *chooser, const Framing *framing)
{
    Records *records = &chooser->choice->reading.records, likeliest = *records, other = *records;
    PrintEvidence best = {0};

    if (records->print > PRINT_NONE) {
        best = first_column_weigh(&framing->column, *records);
        if (((best.cost >= costs.plain_misfit && best.misfit > 0) ||
             (best.cost > 0 && framing->column.numbers > 0)) &&
            note_unfit(chooser, FINDING_PRINT_CONTROL_UNFIT))
            records->print = PRINT_NONE;
        chooser->choice->is_damaged |= records->print > PRINT_NONE && !best.is_complete;
    }
    if (records->print != PRINT_UNSET || first_column_is_text(&framing->column) ||
        chooser->is_multibyte)
        return records->print;
    for (other.print = PRINT_BS2000; other.print <= PRINT_MACHINE; other.print++) {
        PrintEvidence evidence = first_column_weigh(&framing->column, other);

        if (evidence.cost < best.cost)
            best = evidence, likeliest = other;
    }
    if (best.cost <= -costs.dropping_lead && best.is_no_text && best.is_complete &&
        framing->is_whole)
        *records = likeliest;
    if (records->print > PRINT_NONE ? best.has_words : best.cost < 0)
        note(chooser->choice, FINDING_PRINT_CONTROL, likeliest);
    return likeliest.print;
}

/* Settles the records, and finds which bytes their text has. Returns the controls that are not in
 * it. */
static guint64 choose_records(Chooser *chooser, Text *text)
{
    const Facts *facts = chooser->facts;
    Choice *choice = chooser->choice;
    Layout layout = choose_layout(chooser);
    Records *records = &choice->reading.records, given = chooser->request->records;

    *records = layout.records;
    records->print = given.print;
    records->key_length = given.key_length;

    const Framing *framing =
        facts_get_framing(facts, *records, layout.has_ascii_ends, &chooser->room);
    if (given.key_length > 0 && !first_column_has_keys(&framing->column, *records) &&
        note_unfit(chooser, FINDING_KEYS_UNFIT)) {
        records->key_length = 0;
        framing = facts_get_framing(facts, *records, layout.has_ascii_ends, &chooser->room);
    } else if (given.key_length == 0 && first_column_has_keys(&framing->column, *records)) {
        note(choice, FINDING_KEYS,
             (Records){records->kind, records->length, .key_length = USUAL_KEY});
    }
    choice->is_damaged =
        framing->is_broken || (records->kind == RECORDS_FIXED && facts->is_whole &&
                               !framing->is_whole && facts->size % records->length > 2);
    choice->line_end = layout.has_ascii_ends && !facts->in_transport ? '\n' : 0;

    gboolean has_column = choose_print_control(chooser, framing) > PRINT_NONE;
    guint64 controls = 0, variants = 0;

    for (guint byte = 0; byte < 256; byte++) {
        guint64 count =
            facts->counts[byte] + (records->kind < RECORDS_VARIABLE ? facts->masked[byte] : 0);
        guint64 firsts = has_column && count > 0 ? framing->column.firsts[byte] : 0;

        text->occurs[byte] = count > (records->print > PRINT_NONE ? firsts : 0);
        variants += byte > EBCDIC_BLANK ? count : 0;
        controls += byte < EBCDIC_BLANK && ebcdic_is_stray(byte) ? firsts : 0;
    }
    text->has_few_variants = variants * 5 < facts->size;
    text->occurs['\n'] &= !layout.has_ascii_ends && !facts->in_transport;
    text->occurs[DOS_END_MARK] &= records_are_lines(*records) || facts->counts[DOS_END_MARK] > 1 ||
                                  facts->tail[3] != DOS_END_MARK;
    text->evidence =
        evidence_in_records(&facts->evidence, records->kind == RECORDS_FIXED ? records->length : 0,
                            records->key_length + (has_column ? 1 : 0));
    return controls + (layout.has_ascii_ends || facts->in_transport ? chooser->ascii_ends : 0);
}

/* A few controls are accidents, and display attributes are a part of a text. Numbers come in record
 * after record. */
static gboolean has_data(const Facts *facts, guint64 not_text)
{
    const ByteCounts *start = &facts->start;
    guint64 printed = facts->size * (start->all - start->blanks - start->zeros) /
                      MAX(MIN(facts->size, FACTS_START), 1);
    guint64 strays = 0;

    for (guint byte = 1; byte < EBCDIC_BLANK; byte++)
        strays += ebcdic_is_stray(byte) ? facts->counts[byte] : 0;
    return facts->fields > not_text + 3 + printed / 200 || strays > not_text + printed / 6 ||
           (start->zeros > 0 && !bytes_are_plain(start) && !bytes_have_words(start));
}

static gboolean is_ebcdic_text(const Facts *facts, Records records)
{
    const ByteCounts *start = &facts->start;
    gboolean is_utf8 =
        g_utf8_validate_len(facts->head->str, facts->head->len, NULL) ||
        !(kernels()->classify((guint8 *)facts->head->str, facts->head->len) & KERNEL_HAS_8BIT);
    gsize breaks = start->blanks + start->line_ends + start->ascii_ends;

    if (bytes_are_plain(start) && (breaks > 0 || start->alphanumerics >= 64) && !is_utf8 &&
        (start->all >= TEXT_LEAST || records.kind == RECORDS_FIXED))
        return TRUE;

    /* Hebrew can be valid ASCII, and so can a row of "@". */
    return start->blanks >= 2 && breaks * 25 >= start->all &&
           (is_utf8 ? start->all >= SCRIPT_LEAST && start->variants * 4 >= start->all
                    : start->all >= TEXT_LEAST);
}

static void choose_charset(const Chooser *chooser, const Text *text)
{
    const ReadingRequest *request = chooser->request;
    Choice *choice = chooser->choice;
    Candidates *candidates = &choice->candidates;
    const Charset *label = request->clues.label;
    gboolean needs_proof = !request->is_announced && !bytes_are_plain(&chooser->facts->start);

    if (!request->charset || needs_proof)
        *candidates = candidates_rank(text, &request->clues);

    /* Other data can pass for a script that is not Latin, until it is read. */
    if (needs_proof && !candidates->is_plausible && chooser->facts->start.all < 200)
        choice->content = HOST_NOTHING;
    if (request->charset)
        *candidates = (Candidates){request->charset, .is_plausible = TRUE};
    choice->reading = choice_reading_in(choice, candidates->chosen);
    if (candidates->is_guess)
        note(choice, FINDING_CHARSET_IN_DOUBT, choice->reading.records);
    else if (candidates->chosen && candidates->count > 1)
        note(choice, FINDING_LABEL_IN_DOUBT, choice->reading.records);
    if (label && candidates->chosen && candidates->chosen != label)
        note(choice, FINDING_LABEL_OVERRULED, choice->reading.records);
    if (text->evidence.signs > 0)
        note(choice, FINDING_ZONED_NUMBERS, choice->reading.records);
}

static Bs2mimeCertainty find_certainty(const Choice *choice, const ReadingRequest *request)
{
    Records records = choice->reading.records, given = request->records;

    for (guint i = 0; i < choice->count; i++)
        if (choice->findings[i].cause <= FINDING_LABEL_IN_DOUBT)
            return BS2MIME_CERTAINTY_GUESS;
    return (request->charset || choice->reading.charset == request->clues.label) &&
                   (given.kind > RECORDS_AUTO || records_are_lines(records)) &&
                   records.print == given.print
               ? BS2MIME_CERTAINTY_TOLD
               : BS2MIME_CERTAINTY_SURE;
}

void choose_reading(const Facts *facts, const ReadingRequest *request, Choice *choice)
{
    const guint64 *counts = facts->counts, *masked = facts->masked;
    Chooser chooser = {facts,
                       request,
                       choice,
                       request->charset && request->charset->is_multibyte,
                       .ascii_ends = counts['\n'] + masked['\n'],
                       .line_ends = counts[EBCDIC_NL] + masked[EBCDIC_NL] + counts[EBCDIC_LF] +
                                    masked[EBCDIC_LF]};
    Text text = {.head = facts->head};

    *choice = (Choice){.reading.records = request->records};
    if (facts->is_binary)
        return;

    guint64 not_text = choose_records(&chooser, &text);
    g_autoptr(GArray) contexts G_GNUC_UNUSED = text.evidence.contexts;
    Records records = choice->reading.records;
    gboolean is_data = !chooser.is_multibyte && has_data(facts, not_text);

    /* In records, a line end says nothing of the charset. Beside another, 0x25 must be in it. */
    if (!choice->line_end &&
        !(text.occurs[EBCDIC_LF] && text.occurs[EBCDIC_NL] && records_are_lines(records)))
        choice->line_end = text.occurs[EBCDIC_LF]   ? EBCDIC_LF
                           : text.occurs[EBCDIC_NL] ? EBCDIC_NL
                                                    : 0;
    text.occurs[EBCDIC_LF] &= records_are_lines(records) != FALSE;
    text.occurs[EBCDIC_NL] |= text.occurs[EBCDIC_LF] && choice->line_end == '\n';

    choice->format = data_format_find(facts->head, facts->tail, records, is_data);
    if (is_data && !choice->format && choice->is_damaged && records.kind >= RECORDS_VARIABLE)
        choice->format = "a damaged record length or binary fields";
    if (is_data || choice->format)
        choice->content = bytes_have_words(&facts->start) ? HOST_DATA : HOST_NOTHING;
    else if (request->is_announced || is_ebcdic_text(facts, records))
        choice->content = HOST_TEXT;
    if (choice->content == HOST_TEXT)
        choose_charset(&chooser, &text);
    choice->certainty =
        choice->reading.charset ? find_certainty(choice, request) : BS2MIME_CERTAINTY_GUESS;
}

Reading choice_reading_in(const Choice *choice, const Charset *charset)
{
    guint8 end = choice->line_end;
    gboolean is_other = charset && end && charset->to_unicode[end] != '\n' &&
                        !(charset->nel_ends_line && charset->to_unicode[end] == 0x85);

    return (Reading){charset, choice->reading.records, {is_other ? end : 0, FALSE}};
}

const Finding *choice_find(const Choice *choice, FindingCause cause)
{
    for (guint i = 0; i < choice->count; i++)
        if (choice->findings[i].cause == cause)
            return &choice->findings[i];
    return NULL;
}
