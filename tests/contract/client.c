/* Reads samples in units from stdin, and prints what an export named `gait` makes of them, by each way in. */
#include <stdio.h>

#include "gait.h"

#define MOST_SAMPLES 4096

static void (*const init)(gait_state_t *) = gait_init;
static bool (*const push)(gait_state_t *, const int16_t *, gait_result_t *) = gait_push;
static size_t (*const feed)(gait_state_t *, const int16_t *, size_t) = gait_feed;
static bool (*const poll)(gait_state_t *, gait_result_t *) = gait_poll;
static bool (*const trace)(gait_state_t *, gait_result_t *, gait_probe_t) = gait_trace;
static bool (*const selftest)(gait_state_t *) = gait_selftest;

static gait_state_t state;
static int16_t samples[MOST_SAMPLES * GAIT_CHANNELS];
static size_t last_stage;

static void probe(size_t stage, const void *values, size_t count, size_t size)
{
    if (values && count && size && stage > last_stage)
        last_stage = stage;
}

static void print(const char *way, const gait_result_t *result)
{
    const uint32_t *sample = &result->sample;
    const uint8_t *label = &result->label;
    const int16_t *confidence = &result->confidence;
    const int32_t *scores = result->scores;
    printf("%s %lu %s %d", way, (unsigned long)*sample, gait_labels[*label], *confidence);
    for (size_t i = 0; i < GAIT_CLASSES; i++)
        printf(" %ld", (long)scores[i]);
#ifdef HEARTBEATS
    printf(" %ld", (long)result->heart_rate);
#endif
    printf("\n");
}

static size_t read_samples(void)
{
    for (size_t count = 0; count < MOST_SAMPLES; count++) {
        float readings[GAIT_CHANNELS];
        if (fread(readings, sizeof readings, 1, stdin) != 1)
            return count;
        gait_from_units(readings, samples + count * GAIT_CHANNELS);
    }
    return MOST_SAMPLES;
}

int main(void)
{
    static const unsigned char hash[8] = GAIT_HASH;
    const size_t count = read_samples();
    gait_result_t result;

    for (size_t i = 0; i < sizeof hash; i++)
        printf("%02x", hash[i]);
    printf(" %d %g %d %s\n", GAIT_CHANNELS, (double)GAIT_RATE_HZ, GAIT_CLASSES, gait_labels[GAIT_UNKNOWN]);
#ifdef HEARTBEATS
    printf("%ld %ld\n", (long)GAIT_LATEST_SAMPLES, (long)GAIT_SETTLING_SAMPLES);
#else
    printf("%ld %ld %ld\n", (long)GAIT_WINDOW, (long)GAIT_HOP, (long)GAIT_SETTLING_SAMPLES);
#endif
    if (!selftest(&state))
        return 1;

    for (size_t at = 0; at < count; at++)
        for (bool ready = push(&state, samples + at * GAIT_CHANNELS, &result); ready; ready = poll(&state, &result))
            print("push", &result);

    init(&state);
    for (size_t at = 0; at < count;) {
        at += feed(&state, samples + at * GAIT_CHANNELS, count - at);
        while (trace(&state, &result, probe))
            print("feed", &result);
    }
    return last_stage + 1 == GAIT_STAGES && GAIT_SCRATCH_BYTES > 0 ? 0 : 2;
}
