#include "detect/score.h"

#include <string.h>

#include "charset/builtin.h"
#include "detect/bits.h"
#include "detect/bytes.h"

typedef enum { SPACE, LOWER, UPPER, DIGIT, OTHER, KINDS } Kind;

/* The costs of a character that is no letter. Neighbours: a space, a letter, a digit, or another.
 */
typedef struct {
    const char *characters;
    float presence, before[4], after[4];
    float within_word;    /* in addition, between two letters */
    float doubled;        /* for a run of it, whose neighbours then count */
    const char *partners; /* one of these nearby speaks for it */
} Usage;

static const Usage usages[] = {
    {"!", 1.5f, {3, 0.5f, 5, 2.5f}, {0.7f, 3, 6, 2}, 5, 2, ""},
    {"\"", 1, {1.5f, 1.7f, 4, 2}, {1.7f, 1.5f, 4, 2}, 5, 1, ""},
    {"#", 2.5f, {0.7f, 4, 6, 2}, {2, 2, 2.5f, 2}, 2, -1, ""},
    {"$", 2.5f, {1, 4, 5, 1.7f}, {3, 1, 2, 2.5f}, 2, 1, ""},
    {"@", 3, {2.5f, 1, 4, 2.5f}, {5, 0.5f, 4, 2.5f}, 0, 1, ""},
    {"[", 3, {1.3f, 2, 5, 2.3f}, {3.3f, 1.6f, 2.8f, 1.8f}, 2, 2, "]"},
    {"]", 3, {3, 1.3f, 2.5f, 1.7f}, {1, 5, 6, 1.3f}, 3, 2, ""},
    {"{", 3, {0.7f, 3.5f, 5, 2}, {1, 2.5f, 4, 3}, 3, 3, "}"},
    {"}", 3, {1, 2, 4, 2.5f}, {0.7f, 5, 6, 1.7f}, 3, 2, ""},
    {"\\", 3.5f, {2, 2.5f, 4, 1.5f}, {2.5f, 1, 4, 1.7f}, 1, 0, ""},
    {"|", 3, {0.7f, 2.2f, 3.5f, 2.5f}, {0.7f, 2.2f, 3.5f, 2.5f}, 0, 1, ""},
    {"¦", 6, {0.7f, 2.2f, 3.5f, 2.5f}, {0.7f, 2.2f, 3.5f, 2.5f}, 0, 2, ""},
    {"^", 4.5f, {2, 3, 4, 1.3f}, {3, 2, 3, 1.5f}, 2, 1, ""},
    {"¬", 9, {1, 3, 4, 2}, {3.5f, 2, 5, 1}, 1, 2, "="},
    {"~", 5, {1, 4, 5, 2}, {2, 3, 3, 1.5f}, 2, 0, ""},
    {"`", 5, {1.5f, 3, 5, 2.5f}, {3, 1.5f, 5, 2.5f}, 3, 2, "`'"},
    {"€", 4, {0.7f, 6, 2, 3}, {1, 6, 2, 2}, 2, 3, ""},
    {"£", 6, {0.5f, 6, 4, 3}, {3, 6, 0.5f, 4}, 2, 3, ""},
    {"¥¢", 11, {1, 6, 2, 3}, {1.3f, 6, 2, 2}, 2, 3, ""},
    {"§№", 6, {0.5f, 6, 6, 2}, {1, 6, 1.5f, 4}, 2, 0, ""},
    {"°", 6, {3, 2, 1, 5}, {1, 2, 4, 3}, 4, 3, ""},
    {"ºª²³½", 8, {3, 2, 1, 5}, {0.7f, 5, 4, 2}, 4, 3, ""},
    {"«»", 4, {1, 2, 5, 2.5f}, {1.3f, 1.5f, 5, 2.5f}, 5, 3, ""},
    {"¿¡", 6, {0.5f, 7, 7, 2}, {5, 0.2f, 7, 5}, 4, 0, ""},
    {"´’‘΄", 7, {2.5f, 0.7f, 5, 4}, {2, 0.8f, 5, 4}, 0, 1, ""},
    {"\u00A0", 5, {3, 1.3f, 2.5f, 2}, {3, 1.3f, 2.5f, 2}, 1, 0, ""},
    {"\u00AD", 8, {5, 0.2f, 6, 5}, {3, 0.3f, 6, 5}, 0, 3, ""},
    {"©®·×±―", 7, {0.7f, 3, 3, 3}, {0.7f, 3, 3, 3}, 1, 2, ""},
    {"µ", 9, {1, 6, 1.5f, 4}, {4, 0.3f, 6, 4}, 2, 3, ""},
    {"", 14, {2, 2, 2, 2}, {2, 2, 2, 2}, 2, 2, ""}, /* all others */
};

static const Usage letter_usage = {"", 0, {2.5f, 0.4f, 8, 4.5f}, {2.5f, 0.4f, 8, 3.8f}, 0, 0, ""};

static const char never_first[] = "ßðñãõğąęńůěőűÿыьъςךםןףץةى", only_last[] = "ςךםןףץةى";
static const char vowels[] = "aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýÿāăąēėęěīįıİőœūůűų";
static const char mostly_last[] = "àìòù";
static const char often_borrowed[] = "éäöüáèíóñç"; /* in names, by other languages */

/* What is known of one byte value under the charset. */
typedef struct {
    gunichar character, lower;
    Kind kind;
    gboolean is_vowel;
    GUnicodeScript script;
    guint8 repeats[KINDS][KINDS];
    const Usage *usage;
    double weight, alone;
} Glyph;

static gboolean is_in(const char *characters, gunichar character)
{
    return character && g_utf8_strchr(characters, -1, character);
}

static gboolean is_letter(const Glyph *glyph)
{
    return glyph->kind == LOWER || glyph->kind == UPPER;
}

static void read_byte(Glyph *glyph, guint8 byte, gunichar character)
{
    *glyph = (Glyph){character, character, OTHER, .usage = usages};
    if (byte <= EBCDIC_BLANK || character == 0xA0) {
        glyph->kind = SPACE;
    } else if (g_unichar_isdigit(character)) {
        glyph->kind = DIGIT;
    } else if (g_unichar_isalpha(character) && (character >= 0xC0 || character < 0x80)) {
        glyph->kind = g_unichar_isupper(character) ? UPPER : LOWER;
        glyph->lower = character == 0x130 ? character : g_unichar_tolower(character);
        glyph->script = g_unichar_get_script(character);
        glyph->is_vowel = is_in(vowels, glyph->lower);
        glyph->usage = &letter_usage;
        return;
    }
    while (ebcdic_is_variant(byte) && *glyph->usage->characters &&
           !is_in(glyph->usage->characters, character))
        glyph->usage++;
    if (!ebcdic_is_variant(byte))
        glyph->usage = &usages[G_N_ELEMENTS(usages) - 1];
}

/* `near` has the two neighbours on each side, with the letter in the middle. */
static double spelling_cost(const Glyph *const near[5])
{
    const Glyph *before = near[1], *self = near[2], *after = near[3];
    double cost = 0;

    if (self->character != 0xDF)
        cost += (before->kind == LOWER && self->kind == UPPER ? 8 : 0) +
                (self->kind == LOWER && after->kind == UPPER ? 8 : 0) +
                (near[0]->kind == UPPER && before->kind == UPPER && self->kind == LOWER ? 6 : 0) +
                (before->kind == UPPER && self->kind == UPPER && after->kind == LOWER ? 3 : 0) +
                (self->kind == UPPER && after->kind == UPPER && near[4]->kind == LOWER ? 6 : 0);
    for (int i = 1; i <= 3; i += 2)
        if (is_letter(near[i]) && near[i]->script != self->script)
            cost += 7;
    if (self->script == G_UNICODE_SCRIPT_LATIN && is_letter(before) && is_letter(after) &&
        before->is_vowel == self->is_vowel && after->is_vowel == self->is_vowel)
        cost += 2;
    if (is_in("äöü", self->lower) && (is_in("aeiou", before->lower) || is_in("aeo", after->lower)))
        cost += 3;
    if (before->lower == self->lower && after->lower == self->lower)
        cost += 10;
    if ((!is_letter(before) && is_in(never_first, self->lower)) ||
        (is_letter(after) && is_in(only_last, self->character)))
        cost += 7;
    return cost + (is_letter(after) && is_in(mostly_last, self->lower) ? 2 : 0);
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

static gboolean has_partner(const Glyph *glyphs, const Context *context)
{
    for (int i = -CONTEXT_REACH; i <= CONTEXT_REACH; i++)
        if (i != 0 && is_in(glyphs[context_at(context, 0)].usage->partners,
                            glyphs[context_at(context, i)].character))
            return TRUE;
    return FALSE;
}

/* Lists have all sorts of bullets, and earlier conversions have made letters of many. */
static gboolean is_bullet(const Context *context)
{
    int start = -1;

    while (start > -CONTEXT_REACH && context_at(context, start) == EBCDIC_BLANK)
        start--;
    return start < -1 && context_at(context, start) <= EBCDIC_BLANK &&
           context_at(context, 1) == EBCDIC_BLANK && ebcdic_is_alphanumeric(context_at(context, 2));
}

static double neighbours_cost(const Usage *usage, Kind before, Kind after)
{
    static const int columns[KINDS] = {0, 1, 1, 2, 3};

    return usage->before[columns[before]] + usage->after[columns[after]];
}

static double symbol_cost(const Glyph *glyphs, const Context *context)
{
    const Glyph *self = &glyphs[context_at(context, 0)], *before = &glyphs[context_at(context, -1)];
    const Usage *usage = self->usage;
    int run = 1;

    while (context_at(context, run) == context_at(context, 0) && run < CONTEXT_REACH)
        run++;

    const Glyph *after = &glyphs[context_at(context, run)];
    double cost =
        neighbours_cost(usage, before->kind, after->kind) + (run > 1 ? usage->doubled : 0);

    if (is_letter(before) && is_letter(after))
        cost += self->character != '@' ? usage->within_word : starts_domain(context) ? -5 : 4;

    /* A bar stands between two things, so it does not cling to one word. */
    if (is_in("|¦", self->character) &&
        (is_letter(before)
             ? after->kind == SPACE || is_in(".,\"')", after->character)
             : is_letter(after) && (before->kind == SPACE || before->character == '(')))
        cost += 4;
    return *usage->partners && has_partner(glyphs, context) ? cost - 3 : cost;
}

static double context_cost(Glyph *glyphs, const Context *context)
{
    Glyph *self = &glyphs[context_at(context, 0)];
    const Glyph *near[5];

    for (int i = 0; i < 5; i++)
        near[i] = &glyphs[context_at(context, i - 2)];
    if (!is_letter(self) && near[1] == self)
        return 0;

    /* What is odd once is less so the next time. */
    double weight = 2.0 / (2 + self->repeats[near[1]->kind][near[3]->kind]++);

    /* A bar that separates one pair of fields separates them all. */
    if (self->character == '|' && weight < 1 && is_letter(near[1]) && is_letter(near[3]))
        weight /= 4;
    self->weight += weight;
    if (!is_letter(self))
        return weight * symbol_cost(glyphs, context);
    if (is_bullet(context))
        return weight * 2;
    self->alone += is_letter(near[1]) || is_letter(near[3]) ? 0 : weight;
    return weight *
           (neighbours_cost(self->usage, near[1]->kind, near[3]->kind) + spelling_cost(near));
}

/* Later places cost a share of the first. */
static double presence_cost(const Glyph *glyph, double first)
{
    return first * (1 + (glyph->weight - 1) / 6);
}

static double alphabet_cost(const Scorer *scorer, const Glyph *glyphs, const double *chances)
{
    double costs[LANGUAGES_MAX] = {0}, best = G_MAXDOUBLE;
    double absence = CLAMP((double)scorer->evidence->head->len / 500, 0.3, 1.5);
    gboolean is_counted[0x700] = {FALSE};

    for (guint i = 0; i < language_count(); i++)
        costs[i] =
            scorer->language_costs[i] + absence * language_common_letters(i) - bits_of(chances[i]);
    for (const Glyph *glyph = glyphs; glyph < glyphs + 256; glyph++) {
        if (glyph->weight == 0 || !is_letter(glyph))
            continue;

        LetterUse use = language_letter_use(glyph->lower);
        gboolean is_new = use.common && !is_counted[glyph->lower];
        double foreign = is_in(often_borrowed, glyph->lower) ? 8 : 11;
        double capital = glyph->kind == UPPER ? 1.5 : 0;

        if (is_new)
            is_counted[glyph->lower] = TRUE;
        for (guint i = 0; i < language_count(); i++) {
            gboolean is_common = (use.common >> i & 1) != 0;

            costs[i] += presence_cost(glyph, capital + (is_common           ? 0.5
                                                        : use.rare >> i & 1 ? 2.5
                                                                            : foreign)) +
                        (use.word >> i & 1 ? -2 * glyph->alone : 5 * MIN(glyph->alone, 1)) -
                        (is_new && is_common ? absence : 0);
        }
    }
    for (guint i = 0; i < language_count(); i++)
        best = MIN(best, costs[i]);
    return best;
}

static double pairing_cost(const Evidence *evidence, const Charset *charset)
{
    static const gunichar pairs[][2] = {{'[', ']'}, {'{', '}'}, {0xAB, 0xBB}};
    double cost = 0;

    for (gsize i = 0; i < G_N_ELEMENTS(pairs); i++) {
        int open = charset_encode(charset, pairs[i][0]),
            close = charset_encode(charset, pairs[i][1]);
        guint32 opened = open < 0 ? 0 : evidence->counts[open];
        guint32 closed = close < 0 ? 0 : evidence->counts[close];
        guint32 most = MAX(opened, closed), least = MIN(opened, closed);

        if (most > 0)
            cost += least == most ? -7 : least * 2 >= most ? -3 : least > 0 ? 2 : most > 2 ? 10 : 6;
    }
    return cost;
}

Score score_charset(const Scorer *scorer, const Charset *charset, const double *chances)
{
    const Evidence *evidence = scorer->evidence;
    const Charset *ascii = builtin_find(DEFAULT_CHARSET);
    Glyph glyphs[256];
    Score score = {pairing_cost(evidence, charset), 0};

    for (guint byte = 0; byte < 256; byte++)
        read_byte(&glyphs[byte], evidence->counts[byte] ? (guint8)byte : 0,
                  charset->to_unicode[byte]);
    for (guint i = 0; i < evidence->contexts->len; i++) {
        const Context *context = &g_array_index(evidence->contexts, Context, i);
        guint8 byte = context_at(context, 0);

        if (!context->is_sign &&
            (ebcdic_is_variant(byte) || charset->to_unicode[byte] != ascii->to_unicode[byte]))
            score.cost += context_cost(glyphs, context);
    }
    for (const Glyph *glyph = glyphs; glyph < glyphs + 256; glyph++) {
        score.weight += glyph->weight;
        if (glyph->weight > 0 && !is_letter(glyph))
            score.cost += presence_cost(
                glyph, g_unichar_iscntrl(glyph->character) ? 18 : glyph->usage->presence);
    }
    score.cost += alphabet_cost(scorer, glyphs, chances);
    return score;
}

void scorer_init(Scorer *scorer, const Evidence *evidence)
{
    guint8 words[LANGUAGES_MAX], most = 0, most_foreign = 0;

    scorer->evidence = evidence;
    language_count_words(evidence->head, words);
    for (guint i = 0; i < language_count(); i++) {
        most = MAX(most, words[i]);
        most_foreign = i > 0 ? MAX(most_foreign, words[i]) : 0;
    }

    /* English says little: it stands beside every other language, in programs and in quotations. */
    for (guint i = 0; i < language_count(); i++)
        scorer->language_costs[i] = (i > 0 ? 2 : 0) +
                                    MIN(2.5 * (most_foreign - (i > 0 ? words[i] : 0)), 12) +
                                    (i > 0 && words[i] == 0 ? MIN(most, 7) : 0);
}
