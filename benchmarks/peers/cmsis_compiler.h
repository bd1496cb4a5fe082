/* Stands in for the header of CMSIS-Core that CMSIS-DSP needs, on a core with the DSP extension.
 * Each intrinsic is its real instruction, as in CMSIS-Core, so that the library runs at its true speed. */
#ifndef CMSIS_COMPILER_STAND_IN_H
#define CMSIS_COMPILER_STAND_IN_H

#include <stdint.h>

#define __ASM __asm__
#define __INLINE inline
#define __STATIC_INLINE static inline
#define __STATIC_FORCEINLINE static inline __attribute__((always_inline))
#define __ALIGNED(bytes) __attribute__((aligned(bytes)))
#define __RESTRICT __restrict
#define __WEAK __attribute__((weak))

#define STAND_IN_2(NAME, type, code)                           \
    __STATIC_FORCEINLINE type __##NAME(type a, type b)         \
    {                                                          \
        type result;                                           \
        __asm__(code " %0, %1, %2" : "=r"(result) : "r"(a), "r"(b)); \
        return result;                                         \
    }
#define STAND_IN_3(NAME, type, code)                                              \
    __STATIC_FORCEINLINE type __##NAME(type a, type b, type sum)                  \
    {                                                                             \
        type result;                                                              \
        __asm__(code " %0, %1, %2, %3" : "=r"(result) : "r"(a), "r"(b), "r"(sum)); \
        return result;                                                            \
    }
#define STAND_IN_LONG(NAME, code)                                                 \
    __STATIC_FORCEINLINE uint64_t __##NAME(uint32_t a, uint32_t b, uint64_t sum)  \
    {                                                                             \
        __asm__(code " %Q0, %R0, %1, %2" : "+r"(sum) : "r"(a), "r"(b));           \
        return sum;                                                               \
    }

STAND_IN_2(QADD, int32_t, "qadd")
STAND_IN_2(QSUB, int32_t, "qsub")
STAND_IN_2(QADD8, uint32_t, "qadd8")
STAND_IN_2(QSUB8, uint32_t, "qsub8")
STAND_IN_2(QADD16, uint32_t, "qadd16")
STAND_IN_2(QSUB16, uint32_t, "qsub16")
STAND_IN_2(SADD16, uint32_t, "sadd16")
STAND_IN_2(SSUB16, uint32_t, "ssub16")
STAND_IN_2(SHADD16, uint32_t, "shadd16")
STAND_IN_2(SHSUB16, uint32_t, "shsub16")
STAND_IN_2(QASX, uint32_t, "qasx")
STAND_IN_2(QSAX, uint32_t, "qsax")
STAND_IN_2(SHASX, uint32_t, "shasx")
STAND_IN_2(SHSAX, uint32_t, "shsax")
STAND_IN_2(SMUAD, uint32_t, "smuad")
STAND_IN_2(SMUADX, uint32_t, "smuadx")
STAND_IN_2(SMUSD, uint32_t, "smusd")
STAND_IN_2(SMUSDX, uint32_t, "smusdx")
STAND_IN_3(SMLAD, uint32_t, "smlad")
STAND_IN_3(SMLADX, uint32_t, "smladx")
STAND_IN_3(SMLSD, uint32_t, "smlsd")
STAND_IN_3(SMLSDX, uint32_t, "smlsdx")
STAND_IN_3(SMMLA, int32_t, "smmla")
STAND_IN_LONG(SMLALD, "smlald")
STAND_IN_LONG(SMLALDX, "smlaldx")

#define STAND_IN_SATURATE(code, type, value, bits)                                \
    __extension__({                                                               \
        type saturated_;                                                          \
        __asm__(code " %0, %1, %2" : "=r"(saturated_) : "I"(bits), "r"((int32_t)(value))); \
        saturated_;                                                               \
    })
#define __SSAT(value, bits) STAND_IN_SATURATE("ssat", int32_t, value, bits)
#define __USAT(value, bits) STAND_IN_SATURATE("usat", uint32_t, value, bits)

#define STAND_IN_PACK(code, a, b, shift)                                          \
    __extension__({                                                               \
        uint32_t packed_;                                                         \
        __asm__(code : "=r"(packed_) : "r"((uint32_t)(a)), "r"((uint32_t)(b)), "I"(shift)); \
        packed_;                                                                  \
    })
#define __PKHBT(a, b, shift) STAND_IN_PACK("pkhbt %0, %1, %2, lsl %3", a, b, shift)
#define __PKHTB(a, b, shift) \
    ((shift) ? STAND_IN_PACK("pkhtb %0, %1, %2, asr %3", a, b, (shift) ? (shift) : 1) : __PKHBT(b, a, 0))

__STATIC_FORCEINLINE uint8_t __CLZ(uint32_t value) { return value ? (uint8_t)__builtin_clz(value) : 32; }
__STATIC_FORCEINLINE uint32_t __ROR(uint32_t value, uint32_t by) { return value >> (by & 31) | value << (-by & 31); }

__STATIC_FORCEINLINE uint32_t __SXTB16(uint32_t value)
{
    __asm__("sxtb16 %0, %0" : "+r"(value));
    return value;
}

#endif
