/* What the firmware's files share. */
#ifndef FIRMWARE_H
#define FIRMWARE_H

#include "board.h"
#include "thinlink.h"

/* main.c */
extern tl_link engine;
extern struct state {
  /* Once set, uploads need the strap. */
  uint8_t was_opened;
  uint8_t is_open;
  uint8_t answers_ping;
  /* It wraps. */
  uint8_t crashes;
  /* Not 0 only while a blob is being started at boot, so one that hangs is then passed over. */
  uint8_t slots_tried;
} state;

/* Starts the instance afresh, with default settings. */
tl_result engine_restart(uint32_t seed);

/* The most stack used since the last call. Below this much, RAM is not the stack's. */
#define MOST_STACK_BYTES 6144u
uint32_t stack_peak(void);

/* uart.c */
/* Points at received bytes that lie in a row, and returns how many. */
uint32_t uart_peek(const uint8_t **bytes);
void uart_consume(uint32_t count);
/* Points at room for bytes to send, and returns its size, which keeps the ring within `most`. */
uint32_t uart_room(uint8_t **bytes, uint32_t most);
void uart_commit(uint32_t count);
/* These three sleep for as long as it takes. */
uint8_t uart_read(void);
void uart_write(uint8_t byte);
void uart_drain(void);
/* Sleeps until the next interrupt, unless bytes have come. */
void uart_idle(void);

/* While the ring has nothing to send, its storage holds a request's payload or the benchmark's line bytes. */
#define BUFFER rings.output
#define BUFFER_BYTES RING_OUTPUT_BYTES

/* link.c */
tl_result link_open(void);
/* Gives the link bytes that have already been read from the line. */
void link_feed(const uint8_t *bytes, uint32_t size);
/* Returns when the host asks for attention. */
void link_run(void);

/* frames.c, which is built if the preset has a carrier that takes frames */
int frames_in_use(void);
#define USES_FRAMES() (FIRMWARE_FRAME_BYTES > 0 && frames_in_use())
/* The host's end is 192.0.2.1, and the other 192.0.2.2. */
#define FRAMES_FIRST_ADDRESS 0xc0000201u
void frames_reset(void);
/* Returns whether the byte ended a frame, which the link has then been given. */
int frames_receive(uint8_t byte);
int32_t frames_transmit(uint8_t *bytes, uint32_t most);
/* The buffer for a received frame, or NULL if it is too small. */
uint8_t *frames_room(uint32_t size);

/* ping.c: turns an echo request for this board into its reply. Returns 0 for one that is damaged. */
int ping_answer(uint8_t *packet, uint32_t size);

/* crc.c: CRC-32 as in zlib, which starts from 0 and can be continued. */
uint32_t crc32(uint32_t crc, const void *bytes, uint32_t size);

#endif
