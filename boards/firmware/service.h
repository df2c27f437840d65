/* The host's requests, version 1. host/boards/protocol.ts has the same numbers.
 *
 * A request is the flag 0x7E, this header, `size` bytes and the CRC-32 of both, all little-endian
 * and with HDLC's escapes. A reply has the same form, with REPLY added to its kind and its result
 * in `a`. A damaged request gets none. */
#ifndef SERVICE_H
#define SERVICE_H

#include <stdint.h>

#define SERVICE_VERSION 1

struct request {
  uint8_t kind;
  /* 0 wants no reply. A request with the last answered tag is answered again, but not run again. */
  uint8_t tag;
  uint16_t size;
  uint32_t a, b;
};

enum {
  REQUEST_HELLO = 1,        /* Gives SERVICE_VERSION, and the names of the board and the preset. */
  REQUEST_FACT = 2,         /* a: a FACT_ */
  REQUEST_INIT = 3,         /* a: the seed */
  REQUEST_SET = 4,          /* a: a setting; b: its value */
  REQUEST_APPEND = 5,       /* a: a list; b: a value */
  REQUEST_CREDENTIAL = 6,   /* a: a credential; the bytes: its value */
  REQUEST_STATUS = 7,       /* a: a status word */
  REQUEST_COUNTER = 8,      /* a: a counter */
  REQUEST_OPEN = 9,         /* a: 1 answers pings. The link has the line from the reply on. */
  REQUEST_SCRIPT = 10,      /* The bytes: the path, with its 0, of a file of requests to serve next */
  REQUEST_UPLOAD = 16,      /* a: the blob's size; b: its ABI version */
  REQUEST_UPLOAD_DATA = 17, /* a: the offset of the bytes */
  REQUEST_UPLOAD_END = 18,  /* a: the blob's CRC-32 */
  /* The benchmark's steps. a: the time; b: STEP_ fields. */
  REQUEST_START_CODEC = 32,
  REQUEST_START_LINK = 33,
  REQUEST_COMPRESS = 34,
  REQUEST_DECOMPRESS = 35,
  REQUEST_SEND = 36,
  REQUEST_RECEIVE = 37,
  REPLY = 0x80
};

/* The protocol to decompress, or a frame's path with its sender's side in bit 8; whether the time is
 * given before receiving; and the transmit calls that follow. */
enum { STEP_PROTOCOL = 0x7fffff, STEP_TICKS = 0x800000, STEP_TRANSMITS_SHIFT = 24 };

enum {
  FACT_ABI_VERSION = 0,
  FACT_CORE_CRC = 1, /* Of the blob that runs, or that the C came from. 0 if none runs. */
  FACT_BUFFER_BYTES = 2,
  FACT_FLASH_BYTES = 3,
  FACT_RAM_BYTES = 4,
  FACT_STACK_BYTES = 5, /* The peak since it was last read. */
  FACT_CRASHES = 6,
  FACT_SLOT_BYTES = 7, /* The longest blob; 0 in native firmware. */
  FACT_SLOT = 8,       /* 1 or 2; 0 if no blob runs. */
  /* The benchmark's sums and longest calls since each was last read. */
  FACT_SENDER_CYCLES = 9,
  FACT_RECEIVER_CYCLES = 10,
  FACT_OUTPUT_CRC = 11,
  FACT_SENDER_WORST = 12,
  FACT_RECEIVER_WORST = 13,
  FACT_RING_BYTES = 14
};

/* Results, beside those of tl_result. */
enum {
  REFUSED_UNKNOWN = -100,
  REFUSED_LOCKED = -101,
  REFUSED_ABI = -102,
  REFUSED_SIZE = -103,
  REFUSED_ORDER = -104,
  REFUSED_CRC = -105,
  REFUSED_START = -106
};

/* Serves one request, or opens the link if a PPP peer calls. */
void service_next(void);

/* bench.c */
/* Where a step's bytes go, or NULL if they cannot be held. */
uint8_t *bench_room(const struct request *request);
int32_t bench_step(const struct request *request, const uint8_t *bytes);
uint32_t bench_take(uint32_t fact);

/* upload.c */
void upload_boot(void);
int32_t upload_step(const struct request *request, const uint8_t *bytes);
uint32_t upload_fact(uint32_t fact);

/* The blob firmware's runtime, which is wamr/loader.c. It replaces the blob behind `engine`, and
 * returns 0 if the new one cannot be loaded. A size of 0 leaves none. */
int loader_load(const uint8_t *blob, uint32_t size);
uint32_t loader_ram_bytes(void);

#endif
