#include "charset/translit.h"

#define LATIN_FIRST 0xA0
#define LATIN_END   0x180

#define FULLWIDTH_OFFSET 0xFEE0 /* from ASCII to its wide forms */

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
    {0x0218, 0x0218, "S"},   {0x0219, 0x0219, "s"},  {0x021A, 0x021A, "T"},
    {0x021B, 0x021B, "t"},   {0x02B9, 0x02B9, "'"},  {0x02BA, 0x02BA, "\""},
    {0x02BB, 0x02BC, "'"},   {0x02C6, 0x02C6, "^"},  {0x02DC, 0x02DC, "~"},
    {0x1E9E, 0x1E9E, "SS"},  {0x2000, 0x200A, " "},  {0x2010, 0x2013, "-"},
    {0x2014, 0x2015, "--"},  {0x2018, 0x201B, "'"},  {0x201C, 0x201F, "\""},
    {0x2020, 0x2020, "+"},   {0x2022, 0x2022, "*"},  {0x2024, 0x2024, "."},
    {0x2026, 0x2026, "..."}, {0x202F, 0x202F, " "},  {0x2030, 0x2030, "o/oo"},
    {0x2032, 0x2032, "'"},   {0x2033, 0x2033, "\""}, {0x2039, 0x2039, "<"},
    {0x203A, 0x203A, ">"},   {0x2044, 0x2044, "/"},  {0x205F, 0x205F, " "},
    {0x20AC, 0x20AC, "EUR"}, {0x2113, 0x2113, "l"},  {0x2122, 0x2122, "(TM)"},
    {0x2190, 0x2190, "<-"},  {0x2192, 0x2192, "->"}, {0x2212, 0x2212, "-"},
    {0x2215, 0x2215, "/"},   {0x2217, 0x2217, "*"},  {0x2236, 0x2236, ":"},
    {0x2260, 0x2260, "!="},  {0x2264, 0x2264, "<="}, {0x2265, 0x2265, ">="},
    {0x3000, 0x3000, " "},   {0xFB00, 0xFB00, "ff"}, {0xFB01, 0xFB01, "fi"},
    {0xFB02, 0xFB02, "fl"},
};

/* Unicode's default ignorable code points, and accents that have joined no letter. */
static const uint32_t invisible[][2] = {
    {0x0300, 0x036F}, {0x061C, 0x061C}, {0x115F, 0x1160},   {0x17B4, 0x17B5},   {0x180B, 0x180F},
    {0x200B, 0x200F}, {0x202A, 0x202E}, {0x2060, 0x206F},   {0x3164, 0x3164},   {0xFE00, 0xFE0F},
    {0xFEFF, 0xFEFF}, {0xFFA0, 0xFFA0}, {0x1BCA0, 0x1BCA3}, {0x1D173, 0x1D17A}, {0xE0000, 0xE0FFF},
};

#define TWINS_MAX 5

static const uint16_t twins[][TWINS_MAX] = {
    {0xA0, 0x2007, 0x202F},                /* no-break space */
    {0xAF, 0x203E, 0x2C9},                 /* macron */
    {0xB0, 0x2DA},                         /* degree */
    {0xB4, 0x2CA, 0x384},                  /* acute */
    {0xB5, 0x3BC},                         /* micro */
    {0xB7, 0x387, 0x2027, 0x2219, 0x22C5}, /* middle dot */
    {0xD0, 0x110, 0x189},                  /* D with a stroke */
    {0xD7, 0x2715, 0x2A2F},                /* times */
    {0xD8, 0x2205, 0x2300},                /* diameter */
    {0x15E, 0x218},                        /* Romanian S and T */
    {0x15F, 0x219},
    {0x162, 0x21A},
    {0x163, 0x21B},
    {0x394, 0x2206},  /* delta */
    {0x3A9, 0x2126},  /* ohm */
    {0x2014, 0x2015}, /* long dash */
};

#define COUNT(array) (sizeof(array) / sizeof *(array))

uint32_t translit_twin(uint32_t character, size_t index)
{
    for (size_t row = 0; row < COUNT(twins); row++) {
        for (size_t own = 0; own < TWINS_MAX && twins[row][own]; own++) {
            size_t other = index + (index >= own);

            if (twins[row][own] == character)
                return other < TWINS_MAX ? twins[row][other] : 0;
        }
    }
    return 0;
}

static const char *long_spelling(uint32_t character)
{
    if (character >= LATIN_FIRST && character < LATIN_END)
        return latin[character - LATIN_FIRST];
    for (size_t i = 0; i < COUNT(others); i++)
        if (character >= others[i].first && character <= others[i].last)
            return others[i].spelling;
    for (size_t i = 0; i < COUNT(invisible); i++)
        if (character >= invisible[i][0] && character <= invisible[i][1])
            return "";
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

    for (size_t i = 0; i < COUNT(signs); i++)
        if (signs[i].character == character)
            return signs[i].spelling;
    return long_spelling(character);
}

bool translit_spell(uint32_t character, Surroundings surroundings, char out[TRANSLIT_MAX + 1])
{
    const char *(*find)(uint32_t) = surroundings.in_columns ? short_spelling : long_spelling;
    const char narrow[] = {(char)(character - FULLWIDTH_OFFSET), '\0'};
    const char *spelling = character > FULLWIDTH_OFFSET + ' ' && character <= FULLWIDTH_OFFSET + '~'
                               ? narrow
                               : find(character);

    if (!spelling && !(spelling = find(translit_twin(character, 0))))
        return false;

    /* Only a capital, or the sharp s, which has none. */
    bool raises =
        surroundings.in_capitals && ((*spelling >= 'A' && *spelling <= 'Z') || character == 0xDF);

    for (; *spelling; spelling++)
        *out++ =
            (char)(raises && *spelling >= 'a' && *spelling <= 'z' ? *spelling - 0x20 : *spelling);
    *out = '\0';
    return true;
}

int translit_encode(const Charset *charset, uint32_t character, Surroundings surroundings,
                    uint8_t out[TRANSLIT_MAX])
{
    char spelling[TRANSLIT_MAX + 1];
    int length = 0;
    uint32_t twin;

    for (size_t i = 0; (twin = translit_twin(character, i)); i++) {
        if (charset_encode(charset, twin) >= 0) {
            *out = (uint8_t)charset_encode(charset, twin);
            return 1;
        }
    }
    if (!translit_spell(character, surroundings, spelling))
        return -1;
    for (; spelling[length]; length++) {
        int byte = charset_encode(charset, (uint8_t)spelling[length]);

        if (byte < 0)
            return -1;
        out[length] = (uint8_t)byte;
    }
    return length;
}
