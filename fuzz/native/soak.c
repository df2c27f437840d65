/* Good traffic over a bad line, for a long time. After each bad spell, every flow must come back. */
#include <string.h>

#include "pair.h"

enum {
  SPELL_ROUNDS = 400,
  LOSS_ONE_IN = 50,
  ERROR_ONE_IN = 50,
  OUTAGE_ONE_IN = 2000,
  LONGEST_OUTAGE = 300,
  FRESH_COUNT = 4
};

static uint32_t outage_left[2];
static uint64_t losses, bit_errors;

/* A codec, a pseudowire and a tunnel rely on the layer below to drop what is damaged. */
static int meets_bit_errors(void) { return scenario.medium == SERIAL || scenario.is_radio; }

static void lose(int side) {
  losses++;
  if (scenario.medium == CODEC) tl_raise_signal(LINK(!side), TL_SIGNAL_FRAME_ERROR);
}

static void pass_badly(int side, const struct step *step) {
  static uint8_t bytes[LONGEST_STEP];
  struct step damaged = *step;
  /* LDP runs over TCP. */
  if (scenario.is_pseudowire && step->number == TL_FRAME_PATH_SIGNALLING) return pair_pass(side, step);
  if (outage_left[side] > 0) return outage_left[side]--, lose(side);
  if (one_in(OUTAGE_ONE_IN)) outage_left[side] = below(LONGEST_OUTAGE);
  if (one_in(LOSS_ONE_IN)) return lose(side);
  if (meets_bit_errors() && one_in(ERROR_ONE_IN)) {
    damaged.bytes = memcpy(bytes, step->bytes, step->size);
    bytes[below(step->size)] ^= 1 << below(8);
    bit_errors++;
  }
  pair_pass(side, &damaged);
}

static void print(const char *name, uint64_t value) { printf("%s %llu\n", name, (unsigned long long)value); }

void soak(uint64_t packets) {
  const tl_link *fresh[FRESH_COUNT];
  uint64_t resets = 0, slowest = 0, wraps = 0;
  uint32_t before = now;
  for (int index = FRESH_COUNT; index-- > 0;) {
    configure(index & 1, 1 + index);
    fresh[index] = end_snapshot(&ends[index & 1]);
  }
  for (int side = 0; side < 2; side++) pair_open(side);
  flows_start();
  flows_await();
  /* Coming up does not count, so that even a short run has its bad spell. */
  tally = (struct tally){0};
  while (tally.sent < packets) {
    /* The second half has no resets, so that the link's own sequence numbers get to wrap. */
    const uint32_t reset_round = !scenario.steady && tally.sent < packets / 2 ? below(SPELL_ROUNDS) : SPELL_ROUNDS;
    on_output = pass_badly;
    for (uint32_t round = 0; round < SPELL_ROUNDS; round++) {
      if (round == reset_round) resets++, pair_reset(resets & 1, fresh[(resets + 2) % FRESH_COUNT]);
      flows_send_round();
      for (int turn = 0; scenario.idle_ms && turn < 8; turn++) pair_wait(scenario.idle_ms), pair_settle();
    }
    const uint32_t took = flows_await();
    if (took > slowest) slowest = took;
    wraps += now < before;
    before = now;
  }
  print("packets", tally.sent), print("intact", tally.intact), print("damaged", tally.damaged);
  print("unnoticed", tally.unnoticed), print("mixed", tally.mixed);
  print("losses", losses), print("bitErrors", bit_errors), print("resets", resets);
  print("clockWraps", wraps), print("slowestRecoveryMs", slowest);
  print("framesSinceReset", tl_read_counter(LINK(TARGET), TL_COUNTER_FRAMES_SENT));
}
