/* The fuzzer, and what it needs of a target. An input is one step; a sequence of them runs from a
 * state that the target has saved. */
#ifndef FUZZ_H
#define FUZZ_H

#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>

enum step_kind {
  STEP_FRAME, /* A whole frame. `number` is its line, its path or its protocol. */
  STEP_BYTES, /* Bytes of line `number`, as they are. */
  STEP_SEND,  /* An IP packet to send, in class `number`. */
  STEP_TICK,  /* `number` milliseconds pass. */
  STEP_EVENT  /* The embedder reports or asks for event `number`. */
};

enum { LONGEST_STEP = 12000, MOST_STEPS = 48 };

struct step {
  const uint8_t *bytes;
  uint32_t size, number;
  /* Line bytes arrive at most `cut` at a time, and at most `drain` leave afterwards. 0 is no limit. */
  uint16_t cut, drain;
  /* If `fix` is not 0, the frame comes again with these bits of one byte flipped. */
  uint16_t fix_at;
  uint8_t fix;
  uint8_t kind, side, fcs_bytes, escapes_controls;
  /* It differs from the sequence that this one was made from. */
  uint8_t is_mutated;
};

struct sequence {
  uint32_t start, count;
  struct step steps[MOST_STEPS];
};

/* A target gives these. A thorough run also checks what is too slow for every sequence. */
void target_run(struct sequence *sequence);
void target_check_thoroughly(void);
int target_is_input(const struct step *step);
/* Makes lengths and checksums right again, in a step whose bytes are `bytes`. */
void target_mend(struct step *step, uint8_t *bytes);
/* A size that is close to one of the target's limits. */
uint32_t target_limit(void);

/* engine.c */
extern uint8_t hits[];
void add_seed(const struct sequence *sequence);
/* Both return the number of findings. Files go into `folder`. */
int fuzz(uint64_t inputs, const char *folder);
int replay(const char *path);
/* Ends the sequence at hand as a finding, or the program if there is none. */
__attribute__((noreturn, format(printf, 1, 2))) void fail(const char *format, ...);

/* mutate.c */
void mutate(struct sequence *sequence, const struct sequence *donor);

/* case.c */
void write_sequence(FILE *file, const struct sequence *sequence);
int read_sequence(FILE *file, struct sequence *sequence);
void write_bytes(FILE *file, const uint8_t *bytes, uint32_t size);
const uint8_t *read_bytes(FILE *file, uint32_t *size);
const uint8_t *kept_copy(const uint8_t *bytes, uint32_t size);

extern uint64_t dice;

static inline uint32_t any_word(void) {
  dice = dice * 6364136223846793005u + 1442695040888963407u;
  return (uint32_t)((dice ^ dice >> 29) >> 24);
}

static inline uint32_t below(uint32_t limit) { return (uint32_t)((uint64_t)any_word() * limit >> 32); }
static inline int one_in(uint32_t count) { return below(count) == 0; }
static inline uint32_t least(uint32_t a, uint32_t b) { return a < b ? a : b; }

#endif
