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

/* Runs `step(a, b)` on two pairs at a time, for eight samples or all whole eights of `count`, and moves `x` past them. */
#define HARTOOL_EIGHT(x, step)               \
    {                                        \
        HARTOOL_LOAD_FOUR(x, p0, p1, p2, p3) \
        step(p0, p1);                        \
        step(p2, p3);                        \
    }
#define HARTOOL_BY_EIGHTS(x, count, step)                         \
    for (const int16_t *const end = x + count / 8 * 8; x != end;) \
    HARTOOL_EIGHT(x, step)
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
    if (!extremes && count % 16 == 0) {
        for (const int16_t *const last = x + count; x != last;) {
            HARTOOL_EIGHT(x, HARTOOL_EACH)
            HARTOOL_EIGHT(x, HARTOOL_EACH)
        }
    } else {
        HARTOOL_BY_EIGHTS(x, count, HARTOOL_EACH)
    }
#undef HARTOOL_STEP
    *maximum = hartool_lower(highs) > hartool_upper(highs) ? hartool_lower(highs) : hartool_upper(highs);
    *minimum = hartool_lower(lows) < hartool_upper(lows) ? hartool_lower(lows) : hartool_upper(lows);
    return count / 8 * 8;
}

/* Of four samples, the even ones (r5) are neighbours of the odd ones, and of the odd ones one sample back. `last` holds
 * the odd ones of the four before, and `odd` gets those of these. `extremes` sees the larger in r4, and the flags. */
#define HARTOOL_FOUR_STEPS(last, odd, extremes)              \
    "ldmia   %[x]!, {" odd ", r4}\n"                         \
    "pkhtb   " last ", " odd ", " last ", asr #16\n"         \
    "pkhbt   r5, " odd ", r4, lsl #16\n"                     \
    "pkhtb   " odd ", r4, " odd ", asr #16\n"                \
    "smlald  %[lower], %[upper], r5, " last "\n"             \
    "smlald  %[lower], %[upper], r5, " odd "\n"              \
    "ssub16  r4, r5, " last "\n"                             \
    "sel     r4, r5, " last "\n"                             \
    "smlad   %[larger], r4, %[ones], %[larger]\n"            \
    "ssub16  r4, r5, " odd "\n"                              \
    "sel     r4, r5, " odd "\n"                              \
    "smlad   %[larger], r4, %[ones], %[larger]\n" extremes(last, odd)

#define HARTOOL_NO_EXTREMES(spare, odd)
#define HARTOOL_EXTREMES(spare, odd)       \
    "sel     r5, " odd ", r5\n"            \
    "ssub16  " spare ", r4, %[highs]\n"    \
    "sel     %[highs], r4, %[highs]\n"     \
    "ssub16  " spare ", r5, %[lows]\n"     \
    "sel     %[lows], %[lows], r5\n"

#define HARTOOL_STEPS(extremes)                                                                                        \
    __asm__("1:\n" HARTOOL_FOUR_STEPS("r2", "r3", extremes) HARTOOL_FOUR_STEPS("r3", "r2", extremes)                   \
            "cmp     %[x], %[end]\n"                                                                                   \
            "bne     1b\n"                                                                                             \
            : [x] "+&r"(at), [larger] "+&r"(total), "+&r"(last), [lower] "+&r"(lower), [upper] "+&r"(upper),           \
              [highs] "+&r"(highs), [lows] "+&r"(lows)                                                                 \
            : [end] "r"(end), [ones] "r"(ones)                                                                         \
            : "r3", "r4", "r5", "cc", "memory")

HARTOOL_INLINE size_t hartool_simd_steps(const int16_t *x, size_t count, int32_t sum, bool extremes, int64_t *products,
                                         int32_t *larger, int32_t *maximum, int32_t *minimum)
{
    const int32_t firsts = hartool_pack_lower(x[0], x[0]);
    const uint64_t start = (uint64_t)*products;
    (void)sum;
    if (count < 8)
        return 0;
    register const int16_t *at __asm__("r0") = x, *end __asm__("r12") = x + count / 8 * 8;
    register int32_t total __asm__("r1") = 0, last __asm__("r2") = firsts, ones __asm__("lr") = HARTOOL_ONES;
    register uint32_t lower __asm__("r8") = (uint32_t)start, upper __asm__("r9") = (uint32_t)(start >> 32);
    register int32_t highs __asm__("r10") = firsts, lows __asm__("r11") = firsts;
    if (extremes)
        HARTOOL_STEPS(HARTOOL_EXTREMES);
    else
        HARTOOL_STEPS(HARTOOL_NO_EXTREMES);
    const int32_t high = highs, low = lows;
    *larger = total, *products = (int64_t)((uint64_t)upper << 32 | lower);
    *maximum = hartool_lower(high) > hartool_upper(high) ? hartool_lower(high) : hartool_upper(high);
    *minimum = hartool_lower(low) < hartool_upper(low) ? hartool_lower(low) : hartool_upper(low);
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

/* `count` means of two samples go to `slow`, and all but the first of them to `later` too. */
HARTOOL_INLINE size_t hartool_simd_halve(const int16_t *x, size_t count, int16_t *slow, int16_t *later)
{
    hartool_pair_t *to = hartool_writable_pairs(slow), *behind = hartool_writable_pairs(later) - 1;
    int32_t before = 0, means;
#define HARTOOL_STEP(a, b)                                                                   \
    means = hartool_shadd16(hartool_pack_lower(a, b), hartool_pack_upper(a, b));             \
    *to++ = means, *behind++ = hartool_pack_lower(hartool_upper(before), means), before = means
    HARTOOL_BY_EIGHTS(x, 2 * count, HARTOOL_STEP)
#undef HARTOOL_STEP
    if (count >= 4)
        later[count / 4 * 4 - 2] = (int16_t)hartool_upper(before);
    return count / 4 * 4;
}

/* Takes values from `first` on, where `found` is the one before. */
HARTOOL_INLINE size_t hartool_simd_extreme(const int16_t *x, size_t first, size_t end, bool highest, int32_t *found)
{
    int32_t both = hartool_pack_lower(*found, *found);
    if (end / 2 * 2 <= first)
        return 0;
    HARTOOL_ROLLED
    for (const hartool_pair_t *at = hartool_pairs(x) + first / 2; at != hartool_pairs(x) + end / 2; at++)
        both = highest ? hartool_max16(both, *at) : hartool_min16(both, *at);
    *found = (hartool_lower(both) > hartool_upper(both)) == highest ? hartool_lower(both) : hartool_upper(both);
    return end / 2 * 2 - first;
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
