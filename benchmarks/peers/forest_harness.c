/* Stands in for model.c around either side's `classify`, so that both are counted in the same firmware. */
#include "model.h"

#include "classifier.h"

void model_init(model_state_t *state) { (void)state; }

bool model_push(model_state_t *state, const int16_t *sample, model_result_t *result)
{
    (void)state;
    classify(sample, result);
    return true;
}

size_t model_feed(model_state_t *state, const int16_t *samples, size_t count)
{
    (void)state, (void)samples, (void)count;
    return 0;
}

bool model_poll(model_state_t *state, model_result_t *result)
{
    (void)state, (void)result;
    return false;
}

bool model_trace(model_state_t *state, model_result_t *result, model_probe_t probe)
{
    (void)probe;
    return model_poll(state, result);
}
