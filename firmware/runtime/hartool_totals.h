/* Sums of a signal's samples, and of their magnitudes. */
#ifndef HARTOOL_TOTALS_H
#define HARTOOL_TOTALS_H

#include "hartool_moments.h"

/* The sum of one sample or more, which need not be aligned. */
HARTOOL_FUNCTION int32_t hartool_total(const int16_t *x, size_t count)
{
    int32_t sum = 0;
    const size_t done = HARTOOL_SIMD(hartool_simd_total(x, count, &sum));
    for (size_t i = done; i < count; i++) {
        sum += x[i];
    }
    return sum;
}

/* `reciprocal` is 1 / the number of samples, in Q30. */
HARTOOL_FUNCTION int16_t hartool_mean_of(int32_t total, int32_t reciprocal)
{
    return (int16_t)hartool_saturate16(
        (int32_t)hartool_asr_wide(hartool_multiply_add(total, reciprocal, hartool_power_of_two(29)), 30));
}

/* The sum of the absolute values, from `sum`, that of the values: |x| = 2 max(x, 0) - x. */
HARTOOL_INLINE int32_t hartool_area(const int16_t *x, size_t count, int32_t sum)
{
    int32_t positive = 0;
    const size_t done = HARTOOL_SIMD(hartool_simd_positive(x, count, &positive));
    for (size_t i = done; i < count; i++) {
        positive += hartool_max(x[i], 0);
    }
    return (2 * positive) - sum;
}

/* A signal's mean, with 13 bits of fraction, in units of its floor. `gain` is 1 / the floor, in Q30. */
HARTOOL_INLINE int32_t hartool_in_floors(int32_t mean, int32_t gain)
{
    return (int32_t)hartool_asr_wide((int64_t)mean * gain, 30);
}

/* Q10, of the summed mean magnitudes of three axes, which are in floors. */
HARTOOL_INLINE int16_t hartool_log_area(int32_t x, int32_t y, int32_t z)
{
    const int32_t area = x + y + z + HARTOOL_CENTRE_UNIT;
    return (int16_t)hartool_asr(hartool_log2((uint32_t)area) - (13 * HARTOOL_Q15), 5);
}

/* Q14, of the angle between the axis x and the mean vector, which is in floors. */
HARTOOL_INLINE int16_t hartool_cosine(int32_t x, int32_t y, int32_t z)
{
    const int64_t square =
        ((int64_t)x * x) + ((int64_t)y * y) + ((int64_t)z * z) + ((int64_t)HARTOOL_CENTRE_UNIT * HARTOOL_CENTRE_UNIT);
    return (int16_t)hartool_divide(x, hartool_asr(hartool_log2_wide((uint64_t)square), 1) - (14 * HARTOOL_Q15));
}

#endif
