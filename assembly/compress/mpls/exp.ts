// EXP Compression fields (draft-berger-mpls-hdr-comp-00 section 3.5): offset, L and EXP in 4, 1 and 3 bits.
import { Reader, Writer } from "../../base/cursor";
import { Mpls } from "../../wire/mpls";

const LAST: u32 = 0x08;
const EXP_BITS: u32 = 3;
const EXP: u32 = 0x07;

/** The EXP fields of a stack, three bits each from the top entry up. */
export function allExp(stack: usize, size: u32): u64 {
  let all: u64 = 0;
  for (let index: u32 = 0; index * Mpls.ENTRY_SIZE < size; index++) {
    all |= u64(Mpls.exp(stack, index)) << u64(index * EXP_BITS);
  }
  return all;
}

/** A bit for each entry in which two results of `allExp` differ. */
export function differingEntries(a: u64, b: u64): u32 {
  let entries: u32 = 0;
  for (let rest = a ^ b, bit: u32 = 1; rest != 0; rest >>= u64(EXP_BITS), bit <<= 1) {
    if (u32(rest) & EXP) entries |= bit;
  }
  return entries;
}

export function clearExp(stack: usize, size: u32): void {
  for (let index: u32 = 0; index * Mpls.ENTRY_SIZE < size; index++) Mpls.setExp(stack, index, 0);
}

/** Writes a field for each entry whose bit is set, or for the top one if none is. */
export function writeExp(stack: usize, entries: u32): void {
  let rest = entries != 0 ? entries : 1;
  while (rest != 0) {
    const index = ctz(rest);
    rest &= rest - 1;
    Writer.write8((index << 4) | (rest == 0 ? LAST : 0) | Mpls.exp(stack, index));
  }
}

export function readExp(stack: usize, size: u32): void {
  for (let field: u32 = 0; !(field & LAST) && !Reader.failed; ) {
    field = Reader.read8();
    if ((field >> 4) * Mpls.ENTRY_SIZE < size) Mpls.setExp(stack, field >> 4, field);
    else Reader.fail();
  }
}

export function skipExp(): void {
  for (let field: u32 = 0; !(field & LAST) && !Reader.failed; ) field = Reader.read8();
}
