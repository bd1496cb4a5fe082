/* Passes over the samples of a signal, which are aligned to a word and number at most 8,192.
 * They are inlined, so the compiler knows the count and drops what a model does not use. */
#ifndef HARTOOL_MOMENTS_H
#define HARTOOL_MOMENTS_H

#include "hartool_describe.h"
#include "hartool_moments_helium.h"

#if HARTOOL_DSP
/* Runs `step(a, b)` on two pairs at a time, for all whole groups of eight samples, and moves `x` and `count` past them. */
#define HARTOOL_BY_EIGHTS(x, count, step)                            \
    for (const int16_t *const end = x + count / 8 * 8; x != end;) {  \
        HARTOOL_LOAD_FOUR(x, p0, p1, p2, p3)                         \
        step(p0, p1);                                                \
        step(p2, p3);                                                \
    }                                                                \
    count %= 8
#define HARTOOL_EACH(a, b) HARTOOL_STEP(a); HARTOOL_STEP(b)
#endif

typedef struct {
    int64_t squares;
    int32_t sum, maximum, minimum;
} hartool_levels_t;

HARTOOL_INLINE void hartool_levels(const int16_t *x, size_t count, bool extremes, hartool_levels_t *levels)
{
    int64_t squares = 0;
    int32_t sum = 0, maximum = x[0], minimum = x[0];
#if HARTOOL_HELIUM
    HARTOOL_HELIUM_LEVELS(x, count, extremes, sum, squares, maximum, minimum);
    count = 0;
#elif HARTOOL_DSP
    maximum = minimum = hartool_pack_lower(maximum, maximum);
#define HARTOOL_STEP(pair)                                                                    \
    sum = hartool_smlad(pair, HARTOOL_ONES, sum), squares = hartool_smlald(pair, pair, squares); \
    if (extremes)                                                                             \
        maximum = hartool_max16(maximum, pair), minimum = hartool_min16(minimum, pair)
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_EACH);
#undef HARTOOL_STEP
    maximum = hartool_max(hartool_lower(maximum), hartool_upper(maximum));
    minimum = hartool_min(hartool_lower(minimum), hartool_upper(minimum));
#endif
    while (count--) {
        const int32_t value = *x++;
        sum += value, squares += (uint32_t)(value * value);
        if (extremes)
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
#if HARTOOL_HELIUM
    (void)sum;
    int64_t products = 0;
    int32_t distance = 0;
    HARTOOL_HELIUM_STEPS(x, count, products, distance);
    steps->products = products, steps->distance = distance;
#else
    /* A difference may not fit 16 bits, but |a - b| = 2 max(a, b) - a - b. The first sample is its own neighbour. */
    const int32_t first = x[0], last = x[count - 1];
    int64_t products = -(first * first);
    int32_t larger = 0, before = first;
#if HARTOOL_DSP
    before = hartool_pack_lower(first, first);
    /* Of four samples, the even ones are neighbours of the odd ones, and of the odd ones one sample back. */
#define HARTOOL_STEP(a, b)                                                                             \
    {                                                                                                  \
        const int32_t even = hartool_pack_lower(a, b), odd = hartool_pack_upper(a, b);                 \
        const int32_t earlier = hartool_pack_upper(before, a);                                         \
        products = hartool_smlald(even, earlier, hartool_smlald(even, odd, products));                 \
        larger = hartool_smlad(hartool_max16(even, odd), HARTOOL_ONES, larger);                        \
        larger = hartool_smlad(hartool_max16(even, earlier), HARTOOL_ONES, larger), before = b;        \
    }
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_STEP);
#undef HARTOOL_STEP
    before = hartool_upper(before);
#endif
    while (count--) {
        const int32_t value = *x++;
        products += value * before, larger += hartool_max(value, before), before = value;
    }
    steps->products = products, steps->distance = 2 * (larger - sum) - first + last;
#endif
}

#if HARTOOL_DSP
/* The sum of the products of `count` times 16 samples, which is at least one. */
HARTOOL_ASSEMBLY int64_t hartool_dot_blocks_of_16(const int16_t *x HARTOOL_ARGUMENT, const int16_t *y HARTOOL_ARGUMENT,
                                                  size_t count HARTOOL_ARGUMENT)
{
    __asm__ volatile("push    {r4-r11, lr}\n"
                     "mov     r12, r0\n"
                     "mov     lr, r1\n"
                     "movs    r0, #0\n"
                     "movs    r1, #0\n"
                     "1:\n"
                     ".rept 2\n"
                     "ldm     r12!, {r4-r7}\n"
                     "ldm     lr!, {r8-r11}\n"
                     "smlald  r0, r1, r4, r8\n"
                     "smlald  r0, r1, r5, r9\n"
                     "smlald  r0, r1, r6, r10\n"
                     "smlald  r0, r1, r7, r11\n"
                     ".endr\n"
                     "subs    r2, #1\n"
                     "bne     1b\n"
                     "pop     {r4-r11, pc}\n");
}
#endif

/* The sum of the products of two signals. */
HARTOOL_INLINE int64_t hartool_products(const int16_t *x, const int16_t *y, size_t count)
{
    int64_t products = 0;
#if HARTOOL_HELIUM
    HARTOOL_HELIUM_PRODUCTS(x, y, count, products);
    count = 0;
#elif HARTOOL_DSP
    if (count >= 16)
        products = hartool_dot_blocks_of_16(x, y, count / 16);
    for (size_t i = count / 16 * 8; i < count / 2; i++)
        products = hartool_smlald(hartool_pairs(x)[i], hartool_pairs(y)[i], products);
    x += count / 2 * 2, y += count / 2 * 2, count %= 2;
#endif
    while (count--)
        products += (int32_t)*x++ * *y++;
    return products;
}

#if HARTOOL_DSP
HARTOOL_INLINE int32_t hartool_count_bits(uint32_t bits)
{
    bits -= bits >> 1 & UINT32_C(0x55555555);
    bits = (bits & UINT32_C(0x33333333)) + (bits >> 2 & UINT32_C(0x33333333));
    return (int32_t)(((bits + (bits >> 4)) & UINT32_C(0x0f0f0f0f)) * UINT32_C(0x01010101) >> 24);
}
#endif

/* How many steps go from above `level` to not above it, or back. */
HARTOOL_INLINE int16_t hartool_crossings(const int16_t *x, size_t count, int32_t level)
{
    level = hartool_min(level, 32767);
    if (level < -32768L)
        return 0;
    int32_t crossings = 0, above = x[0] > level;
#if HARTOOL_DSP
    /* Each run of up to 32 samples becomes a word of bits, set where a sample is above the level. The even samples
     * are in its lower half and the odd ones in its upper, with the newest at the top. */
    const int32_t levels = hartool_pack_lower(level, level);
    while (count >= 8) {
        size_t run = count >= 32 ? 32 : 8;
        const size_t unused = 16 - run / 2;
        uint32_t bits = 0;
        count -= run;
#define HARTOOL_STEP(pair) bits = bits >> 1 | ((uint32_t)hartool_shsub16(levels, pair) & UINT32_C(0x80008000))
        HARTOOL_BY_EIGHTS(x, run, HARTOOL_EACH);
#undef HARTOOL_STEP
        const uint32_t before = bits << 16 | (bits >> 15 & 0xfffe) | (uint32_t)above << unused;
        crossings += hartool_count_bits(bits ^ before), above = (int32_t)(bits >> 31);
    }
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
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_EACH);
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
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_EACH);
#undef HARTOOL_STEP
#endif
    while (count--) {
        const int32_t value = *x++, square = value * value >> 12;
        third += square * value, fourth += square * square;
    }
    shape->third = third, shape->fourth = fourth;
}

#endif
