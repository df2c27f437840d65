// The fast path: the next packet of an RTP flow under one IP header, in which sequence number,
// timestamp and IP-ID advance by one step and nothing else changes. It gives the same bytes and
// leaves the same state as the general path, and declines before it has touched anything.
import { RohcMode } from "../../../abi";
import { equalBytes, load8, load16, load32 } from "../../../base/bytes";
import { Writer } from "../../../base/cursor";
import { IpProtocol } from "../../../wire/ip";
import { Ipv4 } from "../../../wire/ipv4";
import { Ipv6 } from "../../../wire/ipv6";
import { Rtp } from "../../../wire/rtp";
import { Udp } from "../../../wire/udp";
import { Channel } from "../channel";
import { headerCrc } from "../crc";
import { DF, Flow, Level, NBO } from "../flow";
import { writeSteadyHeader } from "../formats/base";
import { Header } from "../header";
import { PAUSE_STEPS } from "../pace";
import { Profile } from "../profile";
import { firstContextOf, mayMove, NO_CONTEXT, noteSteadyUse } from "./admission";
import { Context } from "./context";
import { hashSocket } from "./identity";
import { refreshDue, windowWidth } from "./policy";
import { Distance, Field, setValue } from "./window";

/** How far four bits of sequence number reach. */
const REACH: i32 = 14;

function continuesIpv4(level: Level, ip: usize, size: u32): bool {
  return (
    level.flags == (NBO | (load16(ip + Ipv4.FLAGS) ? DF : 0)) &&
    level.tos == load8(ip + Ipv4.TOS) &&
    level.ttl == load8(ip + Ipv4.TTL) &&
    u16(level.id + 1) == load16(ip + Ipv4.ID) &&
    load<u32>(level.addresses) == load<u32>(ip + Ipv4.ADDRESSES) &&
    load<u32>(level.addresses + 4) == load<u32>(ip + Ipv4.ADDRESSES + 4) &&
    Ipv4.isInferable(ip, size)
  );
}

function continuesIpv6(level: Level, ip: usize, size: u32): bool {
  return (
    level.version == 6 &&
    load32(ip) == Ipv6.firstWord(level.tos, level.flowLabel) &&
    level.ttl == load8(ip + Ipv6.HOP_LIMIT) &&
    Ipv6.lengthIsImplied(ip, size) &&
    equalBytes(level.addresses, ip + Ipv6.ADDRESSES, Ipv6.ADDRESSES_SIZE)
  );
}

function continuesRtp(flow: Flow, udp: usize, size: u32): bool {
  const rtp = udp + Udp.SIZE;
  const expected = ((Rtp.VERSION_2 | flow.rtpFlags) << 24) | (u32(flow.payloadType) << 16) | (flow.sn + 1);
  const ts = flow.ts + flow.tsStride;
  return (
    load<u32>(udp) == flow.ports &&
    Udp.lengthIsImplied(udp, size) &&
    (load<u16>(udp + Udp.CHECKSUM) != 0) == flow.hasChecksum &&
    (load32(rtp) & ~(Rtp.MARKER << 16)) == expected &&
    !Rtp.isControl(rtp) &&
    load32(rtp + Rtp.TIMESTAMP) == ts &&
    ts > flow.ts &&
    flow.sn != 0xffff &&
    load<u32>(rtp + Rtp.SSRC) == flow.source
  );
}

function isAtRest(context: Context): bool {
  const flow = context.flow;
  return (
    flow.profile == Profile.Rtp &&
    flow.levelCount == 1 &&
    !flow.hasLists &&
    flow.mode != RohcMode.Reliable &&
    (context.window.pending | context.idDissent | Channel.peerClockMs | flow.timeStride) == 0 &&
    context.packets >= 2 &&
    !mayMove(context) &&
    context.pace.elapsedSteps <= 1 + PAUSE_STEPS / 2 &&
    refreshDue(context, context.packets + 1, true) == 0
  );
}

/** Writes the packet's header and returns its context, or NO_CONTEXT if the packet is not steady. */
export function writeSteady(ip: usize, size: u32): Context {
  const isIpv4 = load8(ip) == Ipv4.PLAIN;
  const ipSize = isIpv4 ? Ipv4.SIZE : Ipv6.SIZE;
  const udp = ip + ipSize;
  if (size <= ipSize + Udp.SIZE + Rtp.SIZE) return NO_CONTEXT;
  if (load8(ip + (isIpv4 ? Ipv4.PROTOCOL : Ipv6.NEXT_HEADER)) != IpProtocol.Udp) return NO_CONTEXT;
  const context = firstContextOf(hashSocket(ip, load<u32>(udp), IpProtocol.Udp));
  if (context == NO_CONTEXT || !isAtRest(context)) return NO_CONTEXT;
  const flow = context.flow;
  const level = flow.level(0);
  if (!continuesRtp(flow, udp, size - ipSize)) return NO_CONTEXT;
  if (!(isIpv4 ? continuesIpv4(level, ip, size) : continuesIpv6(level, ip, size))) return NO_CONTEXT;
  const sn = flow.sn + 1;
  setValue(Field.Sn, sn << 16);
  context.window.measure(Field.Sn, true);
  if (Distance.far >> 16 > REACH) return NO_CONTEXT;

  noteSteadyUse(context);
  flow.sn = sn;
  flow.ts += flow.tsStride;
  if (isIpv4) level.id++;
  context.tsStepRepeats = 0;
  context.uncheckedRun = 0;
  context.pace.note(true);
  setValue(Field.Ts, flow.ts);
  setValue(Field.Id, (u32(level.id) - sn) << 16);
  context.window.add(sn, 0, windowWidth(context));

  Header.placeIp(0, ip);
  Header.transport = udp;
  Header.payload = udp + Udp.SIZE + Rtp.SIZE;
  Header.marker = (load8(udp + Udp.SIZE + Rtp.PAYLOAD_TYPE) & Rtp.MARKER) != 0;
  writeSteadyHeader(flow, headerCrc(flow, 3), context.cid, Channel.sendsLargeCids());
  if (flow.hasChecksum) Writer.write16(load16(udp + Udp.CHECKSUM));
  return context;
}
