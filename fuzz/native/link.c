/* The core as a target: runs a sequence, and checks what must hold whatever it was. */
#include <string.h>

#include "pair.h"

enum { CANARY_RUN = 7 };

static const tl_link *fresh_peer;
/* The packet that a round trip must bring, until it has. */
static const struct step *in_flight;

static void check_for_canary(const uint8_t *bytes, uint32_t size, const char *what) {
  for (const uint8_t *at = bytes, *end = bytes + size; (at = memchr(at, CANARY[0], (size_t)(end - at))); at++) {
    if (end - at >= CANARY_RUN && memcmp(at, CANARY, 4) == 0 && memcmp(at + 4, CANARY, CANARY_RUN - 4) == 0)
      fail("%s has bytes of another flow's packet, or of a secret", what);
  }
}

static void check_output(int side, const struct step *step) {
  check_for_canary(step->bytes, step->size, "a frame that is sent");
  if (scenario.round_trip) pair_pass(side, step);
}

static void check_delivery(int side, const uint8_t *packet, uint32_t size) {
  if (scenario.locked) fail("a packet is delivered before authentication");
  check_for_canary(packet, size, "a delivered packet");
  if (!scenario.round_trip) return;
  if (!in_flight || side == in_flight->side) fail("a packet is delivered that was not sent");
  if (size != in_flight->size || memcmp(packet, in_flight->bytes, size) != 0) fail("a packet changes on a clean line");
  in_flight = NULL;
}

static uint32_t doubts_of(int side) {
  return tl_read_counter(LINK(side), TL_COUNTER_DROP_ROHC_UNCONFIRMED) +
         tl_read_counter(LINK(side), TL_COUNTER_DROP_ROHC_BAD_CRC);
}

static void run_round_trip(const struct step *step) {
  const uint32_t doubts = doubts_of(!step->side);
  if (step->kind == STEP_TICK) pair_wait(least(step->number, 200000));
  in_flight = step->kind == STEP_SEND ? step : NULL;
  if (in_flight && !pair_apply(step->side, step)) in_flight = NULL;
  pair_settle();
  /* After a jump in the sequence number, ROHC takes a wrong checksum for a sign of its own mistake. */
  if (in_flight && (doubts_of(!step->side) == doubts || has_right_checksums(step->bytes, step->size)))
    fail("a packet is lost on a clean line");
}

static uint32_t crc_failures(void) {
  return tl_read_counter(LINK(TARGET), TL_COUNTER_DROP_ROHC_BAD_CRC) +
         tl_read_counter(LINK(TARGET), TL_COUNTER_DROP_ROHC_FEEDBACK);
}

static void give_fixed(const struct step *step) {
  static uint8_t bytes[LONGEST_STEP];
  struct step fixed = *step;
  fixed.bytes = memcpy(bytes, step->bytes, step->size);
  bytes[step->fix_at] ^= step->fix;
  pair_apply(TARGET, &fixed);
}

static void run_step(struct step *step) {
  const int is_rohc = step->number == TL_PROTOCOL_ROHC_SMALL_CID || step->number == TL_PROTOCOL_ROHC_LARGE_CID;
  const int mends = WATCHED && step->is_mutated && step->kind == STEP_FRAME && scenario.medium == CODEC && is_rohc;
  const uint32_t failures = mends ? (forget_crcs(), crc_failures()) : 0;
  if (step->kind == STEP_TICK) now += step->number;
  pair_apply(TARGET, step);
  if (mends && crc_failures() != failures) mend_rohc_crc(step);
  if (step->fix) give_fixed(step);
  pair_drain(TARGET, step->drain);
  if (scenario.locked &&
      (tl_read_status(LINK(TARGET), TL_STATUS_IPV4_OPEN) || tl_read_status(LINK(TARGET), TL_STATUS_IPV6_OPEN)))
    fail("a network protocol opens before authentication");
}

void target_run(struct sequence *sequence) {
  const struct start *start = starts + sequence->start % start_count;
  for (int side = 0; side < 2; side++) {
    if (start->ends[side]) end_restore(&ends[side], start->ends[side]);
  }
  now = start->now;
  on_output = check_output;
  on_delivery = check_delivery;
  for (struct step *step = sequence->steps; step < sequence->steps + sequence->count; step++) {
    if (scenario.round_trip) run_round_trip(step);
    else run_step(step);
  }
}

/* Garbage can be a valid request to stop a protocol, of which the true peer knows nothing. So the peer
 * starts again, and the target only has its own events undone. */
void target_check_thoroughly(void) {
  if (scenario.locked || scenario.round_trip || scenario.assisted) return;
  if (scenario.medium != CODEC) pair_open(TARGET);
  pair_reset(PEER, fresh_peer);
  flows_start();
  flows_await();
}

int target_is_input(const struct step *step) {
  return scenario.round_trip ? step->kind == STEP_SEND : step->kind <= STEP_BYTES;
}

uint32_t target_limit(void) {
  static const uint32_t LIMITS[] = {127, 256, 448, 1280, 1500, 1500, 2048, TL_MAX_PACKET, TL_MAX_PACKET * 5 / 4};
  return least(LIMITS[below(sizeof LIMITS / sizeof *LIMITS)], TL_MAX_PACKET * 5 / 4) + below(200) - 100;
}

void link_prepare(void) {
  configure(PEER, 3);
  fresh_peer = end_snapshot(&ends[PEER]);
  record();
}
