#include "detect/content/misfit.h"

#include <string.h>

#include "charset/utf8.h"

enum {
    COST_USUAL = 1,       /* ASCII's punctuation, or a letter outside ASCII */
    COST_SIGN = 4,        /* any other sign */
    COST_INSIDE_WORD = 4, /* a bracket or the like between letters; a capital after a small one */
    COST_UNREADABLE = 8   /* a control, or a byte that the charset lacks */
};

static int cost_of(gunichar character, const gunichar before[2])
{
    if (g_unichar_isspace(character) || character == 0x85)
        return 0;
    if (g_unichar_iscntrl(character) || character == 0xFFFD)
        return COST_UNREADABLE;
    if (!g_unichar_isalnum(character) && !g_unichar_ismark(character))
        return character < 0x80 ? COST_USUAL : COST_SIGN;

    gboolean splits_word = g_unichar_isalpha(before[1]) && before[0] > 0 && before[0] < 0x80 &&
                           strchr("[]{}|\\~^@", (int)before[0]);
    gboolean is_misplaced =
        character >= 0x80 && g_unichar_isupper(character) && g_unichar_islower(before[0]);

    return (character < 0x80 ? 0 : COST_USUAL) +
           (splits_word || is_misplaced ? COST_INSIDE_WORD : 0);
}

static gboolean weigh(Sink *sink, const guint8 *data, gsize size, GError **error G_GNUC_UNUSED)
{
    Misfit *self = (Misfit *)sink;

    for (gsize at = 0; at < size;) {
        guint32 character;

        at += utf8_read(data + at, size - at, &character);
        self->cost += (guint64)cost_of(character, self->before);
        self->before[1] = self->before[0];
        self->before[0] = character;
    }
    return TRUE;
}

Misfit misfit_new(void)
{
    return (Misfit){.sink = {weigh, FALSE}};
}
