/* Any bytes as a host file: what is found must not depend on how they arrive, and must be readable.
 */
#include "charset/builtin.h"
#include "detect/describe.h"
#include "recode/body.h"
#include "tests/fuzz/fuzz.h"

typedef struct {
    const guint8 *data;
    gsize size, piece;
} Pieces;

static gboolean read_pieces(gconstpointer content, Sink *sink, GError **error)
{
    const Pieces *pieces = content;

    for (gsize at = 0; at < pieces->size && !sink->has_enough; at += pieces->piece)
        sink_write(sink, pieces->data + at, MIN(pieces->piece, pieces->size - at), error);
    return TRUE;
}

static char *describe(Question question, Pieces pieces, Findings *findings)
{
    question.content = &pieces;
    g_assert_true(recognise(&question, findings, NULL));
    return findings_describe(findings);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    gsize choice = take_choice(&data, &size, 256), kind = choice >> 5;
    Question question = {
        read_pieces, .in_transport = (choice & 1) != 0, .is_announced = (choice & 2) != 0,
        .records = {(RecordsKind)kind, 20, FALSE, (PrintControl)(choice >> 3 & 3), choice & 4}};
    Findings findings;

    g_autofree char *pieced = describe(question, (Pieces){data, size, 1 + size % 97}, &findings);
    g_autofree char *whole = describe(question, (Pieces){data, size, size}, &findings);
    g_assert_cmpstr(whole, ==, pieced);
    g_assert_true(g_utf8_validate(whole, -1, NULL));
    if (!findings_are_clear(&findings) || findings.has_bad_record || findings.has_zoned_numbers ||
        question.in_transport)
        return 0;

    /* Recognition takes both for line ends, and a BS2000 set only one. The dry run then decides. */
    if (records_are_lines(findings.reading.records) &&
        records_need_reader(findings.reading.records) && memchr(data, EBCDIC_NL, size) &&
        memchr(data, EBCDIC_LF, size))
        return 0;

    g_autoptr(Source) source = source_new_memory(data, size);
    g_auto(BodyPipeline) pipeline = {.encoding = GMIME_CONTENT_ENCODING_BINARY,
                                     .from = findings.reading};

    g_assert_true(body_dry_run(&pipeline, NULL, source_span(source), 0, NULL));
    g_assert_true(pipeline.dry_run.losses == 0);
    return 0;
}
