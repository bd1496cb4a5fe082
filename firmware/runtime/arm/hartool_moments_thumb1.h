/* Passes over a signal for cores with eight low registers, which compilers run out of. Like those of
 * hartool_moments_dsp.h, each does the start of the plain loop that calls it, and returns how many samples it took. */
#ifndef HARTOOL_MOMENTS_THUMB1_H
#define HARTOOL_MOMENTS_THUMB1_H

#include "hartool_port.h"

/* Leaves the next two samples in `a` and `b`. */
#define HARTOOL_NEXT_TWO(from, a, b) "ldmia " from "!, {" b "}\n sxth " a ", " b "\n asrs " b ", " b ", #16\n"

/* Extremes are left to the plain loop. Two squares fit 32 bits. */
HARTOOL_INLINE size_t hartool_simd_levels(const int16_t *x, size_t count, bool extremes, int64_t *squares, int32_t *sum,
                                          int32_t *maximum, int32_t *minimum)
{
    (void)maximum, (void)minimum;
    if (extremes || count < 4)
        return 0;
    register const int16_t *r0 __asm__("r0") = x, *r12 __asm__("r12") = x + count / 4 * 4;
    register uint32_t r1 __asm__("r1") = 0, r2 __asm__("r2") = 0, r3 __asm__("r3") = 0;
    __asm__(".syntax unified\n"
            "movs    r6, #0\n"
            "1:\n"
            ".rept 2\n" HARTOOL_NEXT_TWO("r0", "r4", "r5")
            "adds    %[sum], r4\n"
            "adds    %[sum], r5\n"
            "muls    r4, r4, r4\n"
            "muls    r5, r5, r5\n"
            "adds    r4, r5\n"
            "adds    %[lower], r4\n"
            "adcs    %[upper], r6\n"
            ".endr\n"
            "cmp     r0, r12\n"
            "bne     1b\n"
            : "+l"(r0), [sum] "+l"(r1), [lower] "+l"(r2), [upper] "+l"(r3)
            : "r"(r12)
            : "r4", "r5", "r6", "cc", "memory");
    const uint32_t total = r1, lower = r2, upper = r3;
    *sum = (int32_t)total, *squares = (int64_t)((uint64_t)upper << 32 | lower);
    return count / 4 * 4;
}

/* Adds the larger of `now` and `before` to r3. Only a rise can pass the maximum in r8, and only a fall the minimum in r9. */
#define HARTOOL_RISE_OR_FALL(now, before) \
    "cmp     " now ", " before "\n"       \
    "ble     2f\n"                        \
    "adds    r3, " now "\n"               \
    "cmp     " now ", r8\n"               \
    "ble     3f\n"                        \
    "mov     r8, " now "\n"               \
    "b       3f\n"                        \
    "2:\n"                                \
    "adds    r3, " before "\n"            \
    "cmp     " now ", r9\n"               \
    "bge     3f\n"                        \
    "mov     r9, " now "\n"               \
    "3:\n"

/* Both products of r5 with its neighbours are one, of their sum. It fits 32 bits only when it is negated. */
#define HARTOOL_TWO_STEPS(before, last)                                       \
    HARTOOL_NEXT_TWO("r0", "r5", last)                                        \
    HARTOOL_RISE_OR_FALL("r5", before) HARTOOL_RISE_OR_FALL(last, "r5")       \
    "adds    " before ", " last "\n"                                          \
    "negs    r5, r5\n"                                                        \
    "muls    r5, " before ", r5\n"                                            \
    "asrs    " before ", r5, #31\n"                                           \
    "subs    r1, r5\n"                                                        \
    "sbcs    r2, " before "\n"

HARTOOL_INLINE size_t hartool_simd_steps(const int16_t *x, size_t count, int32_t sum, bool extremes, int64_t *products,
                                         int32_t *larger, int32_t *maximum, int32_t *minimum)
{
    const int32_t first = x[0];
    const uint64_t start = (uint64_t)*products;
    (void)sum, (void)extremes;
    if (count < 4)
        return 0;
    register const int16_t *r0 __asm__("r0") = x, *r12 __asm__("r12") = x + count / 4 * 4;
    register uint32_t r1 __asm__("r1") = (uint32_t)start, r2 __asm__("r2") = (uint32_t)(start >> 32);
    register int32_t r3 __asm__("r3") = 0, r4 __asm__("r4") = first, r5 __asm__("r5");
    __asm__(".syntax unified\n"
            "mov     r8, r4\n"
            "mov     r9, r4\n"
            "1:\n" HARTOOL_TWO_STEPS("r4", "r6") HARTOOL_TWO_STEPS("r6", "r4")
            "cmp     r0, r12\n"
            "bne     1b\n"
            "mov     r4, r8\n"
            "mov     r5, r9\n"
            : "+l"(r0), "+l"(r1), "+l"(r2), "+l"(r3), "+l"(r4), "=l"(r5)
            : "r"(r12)
            : "r6", "r8", "r9", "cc", "memory");
    const uint32_t lower = r1, upper = r2;
    const int32_t total = r3, highest = r4, lowest = r5;
    *products = (int64_t)((uint64_t)upper << 32 | lower), *larger = total, *maximum = highest, *minimum = lowest;
    return count / 4 * 4;
}

/* The sum of the products of `fours` of samples, of which there is at least one. Two products less 1 fit 32 bits. They
 * are summed as hartool_running_t does, in r12 and lr. */
HARTOOL_FUNCTION int64_t hartool_dot_blocks_of_4(const int16_t *x, const int16_t *y, size_t fours)
{
    register uintptr_t r0 __asm__("r0") = (uintptr_t)x, r1 __asm__("r1") = (uintptr_t)y;
    register size_t r2 __asm__("r2") = fours;
    __asm__(".syntax unified\n"
            "lsls    r3, r2, #1\n"
            "mov     r12, r3\n" /* makes up for each 1 */
            "movs    r3, #0\n"
            "mov     lr, r3\n"
            "1:\n"
            ".rept 2\n" HARTOOL_NEXT_TWO("r0", "r3", "r4") HARTOOL_NEXT_TWO("r1", "r5", "r6")
            "muls    r3, r5, r3\n"
            "muls    r4, r6, r4\n"
            "subs    r3, #1\n"
            "adds    r3, r4\n"
            "add     r12, r3\n"
            "asrs    r3, r3, #16\n"
            "add     lr, r3\n"
            ".endr\n"
            "subs    r2, #1\n"
            "bne     1b\n"
            "mov     r0, r12\n"
            "mov     r1, lr\n"
            : "+l"(r0), "+l"(r1), "+l"(r2)
            :
            : "r3", "r4", "r5", "r6", "r12", "lr", "cc", "memory");
    const uint32_t wrapped = r0, upper = r1;
    return (int64_t)(int32_t)upper * 65536 + (wrapped - (upper << 16));
}

HARTOOL_INLINE size_t hartool_simd_products(const int16_t *x, const int16_t *y, size_t count, int64_t *products)
{
    if (count >= 4)
        *products = hartool_dot_blocks_of_4(x, y, count / 4);
    return count / 4 * 4;
}

#endif
