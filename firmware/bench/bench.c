#include "bench.h"

#include "board.h"
#include "link.h"
#include "meter.h"
#include "model.h"

#define PROTOCOL 1
enum { HELLO, START, SAMPLES, STATUS, SELFTEST, LEARN, FORGET, WEARER };
enum { DONE, NOT_GREETED, REFUSED, FAULTED };
enum { REPLY = 0x80, TRACED = 1, WITH_OUTPUTS = 2 };

#define LARGER(a, b) ((a) > (b) ? (a) : (b))
#define HEADER_BYTES 3
#define SAMPLE_BYTES (2 * MODEL_CHANNELS)
#define MOST_SAMPLES LARGER(1, 768 / SAMPLE_BYTES)
#define RESULT_BYTES (16 + 4 * MODEL_CLASSES + 4 * MODEL_OUTPUTS + 4 * MODEL_STAGES)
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
static uint32_t session;
static bool greeted;

model_state_t bench_state; /* the host reads its size from the symbol */
static model_result_t result;
static int16_t samples[MOST_SAMPLES * MODEL_CHANNELS];
static uint32_t checksums[MODEL_STAGES];
static board_cost_t since_result, worst_call;
static uint64_t all_instructions, all_cycles; /* a day on a slow core takes more than 32 bits */
static uint32_t peak_stack;

/* Had the samples come `period` cycles apart, the model would be `behind` by this many cycles. */
static uint32_t period, behind, most_behind, missed;

static uint32_t all_samples, status_changes, status_checksum;

#ifdef MODEL_STATUSES
static uint8_t status;
#endif

#ifdef MODEL_TRAINED_CLASSES
static model_wearer_t wearer; /* it outlasts a start, but not a greeting */
#endif

static void probe(size_t stage, const void *values, size_t count, size_t size)
{
    for (size_t i = 0; i < count; i++) {
        const int32_t value = size == 2 ? ((const int16_t *)values)[i] : ((const int32_t *)values)[i];
        checksums[stage] = (checksums[stage] + (uint32_t)value) * UINT32_C(16777619);
    }
}

/* Adds up the call that was just made, which took `taken` samples. It is inlined, to use none of the stack. */
static inline __attribute__((always_inline)) void account(size_t taken)
{
    since_result.instructions += meter_cost.instructions, since_result.cycles += meter_cost.cycles;
    all_instructions += meter_cost.instructions, all_cycles += meter_cost.cycles;
    worst_call.instructions = LARGER(worst_call.instructions, meter_cost.instructions);
    worst_call.cycles = LARGER(worst_call.cycles, meter_cost.cycles);
    all_samples += (uint32_t)taken;
    if (!period)
        return;
    for (; taken; taken--) {
        missed += behind > period;
        behind = behind > period ? behind - period : 0;
    }
    behind = behind > UINT32_MAX - meter_cost.cycles ? UINT32_MAX : behind + meter_cost.cycles;
    most_behind = LARGER(most_behind, behind);
}

static inline __attribute__((always_inline)) void follow_status(void)
{
#ifdef MODEL_STATUSES
    if (status != model_status(&bench_state)) {
        status = model_status(&bench_state), status_changes++;
        status_checksum = ((status_checksum + all_samples) * UINT32_C(16777619) + status) * UINT32_C(16777619);
    }
    (void)METER_2(meter_nothing, NULL, NULL); /* or the built-in emulator would add those calls to the next */
#endif
}

#define PUT_OUTPUT(member) at = link_put(at, (uint32_t)result.member, 4);

static uint8_t *put_result(uint8_t *at, bool traced, bool with_outputs)
{
    at = link_put(at, result.sample, 4);
    at = link_put(at, result.label, 2);
    at = link_put(at, (uint16_t)result.confidence, 2);
    at = link_put(at, since_result.instructions, 4);
    at = link_put(at, since_result.cycles, 4);
    since_result.instructions = since_result.cycles = 0;
    for (size_t i = 0; i < MODEL_CLASSES; i++)
        at = link_put(at, (uint32_t)result.scores[i], 4);
    if (with_outputs) {
        MODEL_EACH_OUTPUT(PUT_OUTPUT)
    }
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
    meter_paint_stack(PAINTED_BYTES);
    while (!ready) {
        const int16_t *next = samples + at * MODEL_CHANNELS;
        size_t taken = 1;
        if (traced) {
            ready = model_trace(&bench_state, &result, probe);
        } else if (burst) {
            ready = METER_2(model_poll, &bench_state, &result) != 0;
            account(0);
            follow_status();
        }
        if (ready || at == count)
            break;
        if (burst)
            taken = METER_3(model_feed, &bench_state, next, count - at < burst ? count - at : burst);
        else
            ready = METER_3(model_push, &bench_state, next, &result) != 0;
        account(taken);
        follow_status();
        at += taken;
    }
    const uint32_t used = meter_stack_used(PAINTED_BYTES);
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
        end = put_result(end, traced, body[0] & WITH_OUTPUTS);
    link_put(at, (uint32_t)done, 2);
    return end;
}

static uint8_t *serve_start(uint8_t *at)
{
#ifdef MODEL_TRAINED_CLASSES
    (void)model_init_for(&bench_state, &wearer);
#else
    model_init(&bench_state);
#endif
    all_samples = status_changes = status_checksum = 0;
#ifdef MODEL_STATUSES
    status = model_status(&bench_state);
#endif
    meter_calibrate(); /* this also takes what the built-in emulator has counted so far */
    since_result.instructions = since_result.cycles = worst_call.instructions = worst_call.cycles = 0;
    all_instructions = all_cycles = 0;
    peak_stack = period = behind = most_behind = missed = 0;
    for (size_t i = 0; i < MODEL_STAGES; i++)
        checksums[i] = 0;
    return at;
}

static uint8_t *serve_hello(uint8_t *at)
{
    static const uint8_t hash[8] = MODEL_HASH;
#ifdef MODEL_TRAINED_CLASSES
    model_forget(&wearer);
#endif
    at = link_put(serve_start(at), PROTOCOL, 1);
    for (size_t i = 0; i < sizeof hash; i++)
        at = link_put(at, hash[i], 1);
    at = link_put(at, MODEL_CHANNELS, 2);
    at = link_put(at, MODEL_CLASSES, 2);
    at = link_put(at, MODEL_STAGES, 2);
    at = link_put(at, MOST_SAMPLES, 2);
    at = link_put(at, sizeof bench_state, 4);
    at = link_put(at, BENCH_MODEL_BYTES, 4);
    at = link_put(at, board_info.clock_hz, 4);
    at = link_put(at, board_info.counters, 1);
    for (size_t i = 0; i < MOST_NAME && board_info.name[i]; i++)
        at = link_put(at, (uint8_t)board_info.name[i], 1);
    return link_put(link_put(at, 0, 1), MODEL_OUTPUTS, 1);
}

static uint8_t *put_wide(uint8_t *at, uint64_t value)
{
    return link_put(link_put(at, (uint32_t)value, 4), (uint32_t)(value >> 32), 4);
}

static uint8_t *serve_status(uint8_t *at)
{
    at = link_put(at, peak_stack, 4);
    at = link_put(at, worst_call.instructions, 4);
    at = link_put(at, worst_call.cycles, 4);
    at = link_put(at, missed, 4);
    at = link_put(at, most_behind, 4);
    at = put_wide(put_wide(at, all_instructions), all_cycles);
    return link_put(link_put(at, status_changes, 4), status_checksum, 4);
}

#ifdef MODEL_TRAINED_CLASSES
static uint8_t *serve_learn(uint8_t label, uint8_t *at)
{
    at = link_put(at, (uint32_t)model_learn(&bench_state, label), 1);
    (void)METER_2(meter_nothing, NULL, NULL); /* or the built-in emulator would add that call to the next */
    return at;
}

/* As many of the block's bytes from `offset` on as fit a reply. */
static uint8_t *serve_wearer(size_t offset, uint8_t *at)
{
    for (size_t i = offset; i < sizeof wearer && at != reply + MOST_REPLY; i++)
        at = link_put(at, ((const uint8_t *)&wearer)[i], 1);
    return at;
}
#endif

/* Returns the end of the reply's body, or NULL to refuse the request. */
static uint8_t *serve(uint8_t command, const uint8_t *body, size_t length, uint8_t *at)
{
    switch (command) {
    case HELLO:
        return serve_hello(at);
    case START:
        serve_start(at);
        period = length >= 4 ? link_get(body, 4) : 0;
        return at;
    case SAMPLES:
        return serve_samples(body, length, at);
    case STATUS:
        return serve_status(at);
    case SELFTEST:
        return serve_start(link_put(at, model_selftest(&bench_state), 1));
#ifdef MODEL_TRAINED_CLASSES
    case LEARN:
        return length == 1 ? serve_learn(body[0], at) : NULL;
    case FORGET:
        model_forget(&wearer);
        return serve_start(at);
    case WEARER:
        return length == 2 ? serve_wearer(link_get(body, 2), at) : NULL;
#endif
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
    const bool hello = command == HELLO && length >= HEADER_BYTES + 4;
    const uint32_t theirs = hello ? link_get(request + HEADER_BYTES, 4) : session;
    if (theirs != session || !greeted || number == (uint16_t)(sequence + 1)) {
        greeted |= hello;
        session = theirs;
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

void bench_report_fault(uint32_t address)
{
    link_put(link_put(link_put(reply, sequence, 2), REPLY | FAULTED, 1), address, 4);
    link_send(reply, HEADER_BYTES + 4, board_write);
}
