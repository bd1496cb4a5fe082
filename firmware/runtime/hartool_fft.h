/* The power spectrum of a real signal. It equals hartool.quantize.fft, bit for bit.
 * Magnitudes start below 11,587 and never grow, so no sum of two leaves int16. */
#ifndef HARTOOL_FFT_H
#define HARTOOL_FFT_H

#include "hartool_describe.h"

/* A complex value is stored as two int16: real, then imaginary. In these names, `half` means a shift right by one,
 * `turned` that b is first multiplied by -i, and `mirror` that b is first conjugated. */
#if HARTOOL_DSP
typedef int32_t hartool_complex_t;
#define hartool_load(at) (*hartool_pairs(at))
#define hartool_store(at, z) (*hartool_writable_pairs(at) = (z))
#define hartool_add hartool_qadd16
#define hartool_subtract hartool_qsub16
#define hartool_half_add hartool_shadd16
#define hartool_half_subtract hartool_shsub16
#define hartool_add_turned hartool_qsax
#define hartool_subtract_turned hartool_qasx
#define hartool_half_add_turned hartool_shsax
#define hartool_half_subtract_turned hartool_shasx
#define hartool_exchanged(z) ((int32_t)((uint32_t)(z) >> 16 | (uint32_t)(z) << 16))
#define hartool_half_add_mirror(a, b) hartool_shsax(a, hartool_exchanged(b))
#define hartool_subtract_mirror(a, b) hartool_qasx(a, hartool_exchanged(b))

HARTOOL_INLINE hartool_complex_t hartool_half_product(hartool_complex_t z, hartool_complex_t w)
{
    return hartool_pack_upper(hartool_smlsd(z, w, 0x8000), hartool_smladx(z, w, 0x8000));
}

HARTOOL_INLINE int32_t hartool_norm(hartool_complex_t z) { return hartool_smuad(z, z); }
#else
typedef struct {
    int32_t re, im;
} hartool_complex_t;

#define HARTOOL_COMPLEX(name, real, imaginary)                                                 \
    HARTOOL_INLINE hartool_complex_t hartool_##name(hartool_complex_t a, hartool_complex_t b)  \
    {                                                                                          \
        hartool_complex_t z;                                                                   \
        z.re = real, z.im = imaginary;                                                         \
        return z;                                                                              \
    }
HARTOOL_COMPLEX(add, a.re + b.re, a.im + b.im)
HARTOOL_COMPLEX(subtract, a.re - b.re, a.im - b.im)
HARTOOL_COMPLEX(half_add, (a.re + b.re) >> 1, (a.im + b.im) >> 1)
HARTOOL_COMPLEX(half_subtract, (a.re - b.re) >> 1, (a.im - b.im) >> 1)
HARTOOL_COMPLEX(add_turned, a.re + b.im, a.im - b.re)
HARTOOL_COMPLEX(subtract_turned, a.re - b.im, a.im + b.re)
HARTOOL_COMPLEX(half_add_turned, (a.re + b.im) >> 1, (a.im - b.re) >> 1)
HARTOOL_COMPLEX(half_subtract_turned, (a.re - b.im) >> 1, (a.im + b.re) >> 1)
HARTOOL_COMPLEX(half_add_mirror, (a.re + b.re) >> 1, (a.im - b.im) >> 1)
HARTOOL_COMPLEX(subtract_mirror, a.re - b.re, a.im + b.im)
HARTOOL_COMPLEX(half_product, hartool_rounding_shift(a.re * b.re - a.im * b.im, 16),
                hartool_rounding_shift(a.re * b.im + a.im * b.re, 16))

HARTOOL_INLINE hartool_complex_t hartool_load(const int16_t *at)
{
    hartool_complex_t z;
    z.re = at[0], z.im = at[1];
    return z;
}

HARTOOL_INLINE void hartool_store(int16_t *at, hartool_complex_t z) { at[0] = (int16_t)z.re, at[1] = (int16_t)z.im; }
HARTOOL_INLINE int32_t hartool_norm(hartool_complex_t z) { return z.re * z.re + z.im * z.im; }
#endif

/* One pass of radix 4 over runs of `span` points. It has three twiddles for each point of a quarter run, or none
 * if the span is 4. */
HARTOOL_INLINE void hartool_fft_pass(int16_t *z, size_t points, size_t span, const int16_t *twiddles)
{
    const size_t quarter = span / 2; /* in int16 values */
    for (int16_t *run = z; run != z + 2 * points; run += 2 * span) {
        const int16_t *w = twiddles;
        for (int16_t *at = run; at != run + quarter; at += 2) {
            const hartool_complex_t a = hartool_load(at), b = hartool_load(at + quarter);
            const hartool_complex_t c = hartool_load(at + 2 * quarter), d = hartool_load(at + 3 * quarter);
            const hartool_complex_t even = hartool_half_add(a, c), ac = hartool_half_subtract(a, c);
            const hartool_complex_t odd = hartool_half_add(b, d), bd = hartool_half_subtract(b, d);
            hartool_store(at, hartool_half_add(even, odd));
            if (span == 4) {
                hartool_store(at + quarter, hartool_half_subtract(even, odd));
                hartool_store(at + 2 * quarter, hartool_half_add_turned(ac, bd));
                hartool_store(at + 3 * quarter, hartool_half_subtract_turned(ac, bd));
            } else {
                const hartool_complex_t second = hartool_half_product(hartool_subtract(even, odd), hartool_load(w));
                const hartool_complex_t third = hartool_half_product(hartool_add_turned(ac, bd), hartool_load(w + 2));
                const hartool_complex_t last = hartool_half_product(hartool_subtract_turned(ac, bd), hartool_load(w + 4));
                hartool_store(at + quarter, second);
                hartool_store(at + 2 * quarter, third);
                hartool_store(at + 3 * quarter, last);
                w += 6;
            }
        }
    }
}

/* The pass of radix 2 that ends a transform whose points are not a power of 4. */
HARTOOL_INLINE void hartool_fft_pairs(int16_t *z, size_t points)
{
    for (int16_t *at = z; at != z + 2 * points; at += 4) {
        const hartool_complex_t a = hartool_load(at), b = hartool_load(at + 2);
        hartool_store(at, hartool_half_add(a, b));
        hartool_store(at + 2, hartool_half_subtract(a, b));
    }
}

/* Untangles the transform of a real signal that was taken as `points` complex values, into the power of bins 0 to
 * `points`. Each entry of `bins` is a twiddle, and where the passes left that bin and its mirror. */
HARTOOL_INLINE void hartool_fft_power(const int16_t *z, size_t points, const int16_t *bins, int32_t *power)
{
    for (int32_t *low = power, *high = power + points; low <= high; bins += 4) {
        const hartool_complex_t here = hartool_load(z + bins[2]), mirror = hartool_load(z + bins[3]);
        const hartool_complex_t even = hartool_half_add_mirror(here, mirror);
        const hartool_complex_t odd = hartool_half_product(hartool_subtract_mirror(here, mirror), hartool_load(bins));
        *low++ = hartool_norm(hartool_add(even, odd));
        *high-- = hartool_norm(hartool_subtract(even, odd));
    }
}

/* The floor of a signal's power, in the unit of its spectrum at an exponent of 0. */
typedef struct {
    int64_t power;
    int32_t log_power; /* Q15 */
} hartool_band_floor_t;

/* Q10, of the sum of `count` bins of a signal that was normalised with `exponent`. The sum fits 30 bits. */
HARTOOL_FUNCTION int16_t hartool_log_band(const int32_t *power, size_t count, int exponent,
                                          const hartool_band_floor_t *least)
{
    int32_t sum = 0;
    do
        sum += *power++;
    while (--count);
    const int32_t gain = INT32_C(1) << exponent;
    const uint64_t spread = (uint64_t)((int64_t)sum * gain * gain + least->power);
    return (int16_t)((hartool_log2_wide_inline(spread) - least->log_power) >> 6);
}

#endif
