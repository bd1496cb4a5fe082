/* Counting cycles. It equals hartool.counting.tracker bit for bit, and hartool.counting.rhythm explains the settings.
 *
 * States are within 2^15, outputs within 2^13 and coefficients under 2^13, so no product or sum reaches 2^31. */
#ifndef HARTOOL_CYCLES_H
#define HARTOOL_CYCLES_H

#include "hartool_cycles_state.h"
#include "hartool_fraction.h"

#define HARTOOL_TICK INT32_C(64) /* periods count this much for a tick */
#define HARTOOL_MAX_HELD INT32_C(30000)

typedef struct {
    int32_t axes, length, stride, headroom, gains[3];
    int32_t period, shortest, longest, drift, damping;
    int32_t floor, threshold, tolerance, fade, proof, pause, fills, halves;
    int32_t follows; /* whether each period has a tuning of its own */
    const int16_t *tunings;
} hartool_rhythm_t;

HARTOOL_INLINE void hartool_cycles_follow(hartool_cycles_t *cycles, const hartool_rhythm_t *rhythm, int32_t period)
{
    cycles->period = period;
    cycles->tuning = rhythm->tunings[rhythm->follows ? (period - rhythm->shortest) >> 4 : 0];
}

HARTOOL_FUNCTION void hartool_cycles_end_bout(hartool_cycles_t *cycles, const hartool_rhythm_t *rhythm)
{
    volatile hartool_cycles_t *const each = cycles; /* volatile, or it would call memset */
    each->peak = 0, each->side = 0, each->quiet = 0, each->since = 0, each->evidence = 0, each->pending = 0;
    each->midway = false, each->begun = false, each->proven = false;
    hartool_cycles_follow(cycles, rhythm, rhythm->period);
}

/* Each regular cycle adds 1 to the evidence, and another takes 2. Cycles wait until there is enough. */
HARTOOL_INLINE void hartool_cycles_judge(hartool_cycles_t *cycles, const hartool_rhythm_t *rhythm, int32_t interval, int32_t peak)
{
    int32_t period = cycles->period, pending = cycles->pending + 1;
    const bool regular = 16 * interval < rhythm->tolerance * period && 16 * period < rhythm->tolerance * interval &&
                         peak > cycles->size >> rhythm->fade;
    const bool gap = cycles->proven && 5 * interval > 8 * period;

    cycles->size += (peak - cycles->size) >> 2;
    if (gap && rhythm->fills)
        for (int32_t fitting = 2; fitting <= 8 && 5 * interval + 2 * period >= 5 * period * fitting; fitting++)
            pending++;
    if (regular) {
        cycles->evidence = hartool_min(cycles->evidence + 1, 2 * rhythm->proof);
        if (cycles->evidence >= rhythm->proof)
            cycles->proven = true;
        if (cycles->proven) {
            cycles->ready = hartool_min(cycles->ready + pending * rhythm->halves, HARTOOL_MAX_HELD);
            pending = 0;
        }
    } else if (cycles->evidence > 2) {
        cycles->evidence -= 2;
    } else {
        cycles->evidence = 0, cycles->proven = false, pending = 1;
    }
    cycles->pending = hartool_min(pending, 255);
    if (!(gap && cycles->proven)) {
        period += (interval - period) >> (cycles->evidence ? 3 : 1);
        hartool_cycles_follow(cycles, rhythm, hartool_min(hartool_max(period, rhythm->shortest), rhythm->longest));
    }
}

/* Every second swing ends a cycle, at the time when the signal passed 0: a tick ago at most. */
HARTOOL_INLINE void hartool_cycles_swing(hartool_cycles_t *cycles, const hartool_rhythm_t *rhythm, int32_t side, int32_t beyond)
{
    if (cycles->side && cycles->quiet * HARTOOL_TICK * 8 < cycles->period)
        return;
    cycles->since += cycles->quiet * HARTOOL_TICK;
    cycles->side = side, cycles->quiet = 0, cycles->midway = !cycles->midway;
    if (cycles->midway)
        return;
    const int32_t before = -side * cycles->along;
    const int32_t ago = before > 0 ? hartool_fraction(beyond, beyond + before, 3) * (HARTOOL_TICK / 8) : HARTOOL_TICK;
    const int32_t interval = cycles->since - ago, peak = cycles->peak;
    cycles->since = ago, cycles->peak = 0;
    if (cycles->begun)
        hartool_cycles_judge(cycles, rhythm, interval, peak);
    else
        cycles->begun = true, cycles->pending = 1, cycles->size = peak;
}

/* Takes off the mean, and runs a state-variable band-pass. */
HARTOOL_INLINE int32_t hartool_cycles_filter(hartool_cycles_axis_t *axis, const hartool_rhythm_t *rhythm, int32_t tuning, int32_t tick)
{
    const int32_t value = tick - axis->mean, band = axis->band;
    axis->mean += hartool_rounding_shift(value * rhythm->drift, 12);
    axis->low = hartool_saturate16(axis->low + hartool_rounding_shift(tuning * band, 12));
    const int32_t high = hartool_rounding_shift((value - band) * rhythm->damping, 12) - axis->low;
    axis->band = hartool_saturate16(band + hartool_rounding_shift(tuning * high, 12));
    return hartool_saturate14((band + axis->band) >> 1);
}

HARTOOL_INLINE int32_t hartool_cycles_scaled(const hartool_rhythm_t *rhythm, int axis, int32_t sum)
{
    if (axis >= rhythm->axes)
        return 0;
    return hartool_saturate16(hartool_multiply_high(sum * (INT32_C(1) << rhythm->headroom), rhythm->gains[axis]));
}

/* Takes the sums of one tick's samples. */
HARTOOL_INLINE void hartool_cycles_tick(hartool_cycles_t *cycles, const hartool_rhythm_t *rhythm, int32_t x, int32_t y, int32_t z)
{
    hartool_cycles_axis_t *const axes = cycles->axes;
    const int32_t followed = rhythm->length ? 1 : rhythm->axes;

    x = hartool_cycles_scaled(rhythm, 0, x), y = hartool_cycles_scaled(rhythm, 1, y), z = hartool_cycles_scaled(rhythm, 2, z);
    if (rhythm->length)
        x = hartool_exp2(hartool_log2_inline(((uint32_t)(x * x) + (uint32_t)(y * y) + (uint32_t)(z * z)) | 1) >> 1);
    if (!cycles->primed) {
        cycles->primed = true, axes[0].mean = x, axes[1].mean = y, axes[2].mean = z;
        hartool_cycles_end_bout(cycles, rhythm);
    }
    x = hartool_cycles_filter(&axes[0], rhythm, cycles->tuning, x);
    y = followed > 1 ? hartool_cycles_filter(&axes[1], rhythm, cycles->tuning, y) : 0;
    z = followed > 2 ? hartool_cycles_filter(&axes[2], rhythm, cycles->tuning, z) : 0;

    /* The direction of motion is the mean of the outputs, each turned to agree with it. */
    const int32_t u = axes[0].direction >> 4;
    const int32_t v = followed > 1 ? axes[1].direction >> 4 : 0, w = followed > 2 ? axes[2].direction >> 4 : 0;
    const int32_t along = u * x + v * y + w * z, size = x * x + y * y + z * z, side = along < 0 ? -1 : 1;
    axes[0].direction += side * x - u, axes[1].direction += side * y - v, axes[2].direction += side * z - w;

    if (size > cycles->peak)
        cycles->peak = size;
    if (++cycles->quiet > rhythm->pause)
        hartool_cycles_end_bout(cycles, rhythm);
    if (side != cycles->side && size > rhythm->floor * rhythm->floor &&
        side * along > ((u * u + v * v + w * w) >> 2) * rhythm->threshold)
        hartool_cycles_swing(cycles, rhythm, side, side * along);
    cycles->along = along;
}

/* Takes `count` samples of each axis. The rows of axes that the rhythm lacks are not read. */
HARTOOL_INLINE void hartool_cycles_listen(hartool_cycles_t *cycles, const hartool_rhythm_t *rhythm,
                                          const int16_t *xs, const int16_t *ys, const int16_t *zs, size_t count)
{
    int32_t x = cycles->sums[0], y = cycles->sums[1], z = cycles->sums[2], summed = cycles->summed;

    HARTOOL_ROLLED
    for (size_t i = 0; i < count; i++) {
        x += xs[i], y += rhythm->axes > 1 ? ys[i] : 0, z += rhythm->axes > 2 ? zs[i] : 0;
        if (++summed == rhythm->stride) {
            hartool_cycles_tick(cycles, rhythm, x, y, z);
            x = y = z = summed = 0;
        }
    }
    cycles->sums[0] = x, cycles->sums[1] = y, cycles->sums[2] = z, cycles->summed = summed;
}

/* The count of one result, whose label belongs to the rhythm `named`, or to none if that is `rhythms`.
 * Labels earn their rhythm credit, so that a few wrong ones neither end a bout nor hand it to another. */
HARTOOL_INLINE uint16_t hartool_cycles_report(hartool_cycles_t *cycles, const int16_t *recent, uint8_t rhythms, uint8_t named,
                                              uint8_t patience, uint8_t *leader, uint8_t *credit)
{
    if (named == rhythms) {
        *credit = (uint8_t)hartool_max(*credit - 1, 0);
        for (uint8_t i = 0; i < rhythms && !*credit; i++)
            cycles[i].ready = cycles[i].proven ? hartool_min(cycles[i].ready, recent[i]) : 0;
        return 0;
    }
    if (named == *leader)
        *credit = (uint8_t)hartool_min(*credit + 2, patience);
    else if (*credit > 3)
        *credit = (uint8_t)(*credit >> 1);
    else
        *leader = named, *credit = (uint8_t)hartool_min(2, patience);

    int32_t count = 0;
    for (uint8_t i = 0; i < rhythms; i++)
        if (i == *leader)
            count = cycles[i].ready >> 1, cycles[i].ready &= 1;
    for (uint8_t i = 0; i < rhythms && count; i++)
        if (i != *leader)
            cycles[i].ready = 0, cycles[i].pending = 0;
    return (uint16_t)count;
}

#endif
