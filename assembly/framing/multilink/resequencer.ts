// Puts the fragments of a bundle's lines back in order, and finds the lost ones (RFC 1990 section 4.1).
import { Counter, Setting } from "../../abi";
import { Clock, NO_DEADLINE } from "../../base/clock";
import { INBOX_BYTES } from "../../base/frame";
import { drop } from "../../base/report";
import { Ring, sizeOfRecord } from "../../base/ring";
import { setting } from "../../base/settings";
import { FRAGMENT_CLASSES, HAS_BUNDLES, REORDER_BYTES } from "../../config";
import { Fragment } from "./fragment";

/** A waiting fragment. Its data lies behind the record. */
@unmanaged
class Held {
  sequence: u32;
  mask: u32;
  arrivedAt: u32;
  lineBytes: u32;
  classNumber: u8;
  line: u8;
  begins: bool;
  ends: bool;
}

@unmanaged
class Progress {
  expected: u32;
  movedAt: u32;
}

const LONGEST_RECORD: u32 = offsetof<Held>() + INBOX_BYTES;
const BUFFER_BYTES: u32 = HAS_BUNDLES ? REORDER_BYTES + 2 * (LONGEST_RECORD + 8) : 4;
const PROGRESS_BYTES: u32 = HAS_BUNDLES ? FRAGMENT_CLASSES * offsetof<Progress>() : 4;
const buffer = memory.data(BUFFER_BYTES, 4);
const progress = memory.data(PROGRESS_BYTES, 4);
const ring = changetype<Ring>(memory.data(HAS_BUNDLES ? offsetof<Ring>() : 4, 4));

function progressOf(classNumber: u32): Progress {
  return changetype<Progress>(progress + classNumber * offsetof<Progress>());
}

function distanceOf(held: Held): u32 {
  return (held.sequence - progressOf(held.classNumber).expected) & held.mask;
}

/** A line's numbers only rise, so a gap is a loss once every line has brought something later. */
function nextOfClass(classNumber: u32, members: u32, givesUp: bool): usize {
  let nearest: usize = 0;
  for (let at = ring.first; at != 0; at = ring.after(at)) {
    const held = changetype<Held>(at);
    if (held.classNumber != classNumber) continue;
    if (distanceOf(held) == 0) return at;
    members &= ~(1 << u32(held.line));
    if (nearest == 0 || distanceOf(held) < distanceOf(changetype<Held>(nearest))) nearest = at;
  }
  return members == 0 || givesUp ? nearest : 0;
}

export namespace Resequencer {
  export function reset(): void {
    ring.init(buffer, BUFFER_BYTES);
    for (let number: u32 = 0; number < FRAGMENT_CLASSES; number++) {
      progressOf(number).expected = 0;
      progressOf(number).movedAt = Clock.now;
    }
  }

  export function isEmpty(): bool {
    return ring.isEmpty;
  }

  /** Keeps the fragment at hand. */
  export function hold(line: u32): void {
    const state = progressOf(Fragment.classNumber);
    if (((Fragment.sequence - state.expected) & Fragment.mask) > Fragment.mask / 2) {
      // Either it was given up, or the peer's numbers have jumped and nothing else will come.
      if (Clock.since(state.movedAt) < setting(Setting.ReorderMs)) {
        drop(Counter.DropStrayFragment);
        return;
      }
      state.expected = Fragment.sequence;
    }
    const at = ring.reserve(offsetof<Held>() + Fragment.size);
    if (at == 0) {
      drop(Counter.DropReassemblyFull);
      return;
    }
    const held = changetype<Held>(at);
    held.sequence = Fragment.sequence;
    held.mask = Fragment.mask;
    held.arrivedAt = Clock.now;
    held.lineBytes = Fragment.lineBytes;
    held.classNumber = u8(Fragment.classNumber);
    held.line = u8(line);
    held.begins = Fragment.begins;
    held.ends = Fragment.ends;
    memory.copy(at + offsetof<Held>(), Fragment.data, Fragment.size);
    ring.commit(at, offsetof<Held>() + Fragment.size, 1);
  }

  /** Milliseconds until the oldest fragment stops waiting for those before it. */
  export function timerLeft(patienceMs: u32): u32 {
    return ring.isEmpty ? NO_DEADLINE : Clock.left(changetype<Held>(ring.frontData).arrivedAt, patienceMs);
  }

  /** Makes the next fragment the one at hand, if it has come. Its data lasts until the next `hold`. */
  export function release(members: u32, patienceMs: u32): bool {
    if (ring.isEmpty) return false;
    const oldestClass: u32 = changetype<Held>(ring.frontData).classNumber;
    const givesUp = timerLeft(patienceMs) == 0 || ring.reserve(LONGEST_RECORD) == 0;
    let at: usize = 0;
    for (let number: u32 = 0; number < FRAGMENT_CLASSES && at == 0; number++) {
      at = nextOfClass(number, members, givesUp && number == oldestClass);
    }
    if (at == 0) return false;
    const held = changetype<Held>(at);
    Fragment.sequence = held.sequence;
    Fragment.mask = held.mask;
    Fragment.lineBytes = held.lineBytes;
    Fragment.classNumber = held.classNumber;
    Fragment.begins = held.begins;
    Fragment.ends = held.ends;
    Fragment.data = at + offsetof<Held>();
    Fragment.size = sizeOfRecord(at) - offsetof<Held>();
    progressOf(held.classNumber).expected = held.sequence + 1;
    progressOf(held.classNumber).movedAt = Clock.now;
    ring.remove(at);
    return true;
  }
}
