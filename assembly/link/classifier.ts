// Gives a packet its class: by the port lists, then by its DSCP, then by recognising RTP.
import { List, TrafficClass } from "../abi";
import { load8, load16, load32 } from "../base/bytes";
import { listHas, listsInUse } from "../base/settings";
import { HAS_CLASSES } from "../config";
import { IpProtocol, packetVersion } from "../wire/ip";
import { Ipv4 } from "../wire/ipv4";
import { Ipv6 } from "../wire/ipv6";
import { Rtp } from "../wire/rtp";
import { Udp } from "../wire/udp";

const FRAGMENT_OFFSET: u32 = 0x1fff;
const MORE_FRAGMENTS: u32 = 0x2000;
// Code points (RFC 2474), and IPv4's older "low delay".
const LOW_DELAY: u32 = 4;
const CS2: u32 = 16;
const CS5: u32 = 40;
const CS6: u32 = 48;
const LAST_STATIC_TYPE: u32 = 34;
const FIRST_DYNAMIC_TYPE: u32 = 96;
/** STUN and DTLS, which may share RTP's port, start with an octet below this. */
const FIRST_FOREIGN_OCTET: u32 = 64;

const OTHER_FLOW_COUNT: u32 = 8;
/** Hashes of UDP flows that have sent something other than RTP. A chance likeness must not reorder them. */
const otherFlows = memory.data(HAS_CLASSES ? OTHER_FLOW_COUNT * 2 : 2, 2);

/** Where the TCP or UDP header starts; 0 if there is none, or not in every fragment. */
function portsOf(ip: usize, size: u32, isIpv4: bool): usize {
  const protocol = load8(ip + (isIpv4 ? Ipv4.PROTOCOL : Ipv6.NEXT_HEADER));
  if (protocol != IpProtocol.Udp && protocol != IpProtocol.Tcp && protocol != IpProtocol.UdpLite) return 0;
  if (isIpv4 && load16(ip + Ipv4.FLAGS) & (FRAGMENT_OFFSET | MORE_FRAGMENTS)) return 0;
  const headerSize = isIpv4 ? Ipv4.size(ip) : Ipv6.SIZE;
  return headerSize + Udp.SIZE <= size ? ip + headerSize : 0;
}

function hashOf(ip: usize, ports: usize, isIpv4: bool): u32 {
  const source = load<u32>(ip + (isIpv4 ? Ipv4.ADDRESSES : Ipv6.ADDRESSES + 12));
  const destination = load<u32>(ip + (isIpv4 ? Ipv4.ADDRESSES + 4 : Ipv6.ADDRESSES + 28));
  return (source * 0x7feb352d + destination + (ports != 0 ? load32(ports) : 0)) * 0x9e3779b1;
}

/** The same for all packets of a flow. Its high bits are the best. */
export function flowHash(ip: usize, size: u32): u32 {
  const isIpv4 = packetVersion(ip, size) == 4;
  return hashOf(ip, portsOf(ip, size, isIpv4), isIpv4);
}

function isListed(list: List, ports: usize): bool {
  return listHas(list, load16(ports + Udp.DESTINATION_PORT)) || listHas(list, load16(ports + Udp.SOURCE_PORT));
}

function classByPorts(ports: usize): TrafficClass {
  if (isListed(List.RealTimePorts, ports)) return TrafficClass.RealTime;
  if (isListed(List.InteractivePorts, ports)) return TrafficClass.Interactive;
  if (isListed(List.BulkPorts, ports)) return TrafficClass.Bulk;
  return isListed(List.RtpPorts, ports) ? TrafficClass.RealTime : TrafficClass.Auto;
}

function classByDscp(dscp: u32): TrafficClass {
  if (dscp >= CS5 && dscp < CS6) return TrafficClass.RealTime;
  return dscp >= CS2 || dscp == LOW_DELAY ? TrafficClass.Interactive : TrafficClass.Bulk;
}

function isRtp(udp: usize, available: u32, hash: u32): bool {
  const rtp = udp + Udp.SIZE;
  if (available <= Udp.SIZE + Rtp.SIZE) return false;
  const entry = otherFlows + (hash >> 29) * 2;
  const mark = ((hash >> 13) & 0xffff) | 1;
  if ((load8(rtp) & 0xc0) == Rtp.VERSION_2) {
    const type = load8(rtp + Rtp.PAYLOAD_TYPE) & ~Rtp.MARKER;
    const lowerPort = min(load16(udp + Udp.SOURCE_PORT), load16(udp + Udp.DESTINATION_PORT));
    const isMedia = type <= LAST_STATIC_TYPE || type >= FIRST_DYNAMIC_TYPE;
    return isMedia && lowerPort >= Udp.FIRST_USER_PORT && load<u16>(entry) != mark;
  }
  if (load8(rtp) >= FIRST_FOREIGN_OCTET) store<u16>(entry, mark);
  return false;
}

/** `size` may cover just the packet's headers. */
export function classOf(ip: usize, size: u32): TrafficClass {
  const version = packetVersion(ip, size);
  if (!HAS_CLASSES || version == 0) return TrafficClass.Bulk;
  const isIpv4 = version == 4;
  const ports = portsOf(ip, size, isIpv4);
  const listed = ports != 0 && listsInUse ? classByPorts(ports) : TrafficClass.Auto;
  if (listed != TrafficClass.Auto) return listed;
  const dscp = (isIpv4 ? load8(ip + Ipv4.TOS) : Ipv6.trafficClass(ip)) >> 2;
  if (dscp != 0) return classByDscp(dscp);
  if (ports == 0 || load8(ip + (isIpv4 ? Ipv4.PROTOCOL : Ipv6.NEXT_HEADER)) == IpProtocol.Tcp) return TrafficClass.Bulk;
  return isRtp(ports, size - u32(ports - ip), hashOf(ip, ports, isIpv4)) ? TrafficClass.RealTime : TrafficClass.Bulk;
}
