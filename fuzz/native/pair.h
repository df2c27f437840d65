/* Two instances of the core, set up as a scenario says, and the traffic between them. */
#ifndef PAIR_H
#define PAIR_H

#include "fuzz.h"
#include "watch.h"

/* The end that the fuzzer's inputs go to, and the other. */
enum { TARGET, PEER };
enum medium { CODEC, SERIAL, FRAMES };
enum event { EVENT_OPEN, EVENT_CLOSE, EVENT_LINE_UP, EVENT_LINE_DOWN, EVENT_SIGNAL, EVENT_KINDS = 8 };

/* scenario.c. scenarios.ts describes the options. */
extern struct scenario {
  enum medium medium;
  uint32_t lines, line_rate, is_labelled, is_slip, is_radio, is_pseudowire;
  uint32_t setup, looped, locked, round_trip, assisted, steady, idle_ms, long_packets;
  struct step *traffic;
  uint32_t traffic_count;
} scenario;

void read_scenario(FILE *file);
/* Starts an end afresh with its settings. `pair_open` comes next. */
void configure(int side, uint32_t seed);

/* pair.c */
extern struct end ends[2];
#define LINK(side) (&ends[side].link)
extern uint32_t now;
/* Gets what an end puts out. `pair_pass` gives that to the other. */
extern void (*on_output)(int side, const struct step *step);
extern void (*on_delivery)(int side, const uint8_t *packet, uint32_t size);

void pair_open(int side);
void pair_pass(int side, const struct step *step);
/* Returns false if the end refuses to send a packet. */
int pair_apply(int side, const struct step *step);
/* Takes at most about `most` bytes from each of an end's lines, or all for 0. Returns whether it had any. */
int pair_drain(int side, uint32_t most);
/* Drains both ends until they are silent. */
void pair_settle(void);
void pair_wait(uint32_t ms);
int pair_is_up(void);
/* Starts an end again from a snapshot that `configure` left, as after a loss of power. */
void pair_reset(int side, const tl_link *configured);

/* flows.c: good traffic, of which each packet can be made again from its payload */
extern struct tally {
  uint64_t sent, intact, damaged, unnoticed, mixed;
} tally;

void flows_start(void);
/* One packet of each flow, in both directions. */
void flows_send_round(void);
void flows_take(int side, const uint8_t *packet, uint32_t size);
/* Sends on a clean line until every flow arrives intact. Returns how many milliseconds that took. */
uint32_t flows_await(void);

/* mend.c */
uint32_t crc_of(uint32_t polynomial, uint32_t crc, const uint8_t *bytes, uint32_t size);
uint32_t fcs_of(const uint8_t *bytes, uint32_t size, uint32_t fcs_bytes);
/* Sets the lengths and checksums of an IP packet, and of those nested in it. Returns whether it
 * came to a TCP or UDP checksum. */
int mend_ip(uint8_t *packet, uint32_t size);
int has_right_checksums(const uint8_t *packet, uint32_t size);
void forget_crcs(void);
/* Sets the step's `fix` from the CRC that the target has just computed for it. */
void mend_rohc_crc(struct step *step);

/* record.c */
struct start {
  const tl_link *ends[2];
  uint32_t now;
};

extern struct start starts[];
extern uint32_t start_count;
/* These bytes, over and over, are a bystander's payload and the locked target's secret. No input has them. */
extern const uint8_t CANARY[4];
/* Runs the scenario's traffic, and makes a seed of each stretch of it. */
void record(void);

/* link.c */
void link_prepare(void);

/* soak.c */
void soak(uint64_t packets);

#endif
