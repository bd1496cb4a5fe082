/* hartool_haar_eights of hartool_haar.h, for `groups` that are a multiple of four: one in each lane. */
#ifndef HARTOOL_HAAR_HELIUM_H
#define HARTOOL_HAAR_HELIUM_H

#include "hartool_port.h"

/* Adds `other` to `sum`, and the square of their difference to `energy`. */
#define HARTOOL_HAAR_LANES(sum, other, energy)       \
    "vsub.i32      q5, " sum ", " other "\n"         \
    "vmlaldava.s32 " energy ", q5, q5\n"             \
    "vadd.i32      " sum ", " sum ", " other "\n"

#define HARTOOL_HAAR_PAIRS(pairs)          \
    "vmovlb.s16    q4, " pairs "\n"        \
    "vmovlt.s16    " pairs ", " pairs "\n" \
    HARTOOL_HAAR_LANES(pairs, "q4", "r0, r1")

HARTOOL_INLINE size_t hartool_haar_in_lanes(const int16_t *samples, size_t groups, int32_t *sums, int64_t *energies)
{
    register uint32_t r0 __asm__("r0") = 0, r1 __asm__("r1") = 0, r2 __asm__("r2") = 0;
    register uint32_t r3 __asm__("r3") = 0, r4 __asm__("r4") = 0, r5 __asm__("r5") = 0;
    register const int16_t *r6 __asm__("r6") = samples;
    register int32_t *r12 __asm__("r12") = sums;
    __asm__ volatile("dls           lr, %[passes]\n"
                     "1:\n"
                     "vld40.32      {q0, q1, q2, q3}, [r6]\n"
                     "vld41.32      {q0, q1, q2, q3}, [r6]\n"
                     "vld42.32      {q0, q1, q2, q3}, [r6]\n"
                     "vld43.32      {q0, q1, q2, q3}, [r6]!\n"
                     HARTOOL_HAAR_PAIRS("q0") HARTOOL_HAAR_PAIRS("q1") HARTOOL_HAAR_PAIRS("q2") HARTOOL_HAAR_PAIRS("q3")
                     HARTOOL_HAAR_LANES("q0", "q1", "r2, r3") HARTOOL_HAAR_LANES("q2", "q3", "r2, r3")
                     HARTOOL_HAAR_LANES("q0", "q2", "r4, r5")
                     "vstrw.32      q0, [r12], #16\n"
                     "le            lr, 1b\n"
                     : "+&r"(r0), "+&r"(r1), "+&r"(r2), "+&r"(r3), "+&r"(r4), "+&r"(r5), "+&r"(r6), "+&r"(r12)
                     : [passes] "r"(groups / 4)
                     : "lr", "q0", "q1", "q2", "q3", "q4", "q5", "memory");
    energies[0] = (int64_t)((uint64_t)r1 << 32 | r0);
    energies[1] = (int64_t)((uint64_t)r3 << 32 | r2);
    energies[2] = (int64_t)((uint64_t)r5 << 32 | r4);
    return groups;
}

#endif
