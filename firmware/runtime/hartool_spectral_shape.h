/* The power spectrum as a distribution. `power` starts at bin 1, and has `bins` values whose sum fits 30 bits.
 * Frequencies are Q13, with 1 at the last bin; `step` is that of one bin. */
#ifndef HARTOOL_SPECTRAL_SHAPE_H
#define HARTOOL_SPECTRAL_SHAPE_H

#include "hartool_math.h"

typedef struct {
    int32_t total, log_total, centroid;
} hartool_spectrum_t;

HARTOOL_INLINE void hartool_spectrum(const int32_t *power, size_t bins, int32_t step, hartool_spectrum_t *spectrum)
{
    /* Summed from the top, the running totals add up to the sum of each bin's power times its number. */
    int32_t total = 0;
    int64_t moment = 0;
    for (const int32_t *at = power + bins; at != power;)
        total += *--at, moment += (uint32_t)total;
    spectrum->total = total + 1, spectrum->log_total = hartool_log2((uint32_t)total + 1);
    spectrum->centroid = hartool_divide(moment * step, spectrum->log_total);
}

/* Q10, in bits. */
HARTOOL_FUNCTION int32_t hartool_spectral_entropy(const int32_t *power, size_t bins, int32_t log_total)
{
    int64_t sum = 0;
    for (const int32_t *const end = power + bins; power != end; power++)
        sum = hartool_multiply_add(*power, log_total - hartool_log2_inline((uint32_t)*power | 1), sum);
    return hartool_divide(sum, log_total + 5 * HARTOOL_Q15);
}

/* Q10. The spectrum is widened by 1/64. */
HARTOOL_INLINE int32_t hartool_spectral_skewness(const int32_t *power, size_t bins, int32_t step,
                                                 const hartool_spectrum_t *spectrum)
{
    int64_t second = (int64_t)spectrum->total * (128 * 128), third = 0;
    int32_t offset = -spectrum->centroid;
    for (const int32_t *const end = power + bins; power != end; power++) {
        offset += step;
        const int64_t square = (int64_t)*power * (offset * offset);
        second += square, third += (square >> 13) * offset;
    }
    return hartool_divide(third, ((3 * hartool_log2_wide((uint64_t)second) - spectrum->log_total) >> 1) - 23 * HARTOOL_Q15);
}

#endif
