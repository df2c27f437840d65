/* Counts the instructions that two instances spend on a capture: first the codec alone, as one
 * U-mode channel, then the whole path between IP packets and line bytes. Every packet is checked.
 *
 * The input is little-endian words: a count of steps, each a kind, a name and a value; then for
 * each packet its time in milliseconds, its direction and its size, followed by its bytes. The
 * output is lines of a name and a number. */
#include <string.h>

#include "board.h"
#include "thinlink.h"

enum { STEP_SET, STEP_APPEND };
#define MOST_ROUNDS 64

/* Adds the ticks that a statement takes to a total. */
#define TIMED(total, statement)              \
  do {                                       \
    const uint32_t started = board_ticks();  \
    statement;                               \
    (total) += board_ticks() - started;      \
  } while (0)

static tl_link ends[2];
static struct { uint32_t time, direction, size; } record;
static uint8_t packet[TL_MAX_PACKET];
static uint8_t line[2 * TL_MAX_PACKET + 1024];
static uint64_t compress_ticks, decompress_ticks, send_ticks, receive_ticks, line_bytes;
static uint32_t delivered, wrong;

static void print(const char *name, uint64_t value) {
  char digits[24];
  char *at = digits + sizeof digits;
  *--at = '\0';
  *--at = '\n';
  do *--at = (char)('0' + value % 10);
  while ((value /= 10) != 0);
  *--at = ' ';
  board_print(name);
  board_print(at);
}

static void start_ends(void) {
  uint32_t count = 0, step[3];
  board_rewind();
  board_read(&count, sizeof count);
  for (int end = 0; end < 2; end++) tl_init(&ends[end], (uint32_t)end + 1);
  while (count-- > 0 && board_read(step, sizeof step)) {
    for (int end = 0; end < 2; end++) {
      if (step[0] == STEP_SET) tl_set(&ends[end], (tl_setting)step[1], step[2]);
      else tl_append(&ends[end], (tl_list)step[1], step[2]);
    }
  }
}

static int next_packet(void) {
  return board_read(&record, sizeof record) && record.size <= sizeof packet && board_read(packet, record.size);
}

static void collect(tl_link *end, uint64_t *ticks) {
  for (;;) {
    const uint8_t *got = NULL;
    int32_t size;
    TIMED(*ticks, size = tl_deliver(end, &got));
    if (size <= 0) return;
    if ((uint32_t)size == record.size && memcmp(got, packet, record.size) == 0) delivered++;
    else wrong++;
  }
}

static void run_codec(void) {
  start_ends();
  for (int end = 0; end < 2; end++) {
    tl_set(&ends[end], TL_SETTING_ROHC_MODE, TL_ROHC_MODE_UNIDIRECTIONAL);
    tl_start_codec(&ends[end]);
  }
  while (next_packet()) {
    const uint8_t *compressed = NULL;
    int32_t size;
    tl_protocol protocol;
    TIMED(compress_ticks, tl_tick(&ends[0], record.time);
          size = tl_compress(&ends[0], packet, record.size, &compressed);
          protocol = tl_output_protocol(&ends[0]));
    if (size <= 0) continue;
    TIMED(decompress_ticks, tl_tick(&ends[1], record.time);
          tl_decompress(&ends[1], protocol, compressed, (size_t)size));
    collect(&ends[1], &decompress_ticks);
  }
}

/* Moves all that one end has to send to the other, and returns how many bytes that was. */
static int32_t carry(uint32_t from) {
  const uint32_t started = board_ticks();
  const int32_t size = tl_transmit(&ends[from], 0, line, sizeof line);
  const uint32_t ticks = board_ticks() - started;
  int32_t done = 0, count = 1;
  /* Asking an idle end belongs to the UART driver, which the method leaves out. */
  if (size <= 0) return 0;
  send_ticks += ticks;
  line_bytes += (uint32_t)size;
  for (; done < size && count > 0; done += count) {
    TIMED(receive_ticks, count = tl_receive(&ends[!from], 0, line + done, (size_t)(size - done)));
    collect(&ends[!from], &receive_ticks);
  }
  return size;
}

static void settle(uint32_t first) {
  for (int round = 0; round < MOST_ROUNDS; round++) {
    const int32_t forward = carry(first);
    if (forward + carry(!first) == 0) return;
  }
}

static void run_link(void) {
  start_ends();
  for (int end = 0; end < 2; end++) {
    tl_open(&ends[end]);
    tl_line_up(&ends[end], 0);
  }
  settle(0);
  send_ticks = receive_ticks = line_bytes = 0;
  while (next_packet()) {
    const uint32_t from = record.direction;
    TIMED(send_ticks, tl_tick(&ends[from], record.time); tl_send(&ends[from], packet, record.size, 0));
    TIMED(receive_ticks, tl_tick(&ends[!from], record.time));
    settle(from);
  }
}

int main(void) {
  run_codec();
  run_link();
  print("compress", compress_ticks * board_instructions_per_tick);
  print("decompress", decompress_ticks * board_instructions_per_tick);
  print("send", send_ticks * board_instructions_per_tick);
  print("receive", receive_ticks * board_instructions_per_tick);
  print("lineBytes", line_bytes);
  print("delivered", delivered);
  print("wrong", wrong);
  print("instanceBytes", sizeof(tl_link));
  return 0;
}
