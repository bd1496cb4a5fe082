/* For the cores that multiply only 32 bits by 32 to 32. */
#ifndef HARTOOL_THUMB1_H
#define HARTOOL_THUMB1_H

#include "hartool_port.h"

/* hartool_multiply_high, in the halves of hartool_multiply, for which compilers run out of registers. */
HARTOOL_INLINE int32_t hartool_smmulr(int32_t a, int32_t b)
{
    int32_t a0, b0, kept;
    __asm__(".syntax unified\n"
            "uxth %[a0], %[a]\n"
            "asrs %[a], %[a], #16\n"
            "uxth %[b0], %[b]\n"
            "asrs %[b], %[b], #16\n"
            "mov  %[kept], %[a0]\n"
            "muls %[a0], %[b0], %[a0]\n"
            "lsrs %[a0], %[a0], #16\n"
            "muls %[b0], %[a], %[b0]\n"
            "adds %[b0], %[b0], %[a0]\n" /* middle */
            "mov  %[a0], %[kept]\n"
            "muls %[a0], %[b], %[a0]\n"
            "muls %[a], %[b], %[a]\n"
            "uxth %[b], %[b0]\n"
            "adds %[a0], %[a0], %[b]\n" /* rest */
            "asrs %[b0], %[b0], #16\n"
            "adds %[a], %[a], %[b0]\n"
            "asrs %[a0], %[a0], #16\n"
            "adcs %[a], %[a], %[a0]\n" /* the last shift's carry rounds */
            : [a] "+&l"(a), [b] "+&l"(b), [a0] "=&l"(a0), [b0] "=&l"(b0), [kept] "=&r"(kept)
            :
            : "cc");
    return a;
}

/* The same for a first factor of 65,536 times `a1`. GCC would spell a product with a constant in shifts and sums. */
HARTOOL_INLINE int32_t hartool_smmulr_by_half(int32_t a1, int32_t b)
{
    int32_t b0;
    __asm__(".syntax unified\n"
            "uxth %[b0], %[b]\n"
            "asrs %[b], %[b], #16\n"
            "muls %[b0], %[a1], %[b0]\n"
            "muls %[b], %[a1], %[b]\n"
            "asrs %[b0], %[b0], #16\n"
            "adcs %[b], %[b], %[b0]\n"
            : [b] "+&l"(b), [b0] "=&l"(b0)
            : [a1] "l"(a1)
            : "cc");
    return b;
}

#endif
