#include "detect/language.h"

#include <string.h>

#include "charset/builtin.h"
#include "detect/bytes.h"

#define LETTERS_END 0x700
#define WORD_MAX    8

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
    GHashTable *words; /* to Languages */
} Index;

static void mark(Index *index, const char *letters, gsize member, guint language)
{
    for (; *letters; letters = g_utf8_next_char(letters))
        G_STRUCT_MEMBER(Languages, &index->letters[g_utf8_get_char(letters)], member) |=
            (Languages)1 << language;
}

static gpointer make_index(gpointer data G_GNUC_UNUSED)
{
    Index *index = g_new0(Index, 1);

    index->words = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint i = 0; i < language_count(); i++) {
        g_auto(GStrv) words = g_strsplit(languages[i].words, " ", -1);

        mark(index, languages[i].common, offsetof(LetterUse, common), i);
        mark(index, languages[i].rare, offsetof(LetterUse, rare), i);
        mark(index, languages[i].alone, offsetof(LetterUse, word), i);
        for (char **word = words; *word; word++) {
            Languages *users = g_hash_table_lookup(index->words, *word);

            if (!users)
                g_hash_table_insert(index->words, g_strdup(*word), users = g_new0(Languages, 1));
            *users |= (Languages)1 << i;
        }
    }
    return index;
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
    const Charset *ascii = builtin_find(DEFAULT_CHARSET);
    const guint8 *at = (const guint8 *)text->str, *end = at + text->len;
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);

    memset(counts, 0, LANGUAGES_MAX);
    for (gsize length; at < end; at += length + 1) {
        char word[WORD_MAX + 1] = "";

        /* Only what stands between blanks is surely a whole word. */
        for (length = 0; at + length < end && at[length] > EBCDIC_BLANK; length++)
            if (length < WORD_MAX)
                word[length] =
                    (char)(ebcdic_is_letter(at[length]) ? ascii->to_unicode[at[length]] | 0x20
                                                        : '?');

        Languages *users = length > 0 ? g_hash_table_lookup(get_index()->words, word) : NULL;
        if (users && g_hash_table_add(seen, users))
            for (guint i = 0; i < language_count(); i++)
                counts[i] = (guint8)(counts[i] + (*users >> i & 1));
    }
}
