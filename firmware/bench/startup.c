/* From reset to main, on any Cortex-M or RISC-V core, and what happens on a fault. */
#include "bench.h"
#include "board.h"
#include "cortex_m.h"
#include "riscv.h"

extern uint32_t bench_data_load[], bench_data_start[], bench_data_end[], bench_bss_end[], bench_stack_top[];

int main(void);
void bench_reset(void);

/* Zeros mean nothing to the host, and push the reply out of the UART's queue. */
static void report_fault(uint32_t address)
{
    bench_report_fault(address);
    for (int i = 0; i < 32; i++)
        board_write(0);
}

static void run_main(void)
{
    volatile uint32_t *to = bench_data_start; /* volatile, or the loops would become calls to the C library */
    for (const uint32_t *from = bench_data_load; to != bench_data_end;)
        *to++ = *from++;
    while (to != bench_bss_end)
        *to++ = 0;
    main();
}

#if BENCH_RISCV

void bench_started(void);

/* The core starts at the first byte of the image. */
__attribute__((naked, used, section(".vectors"))) void bench_reset(void)
{
    __asm__("la sp, bench_stack_top\n tail bench_started");
}

/* Some cores take only a table of 256 bytes, whose first entry is for faults. There is no standard way to reset. */
static __attribute__((aligned(256))) void fault(void)
{
    uint32_t address;
    CSR_READ(CSR_MEPC, address);
    report_fault(address);
    bench_reset();
}

__attribute__((used)) void bench_started(void)
{
    CSR_WRITE(CSR_MTVEC, fault);
    run_main();
}

#else

void bench_faulted(const uint32_t *frame);
void bench_systick(void);

__attribute__((weak)) void bench_systick(void) {}

/* `frame` is what the core pushed. */
__attribute__((used)) void bench_faulted(const uint32_t *frame)
{
    report_fault(frame[6]);
    SCB_AIRCR = SCB_AIRCR_VECTKEY(0x05FAu) | SCB_AIRCR_SYSRESETREQ;
    for (;;) {
    }
}

static __attribute__((naked)) void fault(void) { __asm__("mov r0, sp\n bl bench_faulted"); }

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*reset)(void), (*faults[13])(void), (*systick)(void);
} vectors = {
    bench_stack_top,
    bench_reset,
    {fault, fault, fault, fault, fault, fault, 0, 0, 0, fault, fault, 0, fault},
    bench_systick,
};

void bench_reset(void)
{
#if defined(__ARM_FP) || defined(__ARM_FEATURE_MVE)
    SCB_CPACR |= SCB_CPACR_CP10(3u) | SCB_CPACR_CP11(3u); /* the FPU, whose registers Helium uses too */
    __asm__ volatile("dsb\n isb" ::: "memory");
#endif
    SCB_VTOR = (uint32_t)(uintptr_t)&vectors; /* a bootloader may have left its own */
    run_main();
}

#endif
