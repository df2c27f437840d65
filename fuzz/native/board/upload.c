/* The firmware's request reader and blob upload as a target, on a board made of arrays. The core and
 * WAMR are left out: a blob starts unless its first byte is odd. */
#include <stdlib.h>
#include <string.h>

#include "built.h"
#include "firmware.h"
#include "fuzz.h"
#include "service.h"

enum { FLAG = 0x7e, ESCAPE = 0x7d, ESCAPE_BIT = 0x20, SLOT_BYTES = 512, SLOT_HEADER_BYTES = 32, CHUNK_BYTES = 64 };
/* A start's bits. */
enum { HAS_BLOB = 1, WAS_OPENED = 2, HAS_STRAP = 4, START_COUNT = 8 };

uint32_t slots_start[2 * SLOT_BYTES / 4];
__asm__(".globl slots_end\n.set slots_end, slots_start + 1024");
const uint8_t engine_start[1], engine_end[1];
tl_link engine;
struct state state;
struct rings rings;
struct clock firmware_clock;

static const uint8_t *line, *line_end, *loaded;
static uint32_t loaded_size, start;
static jmp_buf on_silence;

void __sanitizer_cov_trace_pc(void) { hits[(uintptr_t)__builtin_return_address(0) / 4 % EDGE_COUNT]++; }

uint8_t uart_read(void) {
  if (line == line_end) longjmp(on_silence, 1);
  return *line++;
}

static void check_write(const void *at, uint32_t size) {
  const uint8_t *first = at, *flash = (uint8_t *)slots_start;
  if (first < flash || first + size > flash + sizeof slots_start) fail("a write lies outside the slots");
  if (state.was_opened && !board_has_strap()) fail("flash is written after the link has been opened");
  const uint32_t running = upload_fact(FACT_SLOT);
  if (running != 0 && (uint32_t)(first - flash) / SLOT_BYTES == running - 1) fail("the running blob's slot is written");
}

void board_erase(uint32_t *slot, uint32_t size) { check_write(slot, size), memset(slot, 0xff, size); }

void board_program(uint32_t *at, uint32_t word) {
  check_write(at, sizeof word);
  if (*at != 0xffffffffu) fail("a word is programmed that was not erased");
  *at = word;
}

int loader_load(const uint8_t *blob, uint32_t size) {
  if (size > SLOT_BYTES - SLOT_HEADER_BYTES) fail("a blob is longer than its slot");
  loaded = size != 0 && !(blob[0] & 1) ? blob : NULL;
  loaded_size = size;
  return loaded != NULL;
}

tl_result link_open(void) { return state.was_opened = 1, TL_OK; }
int board_has_strap(void) { return start & HAS_STRAP; }

#pragma GCC diagnostic ignored "-Wunused-parameter"
void uart_write(uint8_t byte) {}
void uart_drain(void) {}
void link_feed(const uint8_t *bytes, uint32_t size) {}
uint32_t board_cycles(void) { return 0; }
uint32_t stack_peak(void) { return 0; }
uint32_t loader_ram_bytes(void) { return 0; }
uint8_t *bench_room(const struct request *request) { return NULL; }
int32_t bench_step(const struct request *request, const uint8_t *bytes) { return TL_OK; }
uint32_t bench_take(uint32_t fact) { return 0; }
tl_result engine_restart(uint32_t seed) { return TL_OK; }
tl_result tl_open(tl_link *link) { return TL_OK; }
tl_result tl_line_up(tl_link *link, uint32_t number) { return TL_OK; }
uint32_t tl_tick(tl_link *link, uint32_t now) { return 0; }
int32_t tl_transmit(tl_link *link, uint32_t number, void *bytes, size_t most) { return memset(bytes, 0, most), 0; }
tl_trap tl_last_trap(const tl_link *link) { return TL_TRAP_NONE; }
tl_result tl_set(tl_link *link, tl_setting name, uint32_t value) { return TL_OK; }
tl_result tl_append(tl_link *link, tl_list list, uint32_t value) { return TL_OK; }
tl_result tl_set_credential(tl_link *link, tl_credential name, const void *bytes, size_t size) {
  return crc32(0, bytes, size), TL_OK;
}
uint32_t tl_read_status(tl_link *link, tl_status name) { return 0; }
uint32_t tl_read_counter(tl_link *link, tl_counter name) { return 0; }

static void serve(const uint8_t *bytes, uint32_t size) {
  line = bytes;
  line_end = bytes + size;
  if (setjmp(on_silence)) return;
  for (;;) service_next();
}

static void give(const struct step *step) {
  static uint8_t framed[2 * LONGEST_STEP + 16];
  const uint32_t crc = crc32(0, step->bytes, step->size);
  uint32_t size = 0;
  if (step->kind == STEP_BYTES) return serve(step->bytes, step->size);
  framed[size++] = FLAG;
  for (uint32_t at = 0; at < step->size + sizeof crc; at++) {
    const uint8_t byte = at < step->size ? step->bytes[at] : (uint8_t)(crc >> 8 * (at - step->size));
    if (byte == FLAG || byte == ESCAPE) framed[size++] = ESCAPE;
    framed[size++] = byte == FLAG || byte == ESCAPE ? byte ^ ESCAPE_BIT : byte;
  }
  serve(framed, size);
}

static void add_request(struct sequence *sequence, struct request request, const uint8_t *payload) {
  uint8_t bytes[sizeof request + CHUNK_BYTES];
  memcpy(bytes, &request, sizeof request);
  if (payload) memcpy(bytes + sizeof request, payload, request.size);
  const uint32_t size = sizeof request + request.size;
  sequence->steps[sequence->count++] = (struct step){.kind = STEP_FRAME, .bytes = kept_copy(bytes, size), .size = size};
}

/* Returns the blob's CRC. */
static uint32_t add_upload(struct sequence *sequence, uint32_t size, uint8_t first) {
  uint8_t blob[SLOT_BYTES];
  for (uint32_t at = 0; at < size; at++) blob[at] = (uint8_t)(first + 7 * at);
  add_request(sequence, (struct request){REQUEST_UPLOAD, 0, 0, size, TL_ABI_VERSION}, NULL);
  for (uint32_t at = 0; at < size; at += CHUNK_BYTES)
    add_request(sequence,
                (struct request){REQUEST_UPLOAD_DATA, 1 + at / CHUNK_BYTES, least(CHUNK_BYTES, size - at), at, 0},
                blob + at);
  add_request(sequence, (struct request){REQUEST_UPLOAD_END, 0, 0, crc32(0, blob, size), 0}, NULL);
  return crc32(0, blob, size);
}

static void upload_good_blob(void) {
  static struct sequence upload;
  static uint32_t crc;
  if (upload.count == 0) {
    /* The host greets first, so no tag from before passes for a repeat. */
    add_request(&upload, (struct request){REQUEST_HELLO, 255, 0, 0, 0}, NULL);
    crc = add_upload(&upload, 9, 2);
  }
  state.was_opened = 0;
  for (uint32_t index = 0; index < upload.count; index++) give(upload.steps + index);
  if (upload_fact(FACT_CORE_CRC) != crc) fail("a good blob is not taken");
}

static void check_running_blob(int must_have_one) {
  if (must_have_one && !loaded) fail("the board is left without a blob");
  if (loaded && crc32(0, loaded, loaded_size) != upload_fact(FACT_CORE_CRC))
    fail("the blob that runs is not the one uploaded");
}

void target_run(struct sequence *sequence) {
  start = sequence->start;
  state.was_opened = 0;
  memset(slots_start, 0xff, sizeof slots_start);
  upload_boot();
  /* A refused start ends the upload that the last sequence may have left. */
  upload_step(&(struct request){.kind = REQUEST_UPLOAD}, NULL);
  if (start & HAS_BLOB) upload_good_blob();
  state.was_opened = (start & WAS_OPENED) != 0;
  for (const struct step *step = sequence->steps; step < sequence->steps + sequence->count; step++) {
    if (target_is_input(step)) give(step);
  }
  check_running_blob(start & HAS_BLOB);
}

void target_check_thoroughly(void) {
  const uint32_t crc = upload_fact(FACT_CORE_CRC);
  upload_boot();
  if (upload_fact(FACT_CORE_CRC) != crc) fail("another blob runs after a reset");
  upload_good_blob();
}

int target_is_input(const struct step *step) { return step->kind <= STEP_BYTES; }

void target_mend(struct step *step, uint8_t *bytes) {
  const uint16_t size = (uint16_t)(step->size - sizeof(struct request));
  if (step->size >= sizeof(struct request)) memcpy(bytes + 2, &size, sizeof size);
  if (one_in(32)) step->kind = STEP_BYTES;
}

uint32_t target_limit(void) { return sizeof(struct request) + BUFFER_BYTES + below(9) - 4; }

/* SEED INPUTS FOLDER */
int main(int count, char **words) {
  static const uint32_t SIZES[] = {1, 30, 130, SLOT_BYTES - SLOT_HEADER_BYTES};
  if (count != 4) fail("expected a seed, a number of inputs and a folder");
  for (uint32_t index = 0; index < 4 * START_COUNT; index++) {
    struct sequence seed = {.start = index / 4};
    add_request(&seed, (struct request){1 + index % REQUEST_SCRIPT, 9, 0, index % 14, 0}, NULL);
    add_upload(&seed, SIZES[index % 4], index % 3 == 0);
    add_upload(&seed, 8, 4);
    add_seed(&seed);
  }
  dice = strtoull(words[1], NULL, 10);
  return fuzz(strtoull(words[2], NULL, 10), words[3]) != 0;
}
