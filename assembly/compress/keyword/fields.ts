// The headers that keyword compression takes: IPv4 or IPv6, UDP and RTP. What can change is in Fields.
import { Setting } from "../../abi";
import { load8, load16, load32, store8, store16, store32 } from "../../base/bytes";
import { setting } from "../../base/settings";
import { IpProtocol, ipVersion } from "../../wire/ip";
import { Ipv4 } from "../../wire/ipv4";
import { Ipv6 } from "../../wire/ipv6";
import { Rtp } from "../../wire/rtp";
import { Udp } from "../../wire/udp";

/** IPv6, UDP and RTP with 15 CSRCs. */
export const HEADER_BYTES: u32 = 120;

/** The link layer tells these apart by their protocol numbers, which follow one another. */
export enum Kind {
  FullHeader,
  /** A compressed header for CID 0, and one with 8 or 16 bits of CID. */
  NoCid,
  Cid8,
  Cid16,
  ContextState,
}

export function protocolOf(kind: Kind): u32 {
  return setting(Setting.KeywordProtocol) + 2 * kind;
}

/** Above ContextState if the protocol is another's. */
export function kindOf(protocol: u32): u32 {
  return rotr<u32>(protocol - setting(Setting.KeywordProtocol), 1);
}

export function isIpv4(header: usize): bool {
  return ipVersion(header) == 4;
}

export function udpOf(header: usize): usize {
  return header + (isIpv4(header) ? Ipv4.SIZE : Ipv6.SIZE);
}

export function rtpOf(header: usize): usize {
  return udpOf(header) + Udp.SIZE;
}

/** The size of an IP packet's three headers, or 0 if it does not have them. Its length fields are not read. */
export function headerSizeOf(packet: usize, size: u32): u32 {
  const isUdp = isIpv4(packet)
    ? load8(packet) == Ipv4.PLAIN && load8(packet + Ipv4.PROTOCOL) == IpProtocol.Udp
    : load8(packet + Ipv6.NEXT_HEADER) == IpProtocol.Udp;
  const before = u32(rtpOf(packet) - packet);
  if (!isUdp || size < before + Rtp.SIZE) return 0;
  const headerSize = before + Rtp.size(rtpOf(packet));
  return headerSize <= size ? headerSize : 0;
}

export function ipLengthOf(header: usize): usize {
  return header + (isIpv4(header) ? Ipv4.TOTAL_LENGTH : Ipv6.PAYLOAD_LENGTH);
}

/** Sets the length fields and IPv4's checksum for a packet of `total` bytes. */
export function inferLengths(header: usize, total: u32): void {
  store16(udpOf(header) + Udp.LENGTH, total - u32(udpOf(header) - header));
  store16(ipLengthOf(header), isIpv4(header) ? total : total - Ipv6.SIZE);
  if (isIpv4(header)) Ipv4.storeChecksum(header);
}

/** One packet's changing fields, with the default deltas. An update packet makes them the context. */
@unmanaged
export class Fields {
  timestamp: u32;
  deltaTimestamp: u32;
  sequence: u16;
  id: u16;
  deltaId: u16;
  /** For IPv6, the traffic class and the hop limit. */
  tos: u8;
  ttl: u8;
  type: u16;
  marker: u16;

  copy(from: Fields): void {
    memory.copy(changetype<usize>(this), changetype<usize>(from), offsetof<Fields>());
  }

  stepsTo(sequence: u32): i32 {
    return i32(i16(sequence - u32(this.sequence)));
  }

  /** Section 5.3. */
  timestampAt(sequence: u32): u32 {
    return this.timestamp + this.stepsTo(sequence) * this.deltaTimestamp;
  }

  idAt(sequence: u32): u16 {
    return u16(i32(this.id) + this.stepsTo(sequence) * i32(this.deltaId));
  }

  /** Leaves the deltas as they are. */
  readFrom(header: usize): void {
    const rtp = rtpOf(header);
    this.id = isIpv4(header) ? u16(load16(header + Ipv4.ID)) : 0;
    this.tos = u8(isIpv4(header) ? load8(header + Ipv4.TOS) : Ipv6.trafficClass(header));
    this.ttl = u8(load8(header + (isIpv4(header) ? Ipv4.TTL : Ipv6.HOP_LIMIT)));
    this.type = u16(load8(rtp + Rtp.PAYLOAD_TYPE) & ~Rtp.MARKER);
    this.marker = u16(load8(rtp + Rtp.PAYLOAD_TYPE) & Rtp.MARKER);
    this.sequence = u16(load16(rtp + Rtp.SEQUENCE));
    this.timestamp = load32(rtp + Rtp.TIMESTAMP);
  }

  writeTo(header: usize): void {
    const rtp = rtpOf(header);
    if (isIpv4(header)) {
      store8(header + Ipv4.TOS, this.tos);
      store16(header + Ipv4.ID, this.id);
      store8(header + Ipv4.TTL, this.ttl);
    } else {
      store32(header, Ipv6.firstWord(this.tos, Ipv6.flowLabel(header)));
      store8(header + Ipv6.HOP_LIMIT, this.ttl);
    }
    store8(rtp + Rtp.PAYLOAD_TYPE, this.type | this.marker);
    store16(rtp + Rtp.SEQUENCE, this.sequence);
    store32(rtp + Rtp.TIMESTAMP, this.timestamp);
  }
}
