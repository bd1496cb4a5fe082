/* One step down a tree of classifiers. */
#ifndef HARTOOL_SWITCH_H
#define HARTOOL_SWITCH_H

#include "hartool_math.h"

/* Takes the first of `count` branches with the highest score, and scores the classes below each of the others by the
 * margin that it lost by. For each branch, `table` lists where it leads (a class, or minus a node), how many classes
 * are below it, and those classes. Returns where the taken branch leads. */
HARTOOL_FUNCTION int hartool_choose(const int32_t *scores, size_t count, const int8_t *table, int32_t multiplier,
                                    int32_t *classes)
{
    size_t taken = 0;
    int next = 0;
    for (size_t i = 1; i < count; i++)
        taken = scores[i] > scores[taken] ? i : taken;
    for (size_t i = 0; i < count; i++) {
        const int32_t half_margin = (int32_t)(((uint32_t)scores[taken] - (uint32_t)scores[i]) >> 1);
        const int32_t score = i == taken ? 0 : -1 - hartool_multiply_high(half_margin, multiplier);
        next = i == taken ? table[0] : next;
        table += 2;
        for (int left = table[-1]; left; left--)
            classes[*table++] = score;
    }
    return next;
}

#endif
