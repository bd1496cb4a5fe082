/* The course of a signal through its window: the mean, log deviation and log step of each eighth, in turn. */
#ifndef HARTOOL_EIGHTHS_H
#define HARTOOL_EIGHTHS_H

#include "hartool_moments.h"
#include "hartool_window.h"

/* Of `size` word-aligned samples. `reciprocal` is 1 / size in Q31. */
HARTOOL_INLINE void hartool_eighth(int16_t *three, const int16_t *x, size_t size, int32_t reciprocal,
                                   const hartool_floor_t *least)
{
    hartool_levels_t levels;
    hartool_steps_t steps;
    hartool_levels(x, size, false, &levels);
    hartool_steps(x, size, false, &levels, &steps);
    three[0] = (int16_t)hartool_rounding_shift(hartool_per_sample(levels.sum, reciprocal), 13);
    three[1] = hartool_log_power(hartool_covariance((int32_t)size, levels.sum, levels.sum, levels.squares), least);
    three[2] = hartool_log_amplitude(steps.distance, least);
}

/* Drops the oldest `fresh` eighths, and describes as many from `block`. */
HARTOOL_INLINE void hartool_slide_eighths(int16_t *eighths, size_t fresh, const int16_t *block, size_t size,
                                          int32_t reciprocal, const hartool_floor_t *least)
{
    hartool_copy_quickly(&eighths[3U * fresh], eighths, 3U * (8U - fresh));
    for (size_t i = 0U; i < fresh; i++) {
        hartool_eighth(&eighths[3U * (8U - fresh + i)], &block[i * size], size, reciprocal, least);
    }
}

/* All eight of a window. Each starts at a word. */
HARTOOL_INLINE void hartool_eighths(int16_t *eighths, const int16_t *x, uint32_t length, size_t size,
                                    int32_t reciprocal, const hartool_floor_t *least)
{
    for (uint32_t i = 0U; i < 8U; i++) {
        hartool_eighth(&eighths[3U * i], &x[i * length / 16U * 2U], size, reciprocal, least);
    }
}

#endif
