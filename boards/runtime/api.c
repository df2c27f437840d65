/* Written by `thinlink build`: a runtime, the way into the core, and the API. */
#include "thinlink.h"

#include <string.h>

/* @common */

/* @runtime */

/* @calls */

/* Larger sizes are refused all the same, and must not wrap on the way in. */
static u32 clamped(size_t size) { return size < 0x7fffffffu ? (u32)size : 0x7fffffffu; }

static u32 line_share(tl_link *link, size_t left) {
  (void)link;
  return left < LINE_BYTES_OF(link) ? (u32)left : LINE_BYTES_OF(link);
}

/* Copies a packet to the address that the core gave, unless that is a refusal. */
static s32 copy_in(tl_link *link, u32 at, const void *packet, size_t size) {
  if ((s32)at < 0) return (s32)at;
  if (size != 0) memcpy(checked_range(link, at, (u32)size), packet, size);
  return TL_OK;
}

static s32 point_at_output(tl_link *link, u32 size, const uint8_t **output) {
  if ((s32)size > 0) *output = checked_range(link, w2c_core_output(link), size);
  return (s32)size;
}

static s32 point_at_room(tl_link *link, u32 at, size_t size, uint8_t **room) {
  if ((s32)at < 0) return (s32)at;
  *room = checked_range(link, at, (u32)size);
  return TL_OK;
}

COLD tl_result tl_init(tl_link *link, uint32_t seed) {
  tl_result result = create(link);
  if (result != TL_OK) return result;
  link->is_running = 1;
  ENTER(link, TL_TRAPPED);
  result = start(link, seed);
  link->is_running = result == TL_OK;
  return result;
}

tl_trap tl_last_trap(const tl_link *link) { return link->trap; }

COLD tl_result tl_set_credential(tl_link *link, tl_credential name, const void *bytes, size_t size) {
  ENTER(link, TL_TRAPPED);
  return copy_in(link, w2c_core_credentialBuffer(link, (u32)name, clamped(size)), bytes, size);
}

int32_t tl_classify(tl_link *link, const void *packet, size_t size) {
  ENTER(link, TL_TRAPPED);
  copy_in(link, w2c_core_lineBuffer(link), packet, line_share(link, size));
  return (s32)w2c_core_classify(link, line_share(link, size));
}

tl_result tl_send(tl_link *link, const void *packet, size_t size, uint32_t traffic_class) {
  s32 result;
  ENTER(link, TL_TRAPPED);
  result = copy_in(link, w2c_core_reserve(link, clamped(size)), packet, size);
  return result < 0 ? result : (tl_result)w2c_core_send(link, (u32)size, traffic_class);
}

tl_result tl_reserve(tl_link *link, size_t size, uint8_t **room) {
  ENTER(link, TL_TRAPPED);
  return point_at_room(link, w2c_core_reserve(link, clamped(size)), size, room);
}

tl_result tl_commit(tl_link *link, size_t size, uint32_t traffic_class) {
  ENTER(link, TL_TRAPPED);
  return (tl_result)w2c_core_send(link, clamped(size), traffic_class);
}

/* These loops are functions of their own so that no variable changes after a setjmp. */
static APART s32 transmit_all(tl_link *link, u32 line, u8 *bytes, u32 most) {
  u32 done = 0;
  s32 count;
  do {
    count = (s32)w2c_core_transmit(link, line, line_share(link, most - done));
    if (count <= 0) return count < 0 ? count : (s32)done;
    memcpy(bytes + done, checked_range(link, w2c_core_lineBuffer(link), (u32)count), (size_t)count);
    done += (u32)count;
  } while (count == (s32)LINE_BYTES_OF(link));
  return (s32)done;
}

static APART s32 receive_all(tl_link *link, u32 line, const u8 *bytes, u32 size) {
  u32 done = 0;
  while (done < size) {
    const u32 share = line_share(link, size - done);
    s32 count;
    copy_in(link, w2c_core_lineBuffer(link), bytes + done, share);
    count = (s32)w2c_core_receive(link, line, share);
    if (count < 0) return count;
    done += (u32)count;
    if ((u32)count < share) break;
  }
  return (s32)done;
}

int32_t tl_transmit(tl_link *link, uint32_t line, void *bytes, size_t most) {
  ENTER(link, TL_TRAPPED);
  return transmit_all(link, line, (u8 *)bytes, clamped(most));
}

int32_t tl_receive(tl_link *link, uint32_t line, const void *bytes, size_t size) {
  ENTER(link, TL_TRAPPED);
  return receive_all(link, line, (const u8 *)bytes, clamped(size));
}

int32_t tl_transmit_frame(tl_link *link, const uint8_t **frame) {
  ENTER(link, TL_TRAPPED);
  return point_at_output(link, w2c_core_transmitFrame(link), frame);
}

tl_result tl_receive_frame(tl_link *link, tl_frame_path path, const void *frame, size_t size, uint32_t source) {
  s32 result;
  ENTER(link, TL_TRAPPED);
  result = copy_in(link, w2c_core_frameBuffer(link, clamped(size)), frame, size);
  return result < 0 ? result : (tl_result)w2c_core_receiveFrame(link, (u32)path, (u32)size, source);
}

int32_t tl_deliver(tl_link *link, const uint8_t **packet) {
  ENTER(link, TL_TRAPPED);
  return point_at_output(link, w2c_core_deliver(link), packet);
}

tl_result tl_codec_buffer(tl_link *link, size_t size, uint8_t **room) {
  ENTER(link, TL_TRAPPED);
  return point_at_room(link, w2c_core_codecBuffer(link, clamped(size)), size, room);
}

int32_t tl_compress(tl_link *link, const void *packet, size_t size, const uint8_t **result) {
  s32 refusal;
  ENTER(link, TL_TRAPPED);
  refusal = copy_in(link, w2c_core_codecBuffer(link, clamped(size)), packet, size);
  return refusal < 0 ? refusal : point_at_output(link, w2c_core_compress(link, (u32)size), result);
}

int32_t tl_poll(tl_link *link, const uint8_t **result) {
  ENTER(link, TL_TRAPPED);
  return point_at_output(link, w2c_core_poll(link), result);
}

COLD int32_t tl_get_alternative(tl_link *link, tl_alternative form, const uint8_t **result) {
  ENTER(link, TL_TRAPPED);
  return point_at_output(link, w2c_core_alternative(link, (u32)form), result);
}

tl_result tl_decompress(tl_link *link, tl_protocol protocol, const void *packet, size_t size) {
  s32 result;
  ENTER(link, TL_TRAPPED);
  result = copy_in(link, w2c_core_codecBuffer(link, clamped(size)), packet, size);
  return result < 0 ? result : (tl_result)w2c_core_decompress(link, (u32)protocol, (u32)size);
}
