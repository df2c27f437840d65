// Transparency in HDLC-like framing (RFC 1662 section 4.2).

export const FLAG: u32 = 0x7e;
export const ESCAPE: u32 = 0x7d;
export const ESCAPE_BIT: u32 = 0x20;
/** Before LCP agrees on an Async-Control-Character-Map, every control character is in it. */
export const DEFAULT_ACCM: u32 = 0xffffffff;
export const FCS_SIZE: u32 = 2;
export const FCS32_SIZE: u32 = 4;
/** QOSPPP's pre-emption flag. */
export const SUSPEND: u32 = 0x7c;
/** RFC 2687's fragment suspend escape. */
export const FSE: u32 = 0xde;

export function isMapped(byte: u32, accm: u32): bool {
  return byte < 0x20 && ((accm >> byte) & 1) != 0;
}

export function holdsFse(word: u32): bool {
  const zeroed = word ^ 0xdededede;
  return ((zeroed - 0x01010101) & ~zeroed & 0x80808080) != 0;
}
