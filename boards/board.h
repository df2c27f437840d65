/* What a port gives the firmware, and what the firmware gives a port. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define NORETURN __attribute__((noreturn))

/* From the port's folder, or from cortex-m/. It has cpu_mask, cpu_unmask, cpu_sleep and CPU_READ_STACK_POINTER. */
#include "cpu.h"

/* Sets up clocks, pins, the UART at BOARD_BAUD 8N1, and a timer. Interrupts stay masked. */
void board_init(void);

/* Moves what it can between the UART and the rings, and enables the UART's interrupts for the rest.
 * The UART's handler calls it, and the firmware does with interrupts masked. While the receive
 * ring is full, bytes stay in the UART. */
void board_pump_uart(void);

/* A count of processor cycles, which wraps. */
uint32_t board_cycles(void);

/* Called before each step of the benchmark. A counter that an emulator drives more slowly than one
 * count an instruction restarts here, so that its rounding is the same in every run. */
void board_align_cycles(uint32_t step);

/* Whether the strap that allows uploads at any time is set. */
int board_has_strap(void);

NORETURN void board_reset(void);

/* Only the blob firmware needs these. They erase a slot of link.ld to ones, and write an erased word. */
void board_erase(uint32_t *slot, uint32_t size);
void board_program(uint32_t *at, uint32_t word);

/* Only the emulated MPS2's benchmark has these. They read a file of the host's, and give -1 at its end. */
void board_open_script(const uint8_t *path, uint32_t size);
int board_read_script(void);

/* A port calls this at reset, with a stack and with interrupts masked. */
NORETURN void firmware_start(void);

/* A port calls this on a processor fault. */
NORETURN void firmware_crash(void);

/* Each ring has one writer and one reader, and indexes that run free. Sizes are powers of two. */
extern struct rings {
  volatile uint16_t received, consumed, queued, sent;
  uint8_t input[RING_INPUT_BYTES];
  uint8_t output[RING_OUTPUT_BYTES];
} rings;

extern struct clock {
  volatile uint32_t now;
  /* Milliseconds until the firmware is taken to have hung; 0 for never. */
  volatile uint32_t watchdog;
} firmware_clock;

/* These are inline so that a handler saves few registers: a 16 KiB part has little stack. */
#define HANDLER_INLINE static inline __attribute__((always_inline))

HANDLER_INLINE int ring_has_room(void) { return (uint16_t)(rings.received - rings.consumed) < RING_INPUT_BYTES; }

HANDLER_INLINE void ring_store(uint32_t byte) { rings.input[rings.received++ % RING_INPUT_BYTES] = (uint8_t)byte; }

HANDLER_INLINE int ring_has_output(void) { return rings.sent != rings.queued; }

HANDLER_INLINE uint8_t ring_take(void) { return rings.output[rings.sent++ % RING_OUTPUT_BYTES]; }

/* The timer's handler calls this every millisecond. */
HANDLER_INLINE void clock_tick(void) {
  firmware_clock.now++;
  if (firmware_clock.watchdog != 0 && --firmware_clock.watchdog == 0) firmware_crash();
}

/* Waits for bits of a register, but not for ever: an emulator may lack the device. */
static inline void await_bits(volatile uint32_t *at, uint32_t mask, uint32_t value) {
  for (uint32_t tries = 50000; tries > 0 && (*at & mask) != value; tries--) continue;
}

#endif
