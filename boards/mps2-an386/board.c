/* Arm's MPS2 with the AN386 image: a Cortex-M4 at 25 MHz. The FPGA fixes its clocks and pins.
 * The line is UART0, and the strap is user button 0. */
#include "board.h"

#define CPU_HZ 25000000u

#define TIMER_CONTROL REGISTER(0x40000000)
#define TIMER_VALUE REGISTER(0x40000004)
#define TIMER_RELOAD REGISTER(0x40000008)
#define UART_DATA REGISTER(0x40004000)
#define UART_STATE REGISTER(0x40004004)
#define UART_CONTROL REGISTER(0x40004008)
#define UART_INTCLEAR REGISTER(0x4000400c)
#define UART_BAUDDIV REGISTER(0x40004010)
#define FPGAIO_BUTTON REGISTER(0x40028008)

enum { STATE_TX_FULL = 1, STATE_RX_FULL = 2, BOTH_INTERRUPTS = 3, ENABLE_BOTH_WITH_INTERRUPTS = 15 };
enum { IRQ_UART_RX = 0, IRQ_UART_TX = 1 };

#if CPU_HZ / BOARD_BAUD < 16
#error "the UART cannot run at this baud rate"
#endif

void board_init(void) {
  TIMER_RELOAD = 0xffffffffu;
  TIMER_VALUE = 0xffffffffu;
  TIMER_CONTROL = 1;
  UART_BAUDDIV = (CPU_HZ + BOARD_BAUD / 2) / BOARD_BAUD;
  UART_CONTROL = ENABLE_BOTH_WITH_INTERRUPTS;
  cpu_enable_interrupt(IRQ_UART_RX);
  cpu_enable_interrupt(IRQ_UART_TX);
  cpu_start_systick(CPU_HZ);
}

/* These interrupts mark events, not levels, so they can stay enabled. */
void board_pump_uart(void) {
  UART_INTCLEAR = BOTH_INTERRUPTS;
  while (ring_has_room() && (UART_STATE & STATE_RX_FULL)) ring_store(UART_DATA);
  while (ring_has_output() && !(UART_STATE & STATE_TX_FULL)) UART_DATA = ring_take();
}

uint32_t board_cycles(void) { return ~TIMER_VALUE; }

void board_align_cycles(uint32_t step) {
  TIMER_VALUE = 0xffffffffu;
  cpu_spin(step % 40);
}

int board_has_strap(void) { return FPGAIO_BUTTON & 1; }

void board_erase(uint32_t *slot, uint32_t size) {
  for (uint32_t index = 0; index < size / 4; index++) slot[index] = 0xffffffffu;
}

void board_program(uint32_t *at, uint32_t word) { *at &= word; }

#if FIRMWARE_READS_SCRIPTS
/* QEMU's UART takes one byte for each turn of its main loop, and semihosting a file at once. */
enum { SYS_OPEN = 0x01, SYS_CLOSE = 0x02, SYS_READ = 0x06, OPEN_READ_BINARY = 1 };
static struct { uintptr_t file, size, done; uint8_t is_open, bytes[4096]; } script;

static uintptr_t semihost(uintptr_t operation, uintptr_t a, uintptr_t b, uintptr_t c) {
  const uintptr_t arguments[] = {a, b, c};
  register uintptr_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = arguments;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

void board_open_script(const uint8_t *path, uint32_t size) {
  script.file = semihost(SYS_OPEN, (uintptr_t)path, OPEN_READ_BINARY, size - 1);
  script.is_open = script.file != (uintptr_t)-1;
}

int board_read_script(void) {
  if (script.is_open && script.done == script.size) {
    script.size = sizeof script.bytes - semihost(SYS_READ, script.file, (uintptr_t)script.bytes, sizeof script.bytes);
    script.done = 0;
    script.is_open = script.size > 0;
    if (!script.is_open) semihost(SYS_CLOSE, script.file, 0, 0);
  }
  return script.is_open ? script.bytes[script.done++] : -1;
}
#endif

static void on_timer(void) { clock_tick(); }

CPU_VECTORS([VECTOR_SYSTICK] = on_timer, [VECTOR_IRQ(IRQ_UART_RX)] = board_pump_uart,
            [VECTOR_IRQ(IRQ_UART_TX)] = board_pump_uart);
