/* The power spectrum of a real signal. It equals hartool.quantize.fft, bit for bit.
 * Magnitudes start below 11,587 and never grow, so no sum of two leaves int16. */
#ifndef HARTOOL_FFT_H
#define HARTOOL_FFT_H

#include "hartool_complex.h"
#include "hartool_describe.h"

/* One pass of radix 4 over runs of `span` points. It has three twiddles for each point of a quarter run, or none
 * if the span is 4. */
HARTOOL_INLINE void hartool_fft_pass(int16_t *z, size_t points, size_t span, const int16_t *twiddles)
{
    const size_t quarter = span / 2U; /* in int16 values */
    for (int16_t *run = z; run != &z[2U * points]; run = &run[2U * span]) {
        const int16_t *w = twiddles;
        for (int16_t *at = run; at != &run[quarter]; at = &at[2]) {
            const hartool_complex_t a = hartool_load(at);
            const hartool_complex_t b = hartool_load(&at[quarter]);
            const hartool_complex_t c = hartool_load(&at[2U * quarter]);
            const hartool_complex_t d = hartool_load(&at[3U * quarter]);
            const hartool_complex_t even = hartool_half_add(a, c);
            const hartool_complex_t ac = hartool_half_subtract(a, c);
            const hartool_complex_t odd = hartool_half_add(b, d);
            const hartool_complex_t bd = hartool_half_subtract(b, d);
            hartool_store(at, hartool_half_add(even, odd));
            if (span == 4U) {
                hartool_store(&at[quarter], hartool_half_subtract(even, odd));
                hartool_store(&at[2U * quarter], hartool_half_add_turned(ac, bd));
                hartool_store(&at[3U * quarter], hartool_half_subtract_turned(ac, bd));
            } else {
                const hartool_complex_t second = hartool_half_product(hartool_subtract(even, odd), hartool_load(w));
                const hartool_complex_t third = hartool_half_product(hartool_add_turned(ac, bd), hartool_load(&w[2]));
                const hartool_complex_t last =
                    hartool_half_product(hartool_subtract_turned(ac, bd), hartool_load(&w[4]));
                hartool_store(&at[quarter], second);
                hartool_store(&at[2U * quarter], third);
                hartool_store(&at[3U * quarter], last);
                w = &w[6];
            }
        }
    }
}

/* The pass of radix 2 that ends a transform whose points are not a power of 4. */
HARTOOL_INLINE void hartool_fft_pairs(int16_t *z, size_t points)
{
    for (int16_t *at = z; at != &z[2U * points]; at = &at[4]) {
        const hartool_complex_t a = hartool_load(at);
        const hartool_complex_t b = hartool_load(&at[2]);
        hartool_store(at, hartool_half_add(a, b));
        hartool_store(&at[2], hartool_half_subtract(a, b));
    }
}

/* Untangles the transform of a real signal that was taken as `points` complex values, into the power of bins 0 to
 * `points`. Each entry of `bins` is a twiddle, and where the passes left that bin and its mirror. */
HARTOOL_INLINE void hartool_fft_power(const int16_t *z, size_t points, const int16_t *bins, int32_t *power)
{
    for (size_t i = 0U; i <= (points / 2U); i++) {
        const int16_t *const bin = &bins[4U * i];
        const hartool_complex_t here = hartool_load(&z[bin[2]]);
        const hartool_complex_t mirror = hartool_load(&z[bin[3]]);
        const hartool_complex_t even = hartool_half_add_mirror(here, mirror);
        const hartool_complex_t odd = hartool_half_product(hartool_subtract_mirror(here, mirror), hartool_load(bin));
        power[i] = hartool_norm(hartool_add(even, odd));
        power[points - i] = hartool_norm(hartool_subtract(even, odd));
    }
}

/* The floor of a signal's power, in the unit of its spectrum at an exponent of 0. */
typedef struct {
    int64_t power;
    int32_t log_power; /* Q15 */
} hartool_band_floor_t;

/* Q10, of the sum of `count` bins of a signal that was normalised with `exponent`. The sum fits 30 bits. */
HARTOOL_FUNCTION int16_t hartool_log_band(const int32_t *power, size_t count, int32_t exponent,
                                          const hartool_band_floor_t *least)
{
    const int32_t *at = power;
    int32_t sum = 0;
    do {
        sum += *at;
        at++;
    } while (at != &power[count]);
    const int32_t gain = hartool_power_of_two(exponent);
    const int64_t spread = ((int64_t)sum * gain * gain) + least->power;
    return (int16_t)hartool_asr(hartool_log2_wide_inline((uint64_t)spread) - least->log_power, 6);
}

#endif
