/* What the fuzz targets share. A broken invariant aborts. */
#pragma once

#include <stdint.h>

#include "message/undo/proof.h"
#include "tests/support/drive.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Takes the first byte off the input, as a choice among `count`. */
static inline gsize take_choice(const uint8_t **data, size_t *size, gsize count)
{
    if (*size == 0)
        return 0;
    --*size;
    return *(*data)++ % count;
}

static inline void assert_same(const GString *text, const void *data, gsize size)
{
    g_assert_true(text->len == size && memcmp(text->str, data, size) == 0);
}

/* Takes the filter. Its output and its faults must not depend on where the input is cut. */
static inline GString *run_cut(GMimeFilter *filter, const void *data, gsize size,
                               gboolean *is_exact)
{
    GString *whole = drive_filter(filter, data, size, G_MAXSIZE);
    Fault first = ((Bs2mimeFilter *)filter)->fault;
    g_autoptr(GString) pieced = drive_filter(filter, data, size, 1 + size % 97);
    Fault second = ((Bs2mimeFilter *)filter)->fault;

    assert_same(pieced, whole->str, whole->len);
    g_assert_true(first.count == second.count && first.offset == second.offset);
    if (is_exact)
        *is_exact = first.count == 0;
    g_object_unref(filter);
    return whole;
}

static inline gboolean is_proved(const void *old, gsize size, const GString *new)
{
    g_autoptr(Bs2mimeOptions) options = proof_options(options_resolve(NULL));
    g_autoptr(Bs2mimeReport) report = report_new(NULL, options);
    g_autoptr(Source) before = source_new_memory(old, size);
    g_autoptr(Source) after = source_new_memory(new->str, new->len);
    int encodes = FALSE;

    g_assert_true(proof_check(&(Job){options, BS2MIME_ACTION_VERIFY, .report = report},
                              source_span(before), source_span(after), &encodes, NULL));
    return report->kept->len == 0;
}
