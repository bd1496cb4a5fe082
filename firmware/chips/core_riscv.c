/* A board with a RISC-V core: a chip's driver, and a counter of the core. That is mcycle, unless the board defines
 * CYCLES_CSR as another. Under QEMU it is minstret, which with -icount shift=0 counts instructions. */
#include "board.h"

#include "chip.h"
#include "riscv.h"

#ifdef BOARD_QEMU
#define COUNTER CSR_MINSTRET
#elif defined(CYCLES_CSR)
#define COUNTER CYCLES_CSR
#else
#define COUNTER CSR_MCYCLE
#endif

static uint32_t started;

static inline __attribute__((always_inline)) uint32_t ticks(void)
{
    uint32_t now;
    CSR_READ(COUNTER, now);
    return now;
}

void board_start(void) { started = ticks(); }

#ifdef BOARD_QEMU
/* The interrupt controller of the machine `virt`, for the first core in machine mode. */
#define PLIC_PRIORITY REGISTER(0x0C000000)
#define PLIC_ENABLE REGISTER(0x0C002000)
#define PLIC_CLAIM REGISTER(0x0C200004)

board_info_t board_info = {BOARD_NAME, 0, BOARD_COUNTS_INSTRUCTIONS};

void board_init(void)
{
    chip_init();
    (&PLIC_PRIORITY)[UART_IRQ] = 1;
    (&PLIC_ENABLE)[UART_IRQ / 32] = 1u << UART_IRQ % 32;
    CSR_WRITE(CSR_MIE, CSR_MIE_MEIE);
}

void board_stop(board_cost_t *cost)
{
    cost->instructions = ticks() - started;
    cost->cycles = 0;
}

/* Polling would keep QEMU from its own input. The interrupt ends the sleep, and is never taken. */
static void await_byte(void)
{
    __asm__ volatile("wfi" ::: "memory");
    const uint32_t source = PLIC_CLAIM;
    PLIC_CLAIM = source;
}
#else
board_info_t board_info = {BOARD_NAME, BOARD_CLOCK_HZ, BOARD_MEASURES_CYCLES};

void board_init(void) { chip_init(); }

void board_stop(board_cost_t *cost)
{
    cost->cycles = ticks() - started;
    cost->instructions = 0;
}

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
