// What precedes a compressed packet on a pseudowire: labels, and the HC control parameter.
import { Protocol } from "../../abi";
import { Writer } from "../../base/cursor";

/** A label stack entry (RFC 3032 section 2.1). */
export namespace Label {
  export const IPV4_EXPLICIT_NULL: u32 = 0;
  export const IPV6_EXPLICIT_NULL: u32 = 2;
  export const FIRST_UNRESERVED: u32 = 16;
  export const HIGHEST: u32 = 0xfffff;
  const BOTTOM: u32 = 0x100;
  const TTL: u32 = 255;

  export function write(label: u32, exp: u32, isLast: bool): void {
    Writer.write32((label << 12) | (exp << 9) | (isLast ? BOTTOM : 0) | TTL);
  }

  export function valueIn(entry: u32): u32 {
    return entry >> 12;
  }

  export function isBottom(entry: u32): bool {
    return (entry & BOTTOM) != 0;
  }
}

/** RFC 4901 section 4.3. */
export namespace ControlParameter {
  export const SIZE: u32 = 2;
  export const TYPE_COUNT: u32 = 11;
  /** From this length on, no Ethernet has padded the packet, and the field is zero. */
  const UNPADDED: u32 = 64;

  /** The PPP protocol number of a packet type (RFC 3241, RFC 3544), or 0. */
  export function protocolOf(packetType: u32): u32 {
    // biome-ignore format: a table
    switch (packetType) {
      case 0: return Protocol.RohcSmallCid;
      case 1: return Protocol.RohcLargeCid;
      case 2: return Protocol.FullHeader;
      case 3: return Protocol.CompressedTcp;
      case 4: return Protocol.CompressedTcpNoDelta;
      case 5: return Protocol.CompressedNonTcp;
      case 6: return Protocol.CompressedRtp8;
      case 7: return Protocol.CompressedRtp16;
      case 8: return Protocol.CompressedUdp8;
      case 9: return Protocol.CompressedUdp16;
      case 10: return Protocol.ContextState;
      default: return 0;
    }
  }

  /** TYPE_COUNT if a pseudowire cannot carry the protocol. */
  export function typeFor(protocol: u32): u32 {
    let packetType: u32 = 0;
    while (packetType < TYPE_COUNT && protocolOf(packetType) != protocol) packetType++;
    return packetType;
  }

  export function write(packetType: u32, payloadSize: u32): void {
    const length = SIZE + payloadSize;
    Writer.write16((packetType << 8) | (length < UNPADDED ? length << 2 : 0));
  }

  /** With the first nibble, which must be zero. */
  export function typeIn(parameter: u32): u32 {
    return parameter >> 8;
  }

  /** The size of the payload among the `available` bytes that follow; 0 if the length cannot be right. */
  export function payloadSize(parameter: u32, available: u32): u32 {
    const length = (parameter >> 2) & (UNPADDED - 1);
    if (length == 0) return SIZE + available >= UNPADDED ? available : 0;
    return length > SIZE && length - SIZE <= available ? length - SIZE : 0;
  }
}
