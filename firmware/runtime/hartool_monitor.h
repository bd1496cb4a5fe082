/* From classified candidates to beats and a status. It equals hartool.monitor.watch bit for bit. */
#ifndef HARTOOL_MONITOR_H
#define HARTOOL_MONITOR_H

#include "hartool_irregularity.h"
#include "hartool_qrs.h"
#include "hartool_scores.h"

/* From the least urgent to the most. */
enum {
    HARTOOL_NORMAL,
    HARTOOL_SLOW,
    HARTOOL_FAST,
    HARTOOL_AF,
    HARTOOL_RUN,
    HARTOOL_PAUSE,
    HARTOOL_NOISY,
    HARTOOL_LEAD_OFF
};

/* Where a class of beat comes from. */
enum { HARTOOL_CONDUCTED, HARTOOL_VENTRICULAR, HARTOOL_OTHER_ORIGIN };

#define HARTOOL_REJECT \
    INT32_C(29491) /* Q15: in a clean signal, a candidate is no beat above this chance of being none */
#define HARTOOL_MOST_DOUBT INT32_C(22938) /* however long the noise, the gate then opens within about ten beats */
#define HARTOOL_AF_INPUTS ((2U * HARTOOL_MEASURES) + 2U)

/* Times count sixteenths of a sample. */
typedef struct {
    int32_t pause;   /* a longer interval is a pause */
    int32_t slow;    /* longer ones are slow */
    int32_t fast;    /* shorter ones are fast */
    int32_t run;     /* of ventricular beats */
    int32_t shut;    /* Q15: the doubt above which the signal is unreadable */
    int32_t longest; /* an interval that has a heart rate */
    int32_t most;    /* one that is known */
    int32_t second;
    int32_t minute;
    int32_t milliseconds; /* Q12, of a sixteenth */
    int32_t hidden;       /* units of the network for atrial fibrillation */
    int32_t on;           /* the score above which it begins */
    int32_t off;          /* and at which it ends */
    const int16_t *weights;
    const int32_t *bias;
    const int16_t *votes;
} hartool_monitor_config_t;

/* Q15: the share of a softmax that falls to a further score of 0. */
HARTOOL_INLINE int32_t hartool_chance_of_none(const int32_t *scores, size_t classes, const hartool_odds_t *odds)
{
    int32_t best = 0;
    int32_t total = 0;
    int32_t behind = 0;
    for (size_t i = 0U; i < classes; i++) {
        best = hartool_max(best, scores[i]);
    }
    HARTOOL_ROLLED
    for (size_t i = 0U; i <= classes; i++) {
        const uint64_t gap = hartool_log_odds(odds, (uint32_t)best - ((i < classes) ? (uint32_t)scores[i] : 0U));
        behind = (gap < HARTOOL_NO_CHANCE) ? (int32_t)gap : (int32_t)HARTOOL_NO_CHANCE;
        total += hartool_exp2((15 * HARTOOL_Q15) - behind);
    }
    return hartool_exp2((30 * HARTOOL_Q15) - behind - hartool_log2((uint32_t)total));
}

/* Takes an interval between two conducted beats. */
HARTOOL_INLINE void hartool_monitor_atria(hartool_monitor_t *monitor, const hartool_monitor_config_t *config,
                                          int32_t interval)
{
    int16_t inputs[HARTOOL_AF_INPUTS];
    int32_t score = 0;
    const int32_t length = hartool_ecg_log(interval) - hartool_ecg_log(config->second);
    hartool_irregularity(&monitor->rhythm, length, inputs);
    const int32_t age = hartool_highest_bit(monitor->rhythm.count);
    inputs[HARTOOL_AF_INPUTS - 2U] = (int16_t)hartool_ecg_follow(monitor->lengths, length, age, 3);
    inputs[HARTOOL_AF_INPUTS - 1U] = (int16_t)hartool_ecg_follow(&monitor->lengths[1], length, age, 5);
    HARTOOL_ROLLED
    for (size_t unit = 0U; unit < (size_t)config->hidden; unit++) {
        int32_t sum = config->bias[unit];
        HARTOOL_UNROLLED
        for (size_t i = 0U; i < HARTOOL_AF_INPUTS; i++) {
            sum += (int32_t)config->weights[(unit * HARTOOL_AF_INPUTS) + i] * inputs[i];
        }
        score += hartool_min(hartool_max(hartool_asr(sum, 10), 0), 32767) * config->votes[unit];
    }
    monitor->fibrillates = (monitor->rhythm.count >= (int32_t)HARTOOL_INTERVALS) &&
                           (score > (monitor->fibrillates ? config->off : config->on));
}

/* Slow and fast go by the last few intervals, and end a sixteenth inside their limits. */
HARTOOL_INLINE void hartool_monitor_rate(hartool_monitor_t *monitor, const hartool_monitor_config_t *config,
                                         int32_t interval)
{
    int32_t total = 0;
    int32_t newer = interval;
    monitor->known = hartool_min(monitor->known + 1, HARTOOL_RATE_INTERVALS);
    HARTOOL_ROLLED
    for (int32_t i = 0; i < monitor->known; i++) {
        const int32_t older = monitor->intervals[i];
        monitor->intervals[i] = newer;
        total += newer;
        newer = older;
    }
    if (monitor->known >= (HARTOOL_RATE_INTERVALS / 2)) {
        monitor->slow = (total + (monitor->slow ? hartool_asr(total, 4) : 0)) > (monitor->known * config->slow);
        monitor->fast = (total - (monitor->fast ? hartool_asr(total, 4) : 0)) < (monitor->known * config->fast);
    }
}

/* Returns the interval from the beat before, or 0 if that is not known. */
HARTOOL_INLINE int32_t hartool_monitor_beat(hartool_monitor_t *monitor, const hartool_monitor_config_t *config,
                                            int32_t origin)
{
    int32_t interval = monitor->since_beat;
    /* A long interval with something large in it may have lost a beat. */
    if (!monitor->linked || (interval == config->most) ||
        (monitor->disturbed && ((2 * interval) > (3 * monitor->pulse)))) {
        interval = 0;
    }
    if (monitor->since_beat >= config->longest) {
        monitor->pulse = 0;
    } else if (interval != 0) {
        monitor->pulse += (monitor->pulse != 0) ? hartool_asr(interval - monitor->pulse, 2) : interval;
    } else {
        /* it keeps the rate */
    }
    const bool ordinary = (interval > 0) && (interval <= config->pause);
    if (ordinary) {
        hartool_monitor_rate(monitor, config, interval);
    }
    if (ordinary && monitor->conducted && (origin == HARTOOL_CONDUCTED)) {
        hartool_monitor_atria(monitor, config, interval);
    }
    monitor->run = (origin == HARTOOL_VENTRICULAR) ? hartool_min((ordinary ? monitor->run : 0) + 1, config->run) : 0;
    monitor->conducted = origin == HARTOOL_CONDUCTED;
    monitor->linked = true;
    monitor->beating = monitor->beating || (interval != 0);
    monitor->since_beat = 0;
    monitor->quiet = 0;
    monitor->disturbed = false;
    return interval;
}

/* The most urgent that holds. */
HARTOOL_INLINE uint8_t hartool_monitor_status(const hartool_monitor_t *monitor, const hartool_monitor_config_t *config,
                                              bool flat, bool lost, bool paused)
{
    int32_t status;
    if (flat) {
        status = HARTOOL_LEAD_OFF;
    } else if (lost) {
        status = HARTOOL_NOISY;
    } else if (paused) {
        status = HARTOOL_PAUSE;
    } else if (monitor->run >= config->run) {
        status = HARTOOL_RUN;
    } else if (monitor->fibrillates) {
        status = HARTOOL_AF;
    } else if (monitor->fast) {
        status = HARTOOL_FAST;
    } else if (monitor->slow) {
        status = HARTOOL_SLOW;
    } else {
        status = HARTOOL_NORMAL;
    }
    return (uint8_t)status;
}

/* Takes a candidate or a tick, and sets the status. Returns whether it is a beat to report, and then its `interval`. */
HARTOOL_INLINE bool hartool_monitor(hartool_monitor_t *monitor, const hartool_monitor_config_t *config,
                                    const hartool_candidate_t *given, int32_t origin, int32_t chance, int32_t *interval)
{
    const int32_t kind = given->kind;
    const int32_t step = hartool_elapsed(monitor->time, given->time);
    monitor->time = given->time;
    monitor->since_beat = hartool_min(monitor->since_beat + step, config->most);
    monitor->quiet = hartool_min(monitor->quiet + step, config->most);
    /* Doubt makes it stricter. It is strictest until a rate is known, and for a small candidate in a pause. */
    const bool expected = (monitor->known >= (HARTOOL_RATE_INTERVALS / 2)) &&
                          ((kind == HARTOOL_LARGE) || (monitor->since_beat <= config->pause));
    const int32_t limit =
        expected ? hartool_max(HARTOOL_REJECT - (2 * monitor->doubt), HARTOOL_Q15 / 2) : (3 * HARTOOL_Q15 / 16);
    const bool is_beat = (kind < HARTOOL_TICK_OF_TIME) && (chance <= limit);
    if (is_beat || (kind >= HARTOOL_LARGE)) {
        const int32_t moved = hartool_asr(((kind < HARTOOL_TICK_OF_TIME) ? chance : 0) - monitor->doubt, 3);
        monitor->doubt = hartool_min(monitor->doubt + moved, HARTOOL_MOST_DOUBT);
    }
    monitor->shut = monitor->doubt > (monitor->shut ? hartool_asr(config->shut, 1) : config->shut);
    if ((kind == HARTOOL_LARGE) && !is_beat) {
        monitor->quiet = 0;
        monitor->disturbed = true;
    }
    if (monitor->shut || (kind == HARTOOL_FLAT)) {
        monitor->linked = false;
        monitor->slow = false;
        monitor->fast = false;
        monitor->known = 0;
        monitor->quiet = 0;
        monitor->pulse = 0;
        monitor->run = 0;
        monitor->beating = monitor->beating && (kind != HARTOOL_FLAT);
    }
    const bool paused = monitor->beating && (monitor->quiet > config->pause);
    const bool reported = is_beat && !monitor->shut;
    *interval = reported ? hartool_monitor_beat(monitor, config, origin) : 0;
    const bool lost = !reported && !paused && (!monitor->linked || (monitor->since_beat > config->pause));
    monitor->begun = true;
    monitor->status = hartool_monitor_status(monitor, config, kind == HARTOOL_FLAT, lost, paused);
    return reported;
}

HARTOOL_INLINE uint16_t hartool_monitor_heart_rate(const hartool_monitor_t *monitor,
                                                   const hartool_monitor_config_t *config)
{
    int32_t rate = 0;
    if (monitor->pulse > 0) {
        rate = hartool_rounding_shift(
            hartool_divide(16 * (int64_t)config->minute, hartool_log2((uint32_t)monitor->pulse)), 4);
    }
    return (uint16_t)rate;
}

HARTOOL_INLINE uint16_t hartool_monitor_milliseconds(const hartool_monitor_config_t *config, int32_t interval)
{
    return (uint16_t)hartool_rounding_shift(interval * config->milliseconds, 12);
}

/* From 100 without doubt, to 0 at a doubt of 0.4. */
HARTOOL_INLINE uint8_t hartool_monitor_quality(const hartool_monitor_t *monitor)
{
    return (uint8_t)hartool_max(100 - hartool_asr(250 * monitor->doubt, 15), 0);
}

#endif
