/* The energy of a signal in each octave, from the details of the Haar wavelet. */
#ifndef HARTOOL_HAAR_H
#define HARTOOL_HAAR_H

#include "hartool_describe.h"
#if HARTOOL_DSP
#include "hartool_haar_dsp.h"
#elif HARTOOL_THUMB1
#include "hartool_haar_thumb1.h"
#endif

/* The first three levels, of `groups` of eight samples, whose sums go to `sums`. There is at least one. */
HARTOOL_FUNCTION void hartool_haar_eights(const int16_t *samples, size_t groups, int32_t *sums, int64_t *energies)
{
    const int16_t *x = samples;
    energies[0] = 0;
    energies[1] = 0;
    energies[2] = 0;
    for (size_t i = 0U; i < groups; i++) {
        const int32_t a = (int32_t)x[0] + x[1];
        const int32_t b = (int32_t)x[2] + x[3];
        const int32_t c = (int32_t)x[4] + x[5];
        const int32_t d = (int32_t)x[6] + x[7];
        energies[0] =
            hartool_add_square(a - (2 * (int32_t)x[0]), hartool_add_square(b - (2 * (int32_t)x[2]), energies[0]));
        energies[0] =
            hartool_add_square(c - (2 * (int32_t)x[4]), hartool_add_square(d - (2 * (int32_t)x[6]), energies[0]));
        energies[1] = hartool_add_square(a - b, hartool_add_square(c - d, energies[1]));
        energies[2] = hartool_add_square(a + b - c - d, energies[2]);
        sums[i] = a + b + c + d;
        x = &x[8];
    }
}

/* energies[i] becomes the sum of the squared details of level i + 1: the differences between neighbouring runs of
 * 2^i samples. `levels` is at least 3, and `sums` is scratch for count / 8 values. */
HARTOOL_INLINE void hartool_haar(const int16_t *x, size_t count, size_t levels, int32_t *sums, int64_t *energies)
{
    const int16_t *const rest = &x[count / 8U * 8U];
    if (count >= 8U) {
        if (HARTOOL_TUNED(hartool_simd_haar(x, count / 8U, sums, energies)) == 0U) {
            hartool_haar_eights(x, count / 8U, sums, energies);
        }
    } else {
        energies[0] = 0;
        energies[1] = 0;
        energies[2] = 0;
    }
    for (size_t i = 0U; i < (count % 8U / 2U); i++) {
        energies[0] = hartool_add_square((int32_t)rest[2U * i] - rest[(2U * i) + 1U], energies[0]);
    }
    if ((count % 8U) >= 4U) {
        energies[1] = hartool_add_square((int32_t)rest[0] + rest[1] - rest[2] - rest[3], energies[1]);
    }
    HARTOOL_UNROLLED
    for (size_t level = 3U; level < levels; level++) {
        int64_t energy = 0;
        for (size_t i = 0U; i < (count >> (level + 1U)); i++) {
            const int32_t a = sums[2U * i];
            const int32_t b = sums[(2U * i) + 1U];
            energy = hartool_add_square(a - b, energy);
            sums[i] = a + b;
        }
        energies[level] = energy;
    }
}

/* Q10, of the energy at `level`, which counts from 1. */
HARTOOL_INLINE int16_t hartool_log_octave(const int64_t *energies, int32_t level, int32_t length,
                                          const hartool_floor_t *least)
{
    return hartool_log_power(hartool_asr_wide(energies[level - 1], level) * length, least);
}

#endif
