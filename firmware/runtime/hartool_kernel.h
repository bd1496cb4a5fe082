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
#elif HARTOOL_THUMB1
#include "hartool_kernel_thumb1.h"
#endif

typedef struct {
    const uint32_t *vectors;
    const uint32_t *totals; /* the sum of each vector's bytes */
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
    const int32_t byte = hartool_saturate(hartool_asr(four[index], kernel->shift), half) + half;
    return (uint32_t)byte << ((16U * (index % 2U)) + (8U * (index / 2U)));
}

/* Without an instruction for it, |v - x| is twice the excess of v over x, less v - x. A word is worked on as two
 * lanes of 16 bits, which hold the excesses of up to HARTOOL_MOST_WORDS. */
#define HARTOOL_LANES UINT32_C(0x00ff00ff)
#define HARTOOL_MOST_WORDS 128U

HARTOOL_INLINE uint32_t hartool_both_lanes(uint32_t lanes) { return (lanes & 0xffffU) + (lanes >> 16); }

#if !HARTOOL_DSP && !HARTOOL_THUMB1
/* `raised` is 256 - x in each lane, so bit 8 of the sum says that there is an excess, and the lower bits what it is. */
HARTOOL_INLINE uint32_t hartool_excess(uint32_t bytes, uint32_t raised)
{
    const uint32_t sum = (bytes & HARTOOL_LANES) + raised;
    const uint32_t exceeds = sum & UINT32_C(0x01000100);
    return sum & (exceeds - (exceeds >> 8));
}

HARTOOL_FUNCTION void hartool_excesses(const uint32_t *vectors, const uint32_t *in, size_t words, uint32_t *lanes)
{
    uint32_t a = 0U;
    uint32_t b = 0U;
    uint32_t c = 0U;
    uint32_t d = 0U;
    HARTOOL_ROLLED
    for (size_t i = 0U; i < words; i++) {
        const uint32_t *const four = &vectors[4U * i];
        const uint32_t even = UINT32_C(0x01000100) - (in[i] & HARTOOL_LANES);
        const uint32_t odd = UINT32_C(0x01000100) - ((in[i] >> 8) & HARTOOL_LANES);
        a += hartool_excess(four[0], even) + hartool_excess(four[0] >> 8, odd);
        b += hartool_excess(four[1], even) + hartool_excess(four[1] >> 8, odd);
        c += hartool_excess(four[2], even) + hartool_excess(four[2] >> 8, odd);
        d += hartool_excess(four[3], even) + hartool_excess(four[3] >> 8, odd);
    }
    lanes[0] = a;
    lanes[1] = b;
    lanes[2] = c;
    lanes[3] = d;
}
#endif

/* Of the four vectors from `row` on, from `count` words whose bytes sum to `total`. */
HARTOOL_INLINE void hartool_four_distances(const hartool_kernel_t *kernel, size_t row, const uint32_t *words,
                                           size_t count, uint32_t total, uint32_t *distances)
{
#if !HARTOOL_DSP
    uint32_t lanes[4];
    for (size_t at = 0U; at < count; at += HARTOOL_MOST_WORDS) {
        const size_t left = count - at;
        hartool_excesses(&kernel->vectors[(row * count) + (4U * at)], &words[at],
                         (left < HARTOOL_MOST_WORDS) ? left : HARTOOL_MOST_WORDS, lanes);
        HARTOOL_ROLLED
        for (size_t i = 0U; i < 4U; i++) {
            distances[i] =
                ((at == 0U) ? (total - kernel->totals[row + i]) : distances[i]) + (2U * hartool_both_lanes(lanes[i]));
        }
    }
#else
    (void)total;
    hartool_distances(&kernel->vectors[row * count], words, count, distances);
#endif
}

/* Q13. The exponent is from 0 to 28: a table gives its fraction, and a shift the rest. */
HARTOOL_INLINE int16_t hartool_kernel_value(const hartool_kernel_t *kernel, uint32_t distance)
{
    const uint32_t exponent =
        (((distance < kernel->farthest) ? distance : kernel->farthest) * kernel->gain) >> kernel->gain_bits;
    const int32_t rest = (13 * HARTOOL_Q15) - (int32_t)exponent;
    const int32_t mantissa = HARTOOL_Q15 + hartool_interpolate(hartool_exp2_knots, (uint32_t)rest);
    int32_t value = hartool_asr(mantissa, 15 - hartool_asr(rest, 15));
    return (int16_t)hartool_saturate14(HARTOOL_SETTLED(value));
}

/* `words` is scratch for `count`: one for every four inputs, or part of four. */
HARTOOL_INLINE void hartool_kernel(const hartool_kernel_t *kernel, const int16_t *in, uint32_t *words, size_t count,
                                   int16_t *out)
{
    const size_t whole = kernel->inputs / 4U;
    const size_t rows = kernel->outputs / 4U * 4U;
    const size_t done = HARTOOL_SIMD(hartool_simd_kernel_words(in, whole, kernel->shift, kernel->bits, words));
    uint32_t distances[4];
    uint32_t total = 0U;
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
    HARTOOL_ROLLED
    for (size_t i = 0U; (HARTOOL_DSP == 0) && (i < count); i++) {
        total += hartool_both_lanes((words[i] & HARTOOL_LANES) + ((words[i] >> 8) & HARTOOL_LANES));
    }
    for (size_t row = 0U; row < rows; row += 4U) {
        hartool_four_distances(kernel, row, words, count, total, distances);
        const size_t given = HARTOOL_IN_LANES(hartool_kernel_values(distances, kernel->farthest, kernel->gain,
                                                                    kernel->gain_bits, hartool_exp2_knots, &out[row]));
        HARTOOL_ROLLED_IF_SMALL
        for (size_t i = given; i < 4U; i++) {
            out[row + i] = hartool_kernel_value(kernel, distances[i]);
        }
    }
    if (rows < kernel->outputs) {
        hartool_four_distances(kernel, rows, words, count, total, distances);
        for (size_t i = 0U; i < (kernel->outputs % 4U); i++) {
            out[rows + i] = hartool_kernel_value(kernel, distances[i]);
        }
    }
}

#endif
