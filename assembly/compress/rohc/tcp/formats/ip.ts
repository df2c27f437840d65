// The chain items of IPv4 and IPv6 headers (RFC 6846 section 8.2, "ipv4" and "ipv6").
import { load8, store8, store16, store32 } from "../../../../base/bytes";
import { IpProtocol, ipVersion } from "../../../../wire/ip";
import { Ipv4 } from "../../../../wire/ipv4";
import { Ipv6 } from "../../../../wire/ipv6";
import { IdBehavior, TcpFlow } from "../flow";
import { setTrafficClass, trafficClass, ttlOf } from "../headers";
import { Coder, Plan } from "./coder";

export const DF_MASK: u32 = Ipv4.DONT_FRAGMENT >> 8;

function behaviorOf(flow: TcpFlow, ip: usize, level: u32): u32 {
  return ip == flow.inner ? flow.behavior : flow.outerBehavior(level);
}

function codeBehavior(flow: TcpFlow, ip: usize, level: u32): u32 {
  const behavior = Coder.bits(behaviorOf(flow, ip, level), 2);
  if (ip == flow.inner) flow.behavior = u8(behavior);
  else flow.setOuterBehavior(level, behavior);
  return behavior;
}

/** dscp, then ip_ecn_flags. */
function codeTrafficClass(ip: usize): void {
  setTrafficClass(ip, Coder.bits(trafficClass(ip), 8));
}

/** fl_enc. */
function codeFlowLabel(ip: usize): void {
  let label = Ipv6.flowLabel(ip);
  if (Coder.flag(label != 0)) {
    label = Coder.bits(label, 20);
  } else {
    Coder.constant(0, 4);
    label = 0;
  }
  store32(ip, Ipv6.firstWord(Ipv6.trafficClass(ip), label));
}

/** ip_id_enc_dyn. */
function codeDynamicId(ip: usize, behavior: u32): void {
  if (behavior == IdBehavior.Zero) store16(ip + Ipv4.ID, 0);
  else Coder.pair(ip + Ipv4.ID);
}

/** ipv4_static and ipv6_static. */
export function codeIpStatic(type: u32, ip: usize): void {
  if (type == IpProtocol.Ipv4) {
    store8(ip, Ipv4.PLAIN);
    Coder.constant(0, 8);
    Coder.octets(ip + Ipv4.PROTOCOL, 1);
    Coder.octets(ip + Ipv4.ADDRESSES, Ipv4.ADDRESSES_SIZE);
  } else {
    Coder.constant(0b100, 3);
    codeFlowLabel(ip);
    Coder.octets(ip + Ipv6.NEXT_HEADER, 1);
    Coder.octets(ip + Ipv6.ADDRESSES, Ipv6.ADDRESSES_SIZE);
  }
}

/** ipv4_innermost_dynamic, ipv4_outer_dynamic and ipv6_dynamic. */
export function codeIpDynamic(flow: TcpFlow, ip: usize, level: u32): void {
  if (ipVersion(ip) == 4) {
    Coder.constant(0, 5);
    Coder.masked(ip + Ipv4.FLAGS, DF_MASK);
    const behavior = codeBehavior(flow, ip, level);
    codeTrafficClass(ip);
    Coder.octets(ip + Ipv4.TTL, 1);
    codeDynamicId(ip, behavior);
  } else {
    codeTrafficClass(ip);
    Coder.octets(ip + Ipv6.HOP_LIMIT, 1);
    if (ip == flow.inner) flow.behavior = u8(IdBehavior.Random);
  }
}

/** ipv4_innermost_replicate, ipv4_outer_replicate and ipv6_replicate. */
export function codeIpReplicate(flow: TcpFlow, ip: usize, level: u32, base: usize): void {
  if (ipVersion(ip) == 4) {
    Coder.constant(0, 4);
    const behavior = codeBehavior(flow, ip, level);
    const hasTtl = Coder.flag(load8(ip + Ipv4.TTL) != load8(base + Ipv4.TTL));
    Coder.masked(ip + Ipv4.FLAGS, DF_MASK);
    codeTrafficClass(ip);
    codeDynamicId(ip, behavior);
    if (hasTtl) Coder.octets(ip + Ipv4.TTL, 1);
  } else {
    codeTrafficClass(ip);
    Coder.constant(0, 3);
    codeFlowLabel(ip);
  }
}

/** The irregular items of innermost and outer headers, with and without TTL. */
export function codeIpIrregular(flow: TcpFlow, ip: usize, level: u32): void {
  const behavior = behaviorOf(flow, ip, level);
  if (behavior >= u32(IdBehavior.Random) && ipVersion(ip) == 4) codeDynamicId(ip, behavior);
  if (ip == flow.inner) return;
  if (flow.ecnUsed) codeTrafficClass(ip);
  if (Plan.hasOuterTtl) Coder.octets(ttlOf(ip), 1);
}
