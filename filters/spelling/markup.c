#include "filters/spelling/markup.h"

#include <string.h>

/* The word has eight bytes at most. */
static inline gboolean ends_with(const MarkupReader *reader, const char *word)
{
    guint64 recent = reader->recent;

    for (gsize i = strlen(word); i > 0; i--, recent >>= 8)
        if ((char)recent != word[i - 1])
            return FALSE;
    return TRUE;
}

static MarkupPlace next_in_xml_tag(MarkupReader *reader, guint8 byte)
{
    if (ends_with(reader, "<!--")) {
        reader->recent = 0; /* in XML, "<!-->" only opens */
        return PLACE_COMMENT;
    }
    if (ends_with(reader, "![cdata["))
        return PLACE_CDATA;
    if (byte == '"' || byte == '\'')
        return PLACE_VALUE;

    /* After the bracket, a DOCTYPE has tags of its own. */
    return byte == '>' || (byte == '[' && !ends_with(reader, "![")) ? PLACE_TEXT : PLACE_TAG;
}

static MarkupPlace next_in_html_tag(MarkupReader *reader, guint8 byte)
{
    gboolean may_start_value = reader->follows_equals;

    if (!g_ascii_isspace(byte))
        reader->follows_equals = byte == '=';
    if (ends_with(reader, "<script") || ends_with(reader, "<style"))
        reader->content = ends_with(reader, "t") ? PLACE_SCRIPT : PLACE_STYLE;
    if (ends_with(reader, "<!--"))
        return PLACE_COMMENT;
    if (may_start_value && (byte == '"' || byte == '\''))
        return PLACE_VALUE;
    return byte == '>' ? reader->content : PLACE_TAG;
}

static MarkupPlace next_place(MarkupReader *reader, gboolean is_xml, guint8 byte)
{
    switch (reader->place) {
    case PLACE_TEXT:
        return byte == '<' ? PLACE_TAG_START : byte == '&' && is_xml ? PLACE_ENTITY : PLACE_TEXT;
    case PLACE_TAG_START:
        reader->content = PLACE_TEXT;
        if (is_xml)
            return byte == '?' ? PLACE_INSTRUCTION : PLACE_TAG;
        if (g_ascii_isalpha(byte) || byte == '/' || byte == '!' || byte == '?')
            return PLACE_TAG;
        return byte == '<' ? PLACE_TAG_START : PLACE_TEXT;
    case PLACE_TAG:
        reader->quote = byte;
        return (is_xml ? next_in_xml_tag : next_in_html_tag)(reader, byte);
    case PLACE_VALUE:
        return byte == reader->quote ? PLACE_TAG : PLACE_VALUE;
    case PLACE_ENTITY:
        return byte == ';' || g_ascii_isspace(byte) ? PLACE_TEXT : PLACE_ENTITY;
    case PLACE_COMMENT:
        return ends_with(reader, "-->") ? PLACE_TEXT : PLACE_COMMENT;
    case PLACE_INSTRUCTION:
        return ends_with(reader, "?>") ? PLACE_TEXT : PLACE_INSTRUCTION;
    case PLACE_CDATA:
        return ends_with(reader, "]]>") ? PLACE_TEXT : PLACE_CDATA;
    case PLACE_SCRIPT:
        return ends_with(reader, "</script") ? PLACE_TEXT : PLACE_SCRIPT;
    default:
        return ends_with(reader, "</style") ? PLACE_TEXT : PLACE_STYLE;
    }
}

void markup_read(MarkupReader *reader, Markup markup, const guint8 *text, gsize size)
{
    for (const guint8 *at = text; markup != MARKUP_NONE && at < text + size; at++) {
        if (reader->place == PLACE_TEXT && *at != '<' && *at != '&')
            continue;
        reader->recent = reader->recent << 8 | (g_ascii_isupper(*at) ? *at | 0x20u : *at);
        reader->place = next_place(reader, markup == MARKUP_XML, *at);
    }
}
