// Feedback that waits to go to the peer's compressor, in front of a header or in a packet of its own.
import { Counter } from "../../abi";
import { Frame } from "../../base/frame";
import { count } from "../../base/report";
import { HAS_CARRIERS, HAS_ROHC, HAS_SEGMENTS, ROHC_CONTEXTS } from "../../config";
import { Channel } from "./channel";
import { AckType, FEEDBACK_BYTES, Feedback, writeFeedback } from "./formats/feedback";
import { HIGHEST_SMALL_CID, protocolFor } from "./framework";
import { pad } from "./segments/shaper";

const CAPACITY: u32 = ROHC_CONTEXTS < 16 ? ROHC_CONTEXTS : 16;
const ENTRY_BYTES: u32 = offsetof<Feedback>();

const entries = memory.data(HAS_ROHC ? CAPACITY * ENTRY_BYTES : 4, 4);
const element = memory.data(FEEDBACK_BYTES);
let waiting: u32 = 0;
/** A packet has left since the oldest entry came, and did not take it. */
let wasPassedOver: bool = false;

/** A late packet causes no feedback (RFC 4224 section 6.1.2.1): what it posts goes nowhere. */
export namespace Muting {
  export let isOn: bool = false;
}
const unheard: usize = HAS_ROHC && HAS_CARRIERS ? memory.data(ENTRY_BYTES, 4) : 0;

function entryAt(index: u32): Feedback {
  return changetype<Feedback>(entries + index * ENTRY_BYTES);
}

export function emptyOutbox(): void {
  waiting = 0;
}

/** A CID has one entry, since newer feedback says all that older did. If none is free, the last gives way. */
export function postFeedback(cid: u32, ackType: AckType): Feedback {
  if (HAS_CARRIERS && Muting.isOn) return changetype<Feedback>(unheard);
  let index: u32 = 0;
  while (index < waiting && entryAt(index).cid != cid) index++;
  index = min(index, CAPACITY - 1);
  waiting = max(waiting, index + 1);
  const feedback = entryAt(index);
  feedback.clear();
  feedback.cid = u16(cid);
  feedback.ackType = u8(ackType);
  return feedback;
}

/** Gives the feedback that waits for a CID the TCP profile's format. A STATIC-NACK stays one. */
export function recastAsTcp(cid: u32, ackType: AckType): void {
  if (HAS_CARRIERS && Muting.isOn) return;
  for (let index: u32 = 0; index < waiting; index++) {
    const feedback = entryAt(index);
    if (feedback.cid != cid) continue;
    feedback.isTcp = true;
    feedback.ackType = max(feedback.ackType, u8(ackType));
  }
}

function removeOldest(): void {
  memory.copy(entries, entries + ENTRY_BYTES, --waiting * ENTRY_BYTES);
  wasPassedOver = false;
  count(Counter.RohcFeedbackSent, 1);
}

/** All CIDs in a packet have one size (RFC 3241 section 4). */
function needsLargeCids(): bool {
  return Channel.sendsLargeCids() || entryAt(0).cid > HIGHEST_SMALL_CID;
}

export function piggyback(frame: Frame, room: u32): void {
  if (waiting == 0 || needsLargeCids() != Channel.sendsLargeCids()) return;
  const size = writeFeedback(entryAt(0), needsLargeCids(), element);
  if (frame.size + size > room) return;
  frame.head -= size;
  frame.headSize += size;
  memory.copy(frame.head, element, size);
  removeOldest();
}

/** While IP packets wait, feedback lets one of them go first, in case it can ride along. */
export function intersperse(frame: Frame, isIdle: bool): bool {
  if (waiting == 0) return false;
  if (!isIdle && !wasPassedOver) {
    wasPassedOver = true;
    return false;
  }
  frame.carry(protocolFor(needsLargeCids()), 0, 0);
  frame.headSize = writeFeedback(entryAt(0), needsLargeCids(), frame.head);
  if (HAS_SEGMENTS) pad(frame);
  removeOldest();
  return true;
}
