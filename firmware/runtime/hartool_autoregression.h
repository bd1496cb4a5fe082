/* The weights that predict a sample from the four before it. This mirrors hartool.quantize.statistics.autoregression.
 */
#ifndef HARTOOL_AUTOREGRESSION_H
#define HARTOOL_AUTOREGRESSION_H

#include "hartool_fraction.h"
#include "hartool_moments.h"

/* For each lag from 0 to 4, the sum of the products of samples that far apart. `x` is aligned to a word. */
HARTOOL_INLINE void hartool_lagged_products(const int16_t *x, size_t count, int64_t *sums)
{
    int64_t lag0 = 0;
    int64_t lag1 = 0;
    int64_t lag2 = 0;
    int64_t lag3 = 0;
    int64_t lag4 = 0;
    const size_t done = HARTOOL_SIMD(hartool_simd_lagged_products(x, count, &lag0, &lag1, &lag2, &lag3, &lag4));
    int32_t x1 = 0;
    int32_t x2 = 0;
    int32_t x3 = 0;
    int32_t x4 = 0;
    if (done != 0U) {
        x1 = x[done - 1U];
        x2 = x[done - 2U];
        x3 = x[done - 3U];
        x4 = x[done - 4U];
    }
    for (size_t i = done; i < count; i++) {
        const int32_t x0 = x[i];
        const int32_t p0 = x0 * x0;
        const int32_t p1 = x0 * x1;
        const int32_t p2 = x0 * x2;
        const int32_t p3 = x0 * x3;
        const int32_t p4 = x0 * x4;
        lag0 += p0;
        lag1 += p1;
        lag2 += p2;
        lag3 += p3;
        lag4 += p4;
        x4 = x3;
        x3 = x2;
        x2 = x1;
        x1 = x0;
    }
    sums[0] = lag0;
    sums[1] = lag1;
    sums[2] = lag2;
    sums[3] = lag3;
    sums[4] = lag4;
}

/* Centres those sums on `mean`, and solves the Yule-Walker equations by the Levinson-Durbin recursion, in Q20.
 * `sum` is that of the samples, and `least` the floor squared, times `count`. */
HARTOOL_FUNCTION void hartool_autoregression(const int16_t *x, size_t count, int32_t sum, int32_t mean, int64_t least,
                                             int32_t *weights)
{
    int64_t sums[5];
    int32_t lagged[5];
    int32_t rest = (2 * sum) - ((int32_t)count * mean);
    hartool_lagged_products(x, count, sums);
    for (size_t lag = 0U; lag < 5U; lag++) {
        sums[lag] = hartool_multiply_add(-mean, rest, sums[lag]);
        rest -= (int32_t)x[lag] + x[count - 1U - lag] - mean;
    }
    sums[0] += hartool_asr_wide(sums[0], 8) + least;
    const uint32_t upper = (uint32_t)((uint64_t)sums[0] >> 32);
    const int32_t excess =
        (upper != 0U) ? (38 - hartool_leading_zeros(upper)) : (6 - hartool_leading_zeros((uint32_t)sums[0]));
    for (size_t lag = 0U; lag < 5U; lag++) {
        lagged[lag] = (excess < 0) ? ((int32_t)sums[lag] * hartool_power_of_two(-excess))
                                   : (int32_t)hartool_asr_wide(sums[lag], excess);
    }

    int32_t error = lagged[0];
    for (size_t order = 0U; order < 4U; order++) {
        int64_t predicted = 0;
        for (size_t i = 0U; i < order; i++) {
            predicted = hartool_multiply_add(weights[i], lagged[order - i], predicted);
        }
        rest = lagged[order + 1U] - (int32_t)hartool_asr_wide(predicted, 20);
        const int32_t size = hartool_fraction(hartool_min(hartool_abs(rest), error - 1), error, 20);
        const int32_t reflection = (rest < 0) ? -size : size;
        for (size_t i = 0U; (2U * i) < order; i++) {
            const int32_t a = weights[i];
            const int32_t b = weights[order - 1U - i];
            weights[i] = a - (int32_t)hartool_asr_wide((int64_t)reflection * b, 20);
            weights[order - 1U - i] = b - (int32_t)hartool_asr_wide((int64_t)reflection * a, 20);
        }
        weights[order] = reflection;
        error -= (int32_t)hartool_asr_wide((int64_t)error * (int32_t)hartool_asr_wide((int64_t)size * size, 20), 20);
    }
}

#endif
