/* Taking the baseline from an ECG with two running medians, one after the other. */
#ifndef HARTOOL_BASELINE_H
#define HARTOOL_BASELINE_H

#include "hartool_math.h"

/* Puts `sample` in a ring, and returns the oldest one, whose place it takes. */
HARTOOL_INLINE int16_t hartool_exchange(int16_t *ring, uint16_t *next, size_t length, int16_t sample)
{
    const int16_t oldest = ring[*next];
    ring[*next] = sample;
    *next = (uint16_t)((size_t)*next + 1 == length ? 0 : *next + 1);
    return oldest;
}

/* `window` is a ring of `length` samples, and then the same in order of size. */
HARTOOL_FUNCTION int16_t hartool_running_median(int16_t *window, uint16_t *next, size_t length, int16_t sample)
{
    const int16_t oldest = hartool_exchange(window, next, length, sample);
    int16_t *const sorted = window + length;
    size_t at = 0;
    for (size_t end = length - 1; at < end;) {
        const size_t middle = (at + end) / 2;
        if (sorted[middle] < oldest)
            at = middle + 1;
        else
            end = middle;
    }
    for (; at + 1 < length && sorted[at + 1] < sample; at++)
        sorted[at] = sorted[at + 1];
    for (; at > 0 && sorted[at - 1] > sample; at--)
        sorted[at] = sorted[at - 1];
    sorted[at] = sample;
    return sorted[length / 2];
}

/* `memory` holds both medians' windows, then the samples that wait for their baseline; `next` has an index for each.
 * Unless `primed`, the first sample has always been there. */
HARTOOL_INLINE void hartool_baseline(int16_t *memory, uint16_t *next, bool primed, int16_t *samples, size_t count,
                                     size_t shorter, size_t longer)
{
    const size_t windows = 2 * (shorter + longer), delay = shorter / 2 + longer / 2;
    for (size_t i = 0; !primed && i < windows + delay; i++) {
        memory[i] = samples[0];
        HARTOOL_BARRIER();
    }
    for (size_t i = 0; i < count; i++) {
        const int16_t without_qrs = hartool_running_median(memory, next, shorter, samples[i]);
        const int32_t baseline = hartool_running_median(memory + 2 * shorter, next + 1, longer, without_qrs);
        samples[i] = (int16_t)hartool_saturate16(hartool_exchange(memory + windows, next + 2, delay, samples[i]) - baseline);
    }
}

#endif
