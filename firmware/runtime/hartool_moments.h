/* Passes over the samples of a signal, which are aligned to a word and number at most 8,192.
 * They are inlined, so the compiler knows the count and drops what a model does not use. */
#ifndef HARTOOL_MOMENTS_H
#define HARTOOL_MOMENTS_H

#include "hartool_describe.h"

#if HARTOOL_DSP
/* Runs `step(pair)` on all whole groups of eight samples, and moves `x` and `count` past them. */
#define HARTOOL_BY_EIGHTS(x, count, step)                                                \
    for (const int16_t *const end = x + count / 8 * 8; x != end; x += 8) {               \
        int32_t a = hartool_pairs(x)[0], b = hartool_pairs(x)[1];                        \
        step(a); step(b);                                                                \
        a = hartool_pairs(x)[2], b = hartool_pairs(x)[3];                                \
        step(a); step(b);                                                                \
    }                                                                                    \
    count %= 8
#endif

typedef struct {
    int64_t squares;
    int32_t sum, maximum, minimum;
} hartool_levels_t;

HARTOOL_INLINE void hartool_levels(const int16_t *x, size_t count, hartool_levels_t *levels)
{
    int64_t squares = 0;
    int32_t sum = 0, maximum = x[0], minimum = x[0];
#if HARTOOL_DSP
    maximum = minimum = hartool_pack_lower(maximum, maximum);
#define HARTOOL_STEP(pair)                                                                    \
    sum = hartool_smlad(pair, HARTOOL_ONES, sum), squares = hartool_smlald(pair, pair, squares), \
    maximum = hartool_max16(maximum, pair), minimum = hartool_min16(minimum, pair)
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_STEP);
#undef HARTOOL_STEP
    maximum = hartool_max(hartool_lower(maximum), hartool_upper(maximum));
    minimum = hartool_min(hartool_lower(minimum), hartool_upper(minimum));
#endif
    while (count--) {
        const int32_t value = *x++;
        sum += value, squares += (uint32_t)(value * value);
        maximum = hartool_max(maximum, value), minimum = hartool_min(minimum, value);
    }
    levels->squares = squares, levels->sum = sum, levels->maximum = maximum, levels->minimum = minimum;
}

typedef struct {
    int64_t products; /* of neighbours */
    int32_t distance; /* the sum of the absolute differences between neighbours */
} hartool_steps_t;

/* `sum` is that of the samples. */
HARTOOL_INLINE void hartool_steps(const int16_t *x, size_t count, int32_t sum, hartool_steps_t *steps)
{
    /* A difference may not fit 16 bits, but |a - b| = 2 max(a, b) - a - b. The first sample is its own neighbour. */
    const int32_t first = x[0], last = x[count - 1];
    int64_t products = -(first * first);
    int32_t larger = 0, before = first;
#if HARTOOL_DSP
    int32_t earlier;
    before = hartool_pack_lower(first, first);
    /* `earlier` is the pair one sample back. */
#define HARTOOL_STEP(pair)                                                        \
    earlier = hartool_pack_lower(before >> 16, pair), before = pair,              \
    products = hartool_smlald(pair, earlier, products),                           \
    larger = hartool_smlad(hartool_max16(pair, earlier), HARTOOL_ONES, larger)
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_STEP);
#undef HARTOOL_STEP
    before = hartool_upper(before);
#endif
    while (count--) {
        const int32_t value = *x++;
        products += value * before, larger += hartool_max(value, before), before = value;
    }
    steps->products = products, steps->distance = 2 * (larger - sum) - first + last;
}

/* The sum of the products of two signals. */
HARTOOL_INLINE int64_t hartool_products(const int16_t *x, const int16_t *y, size_t count)
{
    int64_t products = 0;
#if HARTOOL_DSP
#define HARTOOL_STEP(pair) products = hartool_smlald(pair, *hartool_pairs(y), products), y += 2
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_STEP);
#undef HARTOOL_STEP
#endif
    while (count--)
        products += (int32_t)*x++ * *y++;
    return products;
}

/* How many steps go from above `level` to not above it, or back. */
HARTOOL_INLINE int16_t hartool_crossings(const int16_t *x, size_t count, int32_t level)
{
    level = hartool_min(level, 32767);
    if (level < -32768L)
        return 0;
    int32_t crossings = 0, above = x[0] > level;
#if HARTOOL_DSP
    /* The sign bits of level - x tell which samples are above, and their changes are summed in each half. */
    const int32_t levels = hartool_pack_lower(level, level);
    uint32_t signs, before = above ? UINT32_C(0x80000000) : 0, changes = 0;
#define HARTOOL_STEP(pair)                                               \
    signs = (uint32_t)hartool_shsub16(levels, pair) & UINT32_C(0x80008000), \
    changes += (signs ^ signs << 16 ^ before >> 16) >> 15, before = signs
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_STEP);
#undef HARTOOL_STEP
    crossings = (int32_t)((changes & 0xffff) + (changes >> 16)), above = (int32_t)(before >> 31);
#endif
    while (count--) {
        const int32_t now = *x++ > level;
        crossings += now ^ above, above = now;
    }
    return (int16_t)crossings;
}

/* Q14, at a lag of one sample, from the window's sums and ends. */
HARTOOL_INLINE int16_t hartool_autocorrelation(int32_t length, int32_t sum, int64_t products, int32_t mean,
                                               int32_t first, int32_t last, int32_t log_spread)
{
    /* Twice the variance, less the squared steps and both centred ends. The sums of squares cancel. */
    const int64_t half = hartool_multiply_add(mean, first + last - mean, products);
    return (int16_t)hartool_divide(2 * hartool_multiply_add(-sum, sum, length * half), log_spread - 13 * HARTOOL_Q15);
}

/* The power of two that brings a signal with this `centre` (13 bits of fraction) within 8,193. */
HARTOOL_INLINE int hartool_exponent(int32_t centre, int32_t maximum, int32_t minimum)
{
    const int32_t peak = hartool_max(maximum * 8192 - centre, centre - minimum * 8192);
    return 19 - hartool_leading_zeros((uint32_t)peak | 4096);
}

/* Centres a signal and scales it by 2 to the (13 - exponent). */
HARTOOL_INLINE void hartool_normalise(const int16_t *x, size_t count, int32_t centre, int exponent, int16_t *out)
{
    const int32_t offset = -(centre >> exponent);
#if HARTOOL_DSP
    const int32_t gain = INT32_C(1) << (29 - exponent);
#define HARTOOL_STEP(pair)                                                                               \
    *hartool_writable_pairs(out) =                                                                       \
        hartool_pack_lower(hartool_smlawb(gain, pair, offset), hartool_smlawt(gain, pair, offset)), out += 2
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_STEP);
#undef HARTOOL_STEP
#endif
    while (count--)
        *out++ = (int16_t)((*x++ * INT32_C(8192) >> exponent) + offset);
}

typedef struct {
    int64_t third, fourth;
} hartool_shape_t;

/* The third and fourth moments of a normalised signal, whose squares are cut to 15 bits. */
HARTOOL_INLINE void hartool_shape(const int16_t *x, size_t count, hartool_shape_t *shape)
{
    int64_t third = 0, fourth = 0;
#if HARTOOL_DSP
    int32_t squares;
#define HARTOOL_STEP(pair)                                                                       \
    __asm__("pkhbt %0, %1, %2, lsl #4"                                                           \
            : "=r"(squares) : "r"(hartool_smulbb(pair, pair) >> 12), "r"(hartool_smultt(pair, pair))); \
    third = hartool_smlald(squares, pair, third), fourth = hartool_smlald(squares, squares, fourth)
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_STEP);
#undef HARTOOL_STEP
#endif
    while (count--) {
        const int32_t value = *x++, square = value * value >> 12;
        third += square * value, fourth += square * square;
    }
    shape->third = third, shape->fourth = fourth;
}

#endif
