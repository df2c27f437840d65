/* Echo replies for ICMP (RFC 792) and ICMPv6 (RFC 4443 section 4). */
#include "firmware.h"

enum { V4_SIZE = 20, V4_LENGTH = 2, V4_FRAGMENT = 6, V4_TTL = 8, V4_PROTOCOL = 9, V4_CHECKSUM = 10, V4_SOURCE = 12 };
enum { V6_SIZE = 40, V6_LENGTH = 4, V6_NEXT = 6, V6_HOPS = 7, V6_SOURCE = 8, V6_DESTINATION = 24 };
enum { ICMP = 1, ICMPV6 = 58, ECHO_SIZE = 8, ECHO_CHECKSUM = 2, HOPS = 64 };
enum { V4_REQUEST = 8, V4_REPLY = 0, V6_REQUEST = 128, V6_REPLY = 129 };

static uint32_t load16(const uint8_t *at) { return (uint32_t)at[0] << 8 | at[1]; }

static uint32_t load32(const uint8_t *at) { return load16(at) << 16 | load16(at + 2); }

static uint32_t add_bytes(uint32_t sum, const uint8_t *bytes, uint32_t size) {
  for (uint32_t index = 0; index < size; index++) sum += (uint32_t)bytes[index] << (index % 2 ? 0 : 8);
  while (sum > 0xffff) sum = (sum & 0xffff) + (sum >> 16);
  return sum;
}

static void set_checksum(uint8_t *bytes, uint32_t size, uint32_t field, uint32_t sum) {
  bytes[field] = bytes[field + 1] = 0;
  sum = ~add_bytes(sum, bytes, size);
  bytes[field] = (uint8_t)(sum >> 8);
  bytes[field + 1] = (uint8_t)sum;
}

static void swap_addresses(uint8_t *source, uint32_t size) {
  for (uint32_t index = 0; index < size; index++) {
    const uint8_t byte = source[index];
    source[index] = source[index + size];
    source[index + size] = byte;
  }
}

static int reply(uint8_t *message, uint32_t size, uint8_t type, uint32_t pseudo_header) {
  if (add_bytes(pseudo_header, message, size) != 0xffff) return 0;
  message[0] = type;
  set_checksum(message, size, ECHO_CHECKSUM, pseudo_header);
  return 1;
}

static int answer_v4(uint8_t *packet, uint32_t size) {
  const uint32_t header = (packet[0] & 15u) * 4, own = tl_read_status(&engine, TL_STATUS_LOCAL_ADDRESS);
  if (header < V4_SIZE || size < header + ECHO_SIZE || load16(packet + V4_LENGTH) != size) return 1;
  if (packet[V4_PROTOCOL] != ICMP || (load16(packet + V4_FRAGMENT) & 0x3fff) != 0 || packet[header] != V4_REQUEST) return 1;
  if (own == 0 || load32(packet + V4_SOURCE + 4) != own) return 1;
  if (add_bytes(0, packet, header) != 0xffff) return 0;
  swap_addresses(packet + V4_SOURCE, 4);
  packet[V4_TTL] = HOPS;
  set_checksum(packet, header, V4_CHECKSUM, 0);
  return reply(packet + header, size - header, V4_REPLY, 0);
}

/* On 802.15.4 it comes from either link address (RFC 6282 section 3.2.2), and otherwise from IPv6CP. */
static int is_own_identifier(uint32_t high, uint32_t low) {
  enum { FROM_SHORT_HIGH = 0xff, NO_SHORT_ADDRESS = 0xfffe, UNIVERSAL_BIT = 0x02000000 };
  if (tl_get(&engine, TL_SETTING_CARRIER) != TL_CARRIER_IEEE802154) {
    return (high | low) != 0 && high == tl_read_status(&engine, TL_STATUS_INTERFACE_ID_HIGH) &&
           low == tl_read_status(&engine, TL_STATUS_INTERFACE_ID_LOW);
  }
  const uint32_t short_address = tl_get(&engine, TL_SETTING_SHORT_ADDRESS);
  if (short_address != NO_SHORT_ADDRESS && high == FROM_SHORT_HIGH && low == (0xfe000000u | short_address)) return 1;
  high ^= UNIVERSAL_BIT;
  return (high | low) != 0 && high == tl_get(&engine, TL_SETTING_EXTENDED_ADDRESS_HIGH) &&
         low == tl_get(&engine, TL_SETTING_EXTENDED_ADDRESS_LOW);
}

/* The board has every unicast address that ends in its interface identifier. */
static int answer_v6(uint8_t *packet, uint32_t size) {
  const uint8_t *to = packet + V6_DESTINATION;
  if (size < V6_SIZE + ECHO_SIZE || load16(packet + V6_LENGTH) != size - V6_SIZE) return 1;
  if (packet[V6_NEXT] != ICMPV6 || packet[V6_SIZE] != V6_REQUEST || to[0] == 0xff) return 1;
  if (!is_own_identifier(load32(to + 8), load32(to + 12))) return 1;
  swap_addresses(packet + V6_SOURCE, 16);
  packet[V6_HOPS] = HOPS;
  return reply(packet + V6_SIZE, size - V6_SIZE, V6_REPLY, add_bytes(ICMPV6 + size - V6_SIZE, packet + V6_SOURCE, 32));
}

int ping_answer(uint8_t *packet, uint32_t size) {
  return packet[0] >> 4 == 4 ? answer_v4(packet, size) : answer_v6(packet, size);
}
