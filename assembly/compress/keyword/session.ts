// The compressor's context for one RTP stream, and which stream has which CID.
import { Clock } from "../../base/clock";
import { MOST_KEYWORD_REPEATS } from "../../base/router-settings";
import { HAS_KEYWORD, KEYWORD_CONTEXTS } from "../../config";
import { isFamiliar } from "../iphc/recognition";
import { Fields, HEADER_BYTES } from "./fields";

/** Two runs of updates with one keyword, and the first with the next. */
export const REFERENCES: u32 = 3 * MOST_KEYWORD_REPEATS;
/** A context is free again after this long or, for want of a clock, this many packets of others. */
const IDLE_MS: u32 = 5000;
const IDLE_USES: u32 = 4096;

/** Behind the record lie the constant header, the last packet's fields, and the references. */
@unmanaged
export class Session {
  stream: u32;
  usedAt: u32;
  lastUse: u32;
  /** Milliseconds between the last two packets. */
  pause: u32;
  /** By how much the last packet's timestamp and IP ID moved. */
  timestampStep: u32;
  idStep: u16;
  cid: u16;
  /** Packets since the keyword changed. */
  sinceKeyword: u16;
  headerSize: u8;
  keyword: u8;
  generation: u8;
  /** The update packets, any of which the decompressor may have as its context. */
  references: u8;
  /** How many of those belong to the keyword before. */
  outdated: u8;
  fullsOwed: u8;
  updatesOwed: u8;
  /** Grows with each irregular IP ID, and shrinks with each regular one. */
  jumpiness: u8;
  /** A Checksum member. */
  checksum: u8;
  /** Steps seen so far, up to two. */
  steps: u8;
  isProfile2: bool;
  /** The updates under way rely on no reference. */
  sendsWhole: bool;
  needsWhole: bool;
  needsFull: bool;

  get header(): usize {
    return changetype<usize>(this) + offsetof<Session>();
  }

  get last(): Fields {
    return changetype<Fields>(this.header + HEADER_BYTES);
  }

  reference(index: u32): Fields {
    return changetype<Fields>(this.header + HEADER_BYTES + (1 + index) * offsetof<Fields>());
  }
}

export const NO_SESSION = changetype<Session>(0);
const STRIDE: u32 = offsetof<Session>() + HEADER_BYTES + (1 + REFERENCES) * offsetof<Fields>();
const table = memory.data(HAS_KEYWORD ? KEYWORD_CONTEXTS * STRIDE : 1, HAS_KEYWORD ? 4 : 1);
let used: u32 = 0;
let uses: u32 = 0;

export function forgetSessions(): void {
  memory.fill(table, 0, used * STRIDE);
  used = 0;
}

function sessionAt(cid: u32): Session {
  return changetype<Session>(table + cid * STRIDE);
}

export function sessionOf(cid: u32): Session {
  return cid < used ? sessionAt(cid) : NO_SESSION;
}

export function refreshSessions(): void {
  for (let cid: u32 = 0; cid < used; cid++) sessionAt(cid).needsFull = true;
}

function touch(session: Session): Session {
  session.pause = Clock.since(session.usedAt);
  session.usedAt = Clock.now;
  session.lastUse = uses;
  return session;
}

/** A stream gets the lowest free CID, since CID 0 costs nothing, once a second packet has shown it to be RTP. */
export function findSession(stream: u32, limit: u32): Session {
  let free = used;
  uses++;
  for (let cid: u32 = 0; cid < min(used, limit); cid++) {
    const session = sessionAt(cid);
    if (session.stream == stream) return touch(session);
    if (Clock.since(session.usedAt) >= IDLE_MS || uses - session.lastUse >= IDLE_USES) free = min(free, cid);
  }
  if (free >= limit || !isFamiliar(stream)) return NO_SESSION;
  const session = sessionAt(free);
  const generation = session.generation;
  used = max(used, free + 1);
  memory.fill(changetype<usize>(session), 0, STRIDE);
  session.stream = stream;
  session.cid = u16(free);
  session.generation = generation;
  return touch(session);
}
