// LOWPAN_HC1 and HC_UDP (RFC 4944 section 10). RFC 6282 section 2 lets a node read them, but not send them.
import { store8, store32 } from "../../base/bytes";
import { Reader, Writer } from "../../base/cursor";
import { IpProtocol } from "../../wire/ip";
import { Ipv6 } from "../../wire/ipv6";
import { IDENTIFIER_SIZE } from "./addresses";
import { DESTINATION, SOURCE } from "./iphc";
import { NIBBLE_PORTS } from "./udp";

const SOURCE_SHIFT: u32 = 6;
const DESTINATION_SHIFT: u32 = 4;
const ELIDES_PREFIX: u32 = 2;
const ELIDES_IDENTIFIER: u32 = 1;
const ELIDES_CLASS_AND_LABEL: u32 = 0x08;
const HAS_HC2: u32 = 0x01;
const ICMPV6: u32 = 58;
/** Byte N is the next header that code N stands for. */
const NEXT_HEADERS: u32 = (IpProtocol.Udp << 8) | (ICMPV6 << 16) | (IpProtocol.Tcp << 24);

const SHORT_SOURCE_PORT: u32 = 0x80;
const SHORT_DESTINATION_PORT: u32 = 0x40;
const ELIDES_LENGTH: u32 = 0x20;

/** The last octet read, with bit 8 set while its second half is unused. */
let held: u32 = 0;

/** Fields after the addresses are packed to the half octet. */
function readNibbles(count: u32): u32 {
  let value: u32 = 0;
  for (; count > 0; count--) {
    held = held > 0xff ? held & 15 : Reader.read8() | 0x100;
    value = (value << 4) | (held > 0xff ? (held >> 4) & 15 : held);
  }
  return value;
}

function readAddress(address: usize, mode: u32, identifier: usize): void {
  if (mode & ELIDES_PREFIX) store32(address, 0xfe800000);
  else Reader.readBytes(address, 8);
  if (mode & ELIDES_IDENTIFIER) memory.copy(address + 8, identifier, IDENTIFIER_SIZE);
  else Reader.readBytes(address + 8, IDENTIFIER_SIZE);
}

function readPort(isShort: bool): u32 {
  return isShort ? NIBBLE_PORTS | readNibbles(1) : readNibbles(4);
}

export namespace Hc1 {
  export const DISPATCH: u32 = 0x42;

  /**
   * Fills an IPv6 header that is all zeros, but for its length, and writes any UDP header. Returns
   * whether the UDP length was elided.
   */
  export function read(header: usize, sourceId: usize, destinationId: usize): bool {
    const encoding = Reader.read16() & 0xff;
    const udpEncoding = encoding & HAS_HC2 ? Reader.read8() : 0;
    const next = (NEXT_HEADERS >> (((encoding >> 1) & 3) * 8)) & 0xff;
    store8(header + Ipv6.HOP_LIMIT, Reader.read8());
    readAddress(header + SOURCE, encoding >> SOURCE_SHIFT, sourceId);
    readAddress(header + DESTINATION, encoding >> DESTINATION_SHIFT, destinationId);
    held = 0;
    store32(header, Ipv6.firstWord(0, 0) | (encoding & ELIDES_CLASS_AND_LABEL ? 0 : readNibbles(7)));
    store8(header + Ipv6.NEXT_HEADER, next != 0 ? next : readNibbles(2));
    if (!(encoding & HAS_HC2)) return false;
    if (next != IpProtocol.Udp) Reader.fail();
    Writer.write16(readPort((udpEncoding & SHORT_SOURCE_PORT) != 0));
    Writer.write16(readPort((udpEncoding & SHORT_DESTINATION_PORT) != 0));
    Writer.write16(udpEncoding & ELIDES_LENGTH ? 0 : readNibbles(4));
    Writer.write16(readNibbles(4));
    return (udpEncoding & ELIDES_LENGTH) != 0;
  }
}
