#include "message/skeleton.h"

#include "io/number.h"
#include "io/window.h"
#include "message/params.h"

#define FIELD_MAX     4096 /* of a Content-Type, as much as is read for its boundary */
#define DELIMITER_MAX (MAIL_LINE_MAX + 4)

typedef struct {
    Skeleton *skeleton;
    const Bs2mimeOptions *options;
    Window window;
    GTree *stems; /* a tree and not a hash table, because a sender chooses the keys */
    guint most_pairs;
    gboolean has_digest;
    gboolean may_enclose; /* by the blocks since the last blank line */
} Scanner;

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

/* Cuts the pairs of dashes off the text's end, and counts them. */
static guint cut_dashes(char *text)
{
    guint pairs = 0;

    for (gsize length = strlen(text); length >= 2 && strcmp(text + length - 2, "--") == 0; pairs++)
        text[length -= 2] = '\0';
    return pairs;
}

static void append_alias(GString *text, Alias alias)
{
    string_append_number(text, alias.stem);
    for (guint i = 0; i < alias.pairs; i++)
        g_string_append(text, "--");
}

/* The stem is 0 unless the line may be a delimiter. */
static Alias read_delimiter(Scanner *scanner, gint64 offset)
{
    Alias alias = {0, 0};

    if (!scanner->stems || !window_has(&scanner->window, offset, "--"))
        return alias;

    char line[DELIMITER_MAX + 1];
    gsize size;
    const guint8 *data = window_at(&scanner->window, offset + 2, DELIMITER_MAX, &size);
    const guint8 *lf = memchr(data, '\n', size = MIN(size, DELIMITER_MAX));

    size = lf ? (gsize)(lf - data) : size;
    memcpy(line, data, size);
    line[size] = '\0';
    if (strlen(line) < size ||
        (!lf && !rest_of_line_is_blank(&scanner->window, offset + 2 + (gint64)size)))
        return alias;

    while (size > 0 && strchr(" \t\r", line[size - 1]))
        line[--size] = '\0';
    alias.pairs = cut_dashes(line);
    if (alias.pairs <= scanner->most_pairs + 1)
        alias.stem = GPOINTER_TO_UINT(g_tree_lookup(scanner->stems, line));
    return alias;
}

static void add_mark(Scanner *scanner, gint64 offset, Alias alias)
{
    Mark mark = {offset, window_line_end_before(&scanner->window, offset), alias};

    g_array_append_val(scanner->skeleton->marks, mark);
    append_alias(g_string_append(scanner->skeleton->text, "--"), alias);
    g_string_append_c(scanner->skeleton->text, '\n');
}

/* Gives the boundary's stem a number: `stem` if that is not 0, or else the one it has or a new one.
 */
static Alias declare(Scanner *scanner, const char *boundary, guint stem)
{
    char *key = g_strdup(boundary);
    guint pairs = cut_dashes(key);

    if (!scanner->stems)
        scanner->stems = g_tree_new_full((GCompareDataFunc)(GCallback)strcmp, NULL, g_free, NULL);
    if (g_tree_lookup(scanner->stems, key))
        stem = GPOINTER_TO_UINT(g_tree_lookup(scanner->stems, key));
    else if (stem == 0)
        stem = (guint)g_tree_nnodes(scanner->stems) + 1;
    g_tree_insert(scanner->stems, key, GUINT_TO_POINTER(stem));
    scanner->most_pairs = MAX(scanner->most_pairs, pairs);
    return (Alias){stem, pairs};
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

/* In the steps that GMime's parser takes. */
static char *boundary_by_gmime(const Field *field)
{
    g_autofree char *value = field_dup_value(field);
    g_autofree char *unfolded = g_mime_utils_header_unfold(value);
    g_autofree char *decoded = g_mime_utils_header_decode_text(NULL, unfolded);
    autounref GMimeContentType *type = g_mime_content_type_parse(NULL, decoded);

    return g_strdup(g_mime_content_type_get_parameter(type, "boundary"));
}

/* GMime's reading costs more than all else that is done to a small message, so it is asked only
 * where readers could differ. */
static char *read_boundary(const Field *field, gboolean *is_disputed)
{
    g_auto(Params) params = params_parse(field);
    const Param *param = params_find(&params, "boundary", NULL);

    if (param && !params.is_malformed && !param->is_rfc2231 &&
        !params_find(&params, "boundary", param) && !memchr(field->text, '\\', field->size) &&
        !memchr(field->text, '(', field->size) && !memchr(field->text, '\0', field->size) &&
        !strchr(param->value->str, '"') && !strstr(param->value->str, "=?"))
        return g_strdup(param->value->str);
    *is_disputed = TRUE;
    return boundary_by_gmime(field);
}

static void show_multipart(Scanner *scanner, Block *block, const Field *field, gboolean is_digest)
{
    g_autofree char *boundary = read_boundary(field, &block->is_disputed);
    GString *text = scanner->skeleton->text;

    scanner->has_digest |= is_digest;
    scanner->skeleton->containers++;
    g_string_append(text,
                    is_digest ? "Content-Type: multipart/digest" : "Content-Type: multipart/mixed");
    if (boundary && strlen(boundary) <= MAIL_LINE_MAX) {
        /* Blanks at its end are lost in some delimiters and not in others. */
        block->boundary = g_strchomp(g_strdup(boundary));
        block->alias = declare(scanner, block->boundary, 0);
        if (strcmp(boundary, block->boundary) != 0)
            declare(scanner, boundary, block->alias.stem);
        append_alias(g_string_append(text, "; boundary="), block->alias);
    }
    g_string_append_c(text, '\n');
}

/* Returns whether the body may be a message. */
static gboolean show_type(Scanner *scanner, Block *block, gint64 offset)
{
    static const char *const enclosures[] = {"message/rfc822", "message/rfc2822", "message/global",
                                             "message/news", NULL};
    Field field = field_at(scanner, offset);
    g_autofree char *type = params_parse_head(&field);

    type[strcspn(type, " ")] = '\0';
    if (g_str_has_prefix(type, "multipart/")) {
        show_multipart(scanner, block, &field, strcmp(type, "multipart/digest") == 0);
        return FALSE;
    }

    gboolean is_enclosure = g_strv_contains(enclosures, type);
    if (is_enclosure || scanner->stems)
        g_string_append(scanner->skeleton->text,
                        is_enclosure ? "Content-Type: message/rfc822\n" : "Content-Type: a/b\n");
    return is_enclosure;
}

/* Returns whether another header may follow at once. */
static gboolean show_block(Scanner *scanner, Block *block, Places places)
{
    Skeleton *skeleton = scanner->skeleton;
    GMimeContentEncoding encoding = GMIME_CONTENT_ENCODING_DEFAULT;

    string_append_number(g_string_append(skeleton->text, SKELETON_BLOCK_FIELD ": "),
                         skeleton->blocks->len);
    g_string_append_c(skeleton->text, '\n');

    gboolean encloses = places.type < 0 ? scanner->has_digest || scanner->may_enclose
                                        : show_type(scanner, block, places.type);
    if (places.encoding >= 0 && (encloses || scanner->stems)) {
        Field field = field_at(scanner, places.encoding);
        g_autofree char *value = field_dup_value(&field);

        encoding = g_mime_content_encoding_from_string(value);
    }
    if (places.encoding >= 0 && (encloses || block->body_start == block->end))
        g_string_append(skeleton->text, encoding >= GMIME_CONTENT_ENCODING_BASE64
                                            ? "Content-Transfer-Encoding: base64\n"
                                            : "Content-Transfer-Encoding: 7bit\n");
    scanner->may_enclose = encloses && block->body_start == block->end;
    skeleton->containers += encloses != FALSE;

    block->is_binary = encoding == GMIME_CONTENT_ENCODING_BINARY;
    block->next_mark = skeleton->marks->len;
    g_array_append_val(skeleton->blocks, *block);
    return encloses;
}

static void note_field(Scanner *scanner, Block *block, gint64 offset, Places *places)
{
    Field field = field_at(scanner, offset);

    if (field_is(&field, "Content-Type")) {
        block->is_disputed |= places->type >= 0;
        places->type = offset;
    } else if (places->encoding < 0 && field_is(&field, "Content-Transfer-Encoding")) {
        places->encoding = offset;
    }
}

/* Reads up to a blank line, a delimiter, or a little past the limit. Moves *offset on, and returns
 * whether another block starts there. */
static gboolean scan_block(Scanner *scanner, gint64 *offset)
{
    Window *window = &scanner->window;
    Block block = {.start = *offset};
    Places places = {-1, -1};
    gint64 at = *offset, blank = 0;
    Alias delimiter = {0, 0};

    for (;
         at < window->span.end && (guint64)(at - block.start) <= scanner->options->max_header_size;
         at = window_next_line(window, at)) {
        int first = window_byte(window, at);

        if ((first == '\n' || first == '\r') && (blank = window_line_end_at(window, at)))
            break;
        if (first == '-' && (delimiter = read_delimiter(scanner, at)).stem)
            break;
        if (first == 'C' || first == 'c')
            note_field(scanner, &block, at, &places);
    }
    block.end = at;
    block.body_start = *offset = at + blank;
    block.crlf =
        (blank ? blank : window_line_end_before(window, at)) == 2 ||
        (!blank && window_line_end_before(window, window_next_line(window, block.start)) == 2);

    gboolean is_empty = block.body_start == block.start && scanner->skeleton->blocks->len > 0;
    gboolean encloses = !is_empty && show_block(scanner, &block, places);

    if (delimiter.stem) {
        /* If GMime finds that it is none, the header goes on. */
        add_mark(scanner, at, delimiter);
        *offset = window_next_line(window, at);
        return TRUE;
    }
    if (!is_empty)
        g_string_append_c(scanner->skeleton->text, '\n');
    return encloses && blank > 0;
}

/* Moves *offset past the next delimiter, and returns whether a block may start there. */
static gboolean scan_body(Scanner *scanner, gint64 *offset)
{
    Window *window = &scanner->window;
    Alias alias = {0, 0};

    while (scanner->stems && *offset < window->span.end &&
           !(alias = read_delimiter(scanner, *offset)).stem)
        *offset = window_find_pair(window, *offset, '\n', '-') + 1;
    if (!alias.stem) {
        *offset = window->span.end;
        return FALSE;
    }
    add_mark(scanner, *offset, alias);
    *offset = window_next_line(window, *offset);
    return alias.pairs <= scanner->most_pairs;
}

static void block_clear(gpointer data)
{
    g_free(((Block *)data)->boundary);
}

gboolean skeleton_scan(Skeleton *skeleton, Span message, const Bs2mimeOptions *options,
                       GError **error)
{
    Scanner scanner = {skeleton, options, window_on(message), NULL, 0, FALSE, FALSE};
    gint64 offset = message.start;
    gboolean is_at_block = TRUE;

    *skeleton = (Skeleton){g_string_sized_new(250), g_array_new(FALSE, FALSE, sizeof(Block)),
                           g_array_new(FALSE, FALSE, sizeof(Mark)), 0, FALSE};
    g_array_set_clear_func(skeleton->blocks, block_clear);
    do {
        is_at_block = is_at_block ? scan_block(&scanner, &offset) : scan_body(&scanner, &offset);
        /* A part takes one block and, if it is a multipart, two delimiters. */
        skeleton->is_cut =
            MAX(skeleton->blocks->len, skeleton->marks->len) / 2 > options->max_parts + 8;
    } while (offset < message.end && !skeleton->is_cut);

    gboolean is_read = window_check(&scanner.window, error);
    window_clear(&scanner.window);
    g_clear_pointer(&scanner.stems, g_tree_unref);
    return is_read;
}

void skeleton_clear(Skeleton *skeleton)
{
    if (skeleton->text)
        g_string_free(skeleton->text, TRUE);
    g_clear_pointer(&skeleton->blocks, g_array_unref);
    g_clear_pointer(&skeleton->marks, g_array_unref);
}
