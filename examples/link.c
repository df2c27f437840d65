/* Two ends of a link in one program, joined by an array in place of a UART.
 *
 *   thinlink build --preset voice --target c --out lib
 *   cc -std=c99 -O2 -Ilib lib/thinlink.c examples/link.c -o link && ./link
 */
#include <stdio.h>

#include "thinlink.h"

static tl_link device, server;

/* A UDP packet that says "hi". */
static const uint8_t hello[] = {0x45, 0, 0, 30, 0, 0, 0x40, 0,    64,   17,   0xb6, 0xcb, 192, 0, 2,
                                2,    192, 0, 2, 1, 0x13, 0x88, 0x13, 0x88, 0,    10,   0,   0, 'h', 'i'};

/* Moves what one end has to send to the other. Returns how many bytes that was. */
static int32_t carry(tl_link *from, tl_link *to) {
  uint8_t line[64];
  const int32_t size = tl_transmit(from, 0, line, sizeof line);
  for (int32_t done = 0; done < size;) {
    const uint8_t *packet;
    int32_t count = tl_receive(to, 0, line + done, (size_t)(size - done));
    if (count < 0) return 0;
    done += count;
    while ((count = tl_deliver(to, &packet)) > 0) printf("received %d bytes: %.2s\n", (int)count, (const char *)packet + 28);
  }
  return size;
}

static void start(tl_link *link, uint32_t seed, uint32_t address) {
  tl_init(link, seed);
  tl_set(link, TL_SETTING_LOCAL_ADDRESS, address);
  tl_tick(link, 0);
  tl_open(link);
  tl_line_up(link, 0);
}

int main(void) {
  start(&device, 1, 0xc0000202);
  start(&server, 2, 0xc0000201);
  while (carry(&device, &server) > 0 || carry(&server, &device) > 0) continue;
  if (tl_send(&device, hello, sizeof hello, 0) != TL_OK) return 1;
  while (carry(&device, &server) > 0) continue;
  return 0;
}
