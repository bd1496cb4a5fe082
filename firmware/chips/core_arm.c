/* A board with a Cortex-M: a chip's driver, and a counter of the core. That is the DWT's where there is one, and else SysTick.
 * Under QEMU with -icount, each instruction takes the same time, so SysTick counts instructions. */
#include "board.h"

#include "chip.h"
#include "cortex_m.h"

#define SYSTICK_MASK UINT32_C(0xFFFFFF)

static bool has_dwt;
static volatile uint32_t wraps;
static uint32_t started;

void bench_systick(void);
void bench_systick(void) { wraps++; }

void board_init(void)
{
    chip_init();
#ifndef BOARD_QEMU
    has_dwt = start_cycle_counter();
#endif
    if (!has_dwt) {
        SYST_RVR = SYSTICK_MASK;
        SYST_CVR = 0;
        SYST_CSR = SYST_CSR_ENABLE | SYST_CSR_TICKINT | SYST_CSR_CLKSOURCE;
    }
}

static inline __attribute__((always_inline)) uint32_t ticks(void)
{
    if (has_dwt)
        return DWT_CYCCNT;
    for (;;) {
        const uint32_t high = wraps, low = -SYST_CVR & SYSTICK_MASK;
        if (high == wraps)
            return high << 24 | low;
    }
}

void board_start(void)
{
    /* With half its range left, SysTick interrupts only the longest calls. */
    if (!has_dwt && SYST_CVR < SYSTICK_MASK / 2) {
        SYST_CVR = 0;
        while (!SYST_CVR) {
        }
    }
    started = ticks();
}

#ifdef BOARD_QEMU
board_info_t board_info = {BOARD_NAME, 0, BOARD_COUNTS_INSTRUCTIONS};

/* Rounds a * b / 2^32, in halves, since a library routine would be counted as the model's flash. */
static uint32_t scaled(uint32_t a, uint32_t b)
{
    const uint32_t first = (a >> 16) * (b & 0xFFFF) + ((a & 0xFFFF) * (b & 0xFFFF) >> 16) + 0x8000;
    const uint32_t second = (a & 0xFFFF) * (b >> 16) + (first & 0xFFFF);
    return (a >> 16) * (b >> 16) + (first >> 16) + (second >> 16);
}

void board_stop(board_cost_t *cost)
{
    cost->instructions = scaled(ticks() - started, BOARD_INSTRUCTIONS_A_TICK_Q32);
    cost->cycles = 0;
}

/* Polling would keep QEMU from its own input. The interrupt ends the sleep, and is never taken. */
static void await_byte(void)
{
    const uint32_t word = UART_IRQ / 32, bit = 1u << UART_IRQ % 32;
    __asm__ volatile("cpsid i" ::: "memory");
    (&NVIC_ISER)[word] = bit;
    __asm__ volatile("wfi" ::: "memory");
    (&NVIC_ICER)[word] = bit;
    (&NVIC_ICPR)[word] = bit;
    __asm__ volatile("cpsie i" ::: "memory");
}
#else
board_info_t board_info = {BOARD_NAME, BOARD_CLOCK_HZ, BOARD_MEASURES_CYCLES};

void board_stop(board_cost_t *cost)
{
    cost->cycles = ticks() - started;
    cost->instructions = 0;
}

/* A sleeping chip is harder for a debug probe to reach. */
static void await_byte(void) {}
#endif

uint8_t board_read(void)
{
    for (;;) {
        const int byte = chip_receive();
        if (byte >= 0)
            return (uint8_t)byte;
        await_byte();
    }
}

void board_write(uint8_t byte) { chip_transmit(byte); }
