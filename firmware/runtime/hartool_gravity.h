/* Splitting acceleration into gravity and body motion, with a state-variable low-pass filter:
 *
 *     band += frequency * (x - low) - damping * band
 *     low += frequency * band
 *
 * The state has 14 bits below a count. No input takes it out of 32 bits. */
#ifndef HARTOOL_GRAVITY_H
#define HARTOOL_GRAVITY_H

#include "hartool_math.h"
#if HARTOOL_DSP
#include "hartool_gravity_dsp.h"
#endif

#define HARTOOL_GRAVITY_BITS 14
#define HARTOOL_GRAVITY_UNIT INT32_C(16384)

typedef struct {
    int32_t frequency; /* Q32: about 2 pi times the cut-off, over the rate */
    int32_t damping;   /* Q32: about the root of 2 times that */
} hartool_gravity_t;

/* Replaces `count` samples by their body motion and writes their gravity. Both rows have the same alignment,
 * which `aligned` promises to be a word's. `state` is low and band; unless `primed`, it starts at the first sample. */
HARTOOL_INLINE void hartool_gravity(const hartool_gravity_t *filter, int32_t *state, bool primed, int16_t *samples,
                                    int16_t *gravity, size_t count, bool aligned)
{
    int32_t low = primed ? state[0] : (samples[0] * HARTOOL_GRAVITY_UNIT);
    int32_t band = state[1];
    int16_t *body = samples;
    int16_t *down = gravity;
    size_t left = count;
    (void)aligned;
    while (left != 0U) {
#if HARTOOL_DSP
        if ((left >= 4U) && (aligned || (((uintptr_t)body % 4U) == 0U))) {
            hartool_simd_gravity(filter->frequency, filter->damping, &low, &band, &body, &down, left / 4U);
            left %= 4U;
            if (left == 0U) {
                break;
            }
        }
#endif
        band += hartool_scaled(-filter->damping, band);
        band += hartool_scaled(filter->frequency, (*body * HARTOOL_GRAVITY_UNIT) - low);
        low += hartool_scaled(filter->frequency, band);
        *down = (int16_t)hartool_saturate16(hartool_rounding_shift(low, HARTOOL_GRAVITY_BITS));
        *body = (int16_t)hartool_saturate16((int32_t)*body - *down);
        body++;
        down++;
        left--;
    }
    state[0] = low;
    state[1] = band;
}

#endif
