#include "message/undo/marker.h"

#include <stdlib.h>

#include "filters/transport.h"

struct Seal {
    Sink sink;
    Chain chain;
    GChecksum *checksum;
    guint64 ends; /* that wait for more text */
};

static char *describe_shape(const Marker *marker)
{
    g_autofree char *head = marker->head == MARKER_WHOLE
                                ? g_strdup("none")
                                : g_strdup_printf("%" G_GINT64_FORMAT, marker->head);

    return g_strdup_printf("v=1; head=%s; added=%" G_GUINT64_FORMAT "; ends=%" G_GUINT64_FORMAT ";",
                           head, marker->added, marker->ends);
}

void marker_append(const Marker *marker, Header *header)
{
    g_autofree char *shape = describe_shape(marker);
    g_autofree char *value = g_strdup_printf("%s%s result=%s;%s sha256=%s", shape, header->newline,
                                             marker->result, header->newline, marker->original);

    header_append(header, MARKER_FIELD, value);
}

static gpointer compile_pattern(gpointer data G_GNUC_UNUSED)
{
    return g_regex_new(
        "\\Av=1;\\s+head=(none|\\d{1,15});\\s+added=(\\d{1,9});\\s+ends=(\\d{1,15});\\s+"
        "result=([0-9a-f]{32});\\s+sha256=([0-9a-f]{64})\\z",
        G_REGEX_RAW, 0, NULL);
}

gboolean marker_parse(Marker *marker, const Field *field)
{
    static GOnce once = G_ONCE_INIT;
    g_autofree char *value = field_dup_value(field);
    g_autoptr(GMatchInfo) match = NULL;

    if (!g_regex_match(g_once(&once, compile_pattern, NULL), value, 0, &match))
        return FALSE;

    g_auto(GStrv) values = g_match_info_fetch_all(match);
    marker->head = *values[1] == 'n' ? MARKER_WHOLE : g_ascii_strtoll(values[1], NULL, 10);
    marker->added = g_ascii_strtoull(values[2], NULL, 10);
    marker->ends = g_ascii_strtoull(values[3], NULL, 10);
    g_strlcpy(marker->result, values[4], sizeof marker->result);
    g_strlcpy(marker->original, values[5], sizeof marker->original);
    return TRUE;
}

char *marker_backup_name(const Marker *marker)
{
    return g_strconcat("mail/", marker->original, "-", marker->result, ".eml", NULL);
}

gboolean field_is_volatile(const Field *field)
{
    static const char *const names[] = {"Content-Length",
                                        "Lines",
                                        "Return-Path",
                                        "Status",
                                        "X-IMAP",
                                        "X-IMAPbase",
                                        "X-Keywords",
                                        "X-Mozilla-Keys",
                                        "X-Mozilla-Status",
                                        "X-Mozilla-Status2",
                                        "X-Status",
                                        "X-UID",
                                        NULL};

    /* A conversion changes one that has an encoded word, or that the input ends in. */
    return field_is_one_of(field, names) && field->text[field->size - 1] == '\n' &&
           !memmem(field->text, field->size, "=?", 2);
}

static gboolean digest_text(Sink *sink, const guint8 *data, gsize size,
                            GError **error G_GNUC_UNUSED)
{
    Seal *seal = (Seal *)sink;
    gsize length = size;

    while (length > 0 && data[length - 1] == '\n')
        length--;
    for (; length > 0 && seal->ends > 0; seal->ends--)
        g_checksum_update(seal->checksum, (const guint8 *)"\n", 1);
    g_checksum_update(seal->checksum, data, (gssize)length);
    seal->ends += size - length;
    return TRUE;
}

Seal *seal_new(void)
{
    Seal *seal = g_new(Seal, 1);

    *seal =
        (Seal){{digest_text, FALSE}, chain_to(&seal->sink), g_checksum_new(G_CHECKSUM_SHA256), 0};
    chain_add(&seal->chain, transport_filter_new(NULL));
    chain_add(&seal->chain, quoting_filter_new(UNQUOTE_ALL));
    return seal;
}

void seal_free(Seal *seal)
{
    chain_clear(&seal->chain);
    g_checksum_free(seal->checksum);
    g_free(seal);
}

void seal_add_field(Seal *seal, const Field *field)
{
    sink_write(seal_sink(seal), field->text, field->size, NULL);
    if (field->text[field->size - 1] != '\n')
        sink_write(seal_sink(seal), "\n", 1, NULL);
}

Sink *seal_sink(Seal *seal)
{
    return &seal->chain.sink;
}

guint64 seal_finish(Seal *seal)
{
    chain_finish(&seal->chain, NULL);
    return seal->ends;
}

void seal_sign(Seal *seal, Marker *marker)
{
    g_autofree char *shape = describe_shape(marker), *line = g_strconcat("\n", shape, NULL);

    g_checksum_update(seal->checksum, (const guint8 *)line, -1);
    g_strlcpy(marker->result, g_checksum_get_string(seal->checksum), sizeof marker->result);
}

char *file_backup_name(const char *result, const char *original, const char *path)
{
    g_autofree char *resolved = path ? realpath(path, NULL) : NULL;
    g_autofree char *place =
        g_compute_checksum_for_string(G_CHECKSUM_SHA256, resolved ? resolved : "", -1);

    return g_strdup_printf(FILE_BACKUPS "/%.*s-%s-%.*s", RESULT_DIGITS, result, original,
                           PLACE_DIGITS, place);
}
