/* A dense layer packed for cores with only a plain multiply.
 *
 * Rows and inputs are padded with zeros to multiples of four, and so are both buffers, which are aligned to a word.
 * Four rows are stored together, input after input: a word of four q7 weights, or two words of two q15 weights. Each
 * weight has half of its range added, so that it is not negative.
 *
 * No weight is unpacked. A word shifted right is its lowest weight plus 256 (or 65,536) times the next shift, so the
 * sums of the shifted words' products give the rows' sums by subtraction. They may wrap, since the result does not. */
#ifndef HARTOOL_DENSE_THUMB1_H
#define HARTOOL_DENSE_THUMB1_H

#include "hartool_dense_packed.h"

#if !HARTOOL_CORTEX_M

#define HARTOOL_THUMB1_PLACE ((row / 4 * ((layer->inputs + 3) / 4 * 4) + i) * 4 + row % 4)
HARTOOL_PLAIN_DENSE(hartool_dense_thumb1_q7, uint8_t, (int32_t)weights[HARTOOL_THUMB1_PLACE] - 128)
HARTOOL_PLAIN_DENSE(hartool_dense_thumb1_q15, uint16_t, (int32_t)weights[HARTOOL_THUMB1_PLACE] - INT32_C(32768))

#else

/* Runs `pair` for each two inputs, in r3 and r6, stores r8 to r11 in `sums`, and returns where the next four rows
 * start. r7 may be the frame pointer, and so cannot be declared as clobbered; it waits in lr. */
#define HARTOOL_THUMB1_LOOP(pair)                                                                    \
    register const void *r0 __asm__("r0") = weights;                                                 \
    register const int16_t *r1 __asm__("r1") = in, *r12 __asm__("r12") = end;                        \
    register uint32_t r2 __asm__("r2"), r3 __asm__("r3"), r4 __asm__("r4"), r5 __asm__("r5");        \
    __asm__(".syntax unified\n"                                                                      \
            "mov     lr, r7\n"                                                                       \
            "movs    r2, #0\n"                                                                       \
            "mov     r8, r2\n"                                                                       \
            "mov     r9, r2\n"                                                                       \
            "mov     r10, r2\n"                                                                      \
            "mov     r11, r2\n"                                                                      \
            "1:\n"                                                                                   \
            "ldmia   r1!, {r6, r7}\n"                                                                \
            "sxth    r3, r6\n"                                                                       \
            "asrs    r6, r6, #16\n" pair                                                             \
            "sxth    r3, r7\n"                                                                       \
            "asrs    r6, r7, #16\n" pair                                                             \
            "cmp     r1, r12\n"                                                                      \
            "bne     1b\n"                                                                           \
            "mov     r7, lr\n"                                                                       \
            "mov     r2, r8\n"                                                                       \
            "mov     r3, r9\n"                                                                       \
            "mov     r4, r10\n"                                                                      \
            "mov     r5, r11\n"                                                                      \
            : "+l"(r0), "+l"(r1), "=l"(r2), "=l"(r3), "=l"(r4), "=l"(r5)                             \
            : "r"(r12)                                                                               \
            : "r6", "r8", "r9", "r10", "r11", "lr", "cc", "memory");                                 \
    sums[0] = r2, sums[1] = r3, sums[2] = r4, sums[3] = r5;                                          \
    return r0

#define HARTOOL_SHIFTED(sum, word, shift, x) "lsrs r2, " word ", #" shift "\n muls r2, " x ", r2\n add " sum ", r2\n"
#define HARTOOL_WHOLE(sum, word, x) "muls " word ", " x ", " word "\n add " sum ", " word "\n"

#define HARTOOL_BYTES(word, x)                                                                          \
    HARTOOL_SHIFTED("r11", word, "24", x) HARTOOL_SHIFTED("r10", word, "16", x) HARTOOL_SHIFTED("r9", word, "8", x) \
    HARTOOL_WHOLE("r8", word, x)

#define HARTOOL_HALVES(x)                                                                               \
    "ldmia r0!, {r4, r5}\n" HARTOOL_SHIFTED("r9", "r4", "16", x) HARTOOL_WHOLE("r8", "r4", x)           \
    HARTOOL_SHIFTED("r11", "r5", "16", x) HARTOOL_WHOLE("r10", "r5", x)

HARTOOL_INLINE const void *hartool_shifted_q7(const void *weights, const int16_t *in, const int16_t *end, uint32_t *sums)
{
    HARTOOL_THUMB1_LOOP("ldmia r0!, {r4, r5}\n" HARTOOL_BYTES("r4", "r3") HARTOOL_BYTES("r5", "r6"));
}

HARTOOL_INLINE const void *hartool_shifted_q15(const void *weights, const int16_t *in, const int16_t *end, uint32_t *sums)
{
    HARTOOL_THUMB1_LOOP(HARTOOL_HALVES("r3") HARTOOL_HALVES("r6"));
}

/* `hartool_requantize` for four rows, in a form that fits the eight low registers. */
HARTOOL_FUNCTION void hartool_requantize_four(const uint32_t *sums, const int32_t *scaling, int32_t least, int16_t *out)
{
    HARTOOL_UNROLLED
    for (size_t i = 0; i < 4; i++) {
        const int32_t value = hartool_multiply_high((int32_t)sums[i] + scaling[i], scaling[i + 4]);
        out[i] = (int16_t)(value < least ? least : value >> 13 > 0 ? 8191 : value);
    }
}

HARTOOL_INLINE void hartool_dense_shifted(const hartool_dense_t *layer, const int16_t *in, int16_t *out, int bits)
{
    const int16_t *const end = in + (layer->inputs + 3) / 4 * 4;
    const void *weights = layer->weights;
    const int32_t least = layer->relu ? 0 : -8192;
    uint32_t added = 0, sums[4];
    for (const int16_t *x = in; x != end; x += 4)
        added += (uint32_t)((int32_t)x[0] + x[1] + x[2] + x[3]) << (bits - 1);
    for (size_t row = 0; row < layer->outputs; row += 4) {
        weights = bits == 8 ? hartool_shifted_q7(weights, in, end, sums) : hartool_shifted_q15(weights, in, end, sums);
        sums[0] -= (sums[1] << bits) + added;
        sums[1] -= (bits == 8 ? sums[2] << bits : 0) + added;
        sums[2] -= (sums[3] << bits) + added;
        sums[3] -= added;
        hartool_requantize_four(sums, layer->rows + 2 * row, least, out + row);
    }
}

HARTOOL_FUNCTION void hartool_dense_thumb1_q7(const hartool_dense_t *layer, const int16_t *in, int16_t *out)
{
    hartool_dense_shifted(layer, in, out, 8);
}

HARTOOL_FUNCTION void hartool_dense_thumb1_q15(const hartool_dense_t *layer, const int16_t *in, int16_t *out)
{
    hartool_dense_shifted(layer, in, out, 16);
}

#endif
#endif
