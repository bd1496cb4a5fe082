/* The course of a signal through its window: the mean, log deviation and log step of each eighth, in turn. */
#ifndef HARTOOL_EIGHTHS_H
#define HARTOOL_EIGHTHS_H

#include "hartool_describe.h"
#include "hartool_moments.h"

/* Of `size` word-aligned samples. `reciprocal` is 1 / size in Q31. */
HARTOOL_INLINE void hartool_eighth(int16_t *three, const int16_t *x, size_t size, int32_t reciprocal,
                                   const hartool_floor_t *least)
{
    hartool_levels_t levels;
    hartool_steps_t steps;
    hartool_levels(x, size, false, &levels);
    hartool_steps(x, size, levels.sum, &steps);
    three[0] = (int16_t)hartool_rounding_shift(hartool_per_sample(levels.sum, reciprocal), 13);
    three[1] = hartool_log_power(hartool_multiply_add(-levels.sum, levels.sum, (int32_t)size * levels.squares), least);
    three[2] = hartool_log_amplitude(steps.distance, least);
}

/* Drops the oldest `fresh` eighths, and describes as many from `block`. */
HARTOOL_INLINE void hartool_slide_eighths(int16_t *eighths, size_t fresh, const int16_t *block, size_t size,
                                          int32_t reciprocal, const hartool_floor_t *least)
{
    for (size_t i = 0; i < 3 * (8 - fresh); i++) {
        eighths[i] = eighths[i + 3 * fresh];
        HARTOOL_BARRIER();
    }
    for (size_t i = 8 - fresh; i < 8; i++, block += size)
        hartool_eighth(eighths + 3 * i, block, size, reciprocal, least);
}

#endif
