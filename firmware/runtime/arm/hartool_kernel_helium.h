/* The bytes, the distances and the values of hartool_kernel.h, with Helium. */
#ifndef HARTOOL_KERNEL_HELIUM_H
#define HARTOOL_KERNEL_HELIUM_H

#include "hartool_dsp.h"

HARTOOL_INLINE size_t hartool_simd_kernel_words(const int16_t *in, size_t count, int32_t shift, int32_t bits, uint32_t *words)
{
    HARTOOL_TABLE uint16_t places[8] = {0, 2, 1, 3, 4, 6, 5, 7};
    const int32_t half = INT32_C(1) << (bits - 1);
    __asm__ volatile("vldrh.u16 q1, [%[places]]\n"
                     "vmov.i16  q2, #0\n"
                     "vdup.16   q3, %[most]\n"
                     "wlstp.16  lr, %[count], 2f\n"
                     "1:\n"
                     "vldrh.u16 q0, [%[in]], #16\n"
                     "vshl.s16  q0, %[left]\n"
                     "vadd.i16  q0, q0, %[half]\n"
                     "vmax.s16  q0, q0, q2\n"
                     "vmin.s16  q0, q0, q3\n"
                     "vstrb.16  q0, [%[words], q1]\n"
                     "add       %[words], #8\n"
                     "letp      lr, 1b\n"
                     "2:\n"
                     : [in] "+&r"(in), [words] "+&r"(words)
                     : [places] "r"(places), [count] "r"(4 * count), [left] "r"(-shift), [half] "r"(half), [most] "r"(2 * half - 1)
                     : "lr", "q0", "q1", "q2", "q3", "memory");
    return count;
}

/* VLD4 sorts sixteen words into those of each vector. The up to three words that are left take USADA8. */
HARTOOL_FUNCTION void hartool_distances(const uint32_t *vectors, const uint32_t *in, size_t words, uint32_t *distances)
{
    register const uint32_t *r0 __asm__("r0") = vectors, *r1 __asm__("r1") = in;
    register size_t r2 __asm__("r2") = words / 4, r3 __asm__("r3") = words % 4;
    register uint32_t a __asm__("r8") = 0, b __asm__("r9") = 0, c __asm__("r10") = 0, d __asm__("r11") = 0;
    __asm__("wls       lr, r2, 2f\n"
            "1:\n"
            "vldrw.u32 q4, [%[in]], #16\n"
            "vld40.32  {q0, q1, q2, q3}, [%[vectors]]\n"
            "vld41.32  {q0, q1, q2, q3}, [%[vectors]]\n"
            "vld42.32  {q0, q1, q2, q3}, [%[vectors]]\n"
            "vld43.32  {q0, q1, q2, q3}, [%[vectors]]!\n"
            "vabav.u8  %[a], q0, q4\n"
            "vabav.u8  %[b], q1, q4\n"
            "vabav.u8  %[c], q2, q4\n"
            "vabav.u8  %[d], q3, q4\n"
            "le        lr, 1b\n"
            "2:\n"
            "wls       lr, r3, 4f\n"
            "3:\n"
            "ldr       r3, [%[in]], #4\n" HARTOOL_FOUR_DISTANCES("r3")
            "le        lr, 3b\n"
            "4:\n"
            : [vectors] "+&r"(r0), [in] "+&r"(r1), "+&r"(r3), [a] "+&r"(a), [b] "+&r"(b), [c] "+&r"(c), [d] "+&r"(d)
            : "r"(r2)
            : "r4", "r5", "r6", "r12", "lr", "q0", "q1", "q2", "q3", "q4", "memory");
    distances[0] = a, distances[1] = b, distances[2] = c, distances[3] = d;
}

/* hartool_kernel_value of four distances. */
HARTOOL_INLINE size_t hartool_kernel_values(const uint32_t *distances, uint32_t farthest, uint32_t gain, uint32_t gain_bits,
                                            const uint32_t *knots, int16_t *out)
{
    __asm__ volatile("vldrw.u32  q0, [%[distances]]\n"
                     "vdup.32    q1, %[farthest]\n"
                     "vmin.u32   q0, q0, q1\n"
                     "vmul.i32   q0, q0, %[gain]\n"
                     "vshl.u32   q0, %[left]\n"
                     "vmov.i32   q1, #2 << 15\n"
                     "vadd.i32   q0, q0, q1\n"
                     "vneg.s32   q0, q0\n" /* the rest, less 15 */
                     "vshl.i32   q1, q0, #17\n"
                     "vshr.u32   q1, q1, #27\n"
                     "vldrw.u32  q2, [%[knots], q1, uxtw #2]\n"
                     "vshl.i16   q1, q0, #6\n"
                     "vmulh.u16  q1, q1, q2\n" /* in the lower halves, the share of the rise */
                     "vshr.u32   q2, q2, #16\n"
                     "vadd.i16   q2, q2, q1\n"
                     "vmovlb.u16 q2, q2\n"
                     "vorr.i32   q2, #1 << 15\n"
                     "vshr.s32   q0, q0, #15\n"
                     "vshl.u32   q2, q2, q0\n"
                     "vmov.i32   q1, #8191\n"
                     "vmin.u32   q2, q2, q1\n"
                     "vstrh.32   q2, [%[out]]\n"
                     :
                     : [distances] "r"(distances), [farthest] "r"(farthest), [gain] "r"(gain), [left] "r"(0U - gain_bits),
                       [knots] "r"(knots), [out] "l"(out)
                     : "q0", "q1", "q2", "memory");
    return 4;
}

#endif
