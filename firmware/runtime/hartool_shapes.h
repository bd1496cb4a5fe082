/* How a candidate differs from the wearer's rhythm, from its neighbours, and from the kinds of beat seen so far.
 *
 * A wave is 32 slopes, at 114 Hz and with 3 bits below a count: 16 of the QRS complex, 8 of the P wave and 8 of the
 * T wave. No sum of them passes 26 bits. Every feature is a logarithm of a ratio, so none depends on gain or polarity.
 * It equals hartool.monitor.shapes bit for bit. */
#ifndef HARTOOL_SHAPES_H
#define HARTOOL_SHAPES_H

#include "hartool_irregularity.h"
#include "hartool_qrs.h"
#if HARTOOL_DSP
#include "hartool_shapes_dsp.h"
#endif

#define HARTOOL_SHAPE_FEATURES 64U
#define HARTOOL_ONE_BEAT INT32_C(4096) /* of weight */
#define HARTOOL_NOTHING 16             /* is added to every size, so that it has a logarithm */

/* Where those start in a wave. */
#define HARTOOL_P_WAVE 16U
#define HARTOOL_T_WAVE 24U

/* Where each group of features starts. */
enum {
    HARTOOL_OF_RHYTHM = 0,
    HARTOOL_OF_WAVES = 23,
    HARTOOL_OF_NEIGHBOURS = 44,
    HARTOOL_OF_GAP = 52,
    HARTOOL_OF_KIND = 54
};

/* A QRS complex, with one more slope at either end so that it can move. */
typedef struct {
    int32_t slopes[18];
    int32_t size;  /* its summed slopes */
    int32_t width; /* the logarithm of its area against that */
    int32_t bend;  /* and of its bends */
} hartool_qrs_complex_t;

/* How far a complex is from a shape: `difference` / `total`, from 0 to 1. */
typedef struct {
    int32_t difference;
    int32_t total;
    const int32_t *slopes; /* the 16 of the complex that fit best */
} hartool_match_t;

/* Reads `count` values, from `first` and `step` apart, around a position in sixteenths of a sample. */
HARTOOL_INLINE void hartool_shapes_read(const hartool_qrs_config_t *config, const int16_t *signal, uint32_t position,
                                        int32_t first, int32_t step, size_t count, int32_t *out)
{
    uint32_t at = (16U * position) + ((uint32_t)first * (uint32_t)config->stride);
    HARTOOL_ROLLED
    for (size_t i = 0U; i < count; i++) {
        const int16_t *const pair = &signal[(at >> 8) & config->mask];
        const int32_t lower = pair[0];
        const int32_t upper = pair[1];
        out[i] = (8 * lower) + hartool_asr((upper - lower) * hartool_lower_bits((int32_t)at, 8), 5);
        at += (uint32_t)step * (uint32_t)config->stride;
    }
}

HARTOOL_FUNCTION int32_t hartool_shapes_size(const int32_t *values, size_t count)
{
    int32_t size = HARTOOL_NOTHING;
    for (const int32_t *at = values; at != &values[count]; at = &at[2]) {
        size += hartool_abs(at[0]) + hartool_abs(at[1]);
    }
    return size;
}

/* `count` is a multiple of 8. */
HARTOOL_FUNCTION int32_t hartool_shapes_apart(const int32_t *one, const int32_t *other, size_t count)
{
    const int32_t *theirs = other;
    int32_t sum = 0;
    const size_t done = HARTOOL_SIMD(hartool_simd_apart(one, other, count, &sum));
    HARTOOL_ROLLED
    for (const int32_t *ours = &one[done]; ours != &one[count]; ours = &ours[8]) {
        HARTOOL_UNROLLED
        for (size_t i = 0U; i < 8U; i++) {
            sum += hartool_abs(ours[i] - theirs[i]);
        }
        theirs = &theirs[8];
    }
    return sum;
}

/* From 20 samples. */
HARTOOL_FUNCTION void hartool_shapes_complex(const int32_t *samples, hartool_qrs_complex_t *qrs)
{
    int32_t total = 0;
    int32_t area = HARTOOL_NOTHING;
    int32_t bends = HARTOOL_NOTHING;
    for (size_t i = 0U; i < 18U; i++) {
        qrs->slopes[i] = samples[i + 2U] - samples[i];
    }
    for (size_t i = 2U; i < 18U; i++) {
        total += samples[i];
    }
    for (size_t i = 2U; i < 18U; i++) {
        area += hartool_abs(samples[i] - hartool_asr(total, 4));
        bends += hartool_abs((2 * samples[i]) - samples[i - 1U] - samples[i + 1U]);
    }
    qrs->size = hartool_shapes_size(&qrs->slopes[1], 16);
    const int32_t size = hartool_ecg_log(qrs->size);
    qrs->width = hartool_ecg_log(area) - size;
    qrs->bend = hartool_ecg_log(bends) - size;
}

/* `size` is that of `wave`. */
HARTOOL_FUNCTION void hartool_shapes_match(const hartool_qrs_complex_t *qrs, const int32_t *wave, int32_t size,
                                           hartool_match_t *match)
{
    match->total = qrs->size + size;
    match->difference = INT32_MAX;
    match->slopes = qrs->slopes;
    HARTOOL_ROLLED
    for (const int32_t *slopes = qrs->slopes; slopes != &qrs->slopes[3]; slopes++) {
        const int32_t difference = hartool_shapes_apart(slopes, wave, 16);
        if (difference < match->difference) {
            match->difference = difference;
            match->slopes = slopes;
        }
    }
}

/* The logarithm of `difference` / `total` + 1/64. */
HARTOOL_FUNCTION int32_t hartool_shapes_distance(int32_t difference, int32_t total)
{
    return hartool_ecg_log(difference + hartool_asr(total, 6) + 1) - hartool_ecg_log(total);
}

/* The median of the last nine intervals. */
HARTOOL_INLINE int32_t hartool_shapes_median(const int16_t *intervals)
{
    int32_t sorted[9];
    sorted[0] = intervals[0];
    HARTOOL_ROLLED
    for (size_t count = 1U; count < 9U; count++) {
        size_t at = count;
        while ((at != 0U) && (sorted[at - 1U] > intervals[count])) {
            sorted[at] = sorted[at - 1U];
            at--;
            HARTOOL_BARRIER();
        }
        sorted[at] = intervals[count];
    }
    return sorted[4];
}

HARTOOL_INLINE int16_t hartool_feature(int32_t value) { return (int16_t)hartool_saturate16(value); }

HARTOOL_FUNCTION void hartool_shapes_copy(int32_t *to, const int32_t *from, size_t count)
{
    HARTOOL_ROLLED
    for (size_t i = 0U; i < count; i++) {
        to[i] = from[i];
        HARTOOL_BARRIER();
    }
}

/* What the steps below find out about one candidate. Intervals are logarithms of seconds. */
typedef struct {
    int32_t age;   /* log2 of the candidates so far */
    int32_t known; /* the interval before, or what stands for it, in sixteenths */
    int32_t before;
    int32_t after;
    int32_t median;
    int32_t recent;
    int32_t wave[32];
    hartool_qrs_complex_t own;
    hartool_qrs_complex_t next;
    size_t usual; /* a kind */
    size_t nearest;
    hartool_match_t matches[HARTOOL_KINDS];
    int32_t to_usual;
} hartool_seen_t;

HARTOOL_INLINE void hartool_shapes_look(hartool_seen_t *seen, const hartool_candidate_t *given,
                                        const hartool_qrs_config_t *config, const int16_t *signal)
{
    int32_t samples[20];
    HARTOOL_ROLLED
    for (uint32_t next = 0U; next < 2U; next++) {
        hartool_shapes_read(config, signal, given->time + (next * (uint32_t)given->after), -10, 1, 20, samples);
        hartool_shapes_complex(samples, (next != 0U) ? &seen->next : &seen->own);
    }
    hartool_shapes_read(config, signal, given->time, -28, 2, 10, samples);
    hartool_shapes_read(config, signal, given->time, 8, 4, 9, &samples[10]);
    hartool_shapes_copy(seen->wave, &seen->own.slopes[1], 16);
    for (size_t i = 0U; i < 8U; i++) {
        seen->wave[HARTOOL_P_WAVE + i] = samples[i + 2U] - samples[i];
        seen->wave[HARTOOL_T_WAVE + i] = samples[11U + i] - samples[10U + i];
    }
}

/* The intervals around it against the wearer's, and how disorderly those are. */
HARTOOL_INLINE void hartool_shapes_rhythm(hartool_shapes_t *memory, hartool_seen_t *seen,
                                          const hartool_candidate_t *given, const hartool_qrs_config_t *config,
                                          int16_t *out)
{
    const int32_t second = hartool_ecg_log(config->second);
    const int32_t awaited = (given->after != 0) ? given->after : (16 * config->wait);
    const int16_t *const last = memory->rhythm.intervals;
    const int32_t age = seen->age;
    const int32_t boost = hartool_power_of_two(hartool_max(4 - age, 0));
    seen->known = (given->before != 0) ? given->before : awaited;
    const int32_t before = hartool_ecg_log(seen->known) - second;
    hartool_irregularity(&memory->rhythm, before, &out[9]);
    const int32_t median = hartool_shapes_median(&last[1]);
    const int32_t after = hartool_ecg_log(awaited) - second;
    const int32_t slowest = (age != 0) ? memory->slowest : before;
    memory->slowest = slowest + hartool_min(hartool_max(before - slowest, -8 * boost), 64 * boost);
    seen->before = before;
    seen->median = median;
    seen->after = (given->after != 0) ? after : hartool_max(after, median);
    seen->recent = hartool_ecg_follow(&memory->recent, before, age, 3);
    /* Against the median: the interval before, the one after, the two earlier ones, and the mean of the first two. */
    out[0] = hartool_feature(before - median);
    out[1] = hartool_feature(seen->after - median);
    out[2] = hartool_feature(last[1] - median);
    out[3] = hartool_feature(last[2] - median);
    out[4] = hartool_feature(hartool_ecg_log(seen->known + awaited) - second - HARTOOL_ECG_OCTAVE - median);
    out[5] = hartool_feature(median);
    /* The interval before, against the recent ones, the lasting ones and the slowest. */
    out[6] = hartool_feature(before - seen->recent);
    out[7] = hartool_feature(before - hartool_ecg_follow(&memory->lasting, before, age, 8));
    out[8] = hartool_feature(before - slowest);
}

/* Finds the kind that it is most like, and the wearer's usual one: that with the most beats on time. */
HARTOOL_INLINE void hartool_shapes_sort(hartool_shapes_t *memory, hartool_seen_t *seen)
{
    hartool_kind_t *const kinds = memory->kinds;
    seen->usual = 0U;
    seen->nearest = 0U;
    if (seen->age == 0) {
        hartool_shapes_copy(kinds->wave, seen->wave, 32);
        hartool_shapes_copy(memory->previous, seen->wave, 16);
        kinds->size = seen->own.size - HARTOOL_NOTHING;
        kinds->traits[2] = 256 * seen->own.width;
        kinds->traits[3] = 256 * seen->own.bend;
        memory->previous_size = seen->own.size;
        memory->previous_width = seen->own.width;
    }
    HARTOOL_ROLLED
    for (size_t i = 0U; i < HARTOOL_KINDS; i++) {
        const hartool_match_t *const match = &seen->matches[i];
        const hartool_match_t *const best = &seen->matches[seen->nearest];
        hartool_shapes_match(&seen->own, kinds[i].wave, kinds[i].size + HARTOOL_NOTHING, &seen->matches[i]);
        if (hartool_multiply(match->difference, best->total) < hartool_multiply(best->difference, match->total)) {
            seen->nearest = i;
        }
        if (kinds[i].standing > kinds[seen->usual].standing) {
            seen->usual = i;
        }
    }
}

/* Its waves against those kinds', how well beats have fitted of late, and the noise around it. */
HARTOOL_INLINE void hartool_shapes_waves(hartool_shapes_t *memory, hartool_seen_t *seen,
                                         const hartool_candidate_t *given, int16_t *out)
{
    const hartool_kind_t *const usual = &memory->kinds[seen->usual];
    const hartool_kind_t *const nearest = &memory->kinds[seen->nearest];
    const hartool_match_t *const near = &seen->matches[seen->nearest];
    const hartool_match_t *const own = &seen->matches[seen->usual];
    const int32_t size = hartool_ecg_log(seen->own.size);
    const int32_t to_nearest = hartool_shapes_distance(near->difference, near->total);
    const int32_t unrest = hartool_shapes_distance(
        hartool_shapes_apart(&seen->wave[HARTOOL_P_WAVE], &nearest->wave[HARTOOL_P_WAVE], 16), near->total);
    seen->to_usual = hartool_shapes_distance(own->difference, own->total);
    /* The QRS complex: its distances, its size against the usual, its width and bend, and those against the usual. */
    out[0] = hartool_feature(to_nearest);
    out[1] = hartool_feature(seen->to_usual);
    out[2] = hartool_feature(size - hartool_ecg_log(usual->size + HARTOOL_NOTHING));
    out[3] = hartool_feature(seen->own.width);
    out[4] = hartool_feature(seen->own.bend);
    out[5] = hartool_feature(seen->own.width - hartool_asr(usual->traits[2], 8));
    out[6] = hartool_feature(seen->own.bend - hartool_asr(usual->traits[3], 8));
    /* The P wave and the T wave: the distance from the usual, and the size against the complex and against the usual.
     */
    HARTOOL_ROLLED
    for (size_t i = 0U; i < 2U; i++) {
        const int32_t *const wave = &seen->wave[HARTOOL_P_WAVE + (8U * i)];
        const int32_t *const theirs = &usual->wave[HARTOOL_P_WAVE + (8U * i)];
        const int32_t ours = hartool_shapes_size(wave, 8);
        const int32_t usual_size = hartool_shapes_size(theirs, 8);
        const int32_t log_size = hartool_ecg_log(ours);
        out[7U + i] = (int16_t)hartool_shapes_distance(hartool_shapes_apart(wave, theirs, 8), ours + usual_size);
        out[9U + i] = hartool_feature(log_size - size);
        out[11U + i] = hartool_feature(log_size - hartool_ecg_log(usual_size));
    }
    const int32_t to_p = out[7];
    const int32_t height = hartool_ecg_log(given->height);
    out[13] = hartool_feature(unrest);
    out[14] = hartool_feature(hartool_ecg_follow(&memory->fit, to_nearest, seen->age, 2));
    out[15] = hartool_feature(hartool_ecg_follow(&memory->slow_fit, to_nearest, seen->age, 5));
    out[16] = hartool_feature(hartool_ecg_follow(&memory->p_fit, to_p, seen->age, 4));
    out[17] = hartool_feature(hartool_ecg_follow(&memory->unrest, unrest, seen->age, 3));
    out[18] = hartool_feature(hartool_ecg_follow(&memory->usual_fit, seen->to_usual, seen->age, 4));
    out[19] = hartool_feature(hartool_ecg_log(given->noise + hartool_asr(given->height, 6) + 1) - height);
    out[20] = hartool_feature(hartool_ecg_log(given->noise_after + hartool_asr(given->height, 6) + 1) - height);
}

/* Against the QRS complex before, and then the one after: its distance, size and width, and that one's from the usual.
 */
HARTOOL_INLINE void hartool_shapes_neighbours(hartool_shapes_t *memory, const hartool_seen_t *seen, int16_t *out)
{
    const hartool_qrs_complex_t *const own = &seen->own;
    const hartool_qrs_complex_t *const next = &seen->next;
    const hartool_kind_t *const usual = &memory->kinds[seen->usual];
    const int32_t size = hartool_ecg_log(own->size);
    hartool_match_t match;
    hartool_shapes_match(own, memory->previous, memory->previous_size, &match);
    out[0] = hartool_feature(hartool_shapes_distance(match.difference, match.total));
    out[1] = hartool_feature(size - hartool_ecg_log(memory->previous_size));
    out[2] = hartool_feature(own->width - memory->previous_width);
    out[3] = hartool_feature((seen->age != 0) ? memory->previous_distance : seen->to_usual);
    hartool_shapes_match(next, &own->slopes[1], own->size, &match);
    out[4] = hartool_feature(hartool_shapes_distance(match.difference, match.total));
    out[5] = hartool_feature(size - hartool_ecg_log(next->size));
    out[6] = hartool_feature(own->width - next->width);
    hartool_shapes_match(next, usual->wave, usual->size + HARTOOL_NOTHING, &match);
    out[7] = hartool_feature(hartool_shapes_distance(match.difference, match.total));
    hartool_shapes_copy(memory->previous, &own->slopes[1], 16);
    memory->previous_size = own->size;
    memory->previous_width = own->width;
    memory->previous_distance = seen->to_usual;
}

/* The time since the last usual beat, against the median interval and against its own mean. */
HARTOOL_INLINE void hartool_shapes_gap(hartool_shapes_t *memory, const hartool_seen_t *seen,
                                       const hartool_qrs_config_t *config, int16_t *out)
{
    const hartool_match_t *const match = &seen->matches[seen->usual];
    memory->since_usual = hartool_min(memory->since_usual + seen->known, 16 * config->longest);
    const int32_t since = hartool_ecg_log(memory->since_usual) - hartool_ecg_log(config->second);
    if ((3 * match->difference) <= match->total) {
        memory->since_usual = 0;
        (void)hartool_ecg_follow(&memory->usual_gap, since, hartool_count_beat(&memory->usual_seen), 4);
    }
    out[0] = hartool_feature(since - seen->median);
    out[1] = hartool_feature(since - hartool_asr(memory->usual_gap, 8));
}

/* It joins the nearest kind, or founds one in place of the lightest. The features tell of that kind. */
HARTOOL_INLINE void hartool_shapes_learn(hartool_shapes_t *memory, hartool_seen_t *seen, int16_t *out)
{
    hartool_kind_t *const kinds = memory->kinds;
    hartool_kind_t *home = &kinds[seen->nearest];
    const hartool_kind_t *const usual = &kinds[seen->usual];
    const hartool_match_t *const near = &seen->matches[seen->nearest];
    int32_t traits[4];
    traits[0] = seen->before - seen->median;
    traits[1] = seen->after - seen->before;
    traits[2] = seen->own.width;
    traits[3] = seen->own.bend;
    if ((4 * near->difference) <= near->total) {
        hartool_shapes_copy(seen->wave, near->slopes, 16);
    } else {
        home = &kinds[(seen->usual == 0U) ? 1 : 0];
        for (size_t i = 0U; i < HARTOOL_KINDS; i++) {
            if ((i != seen->usual) && (kinds[i].weight < home->weight)) {
                home = &kinds[i];
            }
        }
        home->weight = 0;
        home->standing = 0;
    }
    for (size_t i = 0U; i < HARTOOL_KINDS; i++) {
        kinds[i].weight -= hartool_asr(kinds[i].weight, 7);
        kinds[i].standing -= hartool_asr(kinds[i].standing, 7);
    }
    home->weight += HARTOOL_ONE_BEAT;
    home->standing +=
        ((seen->before - seen->recent) > (-HARTOOL_ECG_OCTAVE / 8)) ? HARTOOL_ONE_BEAT : (HARTOOL_ONE_BEAT / 4);
    const int32_t age = hartool_highest_bit(hartool_rounding_shift(home->weight, 12));
    for (size_t i = 0U; i < 32U; i++) {
        home->wave[i] += hartool_asr(seen->wave[i] - home->wave[i], hartool_min(age, 3));
    }
    home->size = hartool_shapes_size(home->wave, 16) - HARTOOL_NOTHING;
    /* Its traits, and its prematurity and width against the usual kind's. */
    for (size_t i = 0U; i < 4U; i++) {
        out[i] = hartool_feature(hartool_ecg_follow(&home->traits[i], traits[i], age, 4));
    }
    out[4] = hartool_feature(hartool_asr(home->traits[0] - usual->traits[0], 8));
    out[5] = hartool_feature(hartool_asr(home->traits[2] - usual->traits[2], 8));
    /* Its weight, that against the usual kind's, the mean weight of late, and the candidates so far. */
    const int32_t one = 12 * HARTOOL_ECG_OCTAVE;
    const int32_t weight = hartool_ecg_log(home->weight) - one;
    out[6] = hartool_feature(weight);
    out[7] = hartool_feature(weight + one - hartool_ecg_log(hartool_max(usual->weight, HARTOOL_ONE_BEAT)));
    out[8] = hartool_feature(hartool_ecg_follow(&memory->weight, weight, seen->age, 3));
    out[9] = hartool_feature(hartool_ecg_log(memory->seen));
}

/* Writes HARTOOL_SHAPE_FEATURES, which for a tick are zeros. */
HARTOOL_INLINE void hartool_shapes(hartool_shapes_t *memory, const hartool_candidate_t *given,
                                   const hartool_qrs_config_t *config, const int16_t *signal, int16_t *out)
{
    if (given->kind >= HARTOOL_TICK_OF_TIME) {
        HARTOOL_ROLLED
        for (size_t i = 0U; i < HARTOOL_SHAPE_FEATURES; i++) {
            out[i] = 0;
            HARTOOL_BARRIER();
        }
    } else {
        hartool_seen_t seen;
        seen.age = hartool_count_beat(&memory->seen);
        hartool_shapes_look(&seen, given, config, signal);
        hartool_shapes_rhythm(memory, &seen, given, config, &out[HARTOOL_OF_RHYTHM]);
        hartool_shapes_sort(memory, &seen);
        hartool_shapes_waves(memory, &seen, given, &out[HARTOOL_OF_WAVES]);
        hartool_shapes_neighbours(memory, &seen, &out[HARTOOL_OF_NEIGHBOURS]);
        hartool_shapes_gap(memory, &seen, config, &out[HARTOOL_OF_GAP]);
        hartool_shapes_learn(memory, &seen, &out[HARTOOL_OF_KIND]);
    }
}

#endif
