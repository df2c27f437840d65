// The headers that may stand in front of TCP (RFC 6846 section 6.2). Each is known by the protocol
// number that announces it.
import { equalBytes, load8, load16, load32, store16 } from "../../../base/bytes";
import { addBytes, fold } from "../../../base/checksum";
import { IpProtocol, ipVersion } from "../../../wire/ip";
import { Ipv4 } from "../../../wire/ipv4";
import { Ipv6 } from "../../../wire/ipv6";
import { Tcp } from "../../../wire/tcp";
import { GRE_CHECKSUM, GRE_KEY, GRE_SEQUENCE, Item } from "../lists/item";
import { TcpFlow } from "./flow";

/** RFC 2784 and RFC 2890. */
export namespace Gre {
  export const PROTOCOL: usize = 2;
  export const CHECKSUM: usize = 4;
  export const ETHER_IPV4: u32 = 0x0800;
  export const ETHER_IPV6: u32 = 0x86dd;

  export function key(header: usize): usize {
    return header + (load8(header) & GRE_CHECKSUM ? 8 : 4);
  }

  export function sequence(header: usize): usize {
    return key(header) + (load8(header) & GRE_KEY ? 4 : 0);
  }

  export function size(header: usize): u32 {
    return u32(sequence(header) - header) + (load8(header) & GRE_SEQUENCE ? 4 : 0);
  }
}

/** RFC 4302. */
export namespace Ah {
  export const RESERVED: usize = 2;
  export const SPI: usize = 4;
  export const SEQUENCE: usize = 8;
  export const ICV: usize = 12;
}

/** RFC 2004. */
export namespace Mine {
  export const CHECKSUM: usize = 2;
  export const ADDRESSES: usize = 4;

  /** In memory order. */
  export function checksum(header: usize): u32 {
    const size = sizeOf(IpProtocol.MinimalEncapsulation, header);
    return fold(addBytes(u32(load<u16>(header)), header + ADDRESSES, size - u32(ADDRESSES))) ^ 0xffff;
  }
}

export function firstType(header: usize): u32 {
  return ipVersion(header) == 4 ? IpProtocol.Ipv4 : IpProtocol.Ipv6;
}

/** From the header's first two octets; 0 if the profile has no encoding for it. */
export function sizeOf(type: u32, header: usize): u32 {
  if (type == IpProtocol.Ipv4) return Ipv4.SIZE;
  if (type == IpProtocol.Ipv6) return Ipv6.SIZE;
  if (type == IpProtocol.Gre) return Gre.size(header);
  return type == IpProtocol.Esp ? 0 : Item.sizeFrom(type, load8(header + 1));
}

export function nextType(type: u32, header: usize): u32 {
  if (type == IpProtocol.Ipv4) return load8(header + Ipv4.PROTOCOL);
  if (type == IpProtocol.Ipv6) return load8(header + Ipv6.NEXT_HEADER);
  if (type != IpProtocol.Gre) return load8(header);
  return load16(header + Gre.PROTOCOL) == Gre.ETHER_IPV4 ? IpProtocol.Ipv4 : IpProtocol.Ipv6;
}

/** The octet of DSCP and ECN. */
export function trafficClass(ip: usize): u32 {
  return ipVersion(ip) == 4 ? load8(ip + Ipv4.TOS) : Ipv6.trafficClass(ip);
}

export function setTrafficClass(ip: usize, value: u32): void {
  const first = load16(ip);
  store16(ip, ipVersion(ip) == 4 ? (first & 0xff00) | value : (first & 0xf00f) | (value << 4));
}

export function ttlOf(ip: usize): usize {
  return ip + (ipVersion(ip) == 4 ? Ipv4.TTL : Ipv6.HOP_LIMIT);
}

function hasSameIpv4Item(a: usize, b: usize): bool {
  return (
    load8(a) == load8(b) &&
    load8(a + Ipv4.PROTOCOL) == load8(b + Ipv4.PROTOCOL) &&
    load<u32>(a + Ipv4.ADDRESSES) == load<u32>(b + Ipv4.ADDRESSES) &&
    load<u32>(a + Ipv4.ADDRESSES + 4) == load<u32>(b + Ipv4.ADDRESSES + 4)
  );
}

function hasSameStaticItem(type: u32, a: usize, b: usize): bool {
  switch (type) {
    case IpProtocol.Ipv4:
      return hasSameIpv4Item(a, b);
    case IpProtocol.Ipv6:
      return (
        ((load32(a) ^ load32(b)) & ~Ipv6.firstWord(0xff, 0)) == 0 &&
        ipVersion(b) == 6 &&
        load8(a + Ipv6.NEXT_HEADER) == load8(b + Ipv6.NEXT_HEADER) &&
        equalBytes(a + Ipv6.ADDRESSES, b + Ipv6.ADDRESSES, Ipv6.ADDRESSES_SIZE)
      );
    case IpProtocol.Routing:
      return equalBytes(a, b, sizeOf(type, a));
    case IpProtocol.Gre:
      return equalBytes(a, b, 4) && (!(load8(a) & GRE_KEY) || equalBytes(Gre.key(a), Gre.key(b), 4));
    case IpProtocol.MinimalEncapsulation:
      return equalBytes(a, b, 2) && equalBytes(a + Mine.ADDRESSES, b + Mine.ADDRESSES, sizeOf(type, a) - 4);
    case IpProtocol.Ah:
      return equalBytes(a, b, 2) && equalBytes(a + Ah.SPI, b + Ah.SPI, 4);
    default:
      return equalBytes(a, b, 2);
  }
}

/** Whether a header, whose TCP part is at `tcp`, has the flow's static chain. */
export function hasStaticChain(flow: TcpFlow, header: usize, tcp: usize): bool {
  if (tcp - header != flow.tcpAt || load<u32>(tcp + Tcp.PORTS) != load<u32>(flow.tcp + Tcp.PORTS)) return false;
  let own = flow.header;
  if (flow.tcpAt == Ipv4.SIZE) return hasSameIpv4Item(own, header);
  for (let type = firstType(own); header < tcp; ) {
    if (!hasSameStaticItem(type, own, header)) return false;
    const size = sizeOf(type, own);
    type = nextType(type, own);
    own += size;
    header += size;
  }
  return true;
}

function inferIpv4(ip: usize, end: usize): void {
  store16(ip + Ipv4.TOTAL_LENGTH, u32(end - ip));
  Ipv4.storeChecksum(ip);
}

function inferChain(at: usize, tcp: usize, end: usize): void {
  for (let type = firstType(at); at < tcp; ) {
    if (type == IpProtocol.Ipv4) {
      inferIpv4(at, end);
    } else if (type == IpProtocol.Ipv6) {
      store16(at + Ipv6.PAYLOAD_LENGTH, u32(end - at) - Ipv6.SIZE);
    } else if (type == IpProtocol.MinimalEncapsulation) {
      store<u16>(at + Mine.CHECKSUM, Mine.checksum(at));
    }
    const size = sizeOf(type, at);
    type = nextType(type, at);
    at += size;
  }
}

/** Fills in the lengths, checksums and data offset (sections 6.4.1 to 6.4.5). */
export function inferFields(flow: TcpFlow, payloadSize: u32): void {
  const end = flow.options + flow.optionsSize + payloadSize;
  if (flow.tcpAt == Ipv4.SIZE) inferIpv4(flow.header, end);
  else inferChain(flow.header, flow.tcp, end);
  Tcp.setSize(flow.tcp, Tcp.SIZE + flow.optionsSize);
}
