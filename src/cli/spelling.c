#include "cli/spelling.h"

#include <string.h>

#define WORD_MAX 40

static gsize squeeze(const char *word, char letters[WORD_MAX])
{
    gsize length = 0;

    for (; *word && length < WORD_MAX; word++)
        if (g_ascii_isalnum(*word))
            letters[length++] = g_ascii_tolower(*word);
    return length;
}

guint spelling_distance(const char *word, const char *name)
{
    char a[WORD_MAX], b[WORD_MAX];
    gsize rows = squeeze(word, a), columns = squeeze(name, b);
    guint steps[WORD_MAX + 1][WORD_MAX + 1];

    if (rows >= 3 && rows < columns && memcmp(a, b, rows) == 0)
        return 1;
    for (gsize i = 0; i <= rows; i++) {
        for (gsize k = 0; k <= columns; k++) {
            guint best = (guint)(i + k);

            if (i > 0 && k > 0)
                best = MIN(MIN(steps[i - 1][k], steps[i][k - 1]) + 1,
                           steps[i - 1][k - 1] + (a[i - 1] != b[k - 1]));
            if (i > 1 && k > 1 && a[i - 1] == b[k - 2] && a[i - 2] == b[k - 1])
                best = MIN(best, steps[i - 2][k - 2] + 1);
            steps[i][k] = best;
        }
    }
    return steps[rows][columns];
}

char *spelling_suggest(const char *word, const char *prefix, const char *const *names)
{
    guint least = SPELLING_FAR - (strlen(word) <= 4);
    const char *nearest = NULL;

    for (; *names; names++) {
        guint steps = spelling_distance(word, *names);

        if (**names && steps < least)
            least = steps, nearest = *names;
    }
    return nearest ? g_strdup_printf(" (did you mean \"%s%s\"?)", prefix, nearest) : NULL;
}
