/* The bench firmware as a program on this computer, with its UART on stdin and stdout. */
#include <stdio.h>
#include <stdlib.h>

#include "board.h"

board_info_t board_info = {"pc", 0, 0};
static int zeros;

void board_init(void) {}

uint8_t board_read(void)
{
    const int byte = getchar();
    if (byte == EOF)
        exit(0);
    return (uint8_t)byte;
}

void board_write(uint8_t byte)
{
    putchar(byte);
    if (byte == 0 && ++zeros % 2 == 0)
        fflush(stdout);
}

void board_start(void) {}

void board_stop(board_cost_t *cost) { cost->instructions = cost->cycles = 0; }
