/* Keeps each sequence that takes an edge, or takes it a number of times, that none before it did. */
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "built.h"
#include "fuzz.h"

enum { MOST_KEPT = 1 << 15, MOST_FINDINGS = 8, MESSAGE_BYTES = 200, ROUNDS = 192, THOROUGH_ONE_IN = 512 };
/* A run gives up after this many, since each hang takes long. */
enum { MOST_FAILURES = 100 };
#define WORDS ((EDGE_COUNT / 64 + 1) * 8)

uint64_t dice;
uint8_t hits[WORDS * 8] __attribute__((aligned(64)));
/* For each edge, a bit for each order of magnitude of its count. */
static uint8_t seen[WORDS * 8];

static struct sequence *corpus[MOST_KEPT];
static uint32_t corpus_size;

static jmp_buf on_failure;
static int is_running;
static char message[MESSAGE_BYTES], findings[MOST_FINDINGS][MESSAGE_BYTES];
static int finding_count, failure_count;

void fail(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  if (is_running) longjmp(on_failure, 1);
  fprintf(stderr, "%s\n", message);
  exit(2);
}

/* Also clears the counters. */
static int has_new_coverage(void) {
  typedef uint64_t __attribute__((may_alias)) word;
  int is_new = 0;
  for (word *line = (word *)hits; line < (word *)hits + WORDS; line += 8) {
    if (!(line[0] | line[1] | line[2] | line[3] | line[4] | line[5] | line[6] | line[7])) continue;
    for (word *each = line; each < line + 8; each++) {
      for (uint64_t left = *each; left != 0;) {
        const uint32_t shift = (uint32_t)__builtin_ctzll(left) & 56, count = left >> shift & 0xff;
        const uint8_t magnitude = count < 2 ? 1 : count < 8 ? 2 : count < 32 ? 4 : 8;
        uint8_t *known = seen + ((uint8_t *)each - hits) + shift / 8;
        is_new |= magnitude & ~*known;
        *known |= magnitude;
        left &= ~((uint64_t)0xff << shift);
      }
      *each = 0;
    }
  }
  return is_new;
}

enum outcome { NOTHING_NEW, NEW, FAILED };

static enum outcome run(struct sequence *sequence, int is_thorough) {
  is_running = 1;
  if (setjmp(on_failure)) {
    is_running = 0;
    memset(hits, 0, sizeof hits);
    return FAILED;
  }
  target_run(sequence);
  const int is_new = has_new_coverage();
  if (is_new || is_thorough) {
    target_check_thoroughly();
    memset(hits, 0, sizeof hits);
  }
  is_running = 0;
  return is_new ? NEW : NOTHING_NEW;
}

static void keep(const struct sequence *sequence) {
  if (corpus_size == MOST_KEPT) return;
  struct sequence *copy = corpus[corpus_size++] = malloc(sizeof *copy);
  *copy = *sequence;
  for (struct step *step = copy->steps; step < copy->steps + copy->count; step++) {
    if (step->is_mutated) step->bytes = kept_copy(step->bytes, step->size);
    step->is_mutated = 0;
  }
}

void add_seed(const struct sequence *sequence) {
  if (sequence->count != 0) keep(sequence);
}

static FILE *create(const char *folder, const char *name, int number) {
  char path[4096];
  snprintf(path, sizeof path, number ? "%s/%s-%d" : "%s/%s", folder, name, number);
  FILE *file = fopen(path, "w");
  if (!file) fail("%s cannot be written", path);
  return file;
}

static void shorten(struct sequence *sequence, const char *finding) {
  for (uint32_t index = sequence->count; index-- > 0;) {
    struct sequence shorter = *sequence;
    memmove(shorter.steps + index, shorter.steps + index + 1, (--shorter.count - index) * sizeof(struct step));
    if (run(&shorter, 1) == FAILED && strcmp(message, finding) == 0) *sequence = shorter;
  }
}

static void note_finding(struct sequence sequence, const char *folder) {
  failure_count++;
  for (int index = 0; index < finding_count; index++) {
    if (strcmp(findings[index], message) == 0) return;
  }
  if (finding_count == MOST_FINDINGS) return;
  const char *finding = strcpy(findings[finding_count++], message);
  for (uint32_t index = 0; index < sequence.count; index++) sequence.steps[index].is_mutated = 0;
  shorten(&sequence, finding);
  FILE *file = create(folder, "finding", finding_count);
  write_sequence(file, &sequence);
  fclose(file);
  printf("finding %d %s\n", finding_count, finding);
}

static void save(const char *folder) {
  FILE *file = create(folder, "corpus", 0);
  for (uint32_t index = 0; index < corpus_size; index++) write_sequence(file, corpus[index]);
  fclose(file);
  file = create(folder, "edges", 0);
  fwrite(seen, 1, EDGE_COUNT, file);
  fclose(file);
}

/* A sequence of long frames gets fewer rounds, since each costs more. */
static uint32_t rounds_for(const struct sequence *sequence) {
  uint32_t bytes = 0;
  for (uint32_t index = 0; index < sequence->count; index++) bytes += sequence->steps[index].size;
  return 4 + ROUNDS * 1024 / (1024 + bytes);
}

int fuzz(uint64_t inputs, const char *folder) {
  uint64_t done = 0, sequences = 0;
  if (corpus_size == 0) fail("there are no seeds");
  for (uint32_t index = 0; index < corpus_size && failure_count < MOST_FAILURES; index++) {
    if (run(corpus[index], 0) == FAILED) note_finding(*corpus[index], folder);
  }
  while (done < inputs && failure_count < MOST_FAILURES) {
    const struct sequence *parent = corpus[below(corpus_size)];
    for (uint32_t rounds = least(rounds_for(parent), 4 + inputs / 2048); rounds > 0 && done < inputs; rounds--) {
      struct sequence child = *parent;
      mutate(&child, corpus[below(corpus_size)]);
      const enum outcome outcome = run(&child, ++sequences % THOROUGH_ONE_IN == 0);
      if (outcome == NEW) keep(&child);
      if (outcome == FAILED) note_finding(child, folder);
      for (const struct step *step = child.steps; step < child.steps + child.count; step++)
        done += step->is_mutated && target_is_input(step);
    }
  }
  save(folder);
  printf("inputs %llu\nsequences %llu\nkept %u\n", (unsigned long long)done, (unsigned long long)sequences,
         corpus_size);
  return finding_count;
}

int replay(const char *path) {
  FILE *file = fopen(path, "r");
  struct sequence sequence;
  uint32_t count = 0;
  if (!file) fail("%s cannot be read", path);
  while (read_sequence(file, &sequence)) {
    if (run(&sequence, count++ % 64 == 0) == FAILED) printf("finding %d %s\n", ++finding_count, message);
    for (uint32_t index = 0; index < sequence.count; index++) free((void *)sequence.steps[index].bytes);
  }
  fclose(file);
  printf("sequences %u\n", count);
  return finding_count;
}
