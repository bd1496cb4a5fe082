/* From classified candidates to beats and a status. It equals hartool.monitor.watch bit for bit. */
#ifndef HARTOOL_MONITOR_H
#define HARTOOL_MONITOR_H

#include "hartool_irregularity.h"
#include "hartool_qrs.h"

/* From the least urgent to the most. */
enum { HARTOOL_NORMAL, HARTOOL_SLOW, HARTOOL_FAST, HARTOOL_AF, HARTOOL_RUN, HARTOOL_PAUSE, HARTOOL_NOISY, HARTOOL_LEAD_OFF };

/* Where a class of beat comes from. */
enum { HARTOOL_CONDUCTED, HARTOOL_VENTRICULAR, HARTOOL_OTHER_ORIGIN };

#define HARTOOL_REJECT INT32_C(29491)     /* Q15: in a clean signal, a candidate is no beat above this chance of being none */
#define HARTOOL_MOST_DOUBT INT32_C(22938) /* however long the noise, the gate then opens within about ten beats */
#define HARTOOL_AF_INPUTS (2 * HARTOOL_MEASURES + 2)

/* Times count sixteenths of a sample. */
typedef struct {
    int32_t pause, slow, fast; /* an interval beyond each is such */
    int32_t run;               /* of ventricular beats */
    int32_t shut;              /* Q15: the doubt above which the signal is unreadable */
    int32_t longest, most;     /* an interval that has a heart rate, and one that is known */
    int32_t second, minute;
    int32_t milliseconds; /* Q12, of a sixteenth */
    int32_t hidden, on, off; /* of the network for atrial fibrillation */
    const int16_t *weights;
    const int32_t *bias;
    const int16_t *votes;
} hartool_monitor_config_t;

/* Q15: the share of a softmax that falls to a further score of 0. */
HARTOOL_INLINE int32_t hartool_chance_of_none(const int32_t *scores, size_t classes, uint32_t multiplier, int shift)
{
    int32_t best = 0, total = 0, behind = 0;
    for (size_t i = 0; i < classes; i++)
        best = hartool_max(best, scores[i]);
    HARTOOL_ROLLED
    for (size_t i = 0; i <= classes; i++) {
        const uint64_t gap = (uint64_t)((uint32_t)best - (uint32_t)(i < classes ? scores[i] : 0)) * multiplier >> shift;
        behind = gap < 16 * HARTOOL_Q15 ? (int32_t)gap : 16 * HARTOOL_Q15;
        total += hartool_exp2(15 * HARTOOL_Q15 - behind);
    }
    return hartool_exp2(30 * HARTOOL_Q15 - behind - hartool_log2((uint32_t)total));
}

/* Takes an interval between two conducted beats. */
HARTOOL_INLINE void hartool_monitor_atria(hartool_monitor_t *monitor, const hartool_monitor_config_t *config, int32_t interval)
{
    int16_t inputs[HARTOOL_AF_INPUTS];
    int32_t score = 0;
    const int32_t length = hartool_ecg_log(interval) - hartool_ecg_log(config->second);
    hartool_irregularity(&monitor->rhythm, length, inputs);
    const int age = 31 - hartool_leading_zeros((uint32_t)monitor->rhythm.count);
    inputs[HARTOOL_AF_INPUTS - 2] = (int16_t)hartool_ecg_follow(monitor->lengths, length, age, 3);
    inputs[HARTOOL_AF_INPUTS - 1] = (int16_t)hartool_ecg_follow(monitor->lengths + 1, length, age, 5);
    HARTOOL_ROLLED
    for (int32_t unit = 0; unit < config->hidden; unit++) {
        int32_t sum = config->bias[unit];
        HARTOOL_UNROLLED
        for (int32_t i = 0; i < HARTOOL_AF_INPUTS; i++)
            sum += (int32_t)config->weights[unit * HARTOOL_AF_INPUTS + i] * inputs[i];
        score += hartool_min(hartool_max(sum >> 10, 0), 32767) * config->votes[unit];
    }
    monitor->fibrillates = monitor->rhythm.count >= HARTOOL_INTERVALS && score > (monitor->fibrillates ? config->off : config->on);
}

/* Slow and fast go by the last few intervals, and end a sixteenth inside their limits. */
HARTOOL_INLINE void hartool_monitor_rate(hartool_monitor_t *monitor, const hartool_monitor_config_t *config, int32_t interval)
{
    int32_t total = 0;
    monitor->known = hartool_min(monitor->known + 1, HARTOOL_RATE_INTERVALS);
    HARTOOL_ROLLED
    for (int32_t i = 0; i < monitor->known; i++) {
        const int32_t older = monitor->intervals[i];
        total += monitor->intervals[i] = interval;
        interval = older;
    }
    if (monitor->known >= HARTOOL_RATE_INTERVALS / 2) {
        monitor->slow = total + (monitor->slow ? total >> 4 : 0) > monitor->known * config->slow;
        monitor->fast = total - (monitor->fast ? total >> 4 : 0) < monitor->known * config->fast;
    }
}

/* Returns the interval from the beat before, or 0 if that is not known. */
HARTOOL_INLINE int32_t hartool_monitor_beat(hartool_monitor_t *monitor, const hartool_monitor_config_t *config, int origin)
{
    int32_t interval = monitor->since_beat;
    /* A long interval with something large in it may have lost a beat. */
    if (!monitor->linked || interval == config->most || (monitor->disturbed && 2 * interval > 3 * monitor->pulse))
        interval = 0;
    if (monitor->since_beat >= config->longest)
        monitor->pulse = 0;
    else if (interval)
        monitor->pulse += monitor->pulse ? (interval - monitor->pulse) >> 2 : interval;
    const bool ordinary = interval > 0 && interval <= config->pause;
    if (ordinary)
        hartool_monitor_rate(monitor, config, interval);
    if (ordinary && monitor->conducted && origin == HARTOOL_CONDUCTED)
        hartool_monitor_atria(monitor, config, interval);
    monitor->run = origin == HARTOOL_VENTRICULAR ? hartool_min((ordinary ? monitor->run : 0) + 1, config->run) : 0;
    monitor->conducted = origin == HARTOOL_CONDUCTED, monitor->linked = true;
    monitor->beating = monitor->beating || interval;
    monitor->since_beat = monitor->quiet = 0, monitor->disturbed = false;
    return interval;
}

/* Takes a candidate or a tick, and sets the status. Returns whether it is a beat to report, and then its `interval`. */
HARTOOL_INLINE bool hartool_monitor(hartool_monitor_t *monitor, const hartool_monitor_config_t *config, const hartool_candidate_t *given,
                                    int origin, int32_t chance, int32_t *interval)
{
    const int32_t kind = given->kind, step = (int32_t)(given->time - monitor->time);
    monitor->time = given->time;
    monitor->since_beat = hartool_min(monitor->since_beat + step, config->most);
    monitor->quiet = hartool_min(monitor->quiet + step, config->most);
    /* Doubt makes it stricter. It is strictest until a rate is known, and for a small candidate in a pause. */
    const bool expected = monitor->known >= HARTOOL_RATE_INTERVALS / 2 && (kind == HARTOOL_LARGE || monitor->since_beat <= config->pause);
    const int32_t limit = expected ? hartool_max(HARTOOL_REJECT - 2 * monitor->doubt, HARTOOL_Q15 / 2) : 3 * HARTOOL_Q15 / 16;
    const bool is_beat = kind < HARTOOL_TICK_OF_TIME && chance <= limit;
    if (is_beat || kind >= HARTOOL_LARGE) {
        const int32_t moved = ((kind < HARTOOL_TICK_OF_TIME ? chance : 0) - monitor->doubt) >> 3;
        monitor->doubt = hartool_min(monitor->doubt + moved, HARTOOL_MOST_DOUBT);
    }
    monitor->shut = monitor->doubt > (monitor->shut ? config->shut >> 1 : config->shut);
    if (kind == HARTOOL_LARGE && !is_beat)
        monitor->quiet = 0, monitor->disturbed = true;
    if (monitor->shut || kind == HARTOOL_FLAT) {
        monitor->linked = monitor->slow = monitor->fast = false;
        monitor->known = monitor->quiet = monitor->pulse = monitor->run = 0;
        monitor->beating = monitor->beating && kind != HARTOOL_FLAT;
    }
    const bool paused = monitor->beating && monitor->quiet > config->pause, reported = is_beat && !monitor->shut;
    *interval = reported ? hartool_monitor_beat(monitor, config, origin) : 0;
    const bool lost = !reported && !paused && (!monitor->linked || monitor->since_beat > config->pause);
    monitor->begun = true;
    monitor->status = (uint8_t)(kind == HARTOOL_FLAT            ? HARTOOL_LEAD_OFF
                                : lost                        ? HARTOOL_NOISY
                                : paused                      ? HARTOOL_PAUSE
                                : monitor->run >= config->run ? HARTOOL_RUN
                                : monitor->fibrillates        ? HARTOOL_AF
                                : monitor->fast               ? HARTOOL_FAST
                                : monitor->slow               ? HARTOOL_SLOW
                                                              : HARTOOL_NORMAL);
    return reported;
}

HARTOOL_INLINE uint16_t hartool_monitor_heart_rate(const hartool_monitor_t *monitor, const hartool_monitor_config_t *config)
{
    if (monitor->pulse <= 0)
        return 0;
    return (uint16_t)hartool_rounding_shift(hartool_divide(16 * (int64_t)config->minute, hartool_log2((uint32_t)monitor->pulse)), 4);
}

#endif
