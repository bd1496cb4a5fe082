/* An FIR filter that may keep only every `stride`-th output. The taps are Q14, and no sum leaves 32 bits. */
#ifndef HARTOOL_LOW_PASS_H
#define HARTOOL_LOW_PASS_H

#include "hartool_math.h"
#include "hartool_window.h"

/* `taps` holds its `length` taps twice: before a 0 and then after one, so that both start at a word of `window`. */
HARTOOL_INLINE int16_t hartool_low_pass_at(const int16_t *window, size_t first, const int16_t *taps, size_t length)
{
    int32_t sum = INT32_C(1) << 13;
#if HARTOOL_DSP
    const hartool_pair_t *samples = hartool_pairs(window) + first / 2;
    const hartool_pair_t *weights = hartool_pairs(taps) + first % 2 * (length + 1) / 2;
#if defined(__clang__) || __GNUC__ >= 8
#pragma GCC unroll 8
#endif
    for (size_t i = 0; i < (length + 1) / 2; i++)
        sum = hartool_smlad(samples[i], weights[i], sum);
#else
    for (size_t i = 0; i < length / 2; i++)
        sum += ((int32_t)window[first + i] + window[first + length - 1 - i]) * taps[i];
    sum += (int32_t)window[first + length / 2] * taps[length / 2];
#endif
    return (int16_t)hartool_saturate16(sum >> 14);
}

/* Replaces the first `count` / `stride` of `samples`. `window` is aligned to a word and holds `length` - 1 + `count`
 * samples. `length` is odd and `count` even. Unless `primed`, the first sample has always been there. */
HARTOOL_INLINE void hartool_low_pass(int16_t *window, bool primed, int16_t *samples, size_t count, size_t stride,
                                     const int16_t *taps, size_t length)
{
    for (size_t i = 0; !primed && i < length - 1; i++) {
        window[i] = samples[0];
        HARTOOL_BARRIER();
    }
    for (size_t i = 0; i < count; i++) {
        window[length - 1 + i] = samples[i];
        HARTOOL_BARRIER();
    }
    for (size_t first = 0; HARTOOL_DSP && stride == 1 && first < count; first += 2, samples += 2) {
        const int16_t even = hartool_low_pass_at(window + first, 0, taps, length); /* the two share their loads */
        samples[1] = hartool_low_pass_at(window + first, 1, taps, length), samples[0] = even;
    }
    for (size_t first = stride - 1; !(HARTOOL_DSP && stride == 1) && first < count; first += stride)
        *samples++ = hartool_low_pass_at(window, first, taps, length);
    hartool_drop(window, length - 1 + count, count);
}

#endif
