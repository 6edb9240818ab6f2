#include "message/content-kind.h"

#include "charset/utf8.h"
#include "message/ebcdic-header.h"
#include "mime/header.h"

#define COUNT_LINE_MAX 24

gsize emlx_read_count(const guint8 *data, gsize size, guint64 *count)
{
    char line[COUNT_LINE_MAX + 1] = "";
    const guint8 *lf = memchr(data, '\n', MIN(size, COUNT_LINE_MAX));

    if (!lf)
        return 0;
    memcpy(line, data, (gsize)(lf - data));
    return g_ascii_string_to_unsigned(g_strstrip(line), 10, 1, G_MAXINT64 / 2, count, NULL)
               ? (gsize)(lf + 1 - data)
               : 0;
}

static gboolean is_mail_header(const char *text, gsize size)
{
    /* Those before "Date" are mail's alone. Only the first four are also so in small letters. */
    static const char *const names[] = {"Received", "Return-Path",  "Message-ID",  "Delivered-To",
                                        "From",     "To",           "Cc",          "Subject",
                                        "Date",     "MIME-Version", "Content-Type"};
    enum { TRACES = 4, ADDRESSES = 7, OWN = 8 };
    g_auto(Header) header = {0};
    guint found = 0, count = 0;
    gboolean has_address = FALSE;

    header_init(&header, "\n");
    header_parse(&header, text, size);
    for (guint i = 0; i < header.fields->len && header_at(&header, i)->name_length > 0; i++) {
        const Field *field = header_at(&header, i);

        for (guint k = 0; k < G_N_ELEMENTS(names); k++) {
            if (!field_is(field, names[k]) ||
                (k >= TRACES && !g_ascii_isupper(*field->text) && !(found & 15)))
                continue;
            count += !(found >> k & 1);
            found |= 1u << k;
            has_address |= k < ADDRESSES && memchr(field->text, '@', field->size);
        }
    }
    return (found & ((1u << OWN) - 1)) && count >= (has_address ? 2u : 3u);
}

static MailKind kind_of_text(const char *text, gsize size)
{
    const char *end = text + size,
               *at = text + (bytes_start_with(text, size, UTF8_BOM) ? strlen(UTF8_BOM) : 0);
    guint64 count;

    while (at < end && g_ascii_isspace(*at))
        at++;

    const char *lf = memchr(at, '\n', (gsize)(end - at));
    if (lf && bytes_start_with(at, (gsize)(end - at), "From ") &&
        field_name_length(at, (gsize)(lf - at)) == 0) {
        gsize rest = (gsize)(end - ++lf);

        return header_looks_like_mail(lf, rest) ||
                       mail_kind_of((const guint8 *)lf, rest > 0 && (guint8)*lf >= 0x80 ? rest : 0)
                   ? MAIL_MBOX
                   : MAIL_NONE;
    }

    gsize line = emlx_read_count((const guint8 *)text, size, &count);
    at = line > 0 ? text + line : at;
    return is_mail_header(at, (gsize)(end - at)) ? MAIL_MESSAGE : MAIL_NONE;
}

MailKind mail_kind_of(const guint8 *data, gsize size)
{
    size = MIN(size, MAIL_SAMPLE);
    if (size == 0 || *data < 0xC1 || bytes_start_with(data, size, UTF8_BOM))
        return size > 0 ? kind_of_text((const char *)data, size) : MAIL_NONE;

    g_autofree char *text = g_memdup2(data, size);
    ebcdic_header_to_ascii(text, size, EBCDIC_LF);
    return kind_of_text(text, size);
}
