/* Pushes the int16 samples on stdin, and prints each result with the number of samples pushed by then.
 * Its arguments are a time to start the detector's clock at, and a number of flat samples to push first. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "model.h"

int main(int count, char **arguments)
{
    static model_state_t state;
    const uint32_t clock = count == 3 ? (uint32_t)strtoul(arguments[1], NULL, 10) : 0;
#ifdef MODEL_STATUSES
    hartool_qrs_t *const qrs = &state.candidates;
    uint32_t *const times[] = {&qrs->now, &qrs->ripe_at, &qrs->due, &qrs->last.peak, &qrs->earlier.peak};
#else
    hartool_detector_t *const detector = &state.beats;
    uint32_t *const times[] = {&detector->now,  &detector->judge_at,     &detector->due,         &detector->peak,
                               &detector->beat, &detector->earlier_peak, &detector->earlier_beat};
#endif
    model_result_t result;
    int16_t sample = 0;
    if (count != 3)
        return 2;
    model_init(&state);
    for (size_t i = 0; i < sizeof times / sizeof *times; i++)
        *times[i] += clock;
#ifdef MODEL_STATUSES
    state.monitor.time += 16 * clock;
#endif
    for (unsigned long flat = strtoul(arguments[2], NULL, 10); flat; flat--) {
        if (model_push(&state, &sample, &result))
            return 1;
    }
    for (long pushed = 1; fread(&sample, sizeof sample, 1, stdin); pushed++) {
        if (model_push(&state, &sample, &result))
            printf("%ld %" PRIu32 " %u %u %d\n", pushed, result.sample, result.heart_rate, result.label, result.confidence);
    }
    return 0;
}
