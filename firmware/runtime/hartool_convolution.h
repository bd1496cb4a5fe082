/* The ends of a convolutional network, between which a segment is stored sample after sample. */
#ifndef HARTOOL_CONVOLUTION_H
#define HARTOOL_CONVOLUTION_H

#include "hartool_math.h"
#include "hartool_window.h"

typedef struct {
    size_t length; /* samples of a signal */
    size_t signals;
    int32_t shift;         /* the bits of fraction in a multiplier and an addend */
    int32_t magnification; /* how many more times a small value counts */
} hartool_normalize_t;

HARTOOL_INLINE int16_t hartool_normalized(const hartool_normalize_t *layer, int32_t product, bool magnified,
                                          int32_t knee)
{
    int32_t value = hartool_saturate14(hartool_asr(product, layer->shift));
    if (magnified) {
        value = hartool_saturate14(value + hartool_min(hartool_max(layer->magnification * value, -knee), knee));
    }
    return (int16_t)value;
}

/* Centres and scales one signal, as hartool_standardize.h does. Magnifying adds no more than `knee`. */
HARTOOL_INLINE void hartool_normalize(const hartool_normalize_t *layer, const int16_t *row, int32_t multiplier,
                                      int32_t addend, bool magnified, int32_t knee, int16_t *out)
{
    const size_t together = ((layer->length % 4U) == 0U) ? (size_t)4U : (size_t)1U;
    size_t at = 0U;
    for (size_t i = 0U; i < layer->length; i += together) {
        HARTOOL_UNROLLED
        for (size_t j = 0U; j < together; j++) {
            out[at + (j * layer->signals)] =
                hartool_normalized(layer, (row[i + j] * multiplier) + addend, magnified, knee);
        }
        at += together * layer->signals;
    }
}

/* Where windows overlap, the first `count` outputs come from `kept`, and those from `hop` on are kept for the next. */
HARTOOL_FUNCTION void hartool_share(int16_t *kept, bool *primed, int16_t *out, size_t count, size_t hop)
{
    if (*primed) {
        hartool_copy_aligned(kept, out, count);
    }
    hartool_copy_aligned(&out[hop], kept, count);
    *primed = true;
}

/* The mean of each signal. `reciprocal` is 1 / length in Q30. */
HARTOOL_INLINE void hartool_pool(const int16_t *in, size_t signals, size_t length, int32_t reciprocal, int16_t *out)
{
    for (size_t signal = 0U; signal < signals; signal++) {
        int32_t sum = 0;
        for (size_t i = 0U; i < length; i++) {
            sum += in[(i * signals) + signal];
        }
        out[signal] = (int16_t)hartool_multiply_high(4 * sum, reciprocal);
    }
}

#endif
