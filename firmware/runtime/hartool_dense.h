/* A dense layer whose weights are stored row after row. No input takes a row's sum out of 32 bits. */
#ifndef HARTOOL_DENSE_H
#define HARTOOL_DENSE_H

#include "hartool_math.h"

typedef struct {
    const void *weights;
    const int32_t *rows; /* for each, its bias and its Q32 multiplier */
    size_t inputs, outputs;
    size_t relu;
} hartool_dense_t;

/* From the sum of a row's products to its output. */
HARTOOL_INLINE int16_t hartool_requantize(const hartool_dense_t *layer, size_t row, int32_t sum)
{
    const int32_t *scaling = layer->rows + 2 * row;
    const int32_t value = hartool_saturate14(hartool_multiply_high(sum + scaling[0], scaling[1]));
    return (int16_t)(layer->relu && value < 0 ? 0 : value);
}

#define HARTOOL_DENSE(name, type)                                                                        \
    HARTOOL_FUNCTION void hartool_##name(const hartool_dense_t *layer, const int16_t *in, int16_t *out)  \
    {                                                                                                    \
        const type *weights = (const type *)layer->weights;                                              \
        for (size_t row = 0; row < layer->outputs; row++) {                                              \
            int32_t sum = 0;                                                                             \
            for (size_t i = 0; i < layer->inputs; i++)                                                   \
                sum += (int32_t)*weights++ * in[i];                                                      \
            out[row] = hartool_requantize(layer, row, sum);                                              \
        }                                                                                                \
    }
HARTOOL_DENSE(dense_q7, int8_t)
HARTOOL_DENSE(dense_q15, int16_t)

#endif
