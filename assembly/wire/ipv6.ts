import { load16, load32 } from "../base/bytes";

/** IPv6 header (RFC 8200), read in place. */
export namespace Ipv6 {
  export const SIZE: u32 = 40;
  export const PAYLOAD_LENGTH: usize = 4;
  export const NEXT_HEADER: usize = 6;
  export const HOP_LIMIT: usize = 7;
  export const ADDRESSES: usize = 8;
  export const ADDRESSES_SIZE: u32 = 32;

  export function trafficClass(header: usize): u32 {
    return (load16(header) >> 4) & 0xff;
  }

  export function flowLabel(header: usize): u32 {
    return load32(header) & 0xfffff;
  }

  export function firstWord(trafficClass: u32, flowLabel: u32): u32 {
    return 0x60000000 | (trafficClass << 20) | flowLabel;
  }

  /** The length field can be left out only if the packet's own length implies it. */
  export function lengthIsImplied(header: usize, available: u32): bool {
    return available >= SIZE && load16(header + PAYLOAD_LENGTH) == available - SIZE;
  }
}
