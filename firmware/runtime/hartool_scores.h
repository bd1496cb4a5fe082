/* What happens to the scores of the classes, up to the decision. Scores have 16 bits or 32, and `size` says which. */
#ifndef HARTOOL_SCORES_H
#define HARTOOL_SCORES_H

#include "hartool_math.h"

HARTOOL_INLINE int32_t hartool_score(const void *scores, size_t size, size_t index)
{
    return (size == sizeof(int16_t)) ? ((const int16_t *)scores)[index] : ((const int32_t *)scores)[index];
}

/* The largest of those from `first` to before `end`. */
HARTOOL_INLINE int32_t hartool_largest(const void *scores, size_t size, size_t first, size_t end)
{
    int32_t largest = hartool_score(scores, size, first);
    for (size_t i = first + 1U; i < end; i++) {
        largest = hartool_max(largest, hartool_score(scores, size, i));
    }
    return largest;
}

/* The index of the first of the highest. */
HARTOOL_INLINE size_t hartool_likeliest(const int32_t *scores, size_t count)
{
    size_t best = 0U;
    HARTOOL_ROLLED
    for (size_t i = 1U; i < count; i++) {
        if (scores[i] > scores[best]) {
            best = i;
        }
    }
    return best;
}

/* How far one score leads another, up to `most`. That is 0 where no lead can overflow. */
HARTOOL_INLINE int32_t hartool_lead(int32_t score, int32_t other, int32_t most)
{
    const int64_t lead = (int64_t)score - other;
    return (most == 0) ? (int32_t)lead : ((lead > most) ? most : ((lead < -most) ? -most : (int32_t)lead));
}

typedef struct {
    uint32_t shift; /* the bits of fraction in a mean */
    int32_t reach;  /* the most that a score counts as behind, with those bits */
    int32_t weight; /* Q32, of the newest */
} hartool_smooth_t;

/* A moving average of how far the score at `index` is behind the `best`. Unless `begun`, it starts there. */
HARTOOL_INLINE int32_t hartool_smooth(const hartool_smooth_t *smooth, int32_t *mean, bool begun, int32_t score,
                                      int32_t best)
{
    const uint32_t behind = (uint32_t)best - (uint32_t)score;
    const uint32_t shifted = behind << smooth->shift;
    const int32_t newest = (behind > ((uint32_t)smooth->reach >> smooth->shift)) ? -smooth->reach : -(int32_t)shifted;
    *mean = begun ? (*mean + hartool_multiply_high(newest - *mean, smooth->weight)) : newest;
    return *mean;
}

/* A difference of scores times `multiplier`, shifted right, is the Q15 log2 of the odds between their classes. */
typedef struct {
    uint32_t multiplier;
    uint32_t shift;
} hartool_odds_t;

/* Beyond this many halvings in Q15, a class has no share of a softmax. */
#define HARTOOL_NO_CHANCE UINT32_C(524288)

HARTOOL_INLINE uint64_t hartool_log_odds(const hartool_odds_t *odds, uint32_t lead)
{
    return ((uint64_t)lead * odds->multiplier) >> odds->shift;
}

/* Copies the scores to `out`, labels them by the first of the highest, and returns its Q15 share of a softmax. */
HARTOOL_INLINE int16_t hartool_decide(const hartool_odds_t *odds, const void *scores, size_t size, size_t classes,
                                      int32_t *out, uint8_t *label)
{
    size_t best = 0U;
    int32_t highest = hartool_score(scores, size, 0);
    int32_t total = 0;
    out[0] = highest;
    HARTOOL_ROLLED
    for (size_t i = 1U; i < classes; i++) {
        out[i] = hartool_score(scores, size, i);
        if (out[i] > highest) {
            highest = out[i];
            best = i;
        }
    }
    *label = (uint8_t)best;
    HARTOOL_ROLLED
    for (size_t i = 0U; i < classes; i++) {
        const uint32_t lead = (uint32_t)highest - (uint32_t)hartool_score(scores, size, i);
        const uint64_t behind = hartool_log_odds(odds, lead);
        if (behind < HARTOOL_NO_CHANCE) {
            total += hartool_exp2((15 * HARTOOL_Q15) - (int32_t)behind);
        }
    }
    return (int16_t)hartool_exp2((30 * HARTOOL_Q15) - hartool_log2((uint32_t)total));
}

#endif
