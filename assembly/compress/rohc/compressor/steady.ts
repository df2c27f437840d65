// The fast path: the next packet of an RTP flow under one IP header, in which sequence number,
// timestamp and IP-ID advance by one step and nothing else changes. It gives the same bytes as the
// general path, and declines before it has touched anything. The window learns of a run when it ends.
import { RohcMode } from "../../../abi";
import { equalBytes, load8, load32, swap16, swap32 } from "../../../base/bytes";
import { Writer } from "../../../base/cursor";
import { ROHC_FAST_PATH, ROHC_WINDOW } from "../../../config";
import { IpProtocol } from "../../../wire/ip";
import { Ipv4 } from "../../../wire/ipv4";
import { Ipv6 } from "../../../wire/ipv6";
import { Rtp } from "../../../wire/rtp";
import { Udp } from "../../../wire/udp";
import { Channel } from "../channel";
import { steadyCrc3, withIpv4Words } from "../crc";
import { DF, Flow, Level, NBO, UNKNOWN_CRC } from "../flow";
import { STEADY_MARKER, steadyBits, writeSteadyHeader } from "../formats/steady";
import { Header } from "../header";
import { PAUSE_STEPS } from "../pace";
import { Profile } from "../profile";
import { firstContextOf, mayMove, NO_CONTEXT, noteSteadyUse } from "./admission";
import { Context, contextAt } from "./context";
import { hashSocket } from "./identity";
import { isRefreshDue, windowWidth } from "./policy";
import { Distance, Field, setValue } from "./window";

/** How far four bits of sequence number reach. */
const REACH: i32 = 14;
const NOT_STEADY: u32 = u32.MAX_VALUE;

/** The CID of the last steady packet, which spares the next one of its flow the hash. */
let recentCid: u32 = 0;

/** What holds for as long as a run lasts. */
function mayStartRun(context: Context): bool {
  const flow = context.flow;
  const width = windowWidth(context);
  if (flow.profile != Profile.Rtp || flow.levelCount != 1 || flow.hasLists || width == 0) return false;
  if (context.window.pending | context.idDissent | flow.timeStride || context.packets < 2) return false;
  if (flow.staticCrc3 == UNKNOWN_CRC || (flow.level(0).version == 4 && (flow.level(0).flags & ~DF) != NBO))
    return false;
  // The oldest reference can stay while the window fills.
  setValue(Field.Sn, flow.sn << 16);
  context.window.measure(Field.Sn, false);
  return Distance.near >= 0 && (Distance.far >> 16) + i32(width) <= REACH;
}

/** Call it before anything else reads or changes a context. */
export function endSteadyRun(context: Context): void {
  if (!ROHC_FAST_PATH || context.steadyRun == 0) return;
  const flow = context.flow;
  for (let age = context.steadyRun; age-- > 0; ) {
    setValue(Field.Sn, (flow.sn - age) << 16);
    setValue(Field.Ts, flow.ts - age * flow.tsStride);
    setValue(Field.Id, (u32(flow.level(0).id) - flow.sn) << 16);
    context.window.add(flow.sn - age, 0, windowWidth(context));
  }
  context.steadyRun = 0;
  context.tsStepRepeats = 0;
  context.uncheckedRun = 0;
}

function isRunOf(context: Context, udp: usize): bool {
  const flow = context.flow;
  return load<u32>(udp) == flow.ports && load<u32>(udp + Udp.SIZE + Rtp.SSRC) == flow.source;
}

function lookUp(ip: usize, udp: usize): Context {
  const context = firstContextOf(hashSocket(ip, load<u32>(udp), IpProtocol.Udp));
  const isSteady = context != NO_CONTEXT && isRunOf(context, udp) && (context.steadyRun != 0 || mayStartRun(context));
  return isSteady ? context : NO_CONTEXT;
}

/** Each returns the IP header's part of the CRC, or NOT_STEADY. */
function continueIpv4(level: Level, ip: usize, size: u32, staticCrc: u32): u32 {
  const lengthWord = Ipv4.lengthWord(level.tos, size);
  const idWord = Ipv4.idWord(u32(level.id) + 1, (level.flags & DF) != 0);
  const ttlAndProtocol = u32(level.ttl) | (IpProtocol.Udp << 8);
  const checksum = Ipv4.checksumOf(lengthWord, idWord, level.addresses, ttlAndProtocol);
  const isNext =
    load<u32>(ip) == lengthWord &&
    load<u32>(ip + Ipv4.ID) == idWord &&
    load<u32>(ip + Ipv4.TTL) == (ttlAndProtocol | (checksum << 16)) &&
    load<u32>(ip + Ipv4.ADDRESSES) == load<u32>(level.addresses) &&
    load<u32>(ip + Ipv4.ADDRESSES + 4) == load<u32>(level.addresses + 4);
  return isNext ? withIpv4Words(staticCrc, lengthWord, idWord) ^ checksum : NOT_STEADY;
}

function continueIpv6(level: Level, ip: usize, size: u32, staticCrc: u32): u32 {
  const length = swap16(size - Ipv6.SIZE);
  const isNext =
    load32(ip) == Ipv6.firstWord(level.tos, level.flowLabel) &&
    load<u32>(ip + Ipv6.PAYLOAD_LENGTH) == (length | (IpProtocol.Udp << 16) | (u32(level.ttl) << 24)) &&
    equalBytes(level.addresses, ip + Ipv6.ADDRESSES, Ipv6.ADDRESSES_SIZE);
  return isNext ? staticCrc ^ length : NOT_STEADY;
}

function continuesRtp(flow: Flow, udp: usize, size: u32): bool {
  const rtp = udp + Udp.SIZE;
  const expected = ((Rtp.VERSION_2 | flow.rtpFlags) << 24) + (u32(flow.payloadType) << 16) + flow.sn + 1;
  const ts = flow.ts + flow.tsStride;
  const tail = swap32(load<u32>(udp + Udp.LENGTH));
  return (
    tail >> 16 == size &&
    ((tail & 0xffff) != 0) == flow.hasChecksum &&
    (load32(rtp) & ~(Rtp.MARKER << 16)) == expected &&
    flow.sn != 0xffff &&
    !Rtp.isControl(rtp) &&
    load32(rtp + Rtp.TIMESTAMP) == ts &&
    ts > flow.ts
  );
}

/** Whatever time and the other flows can change. */
function mayGoOn(context: Context): bool {
  if (Channel.peerClockMs != 0 || mayMove(context)) return false;
  return context.flow.mode != RohcMode.Unidirectional || !isRefreshDue(context, context.packets + 1);
}

/** Writes the packet's header from `head` to Writer.at and returns its context, or NO_CONTEXT if it is not steady. */
export function writeSteady(ip: usize, size: u32, head: usize): Context {
  const isIpv4 = load8(ip) == Ipv4.PLAIN;
  const ipSize = isIpv4 ? Ipv4.SIZE : Ipv6.SIZE;
  const udp = ip + ipSize;
  if (load8(ip + (isIpv4 ? Ipv4.PROTOCOL : Ipv6.NEXT_HEADER)) != IpProtocol.Udp) return NO_CONTEXT;
  if (size <= ipSize + Udp.SIZE + Rtp.SIZE) return NO_CONTEXT;
  let context = contextAt(recentCid);
  if (context.steadyRun == 0 || !isRunOf(context, udp)) context = lookUp(ip, udp);
  if (context == NO_CONTEXT) return NO_CONTEXT;
  const flow = context.flow;
  const level = flow.level(0);
  if (isIpv4 != (level.version == 4) || !continuesRtp(flow, udp, size - ipSize) || !mayGoOn(context)) return NO_CONTEXT;
  const lead = isIpv4 ? continueIpv4(level, ip, size, flow.staticCrc3) : continueIpv6(level, ip, size, flow.staticCrc3);
  if (lead == NOT_STEADY || !context.pace.noteIfWithin(1 + PAUSE_STEPS / 2)) return NO_CONTEXT;

  recentCid = context.cid;
  context.steadyRun = min(context.steadyRun + 1, ROHC_WINDOW);
  noteSteadyUse(context);
  flow.sn++;
  flow.ts += flow.tsStride;
  level.id += u16(isIpv4);

  const rtpFirst = load<u32>(udp + Udp.SIZE);
  const udpTail = load<u32>(udp + Udp.LENGTH);
  const crc = steadyCrc3(lead, udpTail, rtpFirst, load<u32>(udp + Udp.SIZE + Rtp.TIMESTAMP));
  const last = ((rtpFirst >> 8) & STEADY_MARKER) | steadyBits(flow.sn, crc);
  const end = writeSteadyHeader(head, flow, last, context.cid, Channel.sendsLargeCids());
  store<u16>(end, udpTail >> 16);
  Writer.at = flow.hasChecksum ? end + 2 : end;
  Header.payload = udp + Udp.SIZE + Rtp.SIZE;
  return context;
}
