/* The plain C of a dense layer whose weights are packed for an Arm core, so that such an export builds anywhere. */
#ifndef HARTOOL_DENSE_PACKED_H
#define HARTOOL_DENSE_PACKED_H

#include "hartool_dense.h"

/* Defines the kernel `name`. `weight` is that of input `i` in `row`, from an array `weights` of `type`. */
#define HARTOOL_PLAIN_DENSE(name, type, weight)                                               \
    HARTOOL_FUNCTION void name(const hartool_dense_t *layer, const int16_t *in, int16_t *out) \
    {                                                                                         \
        const type *const weights = (const type *)layer->weights;                             \
        for (size_t row = 0; row < layer->outputs; row++) {                                   \
            int32_t sum = 0;                                                                  \
            for (size_t i = 0; i < layer->inputs; i++)                                        \
                sum += (int32_t)(weight) * in[i];                                             \
            out[row] = hartool_requantize(layer, row, sum);                                   \
        }                                                                                     \
    }

#endif
