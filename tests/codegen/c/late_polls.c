/* Feeds the int16 samples on stdin, and prints each result and then the overruns. Each argument is a number of samples
 * to feed before the next poll; the last is repeated. With none, a second thread feeds while this one polls. */
#include <inttypes.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>

#include "model.h"

static model_state_t state;
static int16_t samples[1 << 18];
static size_t total;
static uint32_t polled; /* how many samples the model has certainly taken */
static uint32_t fed;

static void poll_all(void)
{
    model_result_t result;
    while (model_poll(&state, &result))
        printf("%" PRIu32 " %d %" PRId32 "\n", result.sample, result.label, result.scores[0]);
}

/* Relaxed, so that these two order nothing, and the queue has to do that itself. */
static void *feed_in_time(void *unused)
{
    for (uint32_t at = 0; at < total; __atomic_store_n(&fed, ++at, __ATOMIC_RELAXED)) {
        while (at - __atomic_load_n(&polled, __ATOMIC_RELAXED) >= MODEL_QUEUE - 1)
            sched_yield();
        model_feed(&state, samples + at * MODEL_CHANNELS, 1);
    }
    return unused;
}

int main(int count, char **arguments)
{
    size_t stored = 0;
    total = fread(samples, sizeof *samples * MODEL_CHANNELS, sizeof samples / sizeof *samples / MODEL_CHANNELS, stdin);
    if (!model_selftest(&state))
        return 1;
#ifdef MODEL_TRAINED_CLASSES
    static model_wearer_t wearer;
    model_forget(&wearer);
    model_init_for(&state, &wearer);
#endif
    if (count == 1) {
        pthread_t thread;
        pthread_create(&thread, NULL, feed_in_time, NULL);
        for (uint32_t seen = 0; seen < total; sched_yield()) {
            seen = __atomic_load_n(&fed, __ATOMIC_RELAXED);
            poll_all();
            __atomic_store_n(&polled, seen, __ATOMIC_RELAXED);
        }
        pthread_join(thread, NULL);
        poll_all();
        stored = total;
    }
    for (size_t at = 0, turn = 1; count > 1 && at < total; turn += turn + 1 < (size_t)count) {
        const size_t wanted = strtoul(arguments[turn], NULL, 10), burst = wanted < total - at ? wanted : total - at;
        stored += model_feed(&state, samples + at * MODEL_CHANNELS, burst);
        at += burst;
        poll_all();
    }
#ifdef MODEL_TRAINED_CLASSES
    if (model_learn(&state, 0) == MODEL_NO_WEARER)
        return 2;
#endif
    printf("%" PRIu32 " %d 0\n", model_overruns(&state), (int)(total - stored));
    return 0;
}
