// The CRC over an uncompressed header (RFC 3095 sections 5.8.7 and 5.9.2): first all CRC-STATIC
// octets, then all CRC-DYNAMIC ones.
import { load8 } from "../../base/bytes";
import { CRC3_INITIAL, CRC3_TABLE, CRC7_INITIAL, CRC7_TABLE, crcByte, crcBytes } from "../../base/crc";
import { HAS_LISTS } from "../../config";
import { Ipv4 } from "../../wire/ipv4";
import { Ipv6 } from "../../wire/ipv6";
import { Rtp } from "../../wire/rtp";
import { Udp } from "../../wire/udp";
import { Flow, UNKNOWN_CRC } from "./flow";
import { Header } from "./header";
import { crcOfExtensions } from "./lists/headers";
import { hasRtp, Profile } from "./profile";

function staticCrc(flow: Flow, table: usize, crc: u32): u32 {
  for (let index: u32 = 0; index < flow.levelCount; index++) {
    const ip = Header.ip(index);
    const level = flow.level(index);
    if (level.version == 4) {
      crc = crcBytes(table, crc, ip, 2);
      crc = crcBytes(table, crc, ip + Ipv4.FLAGS, 4);
      crc = crcBytes(table, crc, ip + Ipv4.ADDRESSES, Ipv4.ADDRESSES_SIZE);
    } else {
      crc = crcBytes(table, crc, ip, 4);
      crc = crcBytes(table, crc, ip + Ipv6.NEXT_HEADER, 2 + Ipv6.ADDRESSES_SIZE);
    }
    if (HAS_LISTS && flow.hasLists) crc = crcOfExtensions(index, ip + level.headerSize, table, crc, false);
  }
  // The ports, or the SPI.
  if (flow.profile != Profile.Ip) crc = crcBytes(table, crc, Header.transport, 4);
  if (!hasRtp(flow.profile)) return crc;
  const rtp = Header.transport + Udp.SIZE;
  crc = crcByte(table, crc, load8(rtp));
  return crcBytes(table, crc, rtp + Rtp.SSRC, u32(Header.payload - rtp - Rtp.SSRC));
}

/** Adds four octets, as one little-endian load gives them. */
function crcWord(table: usize, crc: u32, word: u32): u32 {
  return crcByte(table, crcByte(table, crcByte(table, crcByte(table, crc, word), word >> 8), word >> 16), word >> 24);
}

function dynamicCrc(flow: Flow, table: usize, crc: u32): u32 {
  for (let index: u32 = 0; index < flow.levelCount; index++) {
    const ip = Header.ip(index);
    const level = flow.level(index);
    const isIpv4 = level.version == 4;
    // Total Length and Identification lie side by side.
    if (isIpv4) crc = crcWord(table, crc, load<u32>(ip + Ipv4.TOTAL_LENGTH));
    const pair: u32 = load<u16>(ip + (isIpv4 ? Ipv4.CHECKSUM : Ipv6.PAYLOAD_LENGTH));
    crc = crcByte(table, crcByte(table, crc, pair), pair >> 8);
    if (HAS_LISTS && flow.hasLists) crc = crcOfExtensions(index, ip + level.headerSize, table, crc, true);
  }
  if (flow.profile == Profile.Ip) return crc;
  // UDP's length and checksum, or ESP's sequence number.
  const transport = Header.transport;
  crc = crcWord(table, crc, load<u32>(transport + Udp.LENGTH));
  if (!hasRtp(flow.profile)) return crc;
  const rtp = transport + Udp.SIZE;
  const first = load<u32>(rtp);
  crc = crcByte(table, crcByte(table, crcByte(table, crc, first >> 8), first >> 16), first >> 24);
  return crcWord(table, crc, load<u32>(rtp + Rtp.TIMESTAMP));
}

/** The CRC-3 or CRC-7 of the header at hand. */
export function headerCrc(flow: Flow, bits: u32): u32 {
  const isShort = bits == 3;
  const table = isShort ? CRC3_TABLE : CRC7_TABLE;
  let crc: u32 = isShort ? flow.staticCrc3 : flow.staticCrc7;
  if (crc == UNKNOWN_CRC) {
    crc = staticCrc(flow, table, isShort ? CRC3_INITIAL : CRC7_INITIAL);
    if (isShort) flow.staticCrc3 = u8(crc);
    else flow.staticCrc7 = u8(crc);
  }
  return dynamicCrc(flow, table, crc);
}

/** Clears the top of a word without changing its CRC-3, whose polynomial divides x^7 + 1. */
function narrowed(word: u32): u32 {
  return (word ^ (word >> 21)) & 0x1fffff;
}

/**
 * `dynamicCrc` of CRC-3 for RTP under one IP header, from words in memory order. Bits that lie a multiple
 * of seven apart count alike, so each word is shifted by its place modulo 7, and all are folded into one.
 * `lead` is the static CRC XOR IPv6's Payload Length, or `withIpv4Words` XOR the IP checksum.
 */
export function steadyCrc3(lead: u32, udpTail: u32, rtpFirst: u32, timestamp: u32): u32 {
  let bits = (lead << 2) ^ (narrowed(udpTail ^ timestamp) << 4) ^ ((rtpFirst >> 8) << 1);
  bits ^= bits >> 14;
  return load8(CRC3_TABLE + ((bits ^ (bits >> 7)) & 0x7f));
}

export function withIpv4Words(staticCrc: u32, lengthWord: u32, idWord: u32): u32 {
  return narrowed(staticCrc ^ (lengthWord >> 16) ^ (idWord << 16)) << 3;
}
