/* What each character costs beside its neighbours, in the bits of model/costs.h. */
#pragma once

/* A neighbour. A line's end counts as a space. */
typedef enum { SPACE, LOWER, UPPER, DIGIT, OTHER, KINDS } Kind;

/* For a character that is no letter. */
typedef struct {
    const char *characters;
    float presence; /* for occurring in a text at all */
    float before[KINDS], after[KINDS];
    float within_word;              /* in addition, between two small letters */
    float doubled;                  /* for a run of it, whose neighbours then count */
    const char *partners;           /* one of these nearby speaks for it */
    const char *follows, *precedes; /* it makes an idiom with these, such as "<!" and "!=" */
} Usage;

/* clang-format off */
static const Usage usages[] = {
    /* Hosts whose charset has no bar draw their tables and join their strings with "!". */
    {"!", 2, {1.5f, 0.8f, 1.2f, 4, 2.5f}, {0.7f, 4, 3.5f, 4.5f, 1.8f}, 5, 1.5f, "", "<#(", "='\""},
    {"|", 2.5f, {0.7f, 3.5f, 3.5f, 3, 2.3f}, {0.9f, 1.5f, 1.2f, 2.5f, 2.5f}, -1.5f, -1.5f, "", "", "-"},
    {"¦", 6, {0.7f, 2.7f, 2.5f, 3, 2.3f}, {0.9f, 2.2f, 2.2f, 3, 2.3f}, 0, 1, "", "", ""},
    {"\"", 1, {1.5f, 1.7f, 2, 3, 2}, {1.7f, 1.5f, 1.7f, 3, 2}, 5, 1, "", "=(", ",)"},

    /* On a host, these three are letters in names, which are written in capitals. */
    {"#", 2, {0.7f, 4, 1.5f, 5, 1.7f}, {1.7f, 2, 1, 2, 2}, 2, -1, "", "", ""},
    {"$", 2, {1, 4, 1.5f, 4, 1.3f}, {2.5f, 1.2f, 0.7f, 2, 2.3f}, 2, 0, "", "", ""},
    {"@", 2.5f, {1.3f, 1.5f, 1.5f, 4, 2}, {3.5f, 1, 0.7f, 3, 2.3f}, 4, 0, "", "", ""},

    {"[", 3, {1.3f, 2, 2.7f, 5, 2.3f}, {3.3f, 1.6f, 1.8f, 2.8f, 1.8f}, 2, 2, "]", "", ""},
    {"]", 3, {3, 1.3f, 1.8f, 2.5f, 1.7f}, {1, 5, 5, 6, 1.3f}, 3, 2, "", "", ""},
    {"{", 3, {0.7f, 3.5f, 4, 5, 2}, {1, 2.5f, 2.7f, 4, 3}, 3, 3, "}", "", ""},
    {"}", 3, {1, 2, 2.5f, 4, 2.5f}, {0.7f, 5, 5, 6, 1.7f}, 3, 2, "", "", ""},
    {"\\", 3.5f, {2, 2.5f, 3, 4, 1.5f}, {2.5f, 1, 2.2f, 4, 1.7f}, 1, 0, "", "", "="},

    /* IBM's "not" is an operator of REXX, PL/I and CLIST; elsewhere the caret stands in for it. */
    {"^", 4.5f, {2.3f, 3, 3, 3, 2}, {3, 2.7f, 1.5f, 2.5f, 1.8f}, 2, 1, "", "[/", ""},
    {"¬", 5.5f, {0.7f, 3, 2, 3, 1.7f}, {3, 1.7f, 2.7f, 5, 2.2f}, 4, 4, "", "", "=<>"},

    {"~", 5, {1, 4, 4, 5, 2}, {2, 3, 3, 3, 1.5f}, 2, 0, "", "=", "/"},
    {"`", 5, {1.5f, 2.3f, 4, 5, 2.5f}, {3, 1.5f, 2.5f, 5, 2.5f}, 1.5f, 2, "`'", "", ""},
    {"€", 4, {0.7f, 6, 5, 2, 3}, {1, 6, 6, 2, 2}, 2, 3, "", "", ""},
    {"£", 6, {0.5f, 6, 6, 4, 3}, {3, 6, 6, 0.5f, 4}, 2, 3, "", "", ""},
    {"¥¢", 10, {1, 6, 5, 2, 3}, {1.3f, 6, 5, 2, 2}, 2, 3, "", "", ""},
    {"§№", 6, {0.5f, 6, 6, 6, 2}, {1, 6, 6, 1.5f, 4}, 2, 0, "", "", ""},
    {"°", 6, {3, 2, 3, 1, 5}, {1, 4, 2, 4, 3}, 4, 3, "", "", ""},
    {"ºª²³½", 8, {3, 2, 2, 1, 5}, {0.7f, 5, 5, 4, 2}, 4, 3, "", "", ""},
    {"«»", 4, {1, 2, 3, 5, 2.5f}, {1.3f, 1.5f, 2.5f, 5, 2.5f}, 5, 3, "", "", ""},
    {"¿¡", 6, {0.5f, 7, 7, 7, 2}, {5, 1.5f, 0.5f, 7, 5}, 4, 0, "", "", ""},
    {"´’‘΄", 7, {2.5f, 0.7f, 2, 5, 4}, {2, 0.8f, 2, 5, 4}, 0, 1, "", "", ""},
    {"\u00A0", 5, {3, 1.3f, 2, 2.5f, 2}, {3, 1.3f, 2, 2.5f, 2}, 1, 0, "", "", ""},
    {"\u00AD", 8, {5, 0.2f, 4, 6, 5}, {3, 0.3f, 4, 6, 5}, 0, 3, "", "", ""},
    {"©®·×±―", 7, {0.7f, 3, 3, 3, 3}, {0.7f, 3, 3, 3, 3}, 1, 2, "", "", ""},
    {"µ", 9, {1, 6, 6, 1.5f, 4}, {4, 0.3f, 2, 6, 4}, 2, 3, "", "", ""},
    {"", 14, {2, 2, 2, 2, 2}, {2, 2, 2, 2, 2}, 2, 2, "", "", ""}, /* all others */
};
/* clang-format on */

/* A letter stands beside others, and hardly ever beside a digit. */
static const Usage letter_usage = {
    "", 0, {2.5f, 0.4f, 0.4f, 8, 4.5f}, {2.5f, 0.4f, 0.4f, 8, 3.8f}, 0, 0, "", "", ""};

static const char vowels[] = "aeiouyàáâãäåæèéêëìíîïòóôõöøùúûüýÿāăąēėęěīįıİőœūůűų";
static const char never_first[] = "ßðñãõğąęńůěőűÿыьъςךםןףץةى", only_last[] = "ςךםןףץةى";
static const char mostly_last[] = "àìòù";
static const char often_borrowed[] = "éäöüáèíóñç"; /* in names, by other languages */
