/* Layers whose outputs each read a few inputs, in a pattern that moves along a segment. That is stored sample after
 * sample. An offset counts values from where the pattern is, and what falls outside the input is padding. */
#ifndef HARTOOL_TAPS_H
#define HARTOOL_TAPS_H

#include "hartool_math.h"
#include "hartool_window.h"
#if HARTOOL_DSP
#include "hartool_taps_dsp.h"
#endif

/* Copies `count` runs of the `size` inputs to `patch`. Each is its offset and its length. If those are all multiples of
 * `together`, as `at` is, that many are copied at a time. */
HARTOOL_INLINE void hartool_gather_patch(const int32_t *runs, size_t count, size_t together, const int16_t *in,
                                         int32_t size, int32_t at, int16_t *patch)
{
    int16_t *to = patch;
    (void)together;
    HARTOOL_ROLLED
    for (size_t run = 0U; run < count; run++) {
        const int32_t first = at + runs[2U * run];
        const int32_t length = runs[(2U * run) + 1U];
        if ((first >= 0) && ((first + length) <= size)) {
            const size_t done = HARTOOL_SIMD(hartool_simd_run(&in[first], to, (size_t)length, together));
            hartool_copy(&in[(size_t)first + done], &to[done], (size_t)length - done);
        } else {
            HARTOOL_ROLLED
            for (int32_t i = 0; i < length; i++) {
                to[i] = (((first + i) >= 0) && ((first + i) < size)) ? in[first + i] : (int16_t)0;
                HARTOOL_BARRIER();
            }
        }
        to = &to[length];
    }
}

/* Outputs come in groups, within which each reads the neighbours of what the one before read. */
typedef struct {
    const int32_t *groups;  /* for each, the number of its outputs, and then the offsets of its first */
    const int16_t *weights; /* for each `lanes` outputs, their weights of the first tap, then of the next */
    const int32_t *rows;    /* for each `lanes` outputs, their biases and then their Q32 multipliers */
    size_t count;           /* of groups */
    size_t taps;
    size_t lanes; /* 4 where all groups and offsets are multiples of that, and else 1 */
    int32_t size; /* of the input */
    bool relu;
} hartool_taps_t;

/* A negative index becomes a large one. Unless the place is at an `edge`, no tap is padding. */
HARTOOL_INLINE bool hartool_is_input(const hartool_taps_t *layer, int32_t index, bool edge)
{
    return !edge || ((uint32_t)index < (uint32_t)layer->size);
}

/* The outputs of the place that is `at` values into the input. */
HARTOOL_INLINE void hartool_depthwise(const hartool_taps_t *layer, const int16_t *in, int32_t at, bool edge, int16_t *out)
{
    const int16_t *weights = layer->weights;
    const int32_t *rows = layer->rows;
    int16_t *to = out;
    for (size_t group = 0U; group < layer->count; group++) {
        const int32_t *const offsets = &layer->groups[(group * (layer->taps + 1U)) + 1U];
        HARTOOL_ROLLED
        for (int32_t first = at; first < (at + offsets[-1]); first += (int32_t)layer->lanes) {
            int32_t sums[4];
            HARTOOL_UNROLLED
            for (size_t i = 0U; i < layer->lanes; i++) {
                sums[i] = rows[i];
            }
            HARTOOL_UNROLLED
            for (size_t tap = 0U; tap < layer->taps; tap++) {
                if (hartool_is_input(layer, first + offsets[tap], edge)) {
                    const int16_t *const x = &in[first + offsets[tap]];
                    const size_t done = HARTOOL_SIMD(hartool_simd_lanes(x, weights, layer->lanes, sums));
                    for (size_t i = done; i < layer->lanes; i++) {
                        sums[i] += (int32_t)x[i] * weights[i];
                    }
                }
                weights = &weights[layer->lanes];
            }
            HARTOOL_UNROLLED
            for (size_t i = 0U; i < layer->lanes; i++) {
                const int32_t value = hartool_saturate14(hartool_multiply_high(sums[i], rows[layer->lanes + i]));
                to[i] = (int16_t)((layer->relu && (value < 0)) ? 0 : value);
            }
            rows = &rows[2U * layer->lanes];
            to = &to[layer->lanes];
        }
    }
}

HARTOOL_INLINE void hartool_max_pool(const hartool_taps_t *layer, const int16_t *in, int32_t at, bool edge, int16_t *out)
{
    int16_t *to = out;
    for (size_t group = 0U; group < layer->count; group++) {
        const int32_t *const offsets = &layer->groups[(group * (layer->taps + 1U)) + 1U];
        const size_t count = (size_t)offsets[-1];
        const size_t done =
            HARTOOL_SIMD(hartool_simd_max_pool(in, at, offsets, layer->taps, (edge || (layer->lanes == 1U)) ? 0U : count, to));
        HARTOOL_ROLLED
        for (size_t i = done; i < count; i++) {
            int32_t highest = HARTOOL_LEAST_ACTIVATION;
            for (size_t tap = 0U; tap < layer->taps; tap++) {
                const int32_t index = at + (int32_t)i + offsets[tap];
                if (hartool_is_input(layer, index, edge)) {
                    highest = hartool_max(highest, in[index]);
                }
            }
            to[i] = (int16_t)highest;
        }
        to = &to[count];
    }
}

#endif
