/* The power spectrum as a distribution. `power` starts at bin 1, and has `bins` values whose sum fits 30 bits.
 * Frequencies are Q13, with 1 at the last bin; `step` is that of one bin. */
#ifndef HARTOOL_SPECTRAL_SHAPE_H
#define HARTOOL_SPECTRAL_SHAPE_H

#include "hartool_math.h"

typedef struct {
    int32_t total;
    int32_t log_total;
    int32_t centroid;
} hartool_spectrum_t;

HARTOOL_INLINE void hartool_spectrum(const int32_t *power, size_t bins, int32_t step, hartool_spectrum_t *spectrum)
{
    /* Summed from the top, the running totals add up to the sum of each bin's power times its number. */
    int32_t total = 0;
    int64_t moment = 0;
    for (size_t i = bins; i > 0U; i--) {
        total += power[i - 1U];
        const uint32_t so_far = (uint32_t)total;
        moment += (int64_t)so_far;
    }
    spectrum->total = total + 1;
    spectrum->log_total = hartool_log2((uint32_t)total + 1U);
    spectrum->centroid = hartool_divide(moment * step, spectrum->log_total);
}

/* Q10, in bits. */
HARTOOL_FUNCTION int32_t hartool_spectral_entropy(const int32_t *power, size_t bins, int32_t log_total)
{
    int64_t sum = 0;
    for (size_t i = 0U; i < bins; i++) {
        sum = hartool_multiply_add(power[i], log_total - hartool_log2_inline((uint32_t)power[i] | 1U), sum);
    }
    return hartool_divide(sum, log_total + (5 * HARTOOL_Q15));
}

/* Q10. The spectrum is widened by 1/64. */
HARTOOL_INLINE int32_t hartool_spectral_skewness(const int32_t *power, size_t bins, int32_t step,
                                                 const hartool_spectrum_t *spectrum)
{
    int64_t second = (int64_t)spectrum->total * 16384;
    int64_t third = 0;
    int32_t offset = -spectrum->centroid;
    for (size_t i = 0U; i < bins; i++) {
        offset += step;
        const int32_t squared_offset = offset * offset;
        const int64_t square = (int64_t)power[i] * squared_offset;
        second += square;
        third += hartool_asr_wide(square, 13) * offset;
    }
    return hartool_divide(third, hartool_asr((3 * hartool_log2_wide((uint64_t)second)) - spectrum->log_total, 1) -
                                     (23 * HARTOOL_Q15));
}

/* Q14: the share of a signal's spread that is its own variance, and not its floor. */
HARTOOL_INLINE int32_t hartool_above_floor(int64_t variance, int32_t log_spread)
{
    return hartool_divide(variance, log_spread - (14 * HARTOOL_Q15));
}

/* The shape of a spectrum fades with that share, since silence has none. */
HARTOOL_INLINE int16_t hartool_faded(int32_t shape, int32_t above_floor)
{
    return (int16_t)hartool_asr(shape * above_floor, 14);
}

#endif
