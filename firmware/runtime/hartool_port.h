/* What differs between compilers and cores. Everything here has a plain C99 fallback. */
#ifndef HARTOOL_PORT_H
#define HARTOOL_PORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* C leaves the right shift of a negative value to the compiler. All arithmetic here needs it to round down. */
typedef char hartool_shifts_round_down[((int32_t)-3 >> 1) == -2 && ((int64_t)-3 >> 1) == -2 ? 1 : -1];

#ifdef __has_attribute
#define HARTOOL_HAS_ATTRIBUTE(name) __has_attribute(name)
#else
#define HARTOOL_HAS_ATTRIBUTE(name) 0
#endif

/* GCC puts the code of stack protectors, profilers and coverage even into a function that is all assembly, where it
 * destroys the arguments. Before version 11 it cannot be told to spare one its protector, so those get plain C. */
#if HARTOOL_HAS_ATTRIBUTE(no_stack_protector)
#define HARTOOL_UNPROTECTED __attribute__((no_stack_protector))
#elif defined(__SSP_ALL__) && !defined(HARTOOL_NO_ASM)
#define HARTOOL_NO_ASM
#else
#define HARTOOL_UNPROTECTED
#endif
#if HARTOOL_HAS_ATTRIBUTE(no_profile_instrument_function)
#define HARTOOL_UNPROFILED __attribute__((no_instrument_function, no_profile_instrument_function))
#else
#define HARTOOL_UNPROFILED __attribute__((no_instrument_function))
#endif
#if HARTOOL_HAS_ATTRIBUTE(no_sanitize_coverage)
#define HARTOOL_UNTRACED __attribute__((no_sanitize_coverage))
#else
#define HARTOOL_UNTRACED
#endif

#if defined(__GNUC__) && !defined(HARTOOL_NO_ASM) && !defined(__ARM_BIG_ENDIAN) && \
    defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'
#define HARTOOL_CORTEX_M 1
#else
#define HARTOOL_CORTEX_M 0
#endif

#if HARTOOL_CORTEX_M && defined(__ARM_FEATURE_DSP)
#define HARTOOL_DSP 1
#else
#define HARTOOL_DSP 0
#endif

#if HARTOOL_CORTEX_M && defined(__ARM_FEATURE_MVE)
#define HARTOOL_HELIUM 1
#else
#define HARTOOL_HELIUM 0
#endif

/* The Cortex-M0, M0+ and M23 multiply only 32 bits by 32 to 32. */
#if defined(__thumb__) && !defined(__thumb2__)
#define HARTOOL_SHORT_MULTIPLY 1
#else
#define HARTOOL_SHORT_MULTIPLY 0
#endif

#ifdef __GNUC__
#define HARTOOL_INLINE static inline __attribute__((always_inline, unused))
/* One copy of the code, with a stack frame of its own that is given back on return. */
#define HARTOOL_FUNCTION static __attribute__((noinline, unused))
/* A function whose whole body is assembly, and an argument that only the assembly reads. */
#define HARTOOL_ASSEMBLY static __attribute__((naked, noinline, unused)) HARTOOL_UNPROTECTED HARTOOL_UNPROFILED HARTOOL_UNTRACED
#define HARTOOL_ARGUMENT __attribute__((unused))
#define HARTOOL_ALIGNED __attribute__((aligned(4)))
#else
#define HARTOOL_INLINE static inline
#define HARTOOL_FUNCTION static inline
#define HARTOOL_ALIGNED
#endif

/* No memory access moves across this. In a loop, it also keeps the compiler from calling memset or memmove.
 * You may define it as your compiler's own barrier. */
#if !defined(HARTOOL_BARRIER) && defined(__GNUC__)
#define HARTOOL_BARRIER() __asm__ volatile("" ::: "memory")
#elif !defined(HARTOOL_BARRIER)
/* C99 has no barrier. But a call through a volatile pointer could go anywhere, and so could touch any memory. */
static inline void hartool_nothing(void) {}
static inline void hartool_barrier(void)
{
    void (*volatile unknown)(void) = hartool_nothing;
    unknown();
}
#define HARTOOL_BARRIER() hartool_barrier()
#endif

/* For a short loop of constant length, whose body gets simpler once its counter is known. */
#if defined(__clang__) || !defined(__GNUC__) || __GNUC__ < 8 || defined(__OPTIMIZE_SIZE__)
#define HARTOOL_UNROLLED
#else
#define HARTOOL_UNROLLED _Pragma("GCC unroll 16")
#endif

/* For a loop that Clang would unroll, though it runs too seldom to be worth the flash. */
#ifdef __clang__
#define HARTOOL_ROLLED _Pragma("clang loop unroll(disable)")
#else
#define HARTOOL_ROLLED
#endif

/* Shows a stage's output in a tracing build. Elsewhere `probe` is a constant NULL, and this is no code. */
#define HARTOOL_PROBE(probe, stage, values, count) (probe ? probe(stage, values, count, sizeof *(values)) : (void)0)

#ifdef HARTOOL_TABLE_SECTION
#define HARTOOL_TABLE static const HARTOOL_ALIGNED __attribute__((section(HARTOOL_TABLE_SECTION)))
#else
#define HARTOOL_TABLE static const HARTOOL_ALIGNED
#endif

#endif
