/* A 16550 UART whose registers are a byte apart. A board defines UART_BASE and UART_HZ, the clock that it divides. */
#include "chip.h"

#define UART(offset) (*(volatile uint8_t *)(UART_BASE + (offset)))
#define DATA UART(0)
#define IER UART(1)
#define IER_RECEIVED 0x01u
#define FCR UART(2)
#define FCR_ENABLE 0x01u
#define FCR_TRIGGER_14 0xC0u
#define LCR UART(3)
#define LCR_8N1 0x03u
#define LCR_DLAB 0x80u /* makes the first two registers the divisor */
#define LSR UART(5)
#define LSR_DATA_READY 0x01u
#define LSR_HOLDING_EMPTY 0x20u

#define DIVISOR ((UART_HZ + 8 * BOARD_BAUD) / (16 * BOARD_BAUD))

void chip_init(void)
{
    LCR = LCR_DLAB;
    DATA = (uint8_t)DIVISOR;
    IER = (uint8_t)(DIVISOR >> 8);
    LCR = LCR_8N1;
    FCR = FCR_ENABLE | FCR_TRIGGER_14;
    IER = IER_RECEIVED;
}

int chip_receive(void) { return LSR & LSR_DATA_READY ? DATA : -1; }

void chip_transmit(uint8_t byte)
{
    while (!(LSR & LSR_HOLDING_EMPTY)) {
    }
    DATA = byte;
}
