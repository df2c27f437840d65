/* SiFive's HiFive1: an FE310-G000, RV32IMAC at 256 MHz. The line is UART0, behind the USB interface
 * chip, and the strap is header pin 2 (GPIO 18) held low. Names are those of the FE310 manual. */
#include "board.h"

#define CPU_HZ 256000000u

#define MTIMECMP(half) REGISTER(0x02004000 + (half) * 4)
#define MTIME(half) REGISTER(0x0200bff8 + (half) * 4)
#define PLIC_PRIORITY(source) REGISTER(0x0c000000 + (source) * 4)
#define PLIC_ENABLE(word) REGISTER(0x0c002000 + (word) * 4)
#define PLIC_THRESHOLD REGISTER(0x0c200000)
#define PLIC_CLAIM REGISTER(0x0c200004)
enum { SOURCE_UART0 = 3, MTIE = 1 << 7, MEIE = 1 << 11 };
#define CAUSE_TIMER 0x80000007u
#define CAUSE_EXTERNAL 0x8000000bu

#define HFROSCCFG REGISTER(0x10008000)
#define HFXOSCCFG REGISTER(0x10008004)
#define PLLCFG REGISTER(0x10008008)
#define PLLOUTDIV REGISTER(0x1000800c)
#define QSPI0_SCKDIV REGISTER(0x10014000)
#define READY 0x80000000u
enum { OSCILLATOR_ON = 1 << 30, PLLSEL = 1 << 16, PLLREFSEL = 1 << 17, PLLOUTDIVBY1 = 1 << 8 };
/* The 16 MHz crystal over R = 2, times F = 64, over Q = 2. */
enum { PLL_256_MHZ = 1 | 31 << 4 | 1 << 10 };

#define GPIO_INPUT_VAL REGISTER(0x10012000)
#define GPIO_INPUT_EN REGISTER(0x10012004)
#define GPIO_PUE REGISTER(0x10012010)
#define GPIO_IOF_EN REGISTER(0x10012038)
#define GPIO_IOF_SEL REGISTER(0x1001203c)
enum { PINS_UART0 = 1 << 16 | 1 << 17, PIN_STRAP = 1 << 18 };

#define UART_TXDATA REGISTER(0x10013000)
#define UART_RXDATA REGISTER(0x10013004)
#define UART_TXCTRL REGISTER(0x10013008)
#define UART_RXCTRL REGISTER(0x1001300c)
#define UART_IE REGISTER(0x10013010)
#define UART_DIV REGISTER(0x10013018)
#define FULL_OR_EMPTY 0x80000000u
enum { ENABLE = 1, WATERMARK_4 = 4 << 16, TXWM = 1, RXWM = 2 };

#if CPU_HZ / BOARD_BAUD < 16 || CPU_HZ / BOARD_BAUD > 0x10000
#error "the UART cannot run at this baud rate"
#endif

static uint32_t mtime_hz;
/* Thousandths of an mtime tick that the milliseconds so far have left over. */
static uint32_t mtime_fraction;

__asm__(".pushsection .vectors, \"ax\"\n.globl reset, board_reset\nreset:\nboard_reset:\n" CSR(
    "csrci mstatus, 8") "\nla sp, stack_top\ntail firmware_start\n.popsection");

uint32_t board_cycles(void) {
  uint32_t cycles;
  __asm__ volatile(CSR("csrr %0, mcycle") : "=r"(cycles));
  return cycles;
}

void board_align_cycles(uint32_t step) { (void)step; }

static void start_clocks(void) {
  uint32_t started;
  /* The core runs from the ring oscillator while the PLL changes. */
  HFROSCCFG |= OSCILLATOR_ON;
  await_bits(&HFROSCCFG, READY, READY);
  PLLCFG &= ~(uint32_t)PLLSEL;
  HFXOSCCFG = OSCILLATOR_ON;
  await_bits(&HFXOSCCFG, READY, READY);
  QSPI0_SCKDIV = 3; /* 32 MHz, within the flash's limit for plain reads. */
  PLLCFG = PLLREFSEL | PLL_256_MHZ;
  PLLOUTDIV = PLLOUTDIVBY1;
  /* The lock bit means nothing for the first 100 microseconds. */
  for (started = MTIME(0); MTIME(0) - started < 5;) continue;
  await_bits(&PLLCFG, READY, READY);
  PLLCFG |= PLLSEL;
}

/* The part's mtime runs at 32,768 Hz, which is 7,812 cycles a tick. QEMU 7's runs at 10 MHz. */
static uint32_t measure_mtime(void) {
  const uint32_t ticks = MTIME(0), cycles = board_cycles();
  uint32_t spent;
  do spent = board_cycles() - cycles;
  while (spent < 1u << 20);
  return spent / (MTIME(0) - ticks + 1) > 2000 ? 32768 : 10000000;
}

/* Counts from the last deadline, unless that is long past. */
HANDLER_INLINE void plan_tick(void) {
  uint32_t high, low, next;
  do high = MTIME(1), low = MTIME(0);
  while (high != MTIME(1));
  mtime_fraction += mtime_hz;
  next = MTIMECMP(0) + mtime_fraction / 1000;
  if (next - low > mtime_fraction / 1000) next = low + mtime_fraction / 1000;
  mtime_fraction %= 1000;
  MTIMECMP(1) = 0xffffffffu;
  MTIMECMP(0) = next;
  MTIMECMP(1) = high + (next < low);
}

HANDLER_INLINE void pump_uart(void) {
  uint32_t data;
  while (ring_has_room() && !((data = UART_RXDATA) & FULL_OR_EMPTY)) ring_store(data);
  while (ring_has_output() && !(UART_TXDATA & FULL_OR_EMPTY)) UART_TXDATA = ring_take();
  UART_IE = (ring_has_room() ? RXWM : 0) | (ring_has_output() ? TXWM : 0);
}

void board_pump_uart(void) { pump_uart(); }

/* It calls no function that returns, so it need not save every register. */
__attribute__((interrupt("machine"), aligned(4))) static void on_trap(void) {
  uint32_t cause;
  __asm__ volatile(CSR("csrr %0, mcause") : "=r"(cause));
  if (cause == CAUSE_TIMER) {
    plan_tick();
    /* Without slots nothing sets the watchdog. */
    firmware_clock.now++;
  } else if (cause == CAUSE_EXTERNAL) {
    const uint32_t source = PLIC_CLAIM;
    pump_uart();
    PLIC_CLAIM = source;
  } else {
    __asm__ volatile("la sp, stack_top\ntail firmware_crash");
  }
}

void board_init(void) {
  __asm__ volatile(CSR("csrw mtvec, %0")::"r"(on_trap));
  start_clocks();
  mtime_hz = measure_mtime();
  plan_tick();
  GPIO_PUE |= PIN_STRAP;
  GPIO_INPUT_EN |= PIN_STRAP;
  UART_DIV = (CPU_HZ + BOARD_BAUD / 2) / BOARD_BAUD - 1;
  UART_TXCTRL = ENABLE | WATERMARK_4;
  UART_RXCTRL = ENABLE;
  UART_IE = RXWM;
  GPIO_IOF_SEL &= ~(uint32_t)PINS_UART0;
  GPIO_IOF_EN |= PINS_UART0;
  /* The PLIC's registers have no reset values, and a restart may have left a claim open. */
  PLIC_PRIORITY(SOURCE_UART0) = 1;
  PLIC_ENABLE(0) = 1 << SOURCE_UART0;
  PLIC_ENABLE(1) = 0;
  PLIC_THRESHOLD = 0;
  PLIC_CLAIM = SOURCE_UART0;
  __asm__ volatile(CSR("csrw mie, %0")::"r"(MTIE | MEIE));
}

int board_has_strap(void) { return !(GPIO_INPUT_VAL & PIN_STRAP); }
