/* Any bytes as an mbox of each kind. */
#include "options/options.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const formats[] = {"format=mbox jobs=1", "format=mboxrd jobs=1",
                                          "format=mboxcl2 jobs=1"};
    gsize choice = take_choice(&data, &size, G_N_ELEMENTS(formats) * 2);
    Bs2mimeAction action = choice % 2 ? BS2MIME_ACTION_ENCODE : BS2MIME_ACTION_DECODE;
    const char *settings = formats[choice / 2];

    options_resolve(NULL);
    g_auto(Result) once = drive_stream(action, settings, data, size, 0);
    g_auto(Result) piped = drive_stream(action, settings, data, size, 1 + size / 3);
    g_auto(Result) twice = drive_stream(action, settings, once.out->str, once.out->len, 0);

    assert_same(piped.out, once.out->str, once.out->len);
    if (!once.changed)
        assert_same(once.out, data, size);

    /* No message is split or swallowed. Without a first separator it is no mbox, and a wrong
     * Content-Length can by chance become a right one. */
    if (bytes_start_with(data, size, "From a@b Mon Jan  1 00:00:00 2024\n") && choice / 2 < 2) {
        g_assert_cmpuint(twice.messages, ==, once.messages);
        assert_same(twice.out, once.out->str, once.out->len);
    }
    return 0;
}
