#include "detect/content/archive.h"

#include <fnmatch.h>

#include "filters/filter.h"

#define EQUALS  "========================================================================="
#define AS_MBOX "sed 's/^=\\{73\\}/From - Thu Jan  1 00:00:00 1970/' to make an mbox"

/* The first line end after a "From " line's start is a CR, and a header field follows. */
static gboolean is_mbox_with_cr(const char *text, gsize size)
{
    const char *cr = bytes_start_with(text, size, "From ") ? memchr(text, '\r', size) : NULL;
    const char *at = cr ? cr + 1 : text + size;

    while (at < text + size && (g_ascii_isalnum(*at) || *at == '-'))
        at++;
    return at < text + size && *at == ':' && !memchr(text, '\n', (gsize)(at - text));
}

/* A message could have the word there, but not the NUL that ends a file's name. The oldest format
 * has no word, and only the sum of its header's bytes tells it. */
static gboolean is_tar(const char *header, gsize size)
{
    enum { SUM = 148, SUM_END = 156, WORD = 257, SIZE = 512 };
    guint sum = (SUM_END - SUM) * ' ', stated = 0;

    if (size <= WORD + 5 || !memchr(header, '\0', SUM_END + 1))
        return FALSE;
    if (memcmp(header + WORD, "ustar", 5) == 0)
        return TRUE;
    for (gsize i = SUM; i < SUM_END; i++) {
        if (header[i] >= '0' && header[i] <= '7')
            stated = stated * 8 + (guint)(header[i] - '0');
        else if (header[i] != ' ' && header[i] != '\0')
            return FALSE;
    }
    for (gsize i = 0; i < MIN(size, SIZE); i++)
        sum += i < SUM || i >= SUM_END ? (guint8)header[i] : 0;
    return sum == stated;
}

gboolean archive_is_document(const void *data, gsize size)
{
    static const char *const firsts[] = {
        "?Content_Types?.xml", "mimetype",   "_rels/*", "docProps/*", "word/*.xml*",
        "xl/*.xml*",           "ppt/*.xml*", "word/",   "xl/",        "ppt/"};
    enum { LENGTH_OFFSET = 26, NAME_OFFSET = 30 };
    const char *bytes = data;
    g_autofree char *name =
        size > NAME_OFFSET
            ? g_strndup(bytes + NAME_OFFSET, MIN((guint8)bytes[LENGTH_OFFSET], size - NAME_OFFSET))
            : NULL;

    for (gsize i = 0; name && i < G_N_ELEMENTS(firsts); i++)
        if (fnmatch(firsts[i], name, 0) == 0)
            return TRUE;
    return FALSE;
}

const Archive *archive_identify(const void *data, gsize size)
{
    static const struct {
        gsize offset;
        const char *magic;
        Archive archive;
    } known[] = {
        {0, "PK\3\4", {"a zip archive", "unzip", FALSE, ARCHIVE_ZIP}},
        {0, "PK\7\bPK", {"a zip archive", "unzip", FALSE, ARCHIVE_ZIP}},
        {0, "\3757zXZ", {"compressed with xz", "xz -d", FALSE, ARCHIVE_CLOSED}},
        {4, "1AY&SY", {"compressed with bzip2", "bzip2 -d", FALSE, ARCHIVE_CLOSED}},
        {0, "\x28\xB5\x2F\xFD", {"compressed with zstd", "zstd -d", FALSE, ARCHIVE_CLOSED}},
        {0, "\x1F\x8B\x08", {"compressed with gzip", "gzip -d", FALSE, ARCHIVE_GZIP}},
        {0, "\x1F\x9D", {"packed with compress", "gzip -d", FALSE, ARCHIVE_CLOSED}},
        {0, "Dovecot-LZ4", {"compressed with Dovecot's lz4", NULL, FALSE, ARCHIVE_CLOSED}},
        {0, "7z\xBC\xAF\x27\x1C", {"a 7z archive", "7z x", FALSE, ARCHIVE_CLOSED}},
        {0, "\x78\x9F\x3E\x22", {"a TNEF attachment of Outlook", "tnef", FALSE, ARCHIVE_CLOSED}},
        {0, "!BDN", {"an Outlook PST file", "readpst", FALSE, ARCHIVE_CLOSED}},
        {0, EQUALS "\n", {"a LISTSERV notebook", AS_MBOX, FALSE, ARCHIVE_CLOSED}},
        {0, EQUALS "\r\n", {"a LISTSERV notebook", AS_MBOX, FALSE, ARCHIVE_CLOSED}},
        {0, "\1\1\1\1\n", {"an MMDF mailbox", NULL, FALSE, ARCHIVE_CLOSED}},
        {0, "\1\1\1\1\r\n", {"an MMDF mailbox", NULL, FALSE, ARCHIVE_CLOSED}},
        {0,
         "BABYL OPTIONS:",
         {"a Babyl mailbox", "formail -B -s to make an mbox", FALSE, ARCHIVE_CLOSED}},
        {2,
         "\xC9\xD5\xD4\xD9\xF0\xF1",
         {"a TSO XMIT file", "TSO's RECEIVE INDSN, on a z/OS host", TRUE, ARCHIVE_CLOSED}},
    };
    static const Archive tar = {"a tar archive", "tar -xf", FALSE, ARCHIVE_TAR};
    static const Archive old_mac = {"an mbox whose lines end in CR alone", "tr '\\r' '\\n'", FALSE,
                                    ARCHIVE_CLOSED};

    for (gsize i = 0; i < G_N_ELEMENTS(known); i++)
        if (size > known[i].offset && bytes_start_with((const char *)data + known[i].offset,
                                                       size - known[i].offset, known[i].magic))
            return &known[i].archive;

    return is_mbox_with_cr(data, size) ? &old_mac : is_tar(data, size) ? &tar : NULL;
}
