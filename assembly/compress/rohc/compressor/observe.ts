// Takes the packet's fields into its flow, and finds what that makes stale at the decompressor.
import { Setting } from "../../../abi";
import { load8, load16, load32, swap16 } from "../../../base/bytes";
import { Clock } from "../../../base/clock";
import { setting } from "../../../base/settings";
import { HAS_LISTS } from "../../../config";
import { Esp } from "../../../wire/esp";
import { Ipv4 } from "../../../wire/ipv4";
import { Ipv6 } from "../../../wire/ipv6";
import { Rtp } from "../../../wire/rtp";
import { Udp } from "../../../wire/udp";
import { Channel } from "../channel";
import { VARIABLE_MAX } from "../encoding/variable";
import { DF, Flow, Level, NBO, RND, SID } from "../flow";
import { Header } from "../header";
import { CSRC_POSITION } from "../lists/list";
import { observeList } from "../lists/sent";
import { PAUSE_STEPS } from "../pace";
import { extendsIpOnly, generatesSn, hasPorts, hasRtp, hasUdpLite, Profile } from "../profile";
import { Stale } from "../stale";
import { Context } from "./context";
import { Field, setValue } from "./window";

/** A change of pattern is followed once it has held for this many packets. */
const CONVINCING_RUN: u32 = 4;
/** Past these steps of the offset, the whole IP-ID is shorter than the extension that it needs. */
const RTP_ID_STEP: u32 = 64;
const UDP_ID_STEP: u32 = 16;
/** A timestamp that jumps by more is sent whole, before its drift from the clock can wrap. */
const LONGEST_DRIFT_MS: u32 = 1 << 26;

/** What `observe` found out about the packet, beside what is stale. */
export namespace Observed {
  /** How far the sequence number moved. */
  export let step: i32 = 0;
  /** The packet comes later than its sequence number explains. */
  export let isLate: bool = false;
}

function isYoung(context: Context): bool {
  return context.packets <= 2;
}

/** The flags that would have suited the last step of an IP-ID. */
function suitedIdFlags(flow: Flow, level: Level, id: u32): u32 {
  const limit = hasRtp(flow.profile) ? RTP_ID_STEP : UDP_ID_STEP;
  if (id == level.id) return extendsIpOnly(flow.profile) ? SID | NBO : RND | NBO;
  if (((id - level.id - Observed.step) & 0xffff) < limit) return NBO;
  return ((swap16(id) - swap16(level.id) - Observed.step) & 0xffff) < limit ? 0 : RND | NBO;
}

function observeId(context: Context, index: u32, ip: usize): u32 {
  const flow = context.flow;
  const level = flow.level(index);
  const id = load16(ip + Ipv4.ID);
  const old: u32 = level.flags;
  let flags = old & ~DF;
  const suited = context.packets == 1 ? flags : suitedIdFlags(flow, level, id);
  const shift = index * 4;
  let dissent: u32 = suited == flags ? 0 : ((u32(context.idDissent) >> shift) & 15) + 1;
  if (dissent >= CONVINCING_RUN || isYoung(context) || flags & SID) {
    flags = suited;
    dissent = 0;
  }
  context.idDissent = u8((u32(context.idDissent) & ~(15 << shift)) | (dissent << shift));
  level.flags = u8(flags | (load16(ip + Ipv4.FLAGS) ? DF : 0));

  const offset = level.offsetOf(id, flow.sn);
  let stale = level.hasOffsetId && offset != level.offsetOf(level.id, flow.sn - Observed.step) ? Stale.ID_JUMP : 0;
  level.id = u16(id);
  setValue(Field.Id + index, offset << 16);
  if (level.flags == old) return Stale.atLevel(index, stale);
  stale |= Stale.IP_FLAGS | ((level.flags ^ old) & ~DF ? Stale.WHOLE_ID | Stale.ID_JUMP : 0);
  return Stale.atLevel(index, stale) | ((level.flags ^ old) & SID ? Stale.DYNAMIC : 0);
}

function observeIp(context: Context, index: u32): u32 {
  const level = context.flow.level(index);
  const ip = Header.ip(index);
  const isIpv4 = level.version == 4;
  const tos = isIpv4 ? load8(ip + Ipv4.TOS) : Ipv6.trafficClass(ip);
  const ttl = load8(ip + (isIpv4 ? Ipv4.TTL : Ipv6.HOP_LIMIT));
  const stale = Stale.atLevel(index, (tos != level.tos ? Stale.TOS : 0) | (ttl != level.ttl ? Stale.TTL : 0));
  level.tos = u8(tos);
  level.ttl = u8(ttl);
  return isIpv4 ? stale | observeId(context, index, ip) : stale;
}

/** A step becomes the stride if it is the first, or keeps coming. Returns whether it did. */
function learnStride(context: Context, tsStep: u32): bool {
  const flow = context.flow;
  if (Observed.step != 1 || tsStep - 1 >= VARIABLE_MAX) return false;
  const isFirst = context.tsStep == 0;
  context.tsStepRepeats = tsStep == context.tsStep ? context.tsStepRepeats + 1 : 1;
  context.tsStep = tsStep;
  const needed: u32 = tsStep % flow.tsStride != 0 ? 2 : CONVINCING_RUN;
  if (!isFirst && context.tsStepRepeats < needed) return false;
  flow.tsStride = tsStep;
  return true;
}

/** The timestamp does not follow from the sequence number (RFC 4815 sections 4.2 to 4.6). */
function observeTsJump(context: Context, ts: u32): u32 {
  const flow = context.flow;
  if (!learnStride(context, ts - flow.ts)) {
    const strides = u32(abs(i32(ts - flow.ts))) / flow.tsStride;
    const outrunsTimer = flow.timeStride != 0 && strides > LONGEST_DRIFT_MS / flow.timeStride;
    return Stale.TS_JUMP | (outrunsTimer || ts % flow.tsStride != flow.ts % flow.tsStride ? Stale.TS_OFFSET : 0);
  }
  const hadTimer = flow.timeStride != 0;
  flow.timeStride = 0;
  return Stale.TS_JUMP | Stale.TS_OFFSET | Stale.TS_STRIDE | (hadTimer ? Stale.DYNAMIC : 0);
}

/** RFC 4815 section 4.7. */
function startsTimer(context: Context): bool {
  if (Channel.peerClockMs == 0 || setting(Setting.RohcJitterMs) == 0) return false;
  if (context.flow.timeStride != 0 || !context.pace.isSettled) return false;
  context.flow.timeStride = context.pace.intervalMs;
  return true;
}

function observeRtp(context: Context, rtp: usize): u32 {
  const flow = context.flow;
  const flags = load8(rtp) & (Rtp.PADDING | Rtp.EXTENSION);
  const payloadType = load8(rtp + Rtp.PAYLOAD_TYPE) & ~Rtp.MARKER;
  let stale =
    (flags != flow.rtpFlags ? Stale.RTP_FLAGS : 0) | (payloadType != flow.payloadType ? Stale.PAYLOAD_TYPE : 0);
  flow.rtpFlags = u8(flags);
  flow.payloadType = u8(payloadType);
  Header.marker = (load8(rtp + Rtp.PAYLOAD_TYPE) & Rtp.MARKER) != 0;

  const ts = load32(rtp + Rtp.TIMESTAMP);
  const tsStep = i32(ts - flow.ts);
  if (tsStep == Observed.step * flow.tsStride) context.tsStepRepeats = 0;
  else if (context.packets > 1) stale |= observeTsJump(context, ts);
  // Wrapping changes TS_OFFSET (RFC 4815 section 4.4.2).
  if (tsStep < 0 != ts < flow.ts) stale |= Stale.TS_JUMP | Stale.TS_OFFSET;
  // rohc-lib cannot infer a timestamp across the wrap of the sequence number.
  if (flow.sn - Observed.step > 0xffff) stale |= Stale.TS_JUMP;
  if (startsTimer(context)) stale |= Stale.DYNAMIC;
  flow.ts = ts;
  // A timer-based timestamp is judged by how far it has drifted from the clock.
  setValue(Field.Ts, flow.timeStride != 0 ? (ts / flow.tsStride) * flow.timeStride - Clock.now : ts);
  return stale;
}

function observeUdp(flow: Flow): u32 {
  Header.checksum = load16(Header.transport + Udp.CHECKSUM);
  Header.coverage = load16(Header.transport + Udp.LENGTH);
  const hadChecksum = flow.hasChecksum;
  flow.hasChecksum = Header.checksum != 0 || hasUdpLite(flow.profile);
  return flow.hasChecksum != hadChecksum ? Stale.DYNAMIC : 0;
}

function observeLists(context: Context): u32 {
  const pending = context.window.pending;
  let stale = observeList(context.flow, CSRC_POSITION, Observed.step, pending);
  for (let index: u32 = 0; index < context.flow.levelCount; index++) {
    stale |= observeList(context.flow, index, Observed.step, pending);
  }
  return stale;
}

function snOf(flow: Flow): u32 {
  if (generatesSn(flow.profile)) return (flow.sn + 1) & 0xffff;
  if (flow.profile == Profile.Esp) return load32(Header.transport + Esp.SEQUENCE);
  return load16(Header.transport + Udp.SIZE + Rtp.SEQUENCE);
}

export function observe(context: Context): void {
  const flow = context.flow;
  const sn = snOf(flow);
  Observed.step = flow.stepsTo(sn);
  Observed.isLate = i32(context.pace.elapsedSteps - PAUSE_STEPS / 2) > max(Observed.step, 1);
  flow.sn = sn;
  setValue(Field.Sn, flow.profile == Profile.Esp ? sn : sn << 16);
  Header.marker = false;

  let stale = Observed.step != 1 ? Stale.SN_JUMP : 0;
  for (let index: u32 = 0; index < flow.levelCount; index++) stale |= observeIp(context, index);
  if (hasPorts(flow.profile)) stale |= observeUdp(flow);
  if (hasRtp(flow.profile)) stale |= observeRtp(context, Header.transport + Udp.SIZE);
  if (HAS_LISTS && flow.hasLists) stale |= observeLists(context);
  context.pace.note(context.packets > 1 && !(stale & (Stale.SN_JUMP | Stale.TS_JUMP)));
  if (stale == 0 && context.packets > 1) return;
  context.window.markStale(stale);
  if (stale & Stale.FIELDS || context.packets == 1) flow.forgetStaticCrc();
}
