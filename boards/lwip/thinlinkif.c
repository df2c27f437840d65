#include "thinlinkif.h"

#include <string.h>

#include "lwip/dns.h"
#include "lwip/pbuf.h"
#include "lwip/snmp.h"
#include "lwip/stats.h"
#include "lwip/sys.h"
#include "lwip/timeouts.h"

enum { IPV4_OPEN = 1, IPV6_OPEN = 2 };
#define LONGEST_WAIT_MS 60000u
/* Where the pool comes from the heap anyway, one pbuf of the packet's size is cheaper. */
#define RECEIVE_PBUF (MEMP_MEM_MALLOC ? PBUF_RAM : PBUF_POOL)

static struct thinlinkif *state_of(struct netif *netif) { return (struct thinlinkif *)netif->state; }

#if LWIP_IPV4
static ip4_addr_t address_of(tl_link *link, tl_status name) {
  ip4_addr_t address;
  ip4_addr_set_u32(&address, lwip_htonl(tl_read_status(link, name)));
  return address;
}

/* As with PPPoS, the mask is all ones and the peer is the gateway. */
static void follow_ipv4(struct netif *netif, tl_link *link, int is_open) {
  const ip4_addr_t own = address_of(link, TL_STATUS_LOCAL_ADDRESS), peer = address_of(link, TL_STATUS_PEER_ADDRESS);
  netif_set_addr(netif, is_open ? &own : IP4_ADDR_ANY4, IP4_ADDR_BROADCAST, is_open ? &peer : IP4_ADDR_ANY4);
#if LWIP_DNS
  for (u8_t index = 0; is_open && index < 2; index++) {
    const ip4_addr_t given = address_of(link, index ? TL_STATUS_DNS2 : TL_STATUS_DNS1);
    ip_addr_t server;
    ip_addr_copy_from_ip4(server, given);
    if (!ip4_addr_isany_val(given)) dns_setserver(index, &server);
  }
#endif
}
#endif

#if LWIP_IPV6
/* IPv6CP has made the identifier unique, so no duplicate detection is needed (RFC 5072 section 5). */
static void follow_ipv6(struct netif *netif, tl_link *link, int is_open) {
  if (is_open) {
    netif_ip6_addr_set_parts(netif, 0, PP_HTONL(0xfe800000ul), 0, lwip_htonl(tl_read_status(link, TL_STATUS_INTERFACE_ID_HIGH)),
                             lwip_htonl(tl_read_status(link, TL_STATUS_INTERFACE_ID_LOW)));
  }
  netif_ip6_addr_set_state(netif, 0, is_open ? IP6_ADDR_PREFERRED : IP6_ADDR_INVALID);
}
#endif

static void follow_link(struct netif *netif) {
  struct thinlinkif *state = state_of(netif);
  tl_link *link = state->link;
  const uint32_t link_ups = tl_read_counter(link, TL_COUNTER_LINK_UPS);
  const uint8_t open = (uint8_t)((tl_read_status(link, TL_STATUS_IPV4_OPEN) ? IPV4_OPEN : 0) |
                                 (tl_read_status(link, TL_STATUS_IPV6_OPEN) ? IPV6_OPEN : 0));
  /* A link that went down and came back within one call may have new addresses. */
  const int changed = (open ^ state->open_versions) | (link_ups != state->link_ups ? open : 0);
  if (!changed) return;
  state->open_versions = open;
  state->link_ups = link_ups;
  if (open) netif->mtu = (u16_t)tl_read_status(link, TL_STATUS_MTU);
#if LWIP_IPV4
  if (changed & IPV4_OPEN) follow_ipv4(netif, link, open & IPV4_OPEN);
#endif
#if LWIP_IPV6
#if LWIP_ND6_ALLOW_RA_UPDATES
  netif->mtu6 = netif->mtu;
#endif
  if (changed & IPV6_OPEN) follow_ipv6(netif, link, open & IPV6_OPEN);
#endif
  if (open) netif_set_link_up(netif);
  else netif_set_link_down(netif);
}

/* Copies a chain of pbufs straight into the link's queue. */
static tl_result enqueue(struct netif *netif, struct pbuf *packet) {
  tl_link *link = state_of(netif)->link;
  uint8_t *room;
  tl_result result = tl_reserve(link, packet->tot_len, &room);
  if (result == TL_OK) {
    pbuf_copy_partial(packet, room, packet->tot_len, 0);
    result = tl_commit(link, packet->tot_len, TL_TRAFFIC_CLASS_AUTO);
  }
  if (result == TL_OK) {
    LINK_STATS_INC(link.xmit);
    MIB2_STATS_NETIF_ADD(netif, ifoutoctets, packet->tot_len);
  } else if (result != TL_QUEUE_FULL) {
    LINK_STATS_INC(link.drop);
  }
  return result;
}

static void drop_first(struct thinlinkif *state) {
  pbuf_free(state->backlog[state->backlog_first]);
  state->backlog_first = (uint16_t)((state->backlog_first + 1) % THINLINKIF_BACKLOG);
  state->backlog_count--;
}

static void transmit(struct netif *netif) {
  struct thinlinkif *state = state_of(netif);
  for (;;) {
    while (state->backlog_count > 0 && enqueue(netif, state->backlog[state->backlog_first]) != TL_QUEUE_FULL) drop_first(state);
    if (state->chunk_at == state->chunk_size) {
      const int32_t size = tl_transmit(state->link, 0, state->chunk, sizeof state->chunk);
      if (size <= 0) return;
      state->chunk_at = 0;
      state->chunk_size = (uint16_t)size;
    }
    state->chunk_at += (uint16_t)state->write(state->context, state->chunk + state->chunk_at, (size_t)(state->chunk_size - state->chunk_at));
    if (state->chunk_at < state->chunk_size) return;
  }
}

static void on_timer(void *netif) { thinlinkif_poll((struct netif *)netif); }

void thinlinkif_poll(struct netif *netif) {
  struct thinlinkif *state = state_of(netif);
  uint32_t wait;
  /* lwIP answers packets and link changes from within these calls. The outer one sends for both. */
  if (state->is_busy) return;
  state->is_busy = 1;
  tl_tick(state->link, sys_now());
  follow_link(netif);
  transmit(netif);
  wait = tl_tick(state->link, sys_now());
  /* The timers that have just run may have left bytes to send. */
  transmit(netif);
  if (tl_last_trap(state->link) != TL_TRAP_NONE) wait = LONGEST_WAIT_MS;
  state->is_busy = 0;
  sys_untimeout(on_timer, netif);
  sys_timeout(LWIP_MIN(wait, LONGEST_WAIT_MS), on_timer, netif);
  follow_link(netif);
}

/* Whether a packet is of a class that goes before the backlog, which is Bulk unless the link is overrun. */
static int is_urgent(tl_link *link, const struct pbuf *packet) {
  return TL_CLASSES > 1 && tl_classify(link, packet->payload, packet->len) == TL_TRAFFIC_CLASS_REAL_TIME;
}

static err_t hold(struct thinlinkif *state, struct pbuf *packet) {
  int is_volatile = 0;
  if (state->backlog_count == THINLINKIF_BACKLOG) return ERR_MEM;
  for (const struct pbuf *part = packet; part; part = part->next) is_volatile |= PBUF_NEEDS_COPY(part);
  if (!is_volatile) pbuf_ref(packet);
  else if (!(packet = pbuf_clone(PBUF_RAW, PBUF_RAM, packet))) return ERR_MEM;
  state->backlog[(state->backlog_first + state->backlog_count++) % THINLINKIF_BACKLOG] = packet;
  return ERR_OK;
}

static err_t output(struct netif *netif, struct pbuf *packet) {
  struct thinlinkif *state = state_of(netif);
  const int urgent = state->backlog_count > 0 && is_urgent(state->link, packet);
  const tl_result result = state->backlog_count == 0 || urgent ? enqueue(netif, packet) : TL_QUEUE_FULL;
  err_t error = result == TL_OK ? ERR_OK : result == TL_LINK_DOWN ? ERR_RTE : result == TL_TOO_LONG ? ERR_VAL : ERR_IF;
  if (result == TL_QUEUE_FULL) error = urgent ? ERR_MEM : hold(state, packet);
  thinlinkif_poll(netif);
  return error;
}

#if LWIP_IPV4
static err_t output_ipv4(struct netif *netif, struct pbuf *packet, const ip4_addr_t *to) {
  LWIP_UNUSED_ARG(to);
  return output(netif, packet);
}
#endif

#if LWIP_IPV6
static err_t output_ipv6(struct netif *netif, struct pbuf *packet, const ip6_addr_t *to) {
  LWIP_UNUSED_ARG(to);
  return output(netif, packet);
}
#endif

static void deliver(struct netif *netif) {
  const uint8_t *bytes;
  int32_t size;
  while ((size = tl_deliver(state_of(netif)->link, &bytes)) > 0) {
    /* The room in front lets lwIP forward the packet to an Ethernet. */
    struct pbuf *packet = pbuf_alloc(PBUF_LINK, (u16_t)size, RECEIVE_PBUF);
    if (!packet) {
      LINK_STATS_INC(link.memerr);
      continue;
    }
    pbuf_take(packet, bytes, (u16_t)size);
    LINK_STATS_INC(link.recv);
    MIB2_STATS_NETIF_ADD(netif, ifinoctets, packet->tot_len);
    /* The bytes that opened the link may have come with this packet. */
    follow_link(netif);
    if (netif->input(packet, netif) != ERR_OK) pbuf_free(packet);
  }
}

void thinlinkif_input(struct netif *netif, const void *bytes, size_t size) {
  struct thinlinkif *state = state_of(netif);
  const uint8_t *at = (const uint8_t *)bytes;
  state->is_busy = 1;
  tl_tick(state->link, sys_now());
  while (size > 0) {
    const int32_t count = tl_receive(state->link, 0, at, size);
    if (count < 0) break;
    at += count;
    size -= (size_t)count;
    deliver(netif);
  }
  state->is_busy = 0;
  thinlinkif_poll(netif);
}

static err_t init(struct netif *netif) {
  netif->name[0] = 't';
  netif->name[1] = 'l';
  netif->mtu = (u16_t)tl_get(state_of(netif)->link, TL_SETTING_MRU);
#if LWIP_IPV4
  netif->output = output_ipv4;
#endif
#if LWIP_IPV6
  netif->output_ip6 = output_ipv6;
#endif
  MIB2_INIT_NETIF(netif, snmp_ifType_ppp, 0);
  return ERR_OK;
}

struct netif *thinlinkif_add(struct netif *netif, struct thinlinkif *state, tl_link *link, thinlinkif_write_fn write,
                             void *context, netif_input_fn input) {
  memset(state, 0, sizeof *state);
  state->link = link;
  state->write = write;
  state->context = context;
  if (!netif_add_noaddr(netif, state, init, input)) return NULL;
  netif_set_up(netif);
  return netif;
}

err_t thinlinkif_connect(struct netif *netif) {
  tl_link *link = state_of(netif)->link;
  if (!LWIP_IPV4) tl_set(link, TL_SETTING_IPV4, 0);
  if (!LWIP_IPV6) tl_set(link, TL_SETTING_IPV6, 0);
  tl_tick(link, sys_now());
  if (tl_open(link) != TL_OK || tl_line_up(link, 0) != TL_OK) return ERR_IF;
  thinlinkif_poll(netif);
  return ERR_OK;
}

void thinlinkif_close(struct netif *netif) {
  tl_tick(state_of(netif)->link, sys_now());
  tl_close(state_of(netif)->link);
  thinlinkif_poll(netif);
}

void thinlinkif_remove(struct netif *netif) {
  struct thinlinkif *state = state_of(netif);
  netif_remove(netif);
  sys_untimeout(on_timer, netif);
  while (state->backlog_count > 0) drop_first(state);
}
