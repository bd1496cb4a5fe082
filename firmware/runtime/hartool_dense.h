/* A dense layer in plain C, and with its weights row after row. No input takes a row's sum out of 32 bits. */
#ifndef HARTOOL_DENSE_H
#define HARTOOL_DENSE_H

#include "hartool_math.h"

typedef struct {
    const void *weights;
    const int32_t *rows; /* for each four, their biases and then their Q32 multipliers */
    size_t inputs, outputs;
    size_t relu;
} hartool_dense_t;

/* From the sum of a row's products to its output. */
HARTOOL_INLINE int16_t hartool_requantize(const hartool_dense_t *layer, size_t row, int32_t sum)
{
    const int32_t *scaling = layer->rows + row / 4 * 4 + row;
    const int32_t value = hartool_saturate14(hartool_multiply_high(sum + scaling[0], scaling[4]));
    return (int16_t)(layer->relu && value < 0 ? 0 : value);
}

/* Defines a kernel. `weight` is that of input `i` in `row`, from an array `weights` of `type`. */
#define HARTOOL_DENSE(name, type, weight)                                                                \
    HARTOOL_FUNCTION void hartool_##name(const hartool_dense_t *layer, const int16_t *in, int16_t *out)  \
    {                                                                                                    \
        const type *const weights = (const type *)layer->weights;                                        \
        for (size_t row = 0; row < layer->outputs; row++) {                                              \
            int32_t sum = 0;                                                                             \
            for (size_t i = 0; i < layer->inputs; i++)                                                   \
                sum += (int32_t)(weight) * in[i];                                                        \
            out[row] = hartool_requantize(layer, row, sum);                                              \
        }                                                                                                \
    }
HARTOOL_DENSE(dense_plain_q7, int8_t, weights[row * layer->inputs + i])
HARTOOL_DENSE(dense_plain_q15, int16_t, weights[row * layer->inputs + i])

#endif
