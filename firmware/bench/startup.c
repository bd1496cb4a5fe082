/* From reset to main, on any Cortex-M, and what happens on a fault. */
#include "bench.h"
#include "board.h"
#include "cortex_m.h"

extern uint32_t bench_data_load[], bench_data_start[], bench_data_end[], bench_bss_end[], bench_stack_top[];

int main(void);
void bench_reset(void);
void bench_faulted(const uint32_t *frame);
void bench_systick(void);

__attribute__((weak)) void bench_systick(void) {}

/* `frame` is what the core pushed. Zeros mean nothing to the host, and push the reply out of the UART's queue. */
__attribute__((used)) void bench_faulted(const uint32_t *frame)
{
    bench_report_fault(frame[6]);
    for (int i = 0; i < 32; i++)
        board_write(0);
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
    volatile uint32_t *to = bench_data_start; /* volatile, or the loops would become calls to the C library */
    for (const uint32_t *from = bench_data_load; to != bench_data_end;)
        *to++ = *from++;
    while (to != bench_bss_end)
        *to++ = 0;
    main();
}
