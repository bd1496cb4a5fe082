/* hartool_excesses of hartool_kernel.h, for cores with eight low registers. */
#ifndef HARTOOL_KERNEL_THUMB1_H
#define HARTOOL_KERNEL_THUMB1_H

#include "hartool_port.h"

/* hartool_excess. r3 is HARTOOL_LANES, and r2 is 255 below bit 25, where no lane has a bit. */
#define HARTOOL_EXCESS(sum, lanes, raised) \
    "add     " lanes ", " raised "\n"      \
    "lsrs    r6, " lanes ", #8\n"          \
    "ands    r6, r3\n"                     \
    "muls    r6, r2, r6\n"                 \
    "ands    " lanes ", r6\n"              \
    "add     " sum ", " lanes "\n"

#define HARTOOL_NEXT_LANES(from) \
    "ldmia   " from "!, {r4}\n"  \
    "lsrs    r5, r4, #8\n"       \
    "ands    r4, r3\n"           \
    "ands    r5, r3\n"

#define HARTOOL_EXCESS_OF_WORD(sum) HARTOOL_NEXT_LANES("r0") HARTOOL_EXCESS(sum, "r4", "r12") HARTOOL_EXCESS(sum, "r5", "lr")

/* The top seven bits of r2 count the words that are left. */
HARTOOL_FUNCTION void hartool_excesses(const uint32_t *vectors, const uint32_t *in, size_t words, uint32_t *lanes)
{
    register uintptr_t r0 __asm__("r0") = (uintptr_t)vectors, r1 __asm__("r1") = (uintptr_t)in;
    register uint32_t r2 __asm__("r2") = (words - 1) << 25 | 255, r3 __asm__("r3") = 0x00ff00ff;
    __asm__(".syntax unified\n"
            "movs    r4, #0\n"
            ".irp sum, r8, r9, r10, r11\n"
            "mov     \\sum, r4\n"
            ".endr\n"
            "1:\n" HARTOOL_NEXT_LANES("r1")
            "lsls    r6, r3, #1\n"
            "bics    r6, r3\n" /* 256 in each lane */
            "subs    r4, r6, r4\n"
            "subs    r5, r6, r5\n"
            "mov     r12, r4\n"
            "mov     lr, r5\n"
            HARTOOL_EXCESS_OF_WORD("r8") HARTOOL_EXCESS_OF_WORD("r9") HARTOOL_EXCESS_OF_WORD("r10") HARTOOL_EXCESS_OF_WORD("r11")
            "movs    r4, #1\n"
            "lsls    r4, r4, #25\n"
            "subs    r2, r4\n"
            "bcs     1b\n"
            "mov     r0, r8\n"
            "mov     r1, r9\n"
            "mov     r2, r10\n"
            "mov     r3, r11\n"
            : "+l"(r0), "+l"(r1), "+l"(r2), "+l"(r3)
            :
            : "r4", "r5", "r6", "r8", "r9", "r10", "r11", "r12", "lr", "cc", "memory");
    const uint32_t a = r0, b = r1, c = r2, d = r3;
    lanes[0] = a, lanes[1] = b, lanes[2] = c, lanes[3] = d;
}

#endif
