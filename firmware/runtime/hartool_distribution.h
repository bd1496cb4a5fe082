/* Quartiles and histograms of a signal. */
#ifndef HARTOOL_DISTRIBUTION_H
#define HARTOOL_DISTRIBUTION_H

#include "hartool_fraction.h"

/* Copies a signal, to be reordered. */
HARTOOL_INLINE void hartool_copy_aligned(const int16_t *x, size_t count, int16_t *out)
{
#if HARTOOL_DSP
    for (const int16_t *const end = x + count / 2 * 2; x != end; x += 2, out += 2) {
        *hartool_writable_pairs(out) = *hartool_pairs(x);
        HARTOOL_BARRIER();
    }
    count %= 2;
#endif
    while (count--) {
        *out++ = *x++;
        HARTOOL_BARRIER();
    }
}

/* The value that sorting would put at `rank`, of samples from `low` to `high`. Afterwards none before that place is
 * greater, and none after it less. Each pass splits at the middle of the range of values and not at a sample, so no
 * input needs more than 16 passes; most need as much work as three. */
HARTOOL_FUNCTION int32_t hartool_select(int16_t *first, size_t count, size_t rank, int32_t low, int32_t high)
{
    int16_t *const wanted = first + rank, *end = first + count;
    while (low < high && end - first > 1) {
        const int32_t middle = (low + high) >> 1;
        int16_t *split = first, *at = first;
        do {
            const int16_t value = *at++;
            if (value <= middle)
                at[-1] = *split, *split++ = value;
        } while (at != end);
        if (wanted < split)
            end = split, high = middle;
        else
            first = split, low = middle + 1;
    }
    return *wanted;
}

/* Counts the samples in each of ten equal bins, which start at `minimum` and together span `range`. */
HARTOOL_FUNCTION void hartool_histogram(const int16_t *x, size_t count, int32_t minimum, int32_t range, int16_t *bins)
{
    const int32_t gain = hartool_fraction(10, range << 4, 28);
    for (size_t i = 0; i < 10; i++) {
        bins[i] = 0;
        HARTOOL_BARRIER();
    }
    do
        bins[(*x++ - minimum) * gain >> 24]++;
    while (--count);
}

#endif
