// Decodes a header's values against its context, and writes the header in front of the payload.
import { Setting } from "../../../abi";
import { store8, store16, store32 } from "../../../base/bytes";
import { Clock } from "../../../base/clock";
import { Reader } from "../../../base/cursor";
import { setting } from "../../../base/settings";
import { HAS_LISTS, HAS_LLA, MAX_HEADER, MAX_PACKET } from "../../../config";
import { Esp } from "../../../wire/esp";
import { Ipv4 } from "../../../wire/ipv4";
import { Ipv6 } from "../../../wire/ipv6";
import { Rtp } from "../../../wire/rtp";
import { Udp } from "../../../wire/udp";
import { NOT_STATED, statedPayloadSize } from "../assisted/receiver";
import { decodeLsb, snShift, tsShift } from "../encoding/lsb";
import { COMPRESSED_LEVELS, DF, Flow, Level, NO_LEVEL, RND, SID } from "../flow";
import { Bits, Header } from "../header";
import { extensionsSize, protocolAt, putExtensions } from "../lists/headers";
import { CSRC_POSITION, CSRC_SIZE, listAt, listCount } from "../lists/list";
import { advanceSequences } from "../lists/received";
import { findTrailer, hasDefaultPadding, isTrailerWhole, nullEspLevel, restoreTrailer } from "../lists/trailer";
import { generatesSn, hasPorts, hasRtp, hasUdpLite, Profile } from "../profile";
import { Context } from "./context";

/** The values of the header last rebuilt, beside those in `Header`. */
export namespace Values {
  export let sn: u32 = 0;
  export let ts: u32 = 0;
  /** How far the offset of the IP-ID at Flow.idIndex moved. */
  export let idStep: u32 = 0;
  /** How far a timer-based timestamp lay from the clock, in strides. */
  export let jitter: u32 = 0;
  export let start: usize = 0;
  export let end: usize = 0;
  /** The packet shows whether a null ESP trailer has the default padding. */
  export let showsPadding: bool = false;
  export let hasDefaultEspPadding: bool = false;
}

/** What the search for a lost context adds to the IP-ID's offset. */
export let idGuess: u32 = 0;
/** The step that the lists' sequence numbers have been advanced by. */
let advancedBy: i32 = 0;
let espLevel: u32 = NO_LEVEL;

export function guessId(amount: u32): void {
  idGuess = amount;
}

function locateTrailer(context: Context, flow: Flow): bool {
  Values.showsPadding = isTrailerWhole(espLevel);
  if (!Values.showsPadding) Values.end = restoreTrailer(flow, espLevel, Values.end, context.addsEspPadding);
  if (Values.end == 0 || !findTrailer(Values.end)) return false;
  Values.hasDefaultEspPadding = hasDefaultPadding(Values.end);
  return true;
}

/** Takes what the Reader has left as the payload, and places each header; false if they do not fit. */
export function locatePayload(context: Context, flow: Flow): bool {
  if (Reader.failed) return false;
  const hasLists = HAS_LISTS && flow.hasLists;
  const isStated = HAS_LLA && statedPayloadSize != NOT_STATED;
  Header.payload = Reader.at;
  Values.end = isStated ? Reader.at + statedPayloadSize : Reader.end;
  Header.payloadEnd = Values.end;
  Values.showsPadding = false;
  idGuess = 0;
  advancedBy = 0;
  espLevel = hasLists ? nullEspLevel(flow) : NO_LEVEL;
  if (HAS_LISTS && espLevel != NO_LEVEL && (isStated || !locateTrailer(context, flow))) return false;

  let at = Header.payload;
  if (hasRtp(flow.profile)) at -= Rtp.SIZE + (hasLists ? listCount(CSRC_POSITION) * CSRC_SIZE : 0);
  if (flow.profile != Profile.Ip) at -= Udp.SIZE;
  Header.transport = at;
  for (let index: u32 = flow.levelCount; index-- > 0; ) {
    at -= flow.level(index).headerSize + (hasLists ? extensionsSize(index) : 0);
    Header.placeIp(index, at);
  }
  Values.start = at;
  return Header.payload - at <= MAX_HEADER && Values.end - at <= MAX_PACKET;
}

export function writeIp(level: Level, ip: usize, end: usize, id: u32, protocol: u32): void {
  if (level.version == 4) {
    store32(ip, (Ipv4.PLAIN << 24) | (u32(level.tos) << 16) | u32(end - ip));
    store32(ip + Ipv4.ID, (id << 16) | (level.flags & DF ? Ipv4.DONT_FRAGMENT : 0));
    store8(ip + Ipv4.TTL, level.ttl);
    store8(ip + Ipv4.PROTOCOL, protocol);
    store<u32>(ip + Ipv4.ADDRESSES, load<u32>(level.addresses));
    store<u32>(ip + Ipv4.ADDRESSES + 4, load<u32>(level.addresses + 4));
    Ipv4.storeChecksum(ip);
  } else {
    store32(ip, Ipv6.firstWord(level.tos, level.flowLabel));
    store16(ip + Ipv6.PAYLOAD_LENGTH, u32(end - ip) - Ipv6.SIZE);
    store8(ip + Ipv6.NEXT_HEADER, protocol);
    store8(ip + Ipv6.HOP_LIMIT, level.ttl);
    memory.copy(ip + Ipv6.ADDRESSES, level.addresses, Ipv6.ADDRESSES_SIZE);
  }
}

export function writeTransport(flow: Flow): void {
  const at = Header.transport;
  if (flow.profile == Profile.Esp) {
    store<u32>(at + Esp.SPI, flow.source);
    store32(at + Esp.SEQUENCE, Values.sn);
  }
  if (!hasPorts(flow.profile)) return;
  store<u32>(at, flow.ports);
  store16(at + Udp.LENGTH, hasUdpLite(flow.profile) ? Header.coverage : u32(Header.payloadEnd - at));
  store16(at + Udp.CHECKSUM, Header.checksum);
  if (!hasRtp(flow.profile)) return;
  const rtp = at + Udp.SIZE;
  const csrcSize = u32(Header.payload - rtp) - Rtp.SIZE;
  store8(rtp, Rtp.VERSION_2 | flow.rtpFlags | (csrcSize / CSRC_SIZE));
  store8(rtp + Rtp.PAYLOAD_TYPE, (Header.marker ? Rtp.MARKER : 0) | flow.payloadType);
  store16(rtp + Rtp.SEQUENCE, Values.sn);
  store32(rtp + Rtp.TIMESTAMP, Values.ts);
  store<u32>(rtp + Rtp.SSRC, flow.source);
  if (HAS_LISTS && csrcSize != 0) memory.copy(rtp + Rtp.SIZE, listAt(CSRC_POSITION).items, csrcSize);
}

/** Writes the header from the flow, `Values` and `Header`. */
export function writeHeaders(flow: Flow): void {
  const hasLists = HAS_LISTS && flow.hasLists;
  for (let index: u32 = 0; index < flow.levelCount; index++) {
    const level = flow.level(index);
    const ip = Header.ip(index);
    const end = index <= espLevel ? Values.end : Header.payloadEnd;
    writeIp(level, ip, end, Header.id(index), hasLists ? protocolAt(index, 0, level.protocol) : level.protocol);
    if (hasLists) putExtensions(index, level.protocol, ip + level.headerSize);
  }
  writeTransport(flow);
}

/** The sequence number that the packet's bits give against a reference. */
export function decodeSn(flow: Flow, reference: u32): u32 {
  return decodeLsb(Bits.sn, Bits.snCount, reference, snShift(Bits.snCount, generatesSn(flow.profile))) & flow.snMask;
}

/** `skipped` is how many packets the reference is taken to be behind by (RFC 4815 section 4). */
function decodeTs(context: Context, step: i32, skipped: i32): u32 {
  const old = context.flow;
  const stride = old.tsStride;
  if (Bits.tsCount == 0) return old.ts + step * stride;
  const isTimerBased = old.timeStride != 0 && setting(Setting.RohcClockMs) != 0;
  const strides = isTimerBased ? Clock.since(context.pace.lastAt) / old.timeStride : u32(skipped);
  const reference = old.ts + strides * stride;
  const p = tsShift(Bits.tsCount, isTimerBased);
  if (!Bits.isScaled || stride == 0) return decodeLsb(Bits.ts, Bits.tsCount, reference, p);
  const expected = old.ts / stride + strides;
  const scaled = decodeLsb(Bits.ts, Bits.tsCount, expected, p);
  if (isTimerBased) Values.jitter = u32(abs(i32(scaled - expected)));
  return scaled * stride + (old.ts % stride);
}

function decodeIds(old: Flow, flow: Flow): void {
  const idIndex = flow.idIndex;
  Values.idStep = 0;
  for (let index: u32 = 0; index < min<u32>(flow.levelCount, COMPRESSED_LEVELS); index++) {
    const level = flow.level(index);
    if (level.version != 4 || level.flags & RND) continue;
    const reference = level.offsetOf(level.id, old.sn);
    let offset = reference;
    if (index == 0 && Bits.outerIdCount != 0) offset = decodeLsb(Bits.outerId, Bits.outerIdCount, reference, 0);
    else if (index == idIndex) offset = decodeLsb(Bits.id, Bits.idCount, reference, 0) + idGuess;
    if (index == idIndex) Values.idStep = level.flags & SID ? 0 : (offset - reference) & 0xffff;
    Header.setId(index, level.flags & SID ? level.id : level.idOf(offset, Values.sn));
  }
}

/** Rebuilds the header on the assumption that its sequence number is `sn`. */
export function rebuildAt(context: Context, flow: Flow, sn: u32): void {
  const old = context.flow;
  Values.sn = sn & flow.snMask;
  const step = old.stepsTo(Values.sn);
  if (hasRtp(flow.profile)) {
    const isAsSent = Bits.tsCount == 0 || Values.sn == decodeSn(flow, old.sn);
    Values.jitter = 0;
    Values.ts = decodeTs(context, step, isAsSent ? 0 : step);
  }
  decodeIds(old, flow);
  if (HAS_LISTS && flow.hasLists) {
    advanceSequences(step - advancedBy);
    advancedBy = step;
  }
  writeHeaders(flow);
}
