/* How a heartbeat differs from the wearer's own rhythm and usual beat.
 *
 * A wave has 72 samples at 114 Hz. The 64 of them that best fit the usual beat are compared with it: 16 of the P wave,
 * 16 of the QRS complex, then the T wave. Amplitudes have 4 bits below a count, so no sum passes 29 bits.
 * Logarithms count 2,048 an octave. */
#ifndef HARTOOL_TEMPLATE_H
#define HARTOOL_TEMPLATE_H

#include "hartool_beat.h"

#define HARTOOL_OCTAVE INT32_C(2048)
#define HARTOOL_WAVE_UNIT INT32_C(16) /* a count */

/* What it remembers beside the usual beat. All start at 0. */
enum {
    HARTOOL_BEATS_SEEN,
    HARTOOL_BEATS_LEARNED,
    HARTOOL_LAST_INTERVAL,
    HARTOOL_RECENT_INTERVAL,
    HARTOOL_LASTING_INTERVAL,
    HARTOOL_SLOW_INTERVAL,
    HARTOOL_IRREGULARITY,                        /* over few beats, and over many */
    HARTOOL_DISTANCES = HARTOOL_IRREGULARITY + 2 /* four medians */
};

/* The ways to look at 16 samples, and the logarithms of the summed magnitudes that each gives. */
enum { HARTOOL_LEVEL, HARTOOL_DETRENDED, HARTOOL_SLOPE, HARTOOL_BEND };
typedef struct {
    int32_t gain;
    int32_t difference;
    int32_t sum;
} hartool_sizes_t;

HARTOOL_FUNCTION int32_t hartool_octaves(int32_t value) { return hartool_asr(hartool_log2_inline((uint32_t)value), 4); }

/* Moves `held` towards `value` by at most 2 to the `down` or the `up`, and returns it as it was.
 * `age` is log2 of the beats seen: the first steps are longer. */
HARTOOL_FUNCTION int32_t hartool_quantile(int32_t *held, int32_t value, int32_t age, int32_t down, int32_t up)
{
    const int32_t before = (age != 0) ? *held : value;
    const int32_t boost = hartool_max(10 - age - up, 0);
    *held = before + hartool_min(hartool_max(value - before, -hartool_power_of_two(down + boost)),
                                 hartool_power_of_two(up + boost));
    return before;
}

/* Each of `samples` must already have its 4 more bits. The last two of a slope or a bend are 0. */
HARTOOL_FUNCTION void hartool_view(const int32_t *samples, int32_t view, int32_t *out)
{
    if (view == HARTOOL_SLOPE) {
        for (size_t i = 0U; i < 14U; i++) {
            out[i] = samples[i + 2U] - samples[i];
        }
        out[14] = 0;
        out[15] = 0;
    } else if (view == HARTOOL_BEND) {
        for (size_t i = 0U; i < 14U; i++) {
            out[i] = samples[i + 2U] + samples[i] - (2 * samples[i + 1U]);
        }
        out[14] = 0;
        out[15] = 0;
    } else {
        int32_t early = 0;
        int32_t late = 0;
        for (size_t i = 0U; i < 8U; i++) {
            early += samples[i];
            late += samples[8U + i];
        }
        const int32_t trend = late - early;
        const int32_t rise = (view == HARTOOL_DETRENDED) ? trend : 0;
        int32_t line = (8 * (early + late)) - (15 * rise);
        for (size_t i = 0U; i < 16U; i++) {
            out[i] = samples[i] - hartool_asr(line, 7);
            line += 2 * rise;
        }
    }
}

HARTOOL_FUNCTION void hartool_compare(const int32_t *beat, const int32_t *usual, int32_t view, int32_t least,
                                      hartool_sizes_t *sizes)
{
    int32_t ours[16];
    int32_t theirs[16];
    int32_t own = least;
    int32_t other = least;
    int32_t difference = least;
    int32_t sum = least;
    hartool_view(beat, view, ours);
    hartool_view(usual, view, theirs);
    for (size_t i = 0U; i < 16U; i++) {
        own += hartool_abs(ours[i]);
        other += hartool_abs(theirs[i]);
        difference += hartool_abs(ours[i] - theirs[i]);
        sum += hartool_abs(ours[i] + theirs[i]);
    }
    sizes->gain = hartool_octaves(own) - hartool_octaves(other);
    sizes->difference = hartool_octaves(difference);
    sizes->sum = hartool_octaves(sum);
}

/* As above, for all 64 samples less their mean, and without the gain. */
HARTOOL_INLINE void hartool_compare_whole(const int32_t *beat, const int32_t *usual, int32_t least,
                                          hartool_sizes_t *sizes)
{
    int32_t own = 0;
    int32_t other = 0;
    int32_t difference = 0;
    int32_t sum = 0;
    for (size_t i = 0U; i < 64U; i++) {
        own += beat[i];
        other += usual[i];
    }
    own = hartool_asr(own, 6);
    other = hartool_asr(other, 6);
    for (size_t i = 0U; i < 64U; i++) {
        const int32_t ours = beat[i] - own;
        const int32_t theirs = usual[i] - other;
        difference += hartool_abs(ours - theirs);
        sum += hartool_abs(ours + theirs);
    }
    sizes->difference = hartool_octaves(hartool_asr(difference, 2) + least);
    sizes->sum = hartool_octaves(hartool_asr(sum, 2) + least);
}

/* The first of the nine places in `wave` where the slopes of its QRS complex are nearest to the usual ones. */
HARTOOL_FUNCTION const int32_t *hartool_best_fit(const int32_t *wave, const int32_t *usual)
{
    int32_t slopes[16];
    int32_t nearest = INT32_MAX;
    const int32_t *best = wave;
    hartool_view(&usual[16], HARTOOL_SLOPE, slopes);
    for (const int32_t *beat = wave; beat != &wave[9]; beat++) {
        int32_t distance = 0;
        for (size_t i = 0U; i < 14U; i++) {
            distance += hartool_abs(beat[18U + i] - beat[16U + i] - slopes[i]);
        }
        if (distance < nearest) {
            nearest = distance;
            best = beat;
        }
    }
    return best;
}

/* Writes 6 features. */
HARTOOL_INLINE void hartool_template_rhythm(int32_t *memory, int32_t age, int32_t before, int32_t after, int32_t *out)
{
    const int32_t interval = hartool_octaves(before);
    const int32_t previous = (age != 0) ? memory[HARTOOL_LAST_INTERVAL] : interval;
    const int32_t lasting = hartool_running_mean(&memory[HARTOOL_LASTING_INTERVAL], before, age);
    const int32_t change = hartool_octaves(hartool_abs(previous - interval) + (HARTOOL_OCTAVE / 64));
    memory[HARTOOL_LAST_INTERVAL] = interval;
    out[0] = hartool_octaves(after) - interval;                           /* the next interval against this one */
    out[1] = previous - interval;                                         /* the one before against it */
    out[2] = interval + (12 * HARTOOL_OCTAVE) - hartool_octaves(lasting); /* it against the wearer's mean */
    out[3] = interval -
             hartool_quantile(&memory[HARTOOL_SLOW_INTERVAL], interval, age, 3, 6);  /* and against the slow ones */
    out[4] = hartool_quantile(&memory[HARTOOL_IRREGULARITY], change, age, 8, 8);     /* the usual change, of late */
    out[5] = hartool_quantile(&memory[HARTOOL_IRREGULARITY + 1], change, age, 6, 6); /* and for longer */
}

/* The summed magnitude of the usual QRS complex. */
HARTOOL_INLINE int32_t hartool_usual_size(const int32_t *usual)
{
    int32_t total = 0;
    int32_t size = 0;
    for (size_t i = 16U; i < 32U; i++) {
        total += usual[i];
    }
    for (size_t i = 16U; i < 32U; i++) {
        size += hartool_abs(usual[i] - hartool_asr(total, 4));
    }
    return size;
}

/* Writes 12 features. `nothing` is 256 times the amplitude that counts as none, and at least 64. */
HARTOOL_INLINE void hartool_template_shape(int32_t *memory, int32_t age, const int32_t *beat, const int32_t *usual,
                                           int32_t nothing, int32_t *out)
{
    const int32_t reference = hartool_usual_size(usual) + nothing;
    const int32_t least = hartool_asr(reference, 6);
    const int32_t size = hartool_octaves(reference);
    hartool_sizes_t qrs;
    hartool_sizes_t slope;
    hartool_sizes_t bend;
    hartool_sizes_t p_wave;
    hartool_sizes_t p_slope;
    hartool_sizes_t whole;
    hartool_compare(&beat[16], &usual[16], HARTOOL_LEVEL, least, &qrs);
    hartool_compare(&beat[16], &usual[16], HARTOOL_SLOPE, least, &slope);
    hartool_compare(&beat[16], &usual[16], HARTOOL_BEND, least, &bend);
    hartool_compare(beat, usual, HARTOOL_DETRENDED, least, &p_wave);
    hartool_compare(beat, usual, HARTOOL_SLOPE, least, &p_slope);
    hartool_compare_whole(beat, usual, least, &whole);
    /* Four distances from the usual beat, each against its own median. */
    out[0] = qrs.difference - size;
    out[1] = p_wave.difference - size;
    out[2] = whole.difference - size;
    out[3] = slope.difference - slope.sum;
    for (size_t i = 0U; i < 4U; i++) {
        out[i] -= hartool_quantile(&memory[(size_t)HARTOOL_DISTANCES + i], out[i], age, 7, 7);
    }
    /* Three as they are. */
    out[4] = whole.difference - size;
    out[5] = whole.difference - whole.sum;
    out[6] = qrs.difference - qrs.sum;
    /* Against the usual beat: the size, width and smoothness of the QRS complex, and the size and slope of the P wave.
     */
    out[7] = qrs.gain;
    out[8] = qrs.gain - slope.gain;
    out[9] = slope.gain - bend.gain;
    out[10] = p_wave.gain;
    out[11] = p_slope.gain;
}

/* Writes 18 features, and then lets the usual beat learn from this one if it came on time. Intervals count samples. */
HARTOOL_INLINE void hartool_template(int32_t *memory, int32_t *usual, const int32_t *wave, int32_t before,
                                     int32_t after, int32_t nothing, int16_t *out)
{
    int32_t features[18];
    const int32_t age = hartool_count_beat(&memory[HARTOOL_BEATS_SEEN]);
    for (size_t i = 0U; (age == 0) && (i < 64U); i++) {
        usual[i] = wave[4U + i];
        HARTOOL_BARRIER();
    }
    const int32_t *const beat = hartool_best_fit(wave, usual);
    hartool_template_rhythm(memory, age, before, after, features);
    hartool_template_shape(memory, age, beat, usual, nothing, &features[6]);
    for (size_t i = 0U; i < 18U; i++) {
        out[i] = (int16_t)hartool_saturate16(features[i]);
    }
    if ((12 * INT32_C(4096) * before) >
        (11 * hartool_running_mean(&memory[HARTOOL_RECENT_INTERVAL], before, (age < 3) ? age : 3))) {
        const int32_t bits = hartool_min(hartool_count_beat(&memory[HARTOOL_BEATS_LEARNED]), 4);
        for (size_t i = 0U; i < 64U; i++) {
            usual[i] += hartool_asr(beat[i] - usual[i], bits);
        }
    }
}

#endif
