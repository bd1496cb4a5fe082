/* Taking the baseline from an ECG with two running medians, one after the other. */
#ifndef HARTOOL_BASELINE_H
#define HARTOOL_BASELINE_H

#include "hartool_math.h"
#include "hartool_window.h"

/* Puts `sample` in a ring, and returns the oldest one, whose place it takes. */
HARTOOL_INLINE int16_t hartool_exchange(int16_t *ring, uint16_t *next, size_t length, int16_t sample)
{
    const int16_t oldest = ring[*next];
    ring[*next] = sample;
    *next = (uint16_t)((((size_t)*next + 1U) == length) ? 0U : (*next + 1U));
    return oldest;
}

/* `window` is a ring of `length` samples, and then the same in order of size. */
HARTOOL_FUNCTION int16_t hartool_running_median(int16_t *window, uint16_t *next, size_t length, int16_t sample)
{
    const int16_t oldest = hartool_exchange(window, next, length, sample);
    int16_t *const sorted = &window[length];
    size_t at = 0U;
    size_t end = length - 1U;
    while (at < end) {
        const size_t middle = (at + end) / 2U;
        if (sorted[middle] < oldest) {
            at = middle + 1U;
        } else {
            end = middle;
        }
    }
    while (((at + 1U) < length) && (sorted[at + 1U] < sample)) {
        sorted[at] = sorted[at + 1U];
        at++;
    }
    while ((at > 0U) && (sorted[at - 1U] > sample)) {
        sorted[at] = sorted[at - 1U];
        at--;
    }
    sorted[at] = sample;
    return sorted[length / 2U];
}

/* `memory` holds both medians' windows, then the samples that wait for their baseline; `next` has an index for each.
 * Unless `primed`, the first sample has always been there. */
HARTOOL_INLINE void hartool_baseline(int16_t *memory, uint16_t *next, bool primed, int16_t *samples, size_t count,
                                     size_t shorter, size_t longer)
{
    const size_t windows = 2U * (shorter + longer);
    const size_t delay = (shorter / 2U) + (longer / 2U);
    if (!primed) {
        hartool_fill(memory, windows + delay, samples[0]);
    }
    for (size_t i = 0U; i < count; i++) {
        const int16_t without_qrs = hartool_running_median(memory, next, shorter, samples[i]);
        const int32_t baseline = hartool_running_median(&memory[2U * shorter], &next[1], longer, without_qrs);
        samples[i] =
            (int16_t)hartool_saturate16(hartool_exchange(&memory[windows], &next[2], delay, samples[i]) - baseline);
    }
}

#endif
