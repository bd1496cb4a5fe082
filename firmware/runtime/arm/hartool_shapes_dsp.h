/* The distance between two waves of hartool_shapes.h. */
#ifndef HARTOOL_SHAPES_DSP_H
#define HARTOOL_SHAPES_DSP_H

#include "hartool_dsp.h"

/* Adds or subtracts, by the sign of the difference. */
#define HARTOOL_APART(a, b) "subs " a ", " a ", " b "\n ite mi\n submi %[sum], %[sum], " a "\n addpl %[sum], %[sum], " a "\n"

/* All of hartool_shapes_apart. */
HARTOOL_INLINE size_t hartool_simd_apart(const int32_t *one, const int32_t *other, size_t count, int32_t *sum)
{
    register const int32_t *ours __asm__("r0") = one, *theirs __asm__("r1") = other, *end __asm__("r2") = one + count;
    register int32_t total __asm__("r12") = 0;
    __asm__("1:\n"
            ".rept 2\n"
            "ldm     %[ours]!, {r3-r6}\n"
            "ldm     %[theirs]!, {r8-r11}\n"
            HARTOOL_APART("r3", "r8") HARTOOL_APART("r4", "r9") HARTOOL_APART("r5", "r10") HARTOOL_APART("r6", "r11")
            ".endr\n"
            "cmp     %[ours], %[end]\n"
            "bne     1b\n"
            : [ours] "+&r"(ours), [theirs] "+&r"(theirs), [sum] "+&r"(total)
            : [end] "r"(end)
            : "r3", "r4", "r5", "r6", "r8", "r9", "r10", "r11", "cc", "memory");
    *sum = total;
    return count;
}

#endif
