/* Two slots for blobs. An upload goes into the one that is not running, and its header is written
 * last, once the blob has started. So whenever power or the line is cut, one slot holds a whole blob. */
#include <stddef.h>
#include <string.h>

#include "firmware.h"
#include "service.h"

/* "TLB1": the slot format's version is its last character. */
#define SLOT_MAGIC 0x31424c54u
#define START_MS 5000u

struct header {
  uint32_t magic, sequence, size, crc, abi_version, reserved[2];
  /* Of the words before it. */
  uint32_t header_crc;
};

extern uint32_t slots_start[], slots_end[];
/* sections.ld looks for this. */
const uint8_t slots_in_use = 1;

static const struct header *running;
static struct { uint32_t size, done; } upload;

static uint32_t slot_bytes(void) { return ((uintptr_t)slots_end - (uintptr_t)slots_start) / 2; }

static struct header *slot(int index) { return (struct header *)((uintptr_t)slots_start + (index ? slot_bytes() : 0)); }

static struct header *spare(void) { return slot(running == slot(0)); }

static int is_whole(const struct header *header) {
  return header->magic == SLOT_MAGIC && header->header_crc == crc32(0, header, offsetof(struct header, header_crc)) &&
         header->abi_version == TL_ABI_VERSION && header->size <= slot_bytes() - sizeof *header &&
         header->crc == crc32(0, header + 1, header->size);
}

/* A blob has started if it loads, and opens and runs a link without a trap. One that hangs resets the board. */
static int starts(const struct header *header, uint32_t size) {
  firmware_clock.watchdog = START_MS;
  int is_good = loader_load((const uint8_t *)(header + 1), size) && engine_restart(1) == TL_OK &&
                tl_open(&engine) == TL_OK && tl_line_up(&engine, 0) == TL_OK;
  if (is_good) {
    uart_drain();
    tl_tick(&engine, 0);
    tl_transmit(&engine, 0, BUFFER, BUFFER_BYTES);
    is_good = tl_last_trap(&engine) == TL_TRAP_NONE && engine_restart(1) == TL_OK;
  }
  firmware_clock.watchdog = 0;
  return is_good;
}

void upload_boot(void) {
  const int newer = (int32_t)(slot(1)->sequence - slot(0)->sequence) > 0;
  for (running = NULL; !running && state.slots_tried < 2;) {
    const struct header *header = slot(newer ^ state.slots_tried++);
    if (is_whole(header) && starts(header, header->size)) running = header;
  }
  state.slots_tried = 0;
  if (!running) loader_load(NULL, 0);
}

static void program(uint32_t *at, const void *bytes, uint32_t size) {
  for (uint32_t done = 0; done < size; done += 4) {
    uint32_t word = 0xffffffffu;
    memcpy(&word, (const uint8_t *)bytes + done, size - done < 4 ? size - done : 4);
    board_program(at++, word);
  }
}

static int32_t begin(uint32_t size, uint32_t abi_version) {
  upload.size = upload.done = 0;
  if (abi_version != TL_ABI_VERSION) return REFUSED_ABI;
  if (size == 0 || size > slot_bytes() - sizeof(struct header)) return REFUSED_SIZE;
  board_erase((uint32_t *)spare(), slot_bytes());
  upload.size = size;
  return TL_OK;
}

static int32_t add(uint32_t offset, const uint8_t *bytes, uint32_t size) {
  if (upload.size == 0 || offset != upload.done || offset % 4 != 0 || size > upload.size - offset) return REFUSED_ORDER;
  program((uint32_t *)(spare() + 1) + offset / 4, bytes, size);
  upload.done += size;
  return TL_OK;
}

static int32_t end(uint32_t crc) {
  struct header *const target = spare();
  struct header header = {SLOT_MAGIC, running ? running->sequence + 1 : 1, upload.size, crc, TL_ABI_VERSION, {0, 0}, 0};
  if (upload.size == 0 || upload.done != upload.size) return REFUSED_ORDER;
  upload.size = 0;
  if (crc32(0, target + 1, header.size) != crc) return REFUSED_CRC;
  const int has_started = starts(target, header.size);
  if (has_started) {
    header.header_crc = crc32(0, &header, offsetof(struct header, header_crc));
    program((uint32_t *)target, &header, sizeof header);
    if (is_whole(target)) {
      running = target;
      return TL_OK;
    }
  }
  upload_boot();
  return has_started ? REFUSED_CRC : REFUSED_START;
}

int32_t upload_step(const struct request *request, const uint8_t *bytes) {
  if (state.was_opened && !board_has_strap()) return REFUSED_LOCKED;
  if (request->kind == REQUEST_UPLOAD) return begin(request->a, request->b);
  return request->kind == REQUEST_UPLOAD_DATA ? add(request->a, bytes, request->size) : end(request->a);
}

uint32_t upload_fact(uint32_t fact) {
  if (fact == FACT_SLOT_BYTES) return slot_bytes() - sizeof(struct header);
  if (!running) return 0;
  if (fact == FACT_SLOT) return running == slot(0) ? 1 : 2;
  return fact == FACT_CORE_CRC ? running->crc : fact == FACT_FLASH_BYTES ? running->size : 0;
}
