/* The AVX-512 kernels, with SIMDe's plain C in place of each instruction. */
#include <stdint.h>

#ifdef __x86_64__
#define SIMDE_NO_NATIVE
#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

/* SIMDe lacks these, or touches the lanes that the mask leaves out. */
static simde__m512i load_lanes(simde__m512i others, uint64_t live, const uint8_t *in)
{
    uint8_t bytes[64];

    simde_mm512_storeu_si512(bytes, others);
    for (int i = 0; i < 64; i++)
        if (live >> i & 1)
            bytes[i] = in[i];
    return simde_mm512_loadu_si512(bytes);
}

static void store_lanes(uint8_t *out, uint64_t live, simde__m512i vector)
{
    uint8_t bytes[64];

    simde_mm512_storeu_si512(bytes, vector);
    for (int i = 0; i < 64; i++)
        if (live >> i & 1)
            out[i] = bytes[i];
}

static simde__m512i compress_lanes(uint64_t kept, simde__m512i vector, int lane_size)
{
    uint8_t bytes[64], result[64] = {0};

    simde_mm512_storeu_si512(bytes, vector);
    for (int i = 0, count = 0; i < 64; i++)
        if (kept >> i / lane_size & 1)
            result[count++] = bytes[i];
    return simde_mm512_loadu_si512(result);
}

#define _mm512_maskz_compress_epi8(kept, vector)  compress_lanes(kept, vector, 1)
#define _mm512_maskz_compress_epi16(kept, vector) compress_lanes(kept, vector, 2)
#define _mm512_mask_loadu_epi8                    load_lanes
#define _mm512_maskz_loadu_epi8(live, in)         load_lanes(_mm512_setzero_si512(), live, in)
#define _mm512_mask_storeu_epi8                   store_lanes
#define _mm512_testn_epi8_mask(a, b)              (~_mm512_test_epi8_mask(a, b))
#undef _mm512_madd_epi16
#define _mm512_madd_epi16 simde_mm512_madd_epi16
#define __mmask64         uint64_t

#define TARGET
#include "charset/kernels/avx512.c" // NOLINT(bugprone-suspicious-include)
#endif
