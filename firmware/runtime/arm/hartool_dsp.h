/* The instructions of Arm's DSP extension that we use, each under its own name.
 * A pair is two int16 values in one word, with the earlier one in the lower half. */
#ifndef HARTOOL_DSP_H
#define HARTOOL_DSP_H

#include "hartool_port.h"

#if HARTOOL_DSP

typedef int32_t __attribute__((may_alias)) hartool_pair_t;

#define HARTOOL_ONES ((int32_t)0x00010001)

/* `values` must be aligned to a word. */
HARTOOL_INLINE const hartool_pair_t *hartool_pairs(const int16_t *values)
{
    return (const hartool_pair_t *)(const void *)values;
}

HARTOOL_INLINE hartool_pair_t *hartool_writable_pairs(int16_t *values)
{
    return (hartool_pair_t *)(void *)values;
}

#define HARTOOL_BINARY(name, code)                               \
    HARTOOL_INLINE int32_t hartool_##name(int32_t a, int32_t b)  \
    {                                                            \
        int32_t result;                                          \
        __asm__(code : "=r"(result) : "r"(a), "r"(b));           \
        return result;                                           \
    }
#define HARTOOL_PLAIN(name) HARTOOL_BINARY(name, #name " %0, %1, %2")
#define HARTOOL_ACCUMULATING(name)                                                   \
    HARTOOL_INLINE int32_t hartool_##name(int32_t a, int32_t b, int32_t sum)         \
    {                                                                                \
        int32_t result;                                                              \
        __asm__(#name " %0, %1, %2, %3" : "=r"(result) : "r"(a), "r"(b), "r"(sum));  \
        return result;                                                               \
    }
#define HARTOOL_LONG(name)                                                    \
    HARTOOL_INLINE int64_t hartool_##name(int32_t a, int32_t b, int64_t sum)  \
    {                                                                         \
        __asm__(#name " %Q0, %R0, %1, %2" : "+r"(sum) : "r"(a), "r"(b));      \
        return sum;                                                           \
    }

HARTOOL_PLAIN(qadd16)
HARTOOL_PLAIN(qsub16)
HARTOOL_PLAIN(qasx)
HARTOOL_PLAIN(qsax)
HARTOOL_PLAIN(shadd16)
HARTOOL_PLAIN(shsub16)
HARTOOL_PLAIN(shasx)
HARTOOL_PLAIN(shsax)
HARTOOL_PLAIN(smuad)
HARTOOL_PLAIN(smulbb)
HARTOOL_PLAIN(smultt)
HARTOOL_PLAIN(smmulr)
HARTOOL_ACCUMULATING(smlabb)
HARTOOL_ACCUMULATING(smlatt)
HARTOOL_ACCUMULATING(smlad)
HARTOOL_ACCUMULATING(smladx)
HARTOOL_ACCUMULATING(smlsd)
HARTOOL_ACCUMULATING(smlawb)
HARTOOL_ACCUMULATING(smlawt)
HARTOOL_LONG(smlal)
HARTOOL_LONG(smlald)

/* The pair of the lower halves of a and b, and the pair of their upper halves. */
HARTOOL_BINARY(pack_lower, "pkhbt %0, %1, %2, lsl #16")
HARTOOL_BINARY(pack_upper, "pkhtb %0, %2, %1, asr #16")

/* SSAT of a value that is first shifted right. Both numbers must be constants. */
#define HARTOOL_SSAT(bits, value, shift)                                                               \
    __extension__({                                                                                    \
        int32_t saturated;                                                                             \
        __asm__("ssat %0, %1, %2, asr %3" : "=r"(saturated) : "n"(bits), "r"(value), "n"(shift));      \
        saturated;                                                                                     \
    })

/* Declares four pairs from `at`, which moves past them. Compilers would take up to five instructions for this.
 * The named registers live only for the one instruction, since nothing keeps them across a call. */
#ifndef __OPTIMIZE__ /* GCC then cannot place the operands */
#define HARTOOL_LOAD_FOUR(at, a, b, c, d)                                                              \
    const int32_t a = hartool_pairs(at)[0], b = hartool_pairs(at)[1], c = hartool_pairs(at)[2], d = hartool_pairs(at)[3]; \
    at += 8;
#else
#define HARTOOL_LOAD_FOUR(at, a, b, c, d)                                                              \
    int32_t a, b, c, d;                                                                                \
    {                                                                                                  \
        register int32_t r2 __asm__("r2"), r3 __asm__("r3"), r4 __asm__("r4"), r5 __asm__("r5");       \
        __asm__("ldmia %0!, {%1, %2, %3, %4}"                                                          \
                : "+r"(at), "=&r"(r2), "=&r"(r3), "=&r"(r4), "=&r"(r5) : "m"(*(const int16_t(*)[8])at)); \
        a = r2, b = r3, c = r4, d = r5;                                                                \
    }
#endif

/* The larger and the smaller of each half. SEL reads flags that the compiler knows nothing of. */
#define HARTOOL_SELECTING(name, order)                                                              \
    HARTOOL_INLINE int32_t hartool_##name(int32_t a, int32_t b)                                     \
    {                                                                                               \
        int32_t result, unused;                                                                     \
        __asm__("ssub16 %1, " order "\n\tsel %0, %2, %3" : "=r"(result), "=&r"(unused) : "r"(a), "r"(b)); \
        return result;                                                                              \
    }
HARTOOL_SELECTING(max16, "%2, %3")
HARTOOL_SELECTING(min16, "%3, %2")

HARTOOL_INLINE int32_t hartool_lower(int32_t pair) { return (int16_t)pair; }
HARTOOL_INLINE int32_t hartool_upper(int32_t pair) { return pair >> 16; }

#endif
#endif
