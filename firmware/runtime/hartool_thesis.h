/* The feature sets FS1 and FS2 of Mathews (2017), for one beat. They equal hartool.ecg.thesis bit for bit. */
#ifndef HARTOOL_THESIS_H
#define HARTOOL_THESIS_H

#include "hartool_beat.h"

/* Both sets start with four intervals, in sixteenths of a sample. The last is the sum of ten, in samples. */
enum { HARTOOL_RR_BEFORE, HARTOOL_RR_AFTER, HARTOOL_RR_MEAN, HARTOOL_RR_LOCAL, HARTOOL_RR_FEATURES };
/* FS1 goes on with these, and then with ten samples of the QRS complex and nine of the T wave. */
enum { HARTOOL_QRS_DURATION = HARTOOL_RR_FEATURES, HARTOOL_T_DURATION, HARTOOL_HAS_P_WAVE, HARTOOL_FS1_SAMPLES };

#define HARTOOL_LOCAL_INTERVALS 10U

/* `last` holds the last intervals, oldest first. With `ratios`, the features are the Q11 logarithms of ratios. */
HARTOOL_INLINE void hartool_intervals(int32_t *seen, int32_t *mean, int16_t *last, int32_t before, int32_t after,
                                      bool ratios, int16_t *out)
{
    const int32_t age = hartool_count_beat(seen);
    int32_t local = 0;
    for (size_t i = 0U; i < HARTOOL_LOCAL_INTERVALS; i++) {
        last[i] = (int16_t)(((age != 0) && ((i + 1U) < HARTOOL_LOCAL_INTERVALS)) ? last[i + 1U] : before);
        local += last[i];
    }
    out[HARTOOL_RR_BEFORE] = (int16_t)(16 * before);
    out[HARTOOL_RR_AFTER] = (int16_t)(16 * after);
    out[HARTOOL_RR_MEAN] = (int16_t)hartool_asr(hartool_running_mean(mean, before, age), 8);
    out[HARTOOL_RR_LOCAL] = (int16_t)local;
    if (ratios) {
        int32_t logs[HARTOOL_RR_FEATURES];
        for (size_t i = 0U; i < (size_t)HARTOOL_RR_FEATURES; i++) {
            logs[i] = hartool_asr(hartool_log2((uint32_t)hartool_max(out[i], 1)), 4);
        }
        out[0] = (int16_t)(logs[HARTOOL_RR_BEFORE] - logs[HARTOOL_RR_MEAN]);
        out[1] = (int16_t)(logs[HARTOOL_RR_AFTER] - logs[HARTOOL_RR_MEAN]);
        out[2] = (int16_t)(logs[HARTOOL_RR_BEFORE] - logs[HARTOOL_RR_LOCAL]);
        out[3] = (int16_t)(logs[HARTOOL_RR_LOCAL] - logs[HARTOOL_RR_MEAN]);
    }
}

/* `position` is Q8. */
HARTOOL_INLINE int16_t hartool_read_wave(const int16_t *wave, int32_t position)
{
    return hartool_between(wave[hartool_asr(position, 8)], wave[hartool_asr(position, 8) + 1], position);
}

/* Where the boundaries of a beat's waves are looked for. Each is a number of samples. */
typedef struct {
    int32_t slope;  /* a slope is the difference between the samples this far to either side */
    int32_t onset;  /* the farthest that the QRS complex starts before the beat */
    int32_t offset; /* and ends after it */
    int32_t st;     /* the least time from there to the peak of the T wave */
    int32_t t_end;  /* the farthest that the T wave ends after the beat */
    int32_t p_half; /* half the width of a P wave, whose peak lies at least this far before the QRS complex */
    int32_t pr;     /* and at most this far */
    int32_t peak;   /* the beat's index in its wave */
} hartool_limits_t;

HARTOOL_INLINE int32_t hartool_slope(const hartool_limits_t *limits, const int16_t *wave, int32_t at)
{
    return hartool_abs((int32_t)wave[at + limits->slope] - wave[at - limits->slope]);
}

/* The T wave ends where it has fallen to a quarter of its peak, or where the search does. */
HARTOOL_INLINE int32_t hartool_t_end(const hartool_limits_t *limits, const int16_t *wave, int32_t offset, int32_t after)
{
    const int32_t first = offset + limits->st;
    const int32_t last = hartool_max(limits->peak + hartool_min(hartool_asr(3 * after, 2), limits->t_end), first);
    int32_t top = first;
    for (int32_t i = first; i <= last; i++) {
        top = (hartool_abs(wave[i]) > hartool_abs(wave[top])) ? i : top;
    }
    int32_t end = hartool_min(top + 1, last);
    while ((end < last) && ((4 * hartool_abs(wave[end])) > hartool_abs(wave[top]))) {
        end++;
    }
    return end;
}

/* Writes all but the intervals. */
HARTOOL_INLINE void hartool_fs1(const hartool_limits_t *limits, const int16_t *wave, int32_t after, int16_t *out)
{
    const int32_t first = limits->peak - limits->onset;
    const int32_t last = limits->peak + limits->offset;
    const int32_t ninth = 7282; /* Q16 */
    int32_t steepest = 0;
    int32_t tallest = 0;
    int32_t bump = 0;
    int32_t onset = limits->peak;
    int32_t offset = limits->peak;
    for (int32_t i = first; i <= last; i++) {
        steepest = hartool_max(steepest, hartool_slope(limits, wave, i));
        tallest = hartool_max(tallest, hartool_abs(wave[i]));
    }
    for (int32_t i = first; i <= last; i++) {
        if ((5 * hartool_slope(limits, wave, i)) > steepest) {
            onset = hartool_min(onset, i);
            offset = hartool_max(offset, i);
        }
    }
    for (int32_t i = onset - limits->pr; i <= (onset - limits->p_half); i++) {
        bump = hartool_max(bump,
                           hartool_abs((2 * (int32_t)wave[i]) - wave[i - limits->p_half] - wave[i + limits->p_half]));
    }
    const int32_t qrs = offset - onset;
    const int32_t t_wave = hartool_t_end(limits, wave, offset, after) - offset;
    out[HARTOOL_QRS_DURATION] = (int16_t)(16 * qrs);
    out[HARTOOL_T_DURATION] = (int16_t)(16 * t_wave);
    out[HARTOOL_HAS_P_WAVE] = (int16_t)(((8 * bump) > tallest) ? 1024 : 0);
    for (int32_t i = 0; i < 19; i++) {
        const int32_t position =
            (i < 10) ? ((256 * onset) + hartool_asr(qrs * i * ninth, 8)) : ((256 * offset) + (t_wave * (i - 10) * 32));
        out[HARTOOL_FS1_SAMPLES + i] = hartool_read_wave(wave, position);
    }
}

/* Writes `count` samples at fixed times after the intervals. */
HARTOOL_INLINE void hartool_fs2(const int32_t *positions, size_t count, const int16_t *wave, int16_t *out)
{
    for (size_t i = 0U; i < count; i++) {
        out[(size_t)HARTOOL_RR_FEATURES + i] = hartool_read_wave(wave, positions[i]);
    }
}

#endif
