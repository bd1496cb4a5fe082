/* A dense layer of q7 weights for Helium, which multiplies sixteen bytes at once but only eight halfwords.
 *
 * An input less 128 is 256 times its upper byte, plus its lower byte with the top bit flipped. Each row sums the products
 * with both, so a load of weights serves two instructions. The biases make up for the 128.
 *
 * The inputs are a multiple of 16, and at most 128. Rows are padded with zeros to a multiple of four, as is the output.
 * Four rows are stored together: sixteen weights of each, then the next sixteen of each, and so on. */
#ifndef HARTOOL_DENSE_BYTES_HELIUM_H
#define HARTOOL_DENSE_BYTES_HELIUM_H

#include "hartool_dense.h"

#if !HARTOOL_HELIUM

HARTOOL_FUNCTION void hartool_dense_bytes_helium_q7(const hartool_dense_t *layer, const int16_t *in, int16_t *out)
{
    const int8_t *const weights = (const int8_t *)layer->weights;
    for (size_t row = 0; row < layer->outputs; row++) {
        int32_t sum = 0;
        for (size_t i = 0; i < layer->inputs; i++)
            sum += weights[(row / 4 * (layer->inputs / 16) + i / 16) * 64 + row % 4 * 16 + i % 16] * ((int32_t)in[i] - 128);
        out[row] = hartool_requantize(layer, row, sum);
    }
}

#else

#define HARTOOL_ROW_OF_BYTES(lower, upper, multiply) \
    "vldrb.u8    q2, [r9], #16\n"                    \
    "vmladava.s8 " lower ", q0, q2\n"                \
    multiply " " upper ", q1, q2\n"

/* `multiply` starts the sums of the upper bytes, or adds to them. */
#define HARTOOL_SIXTEEN(multiply)                                                          \
    "vld20.8     {q0, q1}, [r3]\n"                                                         \
    "vld21.8     {q0, q1}, [r3]!\n"                                                        \
    "veor        q0, q0, q3\n"                                                             \
    HARTOOL_ROW_OF_BYTES("r0", "r8", multiply) HARTOOL_ROW_OF_BYTES("r2", "r10", multiply) \
    HARTOOL_ROW_OF_BYTES("r4", "r12", multiply) HARTOOL_ROW_OF_BYTES("r6", "lr", multiply)

/* The sums take every even register. r11 is where the inputs after the first sixteen enter the code. The upper half of r7
 * counts the fours of rows, and its lower leads back to the first input. The caller's r7, which may be the frame pointer,
 * waits in s20. */
HARTOOL_FUNCTION void hartool_dense_bytes_helium_q7(const hartool_dense_t *layer, const int16_t *in, int16_t *out)
{
    register const void *r0 __asm__("r0") = layer;
    register int16_t *r1 __asm__("r1") = out;
    register const int16_t *r3 __asm__("r3") = in;
    __asm__ volatile("vmov        s20, r7\n"
                     "ldm         r0, {r4, r5, r6, r8, r10}\n" /* weights, rows, inputs, outputs, relu */
                     "mov         r9, r4\n"
                     "sub         r10, #1\n"
                     "lsl         r10, #13\n"
                     "vdup.32     q4, r10\n" /* the least output: 0 or -8192 */
                     "vmov.i8     q3, #128\n"
                     "sub         r8, #1\n"
                     "mvn         r7, r6, lsl #1\n"
                     "add         r7, #1\n"
                     "pkhbt       r7, r7, r8, lsl #14\n"
                     "lsr         r6, #4\n"
                     "sub         r6, #1\n"
                     "adr.w       r11, 3f\n"
                     "movw        r4, #:lower16:(3f - 2f)\n"
                     "mls         r11, r6, r4, r11\n"
                     "1:\n"
                     "ldm         r5!, {r0, r2, r4, r6}\n" /* the biases */
                     HARTOOL_SIXTEEN("vmladav.s8")
                     "mov         pc, r11\n"
                     ".balign 4\n"
                     ".rept 6\n" HARTOOL_SIXTEEN("vmladava.s8") ".endr\n"
                     "2:\n" HARTOOL_SIXTEEN("vmladava.s8")
                     "3:\n"
                     "add         r0, r0, r8, lsl #8\n"
                     "add         r2, r2, r10, lsl #8\n"
                     "add         r4, r4, r12, lsl #8\n"
                     "add         r6, r6, lr, lsl #8\n"
                     "vmov        q0[2], q0[0], r0, r4\n"
                     "vmov        q0[3], q0[1], r2, r6\n"
                     "vldrw.u32   q1, [r5], #16\n" /* the multipliers */
                     "vrmulh.s32  q0, q0, q1\n"
                     "vmax.s32    q0, q0, q4\n"
                     "vmov.i32    q1, #8191\n"
                     "vmin.s32    q0, q0, q1\n"
                     "vstrh.32    q0, [r1], #8\n"
                     "sxtah       r3, r3, r7\n"
                     "subs        r7, r7, #1 << 16\n"
                     "bcs         1b\n"
                     "vmov        r7, s20\n"
                     : "+&r"(r0), "+&r"(r1), "+&r"(r3)
                     :
                     : "r2", "r4", "r5", "r6", "r8", "r9", "r10", "r11", "r12", "lr", "q0", "q1", "q2", "q3", "q4", "s20",
                       "cc", "memory");
}

#endif
#endif
