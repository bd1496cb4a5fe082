/* What the features of heartbeats share. */
#ifndef HARTOOL_BEAT_H
#define HARTOOL_BEAT_H

#include "hartool_math.h"

/* The value between two samples, at the lower 8 bits of `position`. */
HARTOOL_INLINE int16_t hartool_between(int32_t lower, int32_t upper, int32_t position)
{
    return (int16_t)(lower + hartool_asr((upper - lower) * hartool_lower_bits(position, 8), 8));
}

/* Counts one more beat, up to 256, and returns the count's log2, rounded down. */
HARTOOL_INLINE int32_t hartool_count_beat(int32_t *count)
{
    *count = hartool_min(*count + 1, 256);
    return hartool_highest_bit(*count);
}

/* Moves a Q12 mean by 2 to the -`bits` of the way to `interval`, and returns it as it was. It starts at 0. */
HARTOOL_INLINE int32_t hartool_running_mean(int32_t *mean, int32_t interval, int32_t bits)
{
    const int32_t held = (*mean != 0) ? *mean : (interval * 4096);
    *mean = held + hartool_asr((interval * 4096) - held, bits);
    return held;
}

#endif
