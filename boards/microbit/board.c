/* BBC micro:bit v1: an nRF51822, a Cortex-M0 at 16 MHz. The line is the UART behind the USB
 * interface chip, and the strap is button A. Names are those of the nRF51 Series Reference Manual. */
#include "board.h"

#define CLOCK_HFCLKSTART REGISTER(0x40000000)
#define CLOCK_HFCLKSTARTED REGISTER(0x40000100)

#define UART_STARTRX REGISTER(0x40002000)
#define UART_STARTTX REGISTER(0x40002008)
#define UART_RXDRDY REGISTER(0x40002108)
#define UART_TXDRDY REGISTER(0x4000211c)
#define UART_INTENSET REGISTER(0x40002304)
#define UART_INTENCLR REGISTER(0x40002308)
#define UART_ENABLE REGISTER(0x40002500)
#define UART_PSELTXD REGISTER(0x4000250c)
#define UART_PSELRXD REGISTER(0x40002514)
#define UART_RXD REGISTER(0x40002518)
#define UART_TXD REGISTER(0x4000251c)
#define UART_BAUDRATE REGISTER(0x40002524)

/* TIMER0, the only one with 32 bits, counts cycles. TIMER1 gives the milliseconds. */
#define TIMER(number, offset) REGISTER(0x40008000 + (number) * 0x1000 + (offset))
enum { START = 0x000, CLEAR = 0x00c, CAPTURE0 = 0x040, COMPARE0 = 0x140, SHORTS = 0x200, INTENSET = 0x304 };
enum { BITMODE = 0x508, PRESCALER = 0x510, CC0 = 0x540 };

#define NVMC_READY REGISTER(0x4001e400)
#define NVMC_CONFIG REGISTER(0x4001e504)
#define NVMC_ERASEPAGE REGISTER(0x4001e508)

#define GPIO_OUTSET REGISTER(0x50000508)
#define GPIO_IN REGISTER(0x50000510)
#define GPIO_PIN_CNF(pin) REGISTER(0x50000700 + (pin) * 4)

enum { PIN_BUTTON_A = 17, PIN_TX = 24, PIN_RX = 25, PIN_OUTPUT = 3, PIN_INPUT_PULLED_UP = 12 };
enum { INT_RXDRDY = 1 << 2, INT_TXDRDY = 1 << 7, INT_COMPARE0 = 1 << 16, IRQ_UART = 2, IRQ_TIMER1 = 9 };
enum { UART_ENABLED = 4, BITS_32 = 3, ONE_MEGAHERTZ = 4, COMPARE0_CLEARS = 1 };
enum { NVMC_READ = 0, NVMC_WRITE = 1, NVMC_ERASE = 2, PAGE_BYTES = 1024 };

/* A share of 16 MHz in 32 bits, of which the UART uses the upper 20. */
#define BAUDRATE (uint32_t)(((((uint64_t)BOARD_BAUD << 32) / 16000000) + 0x800) & 0xfffff000)
#if BOARD_BAUD < 1200 || BOARD_BAUD > 1000000
#error "the UART cannot run at this baud rate"
#endif

static uint8_t is_sending;

void board_init(void) {
  /* The internal oscillator is too far off for a UART. */
  CLOCK_HFCLKSTARTED = 0;
  CLOCK_HFCLKSTART = 1;
  await_bits(&CLOCK_HFCLKSTARTED, 1, 1);

  GPIO_OUTSET = 1u << PIN_TX;
  GPIO_PIN_CNF(PIN_TX) = PIN_OUTPUT;
  GPIO_PIN_CNF(PIN_RX) = PIN_INPUT_PULLED_UP;
  GPIO_PIN_CNF(PIN_BUTTON_A) = PIN_INPUT_PULLED_UP;
  UART_PSELTXD = PIN_TX;
  UART_PSELRXD = PIN_RX;
  UART_BAUDRATE = BAUDRATE;
  UART_ENABLE = UART_ENABLED;
  UART_INTENSET = INT_RXDRDY | INT_TXDRDY;
  UART_STARTRX = 1;
  UART_STARTTX = 1;

  TIMER(0, BITMODE) = BITS_32;
  TIMER(0, PRESCALER) = 0;
  TIMER(0, START) = 1;
  TIMER(1, PRESCALER) = ONE_MEGAHERTZ;
  TIMER(1, CC0) = 1000;
  TIMER(1, SHORTS) = COMPARE0_CLEARS;
  TIMER(1, INTENSET) = INT_COMPARE0;
  TIMER(1, START) = 1;
  cpu_enable_interrupt(IRQ_UART);
  cpu_enable_interrupt(IRQ_TIMER1);
}

void board_pump_uart(void) {
  /* The event is cleared first: reading RXD may raise it again. */
  while (ring_has_room() && UART_RXDRDY) {
    UART_RXDRDY = 0;
    ring_store(UART_RXD);
  }
  if (ring_has_room()) UART_INTENSET = INT_RXDRDY;
  else UART_INTENCLR = INT_RXDRDY;
  for (;;) {
    if (UART_TXDRDY) UART_TXDRDY = is_sending = 0;
    if (is_sending || !ring_has_output()) return;
    is_sending = 1;
    UART_TXD = ring_take();
  }
}

uint32_t board_cycles(void) {
  TIMER(0, CAPTURE0) = 1;
  return TIMER(0, CC0);
}

void board_align_cycles(uint32_t step) {
  TIMER(0, CLEAR) = 1;
  cpu_spin(step % 128);
}

int board_has_strap(void) { return !(GPIO_IN >> PIN_BUTTON_A & 1); }

static void set_nvmc(uint32_t mode) {
  while (!NVMC_READY) continue;
  NVMC_CONFIG = mode;
}

void board_erase(uint32_t *slot, uint32_t size) {
  for (uint32_t offset = 0; offset < size; offset += PAGE_BYTES) {
    set_nvmc(NVMC_ERASE);
    NVMC_ERASEPAGE = (uintptr_t)slot + offset;
  }
  set_nvmc(NVMC_READ);
}

void board_program(uint32_t *at, uint32_t word) {
  set_nvmc(NVMC_WRITE);
  REGISTER(at) = word;
  set_nvmc(NVMC_READ);
}

static void on_timer(void) {
  TIMER(1, COMPARE0) = 0;
  /* Reading back keeps the write from landing after the handler has returned. */
  (void)TIMER(1, COMPARE0);
  clock_tick();
}

CPU_VECTORS([VECTOR_IRQ(IRQ_UART)] = board_pump_uart, [VECTOR_IRQ(IRQ_TIMER1)] = on_timer);
