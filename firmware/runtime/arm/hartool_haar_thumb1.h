/* hartool_haar_eights of hartool_haar.h, for cores with no long multiply.
 *
 * Each energy is summed twice: exactly but wrapping at 32 bits, and roughly in units of 65,536. The rough sum is off by
 * under 2^31 for up to 256 groups, so the two together give the whole. */
#ifndef HARTOOL_HAAR_THUMB1_H
#define HARTOOL_HAAR_THUMB1_H

#include "hartool_port.h"

/* Leaves the sum of the next two samples in `sum`. */
#define HARTOOL_HAAR_TWO(sum)          \
    "ldmia   r0!, {" sum "}\n"         \
    "sxth    r5, " sum "\n"            \
    "asrs    " sum ", " sum ", #16\n"  \
    "subs    r6, r5, " sum "\n"        \
    "adds    " sum ", r5\n"            \
    "muls    r6, r6, r6\n"             \
    "add     r8, r6\n"                 \
    "lsrs    r6, r6, #16\n"            \
    "add     r9, r6\n"

/* Adds `other` to `sum`, and the square of their difference to the two sums of an energy. */
#define HARTOOL_HAAR_DETAIL(sum, other, exact, rough) \
    "subs    r5, " sum ", " other "\n"                \
    "adds    " sum ", " other "\n"                    \
    "asrs    r6, r5, #3\n"                            \
    "muls    r5, r5, r5\n"                            \
    "add     " exact ", r5\n"                         \
    "muls    r6, r6, r6\n"                            \
    "lsrs    r6, r6, #10\n"                           \
    "add     " rough ", r6\n"

#define HARTOOL_HAAR_FOUR(sum) HARTOOL_HAAR_TWO(sum) HARTOOL_HAAR_TWO("r4") HARTOOL_HAAR_DETAIL(sum, "r4", "r10", "r11")

/* Stores an energy at r1. Its upper word is what the rough sum, less the exact one, comes to when rounded. */
#define HARTOOL_HAAR_ENERGY(exact, rough) \
    "mov     r2, " exact "\n"             \
    "mov     r3, " rough "\n"             \
    "lsrs    r4, r2, #16\n"               \
    "subs    r3, r4\n"                    \
    "movs    r4, #0\n"                    \
    "asrs    r3, r3, #16\n"               \
    "adcs    r3, r4\n"                    \
    "stmia   r1!, {r2, r3}\n"

/* r7 walks `sums`, and r1 is `energies`. Until the loop is over, those hold the end of the samples, and the
 * caller's r7, which may be the frame pointer. */
HARTOOL_FUNCTION void hartool_haar_few_eights(const int16_t *samples, size_t groups, int32_t *sums, int64_t *energies)
{
    register const int16_t *r0 __asm__("r0") = samples, *r2 __asm__("r2") = samples + 8 * groups;
    register int64_t *r1 __asm__("r1") = energies;
    register int32_t *r3 __asm__("r3") = sums;
    __asm__ volatile(".syntax unified\n"
                     "str     r2, [r1]\n"
                     "str     r7, [r1, #4]\n"
                     "mov     r7, r3\n"
                     "movs    r2, #0\n"
                     ".irp sum, r8, r9, r10, r11, r12, lr\n"
                     "mov     \\sum, r2\n"
                     ".endr\n"
                     "1:\n" HARTOOL_HAAR_FOUR("r2") HARTOOL_HAAR_FOUR("r3") HARTOOL_HAAR_DETAIL("r2", "r3", "r12", "lr")
                     "stmia   r7!, {r2}\n"
                     "ldr     r2, [r1]\n"
                     "cmp     r0, r2\n"
                     "bne     1b\n"
                     "ldr     r7, [r1, #4]\n"
                     HARTOOL_HAAR_ENERGY("r8", "r9") HARTOOL_HAAR_ENERGY("r10", "r11") HARTOOL_HAAR_ENERGY("r12", "lr")
                     : "+l"(r0), "+l"(r1), "+l"(r2), "+l"(r3)
                     :
                     : "r4", "r5", "r6", "r8", "r9", "r10", "r11", "r12", "lr", "cc", "memory");
}

HARTOOL_INLINE size_t hartool_simd_haar(const int16_t *samples, size_t groups, int32_t *sums, int64_t *energies)
{
    if (groups > 256)
        return 0;
    hartool_haar_few_eights(samples, groups, sums, energies);
    return groups;
}

#endif
