/* The passes over a signal, two samples at a time. Each does the start of the plain loop that calls it, on that loop's
 * own variables, and returns how many samples it took. */
#ifndef HARTOOL_MOMENTS_DSP_H
#define HARTOOL_MOMENTS_DSP_H

#include "hartool_dsp.h"
#if HARTOOL_HELIUM
#include "hartool_moments_helium.h"
#endif

/* Declares four pairs from `at`, which moves past them. Compilers would take up to five instructions for this.
 * The named registers live only for the one instruction, since nothing keeps them across a call. */
#ifndef __OPTIMIZE__ /* GCC then cannot place the operands */
#define HARTOOL_LOAD_FOUR(at, a, b, c, d)                                                                                 \
    const int32_t a = hartool_pairs(at)[0], b = hartool_pairs(at)[1], c = hartool_pairs(at)[2], d = hartool_pairs(at)[3]; \
    at += 8;
#else
#define HARTOOL_LOAD_FOUR(at, a, b, c, d)                                                                        \
    int32_t a, b, c, d;                                                                                          \
    {                                                                                                            \
        register int32_t r2 __asm__("r2"), r3 __asm__("r3"), r4 __asm__("r4"), r5 __asm__("r5");                 \
        __asm__("ldmia %0!, {%1, %2, %3, %4}"                                                                    \
                : "+r"(at), "=&r"(r2), "=&r"(r3), "=&r"(r4), "=&r"(r5) : "m"(*(const int16_t(*)[8])at));         \
        a = r2, b = r3, c = r4, d = r5;                                                                          \
    }
#endif

/* Runs `step(a, b)` on two pairs at a time, for all whole groups of eight of `count` samples, and moves `x` past them. */
#define HARTOOL_BY_EIGHTS(x, count, step)                           \
    for (const int16_t *const end = x + count / 8 * 8; x != end;) { \
        HARTOOL_LOAD_FOUR(x, p0, p1, p2, p3)                        \
        step(p0, p1);                                               \
        step(p2, p3);                                               \
    }
#define HARTOOL_EACH(a, b) \
    HARTOOL_STEP(a);       \
    HARTOOL_STEP(b)

#if !HARTOOL_HELIUM

HARTOOL_INLINE size_t hartool_simd_levels(const int16_t *x, size_t count, bool extremes, int64_t *squares, int32_t *sum,
                                          int32_t *maximum, int32_t *minimum)
{
    int32_t highs = hartool_pack_lower(*maximum, *maximum), lows = highs;
#define HARTOOL_STEP(pair)                                                                           \
    *sum = hartool_smlad(pair, HARTOOL_ONES, *sum), *squares = hartool_smlald(pair, pair, *squares); \
    if (extremes)                                                                                    \
        highs = hartool_max16(highs, pair), lows = hartool_min16(lows, pair)
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_EACH)
#undef HARTOOL_STEP
    *maximum = hartool_lower(highs) > hartool_upper(highs) ? hartool_lower(highs) : hartool_upper(highs);
    *minimum = hartool_lower(lows) < hartool_upper(lows) ? hartool_lower(lows) : hartool_upper(lows);
    return count / 8 * 8;
}

/* Of four samples, the even ones are neighbours of the odd ones, and of the odd ones one sample back. */
HARTOOL_INLINE size_t hartool_simd_steps(const int16_t *x, size_t count, int32_t sum, int64_t *products, int32_t *larger,
                                         int32_t *before)
{
    int32_t last = hartool_pack_lower(*before, *before);
    (void)sum;
#define HARTOOL_STEP(a, b)                                                                      \
    {                                                                                           \
        const int32_t even = hartool_pack_lower(a, b), odd = hartool_pack_upper(a, b);          \
        const int32_t earlier = hartool_pack_upper(last, a);                                    \
        *products = hartool_smlald(even, earlier, hartool_smlald(even, odd, *products));        \
        *larger = hartool_smlad(hartool_max16(even, odd), HARTOOL_ONES, *larger);               \
        *larger = hartool_smlad(hartool_max16(even, earlier), HARTOOL_ONES, *larger), last = b; \
    }
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_STEP)
#undef HARTOOL_STEP
    *before = hartool_upper(last);
    return count / 8 * 8;
}

/* The sum of the products of `blocks` of 16 samples, of which there is at least one. */
HARTOOL_FUNCTION int64_t hartool_dot_blocks_of_16(const int16_t *x, const int16_t *y, size_t blocks)
{
    register const int16_t *one __asm__("r12") = x;
    register const int16_t *other __asm__("lr") = y;
    register size_t left __asm__("r2") = blocks;
    register uint32_t lower __asm__("r0") = 0, upper __asm__("r1") = 0;
    __asm__("1:\n"
            ".rept 2\n"
            "ldm     %[one]!, {r3-r6}\n"
            "ldm     %[other]!, {r8-r11}\n"
            "smlald  %[lower], %[upper], r3, r8\n"
            "smlald  %[lower], %[upper], r4, r9\n"
            "smlald  %[lower], %[upper], r5, r10\n"
            "smlald  %[lower], %[upper], r6, r11\n"
            ".endr\n"
            "subs    %[left], #1\n"
            "bne     1b\n"
            : [one] "+r"(one), [other] "+r"(other), [left] "+r"(left), [lower] "+r"(lower), [upper] "+r"(upper)
            :
            : "r3", "r4", "r5", "r6", "r8", "r9", "r10", "r11", "cc", "memory");
    return (int64_t)((uint64_t)upper << 32 | lower);
}

HARTOOL_INLINE size_t hartool_simd_products(const int16_t *x, const int16_t *y, size_t count, int64_t *products)
{
    if (count >= 16)
        *products = hartool_dot_blocks_of_16(x, y, count / 16);
    for (size_t i = count / 16 * 8; i < count / 2; i++)
        *products = hartool_smlald(hartool_pairs(x)[i], hartool_pairs(y)[i], *products);
    return count / 2 * 2;
}

/* All of the sum, for a `y` that has zeros after it up to a whole block. */
HARTOOL_INLINE int64_t hartool_simd_padded_products(const int16_t *x, const int16_t *y, size_t count)
{
    return hartool_dot_blocks_of_16(x, y, (count + 15) / 16);
}

#endif

HARTOOL_INLINE uint32_t hartool_count_bits(uint32_t bits)
{
    bits -= bits >> 1 & UINT32_C(0x55555555);
    bits = (bits & UINT32_C(0x33333333)) + (bits >> 2 & UINT32_C(0x33333333));
    return ((bits + (bits >> 4)) & UINT32_C(0x0f0f0f0f)) * UINT32_C(0x01010101) >> 24;
}

/* Each run of up to 32 samples becomes a word of bits, set where a sample is above the level. The even samples are in
 * its lower half and the odd ones in its upper, with the newest at the top. */
HARTOOL_INLINE size_t hartool_simd_crossings(const int16_t *x, size_t count, int32_t level, uint32_t *crossings, uint32_t *above)
{
    const int32_t levels = hartool_pack_lower(level, level);
    for (size_t left = count; left >= 8;) {
        const size_t run = left >= 32 ? 32 : 8, unused = 16 - run / 2;
        uint32_t bits = 0;
        left -= run;
#define HARTOOL_STEP(pair) bits = bits >> 1 | ((uint32_t)hartool_shsub16(levels, pair) & UINT32_C(0x80008000))
        HARTOOL_BY_EIGHTS(x, run, HARTOOL_EACH)
#undef HARTOOL_STEP
        const uint32_t before = bits << 16 | (bits >> 15 & 0xfffe) | *above << unused;
        *crossings += hartool_count_bits(bits ^ before), *above = bits >> 31;
    }
    return count / 8 * 8;
}

HARTOOL_INLINE size_t hartool_simd_normalise(const int16_t *x, size_t count, int32_t offset, int32_t exponent, int16_t *out)
{
    const int32_t gain = INT32_C(1) << (29 - exponent);
    hartool_pair_t *to = hartool_writable_pairs(out);
#define HARTOOL_STEP(pair) *to++ = hartool_pack_lower(hartool_smlawb(gain, pair, offset), hartool_smlawt(gain, pair, offset))
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_EACH)
#undef HARTOOL_STEP
    return count / 8 * 8;
}

HARTOOL_INLINE size_t hartool_simd_shape(const int16_t *x, size_t count, int64_t *third, int64_t *fourth)
{
    int32_t squares;
#define HARTOOL_STEP(pair)                                                                    \
    squares = hartool_pack_q12(hartool_smulbb(pair, pair) >> 12, hartool_smultt(pair, pair)); \
    *third = hartool_smlald(squares, pair, *third), *fourth = hartool_smlald(squares, squares, *fourth)
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_EACH)
#undef HARTOOL_STEP
    return count / 8 * 8;
}

/* `x` need not be aligned. */
HARTOOL_INLINE size_t hartool_simd_total(const int16_t *x, size_t count, int32_t *sum)
{
    const int16_t *const first = x;
    if ((uintptr_t)x % 4)
        *sum = *x++, count--;
#define HARTOOL_STEP(pair) *sum = hartool_smlad(pair, HARTOOL_ONES, *sum)
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_EACH)
#undef HARTOOL_STEP
    return (size_t)(x - first);
}

HARTOOL_INLINE size_t hartool_simd_positive(const int16_t *x, size_t count, int32_t *sum)
{
#define HARTOOL_STEP(pair) *sum = hartool_smlad(hartool_max16(pair, 0), HARTOOL_ONES, *sum)
    HARTOOL_BY_EIGHTS(x, count, HARTOOL_EACH)
#undef HARTOOL_STEP
    return count / 8 * 8;
}

/* In two passes, because one has too few registers. `odd` is the pair one sample back. */
HARTOOL_INLINE size_t hartool_simd_lagged_products(const int16_t *x, size_t count, int64_t *lag0, int64_t *lag1, int64_t *lag2,
                                                   int64_t *lag3, int64_t *lag4)
{
    const hartool_pair_t *const end = hartool_pairs(x) + count / 2;
    int32_t before = 0, earlier = 0;
    for (const hartool_pair_t *at = hartool_pairs(x); at != end;) {
        const int32_t pair = *at++;
        *lag0 = hartool_smlald(pair, pair, *lag0), *lag2 = hartool_smlald(pair, before, *lag2);
        *lag4 = hartool_smlald(pair, earlier, *lag4), earlier = before, before = pair;
    }
    before = earlier = 0;
    for (const hartool_pair_t *at = hartool_pairs(x); at != end;) {
        const int32_t pair = *at++, odd = hartool_pack_lower(before >> 16, pair);
        *lag1 = hartool_smlald(pair, odd, *lag1), *lag3 = hartool_smlald(pair, earlier, *lag3);
        earlier = odd, before = pair;
    }
    return count / 2 * 2;
}

#endif
