// LOWPAN_NHC for IPv6 extension headers (RFC 6282 section 4.2).
import { load8 } from "../../base/bytes";
import { Reader, Writer } from "../../base/cursor";
import { IpProtocol } from "../../wire/ip";

const NHC: u32 = 0xe0;
const NEXT_IS_COMPRESSED: u32 = 1;
const MOBILITY: u32 = 135;
const MOBILITY_ID: u32 = 4;
const IPV6_ID: u32 = 7;
/** Byte N is the header that EID N stands for. */
const FIRST_PROTOCOLS: u32 =
  IpProtocol.HopByHop | (IpProtocol.Routing << 8) | (IpProtocol.Fragment << 16) | (IpProtocol.DestinationOptions << 24);

const LENGTH: usize = 1;
const DATA: u32 = 2;
const UNIT: u32 = 8;
const PAD1: u32 = 0;
const PADN: u32 = 1;

function hasOptions(protocol: u32): bool {
  return protocol == IpProtocol.HopByHop || protocol == IpProtocol.DestinationOptions;
}

/** The size of a last option that is exactly the padding that a decompressor would add, or 0. */
function trailingPadding(header: usize, size: u32): u32 {
  let last = DATA;
  let at = DATA;
  while (at < size) {
    last = at;
    if (load8(header + at) == PAD1) at++;
    else at += at + 1 < size ? DATA + load8(header + at + LENGTH) : DATA;
  }
  if (at != size || size - last >= UNIT || load8(header + last) > PADN) return 0;
  for (at = last + DATA; at < size; at++) {
    if (load8(header + at) != 0) return 0;
  }
  return size - last;
}

export namespace Extension {
  /** What `protocolOf` gives for an octet that is no extension header's. */
  export const NONE: u32 = 256;
  /** The octet in front of an encapsulated header's LOWPAN_IPHC. */
  export const IPV6: u32 = NHC | (IPV6_ID << 1);

  export function protocolOf(octet: u32): u32 {
    if ((octet & 0xf0) != NHC) return NONE;
    const id = (octet >> 1) & 7;
    if (id < MOBILITY_ID) return (FIRST_PROTOCOLS >> (id * 8)) & 0xff;
    return id == MOBILITY_ID ? MOBILITY : id == IPV6_ID ? IpProtocol.Ipv6 : NONE;
  }

  export function chains(octet: u32): bool {
    return (octet & NEXT_IS_COMPRESSED) != 0;
  }

  export function size(header: usize): u32 {
    return (load8(header + LENGTH) + 1) * UNIT;
  }

  /**
   * A fragment header is left as it is: NHC would not shorten it, nor could what follows it be
   * compressed, and stacks disagree on its second octet.
   */
  export function isCompressible(protocol: u32, header: usize, available: u32): bool {
    const isKnown = hasOptions(protocol) || protocol == IpProtocol.Routing || protocol == MOBILITY;
    return isKnown && available >= UNIT && size(header) <= available;
  }

  /** No frame holds the 256 bytes that would overflow the length, so the writer fails first. */
  export function write(protocol: u32, header: usize, nextIsCompressed: bool): void {
    let octet = NHC;
    while (protocolOf(octet) != protocol) octet += 2;
    Writer.write8(octet | u32(nextIsCompressed));
    if (!nextIsCompressed) Writer.write8(load8(header));
    const length = size(header) - DATA - (hasOptions(protocol) ? trailingPadding(header, size(header)) : 0);
    Writer.write8(length);
    Writer.writeBytes(header + DATA, length);
  }

  /** Reads what follows the NHC octet, and writes the header. */
  export function read(octet: u32): void {
    const protocol = protocolOf(octet);
    Writer.write8(chains(octet) ? 0 : Reader.read8());
    let length = Reader.read8();
    // Some stacks send a fragment header's reserved octet here, and some a length of 6.
    if (protocol == IpProtocol.Fragment) length = UNIT - DATA;
    const padding = (UNIT - DATA - length) & (UNIT - 1);
    if (length > Reader.left() || (padding != 0 && !hasOptions(protocol))) {
      Reader.fail();
      return;
    }
    Writer.write8((DATA + length + padding) / UNIT - 1);
    Writer.writeBytes(Reader.at, length);
    Reader.at += length;
    for (let index: u32 = 0; index < padding; index++)
      Writer.write8(padding == 1 || index > 1 ? 0 : index == 0 ? PADN : padding - DATA);
  }
}
