import { load8 } from "../base/bytes";

/** TCP header (RFC 9293), read in place. */
export namespace Tcp {
  export const SIZE: u32 = 20;
  export const PORTS: usize = 0;
  export const SEQUENCE: usize = 4;
  export const ACKNOWLEDGMENT: usize = 8;
  export const DATA_OFFSET: usize = 12;
  export const FLAGS: usize = 13;
  export const WINDOW: usize = 14;
  export const CHECKSUM: usize = 16;
  export const URGENT_POINTER: usize = 18;

  export const FIN: u32 = 0x01;
  export const SYN: u32 = 0x02;
  export const RST: u32 = 0x04;
  export const PSH: u32 = 0x08;
  export const ACK: u32 = 0x10;
  export const URG: u32 = 0x20;

  export function size(header: usize): u32 {
    return (load8(header + DATA_OFFSET) >> 4) * 4;
  }

  export function isWhole(header: usize, available: u32): bool {
    return available >= SIZE && size(header) >= SIZE && size(header) <= available;
  }
}
