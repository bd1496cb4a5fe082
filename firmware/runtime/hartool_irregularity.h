/* How disorderly the intervals between beats are. It equals hartool.monitor.irregularity bit for bit. */
#ifndef HARTOOL_IRREGULARITY_H
#define HARTOOL_IRREGULARITY_H

#include "hartool_ecg_state.h"
#include "hartool_math.h"

#define HARTOOL_ECG_OCTAVE INT32_C(2048) /* what a doubling adds to a logarithm */

HARTOOL_FUNCTION int32_t hartool_ecg_log(int32_t value) { return hartool_log2_inline((uint32_t)value) >> 4; }

/* Counts one more, up to 256, and returns the count's log2, rounded down. */
HARTOOL_INLINE int hartool_ecg_age(int32_t *count)
{
    *count = hartool_min(*count + 1, 256);
    return 31 - hartool_leading_zeros((uint32_t)*count);
}

/* Moves a Q8 mean by 2 to the -`bits` of the way to `value`, or further while it is young, and returns it. */
HARTOOL_INLINE int32_t hartool_ecg_follow(int32_t *mean, int32_t value, int age, int bits)
{
    *mean += (256 * value - *mean) >> (age < bits ? age : bits);
    return *mean >> 8;
}

/* The logarithm of a difference of logarithms, between 0.02 and 0.52 octaves. */
HARTOOL_FUNCTION int32_t hartool_ecg_step(int32_t difference)
{
    const int32_t size = hartool_min(hartool_abs(difference), HARTOOL_ECG_OCTAVE / 2) + 41;
    return (hartool_log2_inline((uint32_t)size) >> 4) - 8 * HARTOOL_ECG_OCTAVE;
}

HARTOOL_INLINE int32_t hartool_median_of_three(const int16_t *values)
{
    const int32_t low = hartool_min(values[0], values[1]), high = hartool_max(values[0], values[1]);
    return hartool_max(low, hartool_min(high, values[2]));
}

/* Takes the logarithm of an interval, and writes the quick means, then the slow ones. The first has always been there. */
HARTOOL_FUNCTION void hartool_irregularity(hartool_irregularity_t *rhythm, int32_t interval, int16_t *out)
{
    int16_t *const last = rhythm->intervals;
    const int age = hartool_ecg_age(&rhythm->count);
    int32_t measures[HARTOOL_MEASURES], near = 0, fairly_near = 0, pair = INT32_MAX;
    for (size_t i = 0; !age && i < HARTOOL_INTERVALS; i++) {
        last[i] = (int16_t)interval;
        HARTOOL_BARRIER();
    }
    const int32_t previous = last[0];
    for (size_t i = HARTOOL_INTERVALS - 1; i > 0; i--) {
        const int32_t earlier = last[i - 1], apart = hartool_abs(earlier - interval);
        near += apart < 82, fairly_near += apart < 246; /* 0.04 and 0.12 octaves */
        if (i > 1 && i < HARTOOL_INTERVALS - 1) /* from the newest pair of intervals to an earlier pair */
            pair = hartool_min(pair, apart + hartool_abs(last[i] - previous));
        last[i] = (int16_t)earlier;
    }
    last[0] = (int16_t)interval;
    measures[0] = 256 * near, measures[1] = 256 * fairly_near;
    for (size_t lag = 1; lag <= 3; lag++)
        measures[1 + lag] = hartool_ecg_step(interval - last[lag]);
    measures[5] = hartool_ecg_step(hartool_median_of_three(last) - hartool_median_of_three(last + 3));
    measures[6] = hartool_ecg_step(pair >> 1);
    for (size_t i = 0; i < HARTOOL_MEASURES; i++) {
        const size_t slow = HARTOOL_MEASURES + i;
        out[i] = (int16_t)hartool_ecg_follow(rhythm->means + i, measures[i], age, 3);
        out[slow] = (int16_t)hartool_ecg_follow(rhythm->means + slow, measures[i], age, 5);
    }
}

#endif
