// A packet's chain of headers, compressed as far as its first frame has room (RFC 6282 section 2).
import { Counter } from "../../abi";
import { load8 } from "../../base/bytes";
import { Writer } from "../../base/cursor";
import { count } from "../../base/report";
import { HAS_TCPHC } from "../../config";
import { IpProtocol, packetVersion } from "../../wire/ip";
import { Ipv6 } from "../../wire/ipv6";
import { Tcp } from "../../wire/tcp";
import { Udp } from "../../wire/udp";
import { IDENTIFIER_SIZE } from "./addresses";
import { Extension } from "./extensions";
import { DESTINATION, Iphc, SOURCE } from "./iphc";
import { TcphcSender } from "./tcphc/compressor";
import { UdpNhc } from "./udp";

/** The dispatch of an IPv6 header as it is (RFC 4944 section 5.1). */
export const UNCOMPRESSED: u32 = 0x41;
export const FRAG1_SIZE: u32 = 4;
/** Every fragment but the last stands for a multiple of this many bytes. */
export const FRAGMENT_UNIT: u32 = 8;

/** How many headers the last `writeChain` wrote, and which came last. */
let written: u32 = 0;
let lastProtocol: u32 = 0;

function isWholeIpv6(header: usize, available: u32): bool {
  return packetVersion(header, available) == 6 && Ipv6.lengthIsImplied(header, available);
}

function isCompressible(protocol: u32, ip: usize, header: usize, available: u32): bool {
  if (protocol == IpProtocol.Udp) return Udp.lengthIsImplied(header, available);
  if (protocol == IpProtocol.Tcp) return HAS_TCPHC && TcphcSender.plan(ip, header, available);
  if (protocol == IpProtocol.Ipv6) return isWholeIpv6(header, available);
  return Extension.isCompressible(protocol, header, available);
}

/** Writes at most `depth` headers, and returns the bytes that they stand for. */
function writeChain(packet: usize, size: u32, identifiers: usize, depth: u32): u32 {
  let sourceId = identifiers;
  let destinationId = identifiers + IDENTIFIER_SIZE;
  let ip = packet;
  let routing: usize = 0;
  let done: u32 = 0;
  lastProtocol = IpProtocol.Ipv6;
  written = 0;
  while (true) {
    written++;
    const header = packet + done;
    if (lastProtocol == IpProtocol.Udp) {
      UdpNhc.write(ip, routing, header, size - done);
      return done + Udp.SIZE;
    }
    if (HAS_TCPHC && lastProtocol == IpProtocol.Tcp) {
      TcphcSender.write(header);
      return done + Tcp.size(header);
    }
    const isIp = lastProtocol == IpProtocol.Ipv6;
    if (isIp) ip = header;
    if (isIp || lastProtocol == IpProtocol.Routing) routing = isIp ? 0 : header;
    done += isIp ? Ipv6.SIZE : Extension.size(header);
    const next = load8(isIp ? header + Ipv6.NEXT_HEADER : header);
    const chains = written < depth && isCompressible(next, ip, packet + done, size - done);
    if (isIp) {
      if (header != packet) Writer.write8(Extension.IPV6);
      Iphc.write(header, sourceId, destinationId, chains);
      sourceId = header + SOURCE + IDENTIFIER_SIZE;
      destinationId = header + DESTINATION + IDENTIFIER_SIZE;
    } else {
      Extension.write(lastProtocol, header, chains);
    }
    if (!chains || Writer.failed) return done;
    lastProtocol = next;
  }
}

/**
 * Writes a packet's dispatch and compressed headers at the write cursor, and returns how many of its
 * bytes they stand for. If the rest does not fit behind them, they leave room to make a first fragment.
 * `identifiers` points at those of the link's source and destination.
 */
export function compressHeaders(packet: usize, size: u32, identifiers: usize): u32 {
  const start = Writer.at;
  const room = Writer.left();
  for (let depth = isWholeIpv6(packet, size) ? u32.MAX_VALUE : 0; depth != 0; depth = written - 1) {
    const replaced = writeChain(packet, size, identifiers, depth);
    const least = min(size - replaced, FRAG1_SIZE + (-replaced & (FRAGMENT_UNIT - 1)));
    if (!Writer.failed && Writer.left() >= least) {
      if (HAS_TCPHC && lastProtocol == IpProtocol.Tcp) TcphcSender.commit();
      count(Counter.HeaderBytesIn, replaced);
      count(Counter.HeaderBytesOut, u32(Writer.at - start));
      return replaced;
    }
    Writer.open(start, room);
  }
  Writer.write8(UNCOMPRESSED);
  return 0;
}
