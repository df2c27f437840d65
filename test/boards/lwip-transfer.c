/* One end of a TCP transfer over lwIP and the netif, whose line is standard input and output. The
 * server gives out the addresses, and sends back what it gets. The client sends a pattern over IPv4
 * and then over IPv6, checks what returns, and closes the link. */
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "lwip/init.h"
#include "lwip/ip.h"
#include "lwip/tcp.h"
#include "lwip/timeouts.h"
#include "thinlinkif.h"

enum { PORT = 7, TOTAL = 100000, MOST_UNANSWERED = 12000, UART_FIFO = 20 };

static tl_link instance;
static struct thinlinkif state;
static struct netif netif;
static struct tcp_pcb *connection;
static uint32_t sent, received;
static int transfers, is_blocked;

static void check(int holds, const char *what) {
  if (holds) return;
  fprintf(stderr, "failed: %s\n", what);
  exit(1);
}

static uint8_t pattern(uint32_t at) { return (uint8_t)((at * 2654435761u) >> 24); }

/* Like a UART, it takes only a few bytes at a time. */
static size_t write_line(void *context, const uint8_t *bytes, size_t size) {
  const ssize_t count = write(1, bytes, size < UART_FIFO ? size : UART_FIFO);
  (void)context;
  is_blocked |= count < (ssize_t)size;
  return count < 0 ? 0 : (size_t)count;
}

static err_t echo(void *argument, struct tcp_pcb *pcb, struct pbuf *data, err_t error) {
  if (!data) return tcp_close(pcb);
  for (struct pbuf *part = data; part; part = part->next) {
    check(tcp_write(pcb, part->payload, part->len, TCP_WRITE_FLAG_COPY) == ERR_OK, "room to echo");
  }
  tcp_recved(pcb, data->tot_len);
  pbuf_free(data);
  return ERR_OK;
}

static err_t accepted(void *argument, struct tcp_pcb *pcb, err_t error) {
  tcp_nagle_disable(pcb);
  tcp_recv(pcb, echo);
  return ERR_OK;
}

static err_t send_more(void *argument, struct tcp_pcb *pcb, err_t error) {
  uint8_t bytes[2000];
  for (; sent < TOTAL && sent - received < MOST_UNANSWERED; sent += sizeof bytes) {
    for (uint32_t index = 0; index < sizeof bytes; index++) bytes[index] = pattern(sent + index);
    check(tcp_write(pcb, bytes, sizeof bytes, TCP_WRITE_FLAG_COPY) == ERR_OK, "room to send");
  }
  return ERR_OK;
}

static err_t returned(void *argument, struct tcp_pcb *pcb, struct pbuf *data, err_t error) {
  check(data != NULL, "the connection lasts");
  for (u16_t at = 0; at < data->tot_len; at++) check(pbuf_get_at(data, at) == pattern(received++), "the same bytes");
  tcp_recved(pcb, data->tot_len);
  pbuf_free(data);
  return send_more(NULL, pcb, ERR_OK);
}

static void connect_to_peer(void) {
  ip_addr_t peer = *netif_ip_gw4(&netif);
  if (transfers == 1) {
    IP_ADDR6_HOST(&peer, 0xfe800000, 0, tl_read_status(&instance, TL_STATUS_PEER_INTERFACE_ID_HIGH),
                  tl_read_status(&instance, TL_STATUS_PEER_INTERFACE_ID_LOW));
    ip6_addr_assign_zone(ip_2_ip6(&peer), IP6_UNICAST, &netif);
  }
  sent = received = 0;
  connection = tcp_new_ip_type(IP_GET_TYPE(&peer));
  tcp_nagle_disable(connection);
  tcp_recv(connection, returned);
  check(tcp_connect(connection, &peer, PORT, send_more) == ERR_OK, "a route");
}

static void drive_client(void) {
  if (connection && received == TOTAL) {
    fprintf(stderr, "%u bytes from %s\n", (unsigned)received, ipaddr_ntoa(&connection->remote_ip));
    tcp_abort(connection);
    connection = NULL;
    if (++transfers == 2) {
      fprintf(stderr, "address %s\n", ipaddr_ntoa(netif_ip_addr4(&netif)));
      thinlinkif_close(&netif);
    }
  }
  if (!connection && transfers < 2 && tl_read_status(&instance, TL_STATUS_PHASE) == TL_PHASE_RUNNING) connect_to_peer();
  if (transfers == 2 && tl_read_status(&instance, TL_STATUS_PHASE) == TL_PHASE_DEAD) {
    check(!netif_is_link_up(&netif), "the link is down");
    fprintf(stderr, "headers %u %u\n", (unsigned)tl_read_counter(&instance, TL_COUNTER_HEADER_BYTES_IN),
            (unsigned)tl_read_counter(&instance, TL_COUNTER_HEADER_BYTES_OUT));
    thinlinkif_remove(&netif);
    exit(0);
  }
}

int main(int count, char **arguments) {
  const int is_server = count > 1;
  lwip_init();
  fcntl(1, F_SETFL, O_NONBLOCK);
  tl_init(&instance, (uint32_t)count);
  if (is_server) {
    struct tcp_pcb *listener = tcp_new_ip_type(IPADDR_TYPE_ANY);
    tcp_bind(listener, IP_ANY_TYPE, PORT);
    tcp_accept(tcp_listen(listener), accepted);
    tl_set(&instance, TL_SETTING_LOCAL_ADDRESS, 0xc0000201);
    tl_set(&instance, TL_SETTING_PEER_ADDRESS, 0xc0000202);
  }
  check(thinlinkif_add(&netif, &state, &instance, write_line, NULL, ip_input) != NULL, "a netif");
  netif_set_default(&netif);
  check(thinlinkif_connect(&netif) == ERR_OK, "an open link");
  for (;;) {
    struct pollfd line[] = {{0, POLLIN, 0}, {1, is_blocked ? POLLOUT : 0, 0}};
    uint8_t bytes[300];
    poll(line, 2, (int)sys_timeouts_sleeptime());
    if (line[0].revents) {
      const ssize_t size = read(0, bytes, sizeof bytes);
      if (size <= 0) return !is_server;
      thinlinkif_input(&netif, bytes, (size_t)size);
    }
    if (line[1].revents) {
      is_blocked = 0;
      thinlinkif_poll(&netif);
    }
    sys_check_timeouts();
    if (!is_server) drive_client();
  }
}
