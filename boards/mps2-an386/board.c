/* Arm's MPS2 with the AN386 image, a Cortex-M4, as QEMU models it. I/O is by semihosting. */
#include "../board.h"

#include <string.h>

/* CMSDK APB timer 0. It counts down at 25 MHz, and `-icount shift=0` runs one instruction a
 * nanosecond. */
#define TIMER_CONTROL (*(volatile uint32_t *)0x40000000)
#define TIMER_VALUE (*(volatile uint32_t *)0x40000004)
#define TIMER_RELOAD (*(volatile uint32_t *)0x40000008)
#define TIMER_ENABLE 1u

enum { SYS_OPEN = 0x01, SYS_WRITE0 = 0x04, SYS_READ = 0x06, SYS_SEEK = 0x0a, SYS_EXIT = 0x18 };
enum { OPEN_READ_BINARY = 1, EXIT_DONE = 0x20026, EXIT_FAILED = 0x20023 };

const uint32_t board_instructions_per_tick = 40;

extern uint8_t data_start[], data_end[], data_image[], bss_start[], bss_end[], stack_top[];
int main(void);
void reset(void);

static uintptr_t input;

static uintptr_t semihost(uintptr_t operation, const void *argument) {
  register uintptr_t r0 __asm__("r0") = operation;
  register const void *r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
  return r0;
}

uint32_t board_ticks(void) { return ~TIMER_VALUE; }

int board_read(void *bytes, size_t size) {
  const uintptr_t arguments[] = {input, (uintptr_t)bytes, size};
  return semihost(SYS_READ, arguments) == 0;
}

void board_rewind(void) {
  const uintptr_t arguments[] = {input, 0};
  semihost(SYS_SEEK, arguments);
}

void board_print(const char *text) { semihost(SYS_WRITE0, text); }

static void fault(void) {
  board_print("error the processor faulted\n");
  semihost(SYS_EXIT, (const void *)EXIT_FAILED);
}

void reset(void) {
  static const char name[] = "input.bin";
  const uintptr_t arguments[] = {(uintptr_t)name, OPEN_READ_BINARY, sizeof name - 1};
  memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
  memset(bss_start, 0, (uintptr_t)bss_end - (uintptr_t)bss_start);
  TIMER_RELOAD = 0xffffffffu;
  TIMER_VALUE = 0xffffffffu;
  TIMER_CONTROL = TIMER_ENABLE;
  input = semihost(SYS_OPEN, arguments);
  semihost(SYS_EXIT, (const void *)(main() == 0 ? EXIT_DONE : EXIT_FAILED));
}

static const struct {
  uint8_t *stack;
  void (*handlers[3])(void); /* Reset, NMI and HardFault, to which the other faults escalate. */
} vectors __attribute__((section(".vectors"), used)) = {stack_top, {reset, fault, fault}};
