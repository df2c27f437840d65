// The decompressor's contexts, and the Context State packet by which it asks for one
// (draft-ietf-rohc-rtp-kw-00 section 5.4).
import { Counter } from "../../abi";
import { Clock } from "../../base/clock";
import { Reader, Writer } from "../../base/cursor";
import { Frame, HEAD_BYTES } from "../../base/frame";
import { count, drop } from "../../base/report";
import { HAS_KEYWORD, KEYWORD_CONTEXTS } from "../../config";
import { Fields, HEADER_BYTES, Kind, protocolOf } from "./fields";
import { NO_SESSION, sessionOf } from "./session";

const FULL_HEADER_LOST: u32 = 0x80;
const KEYWORD_SHIFT: u32 = 6;
/** A request is repeated after this long or, for want of a clock, after this many refusals. */
const REPEAT_MS: u32 = 300;
const REPEAT_REFUSALS: u8 = 32;
/** After this many requests for an update, it is the Full Header that must be wrong. */
const MOST_REQUESTS: u8 = 8;

export enum State {
  /** Only a Full Header packet will do. */
  Empty,
  /** A Full Header packet has come, and any update may follow. */
  Fresh,
  Valid,
  /** Updates were lost, and only a whole one will do. */
  Stale,
}

/** Behind the record lie the header of the last Full Header packet, and the fields of the last update. */
@unmanaged
export class Context {
  arrivedAt: u32;
  askedAt: u32;
  /** The milliseconds before the last packet, and before the one before it. */
  gap: u16;
  earlierGap: u16;
  /** Of the last packet decompressed. */
  sequence: u16;
  /** A State member. */
  state: u8;
  headerSize: u8;
  keyword: u8;
  generation: u8;
  /** A Checksum member. */
  checksum: u8;
  refused: u8;
  requests: u8;
  isProfile2: bool;
  /** A non-update packet has come with this keyword, so its run of updates is over. */
  isSettled: bool;
  owesRequest: bool;

  get header(): usize {
    return changetype<usize>(this) + offsetof<Context>();
  }

  get reference(): Fields {
    return changetype<Fields>(this.header + HEADER_BYTES);
  }

  ask(): void {
    this.owesRequest = isAnyOwed = true;
    this.askedAt = Clock.now;
  }

  /** Drops a packet for want of a context. */
  refuse(state: State): i32 {
    if (this.state != state || this.refused % REPEAT_REFUSALS == 0 || Clock.left(this.askedAt, REPEAT_MS) == 0) {
      this.refused = 0;
      this.requests = min<u8>(this.requests + 1, MOST_REQUESTS);
      this.ask();
    }
    this.state = u8(this.requests == MOST_REQUESTS ? State.Empty : state);
    this.refused++;
    return drop(Counter.DropKeywordNoContext);
  }

  accept(state: State, sequence: u16): void {
    this.state = u8(state);
    this.sequence = sequence;
    this.earlierGap = this.gap;
    this.gap = u16(min<u32>(Clock.since(this.arrivedAt), u16.MAX_VALUE));
    this.arrivedAt = Clock.now;
    this.refused = this.requests = 0;
  }
}

const STRIDE: u32 = offsetof<Context>() + HEADER_BYTES + offsetof<Fields>();
const table = memory.data(HAS_KEYWORD ? KEYWORD_CONTEXTS * STRIDE : 1, HAS_KEYWORD ? 4 : 1);
let isAnyOwed: bool = false;

export function contextAt(cid: u32): Context {
  return changetype<Context>(table + cid * STRIDE);
}

export function forgetContexts(): void {
  memory.fill(table, 0, KEYWORD_CONTEXTS * STRIDE);
  isAnyOwed = false;
}

export function malformed(): i32 {
  return drop(Counter.DropKeywordMalformed);
}

export function writeContextState(frame: Frame): bool {
  for (let cid: u32 = 0; isAnyOwed && cid < KEYWORD_CONTEXTS; cid++) {
    const context = contextAt(cid);
    if (!context.owesRequest) continue;
    context.owesRequest = false;
    frame.carry(protocolOf(Kind.ContextState), 0, 0);
    Writer.open(frame.head, HEAD_BYTES);
    if (cid > 0xff) Writer.write8(cid >> 8);
    Writer.write8(cid);
    Writer.write8((context.state == State.Empty ? FULL_HEADER_LOST : 0) | (u32(context.keyword) << KEYWORD_SHIFT));
    if (context.state != State.Empty) Writer.write16(context.sequence);
    frame.headSize = u32(Writer.at - frame.head);
    count(Counter.ContextRequests, 1);
    return true;
  }
  isAnyOwed = false;
  return false;
}

/** The packet is 2 or 4 bytes with an 8-bit CID, and 3 or 5 with a 16-bit one. */
export function readContextState(data: usize, size: u32): i32 {
  Reader.open(data, size);
  const cid = size & 1 ? Reader.read16() : Reader.read8();
  const needsFull = (Reader.read8() & FULL_HEADER_LOST) != 0;
  if (Reader.failed || Reader.left() != (needsFull ? 0 : 2)) return malformed();
  const session = sessionOf(cid);
  if (session == NO_SESSION) return 0;
  // What is already on its way will answer it.
  if (needsFull && session.fullsOwed == 0) session.needsFull = true;
  if (!needsFull && !(session.sendsWhole && session.updatesOwed != 0)) session.needsWhole = true;
  return 0;
}
