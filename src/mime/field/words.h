/* RFC 2047 encoded words. GMime decodes a whole field or nothing, and only by iconv. */
#pragma once

#include <glib.h>
#include <string.h>

typedef struct {
    const char *start, *end, *text, *text_end;
    char encoding, label[80], language[21];
} Word;

/* Finds the first word from `at` on. */
gboolean word_find(const char *at, const char *end, Word *word);

/* Appends its bytes, and returns FALSE if it is damaged. */
gboolean word_decode(const Word *word, GString *bytes);

/* Adjacent words, as offsets into the value, and their joined text. */
typedef struct {
    gsize start, end;
    GString *text;
    char *language; /* NULL for none */
} WordRun;

/* Whether something outside the runs could be part of another encoded word. */
gboolean words_have_neighbours(const char *value, gsize size, const GArray *runs);

typedef enum {
    WORDS_IN_TEXT,     /* a field such as Subject, where nothing has a meaning */
    WORDS_IN_STRUCTURE /* a field such as To */
} WordContext;

/* Returns the value with the runs in UTF-8 words or plain ASCII, and its long lines folded. It
 * starts in `column`. */
GString *words_write(const char *value, gsize size, const GArray *runs, WordContext context,
                     gsize column, const char *newline);

/* Whether a run stands where its text would be part of an address. */
gboolean words_touch_address(const char *value, gsize size, const GArray *runs);

/* Folds before blanks, but leaves no line without text. */
GString *words_fold(const GString *text, gsize column, const char *newline);
