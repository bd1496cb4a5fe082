/* How a candidate differs from the wearer's rhythm, from its neighbours, and from the kinds of beat seen so far.
 *
 * A wave is 32 slopes, at 114 Hz and with 3 bits below a count: 16 of the QRS complex, 8 of the P wave and 8 of the
 * T wave. No sum of them passes 26 bits. Every feature is a logarithm of a ratio, so none depends on gain or polarity.
 * It equals hartool.monitor.shapes bit for bit. */
#ifndef HARTOOL_SHAPES_H
#define HARTOOL_SHAPES_H

#include "hartool_irregularity.h"
#include "hartool_qrs.h"

#define HARTOOL_SHAPE_FEATURES 64
#define HARTOOL_ONE_BEAT INT32_C(4096) /* of weight */
#define HARTOOL_NOTHING 16             /* is added to every size, so that it has a logarithm */

enum { HARTOOL_P_WAVE = 16, HARTOOL_T_WAVE = 24 };

/* A QRS complex, with one more slope at either end so that it can move. */
typedef struct {
    int32_t slopes[18];
    int32_t size, width, bend; /* its summed slopes, and the logarithms of its area and of its bends against that */
} hartool_complex_t;

/* How far a complex is from a shape: `difference` / `total`, from 0 to 1. */
typedef struct {
    int32_t difference, total;
    const int32_t *slopes; /* the 16 of the complex that fit best */
} hartool_match_t;

/* Reads `count` values, from `first` and `step` apart, around a position in sixteenths of a sample. */
HARTOOL_INLINE void hartool_shapes_read(const hartool_qrs_config_t *config, const int16_t *signal, uint32_t position,
                                        int32_t first, int32_t step, size_t count, int32_t *out)
{
    uint32_t at = 16 * position + (uint32_t)(first * config->stride);
    HARTOOL_ROLLED
    for (size_t i = 0; i < count; i++, at += (uint32_t)(step * config->stride)) {
        const int16_t *const pair = signal + (at >> 8 & config->mask);
        const int32_t lower = pair[0], upper = pair[1];
        out[i] = 8 * lower + ((upper - lower) * (int32_t)(at & 255) >> 5);
    }
}

HARTOOL_FUNCTION int32_t hartool_shapes_size(const int32_t *values, size_t count)
{
    int32_t size = HARTOOL_NOTHING;
    for (const int32_t *const end = values + count; values != end; values += 2)
        size += hartool_abs(values[0]) + hartool_abs(values[1]);
    return size;
}

/* `count` is a multiple of 8. */
HARTOOL_FUNCTION int32_t hartool_shapes_apart(const int32_t *one, const int32_t *other, size_t count)
{
    int32_t sum = 0;
    HARTOOL_ROLLED
    for (const int32_t *const end = one + count; one != end; one += 8, other += 8) {
        HARTOOL_UNROLLED
        for (size_t i = 0; i < 8; i++)
            sum += hartool_abs(one[i] - other[i]);
    }
    return sum;
}

/* From 20 samples. */
HARTOOL_FUNCTION void hartool_shapes_complex(const int32_t *samples, hartool_complex_t *qrs)
{
    int32_t total = 0, area = HARTOOL_NOTHING, bends = HARTOOL_NOTHING;
    for (size_t i = 0; i < 18; i++)
        qrs->slopes[i] = samples[i + 2] - samples[i];
    for (size_t i = 2; i < 18; i++)
        total += samples[i];
    for (size_t i = 2; i < 18; i++) {
        area += hartool_abs(samples[i] - (total >> 4));
        bends += hartool_abs(2 * samples[i] - samples[i - 1] - samples[i + 1]);
    }
    qrs->size = hartool_shapes_size(qrs->slopes + 1, 16);
    const int32_t size = hartool_ecg_log(qrs->size);
    qrs->width = hartool_ecg_log(area) - size, qrs->bend = hartool_ecg_log(bends) - size;
}

/* `size` is that of `wave`. */
HARTOOL_FUNCTION void hartool_shapes_match(const hartool_complex_t *qrs, const int32_t *wave, int32_t size, hartool_match_t *match)
{
    match->total = qrs->size + size;
    match->difference = INT32_MAX, match->slopes = qrs->slopes;
    HARTOOL_ROLLED
    for (const int32_t *slopes = qrs->slopes; slopes != qrs->slopes + 3; slopes++) {
        const int32_t difference = hartool_shapes_apart(slopes, wave, 16);
        if (difference < match->difference)
            match->difference = difference, match->slopes = slopes;
    }
}

/* The logarithm of `difference` / `total` + 1/64. */
HARTOOL_FUNCTION int32_t hartool_shapes_distance(int32_t difference, int32_t total)
{
    return hartool_ecg_log(difference + (total >> 6) + 1) - hartool_ecg_log(total);
}

/* The median of the last nine intervals. */
HARTOOL_INLINE int32_t hartool_shapes_median(const int16_t *intervals)
{
    int32_t sorted[9];
    HARTOOL_ROLLED
    for (size_t count = 0; count < 9; count++) {
        size_t at = count;
        for (; at && sorted[at - 1] > intervals[count]; at--) {
            sorted[at] = sorted[at - 1];
            HARTOOL_BARRIER();
        }
        sorted[at] = intervals[count];
    }
    return sorted[4];
}

HARTOOL_INLINE void hartool_shapes_put(int16_t **out, int32_t feature) { *(*out)++ = (int16_t)hartool_saturate16(feature); }

HARTOOL_FUNCTION void hartool_shapes_copy(int32_t *to, const int32_t *from, size_t count)
{
    HARTOOL_ROLLED
    for (size_t i = 0; i < count; i++) {
        to[i] = from[i];
        HARTOOL_BARRIER();
    }
}

/* What the steps below find out about one candidate. Intervals are logarithms of seconds. */
typedef struct {
    int age;       /* log2 of the candidates so far */
    int32_t known; /* the interval before, or what stands for it, in sixteenths */
    int32_t before, after, median, recent;
    int32_t wave[32];
    hartool_complex_t own, next;
    hartool_kind_t *usual, *nearest;
    hartool_match_t matches[HARTOOL_KINDS];
    int32_t to_usual;
} hartool_seen_t;

HARTOOL_INLINE void hartool_shapes_look(hartool_seen_t *seen, const hartool_candidate_t *given, const hartool_qrs_config_t *config,
                                        const int16_t *signal)
{
    int32_t samples[20];
    HARTOOL_ROLLED
    for (int next = 0; next < 2; next++) {
        hartool_shapes_read(config, signal, given->time + (uint32_t)(next * given->after), -10, 1, 20, samples);
        hartool_shapes_complex(samples, next ? &seen->next : &seen->own);
    }
    hartool_shapes_read(config, signal, given->time, -28, 2, 10, samples);
    hartool_shapes_read(config, signal, given->time, 8, 4, 9, samples + 10);
    hartool_shapes_copy(seen->wave, seen->own.slopes + 1, 16);
    for (size_t i = 0; i < 8; i++) {
        seen->wave[HARTOOL_P_WAVE + i] = samples[i + 2] - samples[i];
        seen->wave[HARTOOL_T_WAVE + i] = samples[11 + i] - samples[10 + i];
    }
}

/* 23 features: the intervals around it against the wearer's, and how disorderly those are. */
HARTOOL_INLINE int16_t *hartool_shapes_rhythm(hartool_shapes_t *memory, hartool_seen_t *seen, const hartool_candidate_t *given,
                                              const hartool_qrs_config_t *config, int16_t *out)
{
    const int32_t second = hartool_ecg_log(config->second), awaited = given->after ? given->after : 16 * config->wait;
    const int16_t *const last = memory->rhythm.intervals;
    const int age = seen->age, boost = age < 4 ? 4 - age : 0;
    const int32_t before = seen->before = hartool_ecg_log(seen->known = given->before ? given->before : awaited) - second;
    hartool_irregularity(&memory->rhythm, before, out + 9);
    const int32_t median = seen->median = hartool_shapes_median(last + 1), after = hartool_ecg_log(awaited) - second;
    const int32_t slowest = age ? memory->slowest : before;
    memory->slowest = slowest + hartool_min(hartool_max(before - slowest, -(INT32_C(8) << boost)), INT32_C(64) << boost);
    seen->after = given->after ? after : hartool_max(after, median);
    seen->recent = hartool_ecg_follow(&memory->recent, before, age, 3);
    hartool_shapes_put(&out, before - median);
    hartool_shapes_put(&out, seen->after - median);
    hartool_shapes_put(&out, last[1] - median);
    hartool_shapes_put(&out, last[2] - median);
    hartool_shapes_put(&out, hartool_ecg_log(seen->known + awaited) - second - HARTOOL_ECG_OCTAVE - median);
    hartool_shapes_put(&out, median);
    hartool_shapes_put(&out, before - seen->recent);
    hartool_shapes_put(&out, before - hartool_ecg_follow(&memory->lasting, before, age, 8));
    hartool_shapes_put(&out, before - slowest);
    return out + 2 * HARTOOL_MEASURES;
}

/* Finds the kind that it is most like, and the wearer's usual one: that with the most beats on time. */
HARTOOL_INLINE void hartool_shapes_sort(hartool_shapes_t *memory, hartool_seen_t *seen)
{
    hartool_kind_t *const kinds = seen->usual = seen->nearest = memory->kinds;
    if (!seen->age) {
        hartool_shapes_copy(kinds->wave, seen->wave, 32);
        hartool_shapes_copy(memory->previous, seen->wave, 16);
        kinds->size = seen->own.size - HARTOOL_NOTHING, kinds->traits[2] = 256 * seen->own.width, kinds->traits[3] = 256 * seen->own.bend;
        memory->previous_size = seen->own.size, memory->previous_width = seen->own.width;
    }
    HARTOOL_ROLLED
    for (size_t i = 0; i < HARTOOL_KINDS; i++) {
        const hartool_match_t *const match = seen->matches + i, *const best = seen->matches + (seen->nearest - kinds);
        hartool_shapes_match(&seen->own, kinds[i].wave, kinds[i].size + HARTOOL_NOTHING, seen->matches + i);
        if (hartool_multiply(match->difference, best->total) < hartool_multiply(best->difference, match->total))
            seen->nearest = kinds + i;
        if (kinds[i].standing > seen->usual->standing)
            seen->usual = kinds + i;
    }
}

/* 21 features: its waves against those kinds', how well beats have fitted of late, and the noise around it. */
HARTOOL_INLINE int16_t *hartool_shapes_waves(hartool_shapes_t *memory, hartool_seen_t *seen, const hartool_candidate_t *given, int16_t *out)
{
    const hartool_kind_t *const usual = seen->usual;
    const hartool_match_t *const near = seen->matches + (seen->nearest - memory->kinds), *const own = seen->matches + (usual - memory->kinds);
    const int32_t size = hartool_ecg_log(seen->own.size), to_nearest = hartool_shapes_distance(near->difference, near->total);
    const int32_t unrest = hartool_shapes_distance(hartool_shapes_apart(seen->wave + 16, seen->nearest->wave + 16, 16), near->total);
    seen->to_usual = hartool_shapes_distance(own->difference, own->total);
    hartool_shapes_put(&out, to_nearest);
    hartool_shapes_put(&out, seen->to_usual);
    hartool_shapes_put(&out, size - hartool_ecg_log(usual->size + HARTOOL_NOTHING));
    hartool_shapes_put(&out, seen->own.width);
    hartool_shapes_put(&out, seen->own.bend);
    hartool_shapes_put(&out, seen->own.width - (usual->traits[2] >> 8));
    hartool_shapes_put(&out, seen->own.bend - (usual->traits[3] >> 8));
    HARTOOL_ROLLED
    for (size_t i = 0; i < 2; i++) { /* the P wave, then the T wave */
        const int32_t *const wave = seen->wave + HARTOOL_P_WAVE + 8 * i, *const theirs = usual->wave + HARTOOL_P_WAVE + 8 * i;
        const int32_t ours = hartool_shapes_size(wave, 8), usual_size = hartool_shapes_size(theirs, 8), log = hartool_ecg_log(ours);
        out[i] = (int16_t)hartool_shapes_distance(hartool_shapes_apart(wave, theirs, 8), ours + usual_size);
        out[2 + i] = (int16_t)hartool_saturate16(log - size);
        out[4 + i] = (int16_t)hartool_saturate16(log - hartool_ecg_log(usual_size));
    }
    const int32_t to_p = out[0], height = hartool_ecg_log(given->height);
    out += 6;
    hartool_shapes_put(&out, unrest);
    hartool_shapes_put(&out, hartool_ecg_follow(&memory->fit, to_nearest, seen->age, 2));
    hartool_shapes_put(&out, hartool_ecg_follow(&memory->slow_fit, to_nearest, seen->age, 5));
    hartool_shapes_put(&out, hartool_ecg_follow(&memory->p_fit, to_p, seen->age, 4));
    hartool_shapes_put(&out, hartool_ecg_follow(&memory->unrest, unrest, seen->age, 3));
    hartool_shapes_put(&out, hartool_ecg_follow(&memory->usual_fit, seen->to_usual, seen->age, 4));
    hartool_shapes_put(&out, hartool_ecg_log(given->noise + (given->height >> 6) + 1) - height);
    hartool_shapes_put(&out, hartool_ecg_log(given->noise_after + (given->height >> 6) + 1) - height);
    return out;
}

/* 8 features: its QRS complex against the one before and the one after. */
HARTOOL_INLINE int16_t *hartool_shapes_neighbours(hartool_shapes_t *memory, const hartool_seen_t *seen, int16_t *out)
{
    const hartool_complex_t *const own = &seen->own, *const next = &seen->next;
    const int32_t size = hartool_ecg_log(own->size);
    hartool_match_t match;
    hartool_shapes_match(own, memory->previous, memory->previous_size, &match);
    hartool_shapes_put(&out, hartool_shapes_distance(match.difference, match.total));
    hartool_shapes_put(&out, size - hartool_ecg_log(memory->previous_size));
    hartool_shapes_put(&out, own->width - memory->previous_width);
    hartool_shapes_put(&out, seen->age ? memory->previous_distance : seen->to_usual);
    hartool_shapes_match(next, own->slopes + 1, own->size, &match);
    hartool_shapes_put(&out, hartool_shapes_distance(match.difference, match.total));
    hartool_shapes_put(&out, size - hartool_ecg_log(next->size));
    hartool_shapes_put(&out, own->width - next->width);
    hartool_shapes_match(next, seen->usual->wave, seen->usual->size + HARTOOL_NOTHING, &match);
    hartool_shapes_put(&out, hartool_shapes_distance(match.difference, match.total));
    hartool_shapes_copy(memory->previous, own->slopes + 1, 16);
    memory->previous_size = own->size, memory->previous_width = own->width, memory->previous_distance = seen->to_usual;
    return out;
}

/* 2 features: the time since the last usual beat. */
HARTOOL_INLINE int16_t *hartool_shapes_gap(hartool_shapes_t *memory, const hartool_seen_t *seen, const hartool_qrs_config_t *config,
                                           int16_t *out)
{
    const hartool_match_t *const match = seen->matches + (seen->usual - memory->kinds);
    memory->since_usual = hartool_min(memory->since_usual + seen->known, 16 * config->longest);
    const int32_t since = hartool_ecg_log(memory->since_usual) - hartool_ecg_log(config->second);
    if (3 * match->difference <= match->total) {
        memory->since_usual = 0;
        hartool_ecg_follow(&memory->usual_gap, since, hartool_ecg_age(&memory->usual_seen), 4);
    }
    hartool_shapes_put(&out, since - seen->median);
    hartool_shapes_put(&out, since - (memory->usual_gap >> 8));
    return out;
}

/* It joins the nearest kind, or founds one in place of the lightest. 10 features tell of that kind. */
HARTOOL_INLINE void hartool_shapes_learn(hartool_shapes_t *memory, hartool_seen_t *seen, int16_t *out)
{
    hartool_kind_t *const kinds = memory->kinds, *const usual = seen->usual, *home = seen->nearest;
    const hartool_match_t *const near = seen->matches + (home - kinds);
    int32_t traits[4];
    traits[0] = seen->before - seen->median, traits[1] = seen->after - seen->before;
    traits[2] = seen->own.width, traits[3] = seen->own.bend;
    if (4 * near->difference <= near->total) {
        hartool_shapes_copy(seen->wave, near->slopes, 16);
    } else {
        home = kinds + (usual == kinds);
        for (hartool_kind_t *kind = kinds; kind != kinds + HARTOOL_KINDS; kind++)
            if (kind != usual && kind->weight < home->weight)
                home = kind;
        home->weight = home->standing = 0;
    }
    for (hartool_kind_t *kind = kinds; kind != kinds + HARTOOL_KINDS; kind++)
        kind->weight -= kind->weight >> 7, kind->standing -= kind->standing >> 7;
    home->weight += HARTOOL_ONE_BEAT;
    home->standing += seen->before - seen->recent > -HARTOOL_ECG_OCTAVE / 8 ? HARTOOL_ONE_BEAT : HARTOOL_ONE_BEAT / 4;
    const int age = 31 - hartool_leading_zeros((uint32_t)(home->weight + HARTOOL_ONE_BEAT / 2) >> 12);
    for (size_t i = 0; i < 32; i++)
        home->wave[i] += (seen->wave[i] - home->wave[i]) >> (age < 3 ? age : 3);
    home->size = hartool_shapes_size(home->wave, 16) - HARTOOL_NOTHING;
    for (size_t i = 0; i < 4; i++)
        hartool_shapes_put(&out, hartool_ecg_follow(home->traits + i, traits[i], age, 4));
    const int32_t one = 12 * HARTOOL_ECG_OCTAVE, weight = hartool_ecg_log(home->weight) - one;
    hartool_shapes_put(&out, (home->traits[0] - usual->traits[0]) >> 8);
    hartool_shapes_put(&out, (home->traits[2] - usual->traits[2]) >> 8);
    hartool_shapes_put(&out, weight);
    hartool_shapes_put(&out, weight + one - hartool_ecg_log(hartool_max(usual->weight, HARTOOL_ONE_BEAT)));
    hartool_shapes_put(&out, hartool_ecg_follow(&memory->weight, weight, seen->age, 3));
    hartool_shapes_put(&out, hartool_ecg_log(memory->seen));
}

/* Writes HARTOOL_SHAPE_FEATURES, which for a tick are zeros. */
HARTOOL_INLINE void hartool_shapes(hartool_shapes_t *memory, const hartool_candidate_t *given, const hartool_qrs_config_t *config,
                                   const int16_t *signal, int16_t *out)
{
    hartool_seen_t seen;
    if (given->kind >= HARTOOL_TICK_OF_TIME) {
        HARTOOL_ROLLED
        for (size_t i = 0; i < HARTOOL_SHAPE_FEATURES; i++) {
            out[i] = 0;
            HARTOOL_BARRIER();
        }
        return;
    }
    seen.age = hartool_ecg_age(&memory->seen);
    hartool_shapes_look(&seen, given, config, signal);
    out = hartool_shapes_rhythm(memory, &seen, given, config, out);
    hartool_shapes_sort(memory, &seen);
    out = hartool_shapes_waves(memory, &seen, given, out);
    out = hartool_shapes_neighbours(memory, &seen, out);
    hartool_shapes_learn(memory, &seen, hartool_shapes_gap(memory, &seen, config, out));
}

#endif
