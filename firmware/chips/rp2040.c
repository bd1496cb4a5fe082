/* Raspberry Pi's RP2040, with a crystal of 12 MHz and UART0 on GP0 and GP1. Names are those of its data sheet. */
#include "chip.h"

#define CLOCKS_CLK_REF_CTRL REGISTER(0x40008030)
#define CLOCKS_CLK_REF_SELECTED REGISTER(0x40008038)
#define CLOCKS_CLK_SYS_CTRL REGISTER(0x4000803C)
#define CLOCKS_CLK_SYS_SELECTED REGISTER(0x40008044)
#define CLOCKS_CLK_PERI_CTRL REGISTER(0x40008048)
#define CLOCKS_CLK_PERI_CTRL_ENABLE (1u << 11)
#define RESETS_RESET REGISTER(0x4000C000)
#define RESETS_RESET_DONE REGISTER(0x4000C008)
#define RESETS_IO_BANK0 (1u << 5)
#define RESETS_PADS_BANK0 (1u << 8)
#define RESETS_PLL_SYS (1u << 12)
#define RESETS_UART0 (1u << 22)
#define IO_BANK0_GPIO0_CTRL REGISTER(0x40014004)
#define IO_BANK0_GPIO1_CTRL REGISTER(0x4001400C)
#define PADS_BANK0_GPIO1 REGISTER(0x4001C008)
#define PADS_BANK0_GPIO1_PDE (1u << 2)
#define PADS_BANK0_GPIO1_PUE (1u << 3)
#define XOSC_CTRL REGISTER(0x40024000)
#define XOSC_CTRL_ENABLE(value) ((value) << 12)
#define XOSC_STATUS REGISTER(0x40024004)
#define XOSC_STATUS_STABLE (1u << 31)
#define XOSC_STARTUP REGISTER(0x4002400C)
#define PLL_SYS_CS REGISTER(0x40028000)
#define PLL_SYS_CS_LOCK (1u << 31)
#define PLL_SYS_PWR REGISTER(0x40028004)
#define PLL_SYS_PWR_PD (1u << 0)
#define PLL_SYS_PWR_POSTDIVPD (1u << 3)
#define PLL_SYS_PWR_VCOPD (1u << 5)
#define PLL_SYS_FBDIV_INT REGISTER(0x40028008)
#define PLL_SYS_PRIM REGISTER(0x4002800C)
#define PLL_SYS_PRIM_POSTDIV2(value) ((value) << 12)
#define PLL_SYS_PRIM_POSTDIV1(value) ((value) << 16)
#define UART0_UARTDR REGISTER(0x40034000)
#define UART0_UARTFR REGISTER(0x40034018)
#define UART0_UARTFR_RXFE (1u << 4)
#define UART0_UARTFR_TXFF (1u << 5)
#define UART0_UARTIBRD REGISTER(0x40034024)
#define UART0_UARTFBRD REGISTER(0x40034028)
#define UART0_UARTLCR_H REGISTER(0x4003402C)
#define UART0_UARTLCR_H_FEN (1u << 4)
#define UART0_UARTLCR_H_WLEN(value) ((value) << 5)
#define UART0_UARTCR REGISTER(0x40034030)
#define UART0_UARTCR_UARTEN (1u << 0)
#define UART0_UARTCR_TXE (1u << 8)
#define UART0_UARTCR_RXE (1u << 9)

#define XOSC_1_TO_15_MHZ 0xAA0u
#define XOSC_ENABLED 0xFABu
#define REF_FROM_XOSC 2u
#define SYS_FROM_REF 0u
#define SYS_FROM_PLL 1u
#define FUNCTION_UART 2u
#define EIGHT_BITS 3u

/* The PLL multiplies 12 MHz by the clock's megahertz, to from 750 to 1,600 MHz, and then divides by 12. */
#if BOARD_CLOCK_HZ % 1000000 || BOARD_CLOCK_HZ < 63000000 || BOARD_CLOCK_HZ > 133000000
#error "clock_hz must be a whole number of megahertz, from 63 to 133."
#endif

/* The boot ROM copies the first 256 bytes of flash into RAM, and runs them if the last four are their checksum, which
 * hartool fills in. They make the flash readable by its plainest command, 03h, and go on at the vector table. */
__asm__(".pushsection .boot, \"ax\"\n"
        ".syntax unified\n"
        ".balign 256\n"
        "ldr  r3, =0x18000000\n" /* XIP_SSI */
        "movs r0, #0\n"
        "str  r0, [r3, #0x08]\n" /* SSIENR: off */
        "str  r0, [r3, #0x04]\n" /* CTRLR1: one frame */
        "movs r0, #4\n"
        "str  r0, [r3, #0x14]\n" /* BAUDR: a quarter of the clock */
        "ldr  r0, =(31 << 16) | (3 << 8)\n"
        "str  r0, [r3, #0x00]\n" /* CTRLR0: frames of 32 bits, read after a command */
        "ldr  r0, =(0x03 << 24) | (2 << 8) | (6 << 2)\n"
        "movs r1, #0xF4\n"
        "str  r0, [r3, r1]\n" /* SPI_CTRLR0: the command, of 8 bits, and an address of 24 */
        "movs r0, #1\n"
        "str  r0, [r3, #0x08]\n"
        "ldr  r0, =0x10000100\n"
        "ldm  r0, {r0, r1}\n"
        "mov  sp, r0\n"
        "bx   r1\n"
        ".ltorg\n"
        ".org 252\n"
        ".global rp2040_boot_checksum\n"
        "rp2040_boot_checksum: .word 0\n"
        ".popsection\n");

static void restart(uint32_t blocks)
{
    RESETS_RESET |= blocks;
    RESETS_RESET &= ~blocks;
    while ((RESETS_RESET_DONE & blocks) != blocks) {
    }
}

static void run_system_from(uint32_t source)
{
    CLOCKS_CLK_SYS_CTRL = (CLOCKS_CLK_SYS_CTRL & ~1u) | source;
    while (!(CLOCKS_CLK_SYS_SELECTED & 1u << source)) {
    }
}

static void start_clocks(void)
{
    XOSC_CTRL = XOSC_1_TO_15_MHZ;
    XOSC_STARTUP = 12000 * 8 / 256; /* 8 ms, for a slow crystal */
    XOSC_CTRL = XOSC_1_TO_15_MHZ | XOSC_CTRL_ENABLE(XOSC_ENABLED);
    while (!(XOSC_STATUS & XOSC_STATUS_STABLE)) {
    }
    run_system_from(SYS_FROM_REF); /* the bootloader may have left it on a PLL */
    CLOCKS_CLK_REF_CTRL = REF_FROM_XOSC;
    while (!(CLOCKS_CLK_REF_SELECTED & 1u << REF_FROM_XOSC)) {
    }
    restart(RESETS_PLL_SYS);
    PLL_SYS_CS = 1;
    PLL_SYS_FBDIV_INT = BOARD_CLOCK_HZ / 1000000;
    PLL_SYS_PWR &= ~(PLL_SYS_PWR_PD | PLL_SYS_PWR_VCOPD);
    while (!(PLL_SYS_CS & PLL_SYS_CS_LOCK)) {
    }
    PLL_SYS_PRIM = PLL_SYS_PRIM_POSTDIV1(6u) | PLL_SYS_PRIM_POSTDIV2(2u);
    PLL_SYS_PWR &= ~PLL_SYS_PWR_POSTDIVPD;
    CLOCKS_CLK_SYS_CTRL = SYS_FROM_REF; /* this makes PLL_SYS its other source */
    run_system_from(SYS_FROM_PLL);
    CLOCKS_CLK_PERI_CTRL = CLOCKS_CLK_PERI_CTRL_ENABLE;
}

void chip_init(void)
{
    const uint32_t divisor = (4 * BOARD_CLOCK_HZ + BOARD_BAUD / 2) / BOARD_BAUD; /* in 64ths */
    start_clocks();
    restart(RESETS_IO_BANK0 | RESETS_PADS_BANK0 | RESETS_UART0);
    UART0_UARTIBRD = divisor / 64;
    UART0_UARTFBRD = divisor % 64;
    UART0_UARTLCR_H = UART0_UARTLCR_H_WLEN(EIGHT_BITS) | UART0_UARTLCR_H_FEN; /* this also takes the divisor over */
    UART0_UARTCR = UART0_UARTCR_UARTEN | UART0_UARTCR_TXE | UART0_UARTCR_RXE;
    PADS_BANK0_GPIO1 = (PADS_BANK0_GPIO1 & ~PADS_BANK0_GPIO1_PDE) | PADS_BANK0_GPIO1_PUE;
    IO_BANK0_GPIO0_CTRL = FUNCTION_UART;
    IO_BANK0_GPIO1_CTRL = FUNCTION_UART;
}

int chip_receive(void) { return UART0_UARTFR & UART0_UARTFR_RXFE ? -1 : (int)(UART0_UARTDR & 0xFF); }

void chip_transmit(uint8_t byte)
{
    while (UART0_UARTFR & UART0_UARTFR_TXFF) {
    }
    UART0_UARTDR = byte;
}
