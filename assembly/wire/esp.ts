import { load8 } from "../base/bytes";

/** ESP header and trailer (RFC 4303), read in place. */
export namespace Esp {
  export const SIZE: u32 = 8;
  export const SPI: usize = 0;
  export const SEQUENCE: usize = 4;
  /** ROHC assumes this much authentication data (RFC 3095 section 5.8.4.3). */
  export const AUTHENTICATION_SIZE: u32 = 12;
  /** Pad Length, Next Header and authentication data. */
  export const TRAILER_SIZE: u32 = 2 + AUTHENTICATION_SIZE;

  /** Whether the `size` bytes before `padLength` are the default padding 1, 2, 3 and so on. */
  export function hasDefaultPadding(padLength: usize, size: u32): bool {
    for (let at = padLength - 1; size > 0; size--, at--) {
      if (load8(at) != size) return false;
    }
    return true;
  }
}
