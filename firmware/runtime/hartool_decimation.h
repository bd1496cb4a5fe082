/* The mean of each few samples. It equals hartool.graph.decimation. */
#ifndef HARTOOL_DECIMATION_H
#define HARTOOL_DECIMATION_H

#include "hartool_math.h"

/* The `first` sample of a group starts its sums. */
HARTOOL_INLINE void hartool_gather(int32_t *sums, const int16_t *sample, size_t channels, bool first)
{
    HARTOOL_UNROLLED
    for (size_t i = 0U; i < channels; i++) {
        sums[i] = (first ? 0 : sums[i]) + sample[i];
        HARTOOL_BARRIER(); /* one at a time needs no register saved */
    }
}

/* Takes the last sample of a group. `reciprocal` is 1 over its samples, in Q15. */
HARTOOL_INLINE void hartool_means(int32_t *sums, const int16_t *sample, size_t channels, int32_t reciprocal,
                                  int16_t *means)
{
    HARTOOL_UNROLLED
    for (size_t i = 0U; i < channels; i++) {
        means[i] = (int16_t)hartool_rounding_shift((sums[i] + sample[i]) * reciprocal, 15);
    }
}

#endif
