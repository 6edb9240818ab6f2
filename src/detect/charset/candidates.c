#include "detect/charset/candidates.h"

#include <stdlib.h>

#include "charset/builtin.h"
#include "charset/system.h"
#include "detect/charset/known.h"
#include "detect/model/bits.h"
#include "detect/model/costs.h"
#include "filters/declaration.h"

#define SITE_LEAD   0.1f /* among a site's own charsets, it only breaks a tie */
#define GOOD_FIT    3.0f /* bits for each place; then no rare charset need be loaded */
#define PERFECT_FIT 2.5f /* and none at all beside a label's */

#define GROUPS_MAX 80
#define BAR_BYTE   0x4F
#define EURO_BYTE  0x9F /* in the twins of the usual pages */

/* Charsets that read the evidence alike. */
typedef struct {
    const Charset *charset;
    float rarity;                 /* that charset's own */
    float chances[LANGUAGES_MAX]; /* of all of them, for text in each language */
    const char *alike[ALIKE_MAX + 1];
    Score score;
    float text, total; /* the cost by the text alone, and with the chances */
    gboolean has_label, is_site;
    gboolean is_usual; /* or the words speak for it */
} Group;

typedef struct {
    Scorer scorer;
    const CharsetClues *clues;
    guint count;
    Group *order[GROUPS_MAX], groups[GROUPS_MAX];
} Ranking;

/* Of the two line ends, the one that occurs is taken for a line end, whatever the table says. The
 * text around zoned numbers may be in a set that lacks their signs; but DF04 reads all that IRV
 * does. */
static gboolean can_read(const Ranking *ranking, const Charset *charset)
{
    const Text *text = ranking->scorer.text;
    gboolean has_both = text->occurs[EBCDIC_NL] && text->occurs[EBCDIC_LF];

    for (guint i = 0; charset && i < ranking->scorer.count; i++) {
        guint8 byte = ranking->scorer.bytes[i];

        if (charset->to_unicode[byte] == CHARSET_UNDEFINED &&
            (has_both || !ebcdic_is_line_end(byte)) &&
            (text->evidence.counts[byte] || (byte != 0xC0 && byte != 0xD0) ||
             charset == known_at(0)->charset))
            return FALSE;
    }
    return charset && charset_encode(charset, '\n') >= 0 && !charset->is_multibyte;
}

/* The bytes that are other characters in the two, or only those that are letters in the first.
 * Stray controls say nothing, and nobody could choose by them. */
static guint count_differences(const Ranking *ranking, const Charset *one, const Charset *other,
                               gboolean of_letters)
{
    guint count = 0;

    for (guint i = 0; i < ranking->scorer.count; i++) {
        guint8 byte = ranking->scorer.bytes[i];

        count += byte > EBCDIC_BLANK && one->to_unicode[byte] != other->to_unicode[byte] &&
                 (!of_letters || g_unichar_isalpha(one->to_unicode[byte]));
    }
    return count;
}

/* Returns its group; NULL if it cannot read the text. */
static Group *add(Ranking *ranking, const Charset *charset, float rarity, Languages served)
{
    Group *group = ranking->groups, *end = group + ranking->count;

    if (!can_read(ranking, charset))
        return NULL;
    while (group < end && count_differences(ranking, charset, group->charset, FALSE) > 0)
        group++;
    if (group == ranking->groups + GROUPS_MAX)
        return NULL;
    if (group == end) {
        ranking->order[ranking->count++] = group;
        *group = (Group){charset, G_MAXFLOAT, .score = score_charset(&ranking->scorer, charset)};
    }
    if (ranking->scorer.text->occurs[EBCDIC_LF] && charset->to_unicode[EBCDIC_LF] != '\n' &&
        !charset->nel_ends_line)
        rarity += costs.foreign_lf;

    float chance = chance_of(rarity), abroad = chance * chance_of(costs.abroad);
    group->chances[LANGUAGE_ENGLISH] += served & 1 ? chance : chance * chance_of(costs.in_english);
    for (guint i = LANGUAGE_ENGLISH + 1; i < LANGUAGES_MAX; i++)
        group->chances[i] += (guint32)served >> i & 1 ? chance : abroad;
    rarity += served == G_MAXUINT64 ? 0 : 1;
    if (rarity < group->rarity)
        group->charset = charset, group->rarity = rarity;
    return group;
}

static int compare_totals(const void *a, const void *b)
{
    float difference = (*(Group *const *)a)->total - (*(Group *const *)b)->total;

    return difference != 0 ? (difference > 0) - (difference < 0)
                           : (*(Group *const *)a > *(Group *const *)b) * 2 - 1;
}

static void sort(Ranking *ranking)
{
    for (Group *group = ranking->groups; group < ranking->groups + ranking->count; group++) {
        const float *bits = group->score.costs;

        group->text = group->total = G_MAXFLOAT;
        for (guint i = 0; i < LANGUAGES_MAX; i++)
            group->text = MIN(group->text, bits[i]);
        for (guint i = 0; i < LANGUAGES_MAX; i++)
            if (bits[i] <= group->text + costs.abroad)
                group->total = MIN(group->total, bits[i] - (float)bits_of(group->chances[i]));
    }
    qsort(ranking->order, ranking->count, sizeof(Group *), compare_totals);
}

static gboolean has_table(const GPtrArray *tables, const char *name)
{
    for (guint i = 0; name && tables && i < tables->len; i++)
        if (charset_names_match(((const Charset *)tables->pdata[i])->name, name))
            return TRUE;
    return FALSE;
}

static void append(const char *list[ALIKE_MAX + 1], const char *name)
{
    guint count = 0;

    while (list[count])
        count++;
    list[count] = count < ALIKE_MAX ? name : NULL;
}

static void add_known(Ranking *ranking, KnownCharset *known)
{
    const Text *text = ranking->scorer.text;

    if (has_table(ranking->clues->tables, known->page ? NULL : known->name) ||
        (known->is_twin && !text->occurs[EURO_BYTE] && known->is_usual))
        return;

    Group *group = add(ranking, known_charset(known), (float)known->rarity, known->served);

    if (!group)
        return;
    group->is_usual |= known->is_usual || (known->served != G_MAXUINT64 &&
                                           (known->served & ranking->scorer.suggested));
    if (!*group->alike || (known->is_usual && !known->is_twin))
        append(group->alike, known->name);
}

/* To load a page takes longer than to judge a message. So a rare one is tried only if the words
 * speak for it, or if no usual one reads well. */
static void add_all(Ranking *ranking)
{
    const Text *text = ranking->scorer.text;
    gboolean has_variants = text->evidence.contexts->len > 0;
    KnownCharset *known;

    for (guint i = 0; (known = known_at(i)); i++) {
        if (!known->page || (known->is_usual &&
                             (has_variants || (text->occurs[EBCDIC_LF] && !known_at(i - 1)->page))))
            add_known(ranking, known);
        else if (known->is_usual && !known->is_twin && ranking->count > 0)
            append(ranking->groups[0].alike, known->name);
    }
    sort(ranking);

    const Group *best = ranking->count > 0 ? ranking->order[0] : NULL;
    gboolean fits = best && best->text <= GOOD_FIT * best->score.weight;

    for (guint i = 0; has_variants && (known = known_at(i)); i++)
        if (known->page && !known->is_usual &&
            (!fits || (ranking->scorer.suggested & known->served)))
            add_known(ranking, known);
}

/* The charset that an XML declaration names; NULL for none. */
static const Charset *find_declared(const GString *head)
{
    const Charset *ascii = known_at(0)->charset;
    char text[120] = "";

    if (*head->str != 0x4C)
        return NULL;
    for (gsize i = 0; i < MIN(head->len, sizeof text - 1); i++)
        text[i] = (char)(ascii->to_unicode[(guint8)head->str[i]] < '~'
                             ? ascii->to_unicode[(guint8)head->str[i]]
                             : '"');

    g_autofree char *name = declaration_find(text, strlen(text), FALSE);
    if (!name)
        return NULL;
    return builtin_find(name) ? builtin_find(name) : system_find(name);
}

static void find_differences(const Evidence *evidence, Candidates *candidates)
{
    const Charset *const *list = candidates->list;

    for (guint i = 0, most = 0, count = 0; i < evidence->contexts->len; i++) {
        const Context *context = &g_array_index(evidence->contexts, Context, i);
        guint8 byte = context_at(context, 0);
        guint differences = 0;

        for (guint a = 0; a < candidates->count; a++)
            for (guint b = 0; b < a; b++)
                differences += list[a]->to_unicode[byte] != list[b]->to_unicode[byte];
        if (differences > 0 && !context->earlier && count < DOUBTFUL_SHOWN)
            candidates->doubtful[count++] = byte;
        if (differences > most || i == 0)
            most = differences, candidates->place = *context;
    }
}

static gboolean is_contradicted(const Group *best, const Group *group)
{
    return !group || group->text > best->text + costs.contradicted + group->score.weight;
}

/* Leaves the site's groups alone in the order, unless the text contradicts them all. */
static gboolean keep_to_site(Ranking *ranking, gboolean may_contradict)
{
    Group *kept[GROUPS_MAX];
    gboolean is_possible = FALSE;
    guint count = 0;

    for (guint i = 0; i < ranking->count; i++) {
        if (ranking->order[i]->is_site || ranking->order[i]->has_label) {
            kept[count++] = ranking->order[i];
            is_possible |=
                !may_contradict || !is_contradicted(ranking->order[0], ranking->order[i]);
        }
    }
    if (!is_possible)
        return FALSE;

    /* What is common elsewhere only breaks a tie. */
    for (guint i = 0; i < count; i++)
        kept[i]->total =
            kept[i]->text + (kept[i]->total - kept[i]->text) / (kept[i]->has_label ? 1.0f : 8.0f);
    qsort(kept, count, sizeof(Group *), compare_totals);
    memcpy(ranking->order, kept, (ranking->count = count) * sizeof(Group *));
    return TRUE;
}

static void list(Candidates *candidates, const Group *group)
{
    if (candidates->count < CANDIDATES_SHOWN)
        candidates->list[candidates->count++] = group->charset;
    for (guint i = 0; candidates->is_plausible && group->score.weight > 0 && group->alike[i]; i++)
        append(candidates->alike, group->alike[i]);
}

/* A charset for another country must read as well, or have its words. Without those, it is no more
 * than a guess even where it reads best. */
static gboolean is_rival(const Ranking *ranking, const Group *best, const Group *other,
                         gboolean is_site)
{
    /* Programs put a bar wherever prose could have "!", so that one sign never settles it. */
    if (other->is_usual && best->charset->to_unicode[BAR_BYTE] == '!' &&
        count_differences(ranking, best->charset, other->charset, FALSE) == 1 &&
        other->charset->to_unicode[BAR_BYTE] == '|' && ranking->scorer.text->occurs[BAR_BYTE])
        return TRUE;
    if (!is_site && (other->total >= best->total + costs.far_fetched ||
                     (!other->is_usual && other->text >= best->text + 1)))
        return FALSE;
    return other->text < best->text + costs.sure_lead ||
           (!is_site && !best->is_usual && other->is_usual);
}

static void choose(const Ranking *ranking, gboolean is_site, Candidates *candidates)
{
    const Group *best = ranking->order[0];
    gboolean has_signs = ranking->scorer.text->evidence.signs > 0, is_clear = TRUE;
    float lead = is_site ? SITE_LEAD : has_signs ? costs.sure_lead : costs.letters_lead;

    list(candidates, best);
    for (guint i = 1; i < ranking->count; i++) {
        const Group *other = ranking->order[i];
        gboolean is_close = other->total < best->total + lead;

        if (is_close || (!best->has_label && is_rival(ranking, best, other, is_site)))
            list(candidates, other);

        /* A wrong sign leaves a text readable, and a warning can name it. Wrong letters do not. */
        is_clear &= !is_close || !(has_signs || count_differences(ranking, best->charset,
                                                                  other->charset, TRUE) > 0);
        candidates->is_close |= is_close;
    }
    if (!is_clear || candidates->is_unexpected || !(candidates->is_plausible || is_site))
        return;
    candidates->chosen = best->charset;
    candidates->is_guess = candidates->count > 1 || (!candidates->is_plausible && !best->has_label);
}

/* It yields only to a reading that is far better, is no guess, and mends letters: people use signs
 * in all manner of ways. Short of that, a better reading is listed. */
static void uphold_label(const Ranking *ranking, const Group *label, const Group *best,
                         Candidates *candidates)
{
    gboolean is_plausible = candidates->is_plausible,
             is_far_better = is_plausible && is_contradicted(best, label);
    gboolean has_letters = count_differences(ranking, best->charset, label->charset, TRUE) +
                               count_differences(ranking, label->charset, best->charset, TRUE) >
                           0;

    if (is_far_better && has_letters && candidates->chosen && !candidates->is_guess)
        return;
    *candidates = (Candidates){label->charset, .is_plausible = is_plausible};
    list(candidates, label);
    if (is_far_better || (is_plausible && has_letters))
        list(candidates, best);
}

/* A group goes by the name that the user or the sender has given it. */
static Group *add_named(Ranking *ranking, const Charset *charset, float rarity)
{
    Group *group = add(ranking, charset, rarity, G_MAXUINT64);

    if (group && group->rarity > -G_MAXFLOAT)
        group->charset = charset, group->rarity = -G_MAXFLOAT;
    return group;
}

/* Returns the label's group; NULL if there is no label, or it cannot read the text. */
static const Group *add_candidates(Ranking *ranking)
{
    const CharsetClues *clues = ranking->clues;
    const Charset *declared = find_declared(ranking->scorer.text->head);
    Group *label = add_named(ranking, clues->label, 0), *group;

    if (label)
        label->has_label = TRUE;
    sort(ranking);
    if (label && label->text <= PERFECT_FIT * label->score.weight)
        return label;
    if ((group = add_named(ranking, declared, 0)))
        group->has_label = TRUE;
    for (guint i = 0; clues->site && i < clues->site->len; i++)
        if ((group = add_named(ranking, *(const Charset **)clues->site->pdata[i], costs.abroad)))
            group->is_site = TRUE;
    for (guint i = 0; clues->tables && i < clues->tables->len; i++)
        if ((group = add(ranking, clues->tables->pdata[i], 0, G_MAXUINT64)))
            group->is_usual = TRUE;
    add_all(ranking);
    return label;
}

static void choose_by_text(Ranking *ranking, const Group *fallback, Candidates *candidates)
{
    const CharsetClues *clues = ranking->clues;
    const Group *best = ranking->order[0];
    gboolean may_fall_back = !is_contradicted(best, fallback);

    /* English text that fits no charset has a table of characters in it, or the like. Letters of
     * another script make a better guess of that only by chance. */
    gboolean is_odd_english = !candidates->is_plausible && ranking->scorer.text->has_few_variants &&
                              !ranking->scorer.is_foreign;
    for (guint i = 0; is_odd_english && !clues->site && i < ranking->count; i++)
        ranking->groups[i].is_site = ranking->groups[i].is_usual;

    gboolean is_site = (clues->site || is_odd_english) && keep_to_site(ranking, !is_odd_english);
    candidates->is_unexpected = clues->site && !is_site;
    choose(ranking, is_site, candidates);

    /* Short of a contradiction, the text may still speak well for an unexpected charset. */
    if (clues->site && candidates->chosen && !ranking->order[0]->has_label && best->is_usual &&
        ranking->order[0]->text > best->text + costs.far_fetched) {
        list(candidates, best);
        candidates->is_guess = TRUE;
    }
    if (may_fall_back &&
        (!candidates->chosen ||
         (candidates->is_guess && (is_site || fallback == best || candidates->is_close))))
        *candidates = (Candidates){
            clues->fallback, 1, {clues->fallback}, .is_plausible = candidates->is_plausible};
    else if (candidates->chosen && !is_site && !best->has_label)
        for (guint i = 0; best->alike[i]; i++)
            if (strcmp(best->alike[i], best->charset->name) != 0)
                append(candidates->equals, best->alike[i]);
}

Candidates candidates_rank(const Text *text, const CharsetClues *clues)
{
    g_autofree Ranking *ranking = g_new(Ranking, 1);
    Candidates candidates = {0};

    ranking->clues = clues, ranking->count = 0;
    scorer_init(&ranking->scorer, text);

    const Group *label = add_candidates(ranking);
    const Group *fallback = add(ranking, clues->fallback, 2 * costs.abroad, G_MAXUINT64);
    if (ranking->count == 0)
        return candidates;
    sort(ranking);

    const Group *best = ranking->order[0];
    candidates.is_plausible =
        best->total <= costs.misfit_allowed + costs.misfit * best->score.weight;
    choose_by_text(ranking, fallback, &candidates);
    if (label)
        uphold_label(ranking, label, best, &candidates);

    if (candidates.count > 1 || !candidates.chosen)
        find_differences(&text->evidence, &candidates);
    return candidates;
}
