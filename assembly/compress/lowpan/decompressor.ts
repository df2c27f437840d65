// Rebuilds a packet's headers from its first frame, and finishes them once all of it is there.
import { ChecksumElision, Counter, Result, Setting } from "../../abi";
import { load8, load16, store8, store16 } from "../../base/bytes";
import { Reader, Writer } from "../../base/cursor";
import { drop } from "../../base/report";
import { setting } from "../../base/settings";
import { HAS_TCPHC } from "../../config";
import { IpProtocol, packetVersion } from "../../wire/ip";
import { Ipv6 } from "../../wire/ipv6";
import { Udp } from "../../wire/udp";
import { IDENTIFIER_SIZE } from "./addresses";
import { UNCOMPRESSED } from "./compressor";
import { Extension } from "./extensions";
import { Hc1 } from "./hc1";
import { DESTINATION, Iphc, SOURCE } from "./iphc";
import { TcphcReceiver } from "./tcphc/decompressor";
import { UdpNhc } from "./udp";
import { Transport, Unfinished } from "./unfinished";

/** Takes room for an IPv6 header. Until the lengths are known, each holds the offset of the one around it. */
function beginIpv6(packet: usize, rest: Unfinished): bool {
  const header = Writer.at;
  if (Writer.left() < Ipv6.SIZE) Writer.failed = true;
  if (Writer.failed) return false;
  Writer.at += Ipv6.SIZE;
  memory.fill(header, 0, Ipv6.SIZE);
  store16(header + Ipv6.PAYLOAD_LENGTH, rest.ip);
  rest.ip = u16(header - packet);
  rest.routing = 0;
  return true;
}

function readTransport(packet: usize, octet: u32, rest: Unfinished): Result {
  if (!UdpNhc.isOctet(octet)) {
    if (HAS_TCPHC && TcphcReceiver.takes(octet)) return TcphcReceiver.read(octet, packet + rest.ip, rest);
    return drop(Reader.failed ? Counter.DropLowpanMalformed : Counter.DropLowpanDispatch);
  }
  const isElided = UdpNhc.elidesChecksum(octet);
  if (isElided && setting(Setting.UdpChecksumElision) == ChecksumElision.Off) return drop(Counter.DropElidedChecksum);
  rest.transport = isElided ? Transport.UdpWithoutChecksum : Transport.Udp;
  UdpNhc.read(octet);
  return Result.Ok;
}

/** A read or write past the end stops it, and is left for the caller to find. */
function readChain(packet: usize, identifiers: usize, rest: Unfinished): Result {
  let sourceId = identifiers;
  let destinationId = identifiers + IDENTIFIER_SIZE;
  let octet = Extension.IPV6;
  while (true) {
    const header = Writer.at;
    const protocol = Extension.protocolOf(octet);
    let nextField = header;
    let chains = Extension.chains(octet);
    if (protocol == IpProtocol.Ipv6) {
      if (!beginIpv6(packet, rest)) return Result.Ok;
      if (Iphc.read(header, sourceId, destinationId) != Result.Ok) return Result.Dropped;
      sourceId = header + SOURCE + IDENTIFIER_SIZE;
      destinationId = header + DESTINATION + IDENTIFIER_SIZE;
      nextField += Ipv6.NEXT_HEADER;
      chains = Iphc.chains;
    } else {
      if (protocol == IpProtocol.Routing) rest.routing = u16(header - packet);
      Extension.read(octet);
    }
    if (Reader.failed || Writer.failed) return Result.Ok;
    rest.header = u16(Writer.at - packet);
    if (!chains) {
      if (load8(nextField) == IpProtocol.Tcp) rest.transport = Transport.RegularTcp;
      return Result.Ok;
    }
    octet = Reader.read8();
    const next = Extension.protocolOf(octet);
    store8(nextField, next != Extension.NONE ? next : UdpNhc.isOctet(octet) ? IpProtocol.Udp : IpProtocol.Tcp);
    if (next == Extension.NONE) return readTransport(packet, octet, rest);
  }
}

function setLengths(packet: usize, size: u32, rest: Unfinished): void {
  if (rest.transport == Transport.Udp || rest.transport == Transport.UdpWithoutChecksum)
    store16(packet + rest.header + Udp.LENGTH, size - rest.header);
  for (let ip: u32 = rest.ip; ; ) {
    const outer = load16(packet + ip + Ipv6.PAYLOAD_LENGTH);
    store16(packet + ip + Ipv6.PAYLOAD_LENGTH, size - ip - Ipv6.SIZE);
    if (ip == 0) return;
    ip = outer;
  }
}

/**
 * Expands all that the read cursor has left into at most `room` bytes at `packet`, and returns how
 * many, or Result.Dropped. `datagramSize` is that of a first fragment, and otherwise 0.
 */
export function expand(packet: usize, room: u32, datagramSize: u32, identifiers: usize, rest: Unfinished): i32 {
  const dispatch = Reader.peek8();
  rest.clear();
  Writer.open(packet, room);
  if (Iphc.isDispatch(dispatch)) {
    if (readChain(packet, identifiers, rest) != Result.Ok) return Result.Dropped;
  } else if (dispatch == Hc1.DISPATCH) {
    rest.header = u16(Ipv6.SIZE);
    if (beginIpv6(packet, rest) && Hc1.read(packet, identifiers, identifiers + IDENTIFIER_SIZE))
      rest.transport = Transport.Udp;
  } else if (Reader.read8() != UNCOMPRESSED) {
    return drop(Counter.DropLowpanDispatch);
  }
  if (Reader.failed) return drop(Counter.DropLowpanMalformed);
  Writer.writeBytes(Reader.at, Reader.left());
  if (Writer.failed) return drop(datagramSize != 0 ? Counter.DropOversizedFragment : Counter.DropLongFrame);
  const size = u32(Writer.at - packet);
  if (dispatch != UNCOMPRESSED) setLengths(packet, max(size, datagramSize), rest);
  return size;
}

/** Does what needs the whole packet, and says whether it may be delivered. */
export function finish(packet: usize, size: u32, rest: Unfinished): Result {
  if (packetVersion(packet, size) != 6) return drop(Counter.DropNotIp);
  const ip = packet + rest.ip;
  const header = packet + rest.header;
  if (rest.transport == Transport.UdpWithoutChecksum) {
    const routing = rest.routing != 0 ? packet + rest.routing : 0;
    store<u16>(header + Udp.CHECKSUM, UdpNhc.checksum(ip, routing, header, size - rest.header));
  }
  if (!HAS_TCPHC || rest.transport < Transport.RegularTcp) return Result.Ok;
  return TcphcReceiver.finish(ip, header, size - rest.header, rest);
}
