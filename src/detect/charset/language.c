#include "detect/charset/language.h"

#include <string.h>

#include "charset/builtin.h"
#include "detect/model/bytes.h"

#define LETTERS_END  0x700
#define TEXT_READ    8192
#define WORD_MAX     8
#define WORD_SLOTS   2048
#define WORDS_ENOUGH 8 /* of one language but English, after which more would change nothing */

/* The words have only A to Z, so that they read alike in all charsets. */
static const struct {
    const char *common, *rare, *alone, *words;
} languages[] = {
    /* English */ {"", "", "", "the and of that with this not you are from if return"},
    /* German */ {"äöü", "ß", "", "der die das und ist nicht mit von den ein eine wird sie zu auf"},
    /* French */ {"éèà", "êçôûîùâïëœ", "à", "le les des est une pas pour dans et du sur qui il"},
    /* Spanish */ {"áéíó", "ñúü", "", "el los las del una por para con que es se y"},
    /* Catalan */ {"àéóí", "èòçúïü", "", "els les amb per una que dels aquest"},
    /* Portuguese */ {"ãçéá", "íóõêúâôà", "éà", "um uma para com que da dos em os se ao"},
    /* Italian */ {"èà", "ùòìé", "è", "il di che non per una della con sono gli del"},
    /* Dutch */ {"", "ëéïèóö", "", "het een van niet en voor dat zijn wordt op"},
    /* Danish */ {"æøå", "é", "å", "og er det ikke af av til en som med der har jeg"},
    /* Swedish */ {"äöå", "é", "", "och att det inte av till en som med ett har jag"},
    /* Finnish */ {"äö", "åšž", "", "ja ei on oli tai kun jos ole ovat voi mutta kuin joka"},
    /* Icelandic */ {"ðáíþéóæ", "öúý", "áí", "og er ekki sem til um hann var fyrir"},
    /* Irish */ {"áéíóú", "", "éíóá", "agus an na ar ag le sa bhfuil"},
    /* Estonian */ {"äõü", "öšž", "", "ja ei on et kui ka oli kas ning"},
    /* Polish */ {"łęążóś", "ćńź", "", "nie jest na do z w jak dla lub ale od"},
    /* Czech */ {"íáěéřžýč", "šůúňťďó", "", "je se na pro nebo jako ale jsou ve v z"},
    /* Slovak */ {"áíýčžéšú", "ťľôňóäďĺŕ", "", "je sa na pre alebo ako ale nie v z"},
    /* Hungarian */ {"áéöóőí", "üúű", "ő", "az nem egy hogy vagy meg van ha ez"},
    /* Croatian, Slovene */ {"čšž", "ćđ", "", "je se na za da od ili ali nije kao su"},
    /* Romanian */ {"ăîţş", "â", "", "este nu cu pentru din sau un la pe"},
    /* Turkish */ {"ıüşçğö", "âîûİ", "", "bir ve bu ile olarak veya daha gibi olan"},
    /* Albanian */ {"ë", "ç", "", "dhe nuk nga me"},
    /* Latvian */ {"āēīš", "ūņļžķģč", "", "un ir ar par kas vai nav"},
    /* Lithuanian */ {"šėųįžą", "ūčę", "į", "ir yra kad su ar tai"},
    /* Greek */ {"αοιετνσςηρπκμλυ", "άέίόήύώωγδχθφβξζψϊϋΐΰ", "οηή", ""},
    /* Russian */ {"оеаинтсрвлкмдпуяы", "ьгзбчйхжшюцщэфъё", "вискаоуя", ""},
    /* Ukrainian */ {"оаниівтерскдлупмя", "зьбгчйхжшюцщфєїґ", "візуайоєя", ""},
    /* Bulgarian */ {"аоеинтрсвлкдпмзъ", "ягубчйхжшюцщфь", "висеаоуя", ""},
    /* Serbian, Macedonian */ {"аиоенрстудкмвпјл", "зблгчшцжћхђњљфџќѓѕ", "иуасое", ""},
    /* Belarusian */ {"анірыесткладвмупяў", "озцбгчйьхжшюэфё", "іўузая", ""},
    /* Hebrew */ {"יוהלארתמבשנעם", "דקחפכסגטצןזךףץ", "", ""},
    /* Arabic */ {"اليمونرتب", "عدسفهةكقأحجشطصىخإثضزذغظئءآؤ", "و", ""},
};
G_STATIC_ASSERT(G_N_ELEMENTS(languages) <= LANGUAGES_MAX);

typedef struct {
    LetterUse letters[LETTERS_END];
    struct {
        guint64 key; /* a word's letters, a byte each; 0 for a free slot */
        Languages users;
    } words[WORD_SLOTS];
    guint8 folded[256]; /* EBCDIC letters in small ASCII, and "?" for the rest of a word */
} Index;

static void mark(Index *index, const char *letters, gsize member, guint language)
{
    for (; *letters; letters = g_utf8_next_char(letters))
        G_STRUCT_MEMBER(Languages, &index->letters[g_utf8_get_char(letters)], member) |=
            (Languages)1 << language;
}

static guint find_slot(const Index *index, guint64 key)
{
    guint slot = (guint)(key * G_GUINT64_CONSTANT(0x9E3779B97F4A7C15) >> 40) % WORD_SLOTS;

    while (index->words[slot].key && index->words[slot].key != key)
        slot = (slot + 1) % WORD_SLOTS;
    return slot;
}

static gpointer make_index(gpointer data G_GNUC_UNUSED)
{
    static Index index;
    const Charset *ascii = builtin_find(DEFAULT_CHARSET);

    for (guint byte = EBCDIC_BLANK + 1; byte < 256; byte++)
        index.folded[byte] =
            (guint8)(ebcdic_is_letter(byte) ? ascii->to_unicode[byte] | 0x20 : '?');
    for (guint i = 0; i < language_count(); i++) {
        mark(&index, languages[i].common, offsetof(LetterUse, common), i);
        mark(&index, languages[i].rare, offsetof(LetterUse, rare), i);
        mark(&index, languages[i].alone, offsetof(LetterUse, word), i);
        for (const char *at = languages[i].words; *at; at += *at == ' ') {
            guint64 key = 0;

            while (*at > ' ')
                key = key << 8 | (guint8)*at++;

            guint slot = find_slot(&index, key);
            index.words[slot].key = key;
            index.words[slot].users |= (Languages)1 << i;
        }
    }
    return &index;
}

static const Index *get_index(void)
{
    static GOnce once = G_ONCE_INIT;

    return g_once(&once, make_index, NULL);
}

guint language_count(void)
{
    return G_N_ELEMENTS(languages);
}

guint language_common_letters(guint language)
{
    return (guint)strlen(languages[language].common) / 2;
}

LetterUse language_letter_use(gunichar letter)
{
    return letter < LETTERS_END ? get_index()->letters[letter] : (LetterUse){0};
}

Languages language_users(const char *letters)
{
    Languages users = *letters ? 0 : G_MAXUINT64;

    for (; *letters; letters = g_utf8_next_char(letters)) {
        LetterUse use = language_letter_use(g_utf8_get_char(letters));

        users |= use.common | use.rare;
    }
    return users;
}

void language_count_words(const GString *text, guint8 counts[LANGUAGES_MAX])
{
    const Index *index = get_index();
    const guint8 *at = (const guint8 *)text->str, *end = at + MIN(text->len, TEXT_READ);
    guint8 is_seen[WORD_SLOTS] = {FALSE}, most = 0;

    /* Only what stands between blanks is surely a whole word. The text's own NUL ends the last. */
    memset(counts, 0, LANGUAGES_MAX);
    for (; at < end && most < WORDS_ENOUGH; at++) {
        const guint8 *start = at;
        guint64 key = 0;

        while (index->folded[*at])
            key = key << 8 | index->folded[*at++];

        if (!key || at - start > WORD_MAX)
            continue;

        guint slot = find_slot(index, key);
        if (!index->words[slot].key || is_seen[slot])
            continue;
        is_seen[slot] = TRUE;
        for (guint i = 0; i < language_count(); i++) {
            counts[i] = (guint8)(counts[i] + (index->words[slot].users >> i & 1));
            if (i != LANGUAGE_ENGLISH && counts[i] > most)
                most = counts[i];
        }
    }
}
