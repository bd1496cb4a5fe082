/* Lets the PC run a model over a long recording, as a shared library that needs no other. */
#include "model.h"

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

EXPORTED size_t native_state_bytes(void)
{
    return sizeof(model_state_t);
}

EXPORTED void native_init(model_state_t *state)
{
    model_init(state);
}

/* Returns how many results it wrote: of each the sample, the label, the confidence and then the outputs. */
EXPORTED size_t native_push(model_state_t *state, const int16_t *samples, size_t count, int64_t *written)
{
    size_t results = 0;
    for (; count > 0; count--, samples += MODEL_CHANNELS) {
        model_result_t result;
        if (model_push(state, samples, &result)) {
            *written++ = result.sample;
            *written++ = result.label;
            *written++ = result.confidence;
#define WRITE_OUTPUT(name) *written++ = result.name;
            MODEL_EACH_OUTPUT(WRITE_OUTPUT)
            results++;
        }
    }
    return results;
}
