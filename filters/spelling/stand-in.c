#include "filters/spelling/stand-in.h"

#include <string.h>

#include "charset/translit.h"
#include "charset/utf8.h"

#define SEPARATORS ",;|\t"

typedef struct {
    StandIn stand_in;
    HasFunc has;
    gpointer target;
} Choice;

/* Takes the text if the target can write it. */
G_GNUC_PRINTF(2, 3) static gboolean offer(Choice *choice, const char *format, ...)
{
    char *text = choice->stand_in.text;
    va_list arguments;

    va_start(arguments, format);
    g_vsnprintf(text, sizeof choice->stand_in.text, format, arguments);
    va_end(arguments);
    for (const char *at = text; *at; at = g_utf8_next_char(at)) {
        if (!choice->has(choice->target, g_utf8_get_char(at))) {
            *text = '\0';
            return FALSE;
        }
    }
    return TRUE;
}

static gboolean is_one_of(guint32 character, const char *set)
{
    return character == CHARSET_UNDEFINED ||
           (character > 0 && character < 0x80 && strchr(set, (int)character));
}

static void find_spelling(guint32 character, const Position *position, char out[TRANSLIT_MAX + 1])
{
    guint32 next = position->next, previous = position->previous;
    gboolean in_capitals =
        (g_unichar_isupper(next) && (character != 0xDF || g_unichar_isupper(previous))) ||
        (g_unichar_isupper(previous) && (!g_unichar_islower(next) || next == 0xDF));

    if (!translit_spell(character, (Surroundings){in_capitals, position->in_columns}, out))
        g_strlcpy(out, "?", TRANSLIT_MAX + 1);
}

/* With nothing between them, a quote would open a field, or a row would be an empty line. */
static gboolean keeps_neighbours_apart(const Position *position)
{
    return position->next == '"'
               ? is_one_of(position->previous, SEPARATORS "\r\n")
               : is_one_of(position->previous, "\r\n") && is_one_of(position->next, "\r\n");
}

static gboolean spell_in_text(Choice *choice, guint32 character, const Position *position,
                              gboolean spells)
{
    char text[TRANSLIT_MAX + 1] = "";
    guint32 twin;

    for (size_t i = 0; spells && (twin = translit_twin(character, i)); i++) {
        text[utf8_write(twin, (guint8 *)text)] = '\0';
        if (offer(choice, "%s", text))
            return TRUE;
    }
    find_spelling(character, position, text);
    if (*text && !spells)
        return FALSE;
    if (!position->syntax.is_table)
        return offer(choice, "%s", text);
    if (!*text && keeps_neighbours_apart(position))
        return offer(choice, " ");
    return !strpbrk(text, SEPARATORS) && offer(choice, "%s", g_strdelimit(text, "\"", '\''));
}

/* In these places, a reader takes an escape for the character. */
static gboolean escape(Choice *choice, guint32 character, const Position *position)
{
    gboolean is_html = position->syntax.markup == MARKUP_HTML;

    switch (position->place) {
    case PLACE_CDATA:
        return offer(choice, "]]>&#%u;<![CDATA[", character);
    case PLACE_SCRIPT:
        return character < 0x10000 ? offer(choice, "\\u%04X", character)
                                   : offer(choice, "\\u%04X\\u%04X", 0xD7C0 + (character >> 10),
                                           0xDC00 + (character & 0x3FF));
    case PLACE_STYLE:
        return offer(choice, "\\%X ", character);
    case PLACE_COMMENT:
    case PLACE_INSTRUCTION:
        return FALSE;
    default:
        /* HTML reads references to the controls from U+0080 as windows-1252. */
        return (is_html ? !g_unichar_iscntrl(character) : position->place <= PLACE_VALUE) &&
               offer(choice, "&#%u;", character);
    }
}

/* In a name or a comment, letters are safe, and so is what shows the character's number. */
static gboolean spell_in_markup(Choice *choice, guint32 character, const Position *position)
{
    gboolean is_name = position->syntax.markup == MARKUP_XML && position->place > PLACE_VALUE &&
                       position->place <= PLACE_ENTITY;
    char text[TRANSLIT_MAX + 1];

    if (is_name && character < 0x80) {
        choice->stand_in.kind = STAND_IN_IMPOSSIBLE;
        return TRUE;
    }
    if (!is_name && position->place != PLACE_COMMENT && position->place != PLACE_INSTRUCTION)
        return FALSE;
    find_spelling(character, position, text);
    return (*text && !text[strspn(text, G_CSET_a_2_z G_CSET_A_2_Z)] && offer(choice, "%s", text)) ||
           offer(choice, position->place == PLACE_COMMENT ? "&#%u;" : "_x%04X_", character);
}

StandIn stand_in_choose(guint32 character, const Position *position, gboolean spells, HasFunc has,
                        gpointer target)
{
    Choice choice = {{STAND_IN_INEXACT, ""}, has, target};

    if (position->syntax.markup && escape(&choice, character, position))
        choice.stand_in.kind = STAND_IN_EXACT;
    else if (!(position->syntax.markup ? spell_in_markup(&choice, character, position)
                                       : spell_in_text(&choice, character, position, spells)))
        offer(&choice, "?");
    return choice.stand_in;
}
