/* From reset to main, on any Cortex-M. No interrupt is used. */
#include <stdint.h>

extern uint32_t bench_data_load[], bench_data_start[], bench_data_end[], bench_bss_end[], bench_stack_top[];

int main(void);
void bench_reset(void);

void bench_reset(void)
{
    volatile uint32_t *to = bench_data_start; /* volatile, or the loops would become calls to the C library */
    for (const uint32_t *from = bench_data_load; to != bench_data_end;)
        *to++ = *from++;
    while (to != bench_bss_end)
        *to++ = 0;
    main();
}

static void halt(void)
{
    for (;;) {
    }
}

__attribute__((section(".vectors"), used)) static const struct {
    uint32_t *stack;
    void (*handlers[6])(void);
} vectors = {bench_stack_top, {bench_reset, halt, halt, halt, halt, halt}};
