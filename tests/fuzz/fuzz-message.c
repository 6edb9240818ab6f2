/* Any bytes as a message, through the splice and through GMime's tree. */
#include "message/envelope.h"
#include "mime/parser.h"
#include "options/options.h"
#include "tests/fuzz/fuzz.h"

static Entity *tree_of(Source *source, gboolean always_asks)
{
    Envelope envelope;
    ParseResult parsed = {0};

    g_assert_true(envelope_find(&envelope, source_span(source), TRUE, NULL));
    if (!envelope.problem && span_size(envelope.message) > 0)
        g_assert_true(
            mime_parse(&parsed, envelope.message, &options_resolve(NULL)->max, always_asks, NULL));
    return parsed.root;
}

typedef struct {
    const guint8 *old, *new;
    gint64 old_at, new_at;
} Comparison;

static void assert_same_up_to(Comparison *both, gint64 old_end, gint64 new_end)
{
    g_assert_cmpmem(both->old + both->old_at, old_end - both->old_at, both->new + both->new_at,
                    new_end - both->new_at);
}

/* The trees have one shape, and all bytes outside headers and leaves' bodies are the same. */
static void compare(Comparison *both, const Entity *old, const Entity *new)
{
    for (; old && new; old = old->next, new = new->next) {
        g_assert_true(old->kind == new->kind);
        assert_same_up_to(both, old->head.start, new->head.start);
        both->old_at = old->head.end, both->new_at = new->head.end;

        /* Translation makes a tree of what was one line. */
        gboolean is_ebcdic = old->kind == ENTITY_ENCLOSURE && span_size(old->body) > 0 &&
                             both->old[old->body.start] >= 0x80;
        if (is_ebcdic && old->reaches_end)
            return;
        if (is_ebcdic) {
            const guint8 *end = both->old + old->body.end, *new_end = both->new + new->body.end;

            both->old_at = (const guint8 *)memchr(end, '-', 3) - both->old;
            both->new_at = (const guint8 *)memchr(new_end, '-', 3) - both->new;
            continue;
        }
        compare(both, old->first_child, new->first_child);
        if (old->kind == ENTITY_LEAF)
            both->old_at = old->body.end, both->new_at = new->body.end;
    }
    g_assert_true(!old && !new);
}

static void assert_structure_stays(const guint8 *data, gsize size, const GString *out)
{
    g_autoptr(Source) before = source_new_memory(data, size);
    g_autoptr(Source) after = source_new_memory(out->str, out->len);
    g_autoptr(Entity) old = tree_of(before, TRUE);
    g_autoptr(Entity) new = tree_of(after, FALSE);
    Comparison both = {data, (const guint8 *)out->str, 0, 0};

    if (old)
        compare(&both, old, new);
    if (old && old->kind == ENTITY_MULTIPART && old->is_closed)
        assert_same_up_to(&both, (gint64)size, (gint64)out->len);
}

static void through_tree(const guint8 *data, gsize size, const char *settings)
{
    g_autoptr(Bs2mimeOptions) options = drive_options(settings);
    autounref GMimeParser *parser = drive_parser(data, size);
    autounref GMimeMessage *message = bs2mime_parse_message(parser, options, NULL);
    autounref GMimeStream *out = g_mime_stream_null_new();

    autounref GMimeStream *in = g_mime_stream_mem_new_with_buffer((const char *)data, size);
    autounref GMimeMessage *checked G_GNUC_UNUSED = bs2mime_parse_stream(in, options, NULL);

    if (message)
        g_assert_true(bs2mime_write_message(message, out, options, NULL));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const choices[] = {
        "",
        "on-error=replace",
        "on-error=translit transfer-encoding=8bit",
        "fallback=EDF04F newline=25",
        "detect=true attachments=*.lst keep-dkim=true",
        "records=fixed:8 on-error=replace",
        "records=variable transfer-encoding=quoted-printable",
        "from=IBM273 to=EDF041 transfer-encoding=base64 digests=true"};
    gsize choice = take_choice(&data, &size, G_N_ELEMENTS(choices) * 2);
    Bs2mimeAction action = choice % 2 ? BS2MIME_ACTION_ENCODE : BS2MIME_ACTION_DECODE;
    const char *settings = choices[choice / 2];

    options_resolve(NULL);
    g_auto(Result) once = drive_stream(action, settings, data, size, 0);
    g_auto(Result) twice = drive_stream(action, settings, once.out->str, once.out->len, 0);
    g_auto(Result) seen = drive_stream(BS2MIME_ACTION_INSPECT, settings, data, size, 0);

    /* An empty line may become a record of 8 bytes, in base64. */
    gsize padding = action == BS2MIME_ACTION_ENCODE && strstr(settings, "fixed:8") ? 12 : 0;
    g_assert_cmpuint(once.out->len, <=, (GROWTH_FACTOR + padding) * size + GROWTH_SLACK);
    if (once.changed)
        assert_structure_stays(data, size, once.out);
    else
        assert_same(once.out, data, size);
    assert_same(twice.out, once.out->str, once.out->len);
    g_assert_true(action == BS2MIME_ACTION_ENCODE || seen.converted == once.converted);
    through_tree(data, size, settings);
    return 0;
}
