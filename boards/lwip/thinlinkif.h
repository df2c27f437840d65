/* An lwIP netif over a thinlink link, to stand where PPPoS does. MIT licence.
 *
 *   tl_init(&link, seed);                      and tl_set, tl_set_credential as needed
 *   thinlinkif_add(&netif, &state, &link, uart_write, NULL, ip_input);
 *   thinlinkif_connect(&netif);
 *   thinlinkif_input(&netif, bytes, size);     for all that the UART receives
 *
 * Make every call as you would any of lwIP's raw API: in its thread or with its core locked, and
 * never from an interrupt. The netif's link is up while IPv4 or IPv6 is open, so lwIP's link
 * callback tells of changes. Timers run on sys_timeout, of which it needs one. */
#ifndef THINLINKIF_H
#define THINLINKIF_H

#include "lwip/netif.h"
#include "thinlink.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Packets that wait, as references to lwIP's pbufs, while the link's own queue is full. */
#ifndef THINLINKIF_BACKLOG
#define THINLINKIF_BACKLOG 8
#endif

/* Bytes taken from the link at a time. An urgent packet cannot overtake them. */
#ifndef THINLINKIF_CHUNK_BYTES
#define THINLINKIF_CHUNK_BYTES 32
#endif

/* Gives bytes to the UART, and returns how many it took. If it took fewer than all, call
 * thinlinkif_poll once it has room. It must not call the netif. */
typedef size_t (*thinlinkif_write_fn)(void *context, const uint8_t *bytes, size_t size);

/* Give it static storage, and leave its fields to the netif. */
struct thinlinkif {
  tl_link *link;
  thinlinkif_write_fn write;
  void *context;
  struct pbuf *backlog[THINLINKIF_BACKLOG];
  uint16_t backlog_first, backlog_count, chunk_at, chunk_size;
  uint8_t chunk[THINLINKIF_CHUNK_BYTES];
  uint8_t is_busy, open_versions;
  uint32_t link_ups;
};

/* Adds the netif, for a link that has been initialised. `input` is ip_input, or tcpip_input to
 * pass packets through lwIP's mailbox. Returns NULL if lwIP refuses. */
struct netif *thinlinkif_add(struct netif *netif, struct thinlinkif *state, tl_link *link, thinlinkif_write_fn write,
                             void *context, netif_input_fn input);

/* Opens the link, which then comes back by itself after a drop. */
err_t thinlinkif_connect(struct netif *netif);

/* Ends the link in good order. */
void thinlinkif_close(struct netif *netif);

/* Takes bytes from the UART, cut anywhere. */
void thinlinkif_input(struct netif *netif, const void *bytes, size_t size);

/* Sends what the UART has room for. Call it too after calls of your own on the link. After a trap
 * the netif's link goes down: call tl_init, apply the settings, and connect again. */
void thinlinkif_poll(struct netif *netif);

/* Stops the timer, frees the packets that wait and removes the netif. */
void thinlinkif_remove(struct netif *netif);

#ifdef __cplusplus
}
#endif

#endif
