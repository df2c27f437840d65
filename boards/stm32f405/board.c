/* An STM32F405 at 3.3 V: a Cortex-M4 at 168 MHz, from the internal oscillator, so any board will
 * do. The line is USART1 on PA9 (TX) and PA10 (RX), and the strap is PA0 held high. Names are those
 * of ST's reference manual RM0090. */
#include "board.h"

#define CPU_HZ 168000000u
#define APB2_HZ (CPU_HZ / 2)

#define RCC_CR REGISTER(0x40023800)
#define RCC_PLLCFGR REGISTER(0x40023804)
#define RCC_CFGR REGISTER(0x40023808)
#define RCC_AHB1ENR REGISTER(0x40023830)
#define RCC_APB1ENR REGISTER(0x40023840)
#define RCC_APB2ENR REGISTER(0x40023844)
enum { PLLON = 1 << 24, PLLRDY = 1 << 25, PLL_FIELDS = 0x0f437fff };
/* 16 MHz over M = 8, times N = 168, over P = 2. Q = 7 keeps the 48 MHz clock within its limit. */
enum { PLL_168_MHZ = 8 | 168 << 6 | 7 << 24 };
enum { APB1_BY_4 = 5 << 10, APB2_BY_2 = 4 << 13, SW_PLL = 2, SWS = 3 << 2, SWS_PLL = 2 << 2 };
enum { GPIOAEN = 1, TIM2EN = 1, USART1EN = 1 << 4 };

#define FLASH_ACR REGISTER(0x40023c00)
#define FLASH_KEYR REGISTER(0x40023c04)
#define FLASH_SR REGISTER(0x40023c0c)
#define FLASH_CR REGISTER(0x40023c10)
#define FLASH_LOCK 0x80000000u
enum { LATENCY = 7, FIVE_WAIT_STATES = 5, PRFTEN = 1 << 8, ICEN = 1 << 9, DCEN = 1 << 10, DCRST = 1 << 12 };
enum { PG = 1, SER = 2, PSIZE_32 = 2 << 8, STRT = 1 << 16, BSY = 1 << 16, FLASH_FLAGS = 0xf3 };

#define GPIOA_MODER REGISTER(0x40020000)
#define GPIOA_PUPDR REGISTER(0x4002000c)
#define GPIOA_IDR REGISTER(0x40020010)
#define GPIOA_AFRH REGISTER(0x40020024)
enum { PIN_STRAP = 0, PIN_TX = 9, PIN_RX = 10, ALTERNATE = 2, PULL_UP = 1, PULL_DOWN = 2, AF_USART1 = 7 };

#define USART_SR REGISTER(0x40011000)
#define USART_DR REGISTER(0x40011004)
#define USART_BRR REGISTER(0x40011008)
#define USART_CR1 REGISTER(0x4001100c)
enum { RXNE = 1 << 5, TXE = 1 << 7, RXNEIE = 1 << 5, TXEIE = 1 << 7, USART_ON = 1 << 13 | 1 << 3 | 1 << 2 };
enum { IRQ_USART1 = 37 };

#define TIM2_CR1 REGISTER(0x40000000)
#define TIM2_CNT REGISTER(0x40000024)
#define TIM2_ARR REGISTER(0x4000002c)
#define DEMCR REGISTER(0xe000edfc)
#define DWT_CTRL REGISTER(0xe0001000)
#define DWT_CYCCNT REGISTER(0xe0001004)
enum { TRCENA = 1 << 24, CYCCNTENA = 1 };

#if APB2_HZ / BOARD_BAUD < 16 || APB2_HZ / BOARD_BAUD > 0xffff
#error "the UART cannot run at this baud rate"
#endif

static volatile uint32_t *counter;

static void start_clocks(void) {
  /* The flash needs its wait states before the clock rises. The regulator starts in scale 1. */
  FLASH_ACR = FIVE_WAIT_STATES | PRFTEN | ICEN | DCEN;
  await_bits(&FLASH_ACR, LATENCY, FIVE_WAIT_STATES);
  RCC_PLLCFGR = (RCC_PLLCFGR & ~(uint32_t)PLL_FIELDS) | PLL_168_MHZ;
  RCC_CR |= PLLON;
  await_bits(&RCC_CR, PLLRDY, PLLRDY);
  RCC_CFGR = APB1_BY_4 | APB2_BY_2;
  RCC_CFGR = APB1_BY_4 | APB2_BY_2 | SW_PLL;
  await_bits(&RCC_CFGR, SWS, SWS_PLL);
  RCC_AHB1ENR |= GPIOAEN;
  RCC_APB1ENR |= TIM2EN;
  RCC_APB2ENR |= USART1EN;
  /* A peripheral answers only some cycles after its clock is enabled. */
  (void)RCC_APB2ENR;
}

static void start_counter(void) {
  DEMCR |= TRCENA;
  DWT_CTRL |= CYCCNTENA;
  counter = &DWT_CYCCNT;
  if (DWT_CTRL & CYCCNTENA) return;
  /* QEMU has no DWT, and its TIM2 counts nanoseconds. */
  TIM2_ARR = 0xffffffffu;
  TIM2_CR1 = 1;
  counter = &TIM2_CNT;
}

void board_init(void) {
  start_clocks();
  start_counter();
  GPIOA_PUPDR |= PULL_DOWN << 2 * PIN_STRAP | PULL_UP << 2 * PIN_RX;
  GPIOA_AFRH |= AF_USART1 << 4 * (PIN_TX - 8) | AF_USART1 << 4 * (PIN_RX - 8);
  GPIOA_MODER |= ALTERNATE << 2 * PIN_TX | ALTERNATE << 2 * PIN_RX;
  USART_BRR = (APB2_HZ + BOARD_BAUD / 2) / BOARD_BAUD;
  USART_CR1 = USART_ON | RXNEIE;
  cpu_enable_interrupt(IRQ_USART1);
  cpu_start_systick(CPU_HZ);
}

void board_pump_uart(void) {
  /* An overrun flag can outlast its byte, and interrupts until SR and then DR have been read. */
  enum { ORE = 1 << 3 };
  while (ring_has_room() && (USART_SR & (RXNE | ORE))) ring_store(USART_DR);
  while (ring_has_output() && (USART_SR & TXE)) USART_DR = ring_take();
  USART_CR1 = USART_ON | (ring_has_room() ? RXNEIE : 0) | (ring_has_output() ? TXEIE : 0);
  /* QEMU 7 keeps a receive interrupt raised even once it is disabled. */
  if (ring_has_room() || ring_has_output()) cpu_enable_interrupt(IRQ_USART1);
  else cpu_disable_interrupt(IRQ_USART1);
}

uint32_t board_cycles(void) { return *counter; }

void board_align_cycles(uint32_t step) { (void)step; }

int board_has_strap(void) { return GPIOA_IDR >> PIN_STRAP & 1; }

static void begin_flash(uint32_t operation) {
  FLASH_KEYR = 0x45670123u;
  FLASH_KEYR = 0xcdef89abu;
  FLASH_SR = FLASH_FLAGS;
  FLASH_CR = PSIZE_32 | operation;
}

/* The data cache may still hold what the flash had before. */
static void end_flash(void) {
  const uint32_t access = FLASH_ACR;
  __asm__ volatile("dsb" ::: "memory");
  while (FLASH_SR & BSY) continue;
  FLASH_CR = FLASH_LOCK;
  FLASH_ACR = access & ~(uint32_t)DCEN;
  FLASH_ACR = (access & ~(uint32_t)DCEN) | DCRST;
  FLASH_ACR = access & ~(uint32_t)DCEN;
  FLASH_ACR = access;
}

/* From sector 5 on, each has 128 KiB, and so has a slot. */
void board_erase(uint32_t *slot, uint32_t size) {
  (void)size;
  begin_flash(SER | (5 + ((uintptr_t)slot - 0x08020000u) / 0x20000u) << 3);
  FLASH_CR |= STRT;
  end_flash();
}

void board_program(uint32_t *at, uint32_t word) {
  begin_flash(PG);
  REGISTER(at) = word;
  end_flash();
}

static void on_timer(void) { clock_tick(); }

CPU_VECTORS([VECTOR_SYSTICK] = on_timer, [VECTOR_IRQ(IRQ_USART1)] = board_pump_uart);
