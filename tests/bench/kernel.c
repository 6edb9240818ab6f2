/* Prints the best speed, in GB/s, of memcpy and of each translate kernel on 64 MB. */
#include <glib.h>
#include <stdio.h>
#include <string.h>

#include "charset/kernels.h"

#define SIZE   64000000
#define ROUNDS 9

int main(void)
{
    guint8 *in = g_malloc(SIZE), *out = g_malloc(SIZE), table[256];

    for (gsize i = 0; i < SIZE; i++)
        in[i] = (guint8)(i * 31);
    for (gsize i = 0; i < 256; i++)
        table[i] = (guint8)(i * 7 % 251);

    for (gsize index = 0; index == 0 || kernels_at(index - 1); index++) {
        const Kernels *kernel = index ? kernels_at(index - 1) : NULL;
        gint64 best = G_MAXINT64;

        for (int round = 0; round < ROUNDS; round++) {
            gint64 start = g_get_monotonic_time();

            if (kernel)
                kernel->translate(table, in, SIZE, out);
            else
                memcpy(out, in, SIZE);
            best = MIN(best, g_get_monotonic_time() - start);
        }
        for (gsize i = 0; i < SIZE; i++)
            if (out[i] != (kernel ? table[in[i]] : in[i]))
                return 1;
        printf("%s %.2f\n", kernel ? kernel->name : "memcpy", SIZE / 1e3 / (double)best);
    }
    return 0;
}
