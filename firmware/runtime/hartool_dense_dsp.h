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
        "ldm     r12!, {r2-r5}\n"                                                                        \
        HARTOOL_REQUANTIZE_TWO("r8", "r9")                                                               \
        "ldm     r12!, {r2-r5}\n"                                                                        \
        HARTOOL_REQUANTIZE_TWO("r10", "r11")                                                             \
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

/* Turns two sums into a pair of outputs in `a`, with the biases and multipliers in r2 to r5. */
#define HARTOOL_REQUANTIZE_TWO(a, b)                                                                     \
    "add     " a ", " a ", r2\n"                                                                         \
    "add     " b ", " b ", r4\n"                                                                         \
    "smmulr  " a ", " a ", r3\n"                                                                         \
    "smmulr  " b ", " b ", r5\n"                                                                         \
    "ssat    " a ", #14, " a "\n"                                                                        \
    "ssat    " b ", #14, " b "\n"                                                                        \
    "pkhbt   " a ", " a ", " b ", lsl #16\n"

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

/* The same in plain C. `shared` rows are in one halfword: 2 for q7, and 1 for q15. */
HARTOOL_INLINE void hartool_dense_tiles(const hartool_dense_t *layer, const int16_t *in, int16_t *out, size_t shared)
{
    const size_t stride = 8 / shared, padded = (layer->inputs + 3) / 4 * 4;
    for (size_t row = 0; row < layer->outputs; row++) {
        const int16_t *weights = (const int16_t *)layer->weights + row / 4 * (padded / 2) * stride + row % 4 / shared * 2;
        int32_t sum = 0;
        for (size_t i = 0; i < layer->inputs; i++) {
            const int32_t stored = weights[i / 2 * stride + i % 2], even = (stored + 128) >> 8;
            sum += (shared == 1 ? stored : row % 2 ? stored - 256 * even : even) * in[i];
        }
        out[row] = hartool_requantize(layer, row, sum);
    }
}

HARTOOL_FUNCTION void hartool_dense_dsp_q7(const hartool_dense_t *layer, const int16_t *in, int16_t *out)
{
    hartool_dense_tiles(layer, in, out, 2);
}

HARTOOL_FUNCTION void hartool_dense_dsp_q15(const hartool_dense_t *layer, const int16_t *in, int16_t *out)
{
    hartool_dense_tiles(layer, in, out, 1);
}

#endif
#endif
