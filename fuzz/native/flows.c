/* Flows whose packets follow from a flow and a number. Each payload holds both, so whatever is
 * delivered can be held against what was sent. Every counter in the headers starts close to its wrap. */
#include <string.h>

#include "pair.h"

enum { TCP = 6, UDP = 17, ESP = 50, TAG_BYTES = 8, LONGEST = 1200, ROUND_MS = 20 };
/* A TCP flow goes back to its first missing segment after this many more. */
enum { TCP_WINDOW = 6, WANTED_IN_A_ROW = 4, PATIENCE_MS = 900000 };

static const struct shape {
  uint8_t version, protocol, has_rtp, has_checksum, option_bytes, traffic_class;
} SHAPES[] = {{4, UDP, 1, 1, 0, TL_TRAFFIC_CLASS_REAL_TIME}, {4, TCP, 0, 1, 0, TL_TRAFFIC_CLASS_BULK},
              {6, UDP, 1, 1, 0, TL_TRAFFIC_CLASS_REAL_TIME}, {6, TCP, 0, 1, 12, TL_TRAFFIC_CLASS_INTERACTIVE},
              {4, UDP, 1, 0, 0, TL_TRAFFIC_CLASS_REAL_TIME}, {6, ESP, 0, 0, 0, TL_TRAFFIC_CLASS_BULK}};
/* A flow's lowest bit is its sender. */
#define FLOW_COUNT (2 * sizeof SHAPES / sizeof *SHAPES)

static struct flow {
  uint32_t next, awaited, in_a_row;
} flows[FLOW_COUNT];

struct tally tally;

static uint8_t *put(uint8_t *at, uint32_t value, uint32_t size) {
  while (size-- > 0) *at++ = (uint8_t)(value >> 8 * size);
  return at;
}

static uint32_t mixed(uint32_t flow, uint32_t number) {
  const uint32_t word = (number * 16 + flow + 1) * 0x9e3779b1u;
  return (word ^ word >> 15) * 0x85ebca6bu;
}

static uint32_t payload_size(uint32_t flow, uint32_t number) {
  if (SHAPES[flow / 2].protocol != ESP) return 20;
  return scenario.long_packets || number % 16 == 0 ? 200 + mixed(flow, number) % 800 : 24;
}

/* The tag comes last, where it can be found whatever has become of the header. */
static uint8_t *put_payload(uint8_t *at, uint32_t flow, uint32_t number) {
  uint32_t word = mixed(flow, number);
  for (uint32_t left = payload_size(flow, number) - TAG_BYTES; left > 0; left--)
    *at++ = (uint8_t)((word = word * 69069 + 1) >> 24);
  return put(put(at, number, 4), mixed(flow, number) << 8 | flow, 4);
}

static int is_ipv6(uint32_t flow) { return SHAPES[flow / 2].version == 6 || scenario.is_radio; }

static uint8_t *put_ip(uint8_t *at, uint32_t flow, uint32_t number) {
  const uint32_t side = flow & 1, protocol = SHAPES[flow / 2].protocol;
  if (!is_ipv6(flow)) {
    at = put(put(at, 0x45000000, 4), (0xff00 + number) << 16 | 0x4000, 4);
    return put(put(put(at, 64u << 24 | protocol << 16, 4), 0xc0000201 + side, 4), 0xc0000202 - side, 4);
  }
  at = put(put(at, 0x60000000, 4), protocol << 8 | 64, 4);
  for (uint32_t each = 0; each < 2; each++)
    at = put(put(put(put(at, 0xfe800000, 4), 0, 4), 0xff, 4), 0xfe000001 + (side ^ each), 4);
  return at;
}

static uint8_t *put_transport(uint8_t *at, uint32_t flow, uint32_t number) {
  const struct shape *shape = SHAPES + flow / 2;
  const uint32_t near = 40000 + (flow & ~1u), far = 5004 + (flow & ~1u);
  if (shape->protocol == ESP) return put(put(at, 0x100 + flow, 4), number - 300, 4);
  at = put(at, flow & 1 ? far << 16 | near : near << 16 | far, 4);
  if (shape->protocol == UDP) {
    at = put(put(at, shape->has_checksum || is_ipv6(flow), 4), 0x8060u << 16 | ((0xff00 + 7 * flow + number) & 0xffff),
             4);
    return put(put(at, (number - 400) * 160, 4), 0x11223300 + flow, 4);
  }
  at = put(put(at, (number - 500) * payload_size(flow, number), 4), 5000, 4);
  at = put(put(at, (5u + shape->option_bytes / 4) << 28 | 0x10u << 16 | 8000, 4), 0, 4);
  return shape->option_bytes ? put(put(put(at, 0x0101080a, 4), (number - 600) * ROUND_MS, 4), 77, 4) : at;
}

static uint32_t stack_size(void) { return scenario.is_labelled ? 4 : 0; }

static uint32_t build(uint8_t *packet, uint32_t flow, uint32_t number) {
  uint8_t *ip = put(packet, (100 + flow) << 12 | 0x100 | 64, stack_size());
  const uint8_t *end = put_payload(put_transport(put_ip(ip, flow, number), flow, number), flow, number);
  mend_ip(ip, (uint32_t)(end - ip));
  return (uint32_t)(end - packet);
}

void flows_start(void) { memset(flows, 0, sizeof flows); }

void flows_send_round(void) {
  uint8_t packet[LONGEST];
  /* Bulk goes first and only in part, so that the others interrupt it. */
  for (uint32_t index = FLOW_COUNT; index-- > 0;) {
    struct flow *flow = flows + index;
    const struct shape *shape = SHAPES + index / 2;
    if (shape->protocol == TCP && flow->next - flow->awaited > TCP_WINDOW) flow->next = flow->awaited;
    const struct step step = {
        .kind = STEP_SEND, .number = shape->traffic_class, .bytes = packet, .size = build(packet, index, flow->next++)};
    const int is_sent = pair_apply(index & 1, &step);
    tally.sent += is_sent;
    flow->next -= !is_sent && shape->protocol == TCP;
    pair_drain(index & 1, index % 4 < 2 ? 48 : 16);
  }
  pair_settle();
  pair_wait(ROUND_MS);
}

/* Whether a packet has the addresses and ports, or the SPI, of a flow. */
static int has_header_of(const uint8_t *packet, uint32_t size, uint32_t flow) {
  uint8_t own[LONGEST];
  const uint32_t at = stack_size() + (is_ipv6(flow) ? 8 : 12), count = is_ipv6(flow) ? 36 : 12;
  build(own, flow, 0);
  return size >= at + count && memcmp(packet + at, own + at, count) == 0;
}

static void take_damaged(const uint8_t *packet, uint32_t size, uint32_t owner) {
  const int passes = has_right_checksums(packet, size);
  tally.damaged++;
  tally.unnoticed += passes;
  for (uint32_t flow = 0; owner != FLOW_COUNT && flow < FLOW_COUNT; flow++) {
    if (flow == owner || !has_header_of(packet, size, flow)) continue;
    if (passes) fail("a packet has one flow's header and another's payload, and right checksums");
    tally.mixed++;
  }
}

void flows_take(int side, const uint8_t *packet, uint32_t size) {
  uint8_t sent[LONGEST];
  uint32_t number = 0, tag = 0;
  for (uint32_t index = 0; size >= TAG_BYTES && index < 4; index++) {
    number = number << 8 | packet[size - TAG_BYTES + index];
    tag = tag << 8 | packet[size - 4 + index];
  }
  const uint32_t owner = tag & 0xff;
  if (owner >= FLOW_COUNT || tag != (mixed(owner, number) << 8 | owner)) return take_damaged(packet, size, FLOW_COUNT);
  if ((int)(owner & 1) == side) fail("a packet has come back to its sender");
  struct flow *flow = flows + owner;
  if (size != build(sent, owner, number) || memcmp(packet, sent, size) != 0) {
    flow->in_a_row = 0;
    return take_damaged(packet, size, owner);
  }
  tally.intact++;
  const int is_tcp = SHAPES[owner / 2].protocol == TCP;
  flow->in_a_row = number == flow->awaited ? flow->in_a_row + 1 : 0;
  if (number == flow->awaited || !is_tcp) flow->awaited = number + 1;
  if (is_tcp && (int32_t)(flow->awaited - flow->next) > 0) flow->next = flow->awaited;
}

static uint32_t first_stalled(void) {
  uint32_t index = 0;
  while (index < FLOW_COUNT && flows[index].in_a_row >= WANTED_IN_A_ROW) index++;
  return index;
}

uint32_t flows_await(void) {
  const uint32_t started = now;
  on_output = pair_pass;
  on_delivery = flows_take;
  pair_settle();
  for (uint32_t index = 0; index < FLOW_COUNT; index++) flows[index].in_a_row = 0;
  for (uint32_t rounds = 0; first_stalled() < FLOW_COUNT; rounds++) {
    if (now - started > PATIENCE_MS)
      fail(pair_is_up() ? "good traffic does not flow again: flow %u" : "the link does not come up again",
           first_stalled());
    flows_send_round();
    /* What waits for a timer need not be sent fifty times a second. */
    if (rounds >= 24 || !pair_is_up()) pair_wait(1000);
  }
  return now - started;
}
