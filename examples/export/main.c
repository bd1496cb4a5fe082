/* Pushes six seconds of a sensor at rest, and prints each result. */
#include <stdio.h>

#include "model.h"

int main(void)
{
    static model_state_t state;
    if (!model_selftest(&state))
        return 1;

    model_init(&state);
    for (int i = 0; i < 6 * MODEL_RATE_HZ; i++) {
        const float noise = 0.001f * (float)(i * 7 % 3 - 1);
        const float reading[MODEL_CHANNELS] = {0.1f + noise, -0.2f - noise, 0.95f + noise}; /* in g */
        int16_t sample[MODEL_CHANNELS];
        model_result_t result;
        model_from_units(reading, sample);
        if (model_push(&state, sample, &result))
            printf("sample %lu: %s, %d%% sure\n", (unsigned long)result.sample, model_labels[result.label],
                   result.confidence * 100 / 32768);
    }
    return 0;
}
