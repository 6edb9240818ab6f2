#include "detect/content/data-formats.h"

/* RFC 959, section 3.4.2: a byte of flags, and a length of two. */
static gboolean is_ftp_blocks(const guint8 *data, gsize size)
{
    gsize at = 0, records = 0;

    for (; at + 3 <= size && (data[at] & 0x0F) == 0;
         at += 3 + ((gsize)data[at + 1] << 8 | data[at + 2]))
        records += data[at] >= 0x80 && data[at + 1] < EBCDIC_BLANK;
    return at + 3 > size && records >= 2;
}

/* A structured field starts with 5A, a length, and the class D3. */
static gboolean has_afp(const guint8 *data, gsize size)
{
    for (const guint8 *at = data; (at = memchr(at, 0x5A, size - (gsize)(at - data))); at++)
        if (size - (gsize)(at - data) > 8 && at[1] < EBCDIC_BLANK && at[3] == 0xD3 &&
            at[4] >= 0xA0 && !at[6])
            return TRUE;
    return FALSE;
}

const char *data_format_find(const GString *head, const guint8 tail[4], Records records,
                             gboolean is_data)
{
    const guint8 *data = (const guint8 *)head->str;

    if (records.kind < RECORDS_VARIABLE && is_ftp_blocks(data, head->len))
        return "the framing of FTP's block mode";

    /* Section 3.4.1: FF 01 ends a record, and FF 02 or FF 03 the file. */
    if (tail[2] == 0xFF && tail[3] >= 1 && tail[3] <= 3 && memmem(data, head->len, "\xFF\1", 2))
        return "the framing of FTP's record structure";
    if (!is_data)
        return NULL;
    if (has_afp(data, head->len))
        return "a printer's commands (AFP)";
    if (bytes_start_with(data, head->len, "\x02\xC5\xE2\xC4"))
        return "object code";
    return records_are_lines(records) ? "binary data" : NULL;
}
