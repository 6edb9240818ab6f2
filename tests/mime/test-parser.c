/* The tree that GMime finds in a skeleton, beside what GMime finds in the message itself. */
#include "mime/parser.h"
#include "options/options.h"
#include "tests/message/generate.h"
#include "tests/support/support.h"

/* Whether GMime makes a part of lines that are neither a field nor a body depends on what follows.
 */
static const Entity *skip_empty(const Entity *part)
{
    while (part && part->parent->kind == ENTITY_MULTIPART && !part->first_child &&
           span_size(part->body) == 0 &&
           !memchr(source_memory(part->head.source) + part->head.start, ':',
                   (gsize)span_size(part->head)))
        part = part->next;
    return part;
}

static gboolean is_empty(GMimeObject *part)
{
    GMimeDataWrapper *content =
        GMIME_IS_PART(part) ? g_mime_part_get_content(GMIME_PART(part)) : NULL;

    return !(GMIME_IS_MESSAGE_PART(part) && GMIME_MESSAGE_PART(part)->message) &&
           g_mime_header_list_get_count(part->headers) == 0 &&
           (!content || g_mime_stream_length(content->stream) == 0);
}

static void assert_same_tree(const Entity *entity, GMimeObject *object)
{
    const Entity *child = skip_empty(entity->first_child);

    assert_int_equal(entity->kind, GMIME_IS_MULTIPART(object)      ? ENTITY_MULTIPART
                                   : GMIME_IS_MESSAGE_PART(object) ? ENTITY_ENCLOSURE
                                                                   : ENTITY_LEAF);
    for (int i = 0; entity->kind == ENTITY_MULTIPART &&
                    i < g_mime_multipart_get_count(GMIME_MULTIPART(object));
         i++) {
        GMimeObject *part = g_mime_multipart_get_part(GMIME_MULTIPART(object), i);

        if (is_empty(part))
            continue;
        assert_non_null(child);
        assert_same_tree(child, part);
        child = skip_empty(child->next);
    }
    if (entity->kind == ENTITY_ENCLOSURE && GMIME_MESSAGE_PART(object)->message) {
        assert_non_null(child);
        assert_same_tree(child, GMIME_MESSAGE_PART(object)->message->mime_part);
        child = skip_empty(child->next);
    }
    assert_null(child);

    GMimeDataWrapper *content =
        entity->kind == ENTITY_LEAF ? g_mime_part_get_content(GMIME_PART(object)) : NULL;
    if (content && entity->has_body) {
        assert_int_equal(entity->body.start, content->stream->bound_start);
        assert_in_range(content->stream->bound_end - entity->body.end, 0, 1); /* GMime's stray CR */
    }
}

static void assert_tree(const GString *message)
{
    g_autoptr(Source) source = source_new_memory(message->str, message->len);
    autounref GMimeParser *parser = drive_parser(message->str, message->len);
    autounref GMimeObject *tree = g_mime_parser_construct_part(parser, NULL);

    for (gboolean always_asks = FALSE; always_asks <= TRUE; always_asks++) {
        ParseResult parsed;

        assert_true(mime_parse(&parsed, source_span(source), &options_resolve(NULL)->max,
                               always_asks, NULL));
        assert_non_null(parsed.root);
        assert_same_tree(parsed.root, tree);
        entity_free(parsed.root);
    }
}

static void it_agrees_on_well_formed_trees(void **state G_GNUC_UNUSED)
{
    for (guint32 seed = 0; seed < 500; seed++) {
        g_auto(Sample) sample = sample_generate(seed, TRUE);
        assert_tree(sample.message);
    }
}

static void it_agrees_on_any_sequence_of_structural_lines(void **state G_GNUC_UNUSED)
{
    static const char *const lines[] = {
        "",
        "",
        "",
        "--a",
        "--a",
        "--a--",
        "--b",
        "--b ",
        "--b--",
        "--a----",
        "--c",
        "--a\n\none\n--a\n\n--a\nSubject: x\n\nthree",
        "--b\nContent-Type: text/plain\n\n--b\n\n--b\n\n--b\n\nfour",
        "--a--\n\n--a--\n\n--a--\n",
        "text",
        "Subject: x",
        "Content-Type: multipart/mixed; boundary=a",
        "Content-Type: Multipart/Digest;\n boundary=\"b\"",
        "Content-Type: (c) multipart / mixed; boundary*0=a; boundary*1=\"--\"",
        "Content-Type: multipart/mixed",
        "content-type:message/rfc822",
        "Content-Type:\n message/global",
        "Content-Type: text/plain",
        "Content-Transfer-Encoding: base64"};
    g_autoptr(GRand) chance = g_rand_new_with_seed(4);

    for (int round = 0; round < 20000; round++) {
        g_autoptr(GString) message = g_string_new(
            round % 4 ? "Content-Type: multipart/mixed; boundary=a\n\n--a\n" : "To: x\n");

        for (int count = g_rand_int_range(chance, 0, 30); count > 0; count--)
            g_string_append_printf(message, "%s\n",
                                   lines[g_rand_int_range(chance, 0, G_N_ELEMENTS(lines))]);
        assert_tree(message);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_agrees_on_well_formed_trees),
        cmocka_unit_test(it_agrees_on_any_sequence_of_structural_lines),
    };

    g_mime_init();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
