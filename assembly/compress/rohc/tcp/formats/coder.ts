// Each format of RFC 6846 is written once, as a walk over its fields. The Coder makes that walk
// either send a flow's fields or fill them in.
import { load8, store8 } from "../../../../base/bytes";
import { Reader, Writer } from "../../../../base/cursor";
import { decodeLsb } from "../../encoding/lsb";

export namespace Coder {
  export let isReading: bool = false;
  /** The packet was refused for the size of its headers, not for its form. */
  export let lacksRoom: bool = false;
  /** Bits that do not yet fill an octet, or are left of one. */
  let held: u32 = 0;
  let heldCount: u32 = 0;

  export function beginWriting(): void {
    isReading = false;
    heldCount = 0;
  }

  export function beginReading(): void {
    isReading = true;
    lacksRoom = false;
    heldCount = 0;
  }

  /** A packet's first octet, which the framework has read since the CID follows it. */
  export function unread(octet: u32): void {
    held = octet;
    heldCount = 8;
  }

  export function hasFailed(): bool {
    return isReading ? Reader.failed : Writer.failed;
  }

  export function fail(): void {
    if (isReading) Reader.fail();
    else Writer.failed = true;
  }

  /** Sends the low `count` bits of `value`, or reads as many; returns them. At most 24. */
  export function bits(value: u32, count: u32): u32 {
    const mask: u32 = (1 << count) - 1;
    let word = held;
    let left = heldCount;
    if (isReading) {
      for (; left < count; left += 8) word = (word << 8) | Reader.read8();
      left -= count;
      value = word >> left;
    } else {
      word = (word << count) | (value & mask);
      for (left += count; left >= 8; left -= 8) Writer.write8(word >> (left - 8));
    }
    held = word;
    heldCount = left;
    return value & mask;
  }

  export function flag(isSet: bool): bool {
    return bits(u32(isSet), 1) != 0;
  }

  /** Discriminators, padding and reserved bits. */
  export function constant(value: u32, count: u32): void {
    if (bits(value, count) != value) fail();
  }

  /** lsb(count, p) of RFC 4997 section 4.11.5. To a reader, `value` is the reference. */
  export function lsb(value: u32, count: u32, p: i32): u32 {
    const high = count > 16 ? bits(value >> 16, count - 16) << 16 : 0;
    const low = high | bits(value, min<u32>(count, 16));
    return isReading ? decodeLsb(low, count, value, p) : value;
  }

  /** irregular() of the adjacent bits that `mask` picks from a header's octet. */
  export function masked(at: usize, mask: u32): void {
    const shift = ctz(mask);
    store8(at, (load8(at) & ~mask) | (bits(load8(at) >> shift, 32 - clz(mask) - shift) << shift));
  }

  /** irregular() of whole octets of a header. They start on an octet in every format. */
  export function octets(at: usize, count: u32): void {
    if (isReading) Reader.readBytes(at, count);
    else Writer.writeBytes(at, count);
  }

  /** The same for two octets, without the cost of a copy. */
  export function pair(at: usize): void {
    const value: u32 = load<u16>(at);
    if (isReading) {
      const first = Reader.read8();
      store<u16>(at, first | (Reader.read8() << 8));
    } else {
      Writer.write8(value);
      Writer.write8(value >> 8);
    }
  }
}

/** What the packet at hand carries beside its flow's fields. A reader finds out; a writer is told. */
export namespace Plan {
  /** A sum of Change members. */
  export let changes: u32 = 0;
  export let hasList: bool = false;
  /** Bit N: the option at place N stands in the compressed list, and so not in the irregular chain. */
  export let listed: u32 = 0;
  export let hasOuterTtl: bool = false;
  export let tsvalOctets: u32 = 0;
  export let tsechoOctets: u32 = 0;
  /** The indicators of co_common. */
  export let seqIndicator: u32 = 0;
  export let ackIndicator: u32 = 0;
  export let hasWindow: bool = false;
  export let hasWholeId: bool = false;
  export let crc: u32 = 0;
  export let crcBits: u32 = 0;

  export function has(change: u32): bool {
    return (changes & change) != 0;
  }
}
