/* How a signal repeats, from its autocorrelation at a lower rate. It equals hartool.quantize.statistics.cadence. */
#ifndef HARTOOL_CADENCE_H
#define HARTOOL_CADENCE_H

#include "hartool_moments.h"

typedef struct {
    size_t step;        /* samples that are summed into a slow one */
    size_t count;       /* of slow samples */
    size_t last;        /* the longest lag */
    int32_t step_shift; /* keeps a slow sample within 16 bits */
    int32_t sum_shift;  /* keeps a sum of their products within 32 */
    int32_t log_unit;   /* Q15: makes up for both shifts */
} hartool_cadence_t;

/* The room for one row of slow samples, with the zeros that let every sum take whole blocks of 16. */
HARTOOL_INLINE size_t hartool_slow_row(const hartool_cadence_t *cadence) { return (cadence->count + 17U) / 2U * 2U; }

/* From a normalised signal. `slow` gets a second row that starts one sample later, so that odd lags are aligned to a
 * word too. */
HARTOOL_INLINE void hartool_slow_down(const hartool_cadence_t *cadence, const int16_t *x, int16_t *slow)
{
    const size_t row = hartool_slow_row(cadence);
    const size_t done =
        HARTOOL_SIMD(hartool_simd_halve(x, ((cadence->step == 2U) && (cadence->step_shift == 1)) ? cadence->count : 0U,
                                        slow, &slow[row]));
    for (size_t i = done; i < cadence->count; i++) {
        int32_t sum = 0;
        for (size_t j = 0U; j < cadence->step; j++) {
            sum += x[(i * cadence->step) + j];
        }
        const int16_t value = (int16_t)hartool_asr(sum, cadence->step_shift);
        slow[row - 1U + i] = value;
        slow[i] = value;
    }
    for (size_t i = cadence->count; i < row; i++) {
        slow[row - 1U + i] = 0;
        slow[i] = 0;
        HARTOOL_BARRIER();
    }
}

/* out[i] becomes the correlation at the lag i + 1, in Q14. The signal was normalised with `exponent`. */
HARTOOL_INLINE void hartool_correlate(const hartool_cadence_t *cadence, const int16_t *slow, int32_t exponent,
                                      int32_t log_spread, int16_t *out)
{
    const int32_t log_gain = cadence->log_unit + (2 * exponent * HARTOOL_Q15) - log_spread;
    const int32_t mantissa = hartool_exp2((14 * HARTOOL_Q15) + hartool_lower_bits(log_gain, 15)) * INT32_C(65536);
    const int32_t shift = hartool_min(hartool_max(-2 - hartool_asr(log_gain, 15), 0), 31);
    const int16_t *later = &slow[hartool_slow_row(cadence)];
    const int16_t *next = &slow[2];
    HARTOOL_ROLLED
    for (size_t lag = 1U; lag <= cadence->last; lag++) {
#if !HARTOOL_DSP
        const int64_t sum = hartool_products(slow, later, cadence->count - lag);
#else
        const int64_t sum = hartool_simd_padded_products(slow, later, cadence->count - lag);
#endif
        const int16_t *const after_next = &later[2];
        later = next;
        next = after_next;
        out[lag - 1U] = (int16_t)hartool_saturate16(
            hartool_asr(hartool_multiply_high((int32_t)hartool_asr_wide(sum, cadence->sum_shift), mantissa), shift));
    }
}

/* The lowest or the `highest` correlation, of the lags from `first` to `last`. */
HARTOOL_INLINE int16_t hartool_extreme(const int16_t *correlations, size_t first, size_t last, bool highest)
{
    int32_t found = correlations[first - 1U];
    const size_t done = HARTOOL_SIMD(hartool_simd_extreme(correlations, first, last, highest, &found));
    HARTOOL_ROLLED
    for (const int16_t *at = &correlations[first + done]; at != &correlations[last]; at++) {
        found = highest ? hartool_max(found, *at) : hartool_min(found, *at);
    }
    return (int16_t)found;
}

/* Q10: the log of the mean lag from `first` to `last`, weighted by the fourth power of its correlation. */
HARTOOL_INLINE int16_t hartool_period(const int16_t *correlations, uint32_t first, uint32_t last)
{
    const uint32_t least_weight = 8U; /* Q16 */
    uint32_t weights = 0U;
    uint32_t lags = 0U;
    HARTOOL_ROLLED
    for (uint32_t lag = first; lag <= last; lag++) {
        const uint32_t square = hartool_square(hartool_min(hartool_max(correlations[lag - 1U], 0), 16384)) >> 14;
        const uint32_t weight = ((square * square) >> 12) + least_weight;
        weights += weight;
        lags += weight * lag;
    }
    return (int16_t)hartool_asr(hartool_log2(lags) - hartool_log2(weights), 5);
}

#endif
