/* Sums of a signal's samples, and of their magnitudes. */
#ifndef HARTOOL_TOTALS_H
#define HARTOOL_TOTALS_H

#include "hartool_moments.h"

/* The sum of one sample or more, which need not be aligned. */
HARTOOL_FUNCTION int32_t hartool_total(const int16_t *x, size_t count)
{
    int32_t sum = 0;
#if HARTOOL_DSP
    if ((uintptr_t)x % 4)
        sum = *x++, count--;
#define HARTOOL_STEP(pair) sum = hartool_smlad(pair, HARTOOL_ONES, sum)
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_EACH);
#undef HARTOOL_STEP
#endif
    while (count--)
        sum += *x++;
    return sum;
}

/* `reciprocal` is 1 / the number of samples, in Q30. */
HARTOOL_FUNCTION int16_t hartool_mean_of(int32_t total, int32_t reciprocal)
{
    return (int16_t)hartool_saturate16((int32_t)(hartool_multiply_add(total, reciprocal, INT32_C(1) << 29) >> 30));
}

/* The sum of the absolute values, from `sum`, that of the values: |x| = 2 max(x, 0) - x. */
HARTOOL_INLINE int32_t hartool_area(const int16_t *x, size_t count, int32_t sum)
{
    int32_t positive = 0;
#if HARTOOL_DSP
#define HARTOOL_STEP(pair) positive = hartool_smlad(hartool_max16(pair, 0), HARTOOL_ONES, positive)
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_EACH);
#undef HARTOOL_STEP
#endif
    while (count--)
        positive += hartool_max(*x++, 0);
    return 2 * positive - sum;
}

#endif
