/* The link: every packet that arrives goes back, except that a ping for this board is answered. */
#include <string.h>

#include "firmware.h"

/* Few bytes are framed ahead of the UART, so that an urgent packet need not wait for them. */
#define MOST_AHEAD 32u
#define MOST_AT_ONCE 64u

/* Neither HDLC nor SLIP can put this on a line, whatever a packet holds. Its first byte is not repeated. */
static const uint8_t ATTENTION[] = {0x7d, 0x7e, 0xdb, 0x54, 0x7e, 0x4c, 0x7e};
static uint8_t matched;

tl_result link_open(void) {
  tl_result result;
  tl_tick(&engine, firmware_clock.now);
  tl_line_rate(&engine, 0, BOARD_BAUD);
  if ((result = tl_open(&engine)) != TL_OK || (result = tl_line_up(&engine, 0)) != TL_OK) return result;
  if (USES_FRAMES()) frames_reset();
  state.was_opened = state.is_open = 1;
  return TL_OK;
}

/* One class keeps the packets in order. With the queue full, the packet is lost. */
static __attribute__((noinline)) void send_back(void) {
  const uint8_t *packet;
  uint8_t *copy;
  int32_t size;
  while ((size = tl_deliver(&engine, &packet)) > 0) {
    if (tl_reserve(&engine, (size_t)size, &copy) != TL_OK) continue;
    memcpy(copy, packet, (size_t)size);
    if (!state.answers_ping || ping_answer(copy, (uint32_t)size)) tl_commit(&engine, (size_t)size, TL_TRAFFIC_CLASS_BULK);
  }
}

static inline __attribute__((always_inline)) void feed(const uint8_t *bytes, uint32_t size) {
  if (USES_FRAMES()) {
    for (; size > 0; size--) {
      if (frames_receive(*bytes++)) send_back();
    }
  }
  while (size > 0) {
    const int32_t count = tl_receive(&engine, 0, bytes, size);
    if (count < 0) return;
    send_back();
    bytes += count;
    size -= (uint32_t)count;
  }
}

void link_feed(const uint8_t *bytes, uint32_t size) { feed(bytes, size); }

/* Returns whether it sent anything. */
static int transmit(void) {
  uint8_t *room;
  const uint32_t most = uart_room(&room, MOST_AHEAD);
  const int32_t count = most == 0 ? 0 : USES_FRAMES() ? frames_transmit(room, most) : tl_transmit(&engine, 0, room, most);
  if (count > 0) uart_commit((uint32_t)count);
  return count > 0;
}

/* Bytes that may begin the call for attention are held back, so that the link counts no bad frame. */
static int receive(void) {
  const uint8_t *bytes;
  const uint32_t size = uart_peek(&bytes);
  uint32_t count = 0, held = matched;
  if (size == 0) return 0;
  if (bytes[0] == ATTENTION[held]) {
    uart_consume(1);
    matched = (uint8_t)((held + 1) % sizeof ATTENTION);
    if (matched == 0) state.is_open = 0;
    return 1;
  }
  matched = 0;
  if (held == 0) {
    while (count < size && count < MOST_AT_ONCE && bytes[count] != ATTENTION[0]) count++;
  }
  feed(held != 0 ? ATTENTION : bytes, held + count);
  uart_consume(count);
  return 1;
}

void link_run(void) {
  while (state.is_open) {
    tl_tick(&engine, firmware_clock.now);
    /* Where the UART takes all at once, the queue empties before more arrives. */
    if (transmit() && !ring_has_output()) continue;
    if (!receive()) uart_idle();
    if (tl_last_trap(&engine) != TL_TRAP_NONE) firmware_crash();
  }
}
