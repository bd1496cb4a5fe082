/* A dense layer packed for the dual MAC of the DSP extension.
 *
 * Rows and inputs are padded with zeros to multiples of four, and the weights are cut into tiles of four by four,
 * stored row of tiles after row of tiles. Both buffers are aligned to a word and padded likewise.
 *
 * A q15 tile is eight pairs: inputs 0 and 1 of each row, then inputs 2 and 3 of each.
 * A q7 tile is four pairs in that order, because two rows share a halfword, as 256 * even row + odd row. One SMLALD
 * then sums for both rows at once, and the odd row's own sum tells them apart. That is three instructions for four
 * products, where unpacking both rows takes four. */
#ifndef HARTOOL_DENSE_DSP_H
#define HARTOOL_DENSE_DSP_H

#include "hartool_dense_packed.h"

#if !HARTOOL_DSP

HARTOOL_INLINE int32_t hartool_row_of(int32_t both, size_t row)
{
    const int32_t even = hartool_rounding_shift(both, 8);
    return row % 2 ? both - 256 * even : even;
}

/* The halfword of a weight, where a tile has this many rows of halfwords. */
#define HARTOOL_DSP_PLACE(rows) (((row / 4 * ((layer->inputs + 3) / 4 * 2) + i / 2) * rows + row % 4 * rows / 4) * 2 + i % 2)
HARTOOL_PLAIN_DENSE(hartool_dense_dsp_q7, int16_t, hartool_row_of(weights[HARTOOL_DSP_PLACE(2)], row))
HARTOOL_PLAIN_DENSE(hartool_dense_dsp_q15, int16_t, weights[HARTOOL_DSP_PLACE(4)])

#else

/* The loop needs all fourteen registers, so its other values wait here. The order is that of LDM and STM. */
typedef struct {
    const int16_t *in;
    uint32_t entry; /* the address of the first tile to run */
    uint32_t link; /* from bit 12 up, how far the stack pointer is from `rows` below */
    uint32_t passes; /* from bit 16 up, those of the loop after the first */
    const int32_t *rows;
    int16_t *out;
    const int16_t *end;
    size_t relu;
    uint32_t r7; /* which may be the frame pointer, and so cannot be declared as clobbered */
} hartool_dense_frame_t;

/* Both kernels. They run `tile` over four rows at a time, and then `sums`, which leaves the rows' sums in r8 to r11.
 * r0 walks the weights and r1 the inputs. The loop holds four tiles, and is entered part way when their number is no
 * multiple of four.
 *
 * In the loop, r12 holds `link` and lr `passes`. For q7 they are also the upper words of two sums of 40 bits. Those
 * stay within 129 of where they start, and both start at 2,048 more than a multiple of 4,096, so nothing carries. */
#define HARTOOL_DENSE_LOOP(tile, sums)                                                           \
    hartool_dense_frame_t frame;                                                                 \
    register const void *r0 __asm__("r0") = layer;                                               \
    register const int16_t *r1 __asm__("r1") = in;                                               \
    register int16_t *r2 __asm__("r2") = out;                                                    \
    register const int32_t **r12 __asm__("r12") = &frame.rows;                                   \
    __asm__ volatile(                                                                            \
        "mov     r11, r7\n"                                                                      \
        "mov     r7, r2\n"                                                                       \
        "ldm     r0, {r0, r6, r8, r9, r10}\n" /* weights, rows, inputs, outputs, relu */         \
        "add     r9, r7, r9, lsl #1\n"                                                           \
        "stm     r12, {r6, r7, r9, r10, r11}\n" /* rows, out, end, relu, r7 */                   \
        "sub     r8, r8, #1\n"                                                                   \
        "ubfx    r4, r8, #2, #2\n" /* tiles of the first pass, less one */                       \
        "adr.w   r2, 4f\n"                                                                       \
        "movw    r3, #:lower16:(4f - 3f)\n"                                                      \
        "mls     r2, r4, r3, r2\n"                                                               \
        "mov     r4, #2048\n"                                                                    \
        "sub     r3, sp, r12\n"                                                                  \
        "add     r3, r4, r3, lsl #12\n"                                                          \
        "add     r4, r4, r8, lsl #12\n"                                                          \
        "stmdb   r12, {r1, r2, r3, r4}\n" /* in, entry, link, passes */                          \
        "1:\n"                                                                                   \
        "mov     r8, #0\n"                                                                       \
        "mov     r9, #0\n"                                                                       \
        "mov     r10, #0\n"                                                                      \
        "mov     r11, #0\n"                                                                      \
        "ldmdb   r12, {r1, r2, r12, lr}\n"                                                       \
        "mov     pc, r2\n"                                                                       \
        ".balign 4\n"                                                                            \
        "2:\n" tile tile "3:\n" tile "4:\n" tile                                                 \
        "subs    lr, lr, #1 << 16\n"                                                             \
        "bcs     2b\n" sums                                                                      \
        "sub     r12, sp, r12, asr #12\n"                                                        \
        "ldr     lr, [r12]\n"                                                                    \
        "ldm     lr!, {r1-r7}\n" /* four biases and three multipliers */                         \
        HARTOOL_REQUANTIZE("r8", "r1", "r5")                                                     \
        HARTOOL_REQUANTIZE("r9", "r2", "r6")                                                     \
        "ldr     r1, [lr], #4\n"                                                                 \
        HARTOOL_REQUANTIZE("r10", "r3", "r7")                                                    \
        HARTOOL_REQUANTIZE("r11", "r4", "r1")                                                    \
        "pkhbt   r8, r8, r9, lsl #16\n"                                                          \
        "pkhbt   r10, r10, r11, lsl #16\n"                                                       \
        "ldm     r12, {r1, r2, r3, r4, r7}\n" /* rows, out, end, relu, r7 */                     \
        "cbz     r4, 5f\n"                                                                       \
        "usat16  r8, #13, r8\n"                                                                  \
        "usat16  r10, #13, r10\n"                                                                \
        "5:\n"                                                                                   \
        "stm     r2!, {r8, r10}\n"                                                               \
        "strd    lr, r2, [r12]\n"                                                                \
        "cmp     r2, r3\n"                                                                       \
        "blo     1b\n"                                                                           \
        : "+r"(r0), "+r"(r1), "+r"(r2), "+r"(r12)                                                \
        :                                                                                        \
        : "r3", "r4", "r5", "r6", "r8", "r9", "r10", "r11", "lr", "cc", "memory")

#define HARTOOL_REQUANTIZE(sum, bias, multiplier) \
    "add     " sum ", " sum ", " bias "\n"        \
    "smmulr  " sum ", " sum ", " multiplier "\n"  \
    "ssat    " sum ", #14, " sum "\n"

/* Adds the pair of inputs in `x` times the weights in `w` to a 64-bit sum of both rows, and to that of the odd row. */
#define HARTOOL_TWO_ROWS(x, w, both, odd) \
    "smlald  " both ", " x ", " w "\n"    \
    "sxtb16  " w ", " w "\n"              \
    "smlad   " odd ", " x ", " w ", " odd "\n"

/* even = (both - odd) / 256. The lowest bytes of the two are equal, so each can be shifted by itself. */
#define HARTOOL_EVEN_ROW(lower, upper, odd)                \
    "lsr     " lower ", " lower ", #8\n"                   \
    "orr     " lower ", " lower ", " upper ", lsl #24\n"   \
    "sub     " lower ", " lower ", " odd ", asr #8\n"

HARTOOL_FUNCTION void hartool_dense_dsp_q7(const hartool_dense_t *layer, const int16_t *in, int16_t *out)
{
    HARTOOL_DENSE_LOOP("ldmia   r1!, {r2, r3}\n"
                       "ldmia   r0!, {r4-r7}\n"
                       HARTOOL_TWO_ROWS("r2", "r4", "r8, r12", "r9") HARTOOL_TWO_ROWS("r2", "r5", "r10, lr", "r11")
                       HARTOOL_TWO_ROWS("r3", "r6", "r8, r12", "r9") HARTOOL_TWO_ROWS("r3", "r7", "r10, lr", "r11"),
                       HARTOOL_EVEN_ROW("r8", "r12", "r9") HARTOOL_EVEN_ROW("r10", "lr", "r11"));
}

#define HARTOOL_FOUR_ROWS(x)        \
    "ldmia   r0!, {r4-r7}\n"        \
    "smlad   r8, " x ", r4, r8\n"   \
    "smlad   r9, " x ", r5, r9\n"   \
    "smlad   r10, " x ", r6, r10\n" \
    "smlad   r11, " x ", r7, r11\n"

HARTOOL_FUNCTION void hartool_dense_dsp_q15(const hartool_dense_t *layer, const int16_t *in, int16_t *out)
{
    HARTOOL_DENSE_LOOP("ldmia   r1!, {r2, r3}\n" HARTOOL_FOUR_ROWS("r2") HARTOOL_FOUR_ROWS("r3"), "");
}

#endif
#endif
