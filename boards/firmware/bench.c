/* The benchmark. The host runs both ends in Wasm, and has the board repeat the calls of one end at a
 * time. The board sums the cycles that they take, and a CRC of all that they put out. */
#include "firmware.h"
#include "service.h"

enum { SENDER, RECEIVER, OUTPUT, WORST };
/* In the order of their facts. */
static uint32_t sums[WORST + 2];
static uint16_t steps;

static __attribute__((noinline)) void count(int side, uint32_t cycles) {
  sums[side] += cycles;
  if (cycles > sums[WORST + side]) sums[WORST + side] = cycles;
}

#define TIMED(side, statement)                \
  do {                                        \
    const uint32_t started = board_cycles();  \
    statement;                                \
    count(side, board_cycles() - started);    \
  } while (0)

uint32_t bench_take(uint32_t fact) {
  const uint32_t sum = sums[fact - FACT_SENDER_CYCLES];
  sums[fact - FACT_SENDER_CYCLES] = 0;
  return sum;
}

/* A 16 KiB part has no room for a packet outside the instance. One that the buffer cannot hold is put
 * where the call will copy it to, so the copy is still counted. */
uint8_t *bench_room(const struct request *request) {
  uint8_t *room = NULL;
  if (request->size <= BUFFER_BYTES) return BUFFER;
  if (request->kind == REQUEST_RECEIVE) return USES_FRAMES() ? frames_room(request->size) : NULL;
  if (request->kind == REQUEST_SEND) tl_reserve(&engine, request->size, &room);
  else tl_codec_buffer(&engine, request->size, &room);
  return room;
}

static void note(const uint8_t *bytes, int32_t size) {
  if (size > 0) sums[OUTPUT] = crc32(sums[OUTPUT], bytes, (uint32_t)size);
}

static __attribute__((noinline)) void collect(void) {
  const uint8_t *packet = NULL;
  int32_t size;
  do {
    TIMED(RECEIVER, size = tl_deliver(&engine, &packet));
    note(packet, size);
  } while (size > 0);
}

static __attribute__((noinline)) void compress(const struct request *step, const uint8_t *bytes) {
  const uint8_t *result = NULL;
  int32_t size;
  TIMED(SENDER, tl_tick(&engine, step->a); size = tl_compress(&engine, bytes, step->size, &result);
        tl_output_protocol(&engine));
  note(result, size);
}

static void receive(const uint8_t *bytes, const uint8_t *end) {
  for (int32_t taken = 1; bytes < end && taken > 0; bytes += taken) {
    TIMED(RECEIVER, taken = tl_receive(&engine, 0, bytes, (size_t)(end - bytes)));
    collect();
  }
}

static void receive_frame(const struct request *step, const uint8_t *bytes) {
  const uint32_t source = FRAMES_FIRST_ADDRESS + (step->b >> 8 & 1);
  if (step->size == 0) return;
  TIMED(RECEIVER, tl_receive_frame(&engine, step->b & 0xff, bytes, step->size, source));
  collect();
}

static void transmit(void) {
  const int uses_frames = USES_FRAMES();
  const uint8_t *bytes = BUFFER;
  const uint32_t started = board_cycles();
  const int32_t size = uses_frames ? tl_transmit_frame(&engine, &bytes) : tl_transmit(&engine, 0, BUFFER, BUFFER_BYTES);
  const uint32_t cycles = board_cycles() - started;
  /* Asking an idle end belongs to the UART driver, which the method leaves out. */
  if (size > 0) count(SENDER, cycles);
  note(bytes, size);
}

int32_t bench_step(const struct request *step, const uint8_t *bytes) {
  /* On a real line the host now waits for the reply, so no byte is lost. */
  cpu_mask();
  board_align_cycles(steps++);
  switch (step->kind) {
    case REQUEST_START_CODEC:
      steps = 0;
      tl_start_codec(&engine);
      break;
    case REQUEST_START_LINK:
      steps = 0;
      tl_open(&engine);
      tl_line_up(&engine, 0);
      break;
    case REQUEST_COMPRESS: compress(step, bytes); break;
    case REQUEST_DECOMPRESS:
      TIMED(RECEIVER, tl_tick(&engine, step->a);
            tl_decompress(&engine, (tl_protocol)(step->b & STEP_PROTOCOL), bytes, step->size));
      collect();
      break;
    case REQUEST_SEND: TIMED(SENDER, tl_tick(&engine, step->a); tl_send(&engine, bytes, step->size, 0)); break;
    default:
      if (step->b & STEP_TICKS) TIMED(RECEIVER, tl_tick(&engine, step->a));
      if (USES_FRAMES()) receive_frame(step, bytes);
      else receive(bytes, bytes + step->size);
  }
  for (uint32_t left = step->b >> STEP_TRANSMITS_SHIFT; left > 0; left--) transmit();
  cpu_unmask();
  return tl_last_trap(&engine) == TL_TRAP_NONE ? TL_OK : TL_TRAPPED;
}
