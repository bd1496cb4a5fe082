/* How disorderly the intervals between beats are. It equals hartool.monitor.irregularity bit for bit. */
#ifndef HARTOOL_IRREGULARITY_H
#define HARTOOL_IRREGULARITY_H

#include "hartool_beat.h"
#include "hartool_ecg_state.h"
#include "hartool_window.h"

#define HARTOOL_ECG_OCTAVE INT32_C(2048) /* what a doubling adds to a logarithm */

HARTOOL_FUNCTION int32_t hartool_ecg_log(int32_t value) { return hartool_asr(hartool_log2_inline((uint32_t)value), 4); }

/* Moves a Q8 mean by 2 to the -`bits` of the way to `value`, or further while it is young, and returns it. */
HARTOOL_INLINE int32_t hartool_ecg_follow(int32_t *mean, int32_t value, int32_t age, int32_t bits)
{
    *mean += hartool_asr((256 * value) - *mean, (age < bits) ? age : bits);
    return hartool_asr(*mean, 8);
}

/* The logarithm of a difference of logarithms, between 0.02 and 0.52 octaves. */
HARTOOL_FUNCTION int32_t hartool_ecg_step(int32_t difference)
{
    const int32_t size = hartool_min(hartool_abs(difference), HARTOOL_ECG_OCTAVE / 2) + 41;
    return hartool_asr(hartool_log2_inline((uint32_t)size), 4) - (8 * HARTOOL_ECG_OCTAVE);
}

HARTOOL_INLINE int32_t hartool_median_of_three(const int16_t *values)
{
    const int32_t low = hartool_min(values[0], values[1]);
    const int32_t high = hartool_max(values[0], values[1]);
    return hartool_max(low, hartool_min(high, values[2]));
}

/* Takes the logarithm of an interval, and writes the quick means, then the slow ones. The first has always been there.
 */
HARTOOL_FUNCTION void hartool_irregularity(hartool_irregularity_t *rhythm, int32_t interval, int16_t *out)
{
    int16_t *const last = rhythm->intervals;
    const int32_t age = hartool_count_beat(&rhythm->count);
    int32_t measures[HARTOOL_MEASURES];
    int32_t near = 0;
    int32_t fairly_near = 0;
    int32_t pair = INT32_MAX;
    if (age == 0) {
        hartool_fill(last, HARTOOL_INTERVALS, (int16_t)interval);
    }
    const int32_t previous = last[0];
    for (size_t i = HARTOOL_INTERVALS - 1U; i > 0U; i--) {
        const int32_t earlier = last[i - 1U];
        const int32_t apart = hartool_abs(earlier - interval);
        near += (apart < 82) ? 1 : 0;         /* 0.04 octaves */
        fairly_near += (apart < 246) ? 1 : 0; /* 0.12 octaves */
        /* From the newest pair of intervals to an earlier pair. */
        if ((i > 1U) && (i < (HARTOOL_INTERVALS - 1U))) {
            pair = hartool_min(pair, apart + hartool_abs(last[i] - previous));
        }
        last[i] = (int16_t)earlier;
    }
    last[0] = (int16_t)interval;
    measures[0] = 256 * near;
    measures[1] = 256 * fairly_near;
    for (size_t lag = 1U; lag <= 3U; lag++) {
        measures[1U + lag] = hartool_ecg_step(interval - last[lag]);
    }
    measures[5] = hartool_ecg_step(hartool_median_of_three(last) - hartool_median_of_three(&last[3]));
    measures[6] = hartool_ecg_step(hartool_asr(pair, 1));
    for (size_t i = 0U; i < HARTOOL_MEASURES; i++) {
        const size_t slow = HARTOOL_MEASURES + i;
        out[i] = (int16_t)hartool_ecg_follow(&rhythm->means[i], measures[i], age, 3);
        out[slow] = (int16_t)hartool_ecg_follow(&rhythm->means[slow], measures[i], age, 5);
    }
}

#endif
