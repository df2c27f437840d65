/* Stands in for a radio or a network: a carrier's whole frames cross the UART between flags, with
 * HDLC's escapes. Each is a byte for its path, the frame, and the CRC-32 of both. */
#include <string.h>

#include "firmware.h"

enum { FLAG = 0x7e, ESCAPE = 0x7d, ESCAPE_BIT = 0x20, PATH_BYTES = 1, CRC_BYTES = 4 };
#define WRAPPED_BYTES (PATH_BYTES + FIRMWARE_FRAME_BYTES + CRC_BYTES)

static struct { uint8_t bytes[WRAPPED_BYTES], change; uint16_t size; } in;
static struct { uint8_t bytes[WRAPPED_BYTES], escaped; uint16_t size, done; } out;

int frames_in_use(void) { return tl_get(&engine, TL_SETTING_CARRIER) != TL_CARRIER_SERIAL; }

void frames_reset(void) { in.size = in.change = out.size = out.done = out.escaped = 0; }

uint8_t *frames_room(uint32_t size) { return size <= sizeof in.bytes ? in.bytes : NULL; }

int frames_receive(uint8_t byte) {
  const uint32_t size = in.size, change = in.change;
  uint32_t crc;
  in.change = byte == ESCAPE ? ESCAPE_BIT : 0;
  if (byte != FLAG) {
    if (byte != ESCAPE && size < sizeof in.bytes) in.bytes[in.size++] = (uint8_t)(byte ^ change);
    return 0;
  }
  in.size = 0;
  if (size <= PATH_BYTES + CRC_BYTES) return 0;
  memcpy(&crc, in.bytes + size - CRC_BYTES, CRC_BYTES);
  if (crc != crc32(0, in.bytes, size - CRC_BYTES)) return 0;
  tl_receive_frame(&engine, in.bytes[0], in.bytes + PATH_BYTES, size - PATH_BYTES - CRC_BYTES, FRAMES_FIRST_ADDRESS);
  return 1;
}

/* The core's own copy would not outlast the next frame that arrives. */
static int take_frame(void) {
  const uint8_t *frame;
  const int32_t size = tl_transmit_frame(&engine, &frame);
  if (size <= 0 || size > FIRMWARE_FRAME_BYTES) return 0;
  out.bytes[0] = (uint8_t)tl_output_path(&engine);
  memcpy(out.bytes + PATH_BYTES, frame, (size_t)size);
  const uint32_t crc = crc32(0, out.bytes, PATH_BYTES + (uint32_t)size);
  memcpy(out.bytes + PATH_BYTES + size, &crc, CRC_BYTES);
  out.size = (uint16_t)(PATH_BYTES + size + CRC_BYTES);
  out.done = 0;
  return 1;
}

static uint8_t next_byte(void) {
  if (out.done == out.size) {
    out.size = 0;
    return FLAG;
  }
  const uint8_t byte = out.bytes[out.done];
  out.escaped = !out.escaped && (byte == FLAG || byte == ESCAPE);
  if (out.escaped) return ESCAPE;
  out.done++;
  return byte == FLAG || byte == ESCAPE ? byte ^ ESCAPE_BIT : byte;
}

int32_t frames_transmit(uint8_t *bytes, uint32_t most) {
  uint32_t count = 0;
  while (count < most) {
    if (out.size != 0) bytes[count++] = next_byte();
    else if (take_frame()) bytes[count++] = FLAG;
    else break;
  }
  return (int32_t)count;
}
