/* Between chances and bits, without libm: programs that link the static library do not name it. */
#pragma once

/* log2(x) for x > 0, to about seven places. */
static inline double bits_of(double x)
{
    double whole = 0;

    while (x >= 0x1p16)
        x /= 0x1p16, whole += 16;
    while (x >= 1.5)
        x /= 2, whole++;
    while (x > 0 && x < 0.75)
        x *= 2, whole--;

    /* ln x = 2 artanh t, and 2 / ln 2 = 2.885... */
    double t = (x - 1) / (x + 1), tt = t * t;
    return whole + 2.885390081777927 * t * (1 + tt * (1.0 / 3 + tt * (1.0 / 5 + tt / 7)));
}

/* 2 to the power of -bits, for whole bits from -16 to 47. */
static inline float chance_of(float bits)
{
    return 0x1p16f / (float)(1ull << (int)(bits + 16));
}
