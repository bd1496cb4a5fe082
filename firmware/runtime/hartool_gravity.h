/* Splitting acceleration into gravity and body motion, with a state-variable low-pass filter:
 *
 *     band += frequency * (x - low) - damping * band
 *     low += frequency * band
 *
 * The coefficients are Q32, and the state has 14 bits below a count. No input takes it out of 32 bits. */
#ifndef HARTOOL_GRAVITY_H
#define HARTOOL_GRAVITY_H

#include "hartool_math.h"

/* Replaces `count` samples by their body motion and writes their gravity. Both rows have the same alignment,
 * which `aligned` promises to be a word's. `state` is low and band; unless `primed`, it starts at the first sample. */
HARTOOL_INLINE void hartool_gravity(int32_t *state, bool primed, int16_t *samples, int16_t *gravity, size_t count,
                                    bool aligned, int32_t frequency, int32_t damping)
{
    (void)aligned;
    int32_t low = primed ? state[0] : samples[0] * INT32_C(16384), band = state[1];
    while (count) {
#if HARTOOL_DSP
        if (count >= 2 && (aligned || (uintptr_t)samples % 4 == 0)) {
            hartool_pair_t *body = hartool_writable_pairs(samples), *out = hartool_writable_pairs(gravity);
            const hartool_pair_t *end = body + count / 2;
            /* `gain` is -16,384 in Q16, so that SMLAWB gives low - x. */
            int32_t gain = -(INT32_C(1) << 30), decay = -damping, pull = -frequency, push = frequency;
            __asm__("" : "+r"(gain), "+r"(decay), "+r"(pull), "+r"(push)); /* keeps them in registers */
            do {
                const int32_t x = *body;
                band = hartool_smmlar(pull, hartool_smlawb(gain, x, low), hartool_smmlar(decay, band, band));
                low = hartool_smmlar(push, band, low);
                const int32_t first = HARTOOL_SSAT(16, low + 8192, 14);
                band = hartool_smmlar(pull, hartool_smlawt(gain, x, low), hartool_smmlar(decay, band, band));
                low = hartool_smmlar(push, band, low);
                const int32_t both = hartool_pack_lower(first, HARTOOL_SSAT(16, low + 8192, 14));
                HARTOOL_STORE_NEXT(out, both);
                HARTOOL_STORE_NEXT(body, hartool_qsub16(x, both));
            } while (body != end);
            if (count % 2 == 0)
                break;
            samples += count - 1, gravity += count - 1, count = 1;
        }
#endif
        band += hartool_multiply_high(-damping, band);
        band += hartool_multiply_high(frequency, *samples * INT32_C(16384) - low);
        low += hartool_multiply_high(frequency, band);
        *gravity = (int16_t)hartool_saturate16(hartool_rounding_shift(low, 14));
        *samples = (int16_t)hartool_saturate16((int32_t)*samples - *gravity);
        samples++, gravity++, count--;
    }
    state[0] = low, state[1] = band;
}

#endif
