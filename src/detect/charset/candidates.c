#include "detect/charset/candidates.h"

#include <stdlib.h>

#include "charset/builtin.h"
#include "charset/system.h"
#include "charset/utf8.h"
#include "detect/charset/known.h"
#include "detect/content/bits.h"

/* In bits, as in costs.h. These say which charset is commoner, and not what the text shows. */
#define LABELLED    (-6) /* for the charset that a label or a declaration names */
#define ABROAD      8    /* for a language that the charset was not made for */
#define IN_ENGLISH  3    /* which all hosts write */
#define FOREIGN_LF  2    /* for a BS2000 set, where lines end in 0x25 */
#define BOTH_ENDS   12   /* and where some end in 0x15 too */
#define LACKS_SIGNS 8    /* for a set that cannot show the signs of zoned numbers */

/* And these make the choice. */
#define CLEAR_LEAD     1.0f  /* with less than this over the next, nothing is chosen */
#define SITE_LEAD      0.1f  /* among a site's own charsets */
#define TEXT_DECIDES   4.5f  /* with less than this from the text alone, the choice is a guess */
#define FAR_FETCHED    9.0f  /* unless the rival is this far behind in all */
#define CONTRADICTS    13.0f /* behind the best by this, and by a bit for each place */
#define GOOD_FIT       3.0f  /* for each place; then no rare charset need be tried */
#define MISFIT         5.5f  /* for each place; then it is no text in this charset */
#define MISFIT_ALLOWED 30

#define GROUPS_MAX 80
#define EURO_BYTE  0x9F /* in the twins of the usual pages */

/* Charsets that read the evidence alike. */
typedef struct {
    const Charset *charset;
    int rarity;                   /* that charset's own */
    float chances[LANGUAGES_MAX]; /* of all of them, for text in each language */
    const Charset *alike[ALIKE_MAX + 1];
    Score score;
    float text, total; /* the cost by the text alone, and with the chances */
    gboolean has_label, is_site;
    gboolean is_usual; /* or the words speak for it */
} Group;

typedef struct {
    Scorer scorer;
    const Evidence *evidence;
    const Choices *choices;
    guint count;
    Group *order[GROUPS_MAX], groups[GROUPS_MAX];
} Ranking;

/* Of the two line ends, the one that occurs is taken for a line end, whatever the table says. The
 * text around zoned numbers may be in a set that lacks their signs; but DF04 reads all that IRV
 * does. */
static gboolean can_read(const Ranking *ranking, const Charset *charset)
{
    const Evidence *evidence = ranking->evidence;
    gboolean has_both = evidence->occurs[EBCDIC_NL] && evidence->occurs[EBCDIC_LF];

    for (guint i = 0; charset && i < ranking->scorer.count; i++) {
        guint8 byte = ranking->scorer.bytes[i];

        if (charset->to_unicode[byte] == CHARSET_UNDEFINED &&
            (has_both || !ebcdic_is_line_end(byte)) &&
            (evidence->counts[byte] || (byte != 0xC0 && byte != 0xD0) ||
             charset == known_at(0)->charset))
            return FALSE;
    }
    return charset && charset_encode(charset, '\n') >= 0 && !charset->is_multibyte;
}

/* NULL for none. Stray controls say nothing, and nobody could choose by them. */
static Group *find_group(Ranking *ranking, const Charset *charset)
{
    const Scorer *scorer = &ranking->scorer;

    for (Group *group = ranking->groups; group < ranking->groups + ranking->count; group++) {
        guint i = 0;

        while (i < scorer->count && (scorer->bytes[i] < EBCDIC_BLANK ||
                                     charset->to_unicode[scorer->bytes[i]] ==
                                         group->charset->to_unicode[scorer->bytes[i]]))
            i++;
        if (i == scorer->count)
            return group;
    }
    return NULL;
}

/* Returns its group; NULL if it cannot read the text. */
static Group *add(Ranking *ranking, const Charset *charset, int rarity, Languages served)
{
    const Evidence *evidence = ranking->evidence;
    Group *group = can_read(ranking, charset) ? find_group(ranking, charset) : NULL;

    if (!group && (ranking->count == GROUPS_MAX || !can_read(ranking, charset)))
        return NULL;
    if (!group) {
        group = ranking->order[ranking->count] = &ranking->groups[ranking->count];
        *group = (Group){charset, G_MAXINT, .score = score_charset(&ranking->scorer, charset)};
        ranking->count++;
    }
    if (evidence->occurs[EBCDIC_LF] && charset->to_unicode[EBCDIC_LF] != '\n' &&
        !charset->nel_ends_line)
        rarity += evidence->occurs[EBCDIC_NL] ? BOTH_ENDS : FOREIGN_LF;
    if (evidence->signs > 0 && charset->to_unicode[0xC0] == CHARSET_UNDEFINED)
        rarity += LACKS_SIGNS;

    float chance = (float)chance_of(rarity);
    for (guint i = 0; i < LANGUAGES_MAX; i++)
        group->chances[i] +=
            served >> i & 1 ? chance
                            : chance / (float)(1 << (i == LANGUAGE_ENGLISH ? IN_ENGLISH : ABROAD));
    rarity += served != G_MAXUINT64;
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
        const float *costs = group->score.costs;

        group->text = group->total = G_MAXFLOAT;
        for (guint i = 0; i < language_count(); i++)
            group->text = MIN(group->text, costs[i]);
        for (guint i = 0; i < language_count(); i++)
            if (costs[i] <= group->text + ABROAD)
                group->total = MIN(group->total, costs[i] - (float)bits_of(group->chances[i]));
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

static void add_known(Ranking *ranking, Known *known)
{
    const Evidence *evidence = ranking->evidence;

    if (has_table(ranking->choices->tables, known->name) ||
        (known->is_twin && !evidence->occurs[EURO_BYTE] && known->is_usual))
        return;

    Group *group = add(ranking, known_charset(known), known->rarity, known->served);
    guint count = 0;

    if (!group)
        return;
    group->is_usual |= known->is_usual || (known->served != G_MAXUINT64 &&
                                           (known->served & ranking->scorer.suggested));
    while (group->alike[count])
        count++;
    if (count < ALIKE_MAX && (count == 0 || (known->is_usual && !known->is_twin)))
        group->alike[count] = known_charset(known);
}

/* To load a page takes longer than to judge a message. So a rare one is tried only if the words
 * speak for it, or if no usual one reads well. */
static void add_all(Ranking *ranking)
{
    const Evidence *evidence = ranking->evidence;
    gboolean has_variants = FALSE;
    Known *known;

    for (guint i = 0; i < ranking->scorer.count; i++)
        has_variants |= ebcdic_is_variant(ranking->scorer.bytes[i]);
    for (guint i = 0; (known = known_at(i)); i++)
        if (known->name || (known->is_usual && (has_variants || (evidence->occurs[EBCDIC_LF] &&
                                                                 !known_at(i - 1)->page))))
            add_known(ranking, known);
    sort(ranking);

    const Group *best = ranking->count > 0 ? ranking->order[0] : NULL;
    gboolean fits = best && best->text <= GOOD_FIT * best->score.weight;

    for (guint i = 0; has_variants && (known = known_at(i)); i++)
        if (!known->name && !known->is_usual &&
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
        text[i] = (char)CLAMP(ascii->to_unicode[(guint8)head->str[i]], ' ', '~');

    char *name = g_str_has_prefix(text, "<?xml ") ? strstr(text, "encoding=") : NULL;
    if (!name || !name[strlen("encoding=")])
        return NULL;
    name += strlen("encoding=") + 1;
    name[strcspn(name, "\"'~")] = '\0';
    return builtin_find(name) ? builtin_find(name) : system_find(name);
}

/* The first of the places where most of the candidates differ. */
static const Context *find_telling_place(const Evidence *evidence, const Candidates *candidates)
{
    const Context *best = NULL;
    guint most = 0;

    for (guint i = 0; i < evidence->contexts->len; i++) {
        const Context *context = &g_array_index(evidence->contexts, Context, i);
        guint8 byte = context_at(context, 0);
        guint differences = 1 + (ebcdic_is_variant(byte) ? 1 : 0);

        for (guint a = 0; a < candidates->count; a++)
            for (guint b = 0; b < a; b++)
                differences += candidates->list[a].charset->to_unicode[byte] !=
                               candidates->list[b].charset->to_unicode[byte];
        if (differences > most)
            most = differences, best = context;
    }
    return best;
}

static void write_sample(Candidate *candidate, const Context *context)
{
    int start = 0, end = 0;
    guint8 *out = (guint8 *)candidate->sample;

    while (start > -CONTEXT_REACH && context_at(context, start - 1) >= EBCDIC_BLANK)
        start--;
    while (end < CONTEXT_REACH && context_at(context, end + 1) >= EBCDIC_BLANK)
        end++;
    for (; start <= end; start++)
        out += utf8_write(MIN(candidate->charset->to_unicode[context_at(context, start)], 0xFFFD),
                          out);
    *out = '\0';
    g_strstrip(candidate->sample);
}

static gboolean is_contradicted(const Ranking *ranking, const Group *group)
{
    return !group || group->text > ranking->order[0]->text + CONTRADICTS + group->score.weight;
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
            is_possible |= !may_contradict || !is_contradicted(ranking, ranking->order[i]);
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
    candidates->has_label |= group->has_label;
    if (candidates->count < CANDIDATES_SHOWN)
        candidates->list[candidates->count++].charset = group->charset;
    if (!candidates->is_plausible || group->score.weight <= 0)
        return;

    guint count = 0;
    while (candidates->alike[count])
        count++;
    for (guint i = 0; group->alike[i] && count < ALIKE_MAX; i++)
        candidates->alike[count++] = group->alike[i];
}

static void choose(const Ranking *ranking, gboolean is_site, Candidates *candidates)
{
    const Group *best = ranking->order[0];
    float lead = is_site                                                   ? SITE_LEAD
                 : ranking->choices->label || ranking->evidence->signs > 0 ? TEXT_DECIDES
                                                                           : CLEAR_LEAD;
    gboolean is_clear = ranking->count == 1 || ranking->order[1]->total >= best->total + lead;

    list(candidates, best);
    for (guint i = 1; i < ranking->count; i++) {
        const Group *rival = ranking->order[i];

        /* A charset for another country must read as well, or have its words. Without those, it
         * is no more than a guess even where it reads best. */
        gboolean is_real = is_site || (rival->total < best->total + FAR_FETCHED &&
                                       (rival->is_usual || rival->text < best->text + 1));

        if (rival->total < best->total + lead ||
            (is_real && !best->has_label &&
             (rival->text < best->text + TEXT_DECIDES ||
              (!is_site && !best->is_usual && rival->is_usual))))
            list(candidates, rival);
    }
    if (!is_clear || candidates->is_unexpected || !(candidates->is_plausible || is_site))
        return;
    candidates->chosen = best->charset;
    candidates->is_guess = candidates->count > 1 || (!candidates->is_plausible && !best->has_label);
}

static gboolean is_mostly_invariant(const GString *head)
{
    gsize variants = 0;

    for (gsize at = 0; at < head->len; at++)
        variants += ebcdic_is_variant((guint8)head->str[at]) != FALSE;
    return variants * 12 < head->len;
}

/* A group goes by the name that the user or the sender has given it. */
static Group *add_named(Ranking *ranking, const Charset *charset, int rarity)
{
    Group *group = add(ranking, charset, rarity, G_MAXUINT64);

    if (group && group->rarity > G_MININT)
        group->charset = charset, group->rarity = G_MININT;
    return group;
}

Candidates candidates_rank(const Evidence *evidence, const Choices *choices)
{
    g_autofree Ranking *ranking = g_new(Ranking, 1);
    const Charset *named[] = {choices->label,
                              choices->rival ? NULL : find_declared(evidence->head)};
    Candidates candidates = {0};
    Group *group;

    ranking->evidence = evidence, ranking->choices = choices, ranking->count = 0;
    scorer_init(&ranking->scorer, evidence);
    for (gsize i = 0; i < G_N_ELEMENTS(named); i++)
        if ((group = add_named(ranking, named[i], LABELLED)))
            group->has_label = TRUE;
    for (guint i = 0; choices->site && i < choices->site->len; i++)
        if ((group = add_named(ranking, *(const Charset **)choices->site->pdata[i], ABROAD)))
            group->is_site = TRUE;
    for (guint i = 0; !choices->rival && choices->tables && i < choices->tables->len; i++)
        if ((group = add(ranking, choices->tables->pdata[i], 0, G_MAXUINT64)))
            group->is_usual = TRUE;
    if (choices->rival)
        add(ranking, choices->rival, 0, G_MAXUINT64);
    else
        add_all(ranking);

    const Group *fallback = add(ranking, choices->fallback, 2 * ABROAD, G_MAXUINT64);
    if (ranking->count == 0)
        return candidates;
    sort(ranking);

    const Group *best = ranking->order[0];
    gboolean may_fall_back = !is_contradicted(ranking, fallback);
    candidates.is_plausible = best->total <= MISFIT_ALLOWED + MISFIT * best->score.weight;

    /* English text that fits no charset has a table of characters in it, or the like. Letters of
     * another script make a better guess of that only by chance. */
    gboolean is_odd_english = !candidates.is_plausible && is_mostly_invariant(evidence->head) &&
                              !ranking->scorer.is_foreign;
    for (guint i = 0; is_odd_english && !choices->site && i < ranking->count; i++)
        ranking->groups[i].is_site = ranking->groups[i].is_usual;

    gboolean is_site = (choices->site || is_odd_english) && keep_to_site(ranking, !is_odd_english);
    candidates.is_unexpected = choices->site && !is_site;
    choose(ranking, is_site, &candidates);

    /* Short of a contradiction, the text may still speak well for a charset that is not expected.
     */
    if (choices->site && candidates.chosen && !ranking->order[0]->has_label && best->is_usual &&
        ranking->order[0]->text > best->text + FAR_FETCHED) {
        list(&candidates, best);
        candidates.is_guess = TRUE;
    }
    if (may_fall_back &&
        (!candidates.chosen || (candidates.is_guess && (is_site || fallback == best))))
        return (Candidates){choices->fallback,
                            1,
                            {{.charset = choices->fallback}},
                            .is_plausible = candidates.is_plausible};

    const Context *place = candidates.count > 1 || !candidates.chosen
                               ? find_telling_place(evidence, &candidates)
                               : NULL;
    for (guint i = 0; place && i < candidates.count && candidates.list[i].charset; i++)
        write_sample(&candidates.list[i], place);
    return candidates;
}
