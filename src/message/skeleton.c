#include "message/skeleton.h"

#include "io/window.h"
#include "message/params.h"

#define FIELD_MAX     4096 /* of a Content-Type, as much as is read for its boundary */
#define DELIMITER_MAX (MAIL_LINE_MAX + 4)

typedef struct {
    Skeleton *skeleton;
    const Bs2mimeOptions *options;
    Window window;
    GTree *boundaries; /* a tree and not a hash table, because a sender chooses the keys */
    gboolean has_digest;
} Scanner;

typedef enum { LINE_OTHER, LINE_CLOSES, LINE_OPENS } LineKind;

/* Where a block's fields of interest start; -1 for none. As in GMime, the last type counts and the
 * first encoding. */
typedef struct {
    gint64 type, encoding;
} Places;

static gboolean rest_of_line_is_blank(Window *window, gint64 offset)
{
    int byte;

    while ((byte = window_byte(window, offset++)) == ' ' || byte == '\t' || byte == '\r')
        continue;
    return byte == '\n' || byte < 0;
}

/* Adds the line to the marks if it may be a delimiter. */
static LineKind take_delimiter(Scanner *scanner, gint64 offset)
{
    if (!scanner->boundaries || !window_has(&scanner->window, offset, "--"))
        return LINE_OTHER;

    char line[DELIMITER_MAX + 1], key[DELIMITER_MAX + 1];
    gsize size;
    const guint8 *data = window_at(&scanner->window, offset + 2, DELIMITER_MAX, &size);
    const guint8 *lf = memchr(data, '\n', size = MIN(size, DELIMITER_MAX));

    size = lf ? (gsize)(lf - data) : size;
    memcpy(line, data, size);
    line[size] = '\0';
    if (strlen(line) < size ||
        (!lf && !rest_of_line_is_blank(&scanner->window, offset + 2 + (gint64)size)))
        return LINE_OTHER;

    LineKind kind = LINE_OPENS;
    if (!g_tree_lookup(scanner->boundaries, g_strchomp(memcpy(key, line, size + 1)))) {
        if (!g_str_has_suffix(key, "--"))
            return LINE_OTHER;
        key[strlen(key) - 2] = '\0';
        if (!g_tree_lookup(scanner->boundaries, g_strchomp(key)))
            return LINE_OTHER;
        kind = LINE_CLOSES;
    }

    GString *text = scanner->skeleton->text;
    Mark mark = {offset, window_line_end_before(&scanner->window, offset), text->len + 2, size};
    g_array_append_val(scanner->skeleton->marks, mark);
    g_string_append_c(g_string_append(g_string_append(text, "--"), line), '\n');
    return kind;
}

/* The field that starts at `offset`, or its first FIELD_MAX bytes. It lasts until the next read. */
static Field field_at(Scanner *scanner, gint64 offset)
{
    gsize size;
    const char *text = (const char *)window_at(&scanner->window, offset, FIELD_MAX, &size);
    const char *end = text + MIN(size, FIELD_MAX), *next = text;

    do
        next = memchr(next, '\n', (gsize)(end - next));
    while (next && ++next < end && (*next == ' ' || *next == '\t'));
    return field_from_text(text, (gsize)((next ? next : end) - text));
}

static char *value_at(Scanner *scanner, gint64 offset)
{
    Field field = field_at(scanner, offset);
    gsize size;
    const char *value = field_value(&field, &size);

    return g_strndup(value, size);
}

/* Reads the boundary in the steps that GMime's parser takes. */
static void show_multipart(Scanner *scanner, const char *value)
{
    g_autofree char *unfolded = g_mime_utils_header_unfold(value);
    g_autofree char *decoded = g_mime_utils_header_decode_text(NULL, unfolded);
    autounref GMimeContentType *type = g_mime_content_type_parse(NULL, decoded);
    const char *boundary = g_mime_content_type_get_parameter(type, "boundary");
    gboolean is_digest = g_mime_content_type_is_type(type, "multipart", "digest");
    GString *text = scanner->skeleton->text;

    scanner->has_digest |= is_digest;
    scanner->skeleton->containers++;
    g_string_append(g_string_append(text, "Content-Type: multipart/"),
                    is_digest ? "digest" : "mixed");
    if (boundary && strlen(boundary) <= MAIL_LINE_MAX && !strpbrk(boundary, "\r\n")) {
        char *key = g_strchomp(g_strdup(boundary));

        if (!scanner->boundaries)
            scanner->boundaries =
                g_tree_new_full((GCompareDataFunc)(GCallback)strcmp, NULL, g_free, NULL);
        g_tree_replace(scanner->boundaries, key, key);

        g_string_append(text, "; boundary=\"");
        for (; *boundary; boundary++)
            g_string_append_c(strchr("\"\\", *boundary) ? g_string_append_c(text, '\\') : text,
                              *boundary);
        g_string_append_c(text, '"');
    }
    g_string_append_c(text, '\n');
}

/* Returns whether the body may be a message. */
static gboolean show_type(Scanner *scanner, gint64 offset)
{
    static const char *const enclosures[] = {"message/rfc822", "message/rfc2822", "message/global",
                                             "message/news", NULL};
    Field field = field_at(scanner, offset);
    g_autofree char *type = params_parse_head(&field);

    if (g_str_has_prefix(type, "multipart/")) {
        g_autofree char *value = value_at(scanner, offset);

        show_multipart(scanner, value);
        return FALSE;
    }

    type[strcspn(type, " ")] = '\0';
    gboolean is_enclosure = g_strv_contains(enclosures, type);
    if (is_enclosure || scanner->has_digest)
        g_string_append(scanner->skeleton->text,
                        is_enclosure ? "Content-Type: message/rfc822\n" : "Content-Type: a/b\n");
    return is_enclosure;
}

/* Returns whether another header may follow at once. */
static gboolean show_block(Scanner *scanner, Block *block, Places places)
{
    Skeleton *skeleton = scanner->skeleton;
    GMimeContentEncoding encoding = GMIME_CONTENT_ENCODING_DEFAULT;
    char line[64];

    g_snprintf(line, sizeof line, SKELETON_BLOCK_FIELD ": %u\n", skeleton->blocks->len);
    g_string_append(skeleton->text, line);

    gboolean encloses = places.type < 0 ? scanner->has_digest : show_type(scanner, places.type);
    if (places.encoding >= 0 && (encloses || scanner->boundaries)) {
        g_autofree char *value = value_at(scanner, places.encoding);
        encoding = g_mime_content_encoding_from_string(value);
    }
    if (encloses && encoding >= GMIME_CONTENT_ENCODING_BASE64)
        g_string_append(skeleton->text, "Content-Transfer-Encoding: base64\n");
    skeleton->containers += encloses != FALSE;

    block->is_binary = encoding == GMIME_CONTENT_ENCODING_BINARY;
    block->next_mark = skeleton->marks->len;
    g_array_append_val(skeleton->blocks, *block);
    return encloses;
}

static void note_field(Scanner *scanner, gint64 offset, Places *places)
{
    Field field = field_at(scanner, offset);

    if (field_is(&field, "Content-Type"))
        places->type = offset;
    else if (places->encoding < 0 && field_is(&field, "Content-Transfer-Encoding"))
        places->encoding = offset;
}

/* Whether the line is a delimiter, without keeping it as one. */
static gboolean is_delimiter(Scanner *scanner, gint64 offset)
{
    Skeleton *skeleton = scanner->skeleton;
    gsize size = skeleton->text->len;

    if (take_delimiter(scanner, offset) == LINE_OTHER)
        return FALSE;
    g_string_truncate(skeleton->text, size);
    g_array_set_size(skeleton->marks, skeleton->marks->len - 1);
    return TRUE;
}

/* Reads up to a blank line, a delimiter, or a little past the limit. Moves *offset on, and returns
 * whether another block starts there. */
static gboolean scan_block(Scanner *scanner, gint64 *offset)
{
    Window *window = &scanner->window;
    Block block = {.start = *offset};
    Places places = {-1, -1};
    gint64 at = *offset, blank = 0;
    gboolean meets_delimiter = FALSE;

    for (;
         at < window->span.end && (guint64)(at - block.start) <= scanner->options->max_header_size;
         at = window_next_line(window, at)) {
        int first = window_byte(window, at);

        if ((first == '\n' || first == '\r') && (blank = window_line_end_at(window, at)))
            break;
        if (first == '-' && (meets_delimiter = is_delimiter(scanner, at)))
            break;
        if (first == 'C' || first == 'c')
            note_field(scanner, at, &places);
    }
    block.end = at;
    block.body_start = *offset = at + blank;
    block.crlf =
        (blank ? blank : window_line_end_before(window, at)) == 2 ||
        (!blank && window_line_end_before(window, window_next_line(window, block.start)) == 2);

    gboolean is_empty = block.body_start == block.start && scanner->skeleton->blocks->len > 0;
    gboolean encloses = !is_empty && show_block(scanner, &block, places);

    if (meets_delimiter) {
        /* If GMime finds that it is none, the header goes on. */
        take_delimiter(scanner, at);
        *offset = window_next_line(window, at);
        return TRUE;
    }
    if (!is_empty)
        g_string_append_c(scanner->skeleton->text, '\n');
    return encloses && blank > 0;
}

/* Moves *offset past the next delimiter, and returns whether a block starts there. */
static gboolean scan_body(Scanner *scanner, gint64 *offset)
{
    Window *window = &scanner->window;
    LineKind kind = LINE_OTHER;

    if (!scanner->boundaries)
        *offset = window->span.end;
    while (*offset < window->span.end && (kind = take_delimiter(scanner, *offset)) == LINE_OTHER)
        *offset = window_find_pair(window, *offset, '\n', '-') + 1;
    *offset = window_next_line(window, *offset);
    return kind == LINE_OPENS;
}

gboolean skeleton_scan(Skeleton *skeleton, Span message, const Bs2mimeOptions *options,
                       GError **error)
{
    Scanner scanner = {skeleton, options, window_on(message), NULL, FALSE};
    gint64 offset = message.start;
    gboolean is_at_block = TRUE;

    *skeleton = (Skeleton){g_string_sized_new(120), g_array_new(FALSE, FALSE, sizeof(Block)),
                           g_array_new(FALSE, FALSE, sizeof(Mark)), 0, FALSE};
    do {
        is_at_block = is_at_block ? scan_block(&scanner, &offset) : scan_body(&scanner, &offset);
        /* A part takes one block and, if it is a multipart, two delimiters. */
        skeleton->is_cut =
            MAX(skeleton->blocks->len, skeleton->marks->len) / 2 > options->max_parts + 8;
    } while (offset < message.end && !skeleton->is_cut);

    gboolean is_read = window_check(&scanner.window, error);
    window_clear(&scanner.window);
    g_clear_pointer(&scanner.boundaries, g_tree_unref);
    return is_read;
}

void skeleton_clear(Skeleton *skeleton)
{
    if (skeleton->text)
        g_string_free(skeleton->text, TRUE);
    g_clear_pointer(&skeleton->blocks, g_array_unref);
    g_clear_pointer(&skeleton->marks, g_array_unref);
}
