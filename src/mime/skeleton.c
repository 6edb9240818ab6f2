#include "mime/skeleton.h"

#include "filters/filter.h"
#include "io/number.h"
#include "io/window.h"
#include "mime/field/params.h"

#define FIELD_MAX 4096 /* of a Content-Type, as much as is read for its boundary */

typedef struct {
    Skeleton *skeleton;
    const Limits *max;
    Window window;
    Boundaries known;
    gboolean has_digest;
    gboolean may_enclose; /* by the blocks since the last blank line */
    gsize mark_shown;     /* where the last mark starts in the text */
    guint row;            /* plain parts behind like delimiters, up to the last block */
} Scanner;

/* Where a block's fields of interest start; -1 for none. As in GMime, the last type counts and the
 * first encoding. */
typedef struct {
    gint64 type, encoding;
} Places;

static void add_mark(Scanner *scanner, gint64 offset, Alias alias)
{
    Mark mark = {offset, window_line_end_before(&scanner->window, offset), alias};

    g_array_append_val(scanner->skeleton->marks, mark);
    scanner->mark_shown = scanner->skeleton->text->len;
    alias_append(g_string_append(scanner->skeleton->text, "--"), alias);
    g_string_append_c(scanner->skeleton->text, '\n');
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

static void show_multipart(Scanner *scanner, Block *block, const Field *field, gboolean is_digest)
{
    g_autofree char *boundary = boundary_read(field, &block->is_disputed);
    GString *text = scanner->skeleton->text;

    scanner->has_digest |= is_digest;
    scanner->skeleton->containers++;
    g_string_append(text,
                    is_digest ? "Content-Type: multipart/digest" : "Content-Type: multipart/mixed");
    if (boundary && strlen(boundary) <= MAIL_LINE_MAX) {
        block->alias = boundaries_add(&scanner->known, boundary);
        block->boundary = g_strchomp(g_steal_pointer(&boundary));
        alias_append(g_string_append(text, "; boundary="), block->alias);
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
    if (is_enclosure || scanner->known.stems)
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
    if (places.encoding >= 0 && (encloses || scanner->known.stems)) {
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

/* Takes the last block and its mark out of the text again, if an earlier one can stand for it. */
static void fold_into_row(Scanner *scanner, gboolean is_plain)
{
    const Skeleton *skeleton = scanner->skeleton;
    Block *block = &g_array_index(skeleton->blocks, Block, skeleton->blocks->len - 1);
    const Mark *marks = (Mark *)skeleton->marks->data;
    guint next = block->next_mark;

    /* A delimiter that ends in dashes may close one multipart after another. */
    if (!is_plain || next == 0 || block[-1].next_mark == next || marks[next - 1].alias.pairs > 0)
        scanner->row = 0;
    else if (scanner->row > 0 && block[-1].next_mark == next - 1 &&
             marks[next - 2].alias.stem == marks[next - 1].alias.stem)
        scanner->row++;
    else
        scanner->row = 1;

    if (scanner->row > 2) {
        (block - (scanner->row - 2))->followers++;
        g_string_truncate(skeleton->text, scanner->mark_shown);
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

    for (; at < window->span.end && (guint64)(at - block.start) <= scanner->max->header_size;
         at = window_next_line(window, at)) {
        int first = window_byte(window, at);

        if ((first == '\n' || first == '\r') && (blank = window_line_end_at(window, at)))
            break;
        if (first == '-' && (delimiter = boundaries_match(&scanner->known, window, at)).stem)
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
    guint containers = scanner->skeleton->containers;
    gboolean encloses = !is_empty && show_block(scanner, &block, places);

    if (blank)
        g_string_append_c(scanner->skeleton->text, '\n');
    if (!is_empty)
        fold_into_row(scanner, blank && scanner->skeleton->containers == containers);
    if (delimiter.stem) {
        /* If GMime finds that it is none, the header goes on. */
        add_mark(scanner, at, delimiter);
        *offset = window_next_line(window, at);
        return TRUE;
    }
    if (!is_empty && !blank)
        g_string_append_c(scanner->skeleton->text, '\n');
    return encloses && blank > 0;
}

/* Moves *offset past the next delimiter, and returns whether a block may start there. */
static gboolean scan_body(Scanner *scanner, gint64 *offset)
{
    Window *window = &scanner->window;
    Alias alias = {0, 0};

    while (scanner->known.stems && *offset < window->span.end &&
           !(alias = boundaries_match(&scanner->known, window, *offset)).stem)
        *offset = window_find_pair(window, *offset, '\n', '-') + 1;
    if (!alias.stem) {
        *offset = window->span.end;
        return FALSE;
    }
    add_mark(scanner, *offset, alias);
    *offset = window_next_line(window, *offset);
    return alias.pairs <= scanner->known.most_pairs;
}

static void block_clear(gpointer data)
{
    g_free(((Block *)data)->boundary);
}

gboolean skeleton_scan(Skeleton *skeleton, Span message, const Limits *max, GError **error)
{
    Scanner scanner = {skeleton, max, window_on(message), .known = {NULL, 0}};
    gint64 offset = message.start;
    gboolean is_at_block = TRUE;

    *skeleton = (Skeleton){g_string_sized_new(250), g_array_new(FALSE, FALSE, sizeof(Block)),
                           g_array_new(FALSE, FALSE, sizeof(Mark)), 0, FALSE};
    g_array_set_clear_func(skeleton->blocks, block_clear);
    do {
        is_at_block = is_at_block ? scan_block(&scanner, &offset) : scan_body(&scanner, &offset);
        /* A part takes one block and, if it is a multipart, two delimiters. */
        skeleton->is_cut = MAX(skeleton->blocks->len, skeleton->marks->len) / 2 > max->parts + 8;
    } while (offset < message.end && !skeleton->is_cut);

    gboolean is_read = window_check(&scanner.window, error);
    window_clear(&scanner.window);
    g_clear_pointer(&scanner.known.stems, g_tree_unref);
    return is_read;
}

void skeleton_clear(Skeleton *skeleton)
{
    if (skeleton->text)
        g_string_free(skeleton->text, TRUE);
    g_clear_pointer(&skeleton->blocks, g_array_unref);
    g_clear_pointer(&skeleton->marks, g_array_unref);
}
