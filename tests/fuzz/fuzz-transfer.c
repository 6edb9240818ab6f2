/* Any bytes through each filter that parses, and through the encoders and back. */
#include "charset/builtin.h"
#include "filters/declaration.h"
#include "filters/recode.h"
#include "filters/transfer/base64.h"
#include "filters/transfer/qp.h"
#include "filters/transfer/repair.h"
#include "filters/transfer/uudecode.h"
#include "filters/transport.h"
#include "tests/fuzz/fuzz.h"

/* Frees `encoded`. */
static void assert_decodes(GString *encoded, GMimeFilter *decoder, const guint8 *data, gsize size)
{
    gboolean is_exact;
    g_autoptr(GString) text = encoded;
    g_autoptr(GString) back = run_cut(decoder, text->str, text->len, &is_exact);

    g_assert_true(is_exact && !g_str_has_prefix(text->str, "--") && !strstr(text->str, "\n--") &&
                  !strstr(text->str, "\nFrom "));
    assert_same(back, data, size);
}

static void assert_qp_returns(gboolean is_text, GMimeFilter *decoder, const guint8 *data,
                              gsize size)
{
    g_autoptr(GString) escaped = run_cut(qp_escaper_new(is_text), data, size, NULL);

    assert_decodes(
        run_cut(qp_folder_new(!is_text, size % 2 != 0), escaped->str, escaped->len, NULL), decoder,
        data, size);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const Charset *charset = builtin_find("EDF04F");
    FaultPolicy policy = (FaultPolicy)take_choice(&data, &size, 3);
    GMimeFilter *filters[] = {
        qp_decoder_new(NULL, policy),
        qp_decoder_new(charset, policy),
        uudecoder_new(policy),
        transport_filter_new(charset),
        repair_filter_new(charset),
        quoting_filter_new(UNQUOTE_ONE),
        declaration_filter_new("utf-8", TRUE),
        recode_filter_new(
            &(Recoding){.to = charset, .policy = policy, .folds_crlf = TRUE, .tidies = TRUE}),
    };

    for (gsize i = 0; i < G_N_ELEMENTS(filters); i++)
        g_string_free(run_cut(filters[i], data, size, NULL), TRUE);

    gboolean is_exact;
    g_autoptr(GString) ours = run_cut(base64_decoder_new(policy), data, size, &is_exact);
    if (is_exact) {
        autounref GMimeFilter *filter =
            g_mime_filter_basic_new(GMIME_CONTENT_ENCODING_BASE64, FALSE);
        g_autoptr(GString) theirs = drive_filter(filter, data, size, G_MAXSIZE);

        /* GMime waits for all of the padding. */
        g_assert_true(theirs->len + 2 >= ours->len &&
                      memcmp(ours->str, theirs->str, MIN(ours->len, theirs->len)) == 0);
    }

    assert_decodes(run_cut(base64_encoder_new(size % 2 != 0, size % 3 != 0), data, size, NULL),
                   base64_decoder_new(FAULT_STOP), data, size);
    assert_qp_returns(TRUE, qp_decoder_new(NULL, FAULT_STOP), data, size);
    assert_qp_returns(FALSE, qp_decoder_new(charset, FAULT_STOP), data, size);
    return 0;
}
