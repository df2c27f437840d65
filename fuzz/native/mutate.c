/* Changes to a sequence: to the order of its steps, and to their bytes. */
#include <string.h>

#include "fuzz.h"

static uint8_t room[MOST_STEPS][LONGEST_STEP];

static const uint8_t NOTABLE_BYTES[] = {0,    1,    2,    3,    4,    5,    6,    7,    8,    0x0f, 0x10, 0x11, 0x20,
                                        0x29, 0x2b, 0x2c, 0x2f, 0x32, 0x33, 0x3c, 0x3f, 0x40, 0x45, 0x60, 0x7c, 0x7d,
                                        0x7e, 0x7f, 0x80, 0x8f, 0xc0, 0xdb, 0xde, 0xe0, 0xf0, 0xf8, 0xfd, 0xfe, 0xff};
static const uint32_t NOTABLE_MS[] = {0, 1, 20, 330, 1000, 3001, 10001, 30001, 60001, 130000, 0x7fffffff, 0xfffffff0};
#define ANY_OF(table) (table)[below(sizeof(table) / sizeof *(table))]

/* Headers come first, so early bytes are likelier. */
static uint32_t any_place(uint32_t size) {
  static const uint32_t REACHES[] = {4, 8, 16, 32, 64, 128, LONGEST_STEP, LONGEST_STEP};
  return below(least(size, ANY_OF(REACHES)));
}

/* Opens a gap of at most `count` bytes, and returns its size. */
static uint32_t open_gap(struct step *step, uint8_t *bytes, uint32_t at, uint32_t count) {
  count = least(count, LONGEST_STEP - step->size);
  memmove(bytes + at + count, bytes + at, step->size - at);
  step->size += count;
  return count;
}

/* Repeats a run of bytes, as in a long list of options or a deep nest of headers. */
static void repeat_run(struct step *step, uint8_t *bytes, uint32_t at, uint32_t count) {
  const uint32_t period = 1 + below(least(step->size - at, one_in(2) ? 8 : 48));
  count = open_gap(step, bytes, at + period, count < period ? period : count - count % period);
  for (uint32_t index = 0; index < count; index++) bytes[at + period + index] = bytes[at + index];
}

static void splice(struct step *step, uint8_t *bytes, uint32_t at, const struct step *donor) {
  if (donor->size == 0) return;
  const uint32_t from = one_in(2) && at < donor->size ? at : any_place(donor->size);
  uint32_t count = 1 + any_place(donor->size - from);
  count = one_in(2) ? open_gap(step, bytes, at, count) : least(count, step->size - at);
  memcpy(bytes + at, donor->bytes + from, count);
}

static void change_size(struct step *step, uint8_t *bytes, uint32_t at) {
  const uint32_t count = 1 + below(one_in(2) ? 2 : 16);
  if (one_in(96)) {
    const uint32_t size = target_limit();
    if (size > step->size) repeat_run(step, bytes, one_in(2) ? at : step->size - 1, size - step->size);
  } else if (one_in(4)) {
    repeat_run(step, bytes, at, one_in(8) ? below(300) : count);
  } else if (one_in(3)) {
    step->size = one_in(2) ? at : step->size - least(count, step->size);
  } else if (one_in(2)) {
    step->size -= least(count, step->size - at);
    memmove(bytes + at, bytes + at + count, step->size - at);
  } else {
    for (uint32_t left = open_gap(step, bytes, at, count); left > 0; left--) bytes[at++] = (uint8_t)any_word();
  }
}

static void change_bytes(struct step *step, uint8_t *bytes, const struct step *donor) {
  if (step->size == 0) bytes[step->size++] = (uint8_t)any_word();
  const uint32_t at = any_place(step->size), left = step->size - at;
  switch (below(12)) {
    case 0:
    case 1:
    case 2: bytes[at] ^= 1 << below(8); break;
    case 3:
    case 4: bytes[at] = (uint8_t)any_word(); break;
    case 5: bytes[at] = ANY_OF(NOTABLE_BYTES); break;
    case 6: bytes[at] += below(17) - 8; break;
    case 7:
      /* A length that reaches about to the end. */
      if (one_in(2)) bytes[at] = (uint8_t)(left + below(9) - 4);
      else memset(bytes + at, one_in(2) ? 0 : 0xff, least(left, 2u << below(2)));
      break;
    case 8: splice(step, bytes, at, donor); break;
    default: change_size(step, bytes, at);
  }
}

static void change_step(struct step *step, uint8_t *bytes, const struct step *donor) {
  if (one_in(16)) step->drain = one_in(2) ? 0 : 1 + below(40);
  if (step->kind == STEP_TICK && one_in(4)) step->number = one_in(2) ? ANY_OF(NOTABLE_MS) : below(2000);
  if (step->kind >= STEP_TICK) return;
  if (one_in(24)) step->number = donor->kind == step->kind && !one_in(4) ? donor->number : step->number ^ 1 << below(4);
  if (one_in(32)) step->cut = below(9);
  if (one_in(64)) step->escapes_controls ^= 1;
  if (step->size != 0) memcpy(bytes, step->bytes, step->size);
  step->bytes = bytes;
  step->is_mutated = 1;
  step->fix = 0;
  for (uint32_t count = one_in(2) ? 1 : 1 + below(5); count > 0; count--) change_bytes(step, bytes, donor);
  if (!one_in(8)) target_mend(step, bytes);
}

static void insert(struct sequence *sequence, uint32_t at, struct step step) {
  if (sequence->count == MOST_STEPS) sequence->count--;
  at = least(at, sequence->count);
  memmove(sequence->steps + at + 1, sequence->steps + at, (sequence->count++ - at) * sizeof step);
  sequence->steps[at] = step;
}

static void change_order(struct sequence *sequence, const struct sequence *donor) {
  const uint32_t at = below(sequence->count), other = below(sequence->count);
  const struct step step = sequence->steps[at];
  switch (below(8)) {
    case 0: sequence->steps[at] = sequence->steps[other], sequence->steps[other] = step; break;
    case 1:
    case 2:
      if (sequence->count > 1)
        memmove(sequence->steps + at, sequence->steps + at + 1, (--sequence->count - at) * sizeof step);
      break;
    case 3:
      for (uint32_t from = below(donor->count), count = 1 + below(6); count > 0 && from < donor->count; count--)
        insert(sequence, at + 6 - count, donor->steps[from++]);
      break;
    case 4: insert(sequence, at, (struct step){.kind = STEP_TICK, .number = ANY_OF(NOTABLE_MS)}); break;
    case 5:
      if (one_in(4)) insert(sequence, at, (struct step){.kind = STEP_EVENT, .number = below(64)});
      break;
    default:
      for (uint32_t count = 1 + below(16); count > 0 && target_is_input(&step); count--) insert(sequence, at, step);
  }
}

void mutate(struct sequence *sequence, const struct sequence *donor) {
  for (uint32_t count = below(4); count > 0; count--) change_order(sequence, donor);
  /* A few changes leave the later steps their meaning, and many try more for the same cost. */
  const uint32_t sixteenths = one_in(4) ? 2 : one_in(3) ? 8 : 16;
  for (uint32_t index = 0; index < sequence->count; index++) {
    struct step *step = sequence->steps + index;
    if (below(target_is_input(step) ? 16 : 64) < sixteenths)
      change_step(step, room[index], donor->steps + below(donor->count));
  }
}
