/* Quartiles and histograms of a signal. */
#ifndef HARTOOL_DISTRIBUTION_H
#define HARTOOL_DISTRIBUTION_H

#include "hartool_fraction.h"
#include "hartool_window.h"

#define HARTOOL_BINS 10

/* The value that sorting would put at `rank`, of samples from `minimum` to `maximum`. Afterwards none before that place
 * is greater, and none after it less. Each pass splits at the middle of the range of values and not at a sample, so no
 * input needs more than 16 passes; most need as much work as three. */
HARTOOL_FUNCTION int32_t hartool_select(int16_t *x, size_t count, size_t rank, int32_t minimum, int32_t maximum)
{
    const int16_t *const wanted = &x[rank];
    const int16_t *end = &x[count];
    int16_t *first = x;
    int32_t low = minimum;
    int32_t high = maximum;
    while ((low < high) && (&first[1] < end)) {
        const int32_t middle = hartool_asr(low + high, 1);
        int16_t *split = first;
        int16_t *at = first;
        do {
            const int16_t value = *at;
            if (value <= middle) {
                *at = *split;
                *split = value;
                split++;
            }
            at++;
        } while (at != end);
        if (wanted < split) {
            end = split;
            high = middle;
        } else {
            first = split;
            low = middle + 1;
        }
    }
    return *wanted;
}

/* Counts the samples in each of the equal bins, which start at `minimum` and together span `range`. */
HARTOOL_FUNCTION void hartool_histogram(const int16_t *x, size_t count, int32_t minimum, int32_t range, int16_t *bins)
{
    const int32_t gain = hartool_fraction(HARTOOL_BINS, 16 * range, 28);
    hartool_fill(bins, HARTOOL_BINS, 0);
    for (size_t i = 0U; i < count; i++) {
        bins[hartool_asr((x[i] - minimum) * gain, 24)]++;
    }
}

#endif
