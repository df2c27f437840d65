/* The firmware waits for the host's requests or for a PPP peer, and runs the link until the host
 * asks for attention. */
#include <string.h>

#include "firmware.h"
#include "service.h"

#define CRASH_MARK 0x7c3a5e91u
#define PAINT 0xa5c3e187u

extern uint32_t data_start[], data_end[], data_image[], bss_start[], bss_end[];
extern uint8_t stack_top[];

tl_link engine;
struct state state;
struct clock firmware_clock;

/* It outlasts the reset that follows a crash, and no other: a peer must not unlock uploads by crashing the board. */
static volatile struct {
  uint32_t mark;
  uint8_t was_opened, crashes, slots_tried;
} crash_note __attribute__((section(".noinit")));

void firmware_crash(void) {
  cpu_mask();
  crash_note.was_opened = state.was_opened;
  crash_note.crashes = state.crashes + 1;
  crash_note.slots_tried = state.slots_tried;
  crash_note.mark = CRASH_MARK;
  board_reset();
}

#ifdef TL_TRAP_HANDLER
void TL_TRAP_HANDLER(tl_link *link) {
  (void)link;
  firmware_crash();
}
#endif

uint32_t stack_peak(void) {
  const uintptr_t floor = (uintptr_t)stack_top - MOST_STACK_BYTES;
  volatile uint32_t *const bottom = (uint32_t *)(floor > (uintptr_t)bss_end ? floor : (uintptr_t)bss_end);
  volatile uint32_t *at = bottom;
  uintptr_t in_use;
  while (*at == PAINT) at++;
  const uint32_t peak = (uintptr_t)stack_top - (uintptr_t)at;
  __asm__ volatile(CPU_READ_STACK_POINTER : "=r"(in_use));
  for (at = bottom; (uintptr_t)at < in_use; at++) *at = PAINT;
  return peak;
}

tl_result engine_restart(uint32_t seed) {
  state.is_open = 0;
  state.answers_ping = 1;
  return tl_init(&engine, seed);
}

void firmware_start(void) {
  memcpy(data_start, data_image, (uintptr_t)data_end - (uintptr_t)data_start);
  memset(bss_start, 0, (uintptr_t)bss_end - (uintptr_t)bss_start);
  if (crash_note.mark == CRASH_MARK) {
    state.was_opened = crash_note.was_opened;
    state.crashes = crash_note.crashes;
    state.slots_tried = crash_note.slots_tried;
  }
  crash_note.mark = 0;
  stack_peak();
  board_init();
  cpu_unmask();
#if FIRMWARE_HAS_SLOTS
  upload_boot();
#endif
  /* After a crash the peer still takes the link to be up, and must be told. */
  if (engine_restart(board_cycles()) == TL_OK && state.was_opened) link_open();
  for (;;) {
    if (state.is_open) link_run();
    else service_next();
  }
}
