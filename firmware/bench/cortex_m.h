/* The registers of the core itself, by the names in Arm's architecture manuals. */
#ifndef HARTOOL_CORTEX_M_H
#define HARTOOL_CORTEX_M_H

#if defined(__GNUC__) && defined(__ARM_ARCH_PROFILE) && __ARM_ARCH_PROFILE == 'M'
#define BENCH_CORTEX_M 1
#else
#define BENCH_CORTEX_M 0
#endif

#if BENCH_CORTEX_M
#include <stdbool.h>
#include <stdint.h>

#define CORE_REGISTER(address) (*(volatile uint32_t *)(address))
#define DWT_CTRL CORE_REGISTER(0xE0001000)
#define DWT_CTRL_CYCCNTENA (1u << 0)
#define DWT_CYCCNT CORE_REGISTER(0xE0001004)
#define DWT_LAR CORE_REGISTER(0xE0001FB0)
#define SYST_CSR CORE_REGISTER(0xE000E010)
#define SYST_CSR_ENABLE (1u << 0)
#define SYST_CSR_TICKINT (1u << 1)
#define SYST_CSR_CLKSOURCE (1u << 2)
#define SYST_RVR CORE_REGISTER(0xE000E014)
#define SYST_CVR CORE_REGISTER(0xE000E018)
#define NVIC_ISER CORE_REGISTER(0xE000E100)
#define NVIC_ICER CORE_REGISTER(0xE000E180)
#define NVIC_ICPR CORE_REGISTER(0xE000E280)
#define SCB_VTOR CORE_REGISTER(0xE000ED08)
#define SCB_AIRCR CORE_REGISTER(0xE000ED0C)
#define SCB_AIRCR_VECTKEY(value) ((value) << 16)
#define SCB_AIRCR_SYSRESETREQ (1u << 2)
#define SCB_CPACR CORE_REGISTER(0xE000ED88)
#define SCB_CPACR_CP10(value) ((value) << 20)
#define SCB_CPACR_CP11(value) ((value) << 22)
#define DCB_DEMCR CORE_REGISTER(0xE000EDFC)
#define DCB_DEMCR_TRCENA (1u << 24)

/* Starts DWT_CYCCNT, and tells whether it runs. It is optional, and cores without all of Thumb-2 never have it. */
static inline bool start_cycle_counter(void)
{
#if __ARM_ARCH_ISA_THUMB >= 2
    DCB_DEMCR |= DCB_DEMCR_TRCENA;
    DWT_LAR = 0xC5ACCE55; /* the Cortex-M7 ignores writes until it is given this key */
    DWT_CTRL |= DWT_CTRL_CYCCNTENA;
    const uint32_t before = DWT_CYCCNT;
    __asm__ volatile("dsb\n isb" ::: "memory");
    return DWT_CYCCNT != before;
#else
    return false;
#endif
}
#endif

#endif
