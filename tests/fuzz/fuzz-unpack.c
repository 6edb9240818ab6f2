/* Any bytes as an attachment or a text to unpack. It stays as it came, the result has a proof, and
 * a second run changes nothing. */
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const choices[] = {
        "unpack=true max-unpacked=1M",
        "unpack=true max-unpacked=1M suffix=.txt bom=true inline=true transfer-encoding=8bit",
        "unpack=true max-unpacked=4K max-members=3 max-archive-depth=2 on-error=replace"};
    gsize choice = take_choice(&data, &size, G_N_ELEMENTS(choices) * 2);
    const char *settings = choices[choice / 2];
    g_autofree char *encoded = g_base64_encode(data, size);
    g_autofree char *message = g_strconcat(
        "To: a\nContent-Type: ", choice % 2 ? "text/plain; charset=utf-8" : "a/b; name=a.gz",
        "\nContent-Transfer-Encoding: base64\n\n", encoded, "\n", NULL);

    g_auto(Result) once =
        drive_stream(BS2MIME_ACTION_DECODE, settings, message, strlen(message), 0);
    g_auto(Result) twice =
        drive_stream(BS2MIME_ACTION_DECODE, settings, once.out->str, once.out->len, 0);
    g_auto(Result) seen =
        drive_stream(BS2MIME_ACTION_INSPECT, settings, message, strlen(message), 0);

    g_assert_nonnull(strstr(once.out->str, encoded));
    assert_same(twice.out, once.out->str, once.out->len);
    g_assert_true(seen.converted == once.converted &&
                  is_proved(message, strlen(message), once.out));
    return 0;
}
