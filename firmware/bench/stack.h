/* Measuring the stack that the model takes, by filling it with a pattern and seeing how much is overwritten.
 * Both functions are inlined, so that they use none of it themselves. Off Cortex-M, they measure 0. */
#ifndef HARTOOL_STACK_H
#define HARTOOL_STACK_H

#include <stdint.h>

#if defined(__GNUC__) && defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M' && !defined(BENCH_NO_STACK)

#define STACK_PATTERN UINT32_C(0xa55ac33c)

/* The lowest address that the stack may reach, from the linker script. */
extern uint32_t bench_stack_limit[];

static inline __attribute__((always_inline)) volatile uint32_t *stack_pointer(void)
{
    volatile uint32_t *pointer;
    __asm__ volatile("mov %0, sp" : "=r"(pointer));
    return pointer;
}

static inline __attribute__((always_inline)) volatile uint32_t *stack_floor(uint32_t bytes)
{
    const uint32_t room = (uint32_t)((uintptr_t)stack_pointer() - (uintptr_t)bench_stack_limit);
    return stack_pointer() - (room < bytes ? room : bytes) / 4;
}

static inline __attribute__((always_inline)) void stack_paint(uint32_t bytes)
{
    for (volatile uint32_t *at = stack_floor(bytes); at != stack_pointer(); at++)
        *at = STACK_PATTERN;
}

static inline __attribute__((always_inline)) uint32_t stack_used(uint32_t bytes)
{
    volatile uint32_t *at = stack_floor(bytes);
    while (at != stack_pointer() && *at == STACK_PATTERN)
        at++;
    return 4 * (uint32_t)(stack_pointer() - at);
}

#else
#define stack_paint(bytes) ((void)0)
#define stack_used(bytes) UINT32_C(0)
#endif

#endif
