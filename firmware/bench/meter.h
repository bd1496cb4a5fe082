/* Calling the model, and measuring what the call costs: the board's counts, and the stack. */
#ifndef HARTOOL_METER_H
#define HARTOOL_METER_H

#include <stddef.h>

#include "board.h"
#include "cortex_m.h"
#include "riscv.h"

static board_cost_t meter_cost; /* of the last call */
static board_cost_t meter_overhead;

static inline __attribute__((always_inline)) size_t meter_stop(size_t returned)
{
    board_stop(&meter_cost);
    meter_cost.instructions -= meter_cost.instructions < meter_overhead.instructions ? 0 : meter_overhead.instructions;
    meter_cost.cycles -= meter_cost.cycles < meter_overhead.cycles ? meter_cost.cycles : meter_overhead.cycles;
    return returned;
}

#if BENCH_CORTEX_M
#define METER_READ_SP "mov %0, sp"
#define METER_RETURN "bx lr"
#elif BENCH_RISCV
#define METER_READ_SP "mv %0, sp"
#define METER_RETURN "ret"
#endif

#ifdef METER_RETURN

/* Every call goes through the same instructions, so that a call of nothing tells exactly what those cost.
 * Both calling conventions pass each of the model's arguments and results as one word. */
typedef size_t (*meter_function_t)(void *, const void *, size_t);
static volatile meter_function_t meter_function;
static volatile uint32_t *meter_stack; /* the stack pointer that the model is called with */

static inline __attribute__((always_inline)) volatile uint32_t *meter_stack_pointer(void)
{
    volatile uint32_t *pointer;
    __asm__ volatile(METER_READ_SP : "=r"(pointer));
    return pointer;
}

static __attribute__((noinline, used)) size_t meter_call(void *first, const void *second, size_t third)
{
    meter_stack = meter_stack_pointer();
    board_start();
    return meter_stop(meter_function(first, second, third));
}

/* A cast by way of `void (*)(void)` draws no warning. */
#define METER_3(function, first, second, third) \
    (meter_function = (meter_function_t)(void (*)(void))function, meter_call(first, second, (size_t)(third)))
#define METER_2(function, first, second) METER_3(function, first, second, 0)

static __attribute__((naked)) void meter_nothing(void) { __asm__(METER_RETURN); }

#else

#define METER_3(function, first, second, third) (board_start(), meter_stop(function(first, second, third)))
#define METER_2(function, first, second) (board_start(), meter_stop(function(first, second)))
#define meter_nothing(first, second) 0

#endif

/* Takes the least of a few tries, since the first misses the cache. The return counts as the model's. */
static void meter_calibrate(void)
{
    uint32_t instructions = UINT32_MAX, cycles = UINT32_MAX;
    meter_overhead.instructions = meter_overhead.cycles = 0;
    for (int i = 0; i < 4; i++) {
        (void)METER_2(meter_nothing, NULL, NULL);
        instructions = meter_cost.instructions < instructions ? meter_cost.instructions : instructions;
        cycles = meter_cost.cycles < cycles ? meter_cost.cycles : cycles;
    }
    meter_overhead.instructions = instructions - (instructions > 0);
    meter_overhead.cycles = cycles - (cycles > 0);
}

#if defined(METER_RETURN) && !defined(BENCH_NO_STACK)

/* The stack is filled with a pattern, to see how much of it is overwritten. These are inlined, to use none of it. */
#define METER_PATTERN UINT32_C(0xa55ac33c)

/* The lowest address that the stack may reach, from the linker script. */
extern uint32_t bench_stack_limit[];

static inline __attribute__((always_inline)) volatile uint32_t *meter_stack_floor(uint32_t bytes)
{
    const uint32_t room = (uint32_t)((uintptr_t)meter_stack_pointer() - (uintptr_t)bench_stack_limit);
    return meter_stack_pointer() - (room < bytes ? room : bytes) / 4;
}

static inline __attribute__((always_inline)) void meter_paint_stack(uint32_t bytes)
{
    for (volatile uint32_t *at = meter_stack_floor(bytes); at != meter_stack_pointer(); at++)
        *at = METER_PATTERN;
}

static inline __attribute__((always_inline)) uint32_t meter_stack_used(uint32_t bytes)
{
    volatile uint32_t *at = meter_stack_floor(bytes);
    while (at < meter_stack && *at == METER_PATTERN)
        at++;
    return 4 * (uint32_t)(meter_stack - at);
}

#else
#define meter_paint_stack(bytes) ((void)0)
#define meter_stack_used(bytes) UINT32_C(0)
#endif

#endif
