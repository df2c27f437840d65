/* Sequences as text, a step a line, so that a finding can be read and turned into a test. */
#include <stdlib.h>
#include <string.h>

#include "fuzz.h"

static const char *const KINDS[] = {"frame", "bytes", "send", "tick", "event"};

const uint8_t *kept_copy(const uint8_t *bytes, uint32_t size) {
  uint8_t *copy = malloc(size + 1);
  return size ? memcpy(copy, bytes, size) : copy;
}

void write_bytes(FILE *file, const uint8_t *bytes, uint32_t size) {
  fputs(" x", file);
  for (uint32_t at = 0; at < 2 * size; at++)
    putc_unlocked("0123456789abcdef"[bytes[at / 2] >> (at & 1 ? 0 : 4) & 15], file);
  fputc('\n', file);
}

const uint8_t *read_bytes(FILE *file, uint32_t *size) {
  static uint8_t bytes[LONGEST_STEP];
  uint32_t digits = 0;
  for (int each; (each = getc_unlocked(file)) != '\n' && each != EOF;) {
    if (each == ' ' || each == 'x') continue;
    if (digits == 2 * sizeof bytes) fail("a step has more than %zu bytes", sizeof bytes);
    bytes[digits / 2] = (uint8_t)(bytes[digits / 2] << 4 | (each > '9' ? each - 'a' + 10 : each - '0'));
    digits++;
  }
  *size = digits / 2;
  return kept_copy(bytes, *size);
}

void write_sequence(FILE *file, const struct sequence *sequence) {
  fprintf(file, "start=%u steps=%u\n", sequence->start, sequence->count);
  for (const struct step *step = sequence->steps; step < sequence->steps + sequence->count; step++) {
    fprintf(file, "%s %u side=%u fcs=%u escapes=%u cut=%u drain=%u fix=%u@%u", KINDS[step->kind], step->number,
            step->side, step->fcs_bytes, step->escapes_controls, step->cut, step->drain, step->fix, step->fix_at);
    write_bytes(file, step->bytes, step->size);
  }
}

int read_sequence(FILE *file, struct sequence *sequence) {
  if (fscanf(file, " start=%u steps=%u", &sequence->start, &sequence->count) != 2) return 0;
  if (sequence->count > MOST_STEPS) fail("a sequence has more than %d steps", MOST_STEPS);
  for (struct step *step = sequence->steps; step < sequence->steps + sequence->count; step++) {
    char kind[8];
    *step = (struct step){0};
    if (fscanf(file, " %7s %u side=%hhu fcs=%hhu escapes=%hhu cut=%hu drain=%hu fix=%hhu@%hu", kind, &step->number,
               &step->side, &step->fcs_bytes, &step->escapes_controls, &step->cut, &step->drain, &step->fix,
               &step->fix_at) != 9)
      fail("a step is cut short");
    while (step->kind < STEP_EVENT && strcmp(kind, KINDS[step->kind]) != 0) step->kind++;
    step->bytes = read_bytes(file, &step->size);
  }
  return 1;
}
