/* Centring and scaling features and samples, into activations of 14 bits. */
#ifndef HARTOOL_STANDARDIZE_H
#define HARTOOL_STANDARDIZE_H

#include "hartool_math.h"
#if HARTOOL_DSP
#include "hartool_rows_dsp.h"
#endif

/* Both tables are padded to a multiple of four, and both buffers have room for that. */
typedef struct {
    const int16_t *multipliers; /* 1 over each feature's deviation */
    const int32_t *addends;     /* a half for rounding, less each mean times its multiplier */
    size_t count;
    int32_t shift; /* the bits of fraction in both */
} hartool_standardize_t;

HARTOOL_INLINE void hartool_standardize(const hartool_standardize_t *scaling, const int16_t *in, int16_t *out)
{
    const size_t done = HARTOOL_SIMD(
        hartool_simd_standardize(in, scaling->multipliers, scaling->addends, scaling->shift, out, scaling->count));
    for (size_t i = done; i < scaling->count; i++) {
        out[i] = (int16_t)hartool_saturate14(
            hartool_asr(((int32_t)in[i] * scaling->multipliers[i]) + scaling->addends[i], scaling->shift));
    }
}

#endif
