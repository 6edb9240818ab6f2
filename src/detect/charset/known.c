#include "detect/charset/known.h"

#include "charset/builtin.h"
#include "charset/ibm-pages.h"
#include "charset/system.h"

#define KNOWN_MAX   64
#define EURO_TWIN   2 /* bits */
#define USUAL_PAGES 4 /* the first of ibm-pages.txt */

static gpointer list_all(gpointer data G_GNUC_UNUSED)
{
    static const struct {
        const char *name;
        int rarity;
        const char *letters;
    } sets[] = {{DEFAULT_CHARSET, 0, ""},     {"OSD_EBCDIC_DF04_15", 1, ""},
                {"OSD_EBCDIC_DF04_1", 1, ""}, {GERMAN_CHARSET, 0, "ß"},
                {"EDF042", 2, "łčőă"},        {"EDF049", 2, "ğ"},
                {"F8BS2000", 2, "œ"},         {"DK8BS2000", 2, "ø"}};
    static KnownCharset list[KNOWN_MAX];
    KnownCharset *next = list;

    for (gsize i = 0; i < G_N_ELEMENTS(sets); i++)
        *next++ = (KnownCharset){sets[i].name,
                                 0,
                                 sets[i].rarity,
                                 language_users(sets[i].letters),
                                 FALSE,
                                 sets[i].rarity < 2,
                                 builtin_find(sets[i].name)};
    for (gsize i = 0; ibm_page_at(i) && next + 2 < list + KNOWN_MAX; i++) {
        const IbmPage *page = ibm_page_at(i);
        KnownCharset known = {NULL, page->number, page->rarity, language_users(page->letters),
                              .is_usual = i < USUAL_PAGES};

        if (page->rarity >= 0)
            *next++ = known;
        known.page = page->with_euro, known.rarity += EURO_TWIN, known.is_twin = TRUE;
        if (page->rarity >= 0 && page->with_euro)
            *next++ = known;
    }
    for (KnownCharset *known = list; known < next; known++)
        if (known->page)
            known->name = g_strdup_printf("IBM%03u", known->page);
    return list;
}

KnownCharset *known_at(guint index)
{
    static GOnce once = G_ONCE_INIT;
    KnownCharset *known = (KnownCharset *)g_once(&once, list_all, NULL) + index;

    return known->served ? known : NULL;
}

const Charset *known_charset(KnownCharset *known)
{
    const Charset *charset = g_atomic_pointer_get(&known->charset);

    if (!charset)
        g_atomic_pointer_set(&known->charset, charset = system_find(known->name));
    return charset;
}
