#include "charset/table.h"

#include <string.h>

#include "charset/hex.h"

#define END (-1)

typedef struct {
    const uint8_t *at, *end;
    size_t unit_size; /* 2 in UTF-16 */
    bool big_endian;
} Reader;

static int peek(const Reader *reader)
{
    const uint8_t *at = reader->at;

    if ((size_t)(reader->end - at) < reader->unit_size)
        return END;
    if (reader->unit_size == 1)
        return at[0];
    return reader->big_endian ? at[0] << 8 | at[1] : at[1] << 8 | at[0];
}

static bool accept(Reader *reader, const char *set)
{
    int c = peek(reader);

    if (c <= 0 || c > 0x7F || !strchr(set, c))
        return false;
    reader->at += reader->unit_size;
    return true;
}

static bool at_line_end(const Reader *reader)
{
    return peek(reader) == END || peek(reader) == '\r' || peek(reader) == '\n';
}

/* Skips blanks and a comment, and tells whether more stands on the line. */
static bool next_column(Reader *reader)
{
    while (accept(reader, " \t"))
        continue;
    if (accept(reader, "#"))
        while (!at_line_end(reader))
            reader->at += reader->unit_size;
    return !at_line_end(reader);
}

/* Reads 0xHEX or U+HEX. A bare number could be decimal, so it is refused. */
static bool read_number(Reader *reader, uint32_t *number)
{
    if (accept(reader, "0") ? !accept(reader, "xX") : !accept(reader, "uU") || !accept(reader, "+"))
        return false;

    int digits = 0;
    for (*number = 0; hex_value(peek(reader)) >= 0; reader->at += reader->unit_size, digits++)
        *number = *number << 4 | (uint32_t)hex_value(peek(reader));
    return digits > 0 && digits <= 8;
}

static const char *parse_row(Reader *reader, Charset *charset, size_t *rows)
{
    uint32_t byte, character;

    if (!read_number(reader, &byte) || byte > 0xFF)
        return "expected a byte, from 0x00 to 0xFF";
    if (!next_column(reader) || !read_number(reader, &character))
        return "expected a code point such as 0x0041 after the byte";
    if (character > 0x10FFFF || (character >= 0xD800 && character <= 0xDFFF))
        return "the code point is not a Unicode character";
    if (next_column(reader))
        return "expected nothing but a # comment after the code point";
    if (charset->to_unicode[byte] != CHARSET_UNDEFINED)
        return "the byte is defined twice";
    charset_define(charset, (uint8_t)byte, character);
    ++*rows;
    return NULL;
}

const char *table_parse(Charset *charset, const uint8_t *data, size_t size, size_t *line)
{
    Reader reader = {data, data + size, 1, false};
    size_t rows = 0;

    if (size >= 3 && memcmp(data, "\xEF\xBB\xBF", 3) == 0)
        reader.at += 3;
    else if (size >= 2 && (memcmp(data, "\xFF\xFE", 2) == 0 || memcmp(data, "\xFE\xFF", 2) == 0))
        reader = (Reader){data + 2, data + size, 2, data[0] == 0xFE};

    for (*line = 1;; ++*line) {
        const char *problem = next_column(&reader) ? parse_row(&reader, charset, &rows) : NULL;
        if (problem)
            return problem;
        accept(&reader, "\r");
        accept(&reader, "\n");
        if (peek(&reader) == END)
            return rows ? NULL : "the table defines no byte";
    }
}
