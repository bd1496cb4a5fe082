/* Passes of hartool_moments.h with Helium. Each is one tail-predicated loop over `count` samples, eight at a time,
 * so it needs no alignment and reads nothing past the last. */
#ifndef HARTOOL_MOMENTS_HELIUM_H
#define HARTOOL_MOMENTS_HELIUM_H

#include "hartool_port.h"

/* Helium's accumulators must be even registers, and the upper word of a long one odd, so all are named here.
 * r0 and r1 are a long sum, r2 a short one, r3 walks `x`, and r4 and r5 are the loop's own. */
#define HARTOOL_HELIUM_PASS(x, count, body, wide, narrow, fourth, fifth)                                    \
    do {                                                                                                    \
        register uint32_t r0 __asm__("r0") = (uint32_t)(wide), r1 __asm__("r1") = (uint32_t)((wide) >> 32); \
        register int32_t r2 __asm__("r2") = narrow;                                                         \
        register const int16_t *r3 __asm__("r3") = x;                                                       \
        register __typeof__(fourth) r4 __asm__("r4") = fourth;                                              \
        register int32_t r5 __asm__("r5") = fifth;                                                          \
        __asm__("dlstp.16  lr, %6\n"                                                                        \
                "1:\n"                                                                                      \
                "vldrh.u16 q0, [r3], #16\n" body                                                            \
                "letp      lr, 1b\n"                                                                        \
                : "+&r"(r0), "+&r"(r1), "+&r"(r2), "+&r"(r3), "+&r"(r4), "+&r"(r5)                          \
                : "r"(count)                                                                                \
                : "lr", "q0", "q1", "memory");                                                              \
        wide = (int64_t)((uint64_t)r1 << 32 | r0), narrow = r2, fourth = r4, fifth = r5;                    \
    } while (0)

#define HARTOOL_HELIUM_SUMS     \
    "vaddva.s16    r2, q0\n"    \
    "vmlaldava.s16 r0, r1, q0, q0\n"

HARTOOL_INLINE size_t hartool_simd_levels(const int16_t *x, size_t count, bool extremes, int64_t *squares, int32_t *sum,
                                          int32_t *maximum, int32_t *minimum)
{
    if (extremes) {
        HARTOOL_HELIUM_PASS(x, count, HARTOOL_HELIUM_SUMS "vmaxv.s16 r4, q0\n vminv.s16 r5, q0\n", *squares, *sum, *maximum, *minimum);
    } else {
        HARTOOL_HELIUM_PASS(x, count, HARTOOL_HELIUM_SUMS, *squares, *sum, *maximum, *minimum);
    }
    return count;
}

/* VABAV gives the distance itself, from which the sum of the larger neighbours follows. */
#define HARTOOL_HELIUM_STEPS            \
    "vldrh.u16     q1, [r3, #-14]\n"    \
    "vmlaldava.s16 r0, r1, q0, q1\n"    \
    "vabav.s16     r2, q0, q1\n"

HARTOOL_INLINE size_t hartool_simd_steps(const int16_t *x, size_t count, int32_t sum, bool extremes, int64_t *products,
                                         int32_t *larger, int32_t *maximum, int32_t *minimum)
{
    int32_t distance = x[0] - x[count - 1];
    *products = 0;
    if (extremes) {
        HARTOOL_HELIUM_PASS(x, count - 1, HARTOOL_HELIUM_STEPS "vmaxv.s16 r4, q1\n vminv.s16 r5, q1\n", *products, distance, *maximum, *minimum);
    } else {
        HARTOOL_HELIUM_PASS(x, count - 1, HARTOOL_HELIUM_STEPS, *products, distance, *maximum, *minimum);
    }
    *larger = (distance >> 1) + sum;
    return count;
}

HARTOOL_INLINE size_t hartool_simd_products(const int16_t *x, const int16_t *y, size_t count, int64_t *products)
{
    int32_t unused = 0;
    HARTOOL_HELIUM_PASS(x, count,
                        "vldrh.u16     q1, [r4], #16\n"
                        "vmlaldava.s16 r0, r1, q0, q1\n",
                        *products, unused, y, unused);
    return count;
}

HARTOOL_INLINE int64_t hartool_simd_padded_products(const int16_t *x, const int16_t *y, size_t count)
{
    int64_t products = 0;
    (void)hartool_simd_products(x, y, count, &products);
    return products;
}

#endif
