/* The loops of hartool_taps.h, a pair of values or two at a time. */
#ifndef HARTOOL_TAPS_DSP_H
#define HARTOOL_TAPS_DSP_H

#include "hartool_rows_dsp.h"

HARTOOL_INLINE size_t hartool_simd_run(const int16_t *from, int16_t *to, size_t count, size_t together)
{
    if (together < 4)
        return together == 2 ? hartool_simd_copy(from, to, count) : 0;
    HARTOOL_ROLLED
    for (const int16_t *const end = from + count; from != end;) {
        HARTOOL_LOAD_TWO(from, a, b);
        __asm__("strd %2, %3, [%0], #8" : "+r"(to), "=m"(*(char(*)[8])to) : "r"(a), "r"(b));
    }
    return count;
}

HARTOOL_INLINE size_t hartool_simd_lanes(const int16_t *x, const int16_t *weights, size_t lanes, int32_t *sums)
{
    if (lanes < 4)
        return 0;
    const int32_t a = hartool_pairs(x)[0], b = hartool_pairs(x)[1], v = hartool_pairs(weights)[0], w = hartool_pairs(weights)[1];
    sums[0] = hartool_smlabb(a, v, sums[0]), sums[1] = hartool_smlatt(a, v, sums[1]);
    sums[2] = hartool_smlabb(b, w, sums[2]), sums[3] = hartool_smlatt(b, w, sums[3]);
    /* Or the loads of all taps would come first, and wait on the stack. */
    __asm__ volatile("" : "+r"(sums[0]), "+r"(sums[1]), "+r"(sums[2]), "+r"(sums[3]) : : "memory");
    return 4;
}

HARTOOL_INLINE size_t hartool_simd_max_pool(const int16_t *in, int32_t at, const int32_t *offsets, size_t taps, size_t count,
                                            int16_t *out)
{
    HARTOOL_ROLLED
    for (size_t i = 0; i < count; i += 4) {
        const int16_t *const x = in + at + offsets[0] + i;
        int32_t a = hartool_pairs(x)[0], b = hartool_pairs(x)[1];
        for (size_t tap = 1; tap < taps; tap++) {
            const hartool_pair_t *const next = hartool_pairs(x + (offsets[tap] - offsets[0]));
            a = hartool_max16(a, next[0]), b = hartool_max16(b, next[1]);
        }
        hartool_writable_pairs(out + i)[0] = a, hartool_writable_pairs(out + i)[1] = b;
    }
    return count;
}

#endif
