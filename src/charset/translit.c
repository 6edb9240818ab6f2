#include "charset/translit.h"

#define LATIN_FIRST 0xA0
#define LATIN_END   0x180

/* Latin-1 and Latin Extended-A. Umlauts are spelled the German way, as BS2000's users write them.
 */
static const char *const latin[LATIN_END - LATIN_FIRST] = {
    " ",    "!",    "c",    "GBP", NULL, "JPY", "|",  "S",  "\"", "(C)", "a",  "<<", "!",  "",
    "(R)",  "-",    "deg",  "+/-", "^2", "^3",  "'",  "u",  "P",  ".",   ",",  "^1", "o",  ">>",
    " 1/4", " 1/2", " 3/4", "?",   "A",  "A",   "A",  "A",  "Ae", "A",   "AE", "C",  "E",  "E",
    "E",    "E",    "I",    "I",   "I",  "I",   "D",  "N",  "O",  "O",   "O",  "O",  "Oe", "x",
    "O",    "U",    "U",    "U",   "Ue", "Y",   "Th", "ss", "a",  "a",   "a",  "a",  "ae", "a",
    "ae",   "c",    "e",    "e",   "e",  "e",   "i",  "i",  "i",  "i",   "d",  "n",  "o",  "o",
    "o",    "o",    "oe",   "/",   "o",  "u",   "u",  "u",  "ue", "y",   "th", "y",  "A",  "a",
    "A",    "a",    "A",    "a",   "C",  "c",   "C",  "c",  "C",  "c",   "C",  "c",  "D",  "d",
    "D",    "d",    "E",    "e",   "E",  "e",   "E",  "e",  "E",  "e",   "E",  "e",  "G",  "g",
    "G",    "g",    "G",    "g",   "G",  "g",   "H",  "h",  "H",  "h",   "I",  "i",  "I",  "i",
    "I",    "i",    "I",    "i",   "I",  "i",   "IJ", "ij", "J",  "j",   "K",  "k",  "q",  "L",
    "l",    "L",    "l",    "L",   "l",  "L",   "l",  "L",  "l",  "N",   "n",  "N",  "n",  "N",
    "n",    "'n",   "N",    "n",   "O",  "o",   "O",  "o",  "O",  "o",   "OE", "oe", "R",  "r",
    "R",    "r",    "R",    "r",   "S",  "s",   "S",  "s",  "S",  "s",   "S",  "s",  "T",  "t",
    "T",    "t",    "T",    "t",   "U",  "u",   "U",  "u",  "U",  "u",   "U",  "u",  "U",  "u",
    "U",    "u",    "W",    "w",   "Y",  "y",   "Y",  "Z",  "z",  "Z",   "z",  "Z",  "z",  "s",
};

static const struct {
    uint32_t first, last;
    const char *spelling;
} others[] = {
    {0x0218, 0x0218, "S"},    {0x0219, 0x0219, "s"},    {0x021A, 0x021A, "T"},
    {0x021B, 0x021B, "t"},    {0x02BC, 0x02BC, "'"},    {0x02C6, 0x02C6, "^"},
    {0x02DC, 0x02DC, "~"},    {0x0300, 0x036F, ""},     {0x1E9E, 0x1E9E, "SS"},
    {0x2000, 0x200A, " "},    {0x200B, 0x200F, ""},     {0x2010, 0x2013, "-"},
    {0x2014, 0x2015, "--"},   {0x2018, 0x201B, "'"},    {0x201C, 0x201F, "\""},
    {0x2020, 0x2020, "+"},    {0x2022, 0x2022, "*"},    {0x2026, 0x2026, "..."},
    {0x202F, 0x202F, " "},    {0x2030, 0x2030, "o/oo"}, {0x2032, 0x2032, "'"},
    {0x2033, 0x2033, "\""},   {0x2039, 0x2039, "<"},    {0x203A, 0x203A, ">"},
    {0x2044, 0x2044, "/"},    {0x2060, 0x2060, ""},     {0x20AC, 0x20AC, "EUR"},
    {0x2122, 0x2122, "(TM)"}, {0x2190, 0x2190, "<-"},   {0x2192, 0x2192, "->"},
    {0x2212, 0x2212, "-"},    {0x2260, 0x2260, "!="},   {0x2264, 0x2264, "<="},
    {0x2265, 0x2265, ">="},   {0x3000, 0x3000, " "},    {0xFB00, 0xFB00, "ff"},
    {0xFB01, 0xFB01, "fi"},   {0xFB02, 0xFB02, "fl"},   {0xFEFF, 0xFEFF, ""},
};

const char *translit_spelling(uint32_t character)
{
    if (character >= LATIN_FIRST && character < LATIN_END)
        return latin[character - LATIN_FIRST];
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        if (character >= others[i].first && character <= others[i].last)
            return others[i].spelling;
    return NULL;
}

static const char *short_spelling(uint32_t character)
{
    static const struct {
        uint32_t character;
        const char *spelling;
    } signs[] = {{0xA9, "c"},   {0xAB, "\""},  {0xAE, "R"},  {0xB0, "o"},   {0xB2, "2"},
                 {0xB3, "3"},   {0xB9, "1"},   {0xBB, "\""}, {0x2014, "-"}, {0x2015, "-"},
                 {0x2026, "."}, {0x2190, "<"}, {0x2192, ">"}};

    for (size_t i = 0; i < sizeof signs / sizeof *signs; i++)
        if (signs[i].character == character)
            return signs[i].spelling;
    return translit_spelling(character);
}

int translit_encode(const Charset *charset, uint32_t character, Surroundings surroundings,
                    uint8_t out[TRANSLIT_MAX])
{
    const char *spelling =
        (surroundings.in_columns ? short_spelling : translit_spelling)(character);
    if (!spelling)
        return -1;

    /* Only a capital, or the sharp s, which has none. */
    bool raises =
        surroundings.in_capitals && ((*spelling >= 'A' && *spelling <= 'Z') || character == 0xDF);
    int length = 0;

    for (; spelling[length]; length++) {
        uint8_t letter = (uint8_t)spelling[length];
        int byte = charset_encode(charset, raises && letter >= 'a' && letter <= 'z' ? letter - 0x20u
                                                                                    : letter);

        if (byte < 0)
            return -1;
        out[length] = (uint8_t)byte;
    }
    return length;
}
