/* Work on word-aligned rows, a pair at a time. Each does the start of the plain loop that calls it, and returns how
 * many of its passes that was. */
#ifndef HARTOOL_ROWS_DSP_H
#define HARTOOL_ROWS_DSP_H

#include "hartool_dsp.h"

HARTOOL_INLINE size_t hartool_simd_copy(const int16_t *from, int16_t *to, size_t count)
{
    for (const int16_t *const end = from + count / 2 * 2; from != end; from += 2, to += 2) {
        *hartool_writable_pairs(to) = *hartool_pairs(from);
        HARTOOL_BARRIER();
    }
    return count / 2 * 2;
}

HARTOOL_INLINE size_t hartool_simd_drop(int16_t *row, size_t length, size_t count)
{
    const size_t done = count % 2 ? 0 : (length - count) / 8 * 8, pairs = count % 2 ? 0 : (length - count) % 8 / 2;
    for (hartool_pair_t *to = hartool_writable_pairs(row); to != hartool_pairs(row + done); to += 4) {
        const hartool_pair_t *from = to + count / 2;
        const int32_t a = from[0], b = from[1], c = from[2], d = from[3];
        to[0] = a, to[1] = b, to[2] = c, to[3] = d;
        HARTOOL_BARRIER();
    }
    return done + hartool_simd_copy(row + done + count, row + done, 2 * pairs);
}

HARTOOL_INLINE size_t hartool_simd_along(const int16_t *x, const int16_t *y, const int16_t *z, const int16_t *down_x,
                                         const int16_t *down_y, const int16_t *down_z, int32_t shift, int16_t *out, size_t count)
{
#define HARTOOL_AXIS(own, down)                                                                    \
    {                                                                                              \
        const int32_t half = hartool_shadd16(*hartool_pairs(down), 0), pair = *hartool_pairs(own); \
        first = hartool_smlabb(pair, half, first), second = hartool_smlatt(pair, half, second);    \
        own += 2, down += 2;                                                                       \
    }
    for (const int16_t *const end = x + count / 2 * 2; x != end; out += 2) {
        int32_t first = 0, second = 0;
        HARTOOL_AXIS(x, down_x)
        HARTOOL_AXIS(y, down_y)
        HARTOOL_AXIS(z, down_z)
        *hartool_writable_pairs(out) = hartool_pack_lower(hartool_ssat16(first >> shift), hartool_ssat16(second >> shift));
    }
#undef HARTOOL_AXIS
    return count / 2 * 2;
}

#if HARTOOL_HELIUM

HARTOOL_INLINE size_t hartool_simd_standardize(const int16_t *in, const int16_t *multipliers, const int32_t *addends, int32_t shift,
                                               int16_t *out, size_t count)
{
    __asm__ volatile("vmov.i32  q2, #8191\n"
                     "vmvn      q3, q2\n"
                     "dlstp.32  lr, %[count]\n"
                     "1:\n"
                     "vldrh.s32 q0, [%[in]], #8\n"
                     "vldrh.s32 q1, [%[multipliers]], #8\n"
                     "vmul.i32  q0, q0, q1\n"
                     "vldrw.u32 q1, [%[addends]], #16\n"
                     "vadd.i32  q0, q0, q1\n"
                     "vshl.s32  q0, %[left]\n"
                     "vmin.s32  q0, q0, q2\n"
                     "vmax.s32  q0, q0, q3\n"
                     "vstrh.32  q0, [%[out]], #8\n"
                     "letp      lr, 1b\n"
                     : [in] "+&l"(in), [multipliers] "+&l"(multipliers), [addends] "+&r"(addends), [out] "+&l"(out)
                     : [count] "r"(count), [left] "r"(-shift)
                     : "lr", "q0", "q1", "q2", "q3", "memory");
    return count;
}

#else

HARTOOL_INLINE int32_t hartool_standardized_pair(int32_t pair, int32_t multipliers, const int32_t **addends, int32_t shift)
{
    HARTOOL_LOAD_TWO(*addends, one, other);
    const int32_t first = hartool_smlabb(pair, multipliers, one) >> shift;
    const int32_t second = hartool_smlatt(pair, multipliers, other) >> shift;
    return hartool_pack_lower(hartool_ssat14(first), hartool_ssat14(second));
}

/* It does all, and the padding too. */
HARTOOL_INLINE size_t hartool_simd_standardize(const int16_t *in, const int16_t *multipliers, const int32_t *addends, int32_t shift,
                                               int16_t *out, size_t count)
{
    for (hartool_pair_t *to = hartool_writable_pairs(out); to != hartool_pairs(out) + (count + 3) / 4 * 2; to += 2) {
        HARTOOL_LOAD_TWO(in, x, y);
        HARTOOL_LOAD_TWO(multipliers, m, n);
        const int32_t first = hartool_standardized_pair(x, m, &addends, shift);
        to[1] = hartool_standardized_pair(y, n, &addends, shift), to[0] = first;
    }
    return count;
}

#endif

/* One output of hartool_low_pass.h, before it is scaled. */
HARTOOL_INLINE int32_t hartool_simd_taps(const int16_t *window, size_t first, const int16_t *taps, size_t length, int32_t sum)
{
    const hartool_pair_t *samples = hartool_pairs(window) + first / 2;
    const hartool_pair_t *weights = hartool_pairs(taps) + first % 2 * (length + 1) / 2;
#if defined(__clang__) || __GNUC__ >= 8
#pragma GCC unroll 8
#endif
    for (size_t i = 0; i < (length + 1) / 2; i++)
        sum = hartool_smlad(samples[i], weights[i], sum);
    return sum;
}

/* All outputs of a filter that keeps each. Its taps are symmetric, so those of an odd output are the even one's backwards,
 * and two outputs share all their loads. */
HARTOOL_INLINE size_t hartool_simd_low_pass(const int16_t *window, size_t count, const int16_t *taps, size_t length, int16_t *out)
{
    const size_t pairs = (length + 1) / 2;
    const hartool_pair_t *weights = hartool_pairs(taps);
    (void)HARTOOL_SETTLED(weights);
    HARTOOL_ROLLED
    for (const hartool_pair_t *x = hartool_pairs(window); x != hartool_pairs(window) + count / 2; x++, out += 2) {
        int32_t even = 1 << 13, odd = 1 << 13;
#if defined(__clang__) || __GNUC__ >= 8
#pragma GCC unroll 16
#endif
        for (size_t i = 0; i < pairs / 2; i++) {
            const size_t j = pairs - 1 - i;
            even = hartool_smlad(x[j], weights[j], hartool_smlad(x[i], weights[i], even));
            odd = hartool_smladx(x[j], weights[i], hartool_smladx(x[i], weights[j], odd));
            if (i % 2) /* or all loads would come first, and wait on the stack */
                __asm__ volatile("" : "+r"(even), "+r"(odd) : : "memory");
        }
        if (pairs % 2) {
            even = hartool_smlad(x[pairs / 2], weights[pairs / 2], even);
            odd = hartool_smladx(x[pairs / 2], weights[pairs / 2], odd);
        }
        out[0] = (int16_t)hartool_ssat16(even >> 14), out[1] = (int16_t)hartool_ssat16(odd >> 14);
    }
    return count;
}

#endif
