#include "bench.h"

#include "board.h"
#include "link.h"
#include "model.h"
#include "stack.h"

#define PROTOCOL 1
enum { HELLO, START, SAMPLES, STATUS, SELFTEST };
enum { DONE, NOT_GREETED, REFUSED };
enum { REPLY = 0x80, TRACED = 1 };

#define LARGER(a, b) ((a) > (b) ? (a) : (b))
#define HEADER_BYTES 3
#define SAMPLE_BYTES (2 * MODEL_CHANNELS)
#define MOST_SAMPLES LARGER(1, 768 / SAMPLE_BYTES)
#define RESULT_BYTES (16 + 4 * MODEL_CLASSES + 4 * MODEL_STAGES)
#define MOST_REPLY LARGER(256, HEADER_BYTES + 2 + RESULT_BYTES)
#define MOST_NAME 48
/* Call frames take far less than this margin. */
#define PAINTED_BYTES (MODEL_SCRATCH_BYTES + UINT32_C(2048))

#ifndef BENCH_MODEL_BYTES
extern const char bench_model_start[], bench_model_end[];
#define BENCH_MODEL_BYTES ((uint32_t)((uintptr_t)bench_model_end - (uintptr_t)bench_model_start))
#endif

static uint8_t request[HEADER_BYTES + 2 + MOST_SAMPLES * SAMPLE_BYTES + LINK_CRC_BYTES];
static uint8_t reply[MOST_REPLY + LINK_CRC_BYTES];
static link_reader_t reader = {request, sizeof request, 0, 0, false, false};
static size_t reply_length;
static uint16_t sequence;
static bool greeted;

static model_state_t state;
static model_result_t result;
static int16_t samples[MOST_SAMPLES * MODEL_CHANNELS];
static uint32_t checksums[MODEL_STAGES];
static board_cost_t call, since_result, worst_call;
static uint32_t peak_stack;

static void probe(size_t stage, const void *values, size_t count, size_t size)
{
    for (size_t i = 0; i < count; i++) {
        const int32_t value = size == 2 ? ((const int16_t *)values)[i] : ((const int32_t *)values)[i];
        checksums[stage] = (checksums[stage] + (uint32_t)value) * UINT32_C(16777619);
    }
}

/* A macro, like all else that `run` does between its calls into the model, so that it uses none of the stack. */
#define COUNTED(statement)                                                                     \
    do {                                                                                       \
        board_start();                                                                         \
        statement;                                                                             \
        board_stop(&call);                                                                     \
        since_result.instructions += call.instructions, since_result.cycles += call.cycles;    \
        worst_call.instructions = LARGER(worst_call.instructions, call.instructions);          \
        worst_call.cycles = LARGER(worst_call.cycles, call.cycles);                            \
    } while (0)

static uint8_t *put_result(uint8_t *at, bool traced)
{
    at = link_put(at, result.sample, 4);
    at = link_put(at, result.label, 2);
    at = link_put(at, (uint16_t)result.confidence, 2);
    at = link_put(at, since_result.instructions, 4);
    at = link_put(at, since_result.cycles, 4);
    since_result.instructions = since_result.cycles = 0;
    for (size_t i = 0; i < MODEL_CLASSES; i++)
        at = link_put(at, (uint32_t)result.scores[i], 4);
    for (size_t i = 0; traced && i < MODEL_STAGES; i++) {
        at = link_put(at, checksums[i], 4);
        checksums[i] = 0;
    }
    return at;
}

/* Gives the model samples from `*done` on, until it has a result or they run out. A `burst` of 0 pushes them. */
static __attribute__((noinline)) bool run(size_t *done, size_t count, size_t burst, bool traced)
{
    bool ready = false;
    size_t at = *done;
    stack_paint(PAINTED_BYTES);
    while (!ready) {
        const int16_t *next = samples + at * MODEL_CHANNELS;
        if (traced)
            ready = model_trace(&state, &result, probe);
        else if (burst)
            COUNTED(ready = model_poll(&state, &result));
        if (ready || at == count)
            break;
        if (burst) {
            COUNTED(at += model_feed(&state, next, count - at < burst ? count - at : burst));
        } else {
            COUNTED(ready = model_push(&state, next, &result));
            at++;
        }
    }
    const uint32_t used = stack_used(PAINTED_BYTES);
    if (!traced)
        peak_stack = LARGER(peak_stack, used);
    *done = at;
    return ready;
}

static uint8_t *serve_samples(const uint8_t *body, size_t length, uint8_t *at)
{
    if (length < 2 || (length - 2) % SAMPLE_BYTES)
        return NULL;
    const size_t count = (length - 2) / SAMPLE_BYTES, burst = body[1];
    const bool traced = body[0] & TRACED;
    if (traced && !burst)
        return NULL;
    for (size_t i = 0; i < count * MODEL_CHANNELS; i++)
        samples[i] = (int16_t)((int32_t)(link_get(body + 2 + 2 * i, 2) ^ 0x8000) - 0x8000);
    size_t done = 0;
    uint8_t *end = at + 2;
    while ((size_t)(reply + MOST_REPLY - end) >= RESULT_BYTES && (burst || done < count) && run(&done, count, burst, traced))
        end = put_result(end, traced);
    link_put(at, (uint32_t)done, 2);
    return end;
}

static uint8_t *serve_start(uint8_t *at)
{
    COUNTED(model_init(&state));
    since_result.instructions = since_result.cycles = worst_call.instructions = worst_call.cycles = 0;
    peak_stack = 0;
    for (size_t i = 0; i < MODEL_STAGES; i++)
        checksums[i] = 0;
    return at;
}

static uint8_t *serve_hello(uint8_t *at)
{
    static const uint8_t hash[8] = MODEL_HASH;
    at = link_put(serve_start(at), PROTOCOL, 1);
    for (size_t i = 0; i < sizeof hash; i++)
        at = link_put(at, hash[i], 1);
    at = link_put(at, MODEL_CHANNELS, 2);
    at = link_put(at, MODEL_CLASSES, 2);
    at = link_put(at, MODEL_STAGES, 2);
    at = link_put(at, MOST_SAMPLES, 2);
    at = link_put(at, sizeof state, 4);
    at = link_put(at, BENCH_MODEL_BYTES, 4);
    at = link_put(at, board_info.clock_hz, 4);
    at = link_put(at, board_info.counters, 1);
    for (size_t i = 0; i < MOST_NAME && board_info.name[i]; i++)
        at = link_put(at, (uint8_t)board_info.name[i], 1);
    return link_put(at, 0, 1);
}

/* Returns the end of the reply's body, or NULL to refuse the request. */
static uint8_t *serve(uint8_t command, const uint8_t *body, size_t length, uint8_t *at)
{
    switch (command) {
    case HELLO:
        return serve_hello(at);
    case START:
        return serve_start(at);
    case SAMPLES:
        return serve_samples(body, length, at);
    case STATUS:
        return link_put(link_put(link_put(at, peak_stack, 4), worst_call.instructions, 4), worst_call.cycles, 4);
    case SELFTEST:
        return serve_start(link_put(at, model_selftest(&state), 1));
    default:
        return NULL;
    }
}

void bench_receive(uint8_t byte)
{
    const size_t length = link_take(&reader, byte);
    if (length < HEADER_BYTES || request[2] & REPLY) /* a line that echoes brings back our own replies */
        return;
    const uint16_t number = (uint16_t)link_get(request, 2);
    const uint8_t command = request[2];
    if (command == HELLO || !greeted || number == (uint16_t)(sequence + 1)) {
        greeted |= command == HELLO;
        sequence = number;
        uint8_t *const body = reply + HEADER_BYTES;
        uint8_t *const end = greeted ? serve(command, request + HEADER_BYTES, length - HEADER_BYTES, body) : NULL;
        link_put(link_put(reply, number, 2), REPLY | (end ? DONE : greeted ? REFUSED : NOT_GREETED), 1);
        reply_length = (size_t)((end ? end : body) - reply);
    } else if (number != sequence) {
        return; /* a late copy of a request that was served long ago */
    }
    link_send(reply, reply_length, board_write);
}
