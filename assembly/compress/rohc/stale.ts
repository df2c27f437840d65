/**
 * What a decompressor may not know, one bit each. The compressor keeps such a set for every header
 * that may be the decompressor's reference, and a packet carries their union.
 */
export namespace Stale {
  export const STATIC: u32 = 1 << 0;
  /** Something that only a dynamic chain carries. */
  export const DYNAMIC: u32 = 1 << 1;
  export const MODE: u32 = 1 << 2;
  export const TS_OFFSET: u32 = 1 << 3;
  export const TS_STRIDE: u32 = 1 << 4;
  export const PAYLOAD_TYPE: u32 = 1 << 5;
  export const RTP_FLAGS: u32 = 1 << 6;
  export const CSRC_LIST: u32 = 1 << 7;
  export const COVERAGE: u32 = 1 << 8;
  /** The sequence number did not advance by one. */
  export const SN_JUMP: u32 = 1 << 9;
  /** The timestamp did not follow the sequence number. */
  export const TS_JUMP: u32 = 1 << 10;
  /** The flow paused, which beside a loss could pass for an outage. A 7-bit CRC settles that. */
  export const PAUSE: u32 = 1 << 11;

  // These stand once for each IP header; see `atLevel`.
  export const TOS: u32 = 1 << 0;
  export const TTL: u32 = 1 << 1;
  export const IP_FLAGS: u32 = 1 << 2;
  export const EXTENSION_LIST: u32 = 1 << 3;
  /** The sequence number of an AH, ESP or GRE header. */
  export const EXTENSION_SN: u32 = 1 << 4;
  /** The IP-ID's offset changed. */
  export const ID_JUMP: u32 = 1 << 5;
  /** The old offset is of no use as a reference. */
  export const WHOLE_ID: u32 = 1 << 6;

  export const IP_FIELDS: u32 = TOS | TTL | IP_FLAGS | EXTENSION_LIST | EXTENSION_SN;
  export const RTP_FIELDS: u32 = MODE | TS_STRIDE | PAYLOAD_TYPE | RTP_FLAGS | CSRC_LIST;
  /** What only Extension 3 of a UOR-2 packet, or a dynamic chain, can establish. */
  export const FIELDS: u32 = RTP_FIELDS | TS_OFFSET | (IP_FIELDS << 16) | (IP_FIELDS << 24);

  export function atLevel(level: u32, bits: u32): u32 {
    return bits << (16 + 8 * level);
  }

  export function ofLevel(level: u32, stale: u32): u32 {
    return (stale >> (16 + 8 * level)) & 0xff;
  }
}
