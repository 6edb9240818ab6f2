#include "tests/charset/kernel-check.h"
#include "tests/support/support.h"

static void every_set_that_runs_here_equals_the_portable_one(void **state G_GNUC_UNUSED)
{
    for (gsize i = 0; kernels_at(i); i++) {
        const char *failed = kernel_check(kernels_at(i));

        print_message("checked %s\n", kernels_at(i)->name);
        assert_string_equal(failed ? failed : "", "");
    }
}

static size_t translate_one_short(const uint8_t table[256], const uint8_t *in, size_t size,
                                  uint8_t *out)
{
    return portable_kernels.translate(table, in, size - (size == 200), out);
}

static void the_check_finds_a_wrong_kernel(void **state G_GNUC_UNUSED)
{
    Kernels wrong = portable_kernels;

    wrong.translate = translate_one_short;
    assert_string_equal(kernel_check(&wrong), "translate");
}

static void the_environment_forces_a_set(void **state G_GNUC_UNUSED)
{
    g_setenv("BS2MIME_KERNEL", "portable", TRUE);
    assert_ptr_equal(kernels(), &portable_kernels);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_environment_forces_a_set),
        cmocka_unit_test(every_set_that_runs_here_equals_the_portable_one),
        cmocka_unit_test(the_check_finds_a_wrong_kernel),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
