// Least significant bits encoding (RFC 3095 section 4.5.1), and each field's interval shift p.
import { lowBits } from "../../../base/bytes";

/** The value in [reference - p, reference + 2^bits - 1 - p] that ends in `lsb`. */
export function decodeLsb(lsb: u32, bits: u32, reference: u32, p: i32): u32 {
  const lowest = reference - p;
  return lowest + ((lsb - lowest) & lowBits(bits));
}

/** Whether `bits` bits suffice for a value that lies `near` to `far` above its possible references. */
export function lsbCovers(near: i32, far: i32, bits: u32, p: i32): bool {
  return bits >= 32 || (near >= -p && u32(far + p) <= lowBits(bits));
}

/** Sections 5.7 and 5.11. */
export function snShift(bits: u32, isGenerated: bool): i32 {
  if (isGenerated) return -1;
  return bits <= 4 ? 1 : lowBits(bits - 5);
}

/** RFC 4815 section 4.3. No format has fewer than three bits of timestamp. */
export function tsShift(bits: u32, isTimerBased: bool): i32 {
  return lowBits(min<u32>(bits, 32) - (isTimerBased ? 1 : 2));
}
