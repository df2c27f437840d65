#include "watch.h"

#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include "built.h"
#include "fuzz.h"

static const uint8_t GUARD_MARK[] = {0x9d, 0x47, 0x55, 0xa4, 0x52, 0xe4};
static const char *const NAMES[] = {GUARD_NAMES};

int32_t laps_left;
/* The shadow of an instance that no store has touched. */
static uint8_t fresh[BLOCK_COUNT * BLOCK_BYTES];
static int knows_guards;

void on_trap(tl_link *link) { fail("trap %d", tl_last_trap(link)); }

void out_of_laps(void) { fail("a loop does not end, at %p", __builtin_return_address(0)); }

static const char *guard_at(const tl_link *link, uint32_t at) {
  while (at > 0 && memcmp(link->memory + at, GUARD_MARK, sizeof GUARD_MARK) != 0) at--;
  const uint8_t *number = link->memory + at + sizeof GUARD_MARK;
  return at == 0 ? "below the first table" : NAMES[number[0] | number[1] << 8];
}

static void touch(struct end *end, uint32_t block) {
  uint8_t *marks = end->shadow + block * BLOCK_BYTES;
  if (!(*marks & UNTOUCHED)) return;
  for (uint32_t index = 0; index < BLOCK_BYTES; index++) marks[index] &= (uint8_t)~UNTOUCHED;
  end->touched[end->touched_count++] = block;
}

void watch_slowly(tl_link *link, uint64_t at, uint32_t size, int is_store) {
  struct end *end = (struct end *)link;
  const char *access = is_store ? "store" : "load";
  if (at + size > TL_MEMORY_BYTES) fail("a %s is out of bounds, at %p", access, __builtin_return_address(0));
  if (size == 0) return;
  const uint32_t last = (uint32_t)at + size - 1;
  /* No guard is narrower than this stride. */
  for (uint32_t each = (uint32_t)at;; each = least(each + GUARD_BYTES / 2, last)) {
    if (end->shadow[each] & (is_store ? NO_STORE : NO_LOAD))
      fail("a %s %s, at %p", access, guard_at(link, each), __builtin_return_address(0));
    if (is_store) touch(end, each / BLOCK_BYTES);
    if (each == last) return;
  }
}

static void find_guards(const tl_link *link) {
  memset(fresh, UNTOUCHED, sizeof fresh);
  memset(fresh, UNTOUCHED | NO_STORE | NO_LOAD, CRC8_PROBE);
  for (uint32_t at = 0; at + GUARD_BYTES <= TL_MEMORY_BYTES; at++) {
    if (memcmp(link->memory + at, GUARD_MARK, sizeof GUARD_MARK) != 0) continue;
    memset(fresh + at, UNTOUCHED | NO_STORE | NO_LOAD, GUARD_BYTES);
    if (guard_at(link, at)[0] == 'a') memset(fresh + at, UNTOUCHED | NO_STORE, LOAD_SLACK);
    knows_guards = 1;
  }
  if (!knows_guards) fail("the core has no guards");
}

static void forget_touches(struct end *end, const tl_link *base) {
  if (WATCHED) memcpy(end->shadow, fresh, sizeof fresh);
  end->touched_count = 0;
  end->base = base;
}

void end_start(struct end *end, uint32_t seed) {
  REFUEL();
  if (WATCHED && !knows_guards) {
    tl_init(&end->link, seed);
    find_guards(&end->link);
  }
  forget_touches(end, NULL);
  if (tl_init(&end->link, seed) != TL_OK) fail("the core does not start");
}

const tl_link *end_snapshot(const struct end *end) { return memcpy(malloc(sizeof end->link), end, sizeof end->link); }

static void undo_touches(struct end *end) {
  memcpy(&end->link, end->base, offsetof(tl_link, memory));
  while (end->touched_count > 0) {
    const uint32_t at = end->touched[--end->touched_count] * BLOCK_BYTES;
    memcpy(end->link.memory + at, end->base->memory + at, BLOCK_BYTES);
    memcpy(end->shadow + at, fresh + at, BLOCK_BYTES);
  }
}

void end_restore(struct end *end, const tl_link *snapshot) {
  static uint32_t changes;
  const tl_link *base = WATCHED ? end->base : NULL;
  if (base) undo_touches(end);
  if (base == snapshot) return;
  const int has_strayed = base && changes++ % 16 == 0 && memcmp(&end->link, base, sizeof *base) != 0;
  end->link = *snapshot;
  if (!base) forget_touches(end, snapshot);
  end->base = snapshot;
  if (has_strayed) fail("a store has escaped the watch: accesses.h lacks one of the runtime's");
}
