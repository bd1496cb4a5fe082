/* An FIR filter that may keep only every `stride`-th output. The taps are Q14, and no sum leaves 32 bits. */
#ifndef HARTOOL_LOW_PASS_H
#define HARTOOL_LOW_PASS_H

#include "hartool_math.h"
#include "hartool_window.h"

/* `taps` holds its `length` taps twice: before a 0 and then after one, so that both start at a word of `window`. */
HARTOOL_INLINE int16_t hartool_low_pass_at(const int16_t *window, size_t first, const int16_t *taps, size_t length)
{
    int32_t sum = hartool_power_of_two(13);
#if !HARTOOL_DSP
    for (size_t i = 0U; i < (length / 2U); i++) {
        sum += ((int32_t)window[first + i] + window[first + length - 1U - i]) * taps[i];
    }
    sum += (int32_t)window[first + (length / 2U)] * taps[length / 2U];
#else
    sum = hartool_simd_taps(window, first, taps, length, sum);
#endif
    return (int16_t)hartool_saturate16(hartool_asr(sum, 14));
}

/* Replaces the first `count` / `stride` of `samples`. It and `window`, which holds `length` - 1 + `count`, are aligned
 * to a word. `length` is odd and `count` even. Unless `primed`, the first sample has always been there. */
HARTOOL_INLINE void hartool_low_pass(int16_t *window, bool primed, int16_t *samples, size_t count, size_t stride,
                                     const int16_t *taps, size_t length)
{
    if (!primed) {
        hartool_fill(window, length - 1U, samples[0]);
    }
    hartool_copy_aligned(samples, &window[length - 1U], count);
    const size_t done = HARTOOL_SIMD(hartool_simd_low_pass(window, (stride == 1U) ? count : 0U, taps, length, samples));
    for (size_t i = done; i < (count / stride); i++) {
        samples[i] = hartool_low_pass_at(window, (i * stride) + stride - 1U, taps, length);
    }
    hartool_drop(window, length - 1U + count, count);
}

#endif
