// The header at hand, taken apart so that each field has a fixed place. An image of a header is its
// fixed fields, and then a slot for each PVarField: a word with its size, and room for its bytes.
import { equalBytes } from "../../base/bytes";
import { Reader } from "../../base/cursor";
import { DESCRIBED_BYTES } from "../../config";
import { BitWriter } from "./bits";

/** The image of the header that is being compressed or rebuilt. */
export const DRAFT: usize = memory.data(DESCRIBED_BYTES, 4);

const SLOT_DATA: usize = 4;
const MOST_CUTS: u32 = 8;

/** Where a PVarField's bytes lie among the fixed ones. */
@unmanaged
class Cut {
  fixedOffset: u32;
  slot: usize;
}

const cuts = memory.data(MOST_CUTS * offsetof<Cut>(), 4);

function cutAt(index: u32): Cut {
  return changetype<Cut>(cuts + index * offsetof<Cut>());
}

/** A PVarField, by the offset of its slot in an image. */
export namespace Slot {
  export function size(slot: usize): u32 {
    return load<u32>(DRAFT + slot);
  }

  export function isSame(slot: usize, image: usize): bool {
    return equalBytes(DRAFT + slot, image + slot, u32(SLOT_DATA) + size(slot));
  }

  export function write(slot: usize): void {
    memory.copy(BitWriter.at, DRAFT + slot + SLOT_DATA, size(slot));
    BitWriter.at += size(slot);
  }

  export function read(slot: usize): void {
    Reader.readBytes(DRAFT + slot + SLOT_DATA, size(slot));
  }
}

export namespace Header {
  export let packet: usize = 0;
  /** Of the whole packet, and of what follows the described header. */
  export let length: i32 = 0;
  export let payloadLength: i32 = 0;
  /** The bytes of the PVarFields that have been placed. */
  export let inserted: i32 = 0;
  /** Which end of the channel the expressions are evaluated for. */
  export let isOutgoing: bool = false;
  let fixedBytes: u32 = 0;
  let cutCount: u32 = 0;

  export function size(): u32 {
    return fixedBytes + inserted;
  }

  export function begin(fixed: u32, outgoing: bool): void {
    fixedBytes = fixed;
    isOutgoing = outgoing;
    inserted = 0;
    cutCount = 0;
  }

  /** Takes the fixed fields of a packet as they lie without PVarFields; false if it is too short. */
  export function open(data: usize, bytes: u32): bool {
    packet = data;
    length = bytes;
    payloadLength = bytes - fixedBytes;
    if (bytes < fixedBytes) return false;
    memory.copy(DRAFT, data, fixedBytes);
    return true;
  }

  /**
   * Notes where a PVarField lies; false if it cannot lie there. It must follow the first `settled`
   * fixed bytes, which have been read to place it and those before it.
   */
  export function place(slot: usize, start: i32, bytes: i32, most: u32, settled: u32): bool {
    if (u32(bytes) > most) return false;
    store<u32>(DRAFT + slot, bytes);
    if (bytes == 0) return true;
    const fixedOffset = u32(start - inserted);
    if (fixedOffset > fixedBytes || fixedOffset < settled) return false;
    if (cutCount > 0 && fixedOffset < cutAt(cutCount - 1).fixedOffset) return false;
    const cut = cutAt(cutCount++);
    cut.fixedOffset = fixedOffset;
    cut.slot = slot;
    inserted += bytes;
    return true;
  }

  /** Takes the PVarField that was just placed out of the packet, and moves the later fields up. */
  export function cutOut(slot: usize): bool {
    const bytes = Slot.size(slot);
    if (bytes == 0) return true;
    payloadLength -= bytes;
    if (payloadLength < 0) return false;
    const fixedOffset = cutAt(cutCount - 1).fixedOffset;
    const end = packet + fixedOffset + inserted;
    memory.copy(DRAFT + slot + SLOT_DATA, end - bytes, bytes);
    memory.copy(DRAFT + fixedOffset, end, fixedBytes - fixedOffset);
    return true;
  }

  /** Says that all that the Reader has left is payload. */
  export function findPayload(): void {
    payloadLength = Reader.left();
    length = size() + payloadLength;
    packet = Reader.at - size();
  }

  /** Writes the draft in front of the payload. */
  export function join(): void {
    let to = packet;
    let done: u32 = 0;
    for (let index: u32 = 0; index < cutCount; index++) {
      const cut = cutAt(index);
      memory.copy(to, DRAFT + done, cut.fixedOffset - done);
      to += cut.fixedOffset - done;
      memory.copy(to, DRAFT + cut.slot + SLOT_DATA, Slot.size(cut.slot));
      to += Slot.size(cut.slot);
      done = cut.fixedOffset;
    }
    memory.copy(to, DRAFT + done, fixedBytes - done);
  }

  /** Where a byte of the fixed fields lies in the packet. */
  export function offsetOf(fixedOffset: u32): u32 {
    let offset = fixedOffset;
    for (let index: u32 = 0; index < cutCount; index++) {
      if (cutAt(index).fixedOffset <= fixedOffset) offset += Slot.size(cutAt(index).slot);
    }
    return offset;
  }

  /** A hash of the header, which shows whether the far end rebuilt it from the right context. Its high bits are best. */
  export function check(sequence: u32): u32 {
    const MULTIPLIER: u32 = 0x9e3779b1;
    let hash = (sequence | (u32(length) << 8)) * MULTIPLIER;
    let at = packet;
    const end = packet + size();
    for (; end - at >= 4; at += 4) hash = (rotl<u32>(hash, 15) ^ load<u32>(at)) * MULTIPLIER;
    for (; at < end; at++) hash = (rotl<u32>(hash, 15) ^ u32(load<u8>(at))) * MULTIPLIER;
    return (hash ^ (hash >> 16)) * MULTIPLIER;
  }
}
