/* The instructions of Arm's DSP extension that we use, each under its own name.
 * A pair is two int16 values in one word, with the earlier one in the lower half. */
#ifndef HARTOOL_DSP_H
#define HARTOOL_DSP_H

#include "hartool_port.h"

/* GCC has the intrinsics from version 10 on. The Arduino cores bring older ones, which get an instruction each. */
#if defined(__clang__) || __GNUC__ >= 10
#include <arm_acle.h>
#define HARTOOL_ACLE 1
#else
#define HARTOOL_ACLE 0
#endif

typedef int32_t __attribute__((may_alias)) hartool_pair_t;

#define HARTOOL_ONES ((int32_t)0x00010001)

/* `values` must be aligned to a word. */
HARTOOL_INLINE const hartool_pair_t *hartool_pairs(const int16_t *values)
{
    return (const hartool_pair_t *)(const void *)values;
}

HARTOOL_INLINE hartool_pair_t *hartool_writable_pairs(int16_t *values) { return (hartool_pair_t *)(void *)values; }

/* The value, worked out here and now, and unknown to the compiler from then on. Clang would put a sum off until its use
 * with both its terms on the stack, spell a table's words in two instructions each, and miss an SSAT. */
#define HARTOOL_SETTLED(value)                  \
    __extension__({                             \
        __asm__ volatile("" : "+r"(value));     \
        value;                                  \
    })

/* LDRD: loads two words, and moves past them. Compilers would take up to three instructions for this. */
#define HARTOOL_LOAD_TWO(at, a, b) \
    int32_t a, b;                  \
    __asm__("ldrd %1, %2, [%0], #8" : "+r"(at), "=&r"(a), "=&r"(b) : "m"(*(const char(*)[8])at))

HARTOOL_INLINE int32_t hartool_lower(int32_t pair) { return (int16_t)pair; }
HARTOOL_INLINE int32_t hartool_upper(int32_t pair) { return pair >> 16; }

#define HARTOOL_INSTRUCTION(name, code)                         \
    HARTOOL_INLINE int32_t hartool_##name(int32_t a, int32_t b) \
    {                                                           \
        int32_t result;                                         \
        __asm__(code : "=r"(result) : "r"(a), "r"(b));          \
        return result;                                          \
    }

#if HARTOOL_ACLE

#define HARTOOL_BINARY(name) \
    HARTOOL_INLINE int32_t hartool_##name(int32_t a, int32_t b) { return __##name(a, b); }
#define HARTOOL_ACCUMULATING(name) \
    HARTOOL_INLINE int32_t hartool_##name(int32_t a, int32_t b, int32_t sum) { return __##name(a, b, sum); }
#define HARTOOL_SSAT(value, bits) __ssat(value, bits)
#define HARTOOL_USAT16(pair, bits) ((uint32_t)__usat16(pair, bits))

HARTOOL_INLINE int64_t hartool_smlald(int32_t a, int32_t b, int64_t sum) { return __smlald(a, b, sum); }

#else

#define HARTOOL_BINARY(name) HARTOOL_INSTRUCTION(name, #name " %0, %1, %2")
#define HARTOOL_ACCUMULATING(name)                                                  \
    HARTOOL_INLINE int32_t hartool_##name(int32_t a, int32_t b, int32_t sum)        \
    {                                                                               \
        int32_t result;                                                             \
        __asm__(#name " %0, %1, %2, %3" : "=r"(result) : "r"(a), "r"(b), "r"(sum)); \
        return result;                                                              \
    }
#define HARTOOL_SATURATING(code, value, bits)                                  \
    __extension__({                                                            \
        int32_t saturated;                                                     \
        __asm__(code " %0, %1, %2" : "=r"(saturated) : "n"(bits), "r"(value)); \
        saturated;                                                             \
    })
#define HARTOOL_SSAT(value, bits) HARTOOL_SATURATING("ssat", value, bits)
#define HARTOOL_USAT16(pair, bits) ((uint32_t)HARTOOL_SATURATING("usat16", pair, bits))

HARTOOL_INLINE int64_t hartool_smlald(int32_t a, int32_t b, int64_t sum)
{
    __asm__("smlald %Q0, %R0, %1, %2" : "+r"(sum) : "r"(a), "r"(b));
    return sum;
}

#endif

HARTOOL_BINARY(qadd16)
HARTOOL_BINARY(qsub16)
HARTOOL_BINARY(qasx)
HARTOOL_BINARY(qsax)
HARTOOL_BINARY(shadd16)
HARTOOL_BINARY(shsub16)
HARTOOL_BINARY(shasx)
HARTOOL_BINARY(shsax)
HARTOOL_BINARY(smuad)
HARTOOL_ACCUMULATING(smlabb)
HARTOOL_ACCUMULATING(smlatt)
HARTOOL_ACCUMULATING(smlad)
HARTOOL_ACCUMULATING(smladx)
HARTOOL_ACCUMULATING(smlsd)
HARTOOL_ACCUMULATING(smlawb)
HARTOOL_ACCUMULATING(smlawt)

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wsign-conversion" /* GCC's own macros for these draw it */

HARTOOL_INLINE int32_t hartool_ssat14(int32_t value) { return HARTOOL_SSAT(value, 14); }
HARTOOL_INLINE int32_t hartool_ssat16(int32_t value) { return HARTOOL_SSAT(value, 16); }

/* USAT16 takes only a literal. Where `bits` is known, this is one instruction. */
HARTOOL_INLINE uint32_t hartool_usat16(int32_t pair, int32_t bits)
{
#define HARTOOL_CASE(width) \
    case width:             \
        return HARTOOL_USAT16(pair, width);
    switch (bits) {
        HARTOOL_CASE(1) HARTOOL_CASE(2) HARTOOL_CASE(3) HARTOOL_CASE(4) HARTOOL_CASE(5) HARTOOL_CASE(6) HARTOOL_CASE(7)
        HARTOOL_CASE(8) HARTOOL_CASE(9) HARTOOL_CASE(10) HARTOOL_CASE(11) HARTOOL_CASE(12) HARTOOL_CASE(13) HARTOOL_CASE(14)
    default:
        return HARTOOL_USAT16(pair, 15);
    }
#undef HARTOOL_CASE
}

#pragma GCC diagnostic pop

/* GCC's arm_acle.h has none of the rest. */
HARTOOL_INSTRUCTION(smulbb, "smulbb %0, %1, %2")
HARTOOL_INSTRUCTION(smultt, "smultt %0, %1, %2")
HARTOOL_INSTRUCTION(smmulr, "smmulr %0, %1, %2")

/* The pair of the lower halves of a and b, that of their upper halves, and that of a's lower half and b's bits 12 to 27. */
HARTOOL_INSTRUCTION(pack_lower, "pkhbt %0, %1, %2, lsl #16")
HARTOOL_INSTRUCTION(pack_upper, "pkhtb %0, %2, %1, asr #16")
HARTOOL_INSTRUCTION(pack_q12, "pkhbt %0, %1, %2, lsl #4")

HARTOOL_INLINE int64_t hartool_smlal(int32_t a, int32_t b, int64_t sum)
{
    __asm__("smlal %Q0, %R0, %1, %2" : "+r"(sum) : "r"(a), "r"(b));
    return sum;
}

/* The larger of each half. SEL reads the flags that SSUB16 sets, so the two must stay together. */
HARTOOL_INLINE int32_t hartool_max16(int32_t a, int32_t b)
{
    int32_t result, difference;
    __asm__("ssub16 %1, %2, %3\n\tsel %0, %2, %3" : "=r"(result), "=&r"(difference) : "r"(a), "r"(b));
    return result;
}

HARTOOL_INLINE int32_t hartool_min16(int32_t a, int32_t b)
{
    int32_t result, difference;
    __asm__("ssub16 %1, %3, %2\n\tsel %0, %2, %3" : "=r"(result), "=&r"(difference) : "r"(a), "r"(b));
    return result;
}

#endif
