/* Stands in for model.c around the `start` and `classify` of classifier.h, so that ours and a peer's code are counted
 * in the same firmware. `classify` takes a sample, and says whether it wrote a result. */
#include "model.h"

#include "classifier.h"

void model_init(model_state_t *state)
{
    (void)state;
    start();
}

bool model_push(model_state_t *state, const int16_t *sample, model_result_t *result)
{
    (void)state;
    return classify(sample, result);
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
