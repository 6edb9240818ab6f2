/* Checks the set of kernels named by the macro TESTED, for a processor that is only emulated. */
#include <stdio.h>

#include "tests/charset/kernel-check.h"

#ifndef TESTED
#define TESTED portable_kernels
#endif

int main(void)
{
    const char *failed = kernel_check(&TESTED);

    printf("%s kernels: %s%s\n", TESTED.name, failed ? "wrong in " : "equal to the portable ones",
           failed ? failed : "");
    return failed != NULL;
}
