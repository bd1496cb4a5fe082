/* The bytes and the distances of hartool_kernel.h, a word at a time. */
#ifndef HARTOOL_KERNEL_DSP_H
#define HARTOOL_KERNEL_DSP_H

#include "hartool_dsp.h"

/* Adds the distances of the word `x` from the next word of each vector. */
#define HARTOOL_FOUR_DISTANCES(x)              \
    "ldm     %[vectors]!, {r4-r6, r12}\n"      \
    "usada8  %[a], " x ", r4, %[a]\n"          \
    "usada8  %[b], " x ", r5, %[b]\n"          \
    "usada8  %[c], " x ", r6, %[c]\n"          \
    "usada8  %[d], " x ", r12, %[d]\n"

#if HARTOOL_HELIUM
#include "hartool_kernel_helium.h"
#else

HARTOOL_INLINE size_t hartool_simd_kernel_words(const int16_t *in, size_t count, int32_t shift, int32_t bits, uint32_t *words)
{
    const int32_t half = HARTOOL_ONES << (shift + bits - 1);
    const uint32_t mask = (uint32_t)HARTOOL_ONES * ((1U << bits) - 1);
    for (size_t i = 0; i < count; i++) {
        const uint32_t first = hartool_usat16(hartool_qadd16(hartool_pairs(in)[2 * i], half), shift + bits);
        const uint32_t second = hartool_usat16(hartool_qadd16(hartool_pairs(in)[2 * i + 1], half), shift + bits);
        words[i] = (first >> shift & mask) | (second >> shift & mask) << 8;
    }
    return count;
}

#define HARTOOL_TWO_WORDS "ldm %[in]!, {r2, r3}\n" HARTOOL_FOUR_DISTANCES("r2") HARTOOL_FOUR_DISTANCES("r3")

/* The loop takes four words, after the one or two that are left over. */
HARTOOL_INLINE void hartool_distances(const uint32_t *vectors, const uint32_t *in, size_t words, uint32_t *distances)
{
    register const uint32_t *r0 __asm__("r0") = vectors, *r1 __asm__("r1") = in, *end __asm__("lr") = in + words;
    register size_t r2 __asm__("r2") = words;
    register uint32_t a __asm__("r8") = 0, b __asm__("r9") = 0, c __asm__("r10") = 0, d __asm__("r11") = 0;
    __asm__("lsls    r2, r2, #31\n" /* carry is bit 1 of the count, and sign is bit 0 */
            "bpl     2f\n"
            "ldr     r3, [%[in]], #4\n" HARTOOL_FOUR_DISTANCES("r3")
            "2:\n"
            "bcc     4f\n"
            "b       3f\n"
            "1:\n" HARTOOL_TWO_WORDS
            "3:\n" HARTOOL_TWO_WORDS
            "4:\n"
            "cmp     %[in], %[end]\n"
            "bne     1b\n"
            : [vectors] "+&r"(r0), [in] "+&r"(r1), "+&r"(r2), [a] "+&r"(a), [b] "+&r"(b), [c] "+&r"(c), [d] "+&r"(d)
            : [end] "r"(end)
            : "r3", "r4", "r5", "r6", "r12", "cc", "memory");
    distances[0] = a, distances[1] = b, distances[2] = c, distances[3] = d;
}

#endif
#endif
