// Joins each class's fragments, which come here in order, into packets (RFC 1990 section 4.1).
import { Counter } from "../../abi";
import { INBOX, PACKET_BYTES } from "../../base/frame";
import { drop } from "../../base/report";
import { FRAGMENT_CLASSES, HAS_FRAGMENTS, HAS_MULTILINK, HAS_QOS, HAS_REVERSE, HAS_SEGMENTS } from "../../config";
import { Fragment } from "./fragment";

/**
 * A small preset has no reassembly buffer. Its one suspended packet stays at the start of the inbox,
 * and frames are collected behind it. Segments and reverse decompression need the whole inbox.
 */
export const SHARES_INBOX: bool = FRAGMENT_CLASSES == 1 && !HAS_MULTILINK && !HAS_QOS && !HAS_SEGMENTS && !HAS_REVERSE;

@unmanaged
class Partial {
  expected: u32;
  lineBytes: u32;
  size: u16;
  isOpen: bool;
  /** The rest of a packet whose loss is counted may still come. */
  isSpoilt: bool;
}

const PARTIALS_BYTES: u32 = HAS_FRAGMENTS ? FRAGMENT_CLASSES * offsetof<Partial>() : 4;
const partials = memory.data(PARTIALS_BYTES, 4);
const buffers = memory.data(HAS_FRAGMENTS && !SHARES_INBOX ? FRAGMENT_CLASSES * PACKET_BYTES : 1, 4);

function partialOf(classNumber: u32): Partial {
  return changetype<Partial>(partials + classNumber * offsetof<Partial>());
}

export namespace Reassembly {
  /** Set when a packet is lost. The caller clears it. */
  export let hasLost: bool = false;

  export function reset(): void {
    memory.fill(partials, 0, PARTIALS_BYTES);
  }

  /** Where the free part of the inbox starts. */
  export function freeInbox(): usize {
    return SHARES_INBOX ? INBOX + partialOf(0).size : INBOX;
  }

  /** Gives up a class's packet. */
  export function spoil(classNumber: u32, reason: Counter): void {
    const partial = partialOf(classNumber);
    partial.size = 0;
    partial.isOpen = false;
    partial.isSpoilt = true;
    hasLost = true;
    drop(reason);
  }

  export function spoilAll(): void {
    for (let number: u32 = 0; number < FRAGMENT_CLASSES; number++) {
      if (partialOf(number).isOpen) spoil(number, Counter.DropLostFragment);
    }
    hasLost = false;
  }

  /** Takes the fragment at hand. If that completes a packet, the packet becomes the fragment at hand. */
  export function take(): bool {
    const number = Fragment.classNumber;
    const partial = partialOf(number);
    const isNext = ((Fragment.sequence ^ partial.expected) & Fragment.mask) == 0;
    partial.expected = ((partial.expected & ~Fragment.mask) | Fragment.sequence) + 1;
    if (!isNext || (Fragment.begins && partial.isOpen)) spoil(number, Counter.DropLostFragment);
    if (Fragment.begins) {
      partial.isSpoilt = false;
      if (Fragment.ends) return true;
      partial.isOpen = true;
      partial.lineBytes = 0;
    } else if (!partial.isOpen) {
      if (!partial.isSpoilt) spoil(number, Counter.DropStrayFragment);
      return false;
    }

    const size = u32(partial.size) + Fragment.size;
    if (size > PACKET_BYTES) {
      spoil(number, Counter.DropLongFrame);
      return false;
    }
    const buffer = SHARES_INBOX ? INBOX : buffers + number * PACKET_BYTES;
    memory.copy(buffer + partial.size, Fragment.data, Fragment.size);
    partial.lineBytes += Fragment.lineBytes;
    partial.size = Fragment.ends ? 0 : u16(size);
    if (!Fragment.ends) return false;
    partial.isOpen = false;
    Fragment.data = buffer;
    Fragment.size = size;
    Fragment.lineBytes = partial.lineBytes;
    return true;
  }
}
