/* The Laplacian kernel: 2 to the minus the L1 distance between the inputs and each vector, all cut to bytes.
 *
 * Inputs and vectors are padded with zeros to multiples of four. A word holds four inputs in
 * the order 0, 2, 1, 3, in which two pairs pack. Four vectors are stored together: the first word of each, then the
 * second word of each, and so on. */
#ifndef HARTOOL_KERNEL_H
#define HARTOOL_KERNEL_H

#include "hartool_math.h"
#if HARTOOL_DSP
#include "hartool_kernel_dsp.h"
#endif

typedef struct {
    const uint32_t *vectors;
    size_t inputs;
    size_t outputs;
    int32_t shift;      /* an input is shifted right by this, */
    int32_t bits;       /* and saturated to this many bits */
    uint32_t farthest;  /* from this distance on, the kernel is 0 */
    uint32_t gain;      /* from a distance to a Q15 exponent, */
    uint32_t gain_bits; /* with this many bits of fraction */
} hartool_kernel_t;

/* An input as a byte that counts from the lowest value, at its place in a word. */
HARTOOL_INLINE uint32_t hartool_kernel_byte(const hartool_kernel_t *kernel, const int16_t *four, size_t index)
{
    const int32_t half = hartool_power_of_two(kernel->bits - 1);
    const int32_t byte = hartool_max(hartool_min(hartool_asr(four[index], kernel->shift), half - 1), -half) + half;
    return (uint32_t)byte << ((16U * (index % 2U)) + (8U * (index / 2U)));
}

#if !HARTOOL_DSP
/* The distances of four vectors from the `words` of `in`. Both are read as bytes, and so alike in either byte order. */
HARTOOL_FUNCTION void hartool_distances(const uint32_t *vectors, const uint32_t *in, size_t words, uint32_t *distances)
{
    for (size_t row = 0U; row < 4U; row++) {
        const unsigned char *const vector = (const unsigned char *)&vectors[row];
        const unsigned char *const x = (const unsigned char *)in;
        int32_t sum = 0;
        for (size_t at = 0U; at < (4U * words); at += 4U) {
            const unsigned char *const v = &vector[4U * at];
            sum += hartool_abs((int32_t)x[at] - (int32_t)v[0]) + hartool_abs((int32_t)x[at + 1U] - (int32_t)v[1]);
            sum += hartool_abs((int32_t)x[at + 2U] - (int32_t)v[2]) + hartool_abs((int32_t)x[at + 3U] - (int32_t)v[3]);
        }
        distances[row] = (uint32_t)sum;
    }
}
#endif

/* Q13. The exponent is from 0 to 28: a table gives its fraction, and a shift the rest. */
HARTOOL_INLINE int16_t hartool_kernel_value(const hartool_kernel_t *kernel, uint32_t distance)
{
    const uint32_t exponent =
        (((distance < kernel->farthest) ? distance : kernel->farthest) * kernel->gain) >> kernel->gain_bits;
    const int32_t rest = (13 * HARTOOL_Q15) - (int32_t)exponent;
    const int32_t mantissa = HARTOOL_Q15 + hartool_interpolate(hartool_exp2_knots, (uint32_t)rest);
    return (int16_t)hartool_saturate14(hartool_asr(mantissa, 15 - hartool_asr(rest, 15)));
}

/* `words` is scratch for `count`: one for every four inputs, or part of four. */
HARTOOL_INLINE void hartool_kernel(const hartool_kernel_t *kernel, const int16_t *in, uint32_t *words, size_t count,
                                   int16_t *out)
{
    const size_t whole = kernel->inputs / 4U;
    const size_t rows = kernel->outputs / 4U * 4U;
    const size_t done = HARTOOL_SIMD(hartool_simd_kernel_words(in, whole, kernel->shift, kernel->bits, words));
    uint32_t distances[4];
    for (size_t i = done; i < whole; i++) {
        const int16_t *const four = &in[4U * i];
        words[i] = hartool_kernel_byte(kernel, four, 0) | hartool_kernel_byte(kernel, four, 2) |
                   hartool_kernel_byte(kernel, four, 1) | hartool_kernel_byte(kernel, four, 3);
    }
    if (whole < count) {
        uint32_t last = 0U;
        HARTOOL_UNROLLED
        for (size_t i = 0U; i < (kernel->inputs % 4U); i++) {
            last |= hartool_kernel_byte(kernel, &in[4U * whole], i);
        }
        words[whole] = last;
    }
    for (size_t row = 0U; row < rows; row += 4U) {
        hartool_distances(&kernel->vectors[row * count], words, count, distances);
        HARTOOL_UNROLLED
        for (size_t i = 0U; i < 4U; i++) {
            out[row + i] = hartool_kernel_value(kernel, distances[i]);
        }
    }
    if (rows < kernel->outputs) {
        hartool_distances(&kernel->vectors[rows * count], words, count, distances);
        for (size_t i = 0U; i < (kernel->outputs % 4U); i++) {
            out[rows + i] = hartool_kernel_value(kernel, distances[i]);
        }
    }
}

#endif
