/* Arm's MPS2 and MPS3 boards, with the APB UART of the Cortex-M System Design Kit. A board defines UART_BASE. */
#include "chip.h"

#define UART_DATA REGISTER(UART_BASE + 0x00)
#define UART_STATE REGISTER(UART_BASE + 0x04)
#define UART_STATE_TXFULL (1u << 0)
#define UART_STATE_RXFULL (1u << 1)
#define UART_CTRL REGISTER(UART_BASE + 0x08)
#define UART_CTRL_TXEN (1u << 0)
#define UART_CTRL_RXEN (1u << 1)
#define UART_CTRL_RXINTEN (1u << 3)
#define UART_INTCLEAR REGISTER(UART_BASE + 0x0C)
#define UART_INTCLEAR_RX (1u << 1)
#define UART_BAUDDIV REGISTER(UART_BASE + 0x10)

void chip_init(void)
{
    UART_BAUDDIV = BOARD_CLOCK_HZ / BOARD_BAUD;
    UART_CTRL = UART_CTRL_TXEN | UART_CTRL_RXEN | UART_CTRL_RXINTEN;
    (void)UART_DATA; /* QEMU looks for input only after a read */
}

int chip_receive(void)
{
    UART_INTCLEAR = UART_INTCLEAR_RX;
    return UART_STATE & UART_STATE_RXFULL ? (int)(UART_DATA & 0xFF) : -1;
}

void chip_transmit(uint8_t byte)
{
    while (UART_STATE & UART_STATE_TXFULL) {
    }
    UART_DATA = byte;
}
