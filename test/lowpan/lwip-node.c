/* An lwIP 6LoWPAN interface as a filter. Each line in and out is hexadecimal.
 *
 *   send:    IPv6 packets in, 802.15.4 frames out
 *   receive: frames without their FCS in, IPv6 packets out
 *
 * Context 0 is 2001:db8::/64, and context 1 is 2001:db8:1::/64. */
#include <stdio.h>
#include <string.h>

#include "lwip/nd6.h"
#include "lwip/tcpip.h"
#include "netif/lowpan6.h"

#define DESTINATION 24

/* Debian's build has room for 48 bits, which lwIP extends. */
static const u8_t OWN_ADDRESS[6] = {0x00, 0x12, 0x4b, 0x02, 0x03, 0x04};
static u8_t bytes[2048];
static int is_sending;

static void print(struct pbuf *p) {
  for (u16_t at = 0; at < p->tot_len; at++) printf("%02x", pbuf_get_at(p, at));
  printf("\n");
}

static err_t put_frame(struct netif *netif, struct pbuf *p) {
  if (is_sending) print(p);
  return ERR_OK;
}

/* These two take the place of the library's, so that there is no IP layer and no neighbour discovery. */
err_t ip6_input(struct pbuf *p, struct netif *netif) {
  print(p);
  pbuf_free(p);
  return ERR_OK;
}

err_t nd6_get_next_hop_addr_or_queue(struct netif *netif, struct pbuf *p, const ip6_addr_t *to, const u8_t **link) {
  static u8_t neighbour[8];
  memcpy(neighbour, &to->addr[2], sizeof neighbour);
  neighbour[0] ^= 2;
  *link = neighbour;
  netif->hwaddr_len = sizeof neighbour; /* lwIP reads the neighbour's size here. */
  return ERR_OK;
}

static void set_context(u8_t index, const char *text) {
  ip6_addr_t prefix;
  ip6addr_aton(text, &prefix);
  lowpan6_set_context(index, &prefix);
}

int main(int count, char **arguments) {
  static struct netif netif;
  static char line[2 * sizeof bytes + 2];
  tcpip_init(NULL, NULL);
  LOCK_TCPIP_CORE();
  netif_add_noaddr(&netif, NULL, lowpan6_if_init, lowpan6_input);
  netif.linkoutput = put_frame;
  memcpy(netif.hwaddr, OWN_ADDRESS, sizeof OWN_ADDRESS);
  lowpan6_set_pan_id(0xabcd);
  lowpan6_set_short_addr(0, 1);
  set_context(0, "2001:db8::");
  set_context(1, "2001:db8:1::");
  is_sending = strcmp(arguments[1], "send") == 0;

  while (fgets(line, sizeof line, stdin)) {
    u16_t size = 0;
    while (sscanf(line + 2 * size, "%2hhx", bytes + size) == 1) size++;
    struct pbuf *p = pbuf_alloc(PBUF_RAW, size, PBUF_RAM);
    pbuf_take(p, bytes, size);
    if (is_sending) {
      ip6_addr_t to = {0};
      memcpy(to.addr, bytes + DESTINATION, sizeof to.addr);
      ip6_addr_assign_zone(&to, IP6_UNKNOWN, &netif);
      netif.hwaddr_len = sizeof OWN_ADDRESS;
      lowpan6_output(&netif, p, &to);
      pbuf_free(p);
    } else {
      lowpan6_input(p, &netif);
    }
  }
  return 0;
}
