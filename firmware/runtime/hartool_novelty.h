/* How far features lie from a cloud of training data. It equals hartool.quantize.ops.novelty bit for bit. */
#ifndef HARTOOL_NOVELTY_H
#define HARTOOL_NOVELTY_H

#include "hartool_moments.h"
#include "hartool_scores.h"

#define HARTOOL_MODE_AXES 4U

/* A mode is rows of `count` values, which is a multiple of four: its centre in Q10, 1 over each feature's deviation in
 * Q9, its axes in Q14, and its fence in Q9. `constants` are the fence's post in Q9, and the Q15 log of what scales a
 * distance to the result. `away` is scratch. */
HARTOOL_INLINE int32_t hartool_novelty(const int16_t *features, const int16_t *mode, size_t count,
                                       const int32_t *constants, int16_t *away)
{
    const int16_t *const gains = &mode[count];
    HARTOOL_ROLLED
    for (size_t i = 0U; i < count; i += 2U) {
        away[i] = (int16_t)hartool_saturate14(hartool_asr(((int32_t)features[i] - mode[i]) * gains[i], 10));
        away[i + 1U] =
            (int16_t)hartool_saturate14(hartool_asr(((int32_t)features[i + 1U] - mode[i + 1U]) * gains[i + 1U], 10));
    }
    int64_t rest = hartool_products(away, away, count);
    HARTOOL_ROLLED
    for (size_t axis = 0U; axis <= HARTOOL_MODE_AXES; axis++) {
        const int32_t along = (int32_t)hartool_asr_wide(hartool_products(away, &gains[(axis + 1U) * count], count), 9);
        if (axis < HARTOOL_MODE_AXES) {
            rest = hartool_multiply_add(-hartool_asr(along, 5), hartool_asr(along, 5), rest);
        } else if (along > constants[0]) {
            rest = hartool_add_square(along - constants[0], rest);
        } else {
            /* it is within the fence */
        }
    }
    return hartool_exp2(hartool_asr(hartool_log2_wide((rest < 1) ? 1U : (uint64_t)rest), 1) + constants[1]);
}

/* The least over the `count` modes of one class. */
HARTOOL_INLINE int16_t hartool_least_novelty(const int16_t *features, size_t width, const int16_t *modes,
                                             const int32_t *constants, size_t count, size_t label, int16_t *away)
{
    int32_t least = INT16_MAX;
    HARTOOL_ROLLED
    for (size_t mode = count * label; mode < (count * (label + 1U)); mode++) {
        least = hartool_min(least, hartool_novelty(features, &modes[(HARTOOL_MODE_AXES + 3U) * width * mode], width,
                                                   &constants[2U * mode], away));
    }
    return (int16_t)least;
}

#endif
