#include "detect/candidates.h"

#include "charset/builtin.h"
#include "charset/ibm-pages.h"
#include "charset/system.h"
#include "charset/utf8.h"
#include "detect/bits.h"
#include "detect/bytes.h"

/* In bits, as in score.h. */
#define CLEAR_LEAD     4.0
#define EXPECTED       (-6)
#define EURO_TWIN      2
#define ABROAD         6   /* for a language that the charset was not made for */
#define FOREIGN_LF     2   /* for a BS2000 set, where lines end in 0x25 */
#define LACKS_SIGNS    8   /* for a set that cannot show the signs of zoned numbers */
#define MISFIT         5.5 /* for each place, on average */
#define MISFIT_ALLOWED 30

/* As in ibm-pages.txt. */
static const struct {
    const char *name;
    int rarity;
    const char *letters;
} bs2000_sets[] = {{DEFAULT_CHARSET, 0, ""},     {"OSD_EBCDIC_DF04_15", 1, ""},
                   {"OSD_EBCDIC_DF04_1", 1, ""}, {GERMAN_CHARSET, 0, "ß"},
                   {"EDF042", 2, "łčőă"},        {"EDF049", 2, "ğ"}};

typedef struct {
    const Charset *charset;
    int rarity;                    /* that charset's own */
    double chances[LANGUAGES_MAX]; /* of all that read alike, for text in each language */
    Score score;
    gboolean is_expected;
} Group;

/* The text around it may be in a charset that lacks it. For IRV, DF04 reads the same text. */
static gboolean is_only_a_sign(const Evidence *evidence, guint byte)
{
    return evidence->occurs[byte] && !evidence->counts[byte] && (byte == 0xC0 || byte == 0xD0);
}

/* Of the two line ends, the one that occurs is taken for a line end, whatever the table says. */
static gboolean can_read(const Evidence *evidence, const Charset *charset)
{
    gboolean has_both = evidence->occurs[EBCDIC_NL] && evidence->occurs[EBCDIC_LF];

    for (guint byte = 0; byte < 256; byte++)
        if (evidence->occurs[byte] && charset->to_unicode[byte] == CHARSET_UNDEFINED &&
            !(is_only_a_sign(evidence, byte) && charset != builtin_find(DEFAULT_CHARSET)) &&
            (has_both || !ebcdic_is_line_end(byte)))
            return FALSE;
    return charset_encode(charset, '\n') >= 0 && !charset->is_multibyte;
}

/* Stray controls say nothing, and nobody could choose by them. */
static gboolean read_alike(const Evidence *evidence, const Charset *a, const Charset *b)
{
    for (guint byte = EBCDIC_BLANK; byte < 256; byte++)
        if (evidence->occurs[byte] && a->to_unicode[byte] != b->to_unicode[byte])
            return FALSE;
    return TRUE;
}

static void add(GArray *groups, const Evidence *evidence, const Charset *charset, int rarity,
                const char *letters)
{
    if (!charset || !can_read(evidence, charset))
        return;
    if (evidence->occurs[EBCDIC_LF] && charset->to_unicode[EBCDIC_LF] != '\n' &&
        !charset->nel_ends_line)
        rarity += evidence->occurs[EBCDIC_NL] ? 12 : FOREIGN_LF;
    if (evidence->signs > 0 && charset->to_unicode[0xC0] == CHARSET_UNDEFINED)
        rarity += LACKS_SIGNS;

    guint i = 0;
    while (i < groups->len &&
           !read_alike(evidence, g_array_index(groups, Group, i).charset, charset))
        i++;
    if (i == groups->len)
        g_array_append_val(groups, ((Group){.rarity = G_MAXINT}));

    Group *group = &g_array_index(groups, Group, i);
    Languages served = language_users(letters);
    double chance = chance_of(rarity);

    for (guint language = 0; language < language_count(); language++)
        group->chances[language] += served >> language & 1 ? chance : chance / (1 << ABROAD);
    rarity += *letters ? 1 : 0;
    if (rarity < group->rarity)
        group->charset = charset, group->rarity = rarity;
}

static const Charset *ibm_page(unsigned number)
{
    char name[CHARSET_NAME_SIZE];

    g_snprintf(name, sizeof name, "IBM%u", number);
    return number > 0 ? system_find(name) : NULL;
}

static gboolean has_table(const GPtrArray *tables, const char *name)
{
    for (guint i = 0; tables && i < tables->len; i++)
        if (charset_names_match(((const Charset *)tables->pdata[i])->name, name))
            return TRUE;
    return FALSE;
}

static gboolean has_variant_bytes(const Evidence *evidence)
{
    for (guint byte = 0; byte < 256; byte++)
        if (evidence->occurs[byte] && ebcdic_is_variant(byte))
            return TRUE;
    return FALSE;
}

static void add_all(GArray *groups, const Evidence *evidence, const Choices *choices)
{
    for (guint i = 0; choices->tables && i < choices->tables->len; i++)
        add(groups, evidence, choices->tables->pdata[i], 0, "");
    for (gsize i = 0; i < G_N_ELEMENTS(bs2000_sets); i++)
        if (!has_table(choices->tables, bs2000_sets[i].name))
            add(groups, evidence, builtin_find(bs2000_sets[i].name), bs2000_sets[i].rarity,
                bs2000_sets[i].letters);

    /* Loading them all takes some milliseconds, and would tell nothing. */
    gsize most = has_variant_bytes(evidence) ? G_MAXSIZE : evidence->occurs[EBCDIC_LF];
    for (gsize i = 0; i < most && ibm_page_at(i); i++) {
        const IbmPage *page = ibm_page_at(i);

        if (page->rarity >= 0) {
            add(groups, evidence, ibm_page(page->number), page->rarity, page->letters);
            add(groups, evidence, ibm_page(page->with_euro), page->rarity + EURO_TWIN,
                page->letters);
        }
    }
}

/* The charset that an XML declaration names; NULL for none. */
static const Charset *find_declared(const GString *head)
{
    const Charset *ascii = builtin_find(DEFAULT_CHARSET);
    char text[120] = "";

    for (gsize i = 0; i < MIN(head->len, sizeof text - 1); i++)
        text[i] = (char)CLAMP(ascii->to_unicode[(guint8)head->str[i]], ' ', '~');

    char *name = g_str_has_prefix(text, "<?xml ") ? strstr(text, "encoding=") : NULL;
    if (!name || !name[strlen("encoding=")])
        return NULL;
    name += strlen("encoding=") + 1;
    name[strcspn(name, "\"'~")] = '\0';
    return builtin_find(name) ? builtin_find(name) : system_find(name);
}

static int compare_costs(gconstpointer a, gconstpointer b)
{
    double difference = ((const Group *)a)->score.cost - ((const Group *)b)->score.cost;

    return (difference > 0) - (difference < 0);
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

static void rank(GArray *groups, const Evidence *evidence, const Charset *expected)
{
    Scorer scorer;

    scorer_init(&scorer, evidence);
    for (guint i = 0; i < groups->len; i++) {
        Group *group = &g_array_index(groups, Group, i);

        group->score = score_charset(&scorer, group->charset, group->chances);
        group->is_expected = expected && can_read(evidence, expected) &&
                             read_alike(evidence, expected, group->charset);
        if (group->is_expected)
            group->charset = expected;
    }
    g_array_sort(groups, compare_costs);
}

Candidates candidates_rank(const Evidence *evidence, const Choices *choices)
{
    g_autoptr(GArray) groups = g_array_new(FALSE, FALSE, sizeof(Group));
    Candidates candidates = {0};

    add(groups, evidence, choices->expected, EXPECTED, "");
    add(groups, evidence, choices->rival, 0, "");
    if (!choices->rival) {
        add(groups, evidence, find_declared(evidence->head), EXPECTED, "");
        add_all(groups, evidence, choices);
    }
    rank(groups, evidence, choices->expected);

    const Group *best = (Group *)groups->data;
    gboolean falls_back = FALSE;

    for (guint i = 0; i < groups->len && best[i].score.cost < best->score.cost + CLEAR_LEAD; i++) {
        falls_back |= choices->fallback && can_read(evidence, choices->fallback) &&
                      read_alike(evidence, choices->fallback, best[i].charset);
        candidates.has_expected |= best[i].is_expected;
        if (i < CANDIDATES_SHOWN)
            candidates.list[candidates.count++].charset = best[i].charset;
    }
    if (falls_back)
        candidates = (Candidates){1, {{.charset = choices->fallback}}, FALSE, FALSE};
    candidates.is_plausible =
        groups->len > 0 && best->score.cost <= MISFIT_ALLOWED + MISFIT * best->score.weight;

    const Context *place = find_telling_place(evidence, &candidates);
    for (guint i = 0; place && i < candidates.count; i++)
        write_sample(&candidates.list[i], place);
    return candidates;
}
