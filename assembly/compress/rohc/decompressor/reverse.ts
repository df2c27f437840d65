// Reverse decompression (RFC 3095 section 6.1): refused packets are kept, and tried again from the
// newest to the oldest once their context is whole.
import { Counter, Setting } from "../../../abi";
import { Reader } from "../../../base/cursor";
import { Output } from "../../../base/frame";
import { count } from "../../../base/report";
import { setting } from "../../../base/settings";
import { HAS_REVERSE, ROHC_IP_HEADERS, ROHC_REVERSE_BYTES } from "../../../config";
import { Bits, Header } from "../header";
import { readCompressed } from "./compressed";
import { CONTEXT_BYTES, Context } from "./context";
import { decodeSn, guessId, rebuildAt, Values } from "./rebuild";
import { passesCrc } from "./repair";

/** Enough for every IP header, UDP and RTP. A flow with lists is not reversed. */
const HEADROOM: u32 = ROHC_IP_HEADERS * 40 + 20;

/** The packet, less its first octet and CID, lies HEADROOM behind the record. */
@unmanaged
class Held {
  previous: Held;
  first: u32;
  size: u32;
  /** Once it is restored. */
  start: usize;

  get data(): usize {
    return changetype<usize>(this) + offsetof<Held>() + HEADROOM;
  }

  get next(): Held {
    return changetype<Held>((this.data + this.size + 3) & ~3);
  }
}

const NONE = changetype<Held>(0);
const buffer = memory.data(HAS_REVERSE ? ROHC_REVERSE_BYTES : 4, 4);
/** The context as it would have been at each packet. */
const rewound = changetype<Context>(memory.data(HAS_REVERSE ? CONTEXT_BYTES : 4, 4));
let newest: Held = NONE;
let heldCount: u32 = 0;
let heldCid: u32 = 0;
/** The packet at hand, copied before its rebuilt header overwrites it. */
let candidate: Held = NONE;
/** The restored packets that are still to be released. */
let releasing: Held = NONE;
let releaseCount: u32 = 0;

export function forgetHeldPackets(): void {
  newest = NONE;
  heldCount = 0;
}

/** Packets that were not collected are overwritten by the next. */
export function holdsPackets(): bool {
  return heldCount != 0;
}

export function endRelease(): void {
  releaseCount = 0;
  candidate = NONE;
}

function dropOldest(): void {
  const oldest = changetype<Held>(buffer);
  const shift = changetype<usize>(oldest.next) - buffer;
  memory.copy(buffer, buffer + shift, changetype<usize>(newest.next) - buffer - shift);
  newest = NONE;
  let held = oldest;
  for (let left = --heldCount; left > 0; left--, held = held.next) {
    held.previous = newest;
    newest = held;
  }
}

function freeRecord(): Held {
  return newest != NONE ? newest.next : changetype<Held>(buffer);
}

/** Copies the compressed packet in the Reader, in case it is refused. Only one CID's are held. */
export function copyForReversal(cid: u32, first: u32): void {
  if (setting(Setting.RohcReverseDepth) == 0 || (heldCount != 0 && cid != heldCid)) return;
  while (freeRecord().data + Reader.left() + 3 > buffer + ROHC_REVERSE_BYTES) {
    if (heldCount == 0) return;
    dropOldest();
  }
  heldCid = cid;
  candidate = freeRecord();
  candidate.previous = newest;
  candidate.first = first;
  candidate.size = Reader.left();
  memory.copy(candidate.data, Reader.at, candidate.size);
}

export function holdRefusedPacket(): void {
  if (candidate == NONE) return;
  newest = candidate;
  if (++heldCount > setting(Setting.RohcReverseDepth)) dropOldest();
}

function restoreHeld(held: Held): bool {
  const old = rewound.flow;
  Reader.open(held.data, held.size);
  const flow = readCompressed(rewound, held.first);
  if (Reader.failed || Bits.crcCount == 0 || flow.hasLists) return false;
  // The interval is moved to lie just below the reference, as is that of the IP-ID's offset.
  const range: u32 = Bits.snCount < 16 ? 1 << Bits.snCount : 0;
  let sn = decodeSn(flow, old.sn);
  if (old.stepsTo(sn) >= 0) sn -= range;
  rebuildAt(rewound, flow, sn);
  if (Values.idStep != 0) {
    guessId(-(1 << min<u32>(Bits.idCount, 16)));
    rebuildAt(rewound, flow, sn);
  }
  if (!passesCrc(flow) || (rewound.hasSoundChecksum && !Header.checksumHolds(flow))) return false;
  old.sn = Values.sn;
  old.ts = Values.ts;
  for (let index: u32 = 0; index < old.levelCount; index++) old.level(index).id = u16(Header.id(index));
  held.start = Values.start;
  return true;
}

/** Called when a context has verified a packet. */
export function reverse(context: Context): void {
  if (heldCount == 0 || context.cid != heldCid) return;
  memory.copy(changetype<usize>(rewound), changetype<usize>(context), CONTEXT_BYTES);
  rewound.flow.timeStride = 0;
  for (let held = newest; held != NONE && !context.flow.hasLists && restoreHeld(held); held = held.previous) {
    releasing = held;
    releaseCount++;
  }
  count(Counter.RohcReversed, releaseCount);
  forgetHeldPackets();
}

export function releaseRestored(): u32 {
  if (releaseCount == 0) return 0;
  const held = releasing;
  releasing = held.next;
  releaseCount--;
  Output.at = held.start;
  return u32(held.data + held.size - held.start);
}
