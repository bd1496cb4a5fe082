/* How far features lie from a cloud of training data. It equals hartool.quantize.ops.novelty bit for bit. */
#ifndef HARTOOL_NOVELTY_H
#define HARTOOL_NOVELTY_H

#include "hartool_moments.h"

#define HARTOOL_MODE_AXES 4

/* A mode is rows of `count` values, which is a multiple of four: its centre in Q10, 1 over each feature's deviation in
 * Q9, its axes in Q14, and its fence in Q9. `constants` are the fence's post in Q9, and the Q15 log of what scales a
 * distance to the result. `away` is scratch. */
HARTOOL_INLINE int32_t hartool_novelty(const int16_t *features, const int16_t *mode, size_t count, const int32_t *constants,
                                       int16_t *away)
{
    const int16_t *const gains = mode + count;
    HARTOOL_ROLLED
    for (size_t i = 0; i < count; i += 2) {
        away[i] = (int16_t)hartool_saturate14(((int32_t)features[i] - mode[i]) * gains[i] >> 10);
        away[i + 1] = (int16_t)hartool_saturate14(((int32_t)features[i + 1] - mode[i + 1]) * gains[i + 1] >> 10);
    }
    int64_t rest = hartool_products(away, away, count);
    HARTOOL_ROLLED
    for (size_t axis = 0; axis <= HARTOOL_MODE_AXES; axis++) {
        const int32_t along = (int32_t)(hartool_products(away, gains + (axis + 1) * count, count) >> 9);
        if (axis < HARTOOL_MODE_AXES)
            rest = hartool_multiply_add(-(along >> 5), along >> 5, rest);
        else if (along > constants[0])
            rest = hartool_add_square(along - constants[0], rest);
    }
    return hartool_exp2((hartool_log2_wide(rest < 1 ? 1 : (uint64_t)rest) >> 1) + constants[1]);
}

#endif
