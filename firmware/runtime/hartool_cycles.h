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
    int32_t axes;
    int32_t length;   /* 1 to follow the length of the vector, and 0 to follow its direction of motion */
    int32_t stride;   /* samples of a tick */
    int32_t headroom; /* spare bits in their sum */
    int32_t gains[3]; /* Q32, from that sum to a tick's value */
    int32_t period;   /* the usual one, and its limits */
    int32_t shortest;
    int32_t longest;
    int32_t drift;     /* Q12: how fast the mean follows */
    int32_t damping;   /* Q12, of the band-pass */
    int32_t floor;     /* the least size of a swing */
    int32_t threshold; /* and the quarters of the recent mean size that it must reach */
    int32_t tolerance; /* Q4: the most that a regular interval differs from the period, as a factor */
    int32_t fade;      /* halvings of the squared size that a regular cycle may have */
    int32_t proof;     /* regular cycles that prove a bout */
    int32_t pause;     /* ticks without a swing that end one */
    int32_t fills;     /* whether the cycles that a gap lacks are counted */
    int32_t halves;    /* what a cycle adds to the count */
    int32_t follows;   /* whether each period has a tuning of its own */
    const int16_t *tunings;
} hartool_rhythm_t;

HARTOOL_INLINE void hartool_cycles_follow(hartool_cycles_t *cycles, const hartool_rhythm_t *rhythm, int32_t period)
{
    cycles->period = period;
    cycles->tuning = rhythm->tunings[(rhythm->follows != 0) ? hartool_asr(period - rhythm->shortest, 4) : 0];
}

HARTOOL_FUNCTION void hartool_cycles_end_bout(hartool_cycles_t *cycles, const hartool_rhythm_t *rhythm)
{
    volatile hartool_cycles_t *const each = cycles; /* volatile, or it would call memset */
    each->peak = 0;
    each->side = 0;
    each->quiet = 0;
    each->since = 0;
    each->evidence = 0;
    each->pending = 0;
    each->midway = false;
    each->begun = false;
    each->proven = false;
    hartool_cycles_follow(cycles, rhythm, rhythm->period);
}

/* Each regular cycle adds 1 to the evidence, and another takes 2. Cycles wait until there is enough. */
HARTOOL_INLINE void hartool_cycles_judge(hartool_cycles_t *cycles, const hartool_rhythm_t *rhythm, int32_t interval,
                                         int32_t peak)
{
    int32_t period = cycles->period;
    int32_t pending = cycles->pending + 1;
    const bool regular = ((16 * interval) < (rhythm->tolerance * period)) &&
                         ((16 * period) < (rhythm->tolerance * interval)) &&
                         (peak > hartool_asr(cycles->size, rhythm->fade));
    const bool gap = cycles->proven && ((5 * interval) > (8 * period));

    cycles->size += hartool_asr(peak - cycles->size, 2);
    if (gap && (rhythm->fills != 0)) {
        for (int32_t fitting = 2; (fitting <= 8) && (((5 * interval) + (2 * period)) >= (5 * period * fitting));
             fitting++) {
            pending++;
        }
    }
    if (regular) {
        cycles->evidence = hartool_min(cycles->evidence + 1, 2 * rhythm->proof);
        if (cycles->evidence >= rhythm->proof) {
            cycles->proven = true;
        }
        if (cycles->proven) {
            cycles->ready = hartool_min(cycles->ready + (pending * rhythm->halves), HARTOOL_MAX_HELD);
            pending = 0;
        }
    } else if (cycles->evidence > 2) {
        cycles->evidence -= 2;
    } else {
        cycles->evidence = 0;
        cycles->proven = false;
        pending = 1;
    }
    cycles->pending = hartool_min(pending, 255);
    if (!(gap && cycles->proven)) {
        period += hartool_asr(interval - period, (cycles->evidence != 0) ? 3 : 1);
        hartool_cycles_follow(cycles, rhythm, hartool_min(hartool_max(period, rhythm->shortest), rhythm->longest));
    }
}

/* A cycle ends at the time when the signal passed 0: a tick ago at most. */
HARTOOL_INLINE void hartool_cycles_end(hartool_cycles_t *cycles, const hartool_rhythm_t *rhythm, int32_t side,
                                       int32_t beyond)
{
    const int32_t before = -side * cycles->along;
    const int32_t ago =
        (before > 0) ? (hartool_fraction(beyond, beyond + before, 3) * (HARTOOL_TICK / 8)) : HARTOOL_TICK;
    const int32_t interval = cycles->since - ago;
    const int32_t peak = cycles->peak;
    cycles->since = ago;
    cycles->peak = 0;
    if (cycles->begun) {
        hartool_cycles_judge(cycles, rhythm, interval, peak);
    } else {
        cycles->begun = true;
        cycles->pending = 1;
        cycles->size = peak;
    }
}

/* Every second swing ends a cycle. One that comes within an eighth of a period is none. */
HARTOOL_INLINE void hartool_cycles_swing(hartool_cycles_t *cycles, const hartool_rhythm_t *rhythm, int32_t side,
                                         int32_t beyond)
{
    if ((cycles->side == 0) || ((cycles->quiet * HARTOOL_TICK * 8) >= cycles->period)) {
        cycles->since += cycles->quiet * HARTOOL_TICK;
        cycles->side = side;
        cycles->quiet = 0;
        cycles->midway = !cycles->midway;
        if (!cycles->midway) {
            hartool_cycles_end(cycles, rhythm, side, beyond);
        }
    }
}

/* Takes off the mean, and runs a state-variable band-pass. */
HARTOOL_INLINE int32_t hartool_cycles_filter(hartool_cycles_axis_t *axis, const hartool_rhythm_t *rhythm,
                                             int32_t tuning, int32_t tick)
{
    const int32_t value = tick - axis->mean;
    const int32_t band = axis->band;
    axis->mean += hartool_rounding_shift(value * rhythm->drift, 12);
    axis->low = hartool_saturate16(axis->low + hartool_rounding_shift(tuning * band, 12));
    const int32_t high = hartool_rounding_shift((value - band) * rhythm->damping, 12) - axis->low;
    axis->band = hartool_saturate16(band + hartool_rounding_shift(tuning * high, 12));
    return hartool_saturate14(hartool_asr(band + axis->band, 1));
}

HARTOOL_INLINE int32_t hartool_cycles_scaled(const hartool_rhythm_t *rhythm, int32_t axis, int32_t sum)
{
    return (axis < rhythm->axes) ? hartool_saturate16(hartool_multiply_high(
                                       sum * hartool_power_of_two(rhythm->headroom), rhythm->gains[axis]))
                                 : 0;
}

/* Takes the sums of one tick's samples. */
HARTOOL_INLINE void hartool_cycles_tick(hartool_cycles_t *cycles, const hartool_rhythm_t *rhythm, int32_t sum_x,
                                        int32_t sum_y, int32_t sum_z)
{
    hartool_cycles_axis_t *const axes = cycles->axes;
    const int32_t followed = (rhythm->length != 0) ? 1 : rhythm->axes;

    int32_t x = hartool_cycles_scaled(rhythm, 0, sum_x);
    int32_t y = hartool_cycles_scaled(rhythm, 1, sum_y);
    int32_t z = hartool_cycles_scaled(rhythm, 2, sum_z);
    if (rhythm->length != 0) {
        x = hartool_root(hartool_square(x) + hartool_square(y) + hartool_square(z));
    }
    if (!cycles->primed) {
        cycles->primed = true;
        axes[0].mean = x;
        axes[1].mean = y;
        axes[2].mean = z;
        hartool_cycles_end_bout(cycles, rhythm);
    }
    x = hartool_cycles_filter(&axes[0], rhythm, cycles->tuning, x);
    y = (followed > 1) ? hartool_cycles_filter(&axes[1], rhythm, cycles->tuning, y) : 0;
    z = (followed > 2) ? hartool_cycles_filter(&axes[2], rhythm, cycles->tuning, z) : 0;

    /* The direction of motion is the mean of the outputs, each turned to agree with it. */
    const int32_t u = hartool_asr(axes[0].direction, 4);
    const int32_t v = (followed > 1) ? hartool_asr(axes[1].direction, 4) : 0;
    const int32_t w = (followed > 2) ? hartool_asr(axes[2].direction, 4) : 0;
    const int32_t along = (u * x) + (v * y) + (w * z);
    const int32_t size = (x * x) + (y * y) + (z * z);
    const int32_t side = (along < 0) ? (int32_t)-1 : (int32_t)1;
    axes[0].direction += (side * x) - u;
    axes[1].direction += (side * y) - v;
    axes[2].direction += (side * z) - w;

    if (size > cycles->peak) {
        cycles->peak = size;
    }
    cycles->quiet++;
    if (cycles->quiet > rhythm->pause) {
        hartool_cycles_end_bout(cycles, rhythm);
    }
    if ((side != cycles->side) && (size > (rhythm->floor * rhythm->floor)) &&
        ((side * along) > (hartool_asr((u * u) + (v * v) + (w * w), 2) * rhythm->threshold))) {
        hartool_cycles_swing(cycles, rhythm, side, side * along);
    }
    cycles->along = along;
}

/* Takes `count` samples of each axis. The rows of axes that the rhythm lacks are not read. */
HARTOOL_INLINE void hartool_cycles_listen(hartool_cycles_t *cycles, const hartool_rhythm_t *rhythm, const int16_t *xs,
                                          const int16_t *ys, const int16_t *zs, size_t count)
{
    int32_t x = cycles->sums[0];
    int32_t y = cycles->sums[1];
    int32_t z = cycles->sums[2];
    int32_t summed = cycles->summed;

    HARTOOL_ROLLED
    for (size_t i = 0U; i < count; i++) {
        x += xs[i];
        y += (rhythm->axes > 1) ? ys[i] : 0;
        z += (rhythm->axes > 2) ? zs[i] : 0;
        summed++;
        if (summed == rhythm->stride) {
            hartool_cycles_tick(cycles, rhythm, x, y, z);
            x = 0;
            y = 0;
            z = 0;
            summed = 0;
        }
    }
    cycles->sums[0] = x;
    cycles->sums[1] = y;
    cycles->sums[2] = z;
    cycles->summed = summed;
}

/* The count of one result, whose label belongs to the rhythm `named`, or to none if that is `rhythms`.
 * Labels earn their rhythm credit, so that a few wrong ones neither end a bout nor hand it to another. */
HARTOOL_INLINE uint16_t hartool_cycles_report(hartool_cycles_t *cycles, const int16_t *recent, uint8_t rhythms,
                                              uint8_t named, uint8_t patience, uint8_t *leader, uint8_t *credit)
{
    int32_t count = 0;
    if (named == rhythms) {
        *credit = (uint8_t)hartool_max((int32_t)*credit - 1, 0);
        for (uint8_t i = 0U; (i < rhythms) && (*credit == 0U); i++) {
            cycles[i].ready = cycles[i].proven ? hartool_min(cycles[i].ready, recent[i]) : 0;
        }
    } else {
        if (named == *leader) {
            *credit = (uint8_t)hartool_min((int32_t)*credit + 2, (int32_t)patience);
        } else if (*credit > 3U) {
            *credit = (uint8_t)(*credit >> 1);
        } else {
            *leader = named;
            *credit = (uint8_t)hartool_min(2, (int32_t)patience);
        }
        for (uint8_t i = 0U; i < rhythms; i++) {
            if (i == *leader) {
                count = hartool_asr(cycles[i].ready, 1);
                cycles[i].ready = hartool_lower_bits(cycles[i].ready, 1);
            }
        }
        for (uint8_t i = 0U; (i < rhythms) && (count != 0); i++) {
            if (i != *leader) {
                cycles[i].ready = 0;
                cycles[i].pending = 0;
            }
        }
    }
    return (uint16_t)count;
}

#endif
