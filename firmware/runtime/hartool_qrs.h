/* A QRS detector in the line of Pan and Tompkins (1985). It equals hartool.monitor.candidates bit for bit.
 *
 * The envelope is a moving sum of the magnitude of a second difference. A peak of it that nothing tops for `hold`
 * samples is judged at the end of that block. A candidate is given out when the next is found, so at most one a block.
 * `signal` is a ring of `mask` + 1 samples. Its first `overlap` follow it again, so that a block's sums need no mask.
 */
#ifndef HARTOOL_QRS_H
#define HARTOOL_QRS_H

#include "hartool_ecg_state.h"
#include "hartool_math.h"
#include "hartool_window.h"

#define HARTOOL_QRS_BLOCK 8U
#define HARTOOL_QRS_SETTLED 32 /* candidates, after which the usual height moves slowly */

/* What is given out: a candidate far smaller than the wearer's beats, another, or a tick with or without signal. */
enum { HARTOOL_SMALL, HARTOOL_LARGE, HARTOOL_TICK_OF_TIME, HARTOOL_FLAT };

/* Times count samples. Functions that take it are inlined, so that its members become constants. */
typedef struct {
    int32_t lag;  /* of the second difference */
    int32_t span; /* of its moving sum */
    int32_t hold;
    int32_t radius;   /* of the stretch whose slopes place a beat */
    int32_t t_wave;   /* this soon after a beat, a lower or much blunter peak is its T wave */
    int32_t wait;     /* how long a candidate waits for the next */
    int32_t fade;     /* in a pause, the levels fall by an eighth this often */
    int32_t longest;  /* a longer interval is not known */
    int32_t patience; /* this long after a beat, far smaller ones start to count */
    int32_t off;      /* a lead is off when it has been flat this long */
    int32_t settling; /* the filters' first outputs, in which there is no beat */
    int32_t typical;  /* the height of a beat in the training data */
    int32_t stride;   /* Q8: between the samples of a wave */
    int32_t second;   /* in sixteenths */
    uint32_t mask;
    uint32_t overlap; /* whole blocks, of at least 2 `lag` + `span` samples */
} hartool_qrs_config_t;

HARTOOL_INLINE int32_t hartool_qrs_bend(const int16_t *newest, int32_t lag)
{
    return hartool_abs((2 * newest[-lag]) - newest[0] - newest[-2 * lag]);
}

HARTOOL_INLINE int32_t hartool_qrs_reach(const hartool_qrs_config_t *config)
{
    return config->lag + (config->span / 2) + config->radius;
}

HARTOOL_INLINE void hartool_qrs_start(hartool_qrs_t *qrs, const hartool_qrs_config_t *config)
{
    qrs->last.peak = qrs->now - (2U * (uint32_t)config->longest);
    qrs->earlier.peak = qrs->last.peak;
    qrs->held = INT32_MAX; /* it keeps all peaks out while the filters fill */
    qrs->ripe_at = qrs->now + (uint32_t)config->settling + (uint32_t)hartool_qrs_reach(config);
    qrs->due = qrs->now + (uint32_t)config->wait;
    qrs->level = hartool_asr(config->typical, 1);
    qrs->interval = 8 * config->wait;
}

/* The centroid of the squared slope around a peak, in sixteenths of a sample. No core needs a divider for it. */
HARTOOL_INLINE uint32_t hartool_qrs_place(const hartool_qrs_config_t *config, const int16_t *signal, uint32_t peak)
{
    const uint32_t middle = peak - (uint32_t)config->lag - ((uint32_t)config->span / 2U);
    const uint32_t first = middle - (uint32_t)config->radius;
    int64_t total = 0;
    int64_t moment = 0;
    uint32_t offset = 0U;
    for (uint32_t at = middle + (uint32_t)config->radius; (at + 1U) != first; at--) {
        const int32_t slope = (int32_t)signal[(at + 1U) & config->mask] - signal[(at - 1U) & config->mask];
        moment += total;
        total = hartool_add_square(slope, total);
    }
    total = (64 * total) + 1; /* the quotient is under 64 samples */
    HARTOOL_ROLLED
    for (int32_t bit = 0; bit < 10; bit++) {
        moment += moment;
        offset += offset;
        if (moment >= total) {
            moment -= total;
            offset++;
        }
    }
    return (16U * first) + offset;
}

/* The envelope of the finest second difference, which a T wave has little of however tall it is. */
HARTOOL_INLINE int32_t hartool_qrs_edge(const hartool_qrs_config_t *config, const int16_t *signal, uint32_t peak)
{
    const int16_t *const oldest = &signal[(peak - (uint32_t)config->lag - (uint32_t)config->span) & config->mask];
    int32_t edge = 0;
    HARTOOL_ROLLED
    for (int32_t i = 0; i < config->span; i++) {
        edge += hartool_qrs_bend(&oldest[i + 2], 1);
    }
    return edge;
}

/* `after` is the interval to the next candidate, or 0. */
HARTOOL_INLINE void hartool_qrs_give(hartool_qrs_t *qrs, const hartool_qrs_config_t *config, int32_t after)
{
    hartool_candidate_t *const given = &qrs->given;
    const bool linked = hartool_elapsed(qrs->earlier.peak, qrs->last.peak) < config->longest;
    given->kind = qrs->large ? HARTOOL_LARGE : HARTOOL_SMALL;
    given->time = qrs->last.position;
    given->before = linked ? hartool_max(hartool_elapsed(qrs->earlier.position, qrs->last.position), 1) : 0;
    given->after = hartool_max(after, 0);
    given->height = qrs->last.height;
    given->noise = qrs->last.noise;
    given->noise_after = qrs->noise;
    qrs->pending = false;
}

/* Returns whether it gave out the candidate before. */
HARTOOL_INLINE bool hartool_qrs_accept(hartool_qrs_t *qrs, const hartool_qrs_config_t *config, const int16_t *signal,
                                       int32_t height, uint32_t peak)
{
    const uint32_t position = hartool_qrs_place(config, signal, peak);
    /* A weak pending candidate that splits an ordinary interval in two is withdrawn. */
    const bool splits = (64 * hartool_elapsed(qrs->earlier.peak, peak)) < (5 * qrs->interval);
    const bool weak = (8 * qrs->last.height) < (5 * hartool_min(height, qrs->earlier.height));
    const bool withdrawn = qrs->pending && splits && weak;
    const bool gives = qrs->pending && !withdrawn;
    if (gives) {
        hartool_qrs_give(qrs, config, hartool_elapsed(qrs->last.position, position));
    }
    if (!withdrawn) {
        const int32_t interval = hartool_elapsed(qrs->earlier.peak, qrs->last.peak);
        if (interval < config->longest) {
            qrs->interval += hartool_asr((16 * hartool_min(interval, config->wait)) - qrs->interval, 3);
        }
        qrs->earlier.peak = qrs->last.peak;
        qrs->earlier.position = qrs->last.position;
        qrs->earlier.height = qrs->last.height;
    }
    /* The first candidates set the usual height. Later ones lift it at once only if it was that of faint noise. */
    qrs->usual =
        hartool_max(qrs->usual, hartool_asr(hartool_min(height, config->typical), (qrs->accepted < 4) ? 0 : 2));
    qrs->large = (3 * height) > qrs->usual;
    int32_t slowness = 3;
    if (qrs->accepted >= HARTOOL_QRS_SETTLED) {
        slowness += (height > qrs->usual) ? 1 : 3;
    }
    qrs->usual += hartool_asr(hartool_min(height, 2 * qrs->usual) - qrs->usual, slowness);
    qrs->accepted = hartool_min(qrs->accepted + 1, HARTOOL_QRS_SETTLED);
    /* One artefact raises the level by an eighth at most, yet one beat restores it after a long pause. */
    const int32_t level = qrs->level + hartool_asr(hartool_min(height, 2 * qrs->level) - qrs->level, 3);
    qrs->level = hartool_max(level, hartool_asr(hartool_min(height, qrs->usual), 1));
    qrs->last.peak = peak;
    qrs->last.position = position;
    qrs->last.height = height;
    qrs->last.noise = qrs->noise;
    qrs->noise += qrs->large ? -hartool_asr(qrs->noise, 3) : hartool_asr(height - qrs->noise, 2);
    qrs->pending = true;
    qrs->spare = 0;
    qrs->due = peak + (uint32_t)hartool_min(config->hold + hartool_asr(7 * qrs->interval, 6), config->wait);
    return gives;
}

/* Returns whether the peak is a candidate. If not, it may become the spare one. */
HARTOOL_INLINE bool hartool_qrs_judge(hartool_qrs_t *qrs, const hartool_qrs_config_t *config, const int16_t *signal,
                                      int32_t height, uint32_t peak)
{
    const int32_t elapsed = hartool_elapsed(qrs->last.peak, peak);
    bool t_wave = elapsed < config->t_wave;
    if (t_wave && ((2 * height) >= qrs->last.height)) {
        t_wave = (4 * hartool_qrs_edge(config, signal, peak)) < hartool_qrs_edge(config, signal, qrs->last.peak);
    }
    const bool possible = !t_wave && (height > hartool_asr(config->typical, 7)) && ((10 * height) > qrs->usual);
    const bool is_candidate = possible && ((32 * height) > ((9 * qrs->level) + (24 * qrs->noise)));
    if (!is_candidate) {
        /* A tall T wave would hide the beats as noise. */
        const int32_t noise = t_wave ? hartool_min(height, hartool_asr(qrs->last.height, 2)) : height;
        if (possible && qrs->pending && ((32 * elapsed) >= qrs->interval) && (height > qrs->spare) &&
            ((8 * height) > qrs->level) && (height > (2 * qrs->noise))) {
            qrs->spare = height;
            qrs->spare_at = peak;
        }
        qrs->noise += hartool_asr(hartool_min(noise, qrs->level) - qrs->noise, 2);
    }
    return is_candidate;
}

/* The wait for a candidate is over: give out the pending one, or a tick. */
HARTOOL_INLINE void hartool_qrs_pause(hartool_qrs_t *qrs, const hartool_qrs_config_t *config, int32_t elapsed)
{
    if (qrs->pending) {
        hartool_qrs_give(qrs, config, 0);
    } else {
        qrs->given.kind = (qrs->flat >= config->off) ? HARTOOL_FLAT : HARTOOL_TICK_OF_TIME;
        qrs->given.time = 16U * (qrs->now - (uint32_t)config->hold - (uint32_t)hartool_qrs_reach(config));
        qrs->level -= hartool_asr(qrs->level, (qrs->accepted != 0) ? 3 : 1);
    }
    if (elapsed > config->patience) {
        qrs->usual -= hartool_asr(qrs->usual, 3);
        qrs->accepted = hartool_min(qrs->accepted, 1);
    }
    qrs->due = qrs->now + (uint32_t)config->fade;
    if (elapsed > (2 * config->patience)) { /* however long the pause, no difference of times overflows */
        const int32_t excess = elapsed - (2 * config->patience);
        qrs->last.peak += (uint32_t)excess;
        qrs->earlier.peak += (uint32_t)excess;
    }
}

/* Takes a block, and returns whether it gave something out. Unless `primed`, the first sample has always been there. */
HARTOOL_INLINE bool hartool_qrs(hartool_qrs_t *qrs, const hartool_qrs_config_t *config, int16_t *signal, bool primed,
                                const int16_t *samples)
{
    int32_t last = qrs->envelope;
    int32_t earlier = qrs->earlier_envelope;
    int32_t held = qrs->held;
    int32_t height = 0;
    uint32_t now = qrs->now;
    uint32_t peak = 0U;
    if (!primed) {
        hartool_fill(signal, (size_t)config->mask + 1U + (size_t)config->overlap, samples[0]);
    }
    const uint32_t start = ((now - config->overlap) & config->mask) + config->overlap;
    int16_t *const block = &signal[start];
    uint32_t ripe = qrs->ripe_at - now; /* from the block's start */
#if (defined(__clang__) || __GNUC__ >= 8) && !defined(__OPTIMIZE_SIZE__)
#pragma GCC unroll 8
#endif
    for (uint32_t i = 0U; i < HARTOOL_QRS_BLOCK; i++) {
        block[i] = samples[i];
        const int32_t envelope = last + hartool_qrs_bend(&block[i], config->lag) -
                                 hartool_qrs_bend(&block[(int32_t)i - config->span], config->lag);
        if (last > held) {
            HARTOOL_BARRIER(); /* it is rare, so the other tests are best jumped over */
            if ((last >= envelope) && (last > earlier)) {
                held = last;
                ripe = i - 1U + (uint32_t)config->hold;
            }
        }
        earlier = last;
        last = envelope;
        if (i == ripe) {
            HARTOOL_BARRIER();
            height = held;
            peak = now + i - (uint32_t)config->hold;
            held = 0;
        }
    }
    if (start > config->mask) {
        hartool_copy_quickly(block, &signal[start - config->mask - 1U], HARTOOL_QRS_BLOCK);
    }
    qrs->envelope = last;
    qrs->earlier_envelope = earlier;
    qrs->held = held;
    qrs->ripe_at = now + ripe;
    now += HARTOOL_QRS_BLOCK;
    qrs->now = now;
    qrs->flat = (last > hartool_asr(config->typical, 10))
                    ? 0
                    : hartool_min(qrs->flat + (int32_t)HARTOOL_QRS_BLOCK, config->off);

    bool accepts = false;
    bool gives = false;
    if ((height != 0) && (height != INT32_MAX)) {
        accepts = hartool_qrs_judge(qrs, config, signal, height, peak);
    } else if (hartool_elapsed(qrs->due, now) < 0) {
        /* a candidate may still come in time */
    } else if (qrs->spare != 0) {
        accepts = true;
        height = qrs->spare;
        peak = qrs->spare_at;
    } else if (hartool_elapsed(qrs->last.peak, now) < config->wait) {
        qrs->due = qrs->last.peak + (uint32_t)config->wait;
    } else {
        hartool_qrs_pause(qrs, config, hartool_elapsed(qrs->last.peak, now));
        gives = true;
    }
    if (accepts) {
        gives = hartool_qrs_accept(qrs, config, signal, height, peak);
    }
    return gives;
}

/* The index of the last thing given out, in samples that come `stride` times as fast. Sixteenths wrap sooner than
 * samples, so it is counted back from now. */
HARTOOL_INLINE uint32_t hartool_qrs_sample(const hartool_qrs_t *qrs, uint32_t stride)
{
    const uint32_t ago = (16U * qrs->now) - qrs->given.time;
    return (qrs->now * stride) - (((ago * stride) + 7U) >> 4);
}

#endif
