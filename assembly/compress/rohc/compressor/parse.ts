// Finds the headers of a packet, and the profile that fits them.
import { List } from "../../../abi";
import { load8, load16 } from "../../../base/bytes";
import { listHas } from "../../../base/settings";
import { HAS_LISTS, HAS_LLA } from "../../../config";
import { Esp } from "../../../wire/esp";
import { IpProtocol, ipVersion, isTunnel } from "../../../wire/ip";
import { Ipv4 } from "../../../wire/ipv4";
import { Ipv6 } from "../../../wire/ipv6";
import { Rtp } from "../../../wire/rtp";
import { Udp } from "../../../wire/udp";
import { Channel } from "../channel";
import { COMPRESSED_LEVELS } from "../flow";
import { Header } from "../header";
import { followingProtocol, takeExtensions } from "../lists/headers";
import { CSRC_POSITION, CSRC_SIZE, clearLists, listAt } from "../lists/list";
import { hasPorts, hasRtp, isIn, Profile } from "../profile";

/** The static chain of the packet at hand, beside what `Header` holds. */
export namespace Chain {
  export let levelCount: u32 = 0;
  /** One octet a level: the next header in the chain. */
  export let protocols: u32 = 0;

  export function protocol(level: u32): u32 {
    return (protocols >> (8 * level)) & 0xff;
  }

  export function lastProtocol(): u32 {
    return protocol(levelCount - 1);
  }
}

function isCompressibleIp(ip: usize, version: u32): bool {
  const available = u32(Header.payloadEnd - ip);
  if (available < Ipv4.SIZE || ipVersion(ip) != version) return false;
  if (version == 6) return Ipv6.lengthIsImplied(ip, available);
  return load8(ip) == Ipv4.PLAIN && Ipv4.isInferable(ip, available);
}

/** Walks up to two IP headers with their extension headers; false if the first cannot be compressed. */
export function parseIpHeaders(packet: usize, size: u32): bool {
  clearLists();
  Header.payloadEnd = packet + size;
  let at = packet;
  let version = ipVersion(packet);
  let count: u32 = 0;
  let protocols: u32 = 0;
  while (count < COMPRESSED_LEVELS && isCompressibleIp(at, version)) {
    Header.placeIp(count, at);
    let protocol = load8(at + (version == 4 ? Ipv4.PROTOCOL : Ipv6.NEXT_HEADER));
    at += version == 4 ? Ipv4.SIZE : Ipv6.SIZE;
    if (HAS_LISTS && protocol != IpProtocol.Udp) {
      at = takeExtensions(count, protocol, at);
      protocol = followingProtocol;
    }
    protocols |= protocol << (8 * count++);
    if (!isTunnel(protocol)) break;
    version = protocol == IpProtocol.Ipv4 ? 4 : 6;
  }
  Chain.levelCount = count;
  Chain.protocols = protocols;
  Header.transport = at;
  return count != 0;
}

function orElse(profile: Profile, fallback: Profile): Profile {
  return isIn(Channel.profiles, profile) ? profile : fallback;
}

/**
 * The profile for the packet if it is not taken as RTP. An IR packet without payload delivers
 * nothing (RFC 3095 section 5.7.7), so a profile must leave at least one byte uncompressed.
 */
export function plainProfile(): Profile {
  const available = u32(Header.payloadEnd - Header.transport);
  const protocol = Chain.lastProtocol();
  const ipOnly = available > 0 ? orElse(Profile.Ip, Profile.Uncompressed) : Profile.Uncompressed;
  if (available <= Udp.SIZE) return ipOnly;
  if (protocol == IpProtocol.Udp && Udp.lengthIsImplied(Header.transport, available))
    return orElse(Profile.Udp, ipOnly);
  if (protocol == IpProtocol.UdpLite) return orElse(Profile.UdpLite, ipOnly);
  return protocol == IpProtocol.Esp ? orElse(Profile.Esp, ipOnly) : ipOnly;
}

export function isOnRtpPort(): bool {
  return (
    listHas(List.RtpPorts, load16(Header.transport + Udp.DESTINATION_PORT)) ||
    listHas(List.RtpPorts, load16(Header.transport + Udp.SOURCE_PORT))
  );
}

/** A quarter of all DNS queries start like RTP, so one packet counts only if nothing about it is odd. */
export function isTypicalRtp(): bool {
  const udp = Header.transport;
  const lowerPort = min(load16(udp + Udp.SOURCE_PORT), load16(udp + Udp.DESTINATION_PORT));
  return lowerPort >= Udp.FIRST_USER_PORT && Rtp.size(udp + Udp.SIZE) == Rtp.SIZE;
}

function couldHoldRtp(): bool {
  const available = u32(Header.payloadEnd - Header.transport);
  const isDatagram =
    Chain.lastProtocol() == IpProtocol.Udp
      ? Udp.lengthIsImplied(Header.transport, available)
      : Chain.lastProtocol() == IpProtocol.UdpLite && available > Udp.SIZE;
  return isDatagram && Rtp.fits(Header.transport + Udp.SIZE, available - Udp.SIZE);
}

export function looksLikeRtcp(): bool {
  const available = u32(Header.payloadEnd - Header.transport);
  const rtcp = Header.transport + Udp.SIZE;
  return available >= Udp.SIZE + 8 && (load8(rtcp) & 0xc0) == Rtp.VERSION_2 && Rtp.isControl(rtcp);
}

/** The RTP profile for the packet, or Uncompressed if it does not look like RTP. */
export function rtpProfile(): Profile {
  const rtp = Header.transport + Udp.SIZE;
  if (!couldHoldRtp() || Rtp.isControl(rtp)) return Profile.Uncompressed;
  if (!HAS_LISTS && Rtp.size(rtp) != Rtp.SIZE) return Profile.Uncompressed;
  if (Chain.lastProtocol() == IpProtocol.UdpLite) return orElse(Profile.RtpLite, Profile.Uncompressed);
  const plain = orElse(Profile.Rtp, Profile.Uncompressed);
  return HAS_LLA ? orElse(Profile.AssistedRtp, plain) : plain;
}

/** Finds the payload, and takes the CSRC list, once the profile is settled. */
export function parseTransport(profile: Profile): void {
  Header.payload = Header.transport + (hasPorts(profile) ? Udp.SIZE : profile == Profile.Esp ? Esp.SIZE : 0);
  if (!hasRtp(profile)) return;
  const rtp = Header.payload;
  Header.payload += Rtp.size(rtp);
  for (let csrc = rtp + Rtp.SIZE; HAS_LISTS && csrc < Header.payload; csrc += CSRC_SIZE) {
    store<u32>(listAt(CSRC_POSITION).append(CSRC_SIZE), load<u32>(csrc));
  }
}
