#include "message/kind/content-kind.h"

#include "charset/utf8.h"
#include "message/kind/ebcdic-header.h"
#include "mime/field/header.h"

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
    /* The first five are mail's even in small letters, and the next four are its own in capitals.
     */
    static const char *const names[] = {"MIME-Version", "Received", "Return-Path", "Message-ID",
                                        "Delivered-To", "From",     "To",          "Cc",
                                        "Subject",      "Date",     "Content-Type"};
    enum { SURE = 5, ADDRESSES = 8, OWN = 9 };
    g_auto(Header) header = {0};
    guint found = 0, capitals = 0;
    gboolean has_address = FALSE;

    header_init(&header, "\n");
    header_parse(&header, text, size);
    for (guint i = 0; i < header.fields->len && header_at(&header, i)->name_length > 0; i++) {
        const Field *field = header_at(&header, i);

        for (guint k = 0; k < G_N_ELEMENTS(names); k++) {
            if (!field_is(field, names[k]))
                continue;
            found |= 1u << k;
            capitals |= g_ascii_isupper(*field->text) ? 1u << k : 0;
            has_address |= k < ADDRESSES && memchr(field->text, '@', field->size);
        }
    }

    /* HTTP has MIME-Version too. */
    found = found & ((1u << SURE) - 1) ? found : capitals;
    return (found & ((1u << OWN) - 2)) && __builtin_popcount(found) >= (has_address ? 2 : 3);
}

static MailKind kind_of_text(const char *text, gsize size)
{
    const char *end = text + size,
               *at = text + (bytes_start_with(text, size, UTF8_BOM) ? strlen(UTF8_BOM) : 0);
    guint64 count;

    while (at < end && g_ascii_isspace(*at))
        at++;

    at += bytes_start_with(at, (gsize)(end - at), ">From ");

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
