// Finds the network-layer packet in a captured frame.
import { stackSize } from "../ip/labels.js";

export enum LinkType {
  BsdLoopback = 0,
  Ethernet = 1,
  Ppp = 9,
  RawOnBsd = 12,
  RawOnOpenBsd = 14,
  PppInHdlc = 50,
  Raw = 101,
  OpenBsdLoopback = 108,
  LinuxCooked = 113,
  Ieee802154 = 195,
  PppWithDirection = 204,
  Ieee802154WithPhy = 215,
  Ipv4 = 228,
  Ipv6 = 229,
  Ieee802154NoFcs = 230,
  LinuxCooked2 = 276,
  Ieee802154Tap = 283,
}

export const ETHERTYPE_ROHC: number = 0x22f1;
const ETHERTYPES_IP = [0x0800, 0x86dd];
const ETHERTYPES_VLAN = [0x8100, 0x88a8, 0x9100];
const PPP_PROTOCOLS_IP = [0x21, 0x57];
/** Unicast and multicast (RFC 3032). */
const ETHERTYPES_MPLS = [0x8847, 0x8848];
const PPP_PROTOCOLS_MPLS = [0x0281, 0x0283];
/** AF_INET, and AF_INET6 as Linux, Windows and the BSDs number it. */
const FAMILIES_IP = [2, 10, 23, 24, 28, 30];

export interface Payload {
  kind: "ip" | "rohc" | "other";
  bytes: Buffer;
  /** The MPLS label stack that an IP packet lay under. */
  stack?: Buffer;
}

function afterStack(bytes: Buffer): Payload {
  const size = stackSize(bytes);
  return size ? { kind: "ip", bytes: bytes.subarray(size), stack: bytes.subarray(0, size) } : ipIf(false, bytes);
}

function ipIf(isIp: boolean, bytes: Buffer): Payload {
  return { kind: isIp ? "ip" : "other", bytes };
}

function afterEthertype(frame: Buffer, typeAt: number, dataAt: number): Payload {
  for (; dataAt <= frame.length; typeAt = dataAt + 2, dataAt += 4) {
    const type = frame.readUInt16BE(typeAt);
    if (type === ETHERTYPE_ROHC) return { kind: "rohc", bytes: frame.subarray(dataAt) };
    if (ETHERTYPES_MPLS.includes(type)) return afterStack(frame.subarray(dataAt));
    if (!ETHERTYPES_VLAN.includes(type)) return ipIf(ETHERTYPES_IP.includes(type), frame.subarray(dataAt));
  }
  return ipIf(false, frame);
}

function afterPpp(frame: Buffer): Payload {
  let at = frame[0] === 0xff && frame[1] === 0x03 ? 2 : 0;
  if (PPP_PROTOCOLS_MPLS.includes(256 * (frame[at] ?? 0) + (frame[at + 1] ?? 0)))
    return afterStack(frame.subarray(at + 2));
  if (frame[at] === 0) at++;
  return ipIf(PPP_PROTOCOLS_IP.includes(frame[at] ?? 0), frame.subarray(at + 1));
}

export function isRaw(linkType: number): boolean {
  return [LinkType.Raw, LinkType.RawOnBsd, LinkType.RawOnOpenBsd, LinkType.Ipv4, LinkType.Ipv6].includes(linkType);
}

/** Undefined for a link type that is not known. */
export function payloadOf(linkType: number, frame: Buffer): Payload | undefined {
  switch (linkType) {
    case LinkType.Ethernet:
      return afterEthertype(frame, 12, 14);
    case LinkType.LinuxCooked:
      return afterEthertype(frame, 14, 16);
    case LinkType.LinuxCooked2:
      return afterEthertype(frame, 0, 20);
    case LinkType.BsdLoopback:
    case LinkType.OpenBsdLoopback:
      // The family is a word in the capturing machine's byte order.
      return ipIf(FAMILIES_IP.includes((frame[0] ?? 0) | (frame[3] ?? 0)), frame.subarray(4));
    case LinkType.Ppp:
    case LinkType.PppInHdlc:
      return afterPpp(frame);
    case LinkType.PppWithDirection:
      return afterPpp(frame.subarray(1));
    default:
      return isRaw(linkType) ? ipIf(true, frame) : undefined;
  }
}

/** Two locally administered addresses, and ROHC's type. */
export const ROHC_ETHERNET_HEADER: Uint8Array = Uint8Array.of(
  2,
  0,
  0,
  0,
  0,
  2,
  2,
  0,
  0,
  0,
  0,
  1,
  ETHERTYPE_ROHC >> 8,
  ETHERTYPE_ROHC & 0xff,
);
