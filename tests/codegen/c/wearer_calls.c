/* Calls the learning API in the ways that a firmware may, right or wrong. It prints the line of each failed check. */
#include <stdio.h>
#include <string.h>

#include "hartool_adapt.h"
#include "model.h"
#include "other.h"

#define CHECK(condition) ((condition) ? (void)0 : (void)printf("line %d\n", __LINE__))
#define VALUES (sizeof wearer.memory / sizeof *wearer.memory)

static model_state_t state;
static model_wearer_t wearer, fresh, saved;
static model_result_t result;
static uint32_t seed = 1;

static uint32_t draw(void) { return (seed = seed * 1664525u + 1013904223u) >> 8; }

static void next_result(uint32_t height)
{
    int16_t sample[MODEL_CHANNELS];
    do
        for (size_t i = 0; i < MODEL_CHANNELS; i++)
            sample[i] = (int16_t)((int32_t)(draw() % (2 * height)) - (int32_t)height);
    while (!model_push(&state, sample, &result));
}

static void in_order(void)
{
    model_init(&state);
    next_result(100);
    CHECK(model_learn(&state, 0) == MODEL_NO_WEARER);
    CHECK(model_init_for(&state, &wearer));
    CHECK(model_learn(&state, MODEL_TRAINED_CLASSES) == MODEL_NO_RESULT);
    for (int lesson = 0; lesson < 200; lesson++) {
        next_result(100);
        CHECK(model_learn(&state, MODEL_CLASSES) == MODEL_NO_SUCH_CLASS);
        CHECK(model_learn(&state, MODEL_TRAINED_CLASSES) == MODEL_LEARNED);
        CHECK(model_learn(&state, MODEL_TRAINED_CLASSES) == MODEL_NO_RESULT);
    }
    CHECK(result.label == MODEL_TRAINED_CLASSES);

    saved = wearer;
    CHECK(model_init_for(&state, &saved));
    next_result(100);
    CHECK(result.label == MODEL_TRAINED_CLASSES);
    model_forget(&saved);
    CHECK(memcmp(&saved, &fresh, sizeof fresh) == 0);
    next_result(100);
    CHECK(result.label != MODEL_TRAINED_CLASSES);
}

static void refused(void)
{
    other_wearer_t others;
    for (size_t bit = 0; bit < 8 * sizeof wearer; bit++) {
        saved = wearer;
        ((unsigned char *)&saved)[bit / 8] ^= (unsigned char)(1u << bit % 8);
        CHECK(!model_init_for(&state, &saved));
    }
    for (int erased = 0; erased < 256; erased += 255)
        CHECK(!model_init_for(&state, memset(&saved, erased, sizeof saved)));
    other_forget(&others);
    CHECK(sizeof others == sizeof saved && !model_init_for(&state, memcpy(&saved, &others, sizeof saved)));
    CHECK(!model_init_for(&state, NULL));
    next_result(100);
    CHECK(model_learn(&state, 0) == MODEL_NO_WEARER);

    saved = wearer;
    CHECK(model_init_for(&state, &saved));
    next_result(100);
    saved.memory[3]++; /* damage in RAM must not be sealed in by the next lesson */
    CHECK(model_learn(&state, MODEL_TRAINED_CLASSES) == MODEL_NO_WEARER);
}

/* The sanitizers watch for overflow, also in blocks that hold anything at all under a right checksum. */
static void at_random(void)
{
    for (int step = 0; step < 4000; step++) {
        const uint32_t choice = draw() % 16;
        if (choice == 0) {
            for (size_t i = 0; i < VALUES; i++)
                wearer.memory[i] = (int16_t)(draw() % 3 ? (int32_t)(draw() % 2) * 65535 - 32768 : (int32_t)(draw() % 65536) - 32768);
            wearer.checksum = hartool_checksum(wearer.memory, VALUES);
        }
        if (choice == 1)
            model_forget(&wearer);
        if (choice <= 2 || step == 0)
            CHECK(model_init_for(&state, &wearer));
        if (choice > 2 && choice < 9)
            next_result(UINT32_C(1) << draw() % 16);
        if (choice >= 9)
            CHECK(model_learn(&state, (uint8_t)(draw() % (MODEL_CLASSES + 1))) != MODEL_NO_WEARER);
    }
}

int main(void)
{
    model_forget(&wearer);
    fresh = wearer;
    in_order();
    refused();
    at_random();
    puts("done");
    return 0;
}
