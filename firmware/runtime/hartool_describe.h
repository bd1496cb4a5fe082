/* What all statistics share: logarithms above a floor, and sums that slide.
 *
 * Where windows overlap by whole hops, each hop's samples are summed once, as a block. `kept` then holds the results
 * of the `count` blocks before the newest, oldest first. Sums are exact, so this changes no bit. */
#ifndef HARTOOL_DESCRIBE_H
#define HARTOOL_DESCRIBE_H

#include "hartool_math.h"

/* The least motion of a signal that counts. */
typedef struct {
    uint32_t amplitude;    /* in counts, times the window's length */
    int32_t log_amplitude; /* Q15 */
    int32_t log_power;     /* Q15, of the square of `amplitude` */
} hartool_floor_t;

/* Q10, of an amplitude times the length. */
HARTOOL_FUNCTION int16_t hartool_log_amplitude(int32_t amplitude, const hartool_floor_t *least)
{
    return (int16_t)hartool_asr(hartool_log2_inline((uint32_t)amplitude + least->amplitude) - least->log_amplitude, 5);
}

/* Q15, of a power times the length squared, plus the floor's. */
HARTOOL_INLINE int32_t hartool_log_spread(int64_t power, const hartool_floor_t *least)
{
    return hartool_log2_wide(
        (uint64_t)hartool_multiply_add((int32_t)least->amplitude, (int32_t)least->amplitude, power));
}

/* Q10, on the same scale as an amplitude, from the logarithm that hartool_log_spread gives. */
HARTOOL_INLINE int16_t hartool_log_deviation(int32_t log_spread, const hartool_floor_t *least)
{
    return (int16_t)hartool_asr(log_spread - least->log_power, 6);
}

/* The two above in one. */
HARTOOL_FUNCTION int16_t hartool_log_power(int64_t power, const hartool_floor_t *least)
{
    const int64_t spread = hartool_multiply_add((int32_t)least->amplitude, (int32_t)least->amplitude, power);
    return hartool_log_deviation(hartool_log2_wide_inline((uint64_t)spread), least);
}

/* A total over the window's length, with 13 bits of fraction. `reciprocal` is 1 / length in Q31. */
HARTOOL_INLINE int32_t hartool_per_sample(int32_t total, int32_t reciprocal)
{
    return (int32_t)hartool_asr_wide((int64_t)total * reciprocal, 18);
}

/* A covariance times the length squared, from the sums of two signals and of their products. */
HARTOOL_INLINE int64_t hartool_covariance(int32_t length, int32_t one, int32_t other, int64_t products)
{
    return hartool_multiply_add(-one, other, length * products);
}

/* Each of the following returns its result for the whole window, and moves `newest` into `kept`. */

HARTOOL_INLINE int32_t hartool_slide_sum(int32_t *kept, size_t count, int32_t newest)
{
    int32_t total = newest;
    for (size_t i = 0U; i < count; i++) {
        total += kept[i];
        kept[i] = ((i + 1U) < count) ? kept[i + 1U] : newest;
    }
    return HARTOOL_SETTLED(total);
}

HARTOOL_INLINE int64_t hartool_slide_wide_sum(int64_t *kept, size_t count, int64_t newest)
{
    int64_t total = newest;
    for (size_t i = 0U; i < count; i++) {
        total += kept[i];
        kept[i] = ((i + 1U) < count) ? kept[i + 1U] : newest;
    }
    return HARTOOL_SETTLED(total);
}

HARTOOL_INLINE int32_t hartool_slide_maximum(int16_t *kept, size_t count, int32_t newest)
{
    int32_t maximum = newest;
    for (size_t i = 0U; i < count; i++) {
        maximum = hartool_max(maximum, kept[i]);
        kept[i] = ((i + 1U) < count) ? kept[i + 1U] : (int16_t)newest;
    }
    return maximum;
}

HARTOOL_INLINE int32_t hartool_slide_minimum(int16_t *kept, size_t count, int32_t newest)
{
    int32_t minimum = newest;
    for (size_t i = 0U; i < count; i++) {
        minimum = hartool_min(minimum, kept[i]);
        kept[i] = ((i + 1U) < count) ? kept[i + 1U] : (int16_t)newest;
    }
    return minimum;
}

HARTOOL_INLINE int32_t hartool_slide_first(int16_t *kept, size_t count, int32_t newest)
{
    const int32_t first = kept[0];
    for (size_t i = 0U; i < count; i++) {
        kept[i] = ((i + 1U) < count) ? kept[i + 1U] : (int16_t)newest;
        HARTOOL_BARRIER();
    }
    return first;
}

#endif
