/* thinlink: IP over slow links. Written by `thinlink build`. MIT licence.
 *
 * Compile thinlink.c as C99 or later. It needs memcpy, memmove, memset, setjmp and longjmp, and
 * nothing else: no heap, no clock, no I/O and no variables of its own. Written for the target
 * `wamr`, it needs WAMR too.
 *
 * A link:       tl_init, tl_set, tl_tick, tl_open, tl_line_up. Then, as things happen: tl_tick,
 *               tl_receive and tl_deliver, tl_send, tl_transmit.
 * A codec only: tl_init, tl_set, tl_start_codec. Then tl_tick, tl_compress and tl_poll at one
 *               end, and tl_tick, tl_decompress and tl_deliver at the other.
 *
 * Instances share nothing. Calls on one instance must not overlap, so let interrupts fill a ring
 * and call from the main loop. A pointer that a call hands out holds until the next call other than
 * tl_get, tl_read_status, tl_read_counter, tl_output_protocol, tl_output_path, tl_last_trap or
 * tl_reserve. Calls that return an int32_t give a size, or a negative tl_result. */
#ifndef THINLINK_H
#define THINLINK_H

#include <stddef.h>
#include <stdint.h>
#ifndef TL_TRAP_HANDLER
#include <setjmp.h>
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The preset that this library was built with. */
/* @preset */

/* @instance */

/* Why an instance stopped. */
typedef int32_t tl_trap;
enum {
  TL_TRAP_NONE = 0,
  /* An access lay outside the instance's memory. */
  TL_TRAP_OUT_OF_BOUNDS = 1,
  /* A division by zero, or one that overflows. */
  TL_TRAP_ARITHMETIC = 2,
  /* The core reached code that it never should. */
  TL_TRAP_UNREACHABLE = 3,
  /* WAMR ran out of heap or stack, or stopped for a reason of its own. */
  TL_TRAP_RUNTIME = 4
};

/* After a trap every call returns TL_TRAPPED, or 0 where it returns no result, until tl_init. */
tl_trap tl_last_trap(const tl_link *link);

#ifdef TL_TRAP_HANDLER
/* Where there is no setjmp or no room for it, define this in every file as the name of a function of
 * yours. A trap calls it, and it must not return: it may reset the part or end the thread. */
void TL_TRAP_HANDLER(tl_link *link);
#endif

/* @enums */

/* Starts an instance, or starts it again. The seed should differ between the two ends of a link:
 * a serial number or a random word will do. */
tl_result tl_init(tl_link *link, uint32_t seed);

/* @calls */

/* Keeps a copy of a name or a secret for authentication. */
tl_result tl_set_credential(tl_link *link, tl_credential name, const void *bytes, size_t size);

/* Queues a copy of an IP packet in a tl_traffic_class. A full queue holds up only its own class. */
tl_result tl_send(tl_link *link, const void *packet, size_t size, uint32_t traffic_class);

/* tl_send without the copy: points at room in the queue, which tl_commit must follow before any
 * call that moves data. The packet may turn out shorter than the room. */
tl_result tl_reserve(tl_link *link, size_t size, uint8_t **room);
tl_result tl_commit(tl_link *link, size_t size, uint32_t traffic_class);

/* The class that TL_TRAFFIC_CLASS_AUTO gives a packet. */
int32_t tl_classify(tl_link *link, const void *packet, size_t size);

/* Writes at most `most` bytes for a line, and returns how many: fewer once nothing is left. */
int32_t tl_transmit(tl_link *link, uint32_t line, void *bytes, size_t most);

/* Takes bytes from a line, cut anywhere, and returns how many. It stops when a packet is ready:
 * call tl_deliver until that returns 0, and then pass the rest. */
int32_t tl_receive(tl_link *link, uint32_t line, const void *bytes, size_t size);

/* On a carrier other than TL_CARRIER_SERIAL: points at the next whole frame and returns its size, or 0
 * if there is none. tl_output_path says which way it goes. */
int32_t tl_transmit_frame(tl_link *link, const uint8_t **frame);

/* Takes a whole frame from such a carrier. For L2TP, `source` names the host that sent it, as its IPv4
 * address does. Call tl_deliver until that returns 0 before the next frame. */
tl_result tl_receive_frame(tl_link *link, tl_frame_path path, const void *frame, size_t size, uint32_t source);

/* Points at the next received IP packet and returns its size, or 0 if there is none. */
int32_t tl_deliver(tl_link *link, const uint8_t **packet);

/* Points at room in which to gather a packet for tl_compress or tl_decompress, to spare a buffer. */
tl_result tl_codec_buffer(tl_link *link, size_t size, uint8_t **room);

/* Compresses an IP packet. Points at the result and returns its size; tl_output_protocol says what
 * it is. Call tl_poll until that returns 0 before the next packet. */
int32_t tl_compress(tl_link *link, const void *packet, size_t size, const uint8_t **result);

/* Points at a further packet to send, a segment or feedback, and returns its size, or 0. */
int32_t tl_poll(tl_link *link, const uint8_t **result);

/* Points at another form of the packet just compressed and returns its size, or 0 if it has none. */
int32_t tl_get_alternative(tl_link *link, tl_alternative form, const uint8_t **result);

/* Decompresses a packet. tl_deliver then gives what came of it. */
tl_result tl_decompress(tl_link *link, tl_protocol protocol, const void *packet, size_t size);

#ifdef __cplusplus
}
#endif

#endif
