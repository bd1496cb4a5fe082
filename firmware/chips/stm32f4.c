/* ST's STM32F4, from its internal 16 MHz oscillator. A board defines USART as 1 (PA9 and PA10) or 2 (PA2 and PA3).
 * Registers and fields have the names of ST's SVD files, and the tests hold them against those. */
#include "chip.h"

#define RCC_CR REGISTER(0x40023800)
#define RCC_CR_PLLON (1u << 24)
#define RCC_CR_PLLRDY (1u << 25)
#define RCC_PLLCFGR REGISTER(0x40023804)
#define RCC_PLLCFGR_PLLM(value) ((value) << 0)
#define RCC_PLLCFGR_PLLN(value) ((value) << 6)
#define RCC_PLLCFGR_PLLP(value) ((value) << 16)
#define RCC_PLLCFGR_PLLQ(value) ((value) << 24)
#define RCC_CFGR REGISTER(0x40023808)
#define RCC_CFGR_SW(value) ((value) << 0)
#define RCC_CFGR_SWS(value) ((value) << 2)
#define RCC_CFGR_PPRE1(value) ((value) << 10)
#define RCC_CFGR_PPRE2(value) ((value) << 13)
#define RCC_AHB1ENR REGISTER(0x40023830)
#define RCC_AHB1ENR_GPIOAEN (1u << 0)
#define RCC_APB1ENR REGISTER(0x40023840)
#define RCC_APB1ENR_USART2EN (1u << 17)
#define RCC_APB1ENR_PWREN (1u << 28)
#define RCC_APB2ENR REGISTER(0x40023844)
#define RCC_APB2ENR_USART1EN (1u << 4)
#define PWR_CR REGISTER(0x40007000)
#define PWR_CR_VOS(value) ((value) << 14)
#define FLASH_ACR REGISTER(0x40023C00)
#define FLASH_ACR_LATENCY(value) ((value) << 0)
#define FLASH_ACR_PRFTEN (1u << 8)
#define FLASH_ACR_ICEN (1u << 9)
#define FLASH_ACR_DCEN (1u << 10)
#define GPIOA_MODER REGISTER(0x40020000)
#define GPIOA_PUPDR REGISTER(0x4002000C)
#define GPIOA_AFRL REGISTER(0x40020020)
#define GPIOA_AFRH REGISTER(0x40020024)
#define USART_SR REGISTER(USART_BASE + 0x00)
#define USART_SR_ORE (1u << 3)
#define USART_SR_RXNE (1u << 5)
#define USART_SR_TXE (1u << 7)
#define USART_DR REGISTER(USART_BASE + 0x04)
#define USART_BRR REGISTER(USART_BASE + 0x08)
#define USART_CR1 REGISTER(USART_BASE + 0x0C)
#define USART_CR1_RE (1u << 2)
#define USART_CR1_TE (1u << 3)
#define USART_CR1_RXNEIE (1u << 5)
#define USART_CR1_UE (1u << 13)

#if USART == 1
#define USART_BASE 0x40011000
#define TX_PIN 9
#elif USART == 2
#define USART_BASE 0x40004400
#define TX_PIN 2
#else
#error "USART must be 1 or 2."
#endif
#define RX_PIN (TX_PIN + 1)

#define BUS_HZ (BOARD_CLOCK_HZ / 2)
#define HALVED 4u
#define FROM_PLL 2u
#define ALTERNATE 2u
#define PULL_UP 1u
#define USART_FUNCTION 7u

#ifdef BOARD_QEMU
static void start_clock(void) {} /* QEMU has no clock tree, so the PLL would never lock */
#else
#if BOARD_CLOCK_HZ % 1000000 || BOARD_CLOCK_HZ < 50000000 || BOARD_CLOCK_HZ > 100000000
#error "clock_hz must be a whole number of MHz from 50 to 100, and within the chip's own limit."
#endif

static void start_clock(void)
{
    RCC_APB1ENR |= RCC_APB1ENR_PWREN;
    (void)RCC_APB1ENR; /* a peripheral's clock takes two bus cycles to start */
    if (BOARD_CLOCK_HZ > 84000000)
        PWR_CR |= PWR_CR_VOS(3u);
    /* A wait state for each 30 MHz is enough from 2.7 V up. */
    FLASH_ACR = FLASH_ACR_LATENCY((BOARD_CLOCK_HZ - 1) / 30000000) | FLASH_ACR_PRFTEN | FLASH_ACR_ICEN | FLASH_ACR_DCEN;
    (void)FLASH_ACR;
    /* 16 MHz / 8 * N / 2. Reserved bits keep their values. */
    RCC_PLLCFGR = (RCC_PLLCFGR & 0xF0BC8000) | RCC_PLLCFGR_PLLM(8u) | RCC_PLLCFGR_PLLN(BOARD_CLOCK_HZ / 1000000) |
                  RCC_PLLCFGR_PLLP(0u) | RCC_PLLCFGR_PLLQ(5u);
    RCC_CR |= RCC_CR_PLLON;
    while (!(RCC_CR & RCC_CR_PLLRDY)) {
    }
    RCC_CFGR = RCC_CFGR_PPRE1(HALVED) | RCC_CFGR_PPRE2(HALVED);
    RCC_CFGR |= RCC_CFGR_SW(FROM_PLL);
    while ((RCC_CFGR & RCC_CFGR_SWS(3u)) != RCC_CFGR_SWS(FROM_PLL)) {
    }
}
#endif

void chip_init(void)
{
    start_clock();
    RCC_AHB1ENR |= RCC_AHB1ENR_GPIOAEN;
    if (USART == 1)
        RCC_APB2ENR |= RCC_APB2ENR_USART1EN;
    else
        RCC_APB1ENR |= RCC_APB1ENR_USART2EN;
    (void)RCC_APB1ENR;
    /* These fields are zero after reset. Others of port A belong to the debugger, and must stay. */
    *(TX_PIN < 8 ? &GPIOA_AFRL : &GPIOA_AFRH) |= USART_FUNCTION << TX_PIN % 8 * 4 | USART_FUNCTION << RX_PIN % 8 * 4;
    GPIOA_PUPDR |= PULL_UP << 2 * RX_PIN;
    GPIOA_MODER |= ALTERNATE << 2 * TX_PIN | ALTERNATE << 2 * RX_PIN;
    USART_BRR = (BUS_HZ + BOARD_BAUD / 2) / BOARD_BAUD;
    USART_CR1 = USART_CR1_UE | USART_CR1_TE | USART_CR1_RE | USART_CR1_RXNEIE;
}

int chip_receive(void)
{
    /* Reading SR and then DR also clears an overrun. */
    return USART_SR & (USART_SR_RXNE | USART_SR_ORE) ? (int)(USART_DR & 0xFF) : -1;
}

void chip_transmit(uint8_t byte)
{
    while (!(USART_SR & USART_SR_TXE)) {
    }
    USART_DR = byte;
}
