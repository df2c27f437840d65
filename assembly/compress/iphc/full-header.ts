// FULL_HEADER, whose first two length fields carry the CID (RFC 2507 section 5.3, RFC 2508 section
// 3.3.1, RFC 3545 section 2.2), and FULL_MPLS_HEADER (draft-berger-mpls-hdr-comp-00 section 3.1).
import { Counter } from "../../abi";
import { load16, store16 } from "../../base/bytes";
import { Clock } from "../../base/clock";
import { Output } from "../../base/frame";
import { drop } from "../../base/report";
import { MOST_IPHC_REPEATS } from "../../base/router-settings";
import { IpProtocol } from "../../wire/ip";
import { Tcp } from "../../wire/tcp";
import { Udp } from "../../wire/udp";
import { Chain } from "./chain";
import { Checksum, headersChecksum, udpChecksumOf } from "./checksums";
import { NonTcpSender } from "./non-tcp/streams";
import { malformed, NO_RECEIVER, Receiver, receiverOf } from "./receiver";
import { revalidate } from "./requests";
import { Sender } from "./sender";
import { Terms } from "./terms";

/** The generation's octet, which COMPRESSED_NON_TCP has too. */
export namespace Generation {
  export const LARGE_CID: u32 = 0x80;
  export const HAS_DATA: u32 = 0x40;
  export const MASK: u32 = 0x3f;
}

// The Data octet.
export const LINK_SEQUENCE: u32 = 0x0f;
const HAS_HEADERS_CHECKSUM: u32 = 0x10;
/** The N bit: in the Data octet beside a 16-bit CID, above it beside an 8-bit one, and alone for TCP. */
const NO_EXP: u32 = 0x80;

function noExpBit(sender: Sender): u32 {
  return Chain.labels != 0 && !sender.sendsExp ? NO_EXP : 0;
}

export function writeFullTcp(packet: usize, sender: Sender): void {
  store16(packet + Chain.firstLength, sender.cid);
  if (Chain.secondLength != 0) store16(packet + Chain.secondLength, noExpBit(sender));
}

export function writeFullNonTcp(packet: usize, size: u32, sender: NonTcpSender): void {
  let data: u32 = sender.hasSequence ? sender.sequence : 0;
  if (sender.checksum == Checksum.Headers) {
    const udp = packet + Chain.transport;
    store16(udp + Udp.CHECKSUM, headersChecksum(packet + Chain.ip, udp, size - Chain.transport));
    data |= HAS_HEADERS_CHECKSUM;
  }
  const first = (u32(sender.generation) | (sender.hasSequence ? Generation.HAS_DATA : 0)) << 8;
  if (sender.hasLargeCid) {
    store16(packet + Chain.firstLength, (Generation.LARGE_CID << 8) | first | noExpBit(sender) | data);
    store16(packet + Chain.secondLength, sender.cid);
  } else {
    store16(packet + Chain.firstLength, first | u32(sender.cid));
    if (Chain.secondLength != 0) store16(packet + Chain.secondLength, (noExpBit(sender) << 8) | data);
  }
}

function install(context: Receiver, packet: usize, hasNoExp: bool): void {
  memory.copy(context.header, packet, Chain.size);
  context.size = u16(Chain.size);
  context.labels = u8(Chain.labels);
  context.hasExp = Chain.labels != 0 && !hasNoExp;
  context.rtpSize = 0;
  context.delta = 0;
  revalidate(context);
}

function readFullTcp(packet: usize, size: u32, first: u32, second: u32): i32 {
  const context = receiverOf(true, first & 0xff);
  if (context == NO_RECEIVER) return malformed();
  const dataSize = size - Chain.size;
  const holds = Tcp.checksumHolds(packet + Chain.ip, packet + Chain.transport, packet + Chain.size, dataSize);
  // Section 11.2: a peer that numbers its packets skips 0, but the low octet alone does come round to it.
  const number = first >> 8;
  context.hasSequence = (number | (second >> 8)) != 0 || (context.hasSequence && context.sequence == 0xff);
  context.sequence = u8(number);
  install(context, packet, (second & NO_EXP) != 0);
  context.dataSize = u16(dataSize);
  context.checksum = u8(holds ? Checksum.Right : Checksum.Wrong);
  return size;
}

/** ECRTP's N is one less than the full headers of a generation (RFC 3545 section 2.3). */
function countFullHeader(context: Receiver, generation: u32, sequence: u32): void {
  if (context.size == 0 || !context.isEnhanced || generation != u32(context.generation)) {
    context.firstFull = u8(sequence);
    context.tolerance = 0;
    context.isCountingFulls = true;
  }
  const later = (sequence - u32(context.firstFull)) & LINK_SEQUENCE;
  if (context.isCountingFulls && later < MOST_IPHC_REPEATS) context.tolerance = max(context.tolerance, u8(later));
}

function readFullNonTcp(packet: usize, size: u32, first: u32, second: u32, terms: Terms): i32 {
  const flags = first >> 8;
  const isLarge = (flags & Generation.LARGE_CID) != 0;
  const context = receiverOf(false, isLarge ? second : first & 0xff);
  if (context == NO_RECEIVER || (isLarge && Chain.secondLength == 0)) return malformed();
  const data = (isLarge ? first : second) & 0xff;
  const isUdp = Chain.protocol == IpProtocol.Udp;
  const hasSequence = isUdp && (flags & Generation.HAS_DATA) != 0;
  const isEnhanced = hasSequence && terms.isEnhanced;
  const udp = packet + Chain.transport;
  let checksum = isUdp ? udpChecksumOf(packet + Chain.ip, udp, size - Chain.transport) : Checksum.None;
  if (isEnhanced && data & HAS_HEADERS_CHECKSUM) {
    if (load16(udp + Udp.CHECKSUM) != headersChecksum(packet + Chain.ip, udp, size - Chain.transport)) {
      return drop(Counter.DropIphcBadChecksum);
    }
    store16(udp + Udp.CHECKSUM, 0);
    checksum = Checksum.Headers;
  }

  context.isEnhanced = isEnhanced;
  countFullHeader(context, flags & Generation.MASK, data & LINK_SEQUENCE);
  install(context, packet, ((isLarge ? data : second >> 8) & NO_EXP) != 0);
  context.generation = u8(flags & Generation.MASK);
  context.sequence = u8(data & LINK_SEQUENCE);
  context.hasSequence = hasSequence;
  context.hasLargeCid = isLarge;
  context.checksum = u8(checksum);
  context.deltaId = 1;
  context.steadyIds = 0;
  context.arrivedAt = Clock.now;
  if (isUdp) context.keepUdp(packet, size);
  return size;
}

export function readFullHeader(packet: usize, size: u32, labels: u32, terms: Terms): i32 {
  Chain.parse(packet, size, labels, terms.maxHeader);
  if (Chain.firstLength == 0) return malformed();
  const first = load16(packet + Chain.firstLength);
  const second = Chain.secondLength != 0 ? load16(packet + Chain.secondLength) : 0;
  Chain.infer(packet, size);
  Output.at = packet;
  if (Chain.protocol == IpProtocol.Tcp) return readFullTcp(packet, size, first, second);
  return readFullNonTcp(packet, size, first, second, terms);
}
