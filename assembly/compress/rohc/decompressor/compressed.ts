// Packets of types 0, 1 and 2 (RFC 3095 section 5.7), and what a verified one does to its context.
import { Counter, RohcMode, Setting } from "../../../abi";
import { Reader } from "../../../base/cursor";
import { Output } from "../../../base/frame";
import { drop } from "../../../base/report";
import { setting } from "../../../base/settings";
import { HAS_LISTS, HAS_LLA } from "../../../config";
import { noteAssistedPacket } from "../assisted/receiver";
import { headerCrc } from "../crc";
import { COMPRESSED_LEVELS, Flow } from "../flow";
import {
  formatOf,
  identify,
  isExtended,
  isMarked,
  readBaseWord,
  readExtension,
  Type,
  unpackBase,
} from "../formats/base";
import { CCE, CCE_OFF, carriesCoverage, impliedCoverage, updateCoverage } from "../formats/coverage";
import { EXTENSION_3, hasMarker, readExtension3 } from "../formats/extension3";
import { readIrregular } from "../formats/irregular";
import { ADD_CID } from "../framework";
import { Bits, Header } from "../header";
import { clearLists } from "../lists/list";
import { isListTooLong, keepLists, useListsOf, useNoLists } from "../lists/received";
import { hasRtp, hasUdpLite, Profile } from "../profile";
import { Context, draft, State } from "./context";
import { Readings, readingsOf } from "./readings";
import { decodeSn, locatePayload, rebuildAt, Values } from "./rebuild";
import { passesCrc, pointsToDamage, VERIFIED, verify } from "./repair";
import { acknowledge, refuse, reject, takeMode } from "./replies";

/** k_1 and k_2 of section 5.3.2.2.3. Fewer than a wrap of the shortest sequence number. */
const DAMAGE_LIMIT: u8 = 8;
const RELIABLE_DAMAGE_LIMIT: u8 = 2;
/** After this many packets, the largest step of the IP-ID's offset is forgotten. */
const ID_STEP_MEMORY: u8 = 64;

// What `readCompressed` found.
let type: Type = 0;
let outerType: u32 = 0;

/** A copy of the context's flow and lists, for a packet to change. */
export function draftOf(context: Context): Flow {
  draft.copyFrom(context.flow);
  draft.forgetStaticCrc();
  clearLists();
  useNoLists();
  if (HAS_LISTS && draft.hasLists) useListsOf(context.flow);
  return draft;
}

/** Reads a header whose first octet and CID are read. Returns the flow that it describes. */
export function readCompressed(context: Context, first: u32): Flow {
  let flow = context.flow;
  outerType = hasUdpLite(flow.profile) && first >= CCE && first <= CCE_OFF ? first : 0;
  if (outerType != 0) first = Reader.read8();
  if (first >= ADD_CID) Reader.fail();
  if (flow.hasLists || flow.levelCount > COMPRESSED_LEVELS) flow = draftOf(context);
  Bits.clear();
  const second = Reader.peek8();
  type = identify(flow, first, second);
  let format = formatOf(type);
  const word = readBaseWord(format, first);
  Header.marker = isMarked(format, word);
  if (isExtended(format, word) && Reader.peek8() >= EXTENSION_3) {
    if (flow != draft) flow = draftOf(context);
    readExtension3(flow);
    if (hasMarker && format.markerShift != 0 && Header.marker != isMarked(format, word)) Reader.fail();
    // RFC 4815 section 8.3: new RND flags can change the base header's format.
    if (type != Type.Uo1Id) type = identify(flow, first, second);
    format = formatOf(type);
  } else if (isExtended(format, word)) {
    readExtension(format);
  }
  unpackBase(format, word);
  if (!Bits.isScaled && Bits.tsCount == 0) Reader.fail();
  readIrregular(flow, outerType);
  if (!locatePayload(context, flow)) Reader.fail();
  if (hasUdpLite(flow.profile) && !carriesCoverage(flow, outerType)) {
    Header.coverage = impliedCoverage(flow, u32(Header.payloadEnd - Header.transport));
  }
  return flow;
}

function noteIdStep(context: Context, step: i32): void {
  if (Values.idStep == 0 && context.idStep == 0) return;
  const perPacket = step > 1 ? (Values.idStep + step - 1) / step : Values.idStep;
  if (perPacket * 2 > context.idStep) context.idStepAge = 0;
  else if (++context.idStepAge == ID_STEP_MEMORY) context.idStep = 0;
  context.idStep = u16(max<u32>(context.idStep, perPacket));
}

/** Makes the rebuilt header the reference. Without `updatesAll`, its other fields are for it alone. */
export function commitValues(context: Context, flow: Flow, updatesAll: bool): void {
  const old = context.flow;
  const step = old.stepsTo(Values.sn);
  const isRtp = hasRtp(old.profile);
  context.pace.note(step == 1 && (!isRtp || Values.ts - old.ts == old.tsStride));
  context.earlierSn = old.sn;
  noteIdStep(context, step);
  if (flow != old && updatesAll) {
    old.copyFrom(flow);
    if (HAS_LISTS && flow.hasLists) old.forgetStaticCrc();
  }
  // A stride is of no use to one packet alone, and rohc-lib establishes it with UO-1-ID packets.
  old.tsStride = flow.tsStride;
  old.sn = Values.sn;
  if (isRtp) old.ts = Values.ts;
  if (isRtp && Values.jitter > context.jitter) context.jitter = u8(min<u32>(Values.jitter, 0xff));
  for (let index: u32 = 0; index < old.levelCount; index++) old.level(index).id = u16(Header.id(index));
  if (HAS_LISTS && flow.hasLists) commitLists(context, step, updatesAll);
}

export function commitLists(context: Context, step: i32, updatesAll: bool): void {
  if (Values.showsPadding) context.addsEspPadding = Values.hasDefaultEspPadding;
  if (keepLists(context.flow, step, updatesAll)) return;
  context.state = u8(State.NoContext);
  reject(context);
}

/** Hands over the packet that has been rebuilt and verified. */
export function finishPacket(context: Context, flow: Flow): i32 {
  context.failures = 0;
  context.damage = 0;
  context.plausibleRun = 0;
  if (HAS_LLA && flow.profile == Profile.AssistedRtp) context.lastCrc7 = u8(headerCrc(flow, 7));
  if (HAS_LLA && context.cid == 0) noteAssistedPacket();
  Output.at = Values.start;
  return i32(Values.end - Values.start);
}

/** Section 5.3.2.2.3, rules a to c. */
function noteFailure(context: Context): void {
  if (context.failures < 0xff) context.failures++;
  if (context.probation != 0) context.damage = DAMAGE_LIMIT;
  context.probation = 0;
  if (!pointsToDamage) return;
  const limit = context.flow.mode == RohcMode.Reliable ? RELIABLE_DAMAGE_LIMIT : DAMAGE_LIMIT;
  if (++context.damage < limit) return;
  context.damage = 0;
  context.state--;
}

/** Keeps the reading that the packet at hand passes its CRC with. */
function settleReadings(context: Context, readings: Readings): void {
  const flow = context.flow;
  for (let turn = 0; turn < 2; turn++) {
    rebuildAt(context, flow, decodeSn(flow, flow.sn));
    if (passesCrc(flow)) return;
    readings.swap(flow);
  }
}

export function restoreCompressed(context: Context, first: u32): i32 {
  const flow = readCompressed(context, first);
  if (Reader.failed) {
    if (flow != draft) return drop(Counter.DropRohcMalformed);
    // It may name a list or an item that we have missed.
    return refuse(context, isListTooLong ? Counter.DropRohcNoRoom : Counter.DropRohcMalformed);
  }
  if (context.state != State.FullContext && (Bits.crcCount != 7 || !context.hasDynamicPart)) {
    return refuse(context, Counter.DropRohcNoContext);
  }
  const probation = context.probation;
  const readings = readingsOf(context.cid);
  if (readings.isOpen && flow == context.flow) settleReadings(context, readings);
  const verdict = verify(context, flow);
  if (verdict != VERIFIED) {
    noteFailure(context);
    return refuse(context, verdict);
  }

  const step = context.flow.stepsTo(Values.sn);
  const isType2 = type >= Type.Uor2 && type != Type.UdpUo1 && type != Type.UdpR1;
  context.state = u8(State.FullContext);
  if (Bits.crcCount != 0) {
    // RFC 4815 section 6.2.
    commitValues(context, flow, type != Type.Uo1Id);
    if (type == Type.Uo1Id && flow == draft) readings.note(context.flow, flow);
    else readings.isOpen = 0;
    if (outerType != 0) updateCoverage(context.flow, outerType);
    if (isType2) takeMode(context);
    if (context.state == State.NoContext) return finishPacket(context, flow);
  }
  const isLongGap = step > i32(setting(Setting.RohcRepeats)) && (Bits.snCount < 9 || context.failures != 0);
  acknowledge(context, false, isType2, isLongGap ? step - 1 : 0);
  const size = finishPacket(context, flow);
  if (context.probation == 0) return size;
  if (probation != 0) context.probation--;
  return context.probation != 0 ? drop(Counter.DropRohcUnconfirmed) : size;
}
