/* The weights that predict a sample from the four before it. This mirrors hartool.quantize.statistics.autoregression. */
#ifndef HARTOOL_AUTOREGRESSION_H
#define HARTOOL_AUTOREGRESSION_H

#include "hartool_fraction.h"

/* For each lag from 0 to 4, the sum of the products of samples that far apart. `x` is aligned to a word. */
HARTOOL_INLINE void hartool_lagged_products(const int16_t *x, size_t count, int64_t *sums)
{
    size_t done = 0;
    int64_t lag0 = 0, lag1 = 0, lag2 = 0, lag3 = 0, lag4 = 0;
#if HARTOOL_DSP
    /* Two passes, because one has too few registers. `odd` is the pair one sample back. */
    int32_t before = 0, earlier = 0;
    done = count / 2 * 2;
    for (const hartool_pair_t *at = hartool_pairs(x); at != hartool_pairs(x + done);) {
        const int32_t pair = *at++;
        lag0 = hartool_smlald(pair, pair, lag0), lag2 = hartool_smlald(pair, before, lag2);
        lag4 = hartool_smlald(pair, earlier, lag4), earlier = before, before = pair;
    }
    before = earlier = 0;
    for (const hartool_pair_t *at = hartool_pairs(x); at != hartool_pairs(x + done);) {
        const int32_t pair = *at++, odd = hartool_pack_lower(before >> 16, pair);
        lag1 = hartool_smlald(pair, odd, lag1), lag3 = hartool_smlald(pair, earlier, lag3);
        earlier = odd, before = pair;
    }
#endif
    int32_t x1 = done ? x[done - 1] : 0, x2 = done ? x[done - 2] : 0, x3 = done ? x[done - 3] : 0;
    for (int32_t x4 = done ? x[done - 4] : 0; done < count; done++) {
        const int32_t x0 = x[done];
        lag0 += x0 * x0, lag1 += x0 * x1, lag2 += x0 * x2, lag3 += x0 * x3, lag4 += x0 * x4;
        x4 = x3, x3 = x2, x2 = x1, x1 = x0;
    }
    sums[0] = lag0, sums[1] = lag1, sums[2] = lag2, sums[3] = lag3, sums[4] = lag4;
}

/* Centres those sums on `mean`, and solves the Yule-Walker equations by the Levinson-Durbin recursion, in Q20.
 * `sum` is that of the samples, and `least` the floor squared, times `count`. */
HARTOOL_FUNCTION void hartool_autoregression(const int16_t *x, size_t count, int32_t sum, int32_t mean, int64_t least,
                                             int32_t *weights)
{
    int64_t sums[5];
    int32_t lagged[5], rest = 2 * sum - (int32_t)count * mean;
    hartool_lagged_products(x, count, sums);
    for (size_t lag = 0; lag < 5; lag++) {
        sums[lag] = hartool_multiply_add(-mean, rest, sums[lag]);
        rest -= (int32_t)x[lag] + x[count - 1 - lag] - mean;
    }
    sums[0] += (sums[0] >> 8) + least;
    const uint32_t upper = (uint32_t)(sums[0] >> 32);
    const int excess = upper ? 38 - hartool_leading_zeros(upper) : 6 - hartool_leading_zeros((uint32_t)sums[0]);
    for (size_t lag = 0; lag < 5; lag++)
        lagged[lag] = excess < 0 ? (int32_t)sums[lag] * (INT32_C(1) << -excess) : (int32_t)(sums[lag] >> excess);

    int32_t error = lagged[0];
    for (size_t order = 0; order < 4; order++) {
        int64_t predicted = 0;
        for (size_t i = 0; i < order; i++)
            predicted = hartool_multiply_add(weights[i], lagged[order - i], predicted);
        rest = lagged[order + 1] - (int32_t)(predicted >> 20);
        const int32_t size = hartool_fraction(hartool_min(hartool_abs(rest), error - 1), error, 20);
        const int32_t reflection = rest < 0 ? -size : size;
        for (size_t i = 0; 2 * i < order; i++) {
            const int32_t a = weights[i], b = weights[order - 1 - i];
            weights[i] = a - (int32_t)((int64_t)reflection * b >> 20);
            weights[order - 1 - i] = b - (int32_t)((int64_t)reflection * a >> 20);
        }
        weights[order] = reflection;
        error -= (int32_t)((int64_t)error * (int32_t)((int64_t)size * size >> 20) >> 20);
    }
}

#endif
