/* Learning from a wearer. It equals hartool.quantize.ops.adapt and hartool.quantize.learning bit for bit.
 *
 * A wearer's memory is each class's centre, then each class's count of lessons, then the count of mistakes. Nothing
 * that it can hold overflows anything here. */
#ifndef HARTOOL_ADAPT_H
#define HARTOOL_ADAPT_H

#include "hartool_math.h"

#define HARTOOL_DIMENSIONS 16U
#define HARTOOL_LEAST_LESSONS 3
#define HARTOOL_MOST_LESSONS 64
#define HARTOOL_LEAST_STRENGTH 2
#define HARTOOL_MOST_STRENGTH 10
#define HARTOOL_SCORE_FLOOR INT32_C(268435456)

/* A lesson is a window's projected features, and then these. */
enum { HARTOOL_ANSWER = HARTOOL_DIMENSIONS, HARTOOL_FAMILIAR, HARTOOL_LESSON_VALUES };

typedef struct {
    const int16_t *usual;  /* each trained class's centre */
    const int16_t *shrink; /* Q15 */
    size_t trained;
    size_t classes;
    size_t guarded;
    uint32_t pad;
    int32_t own_reach; /* these six are Q15 logs of squared distances */
    int32_t usual_reach;
    int32_t spare_reach;
    int32_t familiar_reach;
    int32_t spare_ratio;
    int32_t doubt;
    int32_t gain;
    uint32_t left;  /* a shift */
    uint32_t right; /* another; one of the two is 0 */
} hartool_adapt_t;

/* Q15, of the squared distance with its pad. A centre has two more bits than a place. `shrink` may be NULL. */
HARTOOL_FUNCTION int32_t hartool_log_distance(const int16_t *place, const int16_t *centre, const int16_t *shrink,
                                              uint32_t pad)
{
    uint32_t sum = pad;
    if (shrink != NULL) {
        HARTOOL_UNROLLED
        for (size_t i = 0U; i < HARTOOL_DIMENSIONS; i++) {
            sum += hartool_square(hartool_asr(((int32_t)place[i] - hartool_asr(centre[i], 2)) * shrink[i], 15));
        }
    } else {
        HARTOOL_UNROLLED
        for (size_t i = 0U; i < HARTOOL_DIMENSIONS; i++) {
            sum += hartool_square((int32_t)place[i] - hartool_asr(centre[i], 2));
        }
    }
    return hartool_log2(sum);
}

HARTOOL_INLINE bool hartool_is_known(const hartool_adapt_t *model, const int16_t *memory, size_t label)
{
    return memory[(HARTOOL_DIMENSIONS * model->classes) + label] >= HARTOOL_LEAST_LESSONS;
}

/* A count from a memory, which may hold anything. */
HARTOOL_INLINE int32_t hartool_within(int32_t count, int32_t most) { return hartool_min(hartool_max(count, 0), most); }

/* A spare class must be nearer than the `best` trained one, whose distance has the logarithm `best_log`. */
HARTOOL_INLINE void hartool_score_spares(const hartool_adapt_t *model, const int16_t *memory, const int16_t *lesson,
                                         size_t best, int32_t best_log, int32_t *scores)
{
    const int32_t rival = hartool_within(best_log + model->spare_ratio, model->spare_reach);
    HARTOOL_ROLLED
    for (size_t i = model->trained; i < model->classes; i++) {
        scores[i] = -HARTOOL_SCORE_FLOOR;
        if (hartool_is_known(model, memory, i)) {
            const int32_t lead =
                rival - hartool_log_distance(lesson, &memory[HARTOOL_DIMENSIONS * i], model->shrink, model->pad);
            scores[i] = hartool_max(
                scores[best] + hartool_multiply_high(lead * 1024, model->gain * HARTOOL_MOST_STRENGTH), scores[i]);
        }
    }
}

/* `scores` holds the classifier's, and gets those of all classes. `lesson` holds the place, and is completed. */
HARTOOL_INLINE void hartool_adapt(const hartool_adapt_t *model, const int16_t *memory, int16_t *lesson, int32_t *scores)
{
    const int32_t mistakes = memory[(HARTOOL_DIMENSIONS + 1U) * model->classes];
    int32_t strength = 0;
    int32_t best_log = 0;
    size_t answer = 0U;
    size_t best = 0U;
    HARTOOL_ROLLED
    for (size_t i = 0U; i < model->trained; i++) {
        if (scores[i] > scores[answer]) {
            answer = i;
        }
        if (hartool_is_known(model, memory, i)) {
            strength =
                HARTOOL_LEAST_STRENGTH + hartool_within(mistakes, HARTOOL_MOST_STRENGTH - HARTOOL_LEAST_STRENGTH);
        }
    }
    const uint32_t top = (uint32_t)scores[answer];
    const uint32_t most = (uint32_t)HARTOOL_SCORE_FLOOR >> model->left;
    HARTOOL_ROLLED
    for (size_t i = 0U; i < model->trained; i++) {
        const bool known = hartool_is_known(model, memory, i);
        const int16_t *const centre = &(known ? memory : model->usual)[HARTOOL_DIMENSIONS * i];
        const int32_t distance = hartool_log_distance(lesson, centre, known ? NULL : model->shrink, model->pad);
        const int32_t halvings = hartool_max((known ? model->own_reach : model->usual_reach) - distance, 0);
        const uint32_t behind = (top - (uint32_t)scores[i]) >> model->right;
        const uint32_t scaled = ((behind < most) ? behind : most) << model->left;
        scores[i] = hartool_multiply_high(halvings * 1024, model->gain * strength) - (int32_t)scaled;
        if ((i == 0U) || (scores[i] > scores[best])) {
            best = i;
            best_log = distance;
        }
    }
    const bool known = hartool_is_known(model, memory, best);
    lesson[HARTOOL_ANSWER] = (int16_t)answer;
    lesson[HARTOOL_FAMILIAR] = (known && (best_log <= model->familiar_reach)) ? (int16_t)1 : (int16_t)0;
    if (model->classes != model->trained) {
        if (known) {
            best_log = hartool_log_distance(lesson, &memory[HARTOOL_DIMENSIONS * best], model->shrink, model->pad);
        }
        hartool_score_spares(model, memory, lesson, best, best_log, scores);
    }
}

/* Whether a window is far more like some trained class than like `label`. One that is unlike any gets more leeway. */
HARTOOL_INLINE bool hartool_is_doubted(const hartool_adapt_t *model, const int16_t *memory, const int16_t *lesson,
                                       size_t label)
{
    const bool guarded =
        (label < model->guarded) || ((label >= model->trained) && hartool_is_known(model, memory, label));
    int32_t nearest = INT32_MAX;
    int32_t claimed = INT32_MAX;
    HARTOOL_ROLLED
    for (size_t i = 0U; i < model->trained; i++) {
        const int32_t distance =
            hartool_log_distance(lesson, &model->usual[HARTOOL_DIMENSIONS * i], model->shrink, model->pad);
        nearest = hartool_min(nearest, distance);
        claimed = (i == label) ? distance : claimed;
    }
    if (hartool_is_known(model, memory, label)) {
        claimed = hartool_min(
            claimed, hartool_log_distance(lesson, &memory[HARTOOL_DIMENSIONS * label], model->shrink, model->pad));
    }
    return guarded && (claimed > (nearest + model->doubt + hartool_max(nearest - model->own_reach, 0)));
}

/* Moves the centre of `label` toward a lesson. `shares` is 1 / n in Q15, from n = 1 on. */
HARTOOL_INLINE void hartool_learn(const hartool_adapt_t *model, int16_t *memory, const int16_t *lesson, size_t label,
                                  const uint16_t *shares)
{
    int16_t *const centre = &memory[HARTOOL_DIMENSIONS * label];
    int16_t *const lessons = &memory[HARTOOL_DIMENSIONS * model->classes];
    const int32_t before = hartool_within(lessons[label], HARTOOL_MOST_LESSONS - 1);
    const bool wrong = (label < model->trained) && ((size_t)lesson[HARTOOL_ANSWER] != label);
    HARTOOL_ROLLED
    for (size_t i = 0U; i < HARTOOL_DIMENSIONS; i++) {
        centre[i] = (int16_t)(centre[i] + hartool_rounding_shift(
                                              ((4 * (int32_t)lesson[i]) - centre[i]) * (int32_t)shares[before], 15));
    }
    lessons[label] = (int16_t)(before + 1);
    lessons[model->classes] = (int16_t)hartool_within(lessons[model->classes] + (wrong ? 1 : 0),
                                                      HARTOOL_MOST_STRENGTH - HARTOOL_LEAST_STRENGTH);
}

/* It changes with any one value, since its factor is odd. */
HARTOOL_FUNCTION uint32_t hartool_checksum(const int16_t *memory, size_t count)
{
    uint32_t checksum = 1U;
    HARTOOL_ROLLED
    for (size_t i = 0U; i < count; i++) {
        checksum = (checksum + (uint16_t)memory[i]) * UINT32_C(16777619);
    }
    return checksum;
}

#endif
