// Finds the headers and options of a TCP packet, if the profile can rebuild them exactly.
import { load8, load16, store8 } from "../../../../base/bytes";
import { HAS_ROHC_TCP } from "../../../../config";
import { IpProtocol, ipVersion, isTunnel } from "../../../../wire/ip";
import { Ipv4 } from "../../../../wire/ipv4";
import { Ipv6 } from "../../../../wire/ipv6";
import { Tcp, TcpOption } from "../../../../wire/tcp";
import { Chain } from "../../compressor/parse";
import { COMPRESSED_LEVELS } from "../../flow";
import { Header } from "../../header";
import { GRE_CHECKSUM, GRE_KEY, GRE_SEQUENCE } from "../../lists/item";
import { CHAIN_BYTES, MOST_ITEMS } from "../flow";
import { firstType, Gre, Mine, nextType, sizeOf } from "../headers";
import { Index } from "../items";

/** No header is shorter. */
const SHORTEST_HEADER: u32 = 4;
const NO_INDEX: u32 = 0xff;

export const PARSED_INDEXES: usize = HAS_ROHC_TCP ? memory.data(MOST_ITEMS + 1, 4) : 0;

/** The packet at hand, beside what `Header` holds. Level 0 there is its innermost IP header. */
export namespace Parsed {
  export let start: usize = 0;
  export let itemCount: u32 = 0;
  /** The timestamp option, or 0. */
  export let timestamp: usize = 0;
}

function isPlainGre(gre: usize): bool {
  const protocol = load16(gre + Gre.PROTOCOL);
  return (
    (load16(gre) & ~((GRE_CHECKSUM | GRE_KEY | GRE_SEQUENCE) << 8)) == 0 &&
    (protocol == Gre.ETHER_IPV4 || protocol == Gre.ETHER_IPV6) &&
    (!(load8(gre) & GRE_CHECKSUM) || load16(gre + Gre.CHECKSUM + 2) == 0)
  );
}

/** Whether all that the formats leave out of a header has the value that they imply. */
function isInferable(type: u32, at: usize, available: u32): bool {
  if (type == IpProtocol.Ipv4) return load8(at) == Ipv4.PLAIN && Ipv4.isInferable(at, available);
  if (type == IpProtocol.Ipv6) return ipVersion(at) == 6 && Ipv6.lengthIsImplied(at, available);
  if (type == IpProtocol.Gre) return isPlainGre(at);
  return type != IpProtocol.MinimalEncapsulation || Mine.checksum(at) == u32(load<u16>(at + Mine.CHECKSUM));
}

/** The index that section 6.3.4 reserves for a well-formed option, or NO_INDEX. */
function reservedIndex(kind: u32, size: u32): u32 {
  if (kind == TcpOption.Timestamp) return size == Tcp.TIMESTAMP_SIZE ? Index.Timestamp : NO_INDEX;
  if (kind == TcpOption.Sack) return size > Tcp.OPTION_DATA && size % Tcp.SACK_BLOCK == 2 ? Index.Sack : NO_INDEX;
  if (kind == TcpOption.Mss) return size == Tcp.MSS_SIZE ? Index.Mss : NO_INDEX;
  if (kind == TcpOption.WindowScale) return size == Tcp.WINDOW_SCALE_SIZE ? Index.WindowScale : NO_INDEX;
  return kind == TcpOption.SackPermitted && size == Tcp.OPTION_DATA ? Index.SackPermitted : NO_INDEX;
}

/** pad_len counts at most 255 bits of zeros. */
function isPadding(eol: usize, end: usize): bool {
  for (let at = eol; at < end; at++) {
    if (load8(at) != 0) return false;
  }
  return (end - eol - 1) * 8 <= 0xff;
}

function parseOptions(at: usize, end: usize): bool {
  let count: u32 = 0;
  let used: u32 = 0;
  let generic: u32 = Index.FirstGeneric;
  Parsed.timestamp = 0;
  for (; at < end; count++) {
    const kind = load8(at);
    let index: u32 = Index.Nop;
    let size: u32 = 1;
    if (kind == TcpOption.Eol) {
      if (!isPadding(at, end)) return false;
      index = Index.Eol;
      size = u32(end - at);
    } else if (kind != TcpOption.Nop) {
      size = at + 1 < end ? load8(at + Tcp.OPTION_LENGTH) : 0;
      if (size < Tcp.OPTION_DATA || size > u32(end - at)) return false;
      index = reservedIndex(kind, size);
      if (index == NO_INDEX || (used >> index) & 1) index = generic++;
      if (index == Index.Timestamp) Parsed.timestamp = at;
      used |= 1 << index;
    }
    if (count == MOST_ITEMS || index > u32(Index.Last)) return false;
    store8(PARSED_INDEXES + count, index);
    at += size;
  }
  Parsed.itemCount = count;
  return true;
}

/** Where TCP starts, or 0. */
function parseChain(packet: usize, end: usize): usize {
  let at = packet;
  let levels: u32 = 0;
  for (let type = firstType(at); type != IpProtocol.Tcp; ) {
    const available = u32(end - at);
    const size = available >= SHORTEST_HEADER ? sizeOf(type, at) : 0;
    if (size == 0 || size > available || at + size > packet + CHAIN_BYTES) return 0;
    const next = nextType(type, at);
    if (next == IpProtocol.Udp || !isInferable(type, at, available)) return 0;
    if (isTunnel(type)) {
      if (++levels > COMPRESSED_LEVELS) return 0;
      Header.placeIp(0, at);
    }
    type = next;
    at += size;
  }
  return at;
}

export function parseTcp(packet: usize, packetSize: u32): bool {
  const end = packet + packetSize;
  const at = parseChain(packet, end);
  if (at == 0 || !Tcp.isWhole(at, u32(end - at))) return false;
  Parsed.start = packet;
  Chain.levelCount = 1;
  Chain.protocols = IpProtocol.Tcp;
  Header.transport = at;
  Header.payload = at + Tcp.size(at);
  Header.payloadEnd = end;
  return parseOptions(at + Tcp.SIZE, Header.payload);
}
