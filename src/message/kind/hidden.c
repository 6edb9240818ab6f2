#include "message/kind/hidden.h"

#include <string.h>

#include "io/window.h"

#define MIME_PART "an encoded part that the message's structure does not show"

/* They may stand anywhere, since the line ends may be what is damaged. */
static const struct {
    const char *mark; /* in any case, but for the pair that is searched for */
    guint8 pair;      /* the offset of two bytes in it that are rare in text */
    const char *name;
} formats[] = {
    {"encoding: base64", 14, MIME_PART},
    {"encoding:base64", 13, MIME_PART},
    {"encoding: quoted-printable", 8, MIME_PART},
    {"encoding: x-uu", 8, MIME_PART},
    {"with BinHex", 8, "a BinHex file"},
    {"=ybegin ", 0, "a yEnc file"},
    {"begin-base64 ", 10, "a file from uuencode -m"},
    {"xbtoa Begin", 0, "a btoa file"},
    {"xbtoa5 ", 0, "a btoa file"},
    {"X-Sun-Encoding-Info", 0, "an attachment of Sun's mail tool"},
};

static gboolean has_mark(Window *window, const char *mark, guint8 pair)
{
    gsize length = strlen(mark), size;

    for (gint64 at = window->span.start + pair;
         (at = window_find_pair(window, at, (guint8)mark[pair], (guint8)mark[pair + 1])) <
         window->span.end;
         at++) {
        const char *text = (const char *)window_at(window, at - pair, length, &size);

        if (size >= length && g_ascii_strncasecmp(text, mark, length) == 0)
            return TRUE;
    }
    return FALSE;
}

gboolean hidden_find(Span text, const char **name, GError **error)
{
    g_auto(Window) window = window_on(text);

    *name = NULL;
    for (gsize i = 0; i < G_N_ELEMENTS(formats) && !*name; i++)
        if (span_size(text) > formats[i].pair &&
            has_mark(&window, formats[i].mark, formats[i].pair))
            *name = formats[i].name;
    return window_check(&window, error);
}

const char *hidden_find_in_header(const Header *header, const ContentFields *content)
{
    static const char *const types[][2] = {
        {"message/partial", "a fragment of a message"},
        {"application/mac-binhex40", "a BinHex file"},
        {"application/applefile", "an AppleSingle or AppleDouble file"},
        {"x-sun-attachment", "attachments of Sun's mail tool"},
    };
    const Field *encoding = header_find(header, "Encoding", NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(types); i++)
        if (strcmp(content->type, types[i][0]) == 0)
            return types[i][1];
    if (g_str_has_prefix(content->type, "multipart/"))
        return "a multipart whose boundary marks no part";
    if (content->encoding == GMIME_CONTENT_ENCODING_DEFAULT && !content_is_text(content))
        return "a file in a transfer encoding that is not known";

    /* It lists the parts, with commas between them. */
    return encoding && !content->has_type && memchr(encoding->text, ',', encoding->size)
               ? "parts in the form of RFC 1505"
               : NULL;
}
