#include "message/kind/ebcdic-header.h"

#include "charset/builtin.h"
#include "mime/field/header.h"

#define SAMPLE    65536
#define EBCDIC_AT 0x7C

Span ebcdic_header_span(Window *window)
{
    Span span = window->span;

    if (window_has(window, span.start, "From "))
        span.start = window_next_line(window, span.start);
    return span;
}

guint8 ebcdic_mbox_line_end(Window *window)
{
    gint64 start = window->span.start;

    if (!window_has(window, start, EBCDIC_FROM))
        return 0;
    return window_find(window, start, EBCDIC_LF) < window_find(window, start, EBCDIC_NL)
               ? EBCDIC_LF
               : EBCDIC_NL;
}

void ebcdic_header_to_ascii(char *text, gsize size, guint8 line_end)
{
    const Charset *charset = builtin_find(DEFAULT_CHARSET);

    for (guint8 *byte = (guint8 *)text; size-- > 0; byte++)
        *byte =
            (guint8)(line_end && *byte == line_end ? '\n' : MIN(charset->to_unicode[*byte], '~'));
}

const Charset *find_ebcdic_label(const char *text, gsize size, const Bs2mimeOptions *options)
{
    const char *end = text + size;

    for (const char *at = text; at < end && (at = memchr(at, '=', (gsize)(end - at)));) {
        gboolean is_parameter = at - text >= 7 && g_ascii_strncasecmp(at - 7, "charset", 7) == 0;
        char label[CHARSET_NAME_SIZE];

        if (*++at != '?' && !is_parameter)
            continue;
        at += strspn(at, "?\"' ");

        gsize length = 0;
        for (; length < sizeof label - 1 && at[length] &&
               (g_ascii_isalnum(at[length]) || strchr("-_.", at[length]));
             length++)
            label[length] = at[length];
        label[length] = '\0';

        const Charset *charset = options_find_label(options, label);
        if (charset)
            return charset;
    }
    return NULL;
}

static gboolean extends_irv(const Charset *charset)
{
    const Charset *irv = builtin_find(DEFAULT_CHARSET);

    for (gsize byte = 0; byte < 256; byte++)
        if (irv->to_unicode[byte] != CHARSET_UNDEFINED &&
            irv->to_unicode[byte] != charset->to_unicode[byte])
            return FALSE;
    return TRUE;
}

/* A part's label may only add characters to the default. The message's own may move some too, if it
 * describes bytes that are not transfer-encoded, and if addresses stay addresses. */
static const Charset *find_label(const char *text, gsize size, const Bs2mimeOptions *options)
{
    g_auto(Header) lines = {0};

    header_init(&lines, "\n");
    header_parse(&lines, text, size);

    const char *blank = strstr(text, "\n\n"), *top_end = blank ? blank : text + size;
    const Field *encoding = header_find(&lines, "Content-Transfer-Encoding", NULL);
    g_autofree char *name = encoding && encoding->text < top_end ? field_dup_value(encoding) : NULL;
    gboolean is_encoded =
        name && g_mime_content_encoding_from_string(name) >= GMIME_CONTENT_ENCODING_BASE64;

    for (const Field *field = NULL; (field = header_find(&lines, "Content-Type", field));) {
        const Charset *charset = find_ebcdic_label(field->text, field->size, options);

        if (charset && charset != builtin_find(DEFAULT_CHARSET) &&
            (extends_irv(charset) ||
             (field->text < top_end && !is_encoded && charset->to_unicode[EBCDIC_AT] == '@')))
            return charset;
    }
    return NULL;
}

gboolean ebcdic_header_preview(Span input, const Bs2mimeOptions *options, GString *text,
                               GError **error)
{
    g_auto(Window) window = window_on(input);
    Collector collector = collector_for(text, SAMPLE);

    /* Field names read alike in every code page, and either line end will do for a look. */
    BodyPipeline any = {
        .encoding = ebcdic_message_encoding(options),
        .from = {builtin_find(DEFAULT_CHARSET), options->records, {EBCDIC_LF, FALSE}},
        .policy = FAULT_REPLACE};

    return body_preview(&any, ebcdic_header_span(&window), &collector.sink, error) &&
           window_check(&window, error);
}

gboolean ebcdic_header_find(Span input, const Bs2mimeOptions *options, const Charset **charset,
                            GError **error)
{
    g_autoptr(GString) text = g_string_new(NULL);

    *charset = NULL;
    if (!ebcdic_header_preview(input, options, text, error))
        return FALSE;

    const char *header = text->str + strspn(text->str, "\n");
    if (g_str_has_prefix(header, "From ") && strchr(header, '\n'))
        header = strchr(header, '\n') + 1;

    gsize size = text->len - (gsize)(header - text->str);
    if (!header_looks_like_mail(header, size))
        return TRUE;

    const Charset *labelled = options->from.charset ? NULL : find_label(header, size, options);
    *charset = labelled ? labelled : options_or_default(options, options->from);
    return TRUE;
}

GMimeContentEncoding ebcdic_message_encoding(const Bs2mimeOptions *options)
{
    return records_are_lines(options->records) ? GMIME_CONTENT_ENCODING_8BIT
                                               : GMIME_CONTENT_ENCODING_BINARY;
}
