// The compressible chain of subheaders, and the class of each field (RFC 2507 section 7).
import { load8, load16, store16 } from "../../base/bytes";
import { addBytes, fold } from "../../base/checksum";
import { Reader, Writer } from "../../base/cursor";
import { HAS_IPHC, IPHC_HEADER_BYTES } from "../../config";
import { IpProtocol, ipVersion } from "../../wire/ip";
import { Ipv4 } from "../../wire/ipv4";
import { Ipv6 } from "../../wire/ipv6";
import { Tcp } from "../../wire/tcp";
import { Udp } from "../../wire/udp";
import { mix } from "./recognition";

/** An IPv4 header with options or for a fragment. All its fields are RANDOM (section 7.13 b). */
const OPAQUE_IPV4: u32 = 0x100;
const END: u32 = 0x101;
const FRAGMENT_BITS: u32 = 0x3fff;
const SHORTEST: u32 = 8;
const SPI_SIZE: u32 = 4;
const PAD1: u32 = 0;
const PADN: u32 = 1;
const MINIMAL_CHECKSUM: usize = 2;
const MINIMAL_HAS_SOURCE: u32 = 0x80;

@unmanaged
class Subheader {
  type: u32;
  offset: u32;
  size: u32;
}

const LIST_BYTES: u32 = HAS_IPHC ? (IPHC_HEADER_BYTES / SHORTEST + 1) * offsetof<Subheader>() : 1;
const list = memory.data(LIST_BYTES, HAS_IPHC ? 4 : 1);
let count: u32 = 0;

function subheader(index: u32): Subheader {
  return changetype<Subheader>(list + index * offsetof<Subheader>());
}

export enum Action {
  Write,
  Read,
  Clear,
}

function act(action: Action, field: usize, size: u32): void {
  if (action == Action.Write) Writer.writeBytes(field, size);
  else if (action == Action.Read) Reader.readBytes(field, size);
  else memory.fill(field, 0, size);
}

/** Section 7.3. */
function actOnOptions(action: Action, at: usize, end: usize): void {
  while (at + 1 < end) {
    const type = load8(at++);
    if (type == PAD1) continue;
    const size = min(load8(at), u32(end - at) - 1);
    if (type != PADN) act(action, at + 1, size);
    at += 1 + size;
  }
}

/** 0 if the type ends the chain; more than is available if the subheader is cut short or malformed. */
function sizeOf(type: u32, at: usize, available: u32): u32 {
  const second = available >= SHORTEST ? load8(at + 1) : 0;
  switch (type) {
    case IpProtocol.Ipv4:
      return available >= Ipv4.SIZE && ipVersion(at) == 4 && Ipv4.size(at) >= Ipv4.SIZE ? Ipv4.size(at) : u32.MAX_VALUE;
    case IpProtocol.Ipv6:
      return available != 0 && ipVersion(at) == 6 ? Ipv6.SIZE : u32.MAX_VALUE;
    case IpProtocol.Tcp:
      return Tcp.isWhole(at, available) ? Tcp.size(at) : u32.MAX_VALUE;
    case IpProtocol.HopByHop:
    case IpProtocol.Routing:
    case IpProtocol.DestinationOptions:
      return (second + 1) * 8;
    case IpProtocol.Ah:
      return (second + 2) * 4;
    case IpProtocol.MinimalEncapsulation:
      return second & MINIMAL_HAS_SOURCE ? 12 : 8;
    case IpProtocol.Udp:
    case IpProtocol.Fragment:
      return SHORTEST;
    case IpProtocol.Esp:
      return SPI_SIZE;
    default:
      return 0;
  }
}

function nextType(type: u32, at: usize): u32 {
  if (type == IpProtocol.Ipv4) return load16(at + Ipv4.FLAGS) & FRAGMENT_BITS ? END : load8(at + Ipv4.PROTOCOL);
  if (type == IpProtocol.Ipv6) return load8(at + Ipv6.NEXT_HEADER);
  const ends =
    type == IpProtocol.Tcp || type == IpProtocol.Udp || type == IpProtocol.Fragment || type == IpProtocol.Esp;
  return ends ? END : load8(at);
}

/** 0 if the subheader has no length field. */
function lengthOffset(type: u32): usize {
  if (type == IpProtocol.Ipv4 || type == OPAQUE_IPV4) return Ipv4.TOTAL_LENGTH;
  if (type == IpProtocol.Ipv6) return Ipv6.PAYLOAD_LENGTH;
  return type == IpProtocol.Udp ? Udp.LENGTH : 0;
}

function impliedLength(each: Subheader, total: u32): u32 {
  return total - each.offset - (each.type == IpProtocol.Ipv6 ? Ipv6.SIZE : 0);
}

function minimalChecksum(header: usize, size: u32): u32 {
  return fold(addBytes(u32(load<u16>(header)), header + 4, size - 4)) ^ 0xffff;
}

/** The chain last parsed. Offsets count from the start of the packet, which may be a label stack. */
export namespace Chain {
  /** The bytes of the label stack. */
  export let labels: u32 = 0;
  export let size: u32 = 0;
  /** Tcp or Udp if one of them ends the chain, and otherwise 0. */
  export let protocol: u32 = 0;
  /** Where that header starts, or else the chain's end. */
  export let transport: u32 = 0;
  /** The innermost IP header. */
  export let ip: u32 = 0;
  /** The Identification of an IPv4 header right before TCP or UDP, which can be a DELTA; or 0. */
  export let id: u32 = 0;
  /** The first two length fields, which a full header reuses; 0 if there is none. */
  export let firstLength: u32 = 0;
  export let secondLength: u32 = 0;

  /** Takes whole subheaders up to `maxHeader` bytes (section 5.2). False if that cuts the chain short. */
  export function parse(packet: usize, available: u32, labelBytes: u32, maxHeader: u32): bool {
    const limit = min(available, labelBytes + maxHeader);
    let type: u32 = ipVersion(packet + labelBytes) == 4 ? IpProtocol.Ipv4 : IpProtocol.Ipv6;
    labels = size = transport = labelBytes;
    count = protocol = id = firstLength = secondLength = 0;
    while (true) {
      const at = packet + size;
      const bytes = sizeOf(type, at, limit - size);
      if (bytes == 0 || bytes > limit - size) return bytes == 0;
      const isOpaque = type == IpProtocol.Ipv4 && (bytes != Ipv4.SIZE || nextType(type, at) == END);
      add(isOpaque ? OPAQUE_IPV4 : type, bytes);
      type = nextType(type, at);
    }
  }

  function add(type: u32, bytes: u32): void {
    const length = u32(lengthOffset(type));
    if (length != 0 && firstLength == 0) firstLength = size + length;
    else if (length != 0 && secondLength == 0) secondLength = size + length;
    if (type == IpProtocol.Tcp || type == IpProtocol.Udp) {
      protocol = type;
      if (subheader(count - 1).type == IpProtocol.Ipv4) id = ip + u32(Ipv4.ID);
    } else {
      if (length != 0) ip = size;
      transport = size + bytes;
    }
    const added = subheader(count++);
    added.type = type;
    added.offset = size;
    added.size = bytes;
    size += bytes;
  }

  /** Whether an IP header lies right before TCP or UDP. */
  export function endsWithIp(): bool {
    return id != 0 || (protocol != 0 && subheader(count - 2).type == IpProtocol.Ipv6);
  }

  /** A hash of the defining fields (section 4.1). Streams that share one cost bytes, and nothing else. */
  export function streamOf(packet: usize): u32 {
    let hash = labels;
    for (let at: u32 = 0; at < labels; at += 4)
      hash = mix(hash, load16(packet + at) * 16 + (load8(packet + at + 2) >> 4));
    for (let index: u32 = 0; index < count; index++) {
      const type = subheader(index).type;
      const at = packet + subheader(index).offset;
      hash = mix(hash, type | (nextType(type, at) << 16));
      if (type == IpProtocol.Ipv4) {
        hash = mix(mix(hash, load<u32>(at + Ipv4.ADDRESSES)), load<u32>(at + Ipv4.ADDRESSES + 4));
      } else if (type == IpProtocol.Ipv6) {
        for (let word = Ipv6.ADDRESSES; word < Ipv6.SIZE; word += 4) hash = mix(hash, load<u32>(at + word));
      } else if (type == IpProtocol.Tcp || type == IpProtocol.Udp || type == IpProtocol.Esp) {
        hash = mix(hash, load<u32>(at));
      } else if (type == IpProtocol.Ah) {
        hash = mix(hash, load<u32>(at + 4));
      }
    }
    return hash;
  }

  /**
   * Whether a decompressor would infer every INFERRED field as it is. Of opaque IPv4 headers only a
   * tunnelled fragment's is taken: the others leave next to nothing to compress.
   */
  export function isInferable(packet: usize, total: u32): bool {
    for (let index: u32 = 0; index < count; index++) {
      const each = subheader(index);
      const at = packet + each.offset;
      const length = lengthOffset(each.type);
      if (length != 0 && load16(at + length) != impliedLength(each, total)) return false;
      if (each.type == OPAQUE_IPV4 && (index == 0 || nextType(IpProtocol.Ipv4, at) != END)) return false;
      if (each.type == IpProtocol.Ipv4 && !Ipv4.isInferable(at, total - each.offset)) return false;
      if (each.type != IpProtocol.MinimalEncapsulation) continue;
      if (minimalChecksum(at, each.size) != u32(load<u16>(at + MINIMAL_CHECKSUM))) return false;
    }
    return true;
  }

  /** Fills the INFERRED fields in for a packet of `total` bytes. */
  export function infer(header: usize, total: u32): void {
    for (let index: u32 = 0; index < count; index++) {
      const each = subheader(index);
      const at = header + each.offset;
      const length = lengthOffset(each.type);
      if (length != 0) store16(at + length, impliedLength(each, total));
      if (each.type == IpProtocol.Ipv4) Ipv4.storeChecksum(at);
      if (each.type == IpProtocol.MinimalEncapsulation)
        store<u16>(at + MINIMAL_CHECKSUM, minimalChecksum(at, each.size));
    }
  }

  /** Visits the RANDOM fields before TCP or UDP, in order. `id` is among them unless it is a DELTA. */
  export function visitRandom(action: Action, header: usize, idIsDelta: bool): void {
    for (let index: u32 = 0; index < count; index++) {
      const type = subheader(index).type;
      const bytes = subheader(index).size;
      const at = header + subheader(index).offset;
      if (type == IpProtocol.Ipv4) {
        if (!idIsDelta || at + Ipv4.ID != header + id) act(action, at + Ipv4.ID, 2);
      } else if (type == IpProtocol.HopByHop || type == IpProtocol.DestinationOptions) {
        actOnOptions(action, at + 2, at + bytes);
      } else if (type == OPAQUE_IPV4 || type == IpProtocol.Fragment || type == IpProtocol.Ah) {
        const constant: u32 = type == OPAQUE_IPV4 ? 0 : type == IpProtocol.Fragment ? 2 : 8;
        act(action, at + constant, bytes - constant);
      }
    }
  }

  /** Leaves only the NOCHANGE fields of all that precedes TCP or UDP. */
  export function keepConstants(header: usize): void {
    visitRandom(Action.Clear, header, false);
    for (let index: u32 = 0; index < count; index++) {
      const type = subheader(index).type;
      const at = header + subheader(index).offset;
      if (lengthOffset(type) != 0) store16(at + lengthOffset(type), 0);
      if (type == IpProtocol.Ipv4) store16(at + Ipv4.CHECKSUM, 0);
      if (type == IpProtocol.MinimalEncapsulation) store16(at + MINIMAL_CHECKSUM, 0);
    }
  }
}
