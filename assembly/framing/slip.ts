import { Protocol } from "../abi";
import { load8, store8 } from "../base/bytes";
import { Frame } from "../base/frame";
import { ipVersion } from "../wire/ip";
import { Deframer } from "./hdlc/deframer";
import { Out } from "./out";

const ESC: u32 = 0xdb;
const ESC_END: u32 = 0xdc;
const ESC_ESC: u32 = 0xdd;
// CSLIP keeps a packet's type in its first octet (RFC 1144 appendix A.1).
const TYPE_IP: u32 = 0x40;
const TYPE_UNCOMPRESSED_TCP: u32 = 0x70;
const TYPE_COMPRESSED_TCP: u32 = 0x80;

/** SLIP (RFC 1055). */
export namespace Slip {
  export const END: u32 = 0xc0;
  /** Whether the last `read` stopped at an END. */
  export let sawEnd: bool = false;

  export function markType(frame: Frame): void {
    if (frame.protocol == Protocol.VjCompressed) store8(frame.head, load8(frame.head) | TYPE_COMPRESSED_TCP);
    if (frame.protocol == Protocol.VjUncompressed) store8(frame.body, load8(frame.body) | TYPE_UNCOMPRESSED_TCP);
  }

  /** The protocol of a received packet, whose first octet is restored. */
  export function takeType(packet: usize): Protocol {
    const first = load8(packet);
    if (first < TYPE_UNCOMPRESSED_TCP) return ipVersion(packet) == 6 ? Protocol.Ipv6 : Protocol.Ipv4;
    const isCompressed = first >= TYPE_COMPRESSED_TCP;
    store8(packet, isCompressed ? first & ~TYPE_COMPRESSED_TCP : TYPE_IP | (first & 0x0f));
    return isCompressed ? Protocol.VjCompressed : Protocol.VjUncompressed;
  }

  /** Writes from `at` until `fromEnd` or until Out reaches `end`, and returns where it stopped. */
  export function write(at: usize, fromEnd: usize, end: usize): usize {
    for (; at < fromEnd && Out.at < end; at++) {
      const byte = load8(at);
      if (byte == END || byte == ESC) Out.put(ESC);
      Out.put(byte == END ? ESC_END : byte == ESC ? ESC_ESC : byte);
    }
    return at;
  }

  /** Reads until `end` or just past an END, and returns where it stopped. */
  export function read(packet: Deframer, at: usize, end: usize): usize {
    sawEnd = false;
    while (at < end) {
      let byte = load8(at++);
      packet.lineBytes++;
      sawEnd = byte == END;
      if (sawEnd) break;
      const isEscaped = packet.flip != 0;
      packet.flip = u16(byte == ESC && !isEscaped);
      if (packet.flip != 0) continue;
      // Any other byte after an ESC stands for itself.
      if (isEscaped) byte = byte == ESC_END ? END : byte == ESC_ESC ? ESC : byte;
      if (packet.to < packet.limit) store8(packet.to++, byte);
      else packet.overflowed = true;
    }
    return at;
  }
}
