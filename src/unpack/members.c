#include "unpack/members.h"

#include <string.h>

#include "filters/transfer/uudecode.h"
#include "io/chain.h"
#include "io/error.h"
#include "io/gzip.h"
#include "unpack/reader.h"

#define NAME_MOST     200 /* bytes */
#define BEGIN_MOST    300
#define UU_LINES_SIZE 180 /* after a sentence that starts as a file does, this may be prose */

/* One file on its way out of an archive. */
typedef struct {
    Sink sink;
    Members *members;
    Source *spool;
} Unpacking;

static void member_clear(gpointer member)
{
    g_free(((Member *)member)->name);
}

Members members_new(const Limits *max, UnpackedSoFar *used)
{
    Members members = {max,
                       used,
                       LIMIT_NONE,
                       g_array_new(FALSE, FALSE, sizeof(Member)),
                       g_ptr_array_new_with_free_func(g_free),
                       source_new_small_spool(),
                       NULL};

    g_array_set_clear_func(members.list, member_clear);
    return members;
}

void members_clear(Members *members)
{
    g_array_unref(members->list);
    g_ptr_array_unref(members->problems);
    source_unref(members->spool);
}

gboolean members_find_archive(Span span, const Archive **archive, GError **error)
{
    guint8 start[ARCHIVE_SAMPLE];
    gsize size = MIN(sizeof start, (gsize)span_size(span));

    if (size > 0 && !source_read(span.source, span.start, start, size, error))
        return FALSE;
    *archive = size > 0 ? archive_identify(start, size) : NULL;
    if (*archive && (*archive)->format == ARCHIVE_ZIP && archive_is_document(start, size))
        *archive = NULL;
    return TRUE;
}

/* A name that is not UTF-8 is in the charset that its format's users have mostly had. */
static char *clean_name(const char *path, const char *charset)
{
    g_autofree char *valid = !path ? NULL
                             : g_utf8_validate(path, -1, NULL)
                                 ? g_strdup(path)
                                 : g_convert(path, -1, "UTF-8", charset, NULL, NULL, NULL);
    GString *name = g_string_new(NULL);

    for (const char *at = valid ? valid : ""; *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);

        if (character == '/' || character == '\\')
            g_string_truncate(name, 0);
        else if (name->len < NAME_MOST)
            g_string_append_unichar(name, is_unprintable(character) || character == '"' ||
                                                  character == '?'
                                              ? '_'
                                              : character);
    }
    if (strspn(name->str, ". ") == name->len)
        g_string_assign(name, "file");
    return g_string_free(name, FALSE);
}

static gboolean has_room(Members *members, guint64 size)
{
    if (!members->exceeded &&
        size > members->max->unpacked - MIN(members->used->size, members->max->unpacked))
        members->exceeded = LIMIT_UNPACKED;
    return !members->exceeded;
}

static gboolean count_member(Members *members)
{
    if (!members->exceeded && ++members->used->members > members->max->members)
        members->exceeded = LIMIT_MEMBERS;
    return !members->exceeded;
}

static gboolean take(Sink *sink, const guint8 *data, gsize size, GError **error)
{
    Unpacking *unpacking = (Unpacking *)sink;

    if ((sink->has_enough = !has_room(unpacking->members, size)))
        return TRUE;
    unpacking->members->used->size += size;
    return sink_write(source_sink(unpacking->spool), data, size, error);
}

static Unpacking unpacking_for(Members *members)
{
    return (Unpacking){{take, FALSE}, members, source_new_small_spool()};
}

static void unpacking_clear(Unpacking *unpacking)
{
    source_unref(unpacking->spool);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Unpacking, unpacking_clear)

/* `name` is NULL for the outermost archive. */
static void note_problem(Members *members, const char *name, gboolean is_rest, const char *problem)
{
    const char *start = is_rest ? "the rest of " : "";
    char *text = name ? g_strdup_printf("%s\"%s\" in it %s", start, name, problem)
                      : g_strconcat(start, "it ", problem, NULL);

    g_ptr_array_add(members->problems, text);
    if (!members->damage && problem == archive_damage)
        members->damage = text;
}

static gboolean open_archive(Members *members, const Archive *archive, Span span, const char *name,
                             guint depth, GError **error);

/* `depth` counts the archives around it. A tar in a gzip is one archive, with one size. */
static gboolean add_file(Unpacking *file, const char *name, guint depth, gboolean is_from_gzip,
                         GError **error)
{
    Members *members = file->members;
    Span span = source_span(file->spool);
    const Archive *archive;

    if (members->exceeded || span_size(span) == 0)
        return TRUE;
    if (!members_find_archive(span, &archive, error))
        return FALSE;
    if (archive && is_from_gzip && archive->format == ARCHIVE_TAR)
        members->used->size -= (guint64)span_size(span), depth--;
    if (archive && archive->format)
        return open_archive(members, archive, span, name, depth, error);

    g_autofree char *problem =
        archive && !archive->is_ebcdic ? g_strconcat("is ", archive->name, NULL) : NULL;
    if (problem) {
        note_problem(members, name, FALSE, problem);
        return TRUE;
    }

    gint64 offset = source_span(members->spool).end;
    g_array_append_val(
        members->list,
        ((Member){g_strdup(name), {members->spool, offset, offset + span_size(span)}}));
    return span_copy(span, source_sink(members->spool), error);
}

static gboolean open_gzip(Members *members, Span span, const char *name, guint depth,
                          GError **error)
{
    g_auto(GzipReader) reader = gzip_reader_on(span);
    g_auto(Unpacking) file = unpacking_for(members);

    if (count_member(members) && !gzip_unpack(&reader, &file.sink, error))
        return FALSE;
    if (reader.damage) {
        note_problem(members, depth > 0 ? name : NULL, FALSE, archive_damage);
        return TRUE;
    }

    const char *stored =
        reader.info && g_file_info_has_attribute(reader.info, G_FILE_ATTRIBUTE_STANDARD_NAME)
            ? g_file_info_get_name(reader.info)
            : NULL;
    g_autofree char *inner = clean_name(stored ? stored : name, "ISO-8859-1");
    gsize length = strlen(inner);

    if (!stored && length > 3 && g_ascii_strcasecmp(inner + length - 3, ".gz") == 0)
        inner[length - 3] = '\0';
    return add_file(&file, inner, depth + 1, TRUE, error);
}

static gboolean add_entry(Members *members, ArchiveReader *reader, ArchiveEntry *entry,
                          const char *name, guint depth, GError **error)
{
    g_auto(Unpacking) file = unpacking_for(members);

    if (!entry->problem && has_room(members, (guint64)MAX(entry->size, 0)) &&
        !archive_reader_copy(reader, entry, &file.sink, error))
        return FALSE;
    if (entry->problem)
        note_problem(members, name, FALSE, entry->problem);
    return entry->problem || add_file(&file, name, depth, FALSE, error);
}

static gboolean open_archive(Members *members, const Archive *archive, Span span, const char *name,
                             guint depth, GError **error)
{
    if (depth >= members->max->archive_depth) {
        members->exceeded = LIMIT_ARCHIVE_DEPTH;
        return TRUE;
    }
    if (archive->format == ARCHIVE_GZIP)
        return open_gzip(members, span, name, depth, error);

    g_autoptr(ArchiveReader) reader = archive_reader_new(archive, span);
    guint64 before = members->used->members;
    const char *problem;
    ArchiveEntry entry;

    while (!members->exceeded && archive_reader_next(reader, &entry) && count_member(members)) {
        g_autofree char *inner =
            clean_name(entry.path, archive->format == ARCHIVE_ZIP ? "CP437" : "ISO-8859-1");

        if (entry.is_file && !add_entry(members, reader, &entry, inner, depth + 1, error))
            return FALSE;
    }
    if (!archive_reader_finish(reader, &problem, error))
        return FALSE;
    if (problem)
        note_problem(members, depth > 0 ? name : NULL, members->used->members > before, problem);
    return TRUE;
}

gboolean members_add_archive(Members *members, const Archive *archive, Span span, const char *name,
                             GError **error)
{
    return open_archive(members, archive, span, name, 0, error);
}

gint64 uuencoded_find(Window *window, gint64 at, char **name)
{
    for (; at < window->span.end; at = window_find_pair(window, at, '\n', 'b') + 1) {
        if (!window_has(window, at, UUENCODE_BEGIN))
            continue;

        gsize size;
        const char *data = (const char *)window_at(window, at, BEGIN_MOST, &size);
        g_autofree char *line = g_strndup(data, MIN(size, BEGIN_MOST));
        const char *mode = line + MIN(strlen(line), strlen(UUENCODE_BEGIN));
        gsize digits = strspn(mode, "01234567");

        if (digits < 3 || mode[digits] != ' ')
            continue;
        *name = g_strndup(mode + digits + 1, strcspn(mode + digits + 1, "\r\n"));
        return at;
    }
    return window->span.end;
}

/* No line of uuencode starts with a small letter, so each byte is read for one file only. */
static gboolean add_uuencoded(Members *members, Span span, const char *path, GError **error)
{
    g_auto(Window) window = window_on(span);
    g_auto(Unpacking) file = unpacking_for(members);
    g_auto(Chain) chain = chain_to(&file.sink);
    g_autofree char *name = clean_name(path, "ISO-8859-1");
    gint64 last = window_find_pair(&window, span.start, '\n', 'e') + 1;

    span.end = last < span.end ? window_next_line(&window, last) : span.end;
    chain_add(&chain, uudecoder_new(FAULT_STOP));
    if (!window_check(&window, error) || !chain_run(&chain, span, error))
        return FALSE;
    if (chain_count_faults(&chain) == 0)
        return add_file(&file, name, 1, FALSE, error);
    if (source_span(file.spool).end > 0 || span_size(span) > UU_LINES_SIZE)
        note_problem(members, name, FALSE, "is damaged, or is not uuencode");
    return TRUE;
}

gboolean members_add_uuencoded(Members *members, Span text, GError **error)
{
    g_auto(Window) window = window_on(text);

    for (gint64 at = text.start, end; at < text.end; at = end) {
        g_autofree char *path = NULL;

        if ((at = uuencoded_find(&window, at, &path)) == text.end || !count_member(members))
            break;
        end = window_find_pair(&window, at, '\n', 'b');
        end += end < text.end;
        if (!add_uuencoded(members, (Span){text.source, at, end}, path, error))
            return FALSE;
    }
    return window_check(&window, error);
}
