/* One step down a tree of classifiers. */
#ifndef HARTOOL_SWITCH_H
#define HARTOOL_SWITCH_H

#include "hartool_math.h"

/* Takes the first of `count` branches with the highest score, and scores the classes below each of the others by the
 * margin that it lost by. For each branch, `table` lists where it leads (a class, or minus a node), how many classes
 * are below it, and those classes. Returns where the taken branch leads. */
HARTOOL_FUNCTION int32_t hartool_choose(const int32_t *scores, size_t count, const int8_t *table, int32_t multiplier,
                                        int32_t *classes)
{
    const int8_t *branch = table;
    size_t taken = 0U;
    int32_t next = 0;
    for (size_t i = 1U; i < count; i++) {
        taken = (scores[i] > scores[taken]) ? i : taken;
    }
    for (size_t i = 0U; i < count; i++) {
        const uint32_t half_margin = ((uint32_t)scores[taken] - (uint32_t)scores[i]) >> 1;
        const int32_t score = (i == taken) ? 0 : (-1 - hartool_multiply_high((int32_t)half_margin, multiplier));
        const int32_t below = branch[1];
        next = (i == taken) ? branch[0] : next;
        branch = &branch[2];
        for (int32_t left = below; left != 0; left--) {
            classes[*branch] = score;
            branch++;
        }
    }
    return next;
}

#endif
