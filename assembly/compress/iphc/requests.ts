// CONTEXT_STATE: TCP header requests (RFC 2507 section 10.2) and CRTP's blocks (RFC 2508 section 3.3.5).
import { Counter, Protocol } from "../../abi";
import { store8 } from "../../base/bytes";
import { Clock } from "../../base/clock";
import { Reader, Writer } from "../../base/cursor";
import { Frame } from "../../base/frame";
import { count, drop } from "../../base/report";
import { IPHC_TCP_CONTEXTS } from "../../config";
import { answerContextState } from "./non-tcp/streams";
import { malformed, RECEIVER_COUNT, Receiver, receiverAt } from "./receiver";
import { answerHeaderRequest } from "./tcp/compressor";

const RTP_8: u32 = 1;
const RTP_16: u32 = 2;
const TCP_HEADER_REQUEST: u32 = 3;
const INVALID: u32 = 0x80;
const LONGEST_BLOCK: u32 = 4;
/** This fits any MRU. */
const MOST_BYTES: u32 = 64;

/** A request is repeated after this long, or, for want of a clock, after this many refusals. */
const REPEAT_MS: u32 = 300;
const REPEAT_REFUSALS: u8 = 32;

let isAnyOwed: bool = false;

export function forgetRequests(): void {
  isAnyOwed = false;
}

/** ECRTP asks N + 1 times (RFC 3545 section 2.3). */
export function askForFullHeader(context: Receiver): void {
  context.requestsOwed = context.tolerance + 1;
  context.askedAt = Clock.now;
  isAnyOwed = true;
}

/** Drops a packet, and all after it until the context is refreshed. */
export function invalidate(context: Receiver, reason: Counter): i32 {
  context.isValid = false;
  if (context.refused == 0 || context.refused >= REPEAT_REFUSALS || Clock.left(context.askedAt, REPEAT_MS) == 0) {
    context.refused = 0;
    askForFullHeader(context);
  }
  context.refused++;
  return drop(reason);
}

export function revalidate(context: Receiver): void {
  context.isValid = true;
  context.refused = 0;
  context.requestsOwed = 0;
}

/** Fills the frame with a request for those contexts that share the first one's type code. */
export function writeContextState(frame: Frame): bool {
  if (!isAnyOwed) return false;
  let type: u32 = 0;
  let blocks: u32 = 0;
  isAnyOwed = false;
  frame.carry(Protocol.ContextState, 0, 0);
  Writer.open(frame.head + 2, MOST_BYTES - 2);
  for (let index: u32 = 0; index < RECEIVER_COUNT; index++) {
    const context = receiverAt(index);
    if (context.requestsOwed == 0) continue;
    const ownType = index < IPHC_TCP_CONTEXTS ? TCP_HEADER_REQUEST : context.hasLargeCid ? RTP_16 : RTP_8;
    if (type == 0) type = ownType;
    if (ownType == type && Writer.left() >= LONGEST_BLOCK) {
      writeBlock(type, index, context);
      context.requestsOwed--;
      blocks++;
    }
    if (context.requestsOwed != 0) isAnyOwed = true;
  }
  if (blocks == 0) return false;
  store8(frame.head, type);
  store8(frame.head + 1, blocks);
  frame.headSize = u32(Writer.at - frame.head);
  count(Counter.ContextRequests, 1);
  return true;
}

function writeBlock(type: u32, index: u32, context: Receiver): void {
  if (type == TCP_HEADER_REQUEST) {
    Writer.write8(index);
    return;
  }
  const cid = index - IPHC_TCP_CONTEXTS;
  if (type == RTP_16) Writer.write8(cid >> 8);
  Writer.write8(cid);
  Writer.write8(INVALID | u32(context.sequence));
  Writer.write8(context.generation);
}

export function readContextState(data: usize, size: u32): i32 {
  Reader.open(data, size);
  const type = Reader.read8();
  const blocks = Reader.read8();
  const blockSize = type == TCP_HEADER_REQUEST ? 1 : 2 + type;
  if (Reader.failed || type - RTP_8 > TCP_HEADER_REQUEST - RTP_8 || blocks * blockSize > Reader.left())
    return malformed();
  for (let block: u32 = 0; block < blocks; block++) {
    const cid = type == RTP_16 ? Reader.read16() : Reader.read8();
    if (type == TCP_HEADER_REQUEST) {
      answerHeaderRequest(cid);
    } else {
      const flags = Reader.read8();
      answerContextState(cid, (flags & INVALID) != 0, flags & 0x0f, Reader.read8() & 0x3f);
    }
  }
  return 0;
}
