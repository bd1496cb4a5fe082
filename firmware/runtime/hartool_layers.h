/* The layers that have no matrix. */
#ifndef HARTOOL_LAYERS_H
#define HARTOOL_LAYERS_H

#include "hartool_math.h"

/* Looks up activations in a curve that has an entry for every 2 to the `bits` of them, and interpolates. */
HARTOOL_INLINE void hartool_activation(const int16_t *curve, int32_t bits, const int16_t *in, size_t count,
                                       int16_t *out)
{
    const int32_t middle = hartool_asr(-HARTOOL_LEAST_ACTIVATION, bits);
    for (size_t i = 0U; i < count; i++) {
        const int16_t *const entry = &curve[middle + hartool_asr(in[i], bits)];
        const int32_t rise = ((int32_t)entry[1] - entry[0]) * hartool_lower_bits(in[i], bits);
        out[i] = (int16_t)(entry[0] + hartool_rounding_shift(rise, bits));
    }
}

/* `slope` is that below 0, in Q15. */
HARTOOL_INLINE void hartool_rectify(const int16_t *in, size_t count, int32_t slope, int32_t ceiling, int16_t *out)
{
    for (size_t i = 0U; i < count; i++) {
        const int32_t value = in[i];
        out[i] = (int16_t)((value < 0) ? hartool_rounding_shift(value * slope, 15) : hartool_min(value, ceiling));
    }
}

/* Adds two segments. `gains` has two for each of the `width` signals, with `bits` of fraction. */
HARTOOL_INLINE void hartool_residual(const int16_t *one, const int16_t *other, const int16_t *gains, int32_t bits,
                                     size_t width, size_t length, bool relu, int16_t *out)
{
    HARTOOL_ROLLED
    for (size_t signal = 0U; signal < width; signal++) {
        const int32_t first = gains[2U * signal];
        const int32_t second = gains[(2U * signal) + 1U];
        HARTOOL_FOUR_AT_A_TIME
        for (size_t at = signal; at < (signal + (width * length)); at += width) {
            const int32_t sum = hartool_rounding_shift((one[at] * first) + (other[at] * second), bits);
            out[at] = (int16_t)(relu ? hartool_min(hartool_max(sum, 0), HARTOOL_MOST_ACTIVATION) : hartool_saturate14(sum));
        }
    }
}

typedef struct {
    size_t landmarks;
    int32_t square_gain; /* Q28: from the input's squared length to half of it, in the unit of the products */
    int32_t gain;        /* Q8: from half a squared distance to a Q15 exponent */
} hartool_gaussian_t;

/* Replaces the input's product with each landmark by their Gaussian kernel, in Q13. Half a squared distance is half
 * the input's squared length, less that product. */
HARTOOL_INLINE void hartool_gaussian(const hartool_gaussian_t *kernel, int64_t squared_length, int16_t *products)
{
    const int64_t half = hartool_asr_wide(squared_length * kernel->square_gain, 28);
    const int32_t top = 13 * HARTOOL_Q15;
    const int64_t gain = kernel->gain;
    for (int16_t *at = products; at != &products[kernel->landmarks]; at++) {
        const int64_t fall = hartool_asr_wide((half - *at) * gain, 8);
        const int32_t exponent = (fall < 0) ? top : ((fall > top) ? -1 : (top - (int32_t)fall));
        *at = (int16_t)hartool_saturate14(hartool_exp2(exponent));
    }
}

/* The sum of the squares of the next `count` activations, past which `*in` moves. */
HARTOOL_INLINE int64_t hartool_next_squares(const int16_t **in, size_t count)
{
    const int16_t *const end = &(*in)[count];
    const int16_t *at = *in;
    int64_t sum = 0;
    while (at != end) {
        const int32_t square = (int32_t)*at * *at;
        sum += square;
        at++;
    }
    *in = at;
    return sum;
}

#endif
