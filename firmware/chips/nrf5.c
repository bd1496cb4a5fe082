/* Nordic's nRF51 and nRF52. A board defines TX_PIN and RX_PIN, as 32 * port + pin.
 * Registers and fields have the names of Nordic's SVD files, and the tests hold them against those. */
#include "chip.h"

#define CLOCK_TASKS_HFCLKSTART REGISTER(0x40000000)
#define CLOCK_EVENTS_HFCLKSTARTED REGISTER(0x40000100)
#define UART0_TASKS_STARTRX REGISTER(0x40002000)
#define UART0_TASKS_STARTTX REGISTER(0x40002008)
#define UART0_EVENTS_RXDRDY REGISTER(0x40002108)
#define UART0_EVENTS_TXDRDY REGISTER(0x4000211C)
#define UART0_INTENSET REGISTER(0x40002304)
#define UART0_INTENSET_RXDRDY (1u << 2)
#define UART0_ENABLE REGISTER(0x40002500)
#define UART0_ENABLE_ENABLE(value) ((value) << 0)
#define UART0_PSEL_TXD REGISTER(0x4000250C)
#define UART0_PSEL_RXD REGISTER(0x40002514)
#define UART0_RXD REGISTER(0x40002518)
#define UART0_TXD REGISTER(0x4000251C)
#define UART0_BAUDRATE REGISTER(0x40002524)
#define NVMC_ICACHECNF REGISTER(0x4001E540)
#define NVMC_ICACHECNF_CACHEEN (1u << 0)
#define UICR_APPROTECT REGISTER(0x10001208)
#define APPROTECT_DISABLE REGISTER(0x40000558) /* only in the newest revisions */
#define P0_OUTSET REGISTER(0x50000508)
#define P0_PIN_CNF REGISTER(0x50000700)
#define P0_PIN_CNF_DIR (1u << 0)
#define P0_PIN_CNF_PULL(value) ((value) << 2)

/* A register of the port that `pin` is on. The ports are 0x300 bytes apart. */
#define OF_PORT(first, pin) (&(first) + (pin) / 32 * (0x300 / 4))
#define ENABLED 4u
#define PULL_UP 3u
#define UNPROTECTED 0x5Au

void chip_init(void)
{
    CLOCK_TASKS_HFCLKSTART = 1; /* the internal oscillator is too far off for a UART */
    while (!CLOCK_EVENTS_HFCLKSTARTED) {
    }
#if __ARM_ARCH >= 7
    NVMC_ICACHECNF = NVMC_ICACHECNF_CACHEEN;
    /* Those revisions lock the debug port at each power-up, unless both the UICR and the firmware say not to. */
    if ((UICR_APPROTECT & 0xFF) == UNPROTECTED)
        APPROTECT_DISABLE = UNPROTECTED;
#endif
    *OF_PORT(P0_OUTSET, TX_PIN) = 1u << TX_PIN % 32;
    OF_PORT(P0_PIN_CNF, TX_PIN)[TX_PIN % 32] = P0_PIN_CNF_DIR;
    OF_PORT(P0_PIN_CNF, RX_PIN)[RX_PIN % 32] = P0_PIN_CNF_PULL(PULL_UP);
    UART0_PSEL_TXD = TX_PIN;
    UART0_PSEL_RXD = RX_PIN;
    /* A 32-bit fraction of 16 MHz, of which the upper 20 bits count. */
    UART0_BAUDRATE = (uint32_t)(((uint64_t)BOARD_BAUD << 32) / 16000000 + 0x800) & 0xFFFFF000;
    UART0_ENABLE = UART0_ENABLE_ENABLE(ENABLED);
    UART0_INTENSET = UART0_INTENSET_RXDRDY;
    UART0_TASKS_STARTTX = 1;
    UART0_TASKS_STARTRX = 1;
}

int chip_receive(void)
{
    if (!UART0_EVENTS_RXDRDY)
        return -1;
    UART0_EVENTS_RXDRDY = 0; /* first, since reading RXD may raise it again */
    return (int)(UART0_RXD & 0xFF);
}

void chip_transmit(uint8_t byte)
{
    UART0_TXD = byte;
    while (!UART0_EVENTS_TXDRDY) {
    }
    UART0_EVENTS_TXDRDY = 0;
}
