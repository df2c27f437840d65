/* Gives steps to an end through the C library's own calls, as firmware would. */
#include "pair.h"

#include <string.h>

enum { FLAG = 0x7e, ESCAPE = 0x7d, SUSPEND = 0x7c, ESCAPE_BIT = 0x20, HOST = 0x0a000001, MOST_TURNS = 5000 };

struct end ends[2];
uint32_t now;
void (*on_output)(int side, const struct step *step);
void (*on_delivery)(int side, const uint8_t *packet, uint32_t size);

static int deliver(int side) {
  const uint8_t *packet;
  int count = 0;
  for (int32_t size; (size = tl_deliver(LINK(side), &packet)) > 0; count++) {
    if (size > (int32_t)TL_MAX_PACKET) fail("a packet is longer than the preset's limit");
    if (count == MOST_TURNS) fail("deliveries do not end");
    on_delivery(side, packet, (uint32_t)size);
  }
  return count;
}

static void give_bytes(int side, const struct step *step, const uint8_t *bytes, uint32_t size) {
  for (uint32_t done = 0; done < size;) {
    const uint32_t share = step->cut ? least(step->cut, size - done) : size - done;
    REFUEL();
    const int32_t taken = tl_receive(LINK(side), step->number % scenario.lines, bytes + done, share);
    if (taken < 0) fail("receive gives %d", taken);
    if (!deliver(side) && taken == 0) fail("receive takes nothing, and there is nothing to deliver");
    done += (uint32_t)taken;
  }
}

static uint8_t *put_escaped(uint8_t *at, const uint8_t *bytes, uint32_t size, int escapes_controls) {
  const uint8_t lowest = escapes_controls ? 0x20 : 0;
  for (const uint8_t *end = bytes + size; bytes < end; bytes++) {
    const int is_special = *bytes < lowest || (*bytes >= SUSPEND && *bytes <= FLAG);
    if (is_special) *at++ = ESCAPE;
    *at++ = is_special ? *bytes ^ ESCAPE_BIT : *bytes;
  }
  return at;
}

static void give_hdlc_frame(int side, const struct step *step) {
  static uint8_t line[2 * LONGEST_STEP + 16];
  const uint32_t fcs = fcs_of(step->bytes, step->size, step->fcs_bytes);
  uint8_t *at = put_escaped(line, step->bytes, step->size, step->escapes_controls);
  at = put_escaped(at, (const uint8_t *)&fcs, step->fcs_bytes, step->escapes_controls);
  *at++ = FLAG;
  give_bytes(side, step, line, (uint32_t)(at - line));
}

static void put_out(int side, int kind, uint32_t number, const uint8_t *bytes, int32_t size) {
  on_output(side, &(struct step){.kind = kind, .number = number, .bytes = bytes, .size = (uint32_t)size});
}

static int put_out_packet(int side, const uint8_t *bytes, int32_t size) {
  if (size > 0) put_out(side, STEP_FRAME, (uint32_t)tl_output_protocol(LINK(side)), bytes, size);
  return size > 0;
}

static int compress(int side, const struct step *step) {
  static uint8_t whole[2 * LONGEST_STEP];
  const uint8_t *bytes;
  const int32_t size = tl_compress(LINK(side), step->bytes, step->size, &bytes);
  if (size <= 0 || !scenario.assisted) return put_out_packet(side, bytes, size);
  /* As an assisting layer would, send another form where there is one. */
  const uint32_t protocol = (uint32_t)tl_output_protocol(LINK(side));
  memcpy(whole, bytes, (size_t)size);
  const int32_t other = tl_get_alternative(LINK(side), step->number % 4 % 3, &bytes);
  if (!put_out_packet(side, bytes, other)) put_out(side, STEP_FRAME, protocol, whole, size);
  return 1;
}

static void raise_event(int side, uint32_t number) {
  const uint32_t which = number / EVENT_KINDS;
  switch (number % EVENT_KINDS) {
    case EVENT_OPEN: tl_open(LINK(side)); break;
    case EVENT_CLOSE: tl_close(LINK(side)); break;
    case EVENT_LINE_UP: tl_line_up(LINK(side), which % scenario.lines); break;
    case EVENT_LINE_DOWN: tl_line_down(LINK(side), which % scenario.lines); break;
    case EVENT_SIGNAL: tl_raise_signal(LINK(side), which % 4); break;
    default: tl_set(LINK(side), TL_SETTING_ROHC_MODE, 1 + which % 3);
  }
}

int pair_apply(int side, const struct step *step) {
  REFUEL();
  if (step->kind == STEP_SEND) {
    if (scenario.medium == CODEC) return compress(side, step);
    return tl_send(LINK(side), step->bytes, step->size, step->number % 4) == TL_OK;
  }
  if (step->kind == STEP_TICK) tl_tick(LINK(side), now);
  else if (step->kind == STEP_EVENT) raise_event(side, step->number);
  else if (scenario.medium == CODEC) tl_decompress(LINK(side), step->number, step->bytes, step->size);
  else if (scenario.medium == FRAMES)
    tl_receive_frame(LINK(side), step->number % 4, step->bytes, step->size, HOST + step->number / 8);
  else if (step->kind == STEP_FRAME) give_hdlc_frame(side, step);
  else give_bytes(side, step, step->bytes, step->size);
  deliver(side);
  return 1;
}

static uint32_t drain_line(int side, uint32_t line, uint32_t most) {
  uint8_t bytes[512];
  const int32_t size = tl_transmit(LINK(side), line, bytes, least(most, sizeof bytes));
  if (size > 0) put_out(side, STEP_BYTES, line, bytes, size);
  return size > 0 ? (uint32_t)size : 0;
}

/* Returns the bytes of the line that took most. */
static uint32_t drain_once(int side, uint32_t most) {
  const uint8_t *bytes;
  uint32_t longest = 0;
  REFUEL();
  if (scenario.medium == SERIAL) {
    for (uint32_t line = 0; line < scenario.lines; line++) {
      const uint32_t size = drain_line(side, line, scenario.lines > 1 ? least(most, 48) : most);
      if (size > longest) longest = size;
    }
    return longest;
  }
  const int32_t size = scenario.medium == CODEC ? tl_poll(LINK(side), &bytes) : tl_transmit_frame(LINK(side), &bytes);
  if (size <= 0) return 0;
  put_out(side, STEP_FRAME, (uint32_t)(scenario.medium == CODEC ? tl_output_protocol : tl_output_path)(LINK(side)),
          bytes, size);
  return (uint32_t)size;
}

int pair_drain(int side, uint32_t most) {
  uint32_t done = 0, turns = 0;
  /* A codec must be polled dry before its next packet. */
  if (most == 0 || scenario.medium == CODEC) most = UINT32_MAX;
  for (uint32_t size; done < most && (size = drain_once(side, most - done)) != 0; done += size) {
    if (++turns == MOST_TURNS) fail("an end never falls silent");
  }
  return done != 0;
}

void pair_pass(int side, const struct step *step) { pair_apply(!side, step); }

void pair_settle(void) {
  for (int turns = 0; pair_drain(TARGET, 0) | pair_drain(PEER, 0); turns++) {
    if (turns == MOST_TURNS) fail("the two ends never fall silent");
  }
}

void pair_wait(uint32_t ms) {
  now += ms;
  for (int side = 0; side < 2; side++) pair_apply(side, &(struct step){.kind = STEP_TICK});
}

void pair_open(int side) {
  REFUEL();
  tl_tick(LINK(side), now);
  if (scenario.medium == CODEC) {
    tl_start_codec(LINK(side));
    return;
  }
  tl_open(LINK(side));
  for (uint32_t line = 0; line < scenario.lines; line++) {
    if (scenario.line_rate) tl_line_rate(LINK(side), line, scenario.line_rate);
    tl_line_up(LINK(side), line);
  }
}

int pair_is_up(void) {
  return scenario.medium == CODEC ||
         (tl_read_status(LINK(TARGET), TL_STATUS_IPV6_OPEN) && tl_read_status(LINK(PEER), TL_STATUS_IPV6_OPEN));
}

void pair_reset(int side, const tl_link *configured) {
  end_restore(&ends[side], configured);
  pair_open(side);
  if (!scenario.is_pseudowire) return;
  /* The LDP session ends with the router. */
  tl_line_down(LINK(!side), 0);
  tl_line_up(LINK(!side), 0);
}
