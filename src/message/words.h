/* RFC 2047 encoded words in EBCDIC. GMime decodes a whole field or nothing, and only by iconv. */
#ifndef MESSAGE_WORDS_H
#define MESSAGE_WORDS_H

#include "message/snippet.h"

/* Adjacent words, as offsets into the value, and their joined text. */
typedef struct {
    gsize start, end;
    GString *text;
    char *language; /* NULL for none */
} WordRun;

/* Returns the WordRuns, or NULL if there are none. */
GArray *words_read(const char *value, gsize size, const Bs2mimeOptions *options, Trouble *trouble);

/* Whether something outside the runs could be part of another encoded word. */
gboolean words_have_company(const char *value, gsize size, const GArray *runs);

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

#endif
