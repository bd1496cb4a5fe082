/* The QRS detector of a beat classifier. It equals hartool.ecg.detector bit for bit.
 *
 * Its envelope is the moving sum of the magnitude of a second difference. A peak of that is judged when nothing has
 * topped it for `hold` samples, and a beat is given out when the next is found. `signal` is a ring of `mask` + 1
 * samples. */
#ifndef HARTOOL_DETECTOR_H
#define HARTOOL_DETECTOR_H

#include "hartool_beat.h"
#include "hartool_detector_state.h"
#include "hartool_window.h"

/* Times count samples. */
typedef struct {
    int32_t lag;  /* of the second difference */
    int32_t span; /* of its moving sum */
    int32_t hold;
    int32_t t_wave;     /* this soon after a beat, a peak of under half its height is its T wave */
    int32_t wait;       /* how long a beat waits for the next */
    int32_t fade;       /* in a pause, the level falls by an eighth this often */
    int32_t longest;    /* intervals saturate here, and then are not known */
    int32_t settling;   /* no peak comes sooner than this, since the filters fill */
    int32_t typical;    /* the height of a beat in the training data */
    int32_t least;      /* no lower peak is a beat */
    int32_t log_minute; /* Q15, of 256 times the samples of a minute */
    uint32_t mask;
    size_t block; /* samples that are taken at a time */
} hartool_detector_config_t;

HARTOOL_INLINE void hartool_detector_start(hartool_detector_t *detector, const hartool_detector_config_t *config)
{
    const uint32_t long_ago = 0U - (2U * (uint32_t)config->longest);
    detector->held = INT32_MAX; /* it keeps all peaks out while the filters fill */
    detector->judge_at = (uint32_t)config->settling;
    detector->due = (uint32_t)config->wait;
    detector->peak = long_ago;
    detector->beat = long_ago;
    detector->earlier_peak = long_ago;
    detector->earlier_beat = long_ago;
    detector->level = hartool_asr(config->typical, 1);
    detector->interval = 8 * config->wait;
}

HARTOOL_INLINE int32_t hartool_sharpness(const hartool_detector_config_t *config, const int16_t *signal,
                                         uint32_t newest)
{
    const uint32_t lag = (uint32_t)config->lag;
    const int32_t middle = signal[(newest - lag) & config->mask];
    return hartool_abs((2 * middle) - signal[newest & config->mask] - signal[(newest - (2U * lag)) & config->mask]);
}

HARTOOL_FUNCTION void hartool_detector_give(hartool_detector_t *detector, const hartool_detector_config_t *config,
                                            uint32_t now, int32_t after)
{
    hartool_beat_t *const beat = &detector->beats[detector->found];
    beat->at = detector->beat;
    beat->now = now;
    beat->before = hartool_min(hartool_elapsed(detector->earlier_beat, detector->beat), config->longest);
    beat->after = hartool_min(after, config->wait);
    detector->found++;
    detector->pending = false;
}

HARTOOL_FUNCTION void hartool_detector_accept(hartool_detector_t *detector, const hartool_detector_config_t *config,
                                              const int16_t *signal, uint32_t now, int32_t height, uint32_t peak)
{
    uint32_t beat = 0U;
    int32_t sharpest = -1;
    for (uint32_t newest = peak + 1U - (uint32_t)config->span; newest != (peak + 1U); newest++) {
        const int32_t sharpness = hartool_sharpness(config, signal, newest);
        if (sharpness > sharpest) {
            sharpest = sharpness;
            beat = newest - (uint32_t)config->lag;
        }
    }
    /* A weak pending beat that splits an ordinary interval in two is withdrawn. */
    const bool splits = (64 * hartool_elapsed(detector->earlier_peak, peak)) < (5 * detector->interval);
    const bool weak = (8 * detector->height) < (5 * hartool_min(height, detector->earlier_height));
    if (!(detector->pending && splits && weak)) {
        const int32_t interval = hartool_elapsed(detector->earlier_peak, detector->peak);
        if (detector->pending) {
            hartool_detector_give(detector, config, now, hartool_elapsed(detector->beat, beat));
        }
        if (interval < config->wait) {
            detector->interval += hartool_asr((16 * interval) - detector->interval, 3);
        }
        detector->earlier_peak = detector->peak;
        detector->earlier_beat = detector->beat;
        detector->earlier_height = detector->height;
    }
    /* One artefact raises the level by an eighth at most, yet one beat restores it after a long pause. */
    const int32_t level = detector->level + hartool_asr(hartool_min(height, 2 * detector->level) - detector->level, 3);
    detector->level = hartool_max(level, hartool_asr(hartool_min(height, config->typical), 1));
    detector->noise -= hartool_asr(detector->noise, 3);
    detector->peak = peak;
    detector->beat = beat;
    detector->height = height;
    detector->pending = true;
    detector->spare = 0;
    detector->due = peak + (uint32_t)hartool_min(config->hold + hartool_asr(7 * detector->interval, 6), config->wait);
}

HARTOOL_FUNCTION void hartool_detector_judge(hartool_detector_t *detector, const hartool_detector_config_t *config,
                                             const int16_t *signal, uint32_t now)
{
    const uint32_t peak = now - (uint32_t)config->hold;
    const int32_t height = detector->held;
    const int32_t elapsed = hartool_elapsed(detector->peak, peak);
    detector->held = 0;
    if (height != INT32_MAX) {
        const bool t_wave = (elapsed < config->t_wave) && ((2 * height) < detector->height);
        const bool possible = (height > config->least) && !t_wave;
        if (possible && ((4 * height) > (detector->level + (3 * detector->noise)))) {
            hartool_detector_accept(detector, config, signal, now, height, peak);
        } else {
            if (possible && detector->pending && ((32 * elapsed) >= detector->interval) && (height > detector->spare) &&
                ((8 * height) > detector->level)) {
                detector->spare = height;
                detector->spare_at = peak;
            }
            detector->noise += hartool_asr(hartool_min(height, detector->level) - detector->noise, 2);
        }
    }
}

/* No beat came in time: take the best peak that was passed over, or wait, or give the pending one out. */
HARTOOL_FUNCTION void hartool_detector_overdue(hartool_detector_t *detector, const hartool_detector_config_t *config,
                                               const int16_t *signal, uint32_t now)
{
    const uint32_t fade = (uint32_t)config->fade;
    if (detector->spare != 0) {
        hartool_detector_accept(detector, config, signal, now, detector->spare, detector->spare_at);
    } else if ((now - detector->peak) < (uint32_t)config->wait) {
        detector->due = detector->peak + (uint32_t)config->wait;
    } else {
        if (detector->pending) {
            hartool_detector_give(detector, config, now, config->wait);
        }
        detector->level -= hartool_asr(detector->level, 3);
        detector->due = now + fade;
        /* However long the pause, no difference of times overflows. */
        if ((now - detector->peak) > (2U * (uint32_t)config->longest)) {
            detector->peak += fade;
            detector->earlier_peak += fade;
            detector->beat += fade;
            detector->earlier_beat += fade;
        }
    }
}

/* Takes a block. Unless `primed`, its first sample has always been there. */
HARTOOL_INLINE void hartool_detect(hartool_detector_t *detector, const hartool_detector_config_t *config,
                                   int16_t *signal, bool primed, const int16_t *samples)
{
    int32_t last = detector->envelope;
    int32_t earlier = detector->earlier_envelope;
    uint32_t now = detector->now;
    if (!primed) {
        hartool_fill(signal, (size_t)config->mask + 1U, samples[0]);
    }
    for (size_t i = 0U; i < config->block; i++) {
        signal[now & config->mask] = samples[i];
        const int32_t envelope = last + hartool_sharpness(config, signal, now) -
                                 hartool_sharpness(config, signal, now - (uint32_t)config->span);
        if ((last >= envelope) && (last > earlier) && (last > detector->held)) {
            detector->held = last;
            detector->judge_at = now + (uint32_t)config->hold - 1U;
        }
        earlier = last;
        last = envelope;
        if ((now == detector->judge_at) && (detector->held != 0)) {
            hartool_detector_judge(detector, config, signal, now);
        } else if (hartool_elapsed(detector->due, now) >= 0) {
            hartool_detector_overdue(detector, config, signal, now);
        } else {
            /* nothing is due */
        }
        now++;
    }
    detector->envelope = last;
    detector->earlier_envelope = earlier;
    detector->now = now;
}

/* Forgets the first of the beats that it has found. */
HARTOOL_INLINE void hartool_detector_next(hartool_detector_t *detector)
{
    hartool_beat_t *const beats = detector->beats;
    beats[0].at = beats[1].at;
    beats[0].now = beats[1].now;
    beats[0].before = beats[1].before;
    beats[0].after = beats[1].after;
    detector->found--;
}

/* Beats a minute, from a running mean of the intervals. */
HARTOOL_INLINE uint16_t hartool_detector_rate(hartool_detector_t *detector, const hartool_detector_config_t *config)
{
    const int32_t before = detector->beats[0].before;
    const int32_t mean = (detector->pulse != 0) ? detector->pulse : (16 * before);
    int32_t rate = 0;
    detector->pulse = (before == config->longest) ? 0 : (mean + hartool_asr((16 * before) - mean, 2));
    if (detector->pulse != 0) {
        rate = hartool_rounding_shift(hartool_exp2(config->log_minute - hartool_log2((uint32_t)detector->pulse)), 4);
    }
    return (uint16_t)rate;
}

/* The interval before a beat. Where that is not known, the one after it stands in. */
HARTOOL_INLINE int32_t hartool_interval_before(const hartool_detector_config_t *config, const hartool_beat_t *beat)
{
    return (beat->before == config->longest) ? beat->after : hartool_min(beat->before, config->wait);
}

/* Where a beat's wave is read, in Q8 samples from the beat. */
typedef struct {
    int32_t first;
    int32_t stride;
    int32_t length; /* of the wave */
} hartool_grid_t;

/* Where beats come very fast, a wave ends in samples that were still to come. The newest stands for them. */
HARTOOL_INLINE int16_t hartool_near(const hartool_detector_config_t *config, const int16_t *signal,
                                    const hartool_beat_t *beat, int32_t offset)
{
    return signal[(beat->at + (uint32_t)hartool_min(offset, hartool_elapsed(beat->at, beat->now))) & config->mask];
}

/* The sample at `index` of a beat's wave. */
HARTOOL_INLINE int16_t hartool_wave_at(const hartool_detector_config_t *config, const hartool_grid_t *grid,
                                       const int16_t *signal, const hartool_beat_t *beat, int32_t index)
{
    const int32_t position = grid->first + (index * grid->stride);
    int16_t value;
    if (grid->stride == 256) {
        value = hartool_near(config, signal, beat, hartool_asr(grid->first, 8) + index);
    } else {
        value = hartool_between(hartool_near(config, signal, beat, hartool_asr(position, 8)),
                                hartool_near(config, signal, beat, hartool_asr(position, 8) + 1), position);
    }
    return value;
}

#endif
