// The fast path for the packets of compressor/steady.ts. It delivers the same packet and leaves the
// same state as the general path, and declines before it has touched anything.
import { RohcMode, Setting, Status } from "../../../abi";
import { load8, swap16, swap32 } from "../../../base/bytes";
import { Output } from "../../../base/frame";
import { report } from "../../../base/report";
import { setting } from "../../../base/settings";
import { HAS_LLA, MAX_PACKET, ROHC_CONTEXTS } from "../../../config";
import { IpProtocol } from "../../../wire/ip";
import { Ipv4 } from "../../../wire/ipv4";
import { Ipv6 } from "../../../wire/ipv6";
import { Rtp } from "../../../wire/rtp";
import { Udp } from "../../../wire/udp";
import { noteAssistedPacket } from "../assisted/receiver";
import { steadyCrc3, withIpv4Words } from "../crc";
import { DF, NBO, UNKNOWN_CRC } from "../flow";
import { STEADY_MARKER, steadyBits, steadyCid, steadyFirstAt, steadySecondAt, steadyType1 } from "../formats/steady";
import { PAUSE_STEPS } from "../pace";
import { Profile } from "../profile";
import { Context, contextAt, State } from "./context";
import { readingsOf } from "./readings";
import { writeIp } from "./rebuild";

/** What holds for as long as a run lasts. */
function mayStartRun(context: Context): bool {
  const flow = context.flow;
  const level = flow.level(0);
  return (
    context.state == State.FullContext &&
    flow.levelCount == 1 &&
    !flow.hasLists &&
    (level.version == 6 || (level.flags & ~DF) == NBO) &&
    flow.mode != RohcMode.Reliable &&
    flow.mode == context.wantedMode &&
    !context.isChangingMode &&
    (flow.timeStride | context.failures | context.probation | context.idStep | readingsOf(context.cid).isOpen) == 0 &&
    (context.refusals | context.damage | context.plausibleRun) == 0 &&
    flow.tsStride != 0 &&
    flow.staticCrc3 != UNKNOWN_CRC
  );
}

/** The size of the packet restored, or 0 if it is not steady. */
export function restoreSteady(data: usize, size: u32, largeCids: bool): i32 {
  const cid = steadyCid(data, largeCids);
  if (cid >= ROHC_CONTEXTS) return 0;
  const context = contextAt(cid);
  const flow = context.flow;
  const level = flow.level(0);
  if (
    flow.profile != Profile.Rtp ||
    !(context.isSteady || mayStartRun(context)) ||
    flow.mode != setting(Setting.RohcMode)
  )
    return 0;

  const sn = (flow.sn + 1) & 0xffff;
  const ts = flow.ts + flow.tsStride;
  let last = load8(steadyFirstAt(data, cid, largeCids));
  let payload = steadySecondAt(data, cid, largeCids);
  if (last & STEADY_MARKER) {
    if (last != steadyType1(flow, ts)) return 0;
    last = load8(payload++);
  }
  const checksum: u32 = flow.hasChecksum ? load<u16>(payload) : 0;
  if (flow.hasChecksum) payload += 2;

  const isIpv4 = level.version == 4;
  const end = data + size;
  const udp = payload - Rtp.SIZE - Udp.SIZE;
  const ip = udp - (isIpv4 ? Ipv4.SIZE : Ipv6.SIZE);
  if (payload > end || end - ip > MAX_PACKET) return 0;
  const udpLength = swap16(u32(end - udp));
  const rtpFirst = Rtp.VERSION_2 | flow.rtpFlags | (((last & STEADY_MARKER) | flow.payloadType) << 8) | swap32(sn);
  const lengthWord = Ipv4.lengthWord(level.tos, u32(end - ip));
  const idWord = Ipv4.idWord(u32(level.id) + 1, (level.flags & DF) != 0);
  const ttlAndProtocol = u32(level.ttl) | (IpProtocol.Udp << 8);
  const ipChecksum = Ipv4.checksumOf(lengthWord, idWord, level.addresses, ttlAndProtocol);
  const lead = isIpv4 ? withIpv4Words(flow.staticCrc3, lengthWord, idWord) ^ ipChecksum : flow.staticCrc3 ^ udpLength;
  const crc = steadyCrc3(lead, udpLength | (checksum << 16), rtpFirst, swap32(ts));
  if ((last & ~STEADY_MARKER) != steadyBits(sn, crc) || !context.pace.noteIfWithin(1 + PAUSE_STEPS)) return 0;

  store<u32>(udp, flow.ports);
  store<u32>(udp + Udp.LENGTH, udpLength | (checksum << 16));
  store<u32>(udp + Udp.SIZE, rtpFirst);
  store<u32>(udp + Udp.SIZE + Rtp.TIMESTAMP, swap32(ts));
  store<u32>(udp + Udp.SIZE + Rtp.SSRC, flow.source);
  if (isIpv4) {
    store<u32>(ip, lengthWord);
    store<u32>(ip + Ipv4.ID, idWord);
    store<u32>(ip + Ipv4.TTL, ttlAndProtocol | (ipChecksum << 16));
    store<u32>(ip + Ipv4.ADDRESSES, load<u32>(level.addresses));
    store<u32>(ip + Ipv4.ADDRESSES + 4, load<u32>(level.addresses + 4));
    level.id++;
  } else {
    writeIp(level, ip, end, 0, IpProtocol.Udp);
  }
  context.isSteady = true;
  context.earlierSn = flow.sn;
  flow.sn = sn;
  flow.ts = ts;
  report(Status.RohcMode, flow.mode);
  if (HAS_LLA && cid == 0) noteAssistedPacket();
  Output.at = ip;
  return i32(end - ip);
}
