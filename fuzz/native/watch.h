/* An instance whose every access is looked up in a shadow, a byte for each byte of linear memory. The
 * shadow marks the guards, and the blocks that no store has touched since the last snapshot. */
#ifndef WATCH_H
#define WATCH_H

#include "thinlink.h"

enum { NO_STORE = 1, NO_LOAD = 2, UNTOUCHED = 4, BLOCK_BYTES = 128 };
#define BLOCK_COUNT (TL_MEMORY_BYTES / BLOCK_BYTES + 1)

/* build/guards.ts has the same numbers. */
enum { GUARD_BYTES = 64, CRC8_PROBE = 984, HEADER_CRC_PROBE = 992 };
/* A word at a time, the core may load this far past a table. It must not use what it gets. */
enum { LOAD_SLACK = 7 };

struct end {
  tl_link link;
  uint8_t shadow[BLOCK_COUNT * BLOCK_BYTES];
  uint32_t touched[BLOCK_COUNT], touched_count;
  /* The snapshot from which only the touched blocks differ. */
  const tl_link *base;
};

/* Loops that the core may still go round before the input counts as a hang. A bundle that
 * releases thousands of waiting fragments at once takes millions. */
extern int32_t laps_left;
#define REFUEL() (laps_left = 50000000)

void watch_slowly(tl_link *link, uint64_t at, uint32_t size, int is_store);
__attribute__((noreturn)) void out_of_laps(void);

/* Starts an instance afresh. */
void end_start(struct end *end, uint32_t seed);
const tl_link *end_snapshot(const struct end *end);
void end_restore(struct end *end, const tl_link *snapshot);

#endif
