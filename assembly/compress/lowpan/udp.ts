// LOWPAN_NHC for UDP (RFC 6282 section 4.3).
import { ChecksumElision, Setting } from "../../abi";
import { load8, load16, swap16 } from "../../base/bytes";
import { addBytes, fold } from "../../base/checksum";
import { Reader, Writer } from "../../base/cursor";
import { setting } from "../../base/settings";
import { HAS_LOWPAN } from "../../config";
import { IpProtocol } from "../../wire/ip";
import { Udp } from "../../wire/udp";
import { ADDRESS_SIZE } from "./addresses";
import { Extension } from "./extensions";
import { DESTINATION, SOURCE } from "./iphc";

const NHC: u32 = 0xf0;
const ELIDES_CHECKSUM: u32 = 4;
const SHORT_SOURCE: u32 = 2;
const SHORT_DESTINATION: u32 = 1;
const BOTH_IN_ONE_OCTET: u32 = 3;
const OCTET_PORTS: u32 = 0xf000;
export const NIBBLE_PORTS: u32 = 0xf0b0;

// A routing header (RFC 8200 section 4.4).
const ROUTING_TYPE: usize = 2;
const SEGMENTS_LEFT: usize = 3;
const ROUTE: u32 = 8;
/** RFC 6554, whose addresses leave out the octets that they share with the IPv6 destination. */
const RPL_SOURCE_ROUTE: u32 = 3;
const RPL_ELIDED: usize = 4;
const RPL_PAD: usize = 5;
/** RFC 8754, whose list runs backwards. */
const SEGMENT_ROUTING: u32 = 4;

const destination: usize = HAS_LOWPAN ? memory.data(ADDRESS_SIZE) : 0;

/** The pseudo-header has the address at the end of the route (RFC 8200 section 8.1). */
function finalDestination(ip: usize, routing: usize): usize {
  if (routing == 0 || load8(routing + SEGMENTS_LEFT) == 0) return ip + DESTINATION;
  const type = load8(routing + ROUTING_TYPE);
  const elided = type == RPL_SOURCE_ROUTE ? load8(routing + RPL_ELIDED) & 15 : 0;
  const fromEnd = ADDRESS_SIZE - elided + (type == RPL_SOURCE_ROUTE ? load8(routing + RPL_PAD) >> 4 : 0);
  if (ROUTE + fromEnd > Extension.size(routing)) return ip + DESTINATION;
  const last = routing + (type == SEGMENT_ROUTING ? ROUTE : Extension.size(routing) - fromEnd);
  memory.copy(destination, ip + DESTINATION, elided);
  memory.copy(destination + elided, last, ADDRESS_SIZE - elided);
  return destination;
}

export namespace UdpNhc {
  export function isOctet(octet: u32): bool {
    return (octet & 0xf8) == NHC;
  }

  export function elidesChecksum(octet: u32): bool {
    return (octet & ELIDES_CHECKSUM) != 0;
  }

  /** The checksum that a datagram should have, in memory order. `routing` is its routing header, or 0. */
  export function checksum(ip: usize, routing: usize, header: usize, size: u32): u32 {
    let sum = addBytes(swap16(IpProtocol.Udp) + swap16(size), ip + SOURCE, ADDRESS_SIZE);
    sum = addBytes(addBytes(sum, finalDestination(ip, routing), ADDRESS_SIZE), header, u32(Udp.CHECKSUM));
    sum = fold(addBytes(sum, header + Udp.SIZE, size - Udp.SIZE));
    return sum == 0xffff ? sum : sum ^ 0xffff;
  }

  /** A checksum that is wrong stays in line, so that it arrives as wrong as it was. */
  export function write(ip: usize, routing: usize, header: usize, size: u32): void {
    const source = load16(header + Udp.SOURCE_PORT);
    const target = load16(header + Udp.DESTINATION_PORT);
    const elides =
      setting(Setting.UdpChecksumElision) == ChecksumElision.Elide &&
      checksum(ip, routing, header, size) == u32(load<u16>(header + Udp.CHECKSUM));
    const octet = NHC | (elides ? ELIDES_CHECKSUM : 0);
    if ((source & ~15) == NIBBLE_PORTS && (target & ~15) == NIBBLE_PORTS) {
      Writer.write8(octet | BOTH_IN_ONE_OCTET);
      Writer.write8((source << 4) | (target & 15));
    } else if ((target & ~0xff) == OCTET_PORTS) {
      Writer.write32(((octet | SHORT_DESTINATION) << 24) | (source << 8) | (target & 0xff));
    } else if ((source & ~0xff) == OCTET_PORTS) {
      Writer.write32(((octet | SHORT_SOURCE) << 24) | ((source & 0xff) << 16) | target);
    } else {
      Writer.write8(octet);
      Writer.write32((source << 16) | target);
    }
    if (!elides) Writer.write16(load16(header + Udp.CHECKSUM));
  }

  /** Reads what follows the NHC octet, and writes the header with a length of 0. */
  export function read(octet: u32): void {
    if ((octet & BOTH_IN_ONE_OCTET) == BOTH_IN_ONE_OCTET) {
      const ports = Reader.read8();
      Writer.write16(NIBBLE_PORTS | (ports >> 4));
      Writer.write16(NIBBLE_PORTS | (ports & 15));
    } else {
      Writer.write16(octet & SHORT_SOURCE ? OCTET_PORTS | Reader.read8() : Reader.read16());
      Writer.write16(octet & SHORT_DESTINATION ? OCTET_PORTS | Reader.read8() : Reader.read16());
    }
    Writer.write32(elidesChecksum(octet) ? 0 : Reader.read16());
  }
}
