// Between a list's items and the extension headers of a packet (RFC 3095 section 5.8.4).
import { load8, load16, store8, store16 } from "../../../base/bytes";
import { crcBytes } from "../../../base/crc";
import { Esp } from "../../../wire/esp";
import { IpProtocol } from "../../../wire/ip";
import { Udp } from "../../../wire/udp";
import { Header } from "../header";
import { GRE_CHECKSUM, GRE_KEY, GRE_SEQUENCE, Item } from "./item";
import { List, listAt, listCount, NOT_FOUND } from "./list";

const GRE_SIZE: u32 = 4;
const GRE_PROTOCOL_TYPE: usize = 2;
const ETHERTYPE_IPV4: u32 = 0x0800;
const ETHERTYPE_IPV6: u32 = 0x86dd;

/** After `takeExtensions`: the protocol of what follows them. */
export let followingProtocol: u32 = 0;

function isPlainGre(header: usize, available: u32): bool {
  const flags = load16(header);
  const type = load16(header + GRE_PROTOCOL_TYPE);
  if (flags & ~((GRE_CHECKSUM | GRE_KEY | GRE_SEQUENCE) << 8)) return false;
  const size = GRE_SIZE + 4 * popcnt(flags);
  if (size > available || (type != ETHERTYPE_IPV4 && type != ETHERTYPE_IPV6)) return false;
  return !((flags >> 8) & GRE_CHECKSUM) || load16(header + GRE_SIZE + 2) == 0;
}

/** The size of the trailer if this ESP header is seen to hold UDP in the clear, otherwise 0. */
function nullEspTrailer(header: usize, available: u32): u32 {
  if (available < Esp.SIZE + Udp.SIZE + Esp.TRAILER_SIZE) return 0;
  const padLength = header + available - Esp.TRAILER_SIZE;
  const trailer = Esp.TRAILER_SIZE + load8(padLength);
  if (load8(padLength + 1) != IpProtocol.Udp || trailer > available - Esp.SIZE) return 0;
  const isUdp = Udp.lengthIsImplied(header + Esp.SIZE, available - Esp.SIZE - trailer);
  return isUdp && Esp.hasDefaultPadding(padLength, load8(padLength)) ? trailer : 0;
}

/** Adds one header to the list and returns its size; 0 if it cannot be an item. */
function takeExtension(list: List, type: u32, header: usize, available: u32): u32 {
  if (available < 8) return 0;
  const isGre = type == IpProtocol.Gre;
  const size = Item.sizeFrom(type, load8(isGre ? header : header + 1));
  if (size == 0 || size > available || (isGre && !isPlainGre(header, available))) return 0;
  const trailer = type == IpProtocol.Esp ? nullEspTrailer(header, available) : 0;
  if (type == IpProtocol.Esp && trailer == 0) return 0;
  // Extension 3 can name only one AH header of a list.
  if (type == IpProtocol.Ah && list.placeOfType(type) != NOT_FOUND) return 0;
  const item = list.append(size);
  if (item == 0) return 0;

  store8(item, type);
  if (isGre) {
    store8(item + 1, load8(header));
    const checksum = Item.volatileSize(item);
    memory.copy(item + 2, header + GRE_SIZE, checksum);
    memory.copy(item + 2 + checksum, header + GRE_SIZE + 2 * checksum, size - 2 - checksum);
    followingProtocol = load16(header + GRE_PROTOCOL_TYPE) == ETHERTYPE_IPV4 ? IpProtocol.Ipv4 : IpProtocol.Ipv6;
  } else if (trailer != 0) {
    memory.copy(item + 1, header, Esp.SIZE);
    Header.payloadEnd -= trailer;
    followingProtocol = IpProtocol.Udp;
  } else {
    memory.copy(item + 1, header + 1, size - 1);
    followingProtocol = load8(header);
  }
  return Item.headerSize(item);
}

/** Collects the extension headers at `at` in a level's list, and returns where they end. */
export function takeExtensions(level: u32, protocol: u32, at: usize): usize {
  followingProtocol = protocol;
  while (Item.sizeFrom(followingProtocol, 1) != 0) {
    const size = takeExtension(listAt(level), followingProtocol, at, u32(Header.payloadEnd - at));
    if (size == 0) break;
    at += size;
  }
  return at;
}

export function extensionsSize(level: u32): u32 {
  let size: u32 = 0;
  for (let place: u32 = 0; place < listCount(level); place++) size += Item.headerSize(listAt(level).itemAt(place));
  return size;
}

/** The protocol that names a level's item at `place`, or `last` past the end of its list. */
export function protocolAt(level: u32, place: u32, last: u32): u32 {
  return place < listCount(level) ? Item.typeOf(listAt(level).itemAt(place)) : last;
}

/** Writes a level's extension headers at `at`; `last` is the protocol of what follows them. */
export function putExtensions(level: u32, last: u32, at: usize): usize {
  for (let place: u32 = 0; place < listCount(level); place++) {
    const item = listAt(level).itemAt(place);
    const size = Item.size(item);
    const next = protocolAt(level, place + 1, last);
    if (Item.typeOf(item) == IpProtocol.Gre) {
      const checksum = Item.volatileSize(item);
      store16(at, ((load8(item + 1) & (GRE_CHECKSUM | GRE_KEY | GRE_SEQUENCE)) << 8) | (load8(item + 1) & 7));
      store16(at + GRE_PROTOCOL_TYPE, next == IpProtocol.Ipv4 ? ETHERTYPE_IPV4 : ETHERTYPE_IPV6);
      if (checksum) store<u32>(at + GRE_SIZE, load<u16>(item + 2));
      memory.copy(at + GRE_SIZE + 2 * checksum, item + 2 + checksum, size - 2 - checksum);
    } else if (Item.typeOf(item) == IpProtocol.Esp) {
      memory.copy(at, item + 1, Esp.SIZE);
    } else {
      memory.copy(at, item, size);
      store8(at, next);
    }
    at += Item.headerSize(item);
  }
  return at;
}

/** Adds the CRC-DYNAMIC or the CRC-STATIC octets of the extension headers at `at` (section 5.8.7). */
export function crcOfExtensions(level: u32, at: usize, table: usize, crc: u32, dynamic: bool): u32 {
  for (let place: u32 = 0; place < listCount(level); place++) {
    const item = listAt(level).itemAt(place);
    const size = Item.headerSize(item);
    if (Item.typeOf(item) == IpProtocol.Gre) {
      const checksum = Item.volatileSize(item);
      const sequence: u32 = Item.sequence(item) ? 4 : 0;
      if (dynamic) {
        crc = crcBytes(table, crcBytes(table, crc, at + GRE_SIZE, checksum), at + size - sequence, sequence);
      } else {
        crc = crcBytes(table, crc, at, GRE_SIZE);
        crc = crcBytes(table, crc, at + GRE_SIZE + checksum, size - GRE_SIZE - checksum - sequence);
      }
    } else if (Item.isLive(item) == dynamic) {
      crc = crcBytes(table, crc, at, size);
    }
    at += size;
  }
  return crc;
}
