// When to change the keyword, and what each header must say (draft-ietf-rohc-rtp-kw-00 section 4).
import { Setting } from "../../abi";
import { MOST_KEYWORD_REPEATS } from "../../base/router-settings";
import { setting } from "../../base/settings";
import { Fields, isIpv4 } from "./fields";
import { Changed, Content } from "./format";
import { REFERENCES, Session } from "./session";

/** N of section 4.3.2: the non-update packets between two keywords. */
const NON_UPDATES: u32 = 20;
/** The sequence numbers that the shortest header can tell apart. */
const SHORT_RANGE: u32 = 64;
/** Within a run of updates the sequence number moves by at most this, or the rest of them are whole. */
export const LONGEST_STEP: i32 = 4;
const LONGEST_DELTA: u32 = 0xffffff;

// The jumpiness of the IP ID at which each profile takes over.
const JUMP: u8 = 4;
const PROFILE_2_FROM: u8 = 16;
const MOST_JUMPINESS: u8 = 64;

/** Takes a step seen twice as the default delta, and returns whether the IP ID calls for profile 2. */
export function learn(session: Session, now: Fields): bool {
  const last = session.last;
  now.deltaTimestamp = last.deltaTimestamp;
  now.deltaId = last.deltaId;
  if (session.headerSize == 0 || last.stepsTo(now.sequence) != 1) return session.isProfile2;
  const timestampStep = now.timestamp - last.timestamp;
  const idStep = now.id - last.id;
  const isFirst = session.steps == 0;
  if ((isFirst || timestampStep == session.timestampStep) && timestampStep <= LONGEST_DELTA)
    now.deltaTimestamp = timestampStep;
  if (isFirst || idStep == session.idStep) {
    now.deltaId = idStep;
    session.jumpiness -= u8(session.jumpiness != 0);
  } else {
    // While the first full headers are going out, a change of profile costs least.
    session.jumpiness = min<u8>(session.jumpiness + (session.steps == 1 ? PROFILE_2_FROM : JUMP), MOST_JUMPINESS);
  }
  session.timestampStep = timestampStep;
  session.idStep = idStep;
  session.steps = min<u8>(session.steps + 1, 2);
  return session.isProfile2 ? session.jumpiness != 0 : session.jumpiness >= PROFILE_2_FROM;
}

function bitsBetween(a: u32, b: u32): u32 {
  return 32 - clz(a ^ b);
}

/** Fills Content with what lets every reference give this packet. */
function compare(session: Session, now: Fields, isUpdate: bool): void {
  let timestampBits: u32 = 1;
  let idBits: u32 = 1;
  let needsTimestamp = false;
  let needsId = session.isProfile2;
  Content.isUpdate = isUpdate;
  Content.sequenceBits = Content.changed = 0;
  Content.changesMarker = Content.hasDeltaTimestamp = Content.hasDeltaId = false;
  for (let index: u32 = 0; index < u32(session.references); index++) {
    const reference = session.reference(index);
    Content.sequenceBits = max(Content.sequenceBits, bitsBetween(now.sequence, reference.sequence));
    timestampBits = max(timestampBits, bitsBetween(now.timestamp, reference.timestamp));
    idBits = max(idBits, bitsBetween(now.id, reference.id));
    if (reference.timestampAt(now.sequence) != now.timestamp) needsTimestamp = true;
    if (reference.idAt(now.sequence) != now.id) needsId = true;
    if (reference.tos != now.tos) Content.changed |= Changed.TOS;
    if (reference.ttl != now.ttl) Content.changed |= Changed.TTL;
    if (reference.type != now.type) Content.changed |= Changed.TYPE;
    if (reference.marker != now.marker) Content.changesMarker = true;
    if (isUpdate && reference.deltaTimestamp != now.deltaTimestamp) Content.hasDeltaTimestamp = true;
    if (isUpdate && reference.deltaId != now.deltaId && !session.isProfile2) Content.hasDeltaId = true;
  }
  Content.timestampBits = needsTimestamp || Content.hasDeltaTimestamp ? timestampBits : 0;
  Content.idBits = needsId || Content.hasDeltaId ? idBits : 0;
}

/** An update with a whole timestamp has every other field too, so a decompressor may start from it. */
function sayEverything(session: Session): void {
  Content.sequenceBits = 16;
  Content.timestampBits = 32;
  Content.idBits = isIpv4(session.header) ? 16 : 0;
  Content.changed = Changed.ALL;
  Content.hasDeltaTimestamp = true;
  Content.hasDeltaId = isIpv4(session.header) && !session.isProfile2;
}

/** Section 4.3: the header has grown, and the stream looks steady enough for an update to shrink it. */
function isUpdateWorthwhile(session: Session, now: Fields, repeats: u32): bool {
  const last = session.last;
  const isShortest = Content.sequenceBits <= 6 && Content.idBits <= (session.isProfile2 ? 8 : 0);
  if (isShortest && !Content.changesMarker && (Content.timestampBits | Content.changed) == 0) return false;
  if ((u32(now.sequence) % SHORT_RANGE) + repeats > SHORT_RANGE) return false;
  const isSteady = now.timestamp - last.timestamp == now.deltaTimestamp && now.marker == last.marker;
  return isSteady || u32(session.sinceKeyword) >= SHORT_RANGE;
}

function considerUpdates(session: Session, now: Fields): void {
  const repeats = setting(Setting.KeywordRepeats);
  const mayChange = session.references == 0 || u32(session.sinceKeyword) >= repeats + NON_UPDATES;
  // A request need not wait for a new keyword: whole updates with the present one add to its references.
  const mayAdd = u32(session.references) + repeats + MOST_KEYWORD_REPEATS <= REFERENCES;
  if (session.needsWhole ? !(mayChange || mayAdd) : !(mayChange && isUpdateWorthwhile(session, now, repeats))) return;
  session.updatesOwed = u8(repeats);
  session.sendsWhole = session.needsWhole;
  session.needsWhole = false;
  session.outdated = mayChange ? session.references : 0;
  if (!mayChange) return;
  session.keyword ^= 1;
  session.sinceKeyword = 0;
}

function planUpdate(session: Session, now: Fields): void {
  compare(session, now, true);
  const step = session.last.stepsTo(now.sequence);
  if (Content.timestampBits > 29 || step < 1 || step > LONGEST_STEP) session.sendsWhole = true;
  if (session.sendsWhole) sayEverything(session);
  session.reference(session.references++).copy(now);
  if (--session.updatesOwed != 0) return;
  session.references -= session.outdated;
  for (let index: u32 = 0; index < u32(session.references); index++) {
    session.reference(index).copy(session.reference(index + u32(session.outdated)));
  }
}

/** Fills Content for the packet at hand. */
export function plan(session: Session, now: Fields): void {
  if (session.updatesOwed == 0) {
    compare(session, now, false);
    considerUpdates(session, now);
  }
  if (session.updatesOwed != 0) planUpdate(session, now);
  if (session.sinceKeyword < u16.MAX_VALUE) session.sinceKeyword++;
  Content.keyword = session.keyword;
  Content.generation = session.generation;
}
