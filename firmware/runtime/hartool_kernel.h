/* L1 distances between bytes, for the Laplacian kernel.
 *
 * Inputs and vectors are padded with zeros to multiples of four. A word holds four inputs in
 * the order 0, 2, 1, 3, in which two pairs pack. Four vectors are stored together: the first word of each, then the
 * second word of each, and so on. */
#ifndef HARTOOL_KERNEL_H
#define HARTOOL_KERNEL_H

#include "hartool_math.h"

/* An activation, shifted right and saturated to `bits`, as a byte that counts from the lowest value. */
HARTOOL_INLINE uint32_t hartool_kernel_byte(int32_t value, int shift, int bits)
{
    const int32_t half = INT32_C(1) << (bits - 1);
    return (uint32_t)(hartool_max(hartool_min(value >> shift, half - 1), -half) + half);
}

#if HARTOOL_DSP

/* `word` = the bytes of the four activations at `in`. USAT16 needs `shift` and `bits` as literals. */
#define HARTOOL_KERNEL_WORD(word, in, shift, bits)                                              \
    do {                                                                                        \
        const int32_t half = HARTOOL_ONES << (shift + bits - 1);                                \
        uint32_t a, b;                                                                          \
        __asm__("usat16 %0, %2, %1" : "=r"(a) : "r"(hartool_qadd16(hartool_pairs(in)[0], half)), "n"(shift + bits)); \
        __asm__("usat16 %0, %2, %1" : "=r"(b) : "r"(hartool_qadd16(hartool_pairs(in)[1], half)), "n"(shift + bits)); \
        word = (a >> shift & HARTOOL_KERNEL_MASK(bits)) | (b >> shift & HARTOOL_KERNEL_MASK(bits)) << 8; \
    } while (0)
#define HARTOOL_KERNEL_MASK(bits) (0x00010001u * ((1u << bits) - 1))

#define HARTOOL_FOUR_DISTANCES(x)                                                               \
    "ldmia.n r0!, {r4-r7}\n"                                                                    \
    "usada8  r8, " x ", r4, r8\n"                                                               \
    "usada8  r9, " x ", r5, r9\n"                                                               \
    "usada8  r10, " x ", r6, r10\n"                                                             \
    "usada8  r11, " x ", r7, r11\n"
#define HARTOOL_EIGHT_INPUTS "ldmia.n r1!, {r2, r3}\n" HARTOOL_FOUR_DISTANCES("r2") HARTOOL_FOUR_DISTANCES("r3")

/* The distances of four vectors from the `words` of `in`. */
HARTOOL_ASSEMBLY void hartool_distances(const uint32_t *vectors HARTOOL_ARGUMENT, const uint32_t *in HARTOOL_ARGUMENT,
                                        size_t words HARTOOL_ARGUMENT, uint32_t *distances HARTOOL_ARGUMENT)
{
    __asm__ volatile(
        "push    {r4-r11, lr}\n"
        "mov     r12, r3\n"
        "add     lr, r1, r2, lsl #2\n"
        "mov     r8, #0\n"
        "mov     r9, #0\n"
        "mov     r10, #0\n"
        "mov     r11, #0\n"
        "lsls    r2, r2, #31\n" /* carry is bit 1 of the count, and sign is bit 0 */
        "bpl     2f\n"
        "ldr     r3, [r1], #4\n" HARTOOL_FOUR_DISTANCES("r3")
        "2:\n"
        "bcc     4f\n"
        "b       3f\n"
        "1:\n" HARTOOL_EIGHT_INPUTS
        "3:\n" HARTOOL_EIGHT_INPUTS
        "4:\n"
        "cmp     r1, lr\n"
        "bne     1b\n"
        "stm     r12, {r8-r11}\n"
        "pop     {r4-r11, pc}\n");
}

#else

#define HARTOOL_KERNEL_WORD(word, in, shift, bits)                                              \
    word = hartool_kernel_byte((in)[0], shift, bits) | hartool_kernel_byte((in)[2], shift, bits) << 8 | \
           hartool_kernel_byte((in)[1], shift, bits) << 16 | hartool_kernel_byte((in)[3], shift, bits) << 24

/* Both arrays are read as bytes, and so alike on a core of either byte order. */
HARTOOL_FUNCTION void hartool_distances(const uint32_t *vectors, const uint32_t *in, size_t words, uint32_t *distances)
{
    for (size_t row = 0; row < 4; row++) {
        const unsigned char *vector = (const unsigned char *)(vectors + row), *x = (const unsigned char *)in;
        int32_t sum = 0;
        for (size_t at = 0; at < 4 * words; at += 4) {
            const unsigned char *const v = vector + 4 * at;
            sum += hartool_abs(x[at] - v[0]) + hartool_abs(x[at + 1] - v[1]);
            sum += hartool_abs(x[at + 2] - v[2]) + hartool_abs(x[at + 3] - v[3]);
        }
        distances[row] = (uint32_t)sum;
    }
}

#endif

/* 2 to the (13 - exponent), for a Q15 exponent from 0 to 28: a table for the fraction, and a shift. */
HARTOOL_INLINE int16_t hartool_kernel_value(uint32_t exponent)
{
    const int32_t rest = 13 * HARTOOL_Q15 - (int32_t)exponent;
    const int32_t mantissa = HARTOOL_Q15 + hartool_interpolate(hartool_exp2_knots, (uint32_t)rest);
    return (int16_t)hartool_saturate14(mantissa >> (15 - (rest >> 15)));
}

#endif
