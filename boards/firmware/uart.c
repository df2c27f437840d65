/* The main loop's side of the rings. */
#include "firmware.h"

struct rings rings __attribute__((aligned(4)));

static uint32_t least(uint32_t a, uint32_t b) { return a < b ? a : b; }

static void pump(void) {
  cpu_mask();
  board_pump_uart();
  cpu_unmask();
}

uint32_t uart_peek(const uint8_t **bytes) {
  const uint32_t at = rings.consumed % RING_INPUT_BYTES;
  *bytes = rings.input + at;
  return least((uint16_t)(rings.received - rings.consumed), RING_INPUT_BYTES - at);
}

void uart_consume(uint32_t count) {
  cpu_mask();
  const int was_full = !ring_has_room();
  rings.consumed += count;
  if (was_full) board_pump_uart();
  cpu_unmask();
}

uint32_t uart_room(uint8_t **bytes, uint32_t most) {
  const uint32_t at = rings.queued % RING_OUTPUT_BYTES, waiting = (uint16_t)(rings.queued - rings.sent);
  *bytes = rings.output + at;
  return waiting >= most ? 0 : least(most - waiting, RING_OUTPUT_BYTES - at);
}

void uart_commit(uint32_t count) {
  __asm__ volatile("" ::: "memory");
  rings.queued += count;
  pump();
}

void uart_idle(void) {
  cpu_mask();
  if (rings.received == rings.consumed) cpu_sleep();
  cpu_unmask();
}

static void await_output(uint32_t most) {
  for (;;) {
    cpu_mask();
    const int is_done = (uint16_t)(rings.queued - rings.sent) <= most;
    if (!is_done) cpu_sleep();
    cpu_unmask();
    if (is_done) return;
  }
}

uint8_t uart_read(void) {
  while (rings.received == rings.consumed) uart_idle();
  __asm__ volatile("" ::: "memory");
  const uint8_t byte = rings.input[rings.consumed % RING_INPUT_BYTES];
  uart_consume(1);
  return byte;
}

void uart_write(uint8_t byte) {
  await_output(RING_OUTPUT_BYTES - 1);
  rings.output[rings.queued % RING_OUTPUT_BYTES] = byte;
  uart_commit(1);
}

void uart_drain(void) { await_output(0); }
