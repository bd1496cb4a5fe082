/* The rounding primitives. Each equals its namesake in hartool.quantize.primitives, bit for bit. */
#ifndef HARTOOL_MATH_H
#define HARTOOL_MATH_H

#include "hartool_dsp.h"

#define HARTOOL_Q15 INT32_C(32768)

HARTOOL_INLINE int32_t hartool_max(int32_t a, int32_t b) { return a > b ? a : b; }
HARTOOL_INLINE int32_t hartool_min(int32_t a, int32_t b) { return a < b ? a : b; }
HARTOOL_INLINE int32_t hartool_abs(int32_t a) { return a < 0 ? -a : a; }

/* SSAT #16 */
HARTOOL_INLINE int32_t hartool_saturate16(int32_t value)
{
    return value < -32768L ? -32768L : value > 32767 ? 32767 : value;
}

/* QSUB16 from zero: the lowest sample becomes the highest. */
HARTOOL_INLINE int16_t hartool_negated(int16_t value)
{
#if HARTOOL_DSP
    return (int16_t)hartool_qsub16(0, (uint16_t)value);
#else
    return (int16_t)hartool_min(-(int32_t)value, 32767);
#endif
}

/* SSAT #14: the range of an activation. */
HARTOOL_INLINE int32_t hartool_saturate14(int32_t value)
{
    return value < -8192 ? -8192 : value > 8191 ? 8191 : value;
}

/* Divides by 2 to the `shift`, rounding halves upward. */
HARTOOL_INLINE int32_t hartool_rounding_shift(int32_t value, int shift)
{
    return (value + (INT32_C(1) << shift >> 1)) >> shift;
}

#if HARTOOL_SHORT_MULTIPLY
/* The compiler's own routine multiplies 64 bits by 64, at more than twice the cost. */
HARTOOL_FUNCTION int64_t hartool_multiply(int32_t a, int32_t b)
{
    const uint32_t a0 = (uint16_t)a, b0 = (uint16_t)b, lower = a0 * b0;
    const int32_t a1 = a >> 16, b1 = b >> 16;
    const int32_t middle = a1 * (int32_t)b0 + (int32_t)(lower >> 16), rest = (int32_t)a0 * b1 + (uint16_t)middle;
    const uint32_t upper = (uint32_t)(a1 * b1 + (middle >> 16) + (rest >> 16));
    return (int64_t)((uint64_t)upper << 32 | (uint32_t)a * (uint32_t)b);
}
#else
HARTOOL_INLINE int64_t hartool_multiply(int32_t a, int32_t b) { return (int64_t)a * b; }
#endif

/* SMLAL */
HARTOOL_INLINE int64_t hartool_multiply_add(int32_t a, int32_t b, int64_t sum)
{
#if HARTOOL_DSP
    return hartool_smlal(a, b, sum);
#else
    return sum + hartool_multiply(a, b);
#endif
}

HARTOOL_INLINE int64_t hartool_add_square(int32_t a, int64_t sum)
{
#if HARTOOL_SHORT_MULTIPLY
    if ((uint32_t)a + 65535 <= 2 * 65535)
        return sum + (uint32_t)a * (uint32_t)a;
#endif
    return hartool_multiply_add(a, a, sum);
}

/* SMMULR: the rounded upper half of the product. */
HARTOOL_INLINE int32_t hartool_multiply_high(int32_t a, int32_t b)
{
#if HARTOOL_DSP
    return hartool_smmulr(a, b);
#elif HARTOOL_SHORT_MULTIPLY && HARTOOL_CORTEX_M
    /* As in the plain form below, for which compilers run out of registers. The last shift's carry rounds. */
    int32_t a0, b0, kept;
    __asm__(".syntax unified\n"
            "uxth %2, %0\n asrs %0, %0, #16\n"
            "uxth %3, %1\n asrs %1, %1, #16\n"
            "mov  %4, %2\n muls %2, %3, %2\n lsrs %2, %2, #16\n"
            "muls %3, %0, %3\n adds %3, %3, %2\n" /* middle */
            "mov  %2, %4\n muls %2, %1, %2\n muls %0, %1, %0\n"
            "uxth %1, %3\n adds %2, %2, %1\n" /* rest */
            "asrs %3, %3, #16\n adds %0, %0, %3\n"
            "asrs %2, %2, #16\n adcs %0, %0, %2\n"
            : "+&l"(a), "+&l"(b), "=&l"(a0), "=&l"(b0), "=&r"(kept) : : "cc");
    return a;
#elif HARTOOL_SHORT_MULTIPLY
    const int32_t a0 = (uint16_t)a, b0 = (uint16_t)b, a1 = a >> 16, b1 = b >> 16;
    const int32_t middle = a1 * b0 + (int32_t)((uint32_t)a0 * (uint32_t)b0 >> 16), rest = a0 * b1 + (uint16_t)middle;
    return a1 * b1 + (middle >> 16) + (((rest >> 15) + 1) >> 1);
#else
    return (int32_t)(((int64_t)a * b + INT64_C(0x80000000)) >> 32);
#endif
}

/* CLZ, of a value that is not 0. */
HARTOOL_INLINE int hartool_leading_zeros(uint32_t value)
{
#if defined(__GNUC__) && __SIZEOF_INT__ == 4 && (!defined(__arm__) || defined(__ARM_FEATURE_CLZ))
    return __builtin_clz(value);
#else
    int zeros = 0;
    if (!(value >> 16)) { zeros += 16; value <<= 16; }
    if (!(value >> 24)) { zeros += 8; value <<= 8; }
    if (!(value >> 28)) { zeros += 4; value <<= 4; }
    if (!(value >> 30)) { zeros += 2; value <<= 2; }
    return zeros + (int)(~value >> 31);
#endif
}

/* log2(1 + x) and 2^x - 1 in Q15, at x = 0/32 to 31/32. The lower half of an entry is the rise to the next. */
HARTOOL_TABLE uint32_t hartool_log2_knots[32] = {
    0x000005af, 0x05af0583, 0x0b32055a, 0x108c0534, 0x15c0050f, 0x1acf04ed, 0x1fbc04cc, 0x248804ad,
    0x2935048f, 0x2dc40473, 0x32370459, 0x3690043f, 0x3acf0426, 0x3ef5040f, 0x430403f9, 0x46fd03e3,
    0x4ae003cf, 0x4eaf03bb, 0x526a03a8, 0x56120396, 0x59a80384, 0x5d2c0374, 0x60a00364, 0x64040353,
    0x67570345, 0x6a9c0336, 0x6dd20328, 0x70fa031b, 0x7415030d, 0x77220301, 0x7a2302f5, 0x7d1802e8,
};
HARTOOL_TABLE uint32_t hartool_exp2_knots[32] = {
    0x000002ce, 0x02ce02dd, 0x05ab02ed, 0x089802fe, 0x0b96030e, 0x0ea40320, 0x11c40331, 0x14f50343,
    0x18380355, 0x1b8d0368, 0x1ef5037b, 0x2270038f, 0x25ff03a2, 0x29a103b7, 0x2d5803cc, 0x312403e1,
    0x350503f7, 0x38fc040d, 0x3d090423, 0x412c043b, 0x45670453, 0x49ba046b, 0x4e250483, 0x52a8049d,
    0x574504b7, 0x5bfc04d1, 0x60cd04ec, 0x65b90508, 0x6ac10524, 0x6fe50540, 0x7525055f, 0x7a84057c,
};

/* Reads a table at the lower 15 bits of `fraction`. */
HARTOOL_INLINE int32_t hartool_interpolate(const uint32_t *knots, uint32_t fraction)
{
    const uint32_t knot = knots[fraction >> 10 & 31];
#if HARTOOL_DSP
    const uint32_t rise = (uint32_t)hartool_smulbb((int32_t)knot, (int32_t)(fraction & 1023));
#else
    const uint32_t rise = (knot & 0xffff) * (fraction & 1023);
#endif
    return (int32_t)((knot >> 16) + (rise >> 10));
}

/* log2 in Q15, of a value of at least 1. */
HARTOOL_INLINE int32_t hartool_log2_inline(uint32_t value)
{
    const int zeros = hartool_leading_zeros(value);
    return (31 - zeros) * HARTOOL_Q15 + hartool_interpolate(hartool_log2_knots, value << zeros >> 16);
}

HARTOOL_INLINE int32_t hartool_log2_wide_inline(uint64_t value)
{
    const uint32_t upper = (uint32_t)(value >> 32), lower = (uint32_t)value;
    if (upper == 0)
        return hartool_log2_inline(lower);
    const int zeros = hartool_leading_zeros(upper);
    const uint32_t leading = upper << zeros | lower >> 1 >> (31 - zeros);
    return (63 - zeros) * HARTOOL_Q15 + hartool_interpolate(hartool_log2_knots, leading >> 16);
}

HARTOOL_FUNCTION int32_t hartool_log2(uint32_t value) { return hartool_log2_inline(value); }
HARTOOL_FUNCTION int32_t hartool_log2_wide(uint64_t value) { return hartool_log2_wide_inline(value); }

/* 2 to a Q15 exponent, rounded down, and saturated at 32,767. */
HARTOOL_INLINE int32_t hartool_exp2(int32_t exponent)
{
    if ((uint32_t)exponent >= 15 * (uint32_t)HARTOOL_Q15)
        return exponent < 0 ? 0 : 32767;
    return (HARTOOL_Q15 + hartool_interpolate(hartool_exp2_knots, (uint32_t)exponent)) >> (15 - (exponent >> 15));
}

/* A quotient within 32,767, from the Q15 logarithm of its denominator. */
HARTOOL_FUNCTION int32_t hartool_divide(int64_t numerator, int32_t log_denominator)
{
    if (numerator == 0)
        return 0;
    const int32_t log_numerator = hartool_log2_wide_inline((uint64_t)(numerator < 0 ? -numerator : numerator));
    const int32_t magnitude = hartool_exp2(log_numerator - log_denominator);
    return numerator < 0 ? -magnitude : magnitude;
}

#endif
