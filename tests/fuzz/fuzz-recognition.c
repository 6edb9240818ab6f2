/* Any bytes as a host file: what is found must not depend on how they arrive, and must be readable.
 */
#include "recode/diagnosis.h"
#include "tests/fuzz/fuzz.h"

static char *describe(const ReadingRequest *request, gboolean in_transport, const guint8 *data,
                      gsize size, gsize piece, Choice *choice)
{
    g_autoptr(Facts) facts = facts_new(in_transport);

    for (gsize at = 0; at < size && !facts->sink.has_enough; at += piece)
        sink_write(&facts->sink, data + at, MIN(piece, size - at), NULL);
    facts_finish(facts, TRUE);
    choose_reading(facts, request, choice);
    return choice_describe(choice);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    gsize bits = take_choice(&data, &size, 256), kind = bits >> 5;
    gboolean in_transport = (bits & 1) != 0;
    ReadingRequest request = {.records = {(RecordsKind)kind, kind == RECORDS_FIXED ? 20 : 0,
                                          .print = (PrintControl)(bits >> 3 & 3),
                                          .key_length = bits & 4},
                              .is_announced = (bits & 2) != 0};
    Choice choice;

    g_autofree char *pieced = describe(&request, in_transport, data, size, 1 + size % 97, &choice);
    g_autofree char *whole = describe(&request, in_transport, data, size, size, &choice);
    g_assert_cmpstr(whole, ==, pieced);
    g_assert_true(g_utf8_validate(whole, -1, NULL));

    /* What is told may be obeyed although it does not fit. */
    if (!choice_is_readable(&choice) || choice.is_damaged ||
        choice_find(&choice, FINDING_ZONED_NUMBERS) || in_transport ||
        request.records.key_length > 0 || request.records.print > PRINT_NONE)
        return 0;

    /* The dry run decides on a line end inside a printed record, and on lines that end in two ways:
     * recognition takes each for a line end, and a BS2000 set only one. */
    Records records = choice.reading.records;
    int ends = !!memchr(data, EBCDIC_NL, size) + !!memchr(data, EBCDIC_LF, size) +
               !!memchr(data, '\n', size);

    if (records.print > PRINT_NONE && ends > (records_are_lines(records) ? 1 : 0))
        return 0;

    g_autoptr(Source) source = source_new_memory(data, size);
    g_auto(BodyPipeline) pipeline = {.encoding = GMIME_CONTENT_ENCODING_BINARY,
                                     .from = choice.reading};

    g_assert_true(body_dry_run(&pipeline, NULL, source_span(source), 0, NULL));
    g_assert_true(pipeline.dry_run.losses == 0);
    return 0;
}
