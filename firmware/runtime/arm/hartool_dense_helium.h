/* A dense layer packed for Helium.
 *
 * Rows are padded with zeros to a multiple of four, as is the output, and their weights to a multiple of eight. Four
 * rows are stored together: eight weights of each, then the next eight of each, and so on. */
#ifndef HARTOOL_DENSE_HELIUM_H
#define HARTOOL_DENSE_HELIUM_H

#include "hartool_dense_packed.h"

#if !HARTOOL_HELIUM

#define HARTOOL_HELIUM_PLACE ((row / 4 * ((layer->inputs + 7) / 8) + i / 8) * 32 + row % 4 * 8 + i % 8)
HARTOOL_PLAIN_DENSE(hartool_dense_helium_q7, int8_t, weights[HARTOOL_HELIUM_PLACE])
HARTOOL_PLAIN_DENSE(hartool_dense_helium_q15, int16_t, weights[HARTOOL_HELIUM_PLACE])

#else

/* `load` puts the next eight weights in q1. The sums of four rows are in r2, r4, r6 and r8. */
#define HARTOOL_HELIUM_EIGHT(load)    \
    "vldrh.u16    q0, [r3], #16\n"    \
    load "vmladava.s16 r2, q0, q1\n"  \
    load "vmladava.s16 r4, q0, q1\n"  \
    load "vmladava.s16 r6, q0, q1\n"  \
    load "vmladava.s16 r8, q0, q1\n"

/* The first loop takes sixteen inputs at a time; the second takes the rest, and reads none past the last. */
#define HARTOOL_HELIUM_LOOP(load)                                                                       \
    register const void *r0 __asm__("r0") = layer;                                                      \
    register const int16_t *r12 __asm__("r12") = in;                                                    \
    register int16_t *r1 __asm__("r1") = out;                                                           \
    __asm__ volatile("ldm      r0, {r0, r5, r9, r10, r11}\n" /* weights, rows, inputs, outputs, relu */ \
                     "add      r10, r1, r10, lsl #1\n"                                                  \
                     "sub      r11, r11, #1\n"                                                          \
                     "lsl      r11, r11, #13\n"                                                         \
                     "vdup.32  q2, r11\n" /* the least output: 0 or -8192 */                            \
                     "vmov.i32 q3, #8191\n"                                                             \
                     "lsr      r11, r9, #4\n"                                                           \
                     "and      r9, r9, #15\n"                                                           \
                     "1:\n"                                                                             \
                     "ldm      r5!, {r2, r4, r6, r8}\n" /* the biases */                                \
                     "mov      r3, r12\n"                                                               \
                     "wls      lr, r11, 3f\n"                                                           \
                     "2:\n" HARTOOL_HELIUM_EIGHT(load) HARTOOL_HELIUM_EIGHT(load)                       \
                     "le       lr, 2b\n"                                                                \
                     "3:\n"                                                                             \
                     "wlstp.16 lr, r9, 5f\n"                                                            \
                     "4:\n" HARTOOL_HELIUM_EIGHT(load)                                                  \
                     "letp     lr, 4b\n"                                                                \
                     "5:\n"                                                                             \
                     "vmov     q0[2], q0[0], r2, r6\n"                                                  \
                     "vmov     q0[3], q0[1], r4, r8\n"                                                  \
                     "vldrw.u32  q1, [r5], #16\n" /* the multipliers */                                 \
                     "vrmulh.s32 q0, q0, q1\n"                                                          \
                     "vmax.s32   q0, q0, q2\n"                                                          \
                     "vmin.s32   q0, q0, q3\n"                                                          \
                     "vstrh.32   q0, [r1], #8\n"                                                        \
                     "cmp      r1, r10\n"                                                               \
                     "blo      1b\n"                                                                    \
                     : "+&r"(r0), "+&r"(r1)                                                             \
                     : "r"(r12)                                                                         \
                     : "r2", "r3", "r4", "r5", "r6", "r8", "r9", "r10", "r11", "lr", "q0", "q1", "q2", "q3", "cc", "memory")

HARTOOL_FUNCTION void hartool_dense_helium_q7(const hartool_dense_t *layer, const int16_t *in, int16_t *out)
{
    HARTOOL_HELIUM_LOOP("vldrb.s16 q1, [r0], #8\n");
}

HARTOOL_FUNCTION void hartool_dense_helium_q15(const hartool_dense_t *layer, const int16_t *in, int16_t *out)
{
    HARTOOL_HELIUM_LOOP("vldrh.u16 q1, [r0], #16\n");
}

#endif
#endif
