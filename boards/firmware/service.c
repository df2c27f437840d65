/* Reads the host's requests and answers them. */
#include "service.h"

#include <string.h>

#include "firmware.h"

enum { FLAG = 0x7e, ESCAPE = 0x7d, ESCAPE_BIT = 0x20 };

/* How LCP begins, before and after its escapes are removed (RFC 1662 section 7.1). */
static const uint8_t LCP_ON_LINE[] = {FLAG, 0xff, ESCAPE, 0x23, 0xc0, 0x21};
static const uint8_t LCP[] = {0xff, 0x03, 0xc0, 0x21};
static const char NAMES[] = FIRMWARE_NAMES;

extern const uint8_t engine_start[], engine_end[];

static struct request request;
static int32_t last_result;
static uint8_t last_tag;
/* The last byte read was a flag. */
static uint8_t is_at_start;

static uint8_t next_byte(void) {
#if FIRMWARE_READS_SCRIPTS
  const int byte = board_read_script();
  if (byte >= 0) return (uint8_t)byte;
#endif
  return uart_read();
}

/* Returns 0 if a flag comes first. */
static int read_bytes(void *to, uint32_t size) {
  uint8_t *at = to, change = 0;
  while (size > 0) {
    const uint8_t byte = next_byte();
    is_at_start = byte == FLAG;
    if (is_at_start) return 0;
    if (byte != ESCAPE) *at++ = byte ^ change, size--;
    change = byte == ESCAPE ? ESCAPE_BIT : 0;
  }
  return 1;
}

static void write_bytes(const void *from, uint32_t size) {
  for (const uint8_t *at = from; size > 0; size--, at++) {
    const int needs_escape = *at == FLAG || *at == ESCAPE;
    if (needs_escape) uart_write(ESCAPE);
    uart_write(needs_escape ? *at ^ ESCAPE_BIT : *at);
  }
}

static __attribute__((noinline)) void reply(void) {
  request.size = request.kind == REQUEST_HELLO ? sizeof NAMES - 1 : 0;
  request.kind |= REPLY;
  request.a = (uint32_t)last_result;
  request.b = 0;
  const uint32_t crc = crc32(crc32(0, &request, sizeof request), NAMES, request.size);
  uart_write(FLAG);
  write_bytes(&request, sizeof request);
  write_bytes(NAMES, request.size);
  write_bytes(&crc, sizeof crc);
}

static uint32_t fact(uint32_t which) {
  const uint32_t engine_bytes = (uintptr_t)engine_end - (uintptr_t)engine_start;
  switch (which) {
    case FACT_ABI_VERSION: return TL_ABI_VERSION;
    case FACT_BUFFER_BYTES: return BUFFER_BYTES;
    case FACT_RING_BYTES: return RING_INPUT_BYTES;
    case FACT_STACK_BYTES: return stack_peak();
    case FACT_CRASHES: return state.crashes;
    case FACT_SENDER_CYCLES:
    case FACT_RECEIVER_CYCLES:
    case FACT_SENDER_WORST:
    case FACT_RECEIVER_WORST:
    case FACT_OUTPUT_CRC: return bench_take(which);
#if FIRMWARE_HAS_SLOTS
    case FACT_FLASH_BYTES: return engine_bytes + upload_fact(which);
    case FACT_RAM_BYTES: return sizeof engine + loader_ram_bytes();
    default: return upload_fact(which);
#else
    case FACT_CORE_CRC: return FIRMWARE_CORE_CRC;
    case FACT_FLASH_BYTES: return engine_bytes;
    case FACT_RAM_BYTES: return sizeof engine;
    default: return 0;
#endif
  }
}

static __attribute__((noinline)) int32_t run(const uint8_t *bytes) {
  const uint32_t a = request.a, b = request.b;
  switch (request.kind) {
    case REQUEST_HELLO: return SERVICE_VERSION;
    case REQUEST_FACT: return (int32_t)fact(a);
    case REQUEST_INIT: return engine_restart(a);
    case REQUEST_SET: return tl_set(&engine, (tl_setting)a, b);
    case REQUEST_APPEND: return tl_append(&engine, (tl_list)a, b);
    case REQUEST_CREDENTIAL: return tl_set_credential(&engine, (tl_credential)a, bytes, request.size);
    case REQUEST_STATUS: return (int32_t)tl_read_status(&engine, (tl_status)a);
    case REQUEST_COUNTER: return (int32_t)tl_read_counter(&engine, (tl_counter)a);
    case REQUEST_OPEN: state.answers_ping = a & 1; return link_open();
#if FIRMWARE_READS_SCRIPTS
    case REQUEST_SCRIPT: board_open_script(bytes, request.size); return TL_OK;
#endif
#if FIRMWARE_HAS_SLOTS
    case REQUEST_UPLOAD:
    case REQUEST_UPLOAD_DATA:
    case REQUEST_UPLOAD_END: return upload_step(&request, bytes);
#endif
    default: return REFUSED_UNKNOWN;
  }
}

static int is_step(void) { return request.kind >= REQUEST_START_CODEC && request.kind <= REQUEST_RECEIVE; }

/* The rest of a request whose first bytes have been read. Returns its payload, or NULL if it is damaged. */
static __attribute__((noinline)) const uint8_t *read_rest(void) {
  uint32_t crc;
  if (!read_bytes((uint8_t *)&request + sizeof LCP, sizeof request - sizeof LCP)) return NULL;
  uart_drain();
  uint8_t *bytes = is_step() ? bench_room(&request) : request.size <= BUFFER_BYTES ? BUFFER : NULL;
  if (!bytes || !read_bytes(bytes, request.size) || !read_bytes(&crc, sizeof crc)) return NULL;
  return crc == crc32(crc32(0, &request, sizeof request), bytes, request.size) ? bytes : NULL;
}

void service_next(void) {
  const uint8_t *bytes;
  while (!is_at_start) is_at_start = next_byte() == FLAG;
  if (!read_bytes(&request, sizeof LCP)) return;
  if (memcmp(&request, LCP, sizeof LCP) == 0) {
    /* When the peer calls is as good a seed as the board has. */
    if (engine_restart(board_cycles()) == TL_OK && link_open() == TL_OK) link_feed(LCP_ON_LINE, sizeof LCP_ON_LINE);
    return;
  }
  /* A line that echoes would otherwise have the board answer its own replies. */
  if ((request.kind & REPLY) || !(bytes = read_rest())) return;
  const int is_repeat = request.tag != 0 && request.tag == last_tag && request.kind != REQUEST_HELLO;
  const int32_t result = is_repeat ? last_result : is_step() ? bench_step(&request, bytes) : run(bytes);
  /* A script's steps have no tag. They must not hide that the request which began it comes again. */
  if (request.tag == 0) return;
  last_result = result;
  last_tag = request.tag;
  reply();
}
