// What the shared code does with a Format: the class that tools/language writes for a description.
// It has no fields, so calls to it are resolved at compile time. Its members are listed in
// tools/language/emit.ts.
import { load16 } from "../../base/bytes";
import { packetVersion } from "../../wire/ip";
import { Ipv4 } from "../../wire/ipv4";
import { Ipv6 } from "../../wire/ipv6";
import { Context } from "./context";
import { DRAFT, Header } from "./header";

export function the<Format>(): Format {
  return changetype<Format>(0);
}

/** The decompressor's contexts come first, then the compressor's, and last a spare one if the rules need it. */
export function received<Format>(id: u32): Context {
  return changetype<Context>(the<Format>().contexts + id * the<Format>().contextBytes);
}

export function sent<Format>(id: u32): Context {
  return received<Format>(the<Format>().slots + id);
}

export function imageOf<Format>(context: Context): usize {
  return changetype<usize>(context) + offsetof<Context>() + the<Format>().words * 4;
}

/** Takes a packet apart into the draft; false if it does not have the described header. */
export function split<Format>(packet: usize, size: u32, isOutgoing: bool): bool {
  Header.begin(the<Format>().fixedBytes, isOutgoing);
  return Header.open(packet, size) && the<Format>().cutOut();
}

/** Makes the draft the context's last header. */
export function remember<Format>(context: Context): void {
  memory.copy(imageOf<Format>(context), DRAFT, the<Format>().imageBytes);
  context.lastPayloadLength = Header.payloadLength;
}

/**
 * A reference packet is the IP packet with a context and a sequence number in its length field, as in
 * RFC 2507 section 5.3. It is thus no longer than the packet, and fits wherever that does.
 */
export namespace Reference {
  /** Either version's length field lies within these. */
  export const CHANGED_BYTES: u32 = 6;

  /** The offset of the length field; 0 if the bytes are not an IP packet. */
  export function fieldOf(packet: usize, size: u32): usize {
    const version = packetVersion(packet, size);
    return version == 4 ? Ipv4.TOTAL_LENGTH : version == 6 ? Ipv6.PAYLOAD_LENGTH : 0;
  }

  export function lengthIn(field: usize, size: u32): u32 {
    return field == Ipv4.TOTAL_LENGTH ? size : size - Ipv6.SIZE;
  }

  export function canCarry(packet: usize, size: u32): bool {
    const field = fieldOf(packet, size);
    return field != 0 && load16(packet + field) == lengthIn(field, size);
  }
}
