/* Seeds: what reaches the target while two of our own ends talk, with the states that it passes. */
#include <string.h>

#include "pair.h"

enum { MOST_STARTS = 64, MOST_RECORDED = 1 << 15, SEED_STEPS = 24, STRETCH_STEPS = 3 * SEED_STEPS, LOSS_ONE_IN = 24 };
enum { FLAG = 0x7e, ESCAPE = 0x7d, ESCAPE_BIT = 0x20, SLIP_END = 0xc0, MOST_LINES = 8 };

const uint8_t CANARY[4] = {0xc7, 0x19, 0xe5, 0x3b};
struct start starts[MOST_STARTS];
uint32_t start_count;

static struct step recorded[MOST_RECORDED];
static uint32_t recorded_count, first_steps[MOST_STARTS];
static int is_lossy;
static struct {
  uint8_t bytes[LONGEST_STEP];
  uint32_t size;
} partial[MOST_LINES];

static void note(struct step step) {
  step.bytes = kept_copy(step.bytes, step.size);
  if (recorded_count < MOST_RECORDED) recorded[recorded_count++] = step;
}

/* A frame is kept without its escapes and FCS, which each run puts back. Anything else stays as it is. */
static void note_line_bytes(uint32_t line, const uint8_t *bytes, uint32_t size) {
  static uint8_t plain[LONGEST_STEP];
  struct step step = {.kind = STEP_FRAME, .number = line, .bytes = plain};
  for (uint32_t at = 0; at + 1 < size; at++) {
    const int is_escaped = bytes[at] == ESCAPE;
    plain[step.size++] = is_escaped ? bytes[++at] ^ ESCAPE_BIT : bytes[at];
    step.escapes_controls |= is_escaped && plain[step.size - 1] < 0x20;
  }
  for (step.fcs_bytes = 2; !scenario.is_slip && step.fcs_bytes <= 4 && step.fcs_bytes < step.size;
       step.fcs_bytes += 2) {
    const uint32_t fcs = fcs_of(plain, step.size - step.fcs_bytes, step.fcs_bytes);
    if (memcmp(&fcs, plain + step.size - step.fcs_bytes, step.fcs_bytes) != 0) continue;
    step.size -= step.fcs_bytes;
    return note(step);
  }
  note((struct step){.kind = STEP_BYTES, .number = line, .bytes = bytes, .size = size});
}

static void note_arrival(const struct step *step) {
  if (step->kind != STEP_BYTES) return note(*step);
  for (uint32_t at = 0; at < step->size; at++) {
    uint32_t *size = &partial[step->number].size;
    partial[step->number].bytes[(*size)++] = step->bytes[at];
    if (*size < LONGEST_STEP && (*size == 1 || step->bytes[at] != (scenario.is_slip ? SLIP_END : FLAG))) continue;
    const uint32_t opening = !scenario.is_slip && partial[step->number].bytes[0] == FLAG;
    note_line_bytes(step->number, partial[step->number].bytes + opening, *size - opening);
    *size = 0;
  }
}

/* Losses bring out the packets that repair them. */
static void pass_noted(int side, const struct step *step) {
  if (is_lossy && one_in(LOSS_ONE_IN)) return;
  if ((side == PEER || scenario.looped) && !scenario.round_trip) note_arrival(step);
  pair_pass(side, step);
}

static void ignore(int side, const uint8_t *packet, uint32_t size) { (void)side, (void)packet, (void)size; }

static void take_step(int side, struct step step) {
  if (step.kind == STEP_TICK) pair_wait(step.number);
  if (side == TARGET || step.kind == STEP_TICK || scenario.round_trip) note(step);
  if (step.kind != STEP_TICK) pair_apply(side, &step);
}

static void mark_start(void) {
  if (start_count == MOST_STARTS) return;
  first_steps[start_count] = recorded_count;
  starts[start_count++] =
      (struct start){{end_snapshot(&ends[TARGET]), scenario.round_trip ? end_snapshot(&ends[PEER]) : NULL}, now};
}

static int has_backlog(int side) { return tl_read_status(LINK(side), TL_STATUS_BACKLOG) != 0; }

/* Fills the buffers on the way in and out with bytes that no later packet may show. */
static void pass_bystander(void) {
  static uint8_t packet[1200] = {0x00, 0x06, 0x41,     0x40, 0x60, [10] = 253, 64,
                                 0xfe, 0x80, [27] = 1, 0xfe, 0x80, [43] = 2};
  const uint32_t start = scenario.is_labelled ? 0 : 4;
  for (uint32_t at = 44; at < sizeof packet; at++) packet[at] = CANARY[at % 4];
  mend_ip(packet + 4, sizeof packet - 4);
  on_output = pair_pass;
  pair_settle();
  for (int side = 0; side < 2; side++) {
    pair_apply(side, &(struct step){.kind = STEP_SEND, .bytes = packet + start, .size = sizeof packet - start});
    pair_settle();
  }
  /* Until nothing waits to be sent again, or for a fragment that was lost. */
  for (int turns = 0; (has_backlog(TARGET) || has_backlog(PEER)) && turns < 100; turns++) pair_wait(500), pair_settle();
  on_output = pass_noted;
}

static void record_setup(void) {
  for (int turns = 0; turns < 12; turns++) {
    if (scenario.setup && !(scenario.locked && pair_is_up())) mark_start();
    if (!(pair_drain(TARGET, 0) | pair_drain(PEER, 0))) break;
  }
  for (int turns = 0; !pair_is_up(); turns++, pair_settle()) {
    if (turns == 20) fail("the scenario's link does not come up");
    take_step(TARGET, (struct step){.kind = STEP_TICK, .number = 1000});
  }
}

/* Echoes, hellos, and each end's way down and up again. */
static void record_upkeep(void) {
  for (uint32_t turn = 0; turn < 12; turn++) {
    const int side = turn / 6;
    if (turn % 2 == 0) pass_bystander(), mark_start();
    if (turn % 6 == 2 || turn % 6 == 3)
      take_step(side, (struct step){.kind = STEP_EVENT, .number = turn % 6 == 2 ? EVENT_CLOSE : EVENT_OPEN});
    else take_step(side, (struct step){.kind = STEP_TICK, .number = turn % 6 == 1 ? 61000 : 10001});
    pair_settle();
  }
}

static void record_traffic(void) {
  const uint32_t stretch = scenario.traffic_count / (MOST_STARTS - 24) + 1;
  for (uint32_t index = 0, due = 0; index < scenario.traffic_count; index++) {
    struct step step = scenario.traffic[index];
    if (index >= due && !scenario.locked) {
      is_lossy = 0;
      pair_settle();
      pass_bystander();
      mark_start();
      is_lossy = !scenario.round_trip && start_count % 2 == 0;
      due = index + (stretch < SEED_STEPS ? SEED_STEPS : stretch);
    }
    step.drain = scenario.medium == SERIAL && one_in(2) ? 1 + below(40) : 0;
    take_step(step.side, step);
    if (step.drain) pair_drain(step.side, step.drain);
    else pair_settle();
  }
  is_lossy = 0;
  pair_settle();
}

/* A start's later seeds find the target as if the steps between had been lost. */
static void make_seeds(void) {
  for (uint32_t start = 0; start < start_count; start++) {
    for (uint32_t from = first_steps[start]; from < least(recorded_count, first_steps[start] + STRETCH_STEPS);
         from += SEED_STEPS) {
      struct sequence seed = {.start = start, .count = least(SEED_STEPS, recorded_count - from)};
      memcpy(seed.steps, recorded + from, seed.count * sizeof *recorded);
      add_seed(&seed);
    }
  }
}

static void discard(int side, const struct step *step) { (void)side, (void)step; }

/* The seeds prove the secret that the target had while they were recorded. It now wants another, and
 * its starts are made again. */
static void lock(void) {
  uint8_t secret[16];
  for (uint32_t at = 0; at < sizeof secret; at++) secret[at] = CANARY[at % 4];
  end_restore(&ends[TARGET], starts[0].ends[TARGET]);
  now = starts[0].now;
  on_output = discard;
  tl_set_credential(LINK(TARGET), scenario.medium == FRAMES ? TL_CREDENTIAL_TUNNEL_SECRET : TL_CREDENTIAL_PEER_SECRET,
                    secret, sizeof secret);
  for (uint32_t start = 0, done = 0; start < start_count; start++) {
    for (; done < first_steps[start]; done++) pair_drain(TARGET, 0), pair_apply(TARGET, recorded + done);
    starts[start].ends[TARGET] = end_snapshot(&ends[TARGET]);
  }
}

void record(void) {
  on_output = pass_noted;
  on_delivery = ignore;
  for (int side = 0; side < 2; side++) configure(side, 1 + side), pair_open(side);
  record_setup();
  record_traffic();
  if (scenario.locked) lock();
  else if (scenario.setup) record_upkeep();
  make_seeds();
}
