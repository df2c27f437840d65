// The address modes of LOWPAN_IPHC (RFC 6282 sections 3.1.1 and 3.2.2 to 3.2.4).
//
// A form is the four bits M, DAC and DAM, or SAC and SAM, with the context's number above them.
// `identifier` is the address of the 8 bytes that the encapsulating header gives for an elided one.
import { load8, load32, store8, store32 } from "../../base/bytes";
import { Reader, Writer } from "../../base/cursor";
import { contextCount, hasContext, LINK_LOCAL, Prefix, prefixAt } from "./prefixes";

export const ADDRESS_SIZE: u32 = 16;
export const IDENTIFIER_SIZE: u32 = 8;
/** 0000:00ff:fe00:XXXX stands for the short address XXXX. */
export const SHORT_HIGH: u32 = 0x000000ff;
export const SHORT_LOW: u32 = 0xfe000000;

export const CONTEXT_SHIFT: u32 = 4;
const MULTICAST: u32 = 8;
const STATEFUL: u32 = 4;
const MODE: u32 = 3;

const INLINE: u32 = 0;
const BITS_64: u32 = 1;
const BITS_16: u32 = 2;
const ELIDED: u32 = 3;
const UNSPECIFIED: u32 = STATEFUL;

const GROUP_48: u32 = MULTICAST | 1;
const GROUP_32: u32 = MULTICAST | 2;
const GROUP_8: u32 = MULTICAST | 3;
const GROUP_WITH_PREFIX: u32 = MULTICAST | STATEFUL;
/** RFC 3306 section 4. */
const GROUP_PREFIX_LENGTH: usize = 3;
const GROUP_PREFIX: usize = 4;
const LONGEST_GROUP_PREFIX: u32 = 64;

export function isMulticast(address: usize): bool {
  return load8(address) == 0xff;
}

/** The shortest mode in which a prefix rebuilds the address. */
function modeWith(prefix: Prefix, address: usize, identifier: usize): u32 {
  if (load32(address) != prefix.first || load32(address + 4) != prefix.second) return INLINE;
  const high = load32(address + 8);
  const low = load32(address + 12);
  const highMask = prefix.mask(2);
  const lowMask = prefix.mask(3);
  if ((high & highMask) != prefix.third || (low & lowMask) != prefix.fourth) return INLINE;
  if ((((high ^ load32(identifier)) & ~highMask) | ((low ^ load32(identifier + 4)) & ~lowMask)) == 0) return ELIDED;
  return (((high ^ SHORT_HIGH) & ~highMask) | (((low ^ SHORT_LOW) & ~lowMask) >> 16)) == 0 ? BITS_16 : BITS_64;
}

function unicastForm(address: usize, identifier: usize): u32 {
  let form = modeWith(prefixAt(LINK_LOCAL), address, identifier);
  for (let index: u32 = 0; index < contextCount && (form & MODE) != ELIDED; index++) {
    const mode = hasContext(index) ? modeWith(prefixAt(index), address, identifier) : INLINE;
    if (mode > (form & MODE)) form = (index << CONTEXT_SHIFT) | STATEFUL | mode;
  }
  return form;
}

function multicastForm(address: usize): u32 {
  const first = load32(address);
  const third = load32(address + 8);
  const fourth = load32(address + 12);
  if (((first & 0xffff) | load32(address + 4) | (third >> 8)) == 0) {
    if ((third | (fourth >> 24)) != 0) return GROUP_48;
    return first == 0xff020000 && fourth <= 0xff ? GROUP_8 : GROUP_32;
  }
  const length = first & 0xff;
  for (let index: u32 = 0; index < contextCount && length != 0 && length <= LONGEST_GROUP_PREFIX; index++) {
    const prefix = prefixAt(index);
    if (prefix.length == length && prefix.first == load32(address + GROUP_PREFIX) && prefix.second == third)
      return (index << CONTEXT_SHIFT) | GROUP_WITH_PREFIX;
  }
  return MULTICAST;
}

export function sourceForm(address: usize, identifier: usize): u32 {
  const bits = load<u32>(address) | load<u32>(address, 4) | load<u32>(address, 8) | load<u32>(address, 12);
  return bits == 0 ? UNSPECIFIED : unicastForm(address, identifier);
}

export function destinationForm(address: usize, identifier: usize): u32 {
  return isMulticast(address) ? multicastForm(address) : unicastForm(address, identifier);
}

export function isReservedDestination(form: u32): bool {
  return (form & 15) == UNSPECIFIED || (form & 15) > GROUP_WITH_PREFIX;
}

export function lacksContext(form: u32): bool {
  return (form & STATEFUL) != 0 && (form & 15) != UNSPECIFIED && !hasContext(form >> CONTEXT_SHIFT);
}

/** The bytes in line from the address's second on: a group's flags and scope, and its RIID. */
function leadingBytes(form: u32): u32 {
  return form == GROUP_WITH_PREFIX ? 2 : u32(form == GROUP_48 || form == GROUP_32);
}

/** The bytes in line from the address's end. */
function trailingBytes(form: u32): u32 {
  if (form == UNSPECIFIED) return 0;
  if (form == GROUP_WITH_PREFIX) return 4;
  const mode = form & MODE;
  if (mode == INLINE) return ADDRESS_SIZE;
  if (form & MULTICAST) return 7 - 2 * mode;
  return mode == BITS_64 ? IDENTIFIER_SIZE : mode == BITS_16 ? 2 : 0;
}

export function writeAddress(address: usize, form: u32): void {
  const trailing = trailingBytes(form & 15);
  if (trailing == 0) return;
  Writer.writeBytes(address + 1, leadingBytes(form & 15));
  Writer.writeBytes(address + ADDRESS_SIZE - trailing, trailing);
}

/** Fills an address that is all zeros. Its form is not reserved, and has its context. */
export function readAddress(address: usize, form: u32, identifier: usize): void {
  const prefix = prefixAt(form & STATEFUL ? form >> CONTEXT_SHIFT : LINK_LOCAL);
  form &= 15;
  const hasPrefix = !(form & MULTICAST) && (form & MODE) != INLINE;
  if (form & MULTICAST) store32(address, 0xff020000);
  if (hasPrefix) {
    const isElided = (form & MODE) == ELIDED;
    store32(address + 8, isElided ? load32(identifier) : SHORT_HIGH);
    store32(address + 12, isElided ? load32(identifier + 4) : SHORT_LOW);
  }
  const trailing = trailingBytes(form);
  if (trailing != 0) {
    Reader.readBytes(address + 1, leadingBytes(form));
    Reader.readBytes(address + ADDRESS_SIZE - trailing, trailing);
  }
  if (hasPrefix) {
    store32(address, prefix.first);
    store32(address + 4, prefix.second);
    store32(address + 8, (load32(address + 8) & ~prefix.mask(2)) | prefix.third);
    store32(address + 12, (load32(address + 12) & ~prefix.mask(3)) | prefix.fourth);
  } else if (form == GROUP_WITH_PREFIX) {
    store8(address + GROUP_PREFIX_LENGTH, min(prefix.length, LONGEST_GROUP_PREFIX));
    store32(address + GROUP_PREFIX, prefix.first);
    store32(address + GROUP_PREFIX + 4, prefix.second);
  }
}
