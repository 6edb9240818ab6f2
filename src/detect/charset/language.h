/* The alphabets of the languages that the charsets serve, and a few of their commonest words. */
#pragma once

#include <glib.h>

#define LANGUAGES_MAX 32

enum { LANGUAGE_ENGLISH, LANGUAGE_GERMAN };

/* Bit n stands for language n. Language 0 has only the letters from A to Z. */
typedef guint64 Languages;

typedef struct {
    Languages common, rare; /* where it is a letter of that kind */
    Languages word;         /* where it is a word by itself */
} LetterUse;

guint language_count(void);

/* The number of its common letters, beyond A to Z. */
guint language_common_letters(guint language);

/* For a letter in lower case. */
LetterUse language_letter_use(gunichar letter);

/* The languages that have one of the letters; all, if there is none. */
Languages language_users(const char *letters);

/* For each language, how many of its words the EBCDIC text has. */
void language_count_words(const GString *text, guint8 counts[LANGUAGES_MAX]);
