#include "charset/kernels.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

const Kernels *kernels_at(size_t index)
{
    const Kernels *usable[3];
    size_t count = 0;

#if defined(__x86_64__)
    __builtin_cpu_init();
    bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
                    __builtin_cpu_supports("popcnt");

    if (has_avx2 && __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vbmi") &&
        __builtin_cpu_supports("avx512vbmi2"))
        usable[count++] = &avx512_kernels;
    if (has_avx2)
        usable[count++] = &avx2_kernels;
#elif defined(__aarch64__)
    usable[count++] = &neon_kernels;
#endif
    usable[count++] = &portable_kernels;
    return index < count ? usable[index] : NULL;
}

static const Kernels *choose(void)
{
    const char *wanted = getenv("BS2MIME_KERNEL");

    for (size_t i = 0; wanted && kernels_at(i); i++)
        if (strcmp(kernels_at(i)->name, wanted) == 0)
            return kernels_at(i);
    return kernels_at(0);
}

const Kernels *kernels(void)
{
    static const Kernels *_Atomic chosen;
    const Kernels *result = atomic_load_explicit(&chosen, memory_order_relaxed);

    if (!result) {
        result = choose();
        atomic_store_explicit(&chosen, result, memory_order_relaxed);
    }
    return result;
}
