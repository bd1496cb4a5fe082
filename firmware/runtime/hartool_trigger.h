/* From the scores of overlapping windows to events. It equals hartool.ops.trigger bit for bit.
 * The last class is the background. */
#ifndef HARTOOL_TRIGGER_H
#define HARTOOL_TRIGGER_H

#include "hartool_scores.h"

#define HARTOOL_MOST_REACH 1000

/* What the first word of a trigger's memory says of the smoothed lead. The second counts the windows since the
 * reach of the last event ended. */
enum { HARTOOL_NO_WINDOW_YET, HARTOOL_LEAD_FELL, HARTOOL_LEAD_ROSE };

typedef struct {
    size_t label;  /* the background's if there is no event */
    uint32_t lead; /* over the threshold or over the next class, whichever is less */
} hartool_event_t;

/* Takes one window's `scores`, and leaves in them the smoothed scores of two windows before. */
HARTOOL_INLINE hartool_event_t hartool_trigger(int32_t *older, int32_t *newer, int32_t *smoothed, int16_t *memory,
                                               int32_t *scores, size_t classes, const int16_t *reach, int32_t threshold)
{
    const size_t background = classes - 1U;
    const bool begun = memory[0] != HARTOOL_NO_WINDOW_YET;
    const bool rose = memory[0] == HARTOOL_LEAD_ROSE;
    HARTOOL_ROLLED
    for (size_t i = 0U; i < classes; i++) {
        const int32_t newest = scores[i];
        /* The first window stands for those before it. */
        if (!begun) {
            older[i] = newest;
            newer[i] = newest;
            smoothed[i] = newest;
        }
        scores[i] = smoothed[i];
        smoothed[i] = (int32_t)hartool_asr_wide((int64_t)older[i] + newer[i] + newer[i] + newest, 2);
        older[i] = newer[i];
        newer[i] = newest;
    }

    const size_t label = hartool_likeliest(scores, background);
    const size_t next = hartool_likeliest(smoothed, background);
    const int64_t lead = (int64_t)scores[label] - scores[background];
    const int64_t next_lead = (int64_t)smoothed[next] - smoothed[background];
    const int32_t since = (begun ? memory[1] : HARTOOL_MOST_REACH) + 1;
    memory[0] = ((next_lead > lead) || (next != label)) ? HARTOOL_LEAD_ROSE : HARTOOL_LEAD_FELL;
    memory[1] = (int16_t)hartool_min(since, HARTOOL_MOST_REACH);

    hartool_event_t event;
    event.label = background;
    event.lead = 0U;
    if (rose && (lead >= next_lead) && (lead > threshold) && (since > reach[label])) {
        memory[1] = (int16_t)-reach[label];
        event.label = label;
        event.lead = (uint32_t)lead - (uint32_t)threshold;
        HARTOOL_ROLLED
        for (size_t i = 0U; i < background; i++) {
            if ((i != label) && (((uint32_t)scores[label] - (uint32_t)scores[i]) < event.lead)) {
                event.lead = (uint32_t)scores[label] - (uint32_t)scores[i];
            }
        }
    }
    return event;
}

/* 1 / (1 + 2^-lead), all in Q15. */
HARTOOL_INLINE int16_t hartool_sigmoid_of_lead(uint64_t lead)
{
    int32_t total = hartool_exp2(15 * HARTOOL_Q15);
    if (lead < HARTOOL_NO_CHANCE) {
        total += hartool_exp2((15 * HARTOOL_Q15) - (int32_t)lead);
    }
    return (int16_t)hartool_exp2((30 * HARTOOL_Q15) - hartool_log2((uint32_t)total));
}

#endif
