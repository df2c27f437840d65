/* Cuts the power at every flash operation of an upload, leaving that word half done, and checks which
 * blob runs afterwards. Prints the number of cuts. */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#define CPU_H
#include "crc.c"
#include "upload.c"

enum { SLOT_WORDS = 64, BLOB_BYTES = 101 };
__asm__(".data\n.balign 4\nslots_start: .fill 512, 1, 0xff\nslots_end:\n.text");

tl_link engine;
struct state state;
struct clock firmware_clock;
struct rings rings;

static jmp_buf power;
static long operations_left = -1;
static uint8_t loaded[BLOB_BYTES];

static void operate(uint32_t *at, uint32_t word) {
  if (operations_left >= 0 && operations_left-- == 0) {
    *at ^= (*at ^ word) & 0x5a5aa5a5u;
    longjmp(power, 1);
  }
  *at = word;
}

/* From the end, so that a stale header outlasts its blob. */
void board_erase(uint32_t *slot, uint32_t size) {
  for (uint32_t index = size / 4; index-- > 0;) operate(slot + index, 0xffffffffu);
}

void board_program(uint32_t *at, uint32_t word) { operate(at, *at & word); }
int board_has_strap(void) { return 0; }
void uart_drain(void) {}
tl_result engine_restart(uint32_t seed) { return tl_init(&engine, seed); }

int loader_load(const uint8_t *blob, uint32_t size) {
  memset(loaded, 0, sizeof loaded);
  if (size == BLOB_BYTES) memcpy(loaded, blob, size);
  return 1;
}

static int runs(uint8_t fill) {
  for (int index = 0; index < BLOB_BYTES; index++) {
    if (loaded[index] != fill) return 0;
  }
  return 1;
}

/* Returns whether the power lasted. */
static int send_blob(uint8_t fill) {
  uint8_t blob[BLOB_BYTES];
  memset(blob, fill, sizeof blob);
  const struct request requests[] = {{REQUEST_UPLOAD, 0, 0, BLOB_BYTES, TL_ABI_VERSION},
                                     {REQUEST_UPLOAD_DATA, 0, BLOB_BYTES, 0, 0},
                                     {REQUEST_UPLOAD_END, 0, 0, crc32(0, blob, sizeof blob), 0}};
  if (setjmp(power)) return 0;
  for (int index = 0; index < 3; index++) {
    if (upload_step(&requests[index], blob) != TL_OK) exit(1);
  }
  return 1;
}

int main(void) {
  long cuts = 0;
  upload_boot();
  send_blob(1);
  for (uint8_t fill = 2; fill <= 4; fill++) {
    uint32_t before[2 * SLOT_WORDS];
    memcpy(before, slots_start, sizeof before);
    for (long cut = 0, is_done = 0; !is_done; cut++, cuts++) {
      memcpy(slots_start, before, sizeof before);
      upload_boot();
      operations_left = cut;
      is_done = send_blob(fill);
      operations_left = -1;
      upload_boot();
      if (!runs(is_done ? fill : fill - 1)) return 2;
    }
  }
  printf("%ld", cuts);
  return 0;
}
