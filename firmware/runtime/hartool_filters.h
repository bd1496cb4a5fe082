/* Small filters of one signal. Each keeps what it needs in `past`, the newest first. Unless `primed`, the first sample
 * has always been there. */
#ifndef HARTOOL_FILTERS_H
#define HARTOOL_FILTERS_H

#include "hartool_math.h"

/* Replaces each sample by the median of it and the two before. */
HARTOOL_INLINE void hartool_despike(int16_t *past, bool primed, int16_t *x, size_t count)
{
    int32_t newer = primed ? past[0] : x[0];
    int32_t older = primed ? past[1] : x[0];
    for (size_t i = 0U; i < count; i++) {
        const int32_t value = x[i];
        x[i] = (int16_t)hartool_max(hartool_min(older, newer), hartool_min(hartool_max(older, newer), value));
        older = newer;
        newer = value;
    }
    past[0] = (int16_t)newer;
    past[1] = (int16_t)older;
}

/* The difference between each sample and the one before. */
HARTOOL_INLINE void hartool_jerk(int16_t *past, bool primed, const int16_t *x, int16_t *out, size_t count)
{
    int32_t before = primed ? past[0] : x[0];
    for (size_t i = 0U; i < count; i++) {
        const int32_t value = x[i];
        out[i] = (int16_t)hartool_saturate16(value - before);
        before = value;
    }
    past[0] = (int16_t)before;
}

/* y = gain (x + 3 x1 + 3 x2 + x3) - a1 y1 - a2 y2 - a3 y3, in Q29. */
typedef struct {
    int32_t gain;
    int32_t a1;
    int32_t a2;
    int32_t a3;
} hartool_butterworth_t;

/* A third-order low-pass filter, in place. `past` is three inputs, then three outputs with 12 bits of fraction.
 * No input takes an output out of 31 bits. */
HARTOOL_INLINE void hartool_butterworth(const hartool_butterworth_t *filter, int32_t *past, bool primed, int16_t *x,
                                        size_t count)
{
    const int32_t unit = 4096;
    if (!primed) {
        past[0] = x[0];
        past[1] = x[0];
        past[2] = x[0];
        past[3] = x[0] * unit;
        past[4] = x[0] * unit;
        past[5] = x[0] * unit;
    }
    int32_t x1 = past[0];
    int32_t x2 = past[1];
    int32_t x3 = past[2];
    int32_t y1 = past[3];
    int32_t y2 = past[4];
    int32_t y3 = past[5];
    int16_t *at = x;
    size_t left = count;
    HARTOOL_FOUR_AT_A_TIME
    do {
        const int32_t forward = (*at + (3 * (x1 + x2)) + x3) * unit;
        int64_t sum = (int64_t)forward * filter->gain;
        sum = hartool_multiply_add(-filter->a1, y1, sum);
        sum = hartool_multiply_add(-filter->a2, y2, sum);
        sum = hartool_multiply_add(-filter->a3, y3, sum);
        x3 = x2;
        x2 = x1;
        x1 = *at;
        y3 = y2;
        y2 = y1;
        y1 = (int32_t)hartool_asr_wide(sum, 29);
        *at = (int16_t)hartool_saturate16(hartool_rounding_shift(y1, 12));
        at++;
        left--;
    } while (left != 0U);
    past[0] = x1;
    past[1] = x2;
    past[2] = x3;
    past[3] = y1;
    past[4] = y2;
    past[5] = y3;
}

#endif
