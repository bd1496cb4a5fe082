/* The energy of a signal in each octave, from the details of the Haar wavelet. */
#ifndef HARTOOL_HAAR_H
#define HARTOOL_HAAR_H

#include "hartool_describe.h"

/* The first three levels, of `groups` of eight samples, whose sums go to `sums`. There is at least one. */
#if HARTOOL_DSP
#define HARTOOL_HAAR_FOUR(sum)                                                                  \
    "ldm     r0!, {r10, r11}\n"                                                                 \
    "smusd   r12, r10, r3\n"                                                                    \
    "smlal   r4, r5, r12, r12\n"                                                                \
    "smusd   r12, r11, r3\n"                                                                    \
    "smlal   r4, r5, r12, r12\n"                                                                \
    "smuad   r10, r10, r3\n"                                                                    \
    "smlad   " sum ", r11, r3, r10\n"                                                           \
    "sub     r12, " sum ", r10, lsl #1\n"                                                       \
    "smlal   r6, r7, r12, r12\n"

/* It needs every register, and so a compiler would spill some in the loop. */
HARTOOL_ASSEMBLY void hartool_haar_eights(const int16_t *x HARTOOL_ARGUMENT, size_t groups HARTOOL_ARGUMENT,
                                          int32_t *sums HARTOOL_ARGUMENT, int64_t *energies HARTOOL_ARGUMENT)
{
    __asm__ volatile("push    {r3-r11, lr}\n"
                     "mov     r3, #0x00010001\n"
                     "movs    r4, #0\n"
                     "movs    r5, #0\n"
                     "umull   r6, r7, r4, r4\n"
                     "umull   r8, r9, r4, r4\n"
                     "1:\n" HARTOOL_HAAR_FOUR("lr") HARTOOL_HAAR_FOUR("r11")
                     "sub     r12, lr, r11\n"
                     "smlal   r8, r9, r12, r12\n"
                     "add     r11, lr\n"
                     "str     r11, [r2], #4\n"
                     "subs    r1, #1\n"
                     "bne     1b\n"
                     "ldr     r3, [sp]\n"
                     "stm     r3, {r4-r9}\n"
                     "pop     {r3-r11, pc}\n");
}
#else
HARTOOL_FUNCTION void hartool_haar_eights(const int16_t *x, size_t groups, int32_t *sums, int64_t *energies)
{
    energies[0] = energies[1] = energies[2] = 0;
    for (; groups--; x += 8) {
        const int32_t a = (int32_t)x[0] + x[1], b = (int32_t)x[2] + x[3], c = (int32_t)x[4] + x[5], d = (int32_t)x[6] + x[7];
        energies[0] = hartool_add_square(a - 2 * (int32_t)x[0], hartool_add_square(b - 2 * (int32_t)x[2], energies[0]));
        energies[0] = hartool_add_square(c - 2 * (int32_t)x[4], hartool_add_square(d - 2 * (int32_t)x[6], energies[0]));
        energies[1] = hartool_add_square(a - b, hartool_add_square(c - d, energies[1]));
        energies[2] = hartool_add_square(a + b - c - d, energies[2]);
        *sums++ = a + b + c + d;
    }
}
#endif

/* energies[i] becomes the sum of the squared details of level i + 1: the differences between neighbouring runs of
 * 2^i samples. `levels` is at least 3, and `sums` is scratch for count / 8 values. */
HARTOOL_INLINE void hartool_haar(const int16_t *x, size_t count, int levels, int32_t *sums, int64_t *energies)
{
    if (count >= 8)
        hartool_haar_eights(x, count / 8, sums, energies);
    else
        energies[0] = energies[1] = energies[2] = 0;
    x += count / 8 * 8;
    for (size_t i = 0; i < count % 8 / 2; i++)
        energies[0] = hartool_add_square((int32_t)x[2 * i] - x[2 * i + 1], energies[0]);
    if (count % 8 >= 4)
        energies[1] = hartool_add_square((int32_t)x[0] + x[1] - x[2] - x[3], energies[1]);
    HARTOOL_UNROLLED
    for (int level = 3; level < levels; level++) {
        int64_t energy = 0;
        for (size_t i = 0; i < count >> (level + 1); i++) {
            const int32_t a = sums[2 * i], b = sums[2 * i + 1];
            energy = hartool_add_square(a - b, energy);
            sums[i] = a + b;
        }
        energies[level] = energy;
    }
}

#endif
