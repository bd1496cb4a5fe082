/* hartool_haar_eights of hartool_haar.h. It needs so many registers that a compiler would spill some in the loop. */
#ifndef HARTOOL_HAAR_DSP_H
#define HARTOOL_HAAR_DSP_H

#include "hartool_dsp.h"
#if HARTOOL_HELIUM
#include "hartool_haar_helium.h"
#endif

/* The first two levels of four samples, whose total goes to `sum`. */
#define HARTOOL_HAAR_FOUR(sum)                 \
    "ldm     %[x]!, {r10, r11}\n"              \
    "smusd   r12, r10, %[ones]\n"              \
    "smlal   %[low1], %[high1], r12, r12\n"    \
    "smusd   r12, r11, %[ones]\n"              \
    "smlal   %[low1], %[high1], r12, r12\n"    \
    "smuad   r10, r10, %[ones]\n"              \
    "smlad   " sum ", r11, %[ones], r10\n"     \
    "sub     r12, " sum ", r10, lsl #1\n"      \
    "smlal   %[low2], %[high2], r12, r12\n"

/* The third energy is under 2^47, so its top 16 bits can count the groups that are left. */
HARTOOL_FUNCTION void hartool_haar_in_pairs(const int16_t *samples, size_t groups, int32_t *sums, int64_t *energies)
{
    register const int16_t *x __asm__("r0") = samples;
    register int32_t *to __asm__("r2") = sums;
    register int32_t ones __asm__("r3") = HARTOOL_ONES;
    register uint32_t low1 __asm__("r4") = 0, high1 __asm__("r5") = 0;
    register uint32_t low2 __asm__("r8") = 0, high2 __asm__("r9") = 0;
    register uint32_t low3 __asm__("r6") = 0, high3 __asm__("r1") = (groups - 1) << 16;
    __asm__ volatile("1:\n"
                     HARTOOL_HAAR_FOUR("lr")
                     HARTOOL_HAAR_FOUR("r11")
                     "sub     r12, lr, r11\n"
                     "smlal   %[low3], %[high3], r12, r12\n"
                     "add     r11, lr\n"
                     "str     r11, [%[to]], #4\n"
                     "subs    %[high3], %[high3], #1 << 16\n"
                     "bcs     1b\n"
                     : [x] "+&r"(x), [to] "+&r"(to), [low1] "+&r"(low1), [high1] "+&r"(high1), [low2] "+&r"(low2),
                       [high2] "+&r"(high2), [low3] "+&r"(low3), [high3] "+&r"(high3)
                     : [ones] "r"(ones)
                     : "r10", "r11", "r12", "lr", "cc", "memory");
    energies[0] = (int64_t)((uint64_t)high1 << 32 | low1);
    energies[1] = (int64_t)((uint64_t)high2 << 32 | low2);
    energies[2] = (int64_t)((uint64_t)(uint16_t)high3 << 32 | low3);
}

HARTOOL_INLINE size_t hartool_simd_haar(const int16_t *samples, size_t groups, int32_t *sums, int64_t *energies)
{
    if (groups % 4 != 0 || HARTOOL_IN_LANES(hartool_haar_in_lanes(samples, groups, sums, energies)) == 0)
        hartool_haar_in_pairs(samples, groups, sums, energies);
    return groups;
}

#endif
