/* How a signal repeats, from its autocorrelation at a lower rate. It equals hartool.quantize.statistics.cadence. */
#ifndef HARTOOL_CADENCE_H
#define HARTOOL_CADENCE_H

#include "hartool_moments.h"

/* The room for one row of `count` slow samples, with the zeros that let every sum take whole blocks of 16. */
#define HARTOOL_SLOW_ROW(count) (((count) + 17) / 2 * 2)

/* Sums each `step` of a normalised signal into `count` slow samples. `slow` gets a second row that starts one sample
 * later, so that odd lags are aligned to a word too. */
HARTOOL_INLINE void hartool_slow_down(const int16_t *x, size_t count, size_t step, int shift, int16_t *slow)
{
    const size_t row = HARTOOL_SLOW_ROW(count);
    for (size_t i = 0; i < count; i++) {
        int32_t sum = 0;
        for (size_t j = 0; j < step; j++)
            sum += *x++;
        slow[i] = slow[row - 1 + i] = (int16_t)(sum >> shift);
    }
    for (size_t i = count; i < row; i++) {
        slow[i] = slow[row - 1 + i] = 0;
        HARTOOL_BARRIER();
    }
}

/* out[i] becomes the correlation at the lag i + 1, in Q14. `log_gain` is Q15, and scales a shifted sum to that. */
HARTOOL_INLINE void hartool_correlate(const int16_t *slow, size_t count, size_t last, int sum_shift, int32_t log_gain,
                                      int16_t *out)
{
    const int32_t mantissa = hartool_exp2(14 * HARTOOL_Q15 + (int32_t)((uint32_t)log_gain & 32767)) * INT32_C(65536);
    const int shift = (int)hartool_min(hartool_max(-2 - (log_gain >> 15), 0), 31);
    HARTOOL_ROLLED
    for (size_t lag = 1; lag <= last; lag++) {
        const int16_t *const later = slow + lag + lag % 2 * (HARTOOL_SLOW_ROW(count) - 1);
#if HARTOOL_DSP && !HARTOOL_HELIUM
        const int64_t sum = hartool_dot_blocks_of_16(slow, later, (count - lag + 15) / 16);
#else
        const int64_t sum = hartool_products(slow, later, count - lag);
#endif
        *out++ = (int16_t)hartool_saturate16(hartool_multiply_high((int32_t)(sum >> sum_shift), mantissa) >> shift);
    }
}

/* The lowest of `count` correlations or, with a `sign` of 1, the highest. */
HARTOOL_INLINE int16_t hartool_extreme(const int16_t *correlations, size_t count, int32_t sign)
{
    int32_t found = *correlations;
    HARTOOL_ROLLED
    while (--count)
        correlations++, found = sign > 0 ? hartool_max(found, *correlations) : hartool_min(found, *correlations);
    return (int16_t)found;
}

/* Q10: the log of the mean lag from `first` to `last`, weighted by the fourth power of its correlation. */
HARTOOL_INLINE int16_t hartool_period(const int16_t *correlations, uint32_t first, uint32_t last)
{
    const uint32_t least_weight = 8; /* Q16 */
    uint32_t weights = 0, lags = 0;
    HARTOOL_ROLLED
    for (uint32_t lag = first; lag <= last; lag++) {
        const uint32_t clipped = (uint32_t)hartool_min(hartool_max(correlations[lag - 1], 0), 16384);
        const uint32_t square = clipped * clipped >> 14, weight = (square * square >> 12) + least_weight;
        weights += weight, lags += weight * lag;
    }
    return (int16_t)((hartool_log2(lags) - hartool_log2(weights)) >> 5);
}

#endif
