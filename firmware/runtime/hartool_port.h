/* What differs between compilers and cores. Everything here has a plain C99 fallback. */
#ifndef HARTOOL_PORT_H
#define HARTOOL_PORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if (-3 >> 1) != -2
#error "This code needs the right shift of a negative value to round down."
#endif

/* The assembly uses r9, which position-independent code may keep for itself. */
#if defined(__GNUC__) && !defined(HARTOOL_NO_ASM) && !defined(__ARM_BIG_ENDIAN) && !defined(__PIC__) && \
    !defined(__ARM_RWPI) && defined(__ARM_ARCH_PROFILE) && (__ARM_ARCH_PROFILE == 'M')
#define HARTOOL_CORTEX_M 1
#else
#define HARTOOL_CORTEX_M 0
#endif

/* HARTOOL_SIMD(call) lets the core's own instructions do the start of a loop. It is the number of passes that they
 * did, and the plain C after it does the rest. On other cores it is 0, and the call does not exist. */
#if HARTOOL_CORTEX_M && defined(__ARM_FEATURE_DSP)
#define HARTOOL_DSP 1
#define HARTOOL_SIMD(call) (call)
#else
#define HARTOOL_DSP 0
#define HARTOOL_SIMD(call) 0U
#endif

/* The Cortex-M0, M0+ and M23 multiply only 32 bits by 32 to 32. */
#if defined(__thumb__) && !defined(__thumb2__)
#define HARTOOL_SHORT_MULTIPLY 1
#else
#define HARTOOL_SHORT_MULTIPLY 0
#endif

#if HARTOOL_CORTEX_M && HARTOOL_SHORT_MULTIPLY
#define HARTOOL_THUMB1 1
#else
#define HARTOOL_THUMB1 0
#endif

#if HARTOOL_DSP && defined(__ARM_FEATURE_MVE)
#define HARTOOL_HELIUM 1
#define HARTOOL_IN_LANES(call) (call)
#else
#define HARTOOL_HELIUM 0
#define HARTOOL_IN_LANES(call) 0U
#endif

/* Like HARTOOL_SIMD, where there is assembly for Thumb-1 too. HARTOOL_IN_LANES is for Helium alone. */
#if HARTOOL_DSP || HARTOOL_THUMB1
#define HARTOOL_TUNED(call) (call)
#else
#define HARTOOL_TUNED(call) 0U
#endif

/* These cores have no instruction that saturates, or that adds a product to 64 bits. */
#if HARTOOL_SHORT_MULTIPLY || (defined(__riscv) && (__riscv_xlen == 32))
#define HARTOOL_SMALL_CORE 1
#else
#define HARTOOL_SMALL_CORE 0
#endif

#ifdef __GNUC__
#define HARTOOL_INLINE static inline __attribute__((always_inline, unused))
/* One copy of the code, with a stack frame of its own that is given back on return. */
#define HARTOOL_FUNCTION static __attribute__((noinline, unused))
#define HARTOOL_ALIGNED __attribute__((aligned(4)))
#define HARTOOL_SELDOM(condition) (__builtin_expect((condition), 0) != 0)
#else
#define HARTOOL_INLINE static inline
#define HARTOOL_FUNCTION static inline
#define HARTOOL_ALIGNED
#define HARTOOL_SELDOM(condition) (condition)
#endif

/* No memory access moves across this. It is no instruction. In a loop, it also keeps the compiler from calling memset
 * or memmove. You may define it as your compiler's own barrier. */
#if !defined(HARTOOL_BARRIER) && defined(__GNUC__)
#define HARTOOL_BARRIER() __asm__ volatile("" ::: "memory")
#elif !defined(HARTOOL_BARRIER)
/* C99 has no barrier. But a call through a volatile pointer could go anywhere, and so could touch any memory. */
static inline void hartool_nothing(void) {}
static inline void hartool_barrier(void)
{
    void (*volatile unknown)(void) = &hartool_nothing;
    unknown();
}
#define HARTOOL_BARRIER() hartool_barrier()
#endif

/* For a short loop of constant length, whose body gets simpler once its counter is known. */
#if defined(__clang__) || !defined(__GNUC__) || (__GNUC__ < 8) || defined(__OPTIMIZE_SIZE__)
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

/* The same where only a small core has so long a body. */
#if HARTOOL_SMALL_CORE
#define HARTOOL_ROLLED_IF_SMALL HARTOOL_ROLLED
#else
#define HARTOOL_ROLLED_IF_SMALL HARTOOL_UNROLLED
#endif

/* For a loop that passes values on to its next pass, which Clang would do by copying them. */
#if defined(__clang__) && !defined(__OPTIMIZE_SIZE__)
#define HARTOOL_FOUR_AT_A_TIME _Pragma("clang loop unroll_count(4)")
#else
#define HARTOOL_FOUR_AT_A_TIME
#endif

/* For a loop whose body is hardly longer than its counting, on RISC-V, for which compilers unroll nothing. */
#if defined(__riscv) && defined(__GNUC__) && !defined(__OPTIMIZE_SIZE__)
#define HARTOOL_SEVERAL_AT_A_TIME _Pragma("GCC unroll 4")
#else
#define HARTOOL_SEVERAL_AT_A_TIME
#endif

#ifdef HARTOOL_TABLE_SECTION
#define HARTOOL_TABLE static const HARTOOL_ALIGNED __attribute__((section(HARTOOL_TABLE_SECTION)))
#else
#define HARTOOL_TABLE static const HARTOOL_ALIGNED
#endif

typedef void (*hartool_probe_t)(size_t stage, const void *values, size_t count, size_t size);

/* Shows a stage's output in a tracing build. Elsewhere `probe` is a constant NULL, and this is no code. */
HARTOOL_INLINE void hartool_probe(hartool_probe_t probe, size_t stage, const void *values, size_t count, size_t size)
{
    if (probe != NULL) {
        probe(stage, values, count, size);
    }
}

/* These two are volatile, or they would become calls of memset and memcpy. */
HARTOOL_INLINE void hartool_clear_bytes(volatile unsigned char *bytes, size_t count)
{
    HARTOOL_ROLLED
    for (size_t i = 0U; i < count; i++) {
        bytes[i] = 0U;
    }
}

HARTOOL_INLINE void hartool_copy_bytes(const unsigned char *from, volatile unsigned char *to, size_t count)
{
    HARTOOL_ROLLED
    for (size_t i = 0U; i < count; i++) {
        to[i] = from[i];
    }
}

#endif
