/* Splitting acceleration into gravity and body motion, with a state-variable low-pass filter:
 *
 *     band += frequency * (x - low) - damping * band
 *     low += frequency * band
 *
 * The coefficients are Q32, and the state has 14 bits below a count. No input takes it out of 32 bits. */
#ifndef HARTOOL_GRAVITY_H
#define HARTOOL_GRAVITY_H

#include "hartool_math.h"

#if HARTOOL_DSP
/* One sample, from the `half` of `pair`, to `gravity`. r12 is -16,384 in Q16, so that SMLAW gives low - x. */
#define HARTOOL_GRAVITY_STEP(half, pair, gravity)                  \
    "smlaw" half "  " gravity ", r12, " pair ", r4\n"              \
    "smmlar  r5, r7, r5, r5\n"                                     \
    "smmlar  r5, r0, " gravity ", r5\n"                            \
    "smmlar  r4, r6, r5, r4\n"                                     \
    "add     " gravity ", r4, #8192\n"                             \
    "ssat    " gravity ", #16, " gravity ", asr #14\n"
#define HARTOOL_GRAVITY_PAIR(pair, gravity)                                           \
    HARTOOL_GRAVITY_STEP("b", pair, gravity) HARTOOL_GRAVITY_STEP("t", pair, "lr")    \
    "pkhbt   " gravity ", " gravity ", lr, lsl #16\n"                                 \
    "qsub16  " pair ", " pair ", " gravity "\n"

/* `groups` of four samples, which is at least one. `filter` is low, band, frequency and minus the damping. */
HARTOOL_ASSEMBLY void hartool_gravity_fours(int32_t *filter HARTOOL_ARGUMENT, int16_t *samples HARTOOL_ARGUMENT,
                                            int16_t *gravity HARTOOL_ARGUMENT, size_t groups HARTOOL_ARGUMENT)
{
    __asm__ volatile("push    {r0, r4-r11, lr}\n"
                     "ldm     r0, {r4-r7}\n"
                     "rsb     r0, r6, #0\n"
                     "mov     r12, #0xc0000000\n"
                     "1:\n"
                     "ldm     r1, {r8, r9}\n"
                     HARTOOL_GRAVITY_PAIR("r8", "r10") HARTOOL_GRAVITY_PAIR("r9", "r11")
                     "stm     r1!, {r8, r9}\n"
                     "stm     r2!, {r10, r11}\n"
                     "subs    r3, #1\n"
                     "bne     1b\n"
                     "ldr     r0, [sp]\n"
                     "stm     r0, {r4, r5}\n"
                     "pop     {r0, r4-r11, pc}\n");
}
#endif

/* Replaces `count` samples by their body motion and writes their gravity. Both rows have the same alignment,
 * which `aligned` promises to be a word's. `state` is low and band; unless `primed`, it starts at the first sample. */
HARTOOL_INLINE void hartool_gravity(int32_t *state, bool primed, int16_t *samples, int16_t *gravity, size_t count,
                                    bool aligned, int32_t frequency, int32_t damping)
{
    int32_t low = primed ? state[0] : samples[0] * INT32_C(16384), band = state[1];
    (void)aligned;
    while (count) {
#if HARTOOL_DSP
        if (count >= 4 && (aligned || (uintptr_t)samples % 4 == 0)) {
            int32_t filter[4];
            filter[0] = low, filter[1] = band, filter[2] = frequency, filter[3] = -damping;
            hartool_gravity_fours(filter, samples, gravity, count / 4);
            low = filter[0], band = filter[1];
            if (count % 4 == 0)
                break;
            samples += count / 4 * 4, gravity += count / 4 * 4, count %= 4;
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
