/* The rounding primitives. Each equals its namesake in hartool.quantize.primitives, bit for bit. */
#ifndef HARTOOL_MATH_H
#define HARTOOL_MATH_H

#include "hartool_port.h"
#if HARTOOL_DSP
#include "hartool_dsp.h"
#elif HARTOOL_THUMB1
#include "hartool_thumb1.h"
#endif
#ifndef HARTOOL_SETTLED
#define HARTOOL_SETTLED(value) (value)
#endif

/* 1 in Q15, the format of logarithms and exponents. */
#define HARTOOL_Q15 INT32_C(32768)
/* An activation has 14 bits. */
#define HARTOOL_LEAST_ACTIVATION (-8192)
#define HARTOOL_MOST_ACTIVATION 8191

HARTOOL_INLINE int32_t hartool_max(int32_t a, int32_t b) { return (a > b) ? a : b; }
HARTOOL_INLINE int32_t hartool_min(int32_t a, int32_t b) { return (a < b) ? a : b; }
HARTOOL_INLINE int32_t hartool_abs(int32_t a) { return (a < 0) ? -a : a; }

/* ASR: divides by 2 to the `bits`, rounding down. No other function shifts a signed value. */
HARTOOL_INLINE int32_t hartool_asr(int32_t value, int32_t bits) { return value >> (uint32_t)bits; }
HARTOOL_INLINE int64_t hartool_asr_wide(int64_t value, int32_t bits) { return value >> (uint32_t)bits; }

HARTOOL_INLINE int32_t hartool_power_of_two(int32_t bits)
{
    const uint32_t power = (uint32_t)1U << (uint32_t)bits;
    return (int32_t)power;
}

/* What hartool_asr shifts out. */
HARTOOL_INLINE int32_t hartool_lower_bits(int32_t value, int32_t bits)
{
    const uint32_t lower = (uint32_t)value & ((uint32_t)hartool_power_of_two(bits) - 1U);
    return (int32_t)lower;
}

/* Of a value within 65,535. */
HARTOOL_INLINE uint32_t hartool_square(int32_t value) { return (uint32_t)value * (uint32_t)value; }

/* The difference of two times that wrap. */
HARTOOL_INLINE int32_t hartool_elapsed(uint32_t earlier, uint32_t later)
{
    const uint32_t difference = later - earlier;
    return (int32_t)difference;
}

/* Into the range from -`half` to `half` - 1, where that is a power of two. */
HARTOOL_INLINE int32_t hartool_saturate(int32_t value, int32_t half)
{
#if !HARTOOL_SMALL_CORE
    const int32_t least = -half;
    const int32_t most = half - 1;
    return (value < least) ? least : ((value > most) ? most : value);
#else
    /* One test, which seldom fails. */
    int32_t within = value;
    if (HARTOOL_SELDOM(((uint32_t)value + (uint32_t)half) >= (2U * (uint32_t)half))) {
        within = (value < 0) ? -half : (half - 1);
    }
    return within;
#endif
}

/* SSAT #16 */
HARTOOL_INLINE int32_t hartool_saturate16(int32_t value) { return hartool_saturate(value, INT32_C(32768)); }

/* SSAT #14 */
HARTOOL_INLINE int32_t hartool_saturate14(int32_t value) { return hartool_saturate(value, -HARTOOL_LEAST_ACTIVATION); }

/* QSUB16 from zero: the lowest sample becomes the highest. */
HARTOOL_INLINE int16_t hartool_negated(int16_t value)
{
#if !HARTOOL_DSP
    return (int16_t)hartool_min(-(int32_t)value, INT16_MAX);
#else
    return (int16_t)hartool_qsub16(0, value);
#endif
}

/* Divides by 2 to the `bits`, which is at least 1, rounding halves upward. */
HARTOOL_INLINE int32_t hartool_rounding_shift(int32_t value, int32_t bits)
{
    return hartool_asr(value + hartool_power_of_two(bits - 1), bits);
}

/* SMULL */
#if !HARTOOL_SHORT_MULTIPLY
HARTOOL_INLINE int64_t hartool_multiply(int32_t a, int32_t b) { return (int64_t)a * b; }
#else
/* In halves, since the compiler's own routine multiplies 64 bits by 64, at more than twice the cost. */
HARTOOL_FUNCTION int64_t hartool_multiply(int32_t a, int32_t b)
{
    const int32_t a0 = hartool_lower_bits(a, 16);
    const int32_t b0 = hartool_lower_bits(b, 16);
    const int32_t a1 = hartool_asr(a, 16);
    const int32_t b1 = hartool_asr(b, 16);
    const uint32_t carry = ((uint32_t)a0 * (uint32_t)b0) >> 16;
    const int32_t middle = (a1 * b0) + (int32_t)carry;
    const int32_t rest = (a0 * b1) + hartool_lower_bits(middle, 16);
    const int32_t upper = (a1 * b1) + hartool_asr(middle, 16) + hartool_asr(rest, 16);
    const uint32_t lower = (uint32_t)a * (uint32_t)b;
    const uint64_t product = ((uint64_t)upper << 32) | lower;
    return (int64_t)product;
}
#endif

/* SMLAL */
HARTOOL_INLINE int64_t hartool_multiply_add(int32_t a, int32_t b, int64_t sum)
{
#if !HARTOOL_DSP
    return sum + hartool_multiply(a, b);
#else
    return hartool_smlal(a, b, sum);
#endif
}

HARTOOL_INLINE int64_t hartool_add_square(int32_t a, int64_t sum)
{
#if !HARTOOL_SHORT_MULTIPLY
    return hartool_multiply_add(a, a, sum);
#else
    const bool is_short = ((uint32_t)a + 65535U) <= 131070U;
    return is_short ? (sum + (int64_t)hartool_square(a)) : hartool_multiply_add(a, a, sum);
#endif
}

/* A sum of up to 32,768 products. A small core adds them once as they are, which wraps, and once their upper halves. */
typedef struct {
#if !HARTOOL_SMALL_CORE
    int64_t whole;
#else
    uint32_t wrapped;
    int32_t upper;
#endif
} hartool_running_t;

HARTOOL_INLINE void hartool_start_sum(hartool_running_t *sum, int64_t start)
{
#if !HARTOOL_SMALL_CORE
    sum->whole = start;
#else
    sum->wrapped = (uint32_t)start;
    sum->upper = (int32_t)hartool_asr_wide(start, 16);
#endif
}

HARTOOL_INLINE void hartool_add_product(hartool_running_t *sum, int32_t product)
{
#if !HARTOOL_SMALL_CORE
    sum->whole += product;
#else
    sum->wrapped += (uint32_t)product;
    sum->upper += hartool_asr(product, 16);
#endif
}

HARTOOL_INLINE int64_t hartool_whole_sum(const hartool_running_t *sum)
{
#if !HARTOOL_SMALL_CORE
    return sum->whole;
#else
    const uint32_t lower_halves = sum->wrapped - ((uint32_t)sum->upper << 16);
    return ((int64_t)sum->upper * 65536) + (int64_t)lower_halves;
#endif
}

/* SMMULR: the rounded upper half of the product. */
HARTOOL_INLINE int32_t hartool_multiply_high(int32_t a, int32_t b)
{
#if !HARTOOL_DSP && !HARTOOL_THUMB1
    return (int32_t)hartool_asr_wide(hartool_multiply(a, b) + INT64_C(2147483648), 32);
#else
    return hartool_smmulr(a, b);
#endif
}

/* The same for a constant `a`. Small cores are quicker if it is under 2^30, or if its lower half is 0. */
HARTOOL_INLINE int32_t hartool_scaled(int32_t a, int32_t b)
{
#if !HARTOOL_SMALL_CORE
    return hartool_multiply_high(a, b);
#elif !HARTOOL_THUMB1
    return (hartool_abs(a) < INT32_C(0x40000000))
               ? hartool_rounding_shift((int32_t)hartool_asr_wide(hartool_multiply(2 * a, b), 32), 1)
               : hartool_multiply_high(a, b);
#else
    return (hartool_lower_bits(a, 16) != 0) ? hartool_smmulr(a, b) : hartool_smmulr_by_half(hartool_asr(a, 16), b);
#endif
}

/* CLZ, of a value that is not 0. */
HARTOOL_INLINE int32_t hartool_leading_zeros(uint32_t value)
{
#if defined(__GNUC__) && (__SIZEOF_INT__ == 4) && (!defined(__arm__) || defined(__ARM_FEATURE_CLZ)) && \
    (!defined(__riscv) || defined(__riscv_zbb))
    return __builtin_clz(value);
#else
    uint32_t rest = value;
    uint32_t zeros = 0U;
    if ((rest >> 16) == 0U) {
        zeros += 16U;
        rest <<= 16;
    }
    if ((rest >> 24) == 0U) {
        zeros += 8U;
        rest <<= 8;
    }
    if ((rest >> 28) == 0U) {
        zeros += 4U;
        rest <<= 4;
    }
    if ((rest >> 30) == 0U) {
        zeros += 2U;
        rest <<= 2;
    }
    zeros += ~rest >> 31;
    return (int32_t)zeros;
#endif
}

/* log2, rounded down, of a value of at least 1. */
HARTOOL_INLINE int32_t hartool_highest_bit(int32_t value) { return 31 - hartool_leading_zeros((uint32_t)value); }

/* log2(1 + x) and 2^x - 1 in Q15, at x = 0/32 to 31/32. The lower half of an entry is the rise to the next. */
HARTOOL_TABLE uint32_t hartool_log2_knots[32] = {
    0x000005afU, 0x05af0583U, 0x0b32055aU, 0x108c0534U, 0x15c0050fU, 0x1acf04edU, 0x1fbc04ccU, 0x248804adU,
    0x2935048fU, 0x2dc40473U, 0x32370459U, 0x3690043fU, 0x3acf0426U, 0x3ef5040fU, 0x430403f9U, 0x46fd03e3U,
    0x4ae003cfU, 0x4eaf03bbU, 0x526a03a8U, 0x56120396U, 0x59a80384U, 0x5d2c0374U, 0x60a00364U, 0x64040353U,
    0x67570345U, 0x6a9c0336U, 0x6dd20328U, 0x70fa031bU, 0x7415030dU, 0x77220301U, 0x7a2302f5U, 0x7d1802e8U,
};
HARTOOL_TABLE uint32_t hartool_exp2_knots[32] = {
    0x000002ceU, 0x02ce02ddU, 0x05ab02edU, 0x089802feU, 0x0b96030eU, 0x0ea40320U, 0x11c40331U, 0x14f50343U,
    0x18380355U, 0x1b8d0368U, 0x1ef5037bU, 0x2270038fU, 0x25ff03a2U, 0x29a103b7U, 0x2d5803ccU, 0x312403e1U,
    0x350503f7U, 0x38fc040dU, 0x3d090423U, 0x412c043bU, 0x45670453U, 0x49ba046bU, 0x4e250483U, 0x52a8049dU,
    0x574504b7U, 0x5bfc04d1U, 0x60cd04ecU, 0x65b90508U, 0x6ac10524U, 0x6fe50540U, 0x7525055fU, 0x7a84057cU,
};

/* Reads a table at the lower 15 bits of `fraction`: five choose the entry, and ten the share of its rise. */
HARTOOL_INLINE int32_t hartool_interpolate(const uint32_t *knots, uint32_t fraction)
{
    const uint32_t knot = knots[(fraction >> 10) & 31U];
    const uint32_t share = fraction & 1023U;
#if !HARTOOL_DSP
    const uint32_t rise = (knot & 0xffffU) * share;
#else
    const uint32_t rise = (uint32_t)hartool_smulbb((int32_t)knot, (int32_t)share);
#endif
    const uint32_t value = (knot >> 16) + (rise >> 10);
    return (int32_t)value;
}

/* log2 in Q15, of a value of at least 1. */
HARTOOL_INLINE int32_t hartool_log2_inline(uint32_t value)
{
    const int32_t zeros = hartool_leading_zeros(value);
    return ((31 - zeros) * HARTOOL_Q15) + hartool_interpolate(hartool_log2_knots, (value << (uint32_t)zeros) >> 16);
}

HARTOOL_INLINE int32_t hartool_log2_wide_inline(uint64_t value)
{
    const uint32_t upper = (uint32_t)(value >> 32);
    const uint32_t lower = (uint32_t)value;
    int32_t logarithm;
    if (upper == 0U) {
        logarithm = hartool_log2_inline(lower);
    } else {
        const int32_t zeros = hartool_leading_zeros(upper);
        const uint32_t leading = (upper << (uint32_t)zeros) | ((lower >> 1) >> (31U - (uint32_t)zeros));
        logarithm = ((63 - zeros) * HARTOOL_Q15) + hartool_interpolate(hartool_log2_knots, leading >> 16);
    }
    return logarithm;
}

HARTOOL_FUNCTION int32_t hartool_log2(uint32_t value) { return hartool_log2_inline(value); }
HARTOOL_FUNCTION int32_t hartool_log2_wide(uint64_t value) { return hartool_log2_wide_inline(value); }

/* 2 to a Q15 exponent, rounded down, and saturated at 32,767. */
HARTOOL_INLINE int32_t hartool_exp2(int32_t exponent)
{
    int32_t power;
    if ((uint32_t)exponent >= (15U * (uint32_t)HARTOOL_Q15)) {
        power = (exponent < 0) ? (int32_t)0 : (int32_t)INT16_MAX;
    } else {
        power = hartool_asr(HARTOOL_Q15 + hartool_interpolate(hartool_exp2_knots, (uint32_t)exponent),
                            15 - hartool_asr(exponent, 15));
    }
    return power;
}

/* A square root, as half a logarithm. It is within 0.03% and a count. */
HARTOOL_INLINE int32_t hartool_root(uint32_t square)
{
    return hartool_exp2(hartool_asr(hartool_log2_inline(square | 1U), 1));
}

/* A quotient within 32,767, from the Q15 logarithm of its denominator. */
HARTOOL_FUNCTION int32_t hartool_divide(int64_t numerator, int32_t log_denominator)
{
    int32_t quotient = 0;
    if (numerator != 0) {
        const int64_t size = (numerator < 0) ? -numerator : numerator;
        const int32_t magnitude = hartool_exp2(hartool_log2_wide_inline((uint64_t)size) - log_denominator);
        quotient = (numerator < 0) ? -magnitude : magnitude;
    }
    return quotient;
}

#endif
