// The checksums by which a decompressor can confirm a header that it has rebuilt.
import { load16, swap16 } from "../../base/bytes";
import { addBytes, fold } from "../../base/checksum";
import { IpProtocol, ipVersion } from "../../wire/ip";
import { Ipv4 } from "../../wire/ipv4";
import { Ipv6 } from "../../wire/ipv6";
import { Rtp } from "../../wire/rtp";
import { Udp } from "../../wire/udp";

/** What a stream's packets have in their checksum field. */
export enum Checksum {
  /** Zero, which is not sent. */
  None,
  /** Something that confirms nothing, as in a capture taken with offload. */
  Wrong,
  Right,
  /** Zero, with ECRTP's HDRCKSUM sent in its place. */
  Headers,
}

export function udpChecksumOf(ip: usize, udp: usize, size: u32): Checksum {
  if (load16(udp + Udp.CHECKSUM) == 0) return Checksum.None;
  return Udp.checksumHolds(ip, IpProtocol.Udp, udp, size, 0) ? Checksum.Right : Checksum.Wrong;
}

export function addressSum(ip: usize): u32 {
  if (ipVersion(ip) == 4) return addBytes(0, ip + Ipv4.ADDRESSES, Ipv4.ADDRESSES_SIZE);
  return addBytes(0, ip + Ipv6.ADDRESSES, Ipv6.ADDRESSES_SIZE);
}

/** HDRCKSUM (RFC 3545 section 2.2). The UDP checksum field counts as zero. */
export function headersChecksum(ip: usize, udp: usize, size: u32): u32 {
  const data = udp + Udp.SIZE;
  const sum = addBytes(addressSum(ip) + swap16(IpProtocol.Udp) + swap16(size), udp, u32(Udp.CHECKSUM));
  const checksum = swap16(fold(addBytes(sum, data, min(size - Udp.SIZE, Rtp.size(data))))) ^ 0xffff;
  return checksum != 0 ? checksum : 0xffff;
}
