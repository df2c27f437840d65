// What makes packets one flow: the fields of the static chain.

import { equalBytes } from "../../../base/bytes";
import { scramble } from "../../../base/random";
import { HAS_ROHC_TCP } from "../../../config";
import { Esp } from "../../../wire/esp";
import { ipVersion, isTunnel } from "../../../wire/ip";
import { Ipv4 } from "../../../wire/ipv4";
import { Ipv6 } from "../../../wire/ipv6";
import { Rtp } from "../../../wire/rtp";
import { Udp } from "../../../wire/udp";
import { Flow, NBO } from "../flow";
import { Header } from "../header";
import { hasPorts, hasRtp, Profile } from "../profile";
import { Chain } from "./parse";

function addressesOf(ip: usize): usize {
  return ip + (ipVersion(ip) == 4 ? Ipv4.ADDRESSES : Ipv6.ADDRESSES);
}

function flowLabelOf(ip: usize): u32 {
  return ipVersion(ip) == 6 ? Ipv6.flowLabel(ip) : 0;
}

function portsFor(profile: Profile): u32 {
  return hasPorts(profile) || (HAS_ROHC_TCP && profile == Profile.Tcp) ? load<u32>(Header.transport) : 0;
}

function sourceFor(profile: Profile): u32 {
  if (hasRtp(profile)) return load<u32>(Header.transport + Udp.SIZE + Rtp.SSRC);
  return profile == Profile.Esp ? load<u32>(Header.transport + Esp.SPI) : 0;
}

export function hashSocket(ip: usize, ports: u32, protocols: u32): u32 {
  const isIpv4 = ipVersion(ip) == 4;
  // The low words of IPv6 addresses are the ones that differ.
  const source = load<u32>(isIpv4 ? ip + Ipv4.ADDRESSES : ip + Ipv6.ADDRESSES + 12);
  const destination = load<u32>(isIpv4 ? ip + Ipv4.ADDRESSES + 4 : ip + Ipv6.ADDRESSES + 28);
  return scramble(source * 0x9e3779b1 + destination * 0x7feb352d + ports + protocols);
}

/** A hash of the innermost addresses, the protocol and the ports, which all of a socket's flows share. */
export function socketKey(profile: Profile): u32 {
  if (profile == Profile.Uncompressed) return 0;
  const ports = profile == Profile.Esp ? sourceFor(profile) : portsFor(profile);
  return hashSocket(Header.ip(Chain.levelCount - 1), ports, Chain.protocols);
}

/** A hash of the flow itself. */
export function flowKey(profile: Profile): u32 {
  return scramble(
    socketKey(profile) + sourceFor(profile) + flowLabelOf(Header.ip(Chain.levelCount - 1)) * 16 + profile,
  );
}

export function belongsTo(flow: Flow, profile: Profile): bool {
  if (flow.profile != profile) return false;
  if (profile == Profile.Uncompressed) return true;
  if (flow.levelCount != Chain.levelCount || flow.ports != portsFor(profile) || flow.source != sourceFor(profile))
    return false;
  for (let index: u32 = 0; index < flow.levelCount; index++) {
    const level = flow.level(index);
    const ip = Header.ip(index);
    if (level.version != ipVersion(ip) || level.protocol != Chain.protocol(index)) return false;
    if (level.flowLabel != flowLabelOf(ip) || !equalBytes(level.addresses, addressesOf(ip), level.addressesSize))
      return false;
  }
  return true;
}

/** Gives an empty flow the static fields of the packet at hand. */
export function identifyWith(flow: Flow, profile: Profile): void {
  flow.profile = u8(profile);
  if (profile == Profile.Uncompressed) return;
  flow.levelCount = u8(Chain.levelCount);
  flow.ports = portsFor(profile);
  flow.source = sourceFor(profile);
  flow.tsStride = 1;
  for (let index: u32 = 0; index < Chain.levelCount; index++) {
    const level = flow.level(index);
    const ip = Header.ip(index);
    level.version = u8(ipVersion(ip));
    level.protocol = u8(Chain.protocol(index));
    level.isLast = index + 1 == Chain.levelCount && isTunnel(level.protocol);
    level.flowLabel = flowLabelOf(ip);
    level.flags = u8(level.version == 4 ? NBO : 0);
    memory.copy(level.addresses, addressesOf(ip), level.addressesSize);
  }
}
