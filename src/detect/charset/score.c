#include "detect/charset/score.h"

#include <string.h>

#include "detect/charset/usages.h"
#include "detect/model/costs.h"

#define GLYPH_PAGES 0x22 /* of 256 characters; no charset has any further up */

/* What is known of a character. */
typedef struct {
    gunichar character, lower;
    Kind kind;
    GUnicodeScript script;
    const Usage *usage;
    guint8 is_vowel, is_never_first, is_only_last, is_mostly_last, is_umlaut, is_borrowed;
} Glyph;

/* One byte value under one charset. */
typedef struct {
    const Charset *charset;
    const Glyph *glyph;
    guint8 repeats[KINDS][KINDS];
    float weight, alone;
} ByteReading;

static gboolean is_in(const char *characters, gunichar character)
{
    if (character < 0x80)
        return character && strchr(characters, (int)character);
    return character <= 0x10FFFF && g_utf8_strchr(characters, -1, character);
}

static gboolean is_letter(const Glyph *glyph)
{
    return glyph->kind == LOWER || glyph->kind == UPPER;
}

static Glyph describe(gunichar character)
{
    Glyph glyph = {character, character, OTHER, .usage = usages};

    if (g_unichar_isalpha(character) && (character >= 0xC0 || character < 0x80)) {
        gunichar lower = character == 0x130 ? character : g_unichar_tolower(character);

        return (Glyph){character,
                       lower,
                       g_unichar_isupper(character) ? UPPER : LOWER,
                       g_unichar_get_script(character),
                       &letter_usage,
                       is_in(vowels, lower) != 0,
                       is_in(never_first, lower) != 0,
                       is_in(only_last, character) != 0,
                       is_in(mostly_last, lower) != 0,
                       is_in("äöü", lower) != 0,
                       is_in(often_borrowed, lower) != 0};
    }
    if (character <= ' ' || character == 0x85 || character == 0xA0)
        glyph.kind = SPACE;
    else if (g_unichar_isdigit(character))
        glyph.kind = DIGIT;
    while (*glyph.usage->characters && !is_in(glyph.usage->characters, character))
        glyph.usage++;
    return glyph;
}

static const Glyph *glyph_of(gunichar character)
{
    static Glyph *pages[GLYPH_PAGES];

    character = character < GLYPH_PAGES * 256 ? character : GLYPH_PAGES * 256 - 1;

    Glyph **page = &pages[character / 256];
    if (g_once_init_enter(page)) {
        Glyph *glyphs = g_new(Glyph, 256);

        for (guint i = 0; i < 256; i++)
            glyphs[i] = describe(character / 256 * 256 + i);
        g_once_init_leave(page, glyphs);
    }
    return &(*page)[character % 256];
}

static const Glyph *glyph_at(const ByteReading *tally, const Context *context, int distance)
{
    guint8 byte = context_at(context, distance);

    return glyph_of(byte <= EBCDIC_BLANK ? ' ' : tally->charset->to_unicode[byte]);
}

static float case_cost(const Glyph *const near[5])
{
    Kind before = near[1]->kind, self = near[2]->kind, after = near[3]->kind;

    return (float)((before == LOWER && self == UPPER) + (self == LOWER && after == UPPER)) *
               costs.small_then_capital +
           (float)((near[0]->kind == UPPER && before == UPPER && self == LOWER) +
                   (self == UPPER && after == UPPER && near[4]->kind == LOWER)) *
               costs.capitals_then_small;
}

/* `near` has the two neighbours on each side, with the letter in the middle. */
static float spelling_cost(const Glyph *const near[5])
{
    const Glyph *before = near[1], *self = near[2], *after = near[3];
    float cost = self->character == 0xDF ? 0 : case_cost(near); /* it has no capital */

    for (int i = 1; i <= 3; i += 2)
        if (is_letter(near[i]) && near[i]->script != self->script)
            cost += costs.other_script;
    if (self->script == G_UNICODE_SCRIPT_LATIN && is_letter(before) && is_letter(after) &&
        before->is_vowel == self->is_vowel && after->is_vowel == self->is_vowel)
        cost += costs.three_of_a_kind;
    if (self->is_umlaut && ((before->is_vowel && is_in("aeiou", before->lower)) ||
                            (after->is_vowel && is_in("aeo", after->lower))))
        cost += costs.umlaut_by_vowel;
    if ((!is_letter(before) && self->is_never_first) || (is_letter(after) && self->is_only_last))
        cost += costs.wrong_end;
    return cost + (is_letter(after) && self->is_mostly_last ? costs.unusual_end : 0);
}

/* Between letters, "@" belongs to an address, and a domain follows. */
static gboolean starts_domain(const Context *context)
{
    for (int i = 1; i <= CONTEXT_REACH && context_at(context, i) > EBCDIC_BLANK; i++)
        if (i == CONTEXT_REACH ||
            (context_at(context, i - 1) == 0x4B && ebcdic_is_letter(context_at(context, i))))
            return TRUE;
    return FALSE;
}

static gboolean has_partner(const ByteReading *tally, const Context *context)
{
    const char *partners = tally->glyph->usage->partners;

    for (int i = -CONTEXT_REACH; *partners && i <= CONTEXT_REACH; i++)
        if (i != 0 && is_in(partners, tally->charset->to_unicode[context_at(context, i)]))
            return TRUE;
    return FALSE;
}

static float symbol_cost(const ByteReading *tally, const Context *context, const Glyph *before)
{
    const Usage *usage = tally->glyph->usage;
    int run = 1;

    while (context_at(context, run) == context_at(context, 0) && run < CONTEXT_REACH)
        run++;

    const Glyph *after = glyph_at(tally, context, run);
    float cost =
        usage->before[before->kind] + usage->after[after->kind] + (run > 1 ? usage->doubled : 0);

    if (before->kind == LOWER && after->kind == LOWER)
        cost += usage->within_word +
                (tally->glyph->character == '@' && starts_domain(context) ? costs.domain : 0);

    /* Between quotes, a sign is only named. */
    gboolean is_named = !is_letter(before) && is_in("'\"", after->character);
    if (run == 1 && !is_named)
        cost += is_in(usage->follows, before->character)   ? costs.opener
                : is_in(usage->precedes, after->character) ? costs.idiom
                                                           : 0;
    return cost + (has_partner(tally, context) ? costs.partner : 0);
}

static float context_cost(ByteReading *tally, const Context *context)
{
    const Glyph *self = tally->glyph, *near[5];

    for (int i = 0; i < 5; i++)
        near[i] = i == 2 ? self : glyph_at(tally, context, i - 2);
    if (context->is_no_text || (!is_letter(self) && near[1] == self))
        return 0;

    /* What is odd once is less so the next time. */
    float weight = 2.0f / (float)(2 + tally->repeats[near[1]->kind][near[3]->kind]++);

    /* A bar that separates one pair of fields separates them all. */
    if (self->character == '|' && weight < 1 && is_letter(near[1]) && is_letter(near[3]))
        weight /= 4;
    tally->weight += weight;
    if (!is_letter(self))
        return weight * symbol_cost(tally, context, near[1]);
    tally->alone += is_letter(near[1]) || is_letter(near[3]) ? 0 : weight;
    return weight * (letter_usage.before[near[1]->kind] + letter_usage.after[near[3]->kind] +
                     spelling_cost(near));
}

/* Later places cost a share of the first. */
static float presence_share(const ByteReading *tally)
{
    return 1 + (tally->weight - 1) / 6;
}

/* `absence` is what a language has been charged for each of its common letters, until it occurs. */
static void add_letter(Score *score, const ByteReading *tally, float absence)
{
    const Glyph *glyph = tally->glyph;
    LetterUse use = language_letter_use(glyph->lower);
    float share = presence_share(tally), capital = glyph->kind == UPPER ? costs.capital : 0;
    float foreign = glyph->is_borrowed ? costs.borrowed : costs.foreign;

    for (guint i = 0; i < LANGUAGES_MAX; i++)
        score->costs[i] +=
            (use.common >> i & 1 ? share * (capital + costs.common) - absence
                                 : share * (capital + (use.rare >> i & 1 ? costs.rare : foreign))) +
            (use.word >> i & 1 ? costs.word * tally->alone : costs.no_word * MIN(tally->alone, 1));
}

static float pairing_cost(const Evidence *evidence, const Charset *charset)
{
    static const gunichar pairs[][2] = {{'[', ']'}, {'{', '}'}, {0xAB, 0xBB}};
    float cost = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(pairs); i++) {
        int open = charset_encode(charset, pairs[i][0]),
            close = charset_encode(charset, pairs[i][1]);
        guint32 opened = open < 0 ? 0 : evidence->counts[open];
        guint32 closed = close < 0 ? 0 : evidence->counts[close];
        guint32 most = MAX(opened, closed), least = MIN(opened, closed);

        if (most > 0)
            cost += least == most ? costs.pair_equal
                    : least > 0   ? 0
                    : most > 2    ? costs.pair_none
                                  : costs.pair_lone;
    }
    return cost;
}

Score score_charset(const Scorer *scorer, const Charset *charset)
{
    const Evidence *evidence = &scorer->text->evidence;
    float absence = CLAMP((float)scorer->text->head->len / 500, 0.3f, 1.5f);
    float cost = pairing_cost(evidence, charset);
    guint8 has_letter[GLYPH_PAGES * 256 / 8] = {0};
    Score score = {{0}, 0};

    for (guint i = 0; i < scorer->count; i++) {
        guint8 byte = scorer->bytes[i];

        if (byte <= EBCDIC_BLANK)
            continue;

        ByteReading tally = {charset, .glyph = glyph_of(charset->to_unicode[byte])};
        for (guint index = evidence->latest[byte]; index > 0;) {
            const Context *context = &g_array_index(evidence->contexts, Context, index - 1);

            cost += context_cost(&tally, context);
            index = context->earlier;
        }

        gunichar lower = MIN(tally.glyph->lower, GLYPH_PAGES * 256 - 1);
        score.weight += tally.weight;
        if (tally.weight > 0 && is_letter(tally.glyph)) {
            add_letter(&score, &tally, has_letter[lower / 8] >> lower % 8 & 1 ? 0 : absence);
            has_letter[lower / 8] |= (guint8)(1 << lower % 8);
        } else if (tally.weight > 0) {
            cost += presence_share(&tally) *
                    (g_unichar_iscntrl(lower) ? costs.control : tally.glyph->usage->presence);
        }
    }
    for (guint i = 0; i < language_count(); i++)
        score.costs[i] +=
            cost + scorer->language_costs[i] + absence * (float)language_common_letters(i);
    return score;
}

static guint8 most_words(const guint8 *words, guint first)
{
    guint8 most = 0;

    for (guint i = first; i < language_count(); i++)
        most = MAX(most, words[i]);
    return most;
}

void scorer_init(Scorer *scorer, const Text *text)
{
    guint8 words[LANGUAGES_MAX];

    *scorer = (Scorer){.text = text};
    for (guint byte = 0; byte < 256; byte++)
        if (text->occurs[byte])
            scorer->bytes[scorer->count++] = (guint8)byte;
    language_count_words(text->head, words);

    /* English says little: it stands beside every other language, in programs and in quotations. */
    float most = most_words(words, LANGUAGE_ENGLISH), foreign = most_words(words, LANGUAGE_GERMAN);

    scorer->is_foreign = foreign > 2 && foreign >= most;
    for (guint i = 0; i < language_count(); i++) {
        float own = i == LANGUAGE_ENGLISH ? 0 : (float)words[i], *cost = &scorer->language_costs[i];

        /* Some of its words are English too, or abbreviations. */
        gboolean is_attested = own > 0 && own * 3 >= (float)words[LANGUAGE_ENGLISH];

        *cost = MIN(costs.word_behind * (foreign - own), costs.words_behind);
        if (i != LANGUAGE_ENGLISH)
            *cost += costs.other_language + (is_attested ? 0 : MIN(most, costs.no_words)) +
                     (is_attested || i == LANGUAGE_GERMAN ? 0 : costs.unattested);
        scorer->suggested |= (Languages)(is_attested && own * 2 > foreign) << i;
    }
}
