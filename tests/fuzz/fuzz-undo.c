/* Whatever is converted has a proof, and comes back from its backup. Any bytes can be restored. */
#include <glib/gstdio.h>

#include "tests/fuzz/fuzz.h"

static void remove_tree(const char *path)
{
    g_autoptr(GDir) directory = g_dir_open(path, 0, NULL);

    for (const char *name; directory && (name = g_dir_read_name(directory));) {
        g_autofree char *inner = g_build_filename(path, name, NULL);
        remove_tree(inner);
    }
    g_assert_true(g_remove(path) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const choices[] = {
        "final-newline=true ascii-headers=true suffix=.txt bom=true inline=true",
        "on-error=replace",
        "on-error=translit transfer-encoding=8bit",
        "fallback=EDF04F newline=25",
        "detect=true attachments=*.lst keep-original=true",
        "records=fixed:8 on-error=replace",
        "records=variable transfer-encoding=quoted-printable",
        "from=IBM273 to=EDF041 transfer-encoding=base64"};
    gsize choice = take_choice(&data, &size, G_N_ELEMENTS(choices) * 2);
    g_autofree char *kept = g_dir_make_tmp("bs2mime-fuzz-XXXXXX", NULL);
    g_autofree char *settings = g_strconcat(choices[choice / 2], " backup-dir=", kept, NULL);
    g_auto(Result) made = drive_stream(choice % 2 ? BS2MIME_ACTION_ENCODE : BS2MIME_ACTION_DECODE,
                                       settings, data, size, 0);
    g_auto(Result) back =
        drive_stream(BS2MIME_ACTION_RESTORE, settings, made.out->str, made.out->len, 0);

    remove_tree(kept);
    assert_same(back.out, data, size);
    g_assert_true(is_proved(data, size, made.out));
    g_assert_true(!made.changed || !is_proved(data, size, g_string_prepend_c(made.out, 'x')));
    return 0;
}
