/* A dense layer in plain C, and with its weights row after row. No input takes a row's sum out of 32 bits. */
#ifndef HARTOOL_DENSE_H
#define HARTOOL_DENSE_H

#include "hartool_math.h"

/* The assembly reads the members in this order. */
typedef struct {
    const void *weights;
    const int32_t *rows; /* for each four, their biases and then their Q32 multipliers */
    size_t inputs;
    size_t outputs;
    size_t relu; /* 1 if no output is negative */
} hartool_dense_t;

/* From the sum of a row's products to its output. */
HARTOOL_INLINE int16_t hartool_requantize(const hartool_dense_t *layer, size_t row, int32_t sum)
{
    const int32_t *const scaling = &layer->rows[(row / 4U * 4U) + row];
    const int32_t value = hartool_saturate14(hartool_multiply_high(sum + scaling[0], scaling[4]));
    return (int16_t)(((layer->relu != 0U) && (value < 0)) ? 0 : value);
}

HARTOOL_FUNCTION void hartool_dense_plain_q7(const hartool_dense_t *layer, const int16_t *in, int16_t *out)
{
    const int8_t *const weights = (const int8_t *)layer->weights;
    for (size_t row = 0U; row < layer->outputs; row++) {
        int32_t sum = 0;
        for (size_t i = 0U; i < layer->inputs; i++) {
            sum += (int32_t)weights[(row * layer->inputs) + i] * in[i];
        }
        out[row] = hartool_requantize(layer, row, sum);
    }
}

HARTOOL_FUNCTION void hartool_dense_plain_q15(const hartool_dense_t *layer, const int16_t *in, int16_t *out)
{
    const int16_t *const weights = (const int16_t *)layer->weights;
    for (size_t row = 0U; row < layer->outputs; row++) {
        int32_t sum = 0;
        for (size_t i = 0U; i < layer->inputs; i++) {
            sum += (int32_t)weights[(row * layer->inputs) + i] * in[i];
        }
        out[row] = hartool_requantize(layer, row, sum);
    }
}

#endif
