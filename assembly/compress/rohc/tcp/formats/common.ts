// co_common, the base header of both sets (RFC 6846 section 8.2).
import { load32, store16, store32 } from "../../../../base/bytes";
import { ipVersion } from "../../../../wire/ip";
import { Ipv4 } from "../../../../wire/ipv4";
import { Tcp } from "../../../../wire/tcp";
import { Change } from "../changes";
import { IdBehavior, TcpFlow } from "../flow";
import { setTrafficClass, trafficClass, ttlOf } from "../headers";
import { Coder, Plan } from "./coder";
import { DF_MASK } from "./ip";
import { codeOptionList } from "./options";
import { codeAckStride, codeRsf } from "./segment";

const DISCRIMINATOR: u32 = 0b1111101;
/** The short form of optional_ip_id_lsb. */
export const SHORT_ID_BITS: u32 = 8;
export const SHORT_ID_SHIFT: i32 = 3;

export function isCommon(first: u32): bool {
  return first >> 1 == DISCRIMINATOR;
}

/** The bits of variable_length_32_enc: 0, 8, 16 or 32. */
export function indicatedBits(indicator: u32): u32 {
  return indicator == 0 ? 0 : 4 << indicator;
}

/** Their `p`: 63 for 8 bits, and 16383 for 16. */
export function indicatedShift(indicator: u32): i32 {
  return indicator == 0 ? 0 : (1 << (indicatedBits(indicator) - 2)) - 1;
}

function codeVariableLength(at: usize, indicator: u32): void {
  store32(at, Coder.lsb(load32(at), indicatedBits(indicator), indicatedShift(indicator)));
}

export function codeCommon(flow: TcpFlow): void {
  const ip = flow.inner;
  const tcp = flow.tcp;
  const isIpv4 = ipVersion(ip) == 4;
  const oldMsn = flow.msn;
  Coder.constant(DISCRIMINATOR, 7);
  Plan.hasOuterTtl = Coder.flag(Plan.has(Change.OUTER_TTL));
  Coder.masked(tcp + Tcp.FLAGS, Tcp.ACK | Tcp.PSH);
  codeRsf(tcp);
  const msn = Coder.lsb(oldMsn, 4, 4);
  const seqIndicator = Coder.bits(Plan.seqIndicator, 2);
  const ackIndicator = Coder.bits(Plan.ackIndicator, 2);
  const hasAckStride = Coder.flag(Plan.has(Change.ACK_STRIDE));
  const hasWindow = Coder.flag(Plan.hasWindow);
  const hasWholeId = Coder.flag(Plan.hasWholeId);
  const hasUrgentPointer = Coder.flag(Plan.has(Change.URGENT_POINTER));
  Coder.constant(0, 1);
  flow.ecnUsed = Coder.flag(flow.ecnUsed);
  const hasDscp = Coder.flag(Plan.has(Change.DSCP));
  const hasTtl = Coder.flag(Plan.has(Change.TTL));
  const hasList = Coder.flag(Plan.hasList);
  const behavior = Coder.bits(flow.behavior, 2);
  flow.behavior = u8(isIpv4 ? behavior : IdBehavior.Random);
  Coder.masked(tcp + Tcp.FLAGS, Tcp.URG);
  if (isIpv4) Coder.masked(ip + Ipv4.FLAGS, DF_MASK);
  else Coder.constant(0, 1);
  Plan.crcBits = 7;
  Plan.crc = Coder.bits(Plan.crc, 7);
  codeVariableLength(tcp + Tcp.SEQUENCE, seqIndicator);
  codeVariableLength(tcp + Tcp.ACKNOWLEDGMENT, ackIndicator);
  if (hasAckStride) codeAckStride(flow);
  if (hasWindow) Coder.pair(tcp + Tcp.WINDOW);
  const offset = flow.idOffset;
  flow.msn = u16(msn);
  if (flow.isSequential && hasWholeId) Coder.pair(ip + Ipv4.ID);
  else if (flow.isSequential) flow.idOffset = Coder.lsb(offset, SHORT_ID_BITS, SHORT_ID_SHIFT);
  else if (flow.behavior == IdBehavior.Zero) store16(ip + Ipv4.ID, 0);
  if (hasUrgentPointer) Coder.pair(tcp + Tcp.URGENT_POINTER);
  if (hasDscp) {
    setTrafficClass(ip, (Coder.bits(trafficClass(ip) >> 2, 6) << 2) | (trafficClass(ip) & 3));
    Coder.constant(0, 2);
  }
  if (hasTtl) Coder.octets(ttlOf(ip), 1);
  if (hasList) codeOptionList(flow);
}
