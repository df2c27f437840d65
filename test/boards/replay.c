/* Sends the packets on standard input, each behind a two-byte size, from one instance to another,
 * and writes the line bytes of both to standard output. With an argument, it provokes a trap. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "thinlink.h"

static tl_link ends[2];
static uint8_t packet[TL_MAX_PACKET], line[4096];

static int32_t carry(int from) {
  const int32_t size = tl_transmit(&ends[from], 0, line, sizeof line);
  const uint8_t *delivered;
  if (size <= 0) return 0;
  fwrite(line, 1, (size_t)size, stdout);
  for (int32_t done = 0; done < size;) {
    done += tl_receive(&ends[!from], 0, line + done, (size_t)(size - done));
    while (tl_deliver(&ends[!from], &delivered) > 0) continue;
  }
  return size;
}

static void settle(void) {
  for (int32_t moved = 1; moved > 0;) {
    moved = carry(0);
    moved += carry(1);
  }
}

#ifdef TL_TRAP_HANDLER
void TL_TRAP_HANDLER(tl_link *link) {
  fputs("handled", stdout);
  exit(link != &ends[0] || tl_last_trap(link) != TL_TRAP_OUT_OF_BOUNDS);
}
#endif

static int provoke_trap(void) {
  /* Every address that the core keeps in its memory now lies far outside it. */
  memset(ends[0].memory, 0x70, TL_MEMORY_BYTES);
  if (tl_send(&ends[0], packet, 20, 0) >= 0 || tl_transmit(&ends[0], 0, line, 10) > 0) return 1;
  if (tl_open(&ends[0]) != TL_TRAPPED || tl_last_trap(&ends[0]) != TL_TRAP_OUT_OF_BOUNDS) return 2;
  if (tl_last_trap(&ends[1]) != TL_TRAP_NONE || tl_read_status(&ends[1], TL_STATUS_IPV4_OPEN) != 1) return 4;
  return tl_init(&ends[0], 1) == TL_OK && tl_open(&ends[0]) == TL_OK && tl_last_trap(&ends[0]) == TL_TRAP_NONE ? 0 : 3;
}

int main(int count, char **arguments) {
  uint8_t size[2];
  (void)arguments;
  for (int end = 0; end < 2; end++) {
    tl_init(&ends[end], (uint32_t)end + 1);
    tl_open(&ends[end]);
    tl_line_up(&ends[end], 0);
  }
  settle();
  if (count > 1) return provoke_trap();
  for (uint32_t now = 0; fread(size, 2, 1, stdin) == 1; now += 20) {
    const size_t length = fread(packet, 1, (size_t)(size[0] << 8 | size[1]), stdin);
    tl_tick(&ends[0], now);
    tl_tick(&ends[1], now);
    tl_send(&ends[0], packet, length, 0);
    settle();
  }
  return 0;
}
