/* The loop of hartool_gravity.h, four samples at a time. */
#ifndef HARTOOL_GRAVITY_DSP_H
#define HARTOOL_GRAVITY_DSP_H

#include "hartool_dsp.h"

/* One sample, from the `half` of `pair`, to `gravity`. SMLAW gives low - x. */
#define HARTOOL_GRAVITY_STEP(half, pair, gravity)                      \
    "smlaw" half "  " gravity ", %[minus_unit], " pair ", %[low]\n"    \
    "smmlsr  %[band], %[damping], %[band], %[band]\n"                  \
    "smmlsr  %[band], %[frequency], " gravity ", %[band]\n"            \
    "smmlar  %[low], %[frequency], %[band], %[low]\n"                  \
    "add     " gravity ", %[low], #1 << 13\n"                          \
    "ssat    " gravity ", #16, " gravity ", asr #14\n"

/* Leaves the body motion in `pair`. */
#define HARTOOL_GRAVITY_PAIR(pair, gravity)               \
    HARTOOL_GRAVITY_STEP("b", pair, gravity)              \
    HARTOOL_GRAVITY_STEP("t", pair, "lr")                 \
    "pkhbt   " gravity ", " gravity ", lr, lsl #16\n"     \
    "qsub16  " pair ", " pair ", " gravity "\n"

/* Takes `groups` of four samples, of which there is at least one, and moves both rows past them. They start at a word. */
HARTOOL_INLINE void hartool_simd_gravity(int32_t frequency, int32_t damping, int32_t *low, int32_t *band, int16_t **samples,
                                         int16_t **gravity, size_t groups)
{
    const int32_t low_before = *low, band_before = *band;
    int16_t *const body = *samples, *const down = *gravity;
    register size_t r0 __asm__("r0") = groups;
    register int32_t r1 __asm__("r1") = frequency;
    register int16_t *r2 __asm__("r2") = body, *r3 __asm__("r3") = down;
    register int32_t r4 __asm__("r4") = low_before, r5 __asm__("r5") = band_before, r6 __asm__("r6") = damping;
    register int32_t r12 __asm__("r12") = -(INT32_C(1) << (14 + 16));
    __asm__ volatile("1:\n"
                     "ldm     %[samples], {r8, r9}\n"
                     HARTOOL_GRAVITY_PAIR("r8", "r10")
                     HARTOOL_GRAVITY_PAIR("r9", "r11")
                     "stm     %[samples]!, {r8, r9}\n"
                     "stm     %[gravity]!, {r10, r11}\n"
                     "subs    %[groups], #1\n"
                     "bne     1b\n"
                     : [groups] "+&r"(r0), [samples] "+&r"(r2), [gravity] "+&r"(r3), [low] "+&r"(r4), [band] "+&r"(r5)
                     : [frequency] "r"(r1), [damping] "r"(r6), [minus_unit] "r"(r12)
                     : "r8", "r9", "r10", "r11", "lr", "cc", "memory");
    const int32_t low_after = r4, band_after = r5;
    int16_t *const body_after = r2, *const down_after = r3;
    *low = low_after, *band = band_after, *samples = body_after, *gravity = down_after;
}

#endif
