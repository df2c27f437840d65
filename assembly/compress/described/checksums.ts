// [ipChecksum] and [transportChecksum]: what a 16-bit field should hold, worked out from the rest of the
// packet. Each takes the field's offset among the fixed fields.
import { load8, store16, swap16 } from "../../base/bytes";
import { addBytes, fold } from "../../base/checksum";
import { IpProtocol, packetVersion } from "../../wire/ip";
import { Ipv4 } from "../../wire/ipv4";
import { Ipv6 } from "../../wire/ipv6";
import { DRAFT, Header } from "./header";

/** Equal to no field, so that the formula fails. */
const NO_CHECKSUM: i32 = -1;
const ICMP: u32 = 1;

/** The offset in the packet of a field that is in one piece and on a 16-bit boundary; otherwise 0. */
function wordOffset(fixedOffset: u32): u32 {
  const offset = Header.offsetOf(fixedOffset);
  return offset & 1 || Header.offsetOf(fixedOffset + 1) != offset + 1 ? 0 : offset;
}

function checksumAround(sum: u32, start: u32, field: u32, end: u32): i32 {
  sum = addBytes(sum, Header.packet + start, field - start);
  return swap16(fold(addBytes(sum, Header.packet + field + 2, end - field - 2)) ^ 0xffff);
}

/** RFC 791 section 3.1. */
export function ipChecksum(fixedOffset: u32): i32 {
  const size = Ipv4.size(Header.packet);
  const isSound = packetVersion(Header.packet, Header.length) == 4 && size >= Ipv4.SIZE && size <= u32(Header.length);
  return isSound && wordOffset(fixedOffset) == Ipv4.CHECKSUM ? checksumAround(0, 0, Ipv4.CHECKSUM, size) : NO_CHECKSUM;
}

/** Of what directly follows the IP header: RFC 768, RFC 793 section 3.1, RFC 792 and RFC 8200 section 8.1. */
export function transportChecksum(fixedOffset: u32): i32 {
  const ip = Header.packet;
  const version = packetVersion(ip, Header.length);
  const start = version == 4 ? Ipv4.size(ip) : Ipv6.SIZE;
  const field = wordOffset(fixedOffset);
  if (version == 0 || start < Ipv4.SIZE || field < start) return NO_CHECKSUM;
  const protocol = load8(ip + (version == 4 ? Ipv4.PROTOCOL : Ipv6.NEXT_HEADER));
  let sum = swap16(protocol) + swap16(Header.length - start);
  if (version == 6) sum = addBytes(sum, ip + Ipv6.ADDRESSES, Ipv6.ADDRESSES_SIZE);
  else sum = protocol == ICMP ? 0 : addBytes(sum, ip + Ipv4.ADDRESSES, Ipv4.ADDRESSES_SIZE);
  const checksum = checksumAround(sum, start, field, Header.length);
  return checksum == 0 && protocol == IpProtocol.Udp ? 0xffff : checksum;
}

/** Puts a checksum in the draft, and in the header that has been joined from it. */
export function storeChecksum(fixedOffset: u32, checksum: i32): void {
  store16(DRAFT + fixedOffset, checksum);
  store<u8>(Header.packet + Header.offsetOf(fixedOffset), checksum >> 8);
  store<u8>(Header.packet + Header.offsetOf(fixedOffset + 1), checksum);
}
