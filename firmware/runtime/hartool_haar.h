/* The energy of a signal in each octave, from the details of the Haar wavelet. */
#ifndef HARTOOL_HAAR_H
#define HARTOOL_HAAR_H

#include "hartool_describe.h"

/* energies[i] becomes the sum of the squared details of level i + 1: the differences between neighbouring runs of
 * 2^i samples. `levels` is at least 3, and `sums` is scratch for count / 8 values. */
HARTOOL_INLINE void hartool_haar(const int16_t *x, size_t count, int levels, int32_t *sums, int64_t *energies)
{
    int64_t first = 0, second = 0, third = 0;
    for (int32_t *sum = sums; sum != sums + count / 8; sum++) {
#if HARTOOL_DSP
        HARTOOL_LOAD_FOUR(x, a, b, c, d);
#define HARTOOL_DETAIL(pair) hartool_smusd(pair, HARTOOL_ONES)
#define HARTOOL_ADD(pair, sum) hartool_smlad(pair, HARTOOL_ONES, sum)
#define HARTOOL_SUM(pair) hartool_smuad(pair, HARTOOL_ONES)
#else
        const int16_t *a = x, *b = x + 2, *c = x + 4, *d = x + 6;
        x += 8;
#define HARTOOL_DETAIL(pair) ((int32_t)pair[0] - pair[1])
#define HARTOOL_ADD(pair, sum) (sum + HARTOOL_SUM(pair))
#define HARTOOL_SUM(pair) ((int32_t)pair[0] + pair[1])
#endif
#define HARTOOL_FOUR(four, a, b)                                                                        \
    first = hartool_add_square(HARTOOL_DETAIL(b), hartool_add_square(HARTOOL_DETAIL(a), first));        \
    const int32_t four##_start = HARTOOL_SUM(a), four = HARTOOL_ADD(b, four##_start);                   \
    second = hartool_add_square(four - 2 * four##_start, second)
        HARTOOL_FOUR(early, a, b);
        HARTOOL_FOUR(late, c, d);
        third = hartool_add_square(early - late, third);
        *sum = early + late;
#undef HARTOOL_DETAIL
#undef HARTOOL_ADD
#undef HARTOOL_SUM
#undef HARTOOL_FOUR
    }
    for (size_t i = 0; i < count % 8 / 2; i++)
        first = hartool_add_square((int32_t)x[2 * i] - x[2 * i + 1], first);
    if (count % 8 >= 4)
        second = hartool_add_square((int32_t)x[0] + x[1] - x[2] - x[3], second);
    energies[0] = first, energies[1] = second, energies[2] = third;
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
