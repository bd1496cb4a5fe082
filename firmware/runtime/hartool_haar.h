/* The energy of a signal in each octave, from the details of the Haar wavelet. */
#ifndef HARTOOL_HAAR_H
#define HARTOOL_HAAR_H

#include "hartool_describe.h"

/* energies[i] becomes the sum of the squared details of level i + 1: the differences between neighbouring runs of
 * 2^i samples. `levels` is at least 3, and `sums` is scratch for count / 8 values. */
HARTOOL_INLINE void hartool_haar(const int16_t *x, size_t count, int levels, int32_t *sums, int64_t *energies)
{
    int64_t first = 0, second = 0, third = 0;
    for (int32_t *sum = sums; sum != sums + count / 8; x += 8) {
        int32_t halves[2];
#if HARTOOL_DSP
#define HARTOOL_DETAIL(i) hartool_smusd(hartool_pairs(x)[i], HARTOOL_ONES)
#define HARTOOL_ADD(i, sum) hartool_smlad(hartool_pairs(x)[i], HARTOOL_ONES, sum)
#else
#define HARTOOL_DETAIL(i) ((int32_t)x[2 * (i)] - x[2 * (i) + 1])
#define HARTOOL_ADD(i, sum) ((int32_t)(sum) + x[2 * (i)] + x[2 * (i) + 1])
#endif
#define HARTOOL_HALF(i)                                                                   \
    {                                                                                     \
        const int32_t a = HARTOOL_DETAIL(2 * i), b = HARTOOL_DETAIL(2 * i + 1);           \
        first = hartool_multiply_add(b, b, hartool_multiply_add(a, a, first));            \
        const int32_t two = HARTOOL_ADD(2 * i, 0), four = HARTOOL_ADD(2 * i + 1, two);    \
        second = hartool_multiply_add(four - 2 * two, four - 2 * two, second);            \
        halves[i] = four;                                                                 \
    }
        HARTOOL_HALF(0)
        HARTOOL_HALF(1)
        third = hartool_multiply_add(halves[0] - halves[1], halves[0] - halves[1], third);
        *sum++ = halves[0] + halves[1];
    }
    for (size_t i = 0; i < count % 8 / 2; i++)
        first = hartool_multiply_add(HARTOOL_DETAIL(i), HARTOOL_DETAIL(i), first);
    if (count % 8 >= 4) {
        const int32_t detail = HARTOOL_ADD(0, 0) - HARTOOL_ADD(1, 0);
        second = hartool_multiply_add(detail, detail, second);
    }
#undef HARTOOL_DETAIL
#undef HARTOOL_ADD
#undef HARTOOL_HALF
    energies[0] = first, energies[1] = second, energies[2] = third;
    for (int level = 3; level < levels; level++) {
        int64_t energy = 0;
        for (size_t i = 0; i < count >> (level + 1); i++) {
            const int32_t a = sums[2 * i], b = sums[2 * i + 1];
            energy = hartool_multiply_add(a - b, a - b, energy);
            sums[i] = a + b;
        }
        energies[level] = energy;
    }
}

#endif
