/* Passes over the samples of a signal, which are aligned to a word and number at most 8,192.
 * They are inlined, so the compiler knows the count and drops what a model does not use. */
#ifndef HARTOOL_MOMENTS_H
#define HARTOOL_MOMENTS_H

#include "hartool_describe.h"
#if HARTOOL_DSP
#include "hartool_moments_dsp.h"
#elif HARTOOL_THUMB1
#include "hartool_moments_thumb1.h"
#endif

/* A count, with the 13 bits of fraction that a signal's centre has. */
#define HARTOOL_CENTRE_UNIT INT32_C(8192)

typedef struct {
    int64_t squares;
    int32_t sum;
    int32_t maximum;
    int32_t minimum;
} hartool_levels_t;

/* Without `extremes`, the maximum and the minimum are left out. */
HARTOOL_INLINE void hartool_levels(const int16_t *x, size_t count, bool extremes, hartool_levels_t *levels)
{
    int64_t squares = 0;
    int32_t sum = 0;
    int32_t maximum = x[0];
    int32_t minimum = x[0];
    const size_t done = HARTOOL_TUNED(hartool_simd_levels(x, count, extremes, &squares, &sum, &maximum, &minimum));
    hartool_running_t running;
    hartool_start_sum(&running, squares);
    for (const int16_t *at = &x[done]; at != &x[count]; at++) {
        const int32_t value = *at;
        sum += value;
        hartool_add_product(&running, value * value);
        if (extremes) {
            maximum = hartool_max(maximum, value);
            minimum = hartool_min(minimum, value);
        }
    }
    levels->squares = (done == count) ? squares : hartool_whole_sum(&running);
    levels->sum = sum;
    levels->maximum = maximum;
    levels->minimum = minimum;
}

typedef struct {
    int64_t products; /* of neighbours */
    int32_t distance; /* the sum of the absolute differences between neighbours */
} hartool_steps_t;

/* `levels` has the sum of the samples. With `extremes` it gets those too, which cost less here than there.
 * A difference may not fit 16 bits, but |a - b| = 2 max(a, b) - a - b. The first sample is its own neighbour. */
HARTOOL_INLINE void hartool_steps(const int16_t *x, size_t count, bool extremes, hartool_levels_t *levels,
                                  hartool_steps_t *steps)
{
    const int32_t first = x[0];
    const int32_t last = x[count - 1U];
    int64_t products = -(first * first);
    int32_t larger = 0;
    int32_t maximum = first;
    int32_t minimum = first;
    const size_t done =
        HARTOOL_TUNED(hartool_simd_steps(x, count, levels->sum, extremes, &products, &larger, &maximum, &minimum));
    int32_t before = (done == 0U) ? first : x[done - 1U];
    hartool_running_t running;
    hartool_start_sum(&running, products);
    for (const int16_t *at = &x[done]; at != &x[count]; at++) {
        const int32_t value = *at;
        hartool_add_product(&running, value * before);
        larger += hartool_max(value, before);
        maximum = hartool_max(maximum, value);
        minimum = hartool_min(minimum, value);
        before = value;
    }
    steps->products = (done == count) ? products : hartool_whole_sum(&running);
    steps->distance = (2 * (larger - levels->sum)) - first + last;
    if (extremes) {
        levels->maximum = maximum;
        levels->minimum = minimum;
    }
}

/* The sum of the products of two signals. */
HARTOOL_INLINE int64_t hartool_products(const int16_t *x, const int16_t *y, size_t count)
{
    int64_t products = 0;
    const size_t done = HARTOOL_TUNED(hartool_simd_products(x, y, count, &products));
    const int16_t *one = &x[done];
    const int16_t *other = &y[done];
    hartool_running_t running;
    hartool_start_sum(&running, products);
    HARTOOL_SEVERAL_AT_A_TIME
    for (size_t left = count - done; left != 0U; left--) {
        hartool_add_product(&running, (int32_t)*one * *other);
        one++;
        other++;
    }
    return (done == count) ? products : hartool_whole_sum(&running);
}

/* The level that is a floor above a signal's mean. `reciprocal` is 1 / length in Q31. */
HARTOOL_INLINE int32_t hartool_above_mean(int32_t sum, int32_t reciprocal, const hartool_floor_t *least)
{
    return hartool_asr(hartool_per_sample(sum + (int32_t)least->amplitude, reciprocal), 13);
}

HARTOOL_INLINE uint32_t hartool_is_above(int32_t value, int32_t level) { return (value > level) ? 1U : 0U; }

/* How many steps go from above `level` to not above it, or back. */
HARTOOL_INLINE int16_t hartool_crossings(const int16_t *x, size_t count, int32_t level)
{
    const int32_t limit = hartool_min(level, INT16_MAX);
    uint32_t crossings = 0U;
    if (limit >= INT16_MIN) {
        uint32_t above = hartool_is_above(x[0], limit);
        const size_t done = HARTOOL_SIMD(hartool_simd_crossings(x, count, limit, &crossings, &above));
        for (const int16_t *at = &x[done]; at != &x[count]; at++) {
            const uint32_t now = hartool_is_above(*at, limit);
            crossings += now ^ above;
            above = now;
        }
    }
    return (int16_t)crossings;
}

/* Q14, at a lag of one sample, from the window's sums and ends. */
HARTOOL_INLINE int16_t hartool_autocorrelation(int32_t length, int32_t sum, int64_t products, int32_t mean,
                                               int32_t first, int32_t last, int32_t log_spread)
{
    /* Twice the variance, less the squared steps and both centred ends. The sums of squares cancel. */
    const int64_t half = hartool_multiply_add(mean, first + last - mean, products);
    return (int16_t)hartool_divide(2 * hartool_covariance(length, sum, sum, half), log_spread - (13 * HARTOOL_Q15));
}

/* Q14, of two signals, from the sum of the Q15 logarithms of their spreads. */
HARTOOL_INLINE int32_t hartool_correlation(int64_t covariance, int32_t log_spreads)
{
    return hartool_divide(covariance, hartool_asr(log_spreads, 1) - (14 * HARTOOL_Q15));
}

/* The power of two that brings a signal with this `centre` within 8,193. */
HARTOOL_INLINE int32_t hartool_exponent(int32_t centre, int32_t maximum, int32_t minimum)
{
    const int32_t peak =
        hartool_max((maximum * HARTOOL_CENTRE_UNIT) - centre, centre - (minimum * HARTOOL_CENTRE_UNIT));
    return 19 - hartool_leading_zeros((uint32_t)peak | 4096U);
}

/* Centres a signal and scales it by 2 to the (13 - exponent). */
HARTOOL_INLINE void hartool_normalise(const int16_t *x, size_t count, int32_t centre, int32_t exponent, int16_t *out)
{
    const int32_t offset = -hartool_asr(centre, exponent);
    const size_t done = HARTOOL_SIMD(hartool_simd_normalise(x, count, offset, exponent, out));
    const int16_t *from = &x[done];
    int16_t *to = &out[done];
    while (to != &out[count]) {
        *to = (int16_t)(hartool_asr(*from * HARTOOL_CENTRE_UNIT, exponent) + offset);
        from++;
        to++;
    }
}

typedef struct {
    int64_t third;
    int64_t fourth;
} hartool_shape_t;

/* The third and fourth moments of a normalised signal, whose squares are cut to 15 bits. */
HARTOOL_INLINE void hartool_shape(const int16_t *x, size_t count, hartool_shape_t *shape)
{
    int64_t third = 0;
    int64_t fourth = 0;
    const size_t done = HARTOOL_SIMD(hartool_simd_shape(x, count, &third, &fourth));
    for (const int16_t *at = &x[done]; at != &x[count]; at++) {
        const int32_t value = *at;
        const int32_t square = hartool_asr(value * value, 12);
        const int32_t cube = square * value;
        const int32_t squared_square = square * square;
        third += cube;
        fourth += squared_square;
    }
    shape->third = third;
    shape->fourth = fourth;
}

/* Q10. Both logarithms are Q15, and `exponent` is what the signal was normalised with. */
HARTOOL_INLINE int16_t hartool_skewness(int64_t third, int32_t log_spread, int32_t exponent, int32_t log_length)
{
    return (int16_t)hartool_divide(third, hartool_asr(3 * log_spread, 1) - (((3 * exponent) - 17) * HARTOOL_Q15) -
                                              (2 * log_length));
}

/* Q10, likewise. */
HARTOOL_INLINE int16_t hartool_log_kurtosis(int64_t fourth, int32_t log_spread, int32_t exponent, int32_t log_length)
{
    const int32_t log_fourth = hartool_log2_wide((uint64_t)fourth + 1U) + (((4 * exponent) - 28) * HARTOOL_Q15);
    return (int16_t)hartool_asr(hartool_max(log_fourth + (3 * log_length) - (2 * log_spread), 0), 5);
}

#endif
