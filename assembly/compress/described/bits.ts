// Fields and codes at any bit alignment, most significant bit first.
import { load8, lowBits, store8 } from "../../base/bytes";
import { Reader } from "../../base/cursor";

/** Reads up to 32 bits at a bit offset. */
export function loadBits(data: usize, offset: u32, width: u32): u32 {
  let at = data + (offset >> 3);
  let have: u32 = 8 - (offset & 7);
  let value = load8(at) & lowBits(have);
  if (have >= width) return value >> (have - width);
  while (have < width) {
    const taken = min<u32>(width - have, 8);
    value = (value << taken) | (load8(++at) >> (8 - taken));
    have += taken;
  }
  return value;
}

export function storeBits(data: usize, offset: u32, width: u32, value: u32): void {
  while (width > 0) {
    const at = data + (offset >> 3);
    const room: u32 = 8 - (offset & 7);
    const taken = min(width, room);
    const mask = lowBits(taken) << (room - taken);
    width -= taken;
    offset += taken;
    store8(at, (load8(at) & ~mask) | (((value >> width) << (room - taken)) & mask));
  }
}

/** The most bits that fit in a word beside seven that wait. */
const AT_ONCE: u32 = 24;

/** It does not check its room: the build sizes a frame's head for the longest header of any description. */
export namespace BitWriter {
  export let at: usize = 0;
  let waiting: u32 = 0;
  let waitingCount: u32 = 0;

  export function open(data: usize): void {
    at = data;
    waitingCount = 0;
  }

  function put(value: u32, count: u32): void {
    const bits = (waiting << count) | (value & ((1 << count) - 1));
    let left = waitingCount + count;
    for (; left >= 8; left -= 8) store8(at++, bits >> (left - 8));
    waiting = bits;
    waitingCount = left;
  }

  /** Writes the low `count` bits of a value, up to 32. */
  export function write(value: u32, count: u32): void {
    if (count > AT_ONCE) put(value >> AT_ONCE, count - AT_ONCE);
    put(value, min(count, AT_ONCE));
  }

  export function padToByte(): void {
    put(0, (8 - waitingCount) & 7);
  }
}

/** Takes whole bytes from the Reader as it needs them, and so fails as that does. */
export namespace BitReader {
  let waiting: u32 = 0;
  let waitingCount: u32 = 0;

  export function open(data: usize, size: u32): void {
    Reader.open(data, size);
    waitingCount = 0;
  }

  function take(count: u32): u32 {
    for (; waitingCount < count; waitingCount += 8) waiting = (waiting << 8) | Reader.read8();
    waitingCount -= count;
    return (waiting >> waitingCount) & ((1 << count) - 1);
  }

  export function read(count: u32): u32 {
    const high = count > AT_ONCE ? take(count - AT_ONCE) << AT_ONCE : 0;
    return high | take(min(count, AT_ONCE));
  }
}
