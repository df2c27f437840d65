import { load8 } from "../base/bytes";

/** Values of IPv4's Protocol and IPv6's Next Header. */
export enum IpProtocol {
  HopByHop = 0,
  Ipv4 = 4,
  Tcp = 6,
  Udp = 17,
  Ipv6 = 41,
  Routing = 43,
  Fragment = 44,
  Gre = 47,
  Esp = 50,
  Ah = 51,
  MinimalEncapsulation = 55,
  DestinationOptions = 60,
  UdpLite = 136,
}

export function ipVersion(header: usize): u32 {
  return load8(header) >> 4;
}

/** 4 or 6 if the bytes hold at least a header of that version, otherwise 0. */
export function packetVersion(packet: usize, size: u32): u32 {
  if (size < 20) return 0;
  const version = ipVersion(packet);
  return version == 4 || (version == 6 && size >= 40) ? version : 0;
}

export function isTunnel(protocol: u32): bool {
  return protocol == IpProtocol.Ipv4 || protocol == IpProtocol.Ipv6;
}
