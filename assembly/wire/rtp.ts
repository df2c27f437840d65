import { load8 } from "../base/bytes";

/** RTP header (RFC 3550 section 5.1), read in place. */
export namespace Rtp {
  export const SIZE: u32 = 12;
  export const PAYLOAD_TYPE: usize = 1;
  export const SEQUENCE: usize = 2;
  export const TIMESTAMP: usize = 4;
  export const SSRC: usize = 8;

  export const VERSION_2: u32 = 0x80;
  export const PADDING: u32 = 0x20;
  export const EXTENSION: u32 = 0x10;
  export const CSRC_COUNT: u32 = 0x0f;
  export const MARKER: u32 = 0x80;

  /** With its CSRC list. */
  export function size(header: usize): u32 {
    return SIZE + (load8(header) & CSRC_COUNT) * 4;
  }

  /** Whether the bytes could be a version 2 header with some payload. */
  export function fits(header: usize, available: u32): bool {
    return available > SIZE && (load8(header) & 0xc0) == VERSION_2 && size(header) < available;
  }

  /** RTCP's packet types 192 to 223 stand where RTP has marker and payload type. */
  export function isControl(header: usize): bool {
    return (load8(header + PAYLOAD_TYPE) & 0xe0) == 0xc0;
  }
}
