/* The board of the built-in emulator. hartool.host.device.emulator is its other side. */
#include "board.h"

typedef struct {
    int32_t receive; /* the next byte, or -1 */
    uint32_t transmit;
    uint32_t instructions; /* of the model, since this was last read */
    uint32_t cycles; /* of those instructions */
} registers_t;

#define REGISTERS ((volatile registers_t *)0x40000000)

#if BENCH_ESTIMATES_CYCLES /* hartool has a timing table for this core */
board_info_t board_info = {"emulator", 0, BOARD_COUNTS_INSTRUCTIONS | BOARD_ESTIMATES_CYCLES};
#else
board_info_t board_info = {"emulator", 0, BOARD_COUNTS_INSTRUCTIONS};
#endif

void board_init(void) {}

uint8_t board_read(void)
{
    for (;;) {
        const int32_t byte = REGISTERS->receive;
        if (byte >= 0)
            return (uint8_t)byte;
        __asm__ volatile("wfi");
    }
}

void board_write(uint8_t byte) { REGISTERS->transmit = byte; }

void board_start(void) {}

void board_stop(board_cost_t *cost)
{
    cost->instructions = REGISTERS->instructions;
    cost->cycles = REGISTERS->cycles;
}
