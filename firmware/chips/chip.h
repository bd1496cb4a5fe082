/* What a chip's driver gives the bench firmware. board_config.h holds the board's settings as macros:
 * BOARD_NAME, BOARD_CLOCK_HZ, BOARD_BAUD, and those of its table `defines`. */
#ifndef HARTOOL_CHIP_H
#define HARTOOL_CHIP_H

#include <stdint.h>

#include "board_config.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))

/* Makes the core run at BOARD_CLOCK_HZ, and opens the UART: BOARD_BAUD, 8 bits, no parity, no flow control. */
void chip_init(void);

/* The next byte from the host, or -1 if there is none yet. It must go on working after an overrun. */
int chip_receive(void);

/* Sends a byte, waiting for room as needed. */
void chip_transmit(uint8_t byte);

#endif
