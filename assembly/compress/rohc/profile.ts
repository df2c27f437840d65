import { IpProtocol } from "../../wire/ip";

export enum Profile {
  Uncompressed = 0,
  Rtp = 1,
  Udp = 2,
  Esp = 3,
  /** RFC 3843. */
  Ip = 4,
  /** RFC 4362. */
  AssistedRtp = 5,
  /** RFC 6846. */
  Tcp = 6,
  /** RFC 4019. */
  RtpLite = 7,
  UdpLite = 8,
}

export const HIGHEST_PROFILE: u32 = Profile.UdpLite;

/** A set of profiles has bit N for profile N. */
export function isIn(profiles: u32, profile: u32): bool {
  return profile <= HIGHEST_PROFILE && ((profiles >> profile) & 1) != 0;
}

const RTP: u32 = (1 << Profile.Rtp) | (1 << Profile.AssistedRtp) | (1 << Profile.RtpLite);
const LITE: u32 = (1 << Profile.RtpLite) | (1 << Profile.UdpLite);
const PORTS: u32 = RTP | LITE | (1 << Profile.Udp);
const GENERATED_SN: u32 = (1 << Profile.Udp) | (1 << Profile.Ip) | (1 << Profile.UdpLite);
const LIKE_IP_ONLY: u32 = LITE | (1 << Profile.Ip);

export function hasRtp(profile: u32): bool {
  return ((RTP >> profile) & 1) != 0;
}

export function hasUdpLite(profile: u32): bool {
  return ((LITE >> profile) & 1) != 0;
}

/** UDP or UDP-Lite. */
export function hasPorts(profile: u32): bool {
  return ((PORTS >> profile) & 1) != 0;
}

/** The headers have no sequence number, so the compressor counts packets. */
export function generatesSn(profile: u32): bool {
  return ((GENERATED_SN >> profile) & 1) != 0;
}

/** The profile has RFC 3843's additions: a constant IP-ID, and more than two IP headers. */
export function extendsIpOnly(profile: u32): bool {
  return ((LIKE_IP_ONLY >> profile) & 1) != 0;
}

/** Whether the last IP header of a static chain may name this protocol. */
export function mayEndWith(profile: u32, protocol: u32): bool {
  if (profile == Profile.Esp) return protocol == IpProtocol.Esp;
  return !hasPorts(profile) || protocol == (hasUdpLite(profile) ? IpProtocol.UdpLite : IpProtocol.Udp);
}
