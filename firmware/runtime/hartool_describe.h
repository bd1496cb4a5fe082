/* What all statistics share: logarithms above a floor, and sums that slide.
 *
 * Where windows overlap by whole hops, each hop's samples are summed once, as a block. `kept` then holds the results
 * of the `count` blocks before the newest, oldest first. Sums are exact, so this changes no bit. */
#ifndef HARTOOL_DESCRIBE_H
#define HARTOOL_DESCRIBE_H

#include "hartool_math.h"

/* The least motion of a signal that counts. */
typedef struct {
    uint32_t amplitude; /* in counts, times the window's length */
    int32_t log_amplitude, log_power; /* Q15, of `amplitude` and of its square */
} hartool_floor_t;

/* Q10, of an amplitude times the length. */
HARTOOL_FUNCTION int16_t hartool_log_amplitude(int32_t amplitude, const hartool_floor_t *least)
{
    return (int16_t)((hartool_log2_inline((uint32_t)amplitude + least->amplitude) - least->log_amplitude) >> 5);
}

/* Q15, of a power times the length squared, plus the floor's. */
HARTOOL_INLINE int32_t hartool_log_spread(int64_t power, const hartool_floor_t *least)
{
    return hartool_log2_wide((uint64_t)hartool_multiply_add((int32_t)least->amplitude, (int32_t)least->amplitude, power));
}

/* Q10, of a power times the length squared, on the same scale as an amplitude. */
HARTOOL_FUNCTION int16_t hartool_log_power(int64_t power, const hartool_floor_t *least)
{
    const int64_t spread = hartool_multiply_add((int32_t)least->amplitude, (int32_t)least->amplitude, power);
    return (int16_t)((hartool_log2_wide_inline((uint64_t)spread) - least->log_power) >> 6);
}

/* A total over the window's length, with 13 bits of fraction. `reciprocal` is 1 / length in Q31. */
HARTOOL_INLINE int32_t hartool_per_sample(int32_t total, int32_t reciprocal)
{
    return (int32_t)((int64_t)total * reciprocal >> 18);
}

/* Each returns its result for the whole window, and moves `newest` into `kept`. */
#define HARTOOL_SLIDING(name, kept_type, type, combined)                                \
    HARTOOL_INLINE type hartool_slide_##name(kept_type *kept, int count, type newest)   \
    {                                                                                   \
        type total = newest;                                                            \
        while (count--) {                                                               \
            const type older = kept[count];                                             \
            kept[count] = (kept_type)newest;                                            \
            total = combined, newest = older;                                           \
        }                                                                               \
        return total;                                                                   \
    }
HARTOOL_SLIDING(sum, int32_t, int32_t, total + older)
HARTOOL_SLIDING(wide_sum, int64_t, int64_t, total + older)
HARTOOL_SLIDING(maximum, int16_t, int32_t, hartool_max(total, older))
HARTOOL_SLIDING(minimum, int16_t, int32_t, hartool_min(total, older))
HARTOOL_SLIDING(first, int16_t, int32_t, older)

#endif
