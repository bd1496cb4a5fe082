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

#include "hartool_dense.h"

#if HARTOOL_DSP

/* The frame of both kernels. It runs `tile`, which is `bytes` long, over four rows at a time, and then `sums`, which
 * leaves the rows' sums in r8, r9, r10 and r11. r0 walks the weights and r1 the inputs. The loop holds four tiles, and
 * is entered part way when their number is no multiple of four. */
#define HARTOOL_DENSE_LOOP(clear, tile, bytes, sums)                                                     \
    __asm__ volatile(                                                                                    \
        "push    {r4-r11, lr}\n"                                                                         \
        "mov     r7, r2\n"                                                                               \
        "ldm     r0, {r0, r6, r8, r9, r10}\n"  /* weights, rows, inputs, outputs, relu */                \
        "add     r8, r8, #3\n"                                                                           \
        "lsr     r8, r8, #2\n"                                                                           \
        "add     r3, r1, r8, lsl #3\n"                                                                   \
        "add     r9, r7, r9, lsl #1\n"                                                                   \
        "rsb     r8, r8, #0\n"                                                                           \
        "and     r8, r8, #3\n"                                                                           \
        "adr     r2, 2f\n"                                                                               \
        "movs    r4, #" bytes "\n"                                                                       \
        "mla     r2, r8, r4, r2\n"                                                                       \
        "orr     r2, r2, #1\n"                                                                           \
        "push    {r1, r2, r3, r6, r7, r9, r10}\n" /* in, entry, its end, rows, out, its end, relu */     \
        "1:\n" clear                                                                                     \
        "ldm     sp, {r1, pc}\n"                                                                         \
        ".balign 4\n"                                                                                    \
        "2:\n"                                                                                           \
        ".rept 4\n" tile ".endr\n"                                                                       \
        "ldr     r2, [sp, #8]\n"                                                                         \
        "cmp     r1, r2\n"                                                                               \
        "bne     2b\n" sums                                                                              \
        "ldrd    r12, lr, [sp, #12]\n"                                                                   \
        "ldm     r12!, {r1-r7}\n"              /* four biases and three multipliers */                   \
        HARTOOL_REQUANTIZE("r8", "r1", "r5") HARTOOL_REQUANTIZE("r9", "r2", "r6")                        \
        "ldr     r1, [r12], #4\n"                                                                        \
        HARTOOL_REQUANTIZE("r10", "r3", "r7") HARTOOL_REQUANTIZE("r11", "r4", "r1")                      \
        "pkhbt   r8, r8, r9, lsl #16\n"                                                                  \
        "pkhbt   r10, r10, r11, lsl #16\n"                                                               \
        "ldrd    r2, r3, [sp, #20]\n"                                                                    \
        "cbz     r3, 3f\n"                                                                               \
        "usat16  r8, #13, r8\n"                                                                          \
        "usat16  r10, #13, r10\n"                                                                        \
        "3:\n"                                                                                           \
        "stm     lr!, {r8, r10}\n"                                                                       \
        "strd    r12, lr, [sp, #12]\n"                                                                   \
        "cmp     lr, r2\n"                                                                               \
        "blo     1b\n"                                                                                   \
        "add     sp, sp, #28\n"                                                                          \
        "pop     {r4-r11, pc}\n")

#define HARTOOL_REQUANTIZE(sum, bias, multiplier)                                                        \
    "add     " sum ", " sum ", " bias "\n"                                                               \
    "smmulr  " sum ", " sum ", " multiplier "\n"                                                         \
    "ssat    " sum ", #14, " sum "\n"

#define HARTOOL_CLEAR_FOUR "mov r8, #0\n mov r9, #0\n mov r10, #0\n mov r11, #0\n"

/* Adds the pair of inputs in `x` times the weights in `w` to a 64-bit sum of both rows, and to that of the odd row. */
#define HARTOOL_TWO_ROWS(x, w, both, odd)                                                                \
    "smlald  " both ", " x ", " w "\n"                                                                   \
    "sxtb16  " w ", " w "\n"                                                                             \
    "smlad   " odd ", " x ", " w ", " odd "\n"

/* even = (both - odd) / 256. The lowest bytes of the two are equal, so each can be shifted by itself. */
#define HARTOOL_EVEN_ROW(lower, upper, odd)                                                              \
    "lsr     " lower ", " lower ", #8\n"                                                                 \
    "orr     " lower ", " lower ", " upper ", lsl #24\n"                                                 \
    "sub     " lower ", " lower ", " odd ", asr #8\n"

HARTOOL_ASSEMBLY void hartool_dense_dsp_q7(const hartool_dense_t *layer HARTOOL_ARGUMENT,
                                           const int16_t *in HARTOOL_ARGUMENT, int16_t *out HARTOOL_ARGUMENT)
{
    HARTOOL_DENSE_LOOP(HARTOOL_CLEAR_FOUR "mov r12, #0\n mov lr, #0\n",
                       "ldmia.n r1!, {r2, r3}\n"
                       "ldmia.n r0!, {r4-r7}\n"
                       HARTOOL_TWO_ROWS("r2", "r4", "r8, r12", "r9") HARTOOL_TWO_ROWS("r2", "r5", "r10, lr", "r11")
                       HARTOOL_TWO_ROWS("r3", "r6", "r8, r12", "r9") HARTOOL_TWO_ROWS("r3", "r7", "r10, lr", "r11"),
                       "52", HARTOOL_EVEN_ROW("r8", "r12", "r9") HARTOOL_EVEN_ROW("r10", "lr", "r11"));
}

#define HARTOOL_FOUR_ROWS(x)                                                                             \
    "ldmia.n r0!, {r4-r7}\n"                                                                             \
    "smlad   r8, " x ", r4, r8\n"                                                                        \
    "smlad   r9, " x ", r5, r9\n"                                                                        \
    "smlad   r10, " x ", r6, r10\n"                                                                      \
    "smlad   r11, " x ", r7, r11\n"

HARTOOL_ASSEMBLY void hartool_dense_dsp_q15(const hartool_dense_t *layer HARTOOL_ARGUMENT,
                                            const int16_t *in HARTOOL_ARGUMENT, int16_t *out HARTOOL_ARGUMENT)
{
    HARTOOL_DENSE_LOOP(HARTOOL_CLEAR_FOUR, "ldmia.n r1!, {r2, r3}\n" HARTOOL_FOUR_ROWS("r2") HARTOOL_FOUR_ROWS("r3"),
                       "38", "");
}

#else

HARTOOL_INLINE int32_t hartool_row_of(int32_t both, size_t row)
{
    const int32_t even = (both + 128) >> 8;
    return row % 2 ? both - 256 * even : even;
}

/* The halfword of a weight, where a tile has this many rows of halfwords. */
#define HARTOOL_DSP_PLACE(rows) (((row / 4 * ((layer->inputs + 3) / 4 * 2) + i / 2) * rows + row % 4 * rows / 4) * 2 + i % 2)
HARTOOL_DENSE(dense_dsp_q7, int16_t, hartool_row_of(weights[HARTOOL_DSP_PLACE(2)], row))
HARTOOL_DENSE(dense_dsp_q15, int16_t, weights[HARTOOL_DSP_PLACE(4)])

#endif
#endif
